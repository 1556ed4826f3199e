use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Ref;
use crate::json::{self, DecodeError};
use crate::schema::handoff;
use crate::schema::{CollectionShape, Kind, Model, Node, Schema, Shape, Value};

/// A list that is stored under a key, so that creates, moves and deletes can edit it.
///
/// It derefs to `[Ref<T>]`, and is cheap to clone. See [`CollectionRules`](crate::CollectionRules)
/// for its key.
pub struct Collection<T>(Arc<[Ref<T>]>);

/// A [`Collection`] that is a JSON object with any names. It derefs to a map.
pub struct CollectionMap<T>(Arc<BTreeMap<String, Ref<T>>>);

impl<T: Model> Schema for Collection<T> {
    fn shape() -> Shape {
        let assemble = |_, items: Vec<Value>| -> Value {
            let items: Vec<_> = items.into_iter().filter_map(Ref::downcast).collect();
            Ref::erase(Ref::new(Self(items.into())))
        };
        let consists_of = |list: &Value, _: &[String], items: &[Value]| {
            Ref::<Self>::downcast(Arc::clone(list)).is_some_and(|list| {
                let mut pairs = list.iter().zip(items);
                list.len() == items.len() && pairs.all(|(old, new)| Ref::is_instance(old, new))
            })
        };
        Shape(Kind::Collection(CollectionShape {
            item: Node::of::<T>(),
            is_map: false,
            assemble,
            consists_of,
        }))
    }
}

impl<T: Model> Schema for CollectionMap<T> {
    fn shape() -> Shape {
        let assemble = |names: Vec<String>, items: Vec<Value>| -> Value {
            let entries = std::iter::zip(names, items.into_iter().filter_map(Ref::downcast));
            Ref::erase(Ref::new(Self(Arc::new(entries.collect()))))
        };
        let consists_of = |map: &Value, names: &[String], items: &[Value]| {
            Ref::<Self>::downcast(Arc::clone(map)).is_some_and(|map| {
                let has = |(name, new)| map.get(name).is_some_and(|old| Ref::is_instance(old, new));
                map.len() == BTreeSet::from_iter(names).len() && names.iter().zip(items).all(has)
            })
        };
        Shape(Kind::Collection(CollectionShape {
            item: Node::of::<T>(),
            is_map: true,
            assemble,
            consists_of,
        }))
    }
}

/// Takes the stored collection that the store handed off, or else decodes the items in place.
fn stored_or_inline<'de, C, Items, D>(deserializer: D, wrap: fn(Items) -> C) -> Result<C, D::Error>
where
    C: Clone + Send + Sync + 'static,
    Items: DeserializeOwned,
    D: Deserializer<'de>,
{
    if !handoff::is_active() {
        return Items::deserialize(deserializer).map(wrap);
    }
    let text = json::capture(deserializer)?;
    if let Some(collection) = handoff::value(&text).and_then(Ref::<C>::downcast) {
        return Ok(C::clone(&collection));
    }
    json::decode(&text).map(wrap).map_err(DecodeError::relay)
}

impl<'de, T: Model> Deserialize<'de> for Collection<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        stored_or_inline(deserializer, |items: Vec<Ref<T>>| Self(items.into()))
    }
}

impl<'de, T: Model> Deserialize<'de> for CollectionMap<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        stored_or_inline(deserializer, |entries| Self(Arc::new(entries)))
    }
}

macro_rules! container_impls {
    ($name:ident derefs to $target:ty) => {
        impl<T> Deref for $name<T> {
            type Target = $target;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        impl<'a, T> IntoIterator for &'a $name<T> {
            type Item = <&'a $target as IntoIterator>::Item;
            type IntoIter = <&'a $target as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl<'a, T> IntoIterator for &'a Ref<$name<T>> {
            type Item = <&'a $target as IntoIterator>::Item;
            type IntoIter = <&'a $target as IntoIterator>::IntoIter;

            fn into_iter(self) -> Self::IntoIter {
                self.iter()
            }
        }

        impl<T: Serialize> Serialize for $name<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                (**self).serialize(serializer)
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                Self(Arc::clone(&self.0))
            }
        }

        impl<T> Default for $name<T> {
            fn default() -> Self {
                Self(Arc::default())
            }
        }

        impl<T: PartialEq> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.0, &other.0) || **self == **other
            }
        }

        impl<T: Eq> Eq for $name<T> {}

        impl<T: fmt::Debug> fmt::Debug for $name<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                (**self).fmt(formatter)
            }
        }
    };
}

container_impls!(Collection derefs to [Ref<T>]);
container_impls!(CollectionMap derefs to BTreeMap<String, Ref<T>>);

impl<T> FromIterator<Ref<T>> for Collection<T> {
    fn from_iter<I: IntoIterator<Item = Ref<T>>>(items: I) -> Self {
        Self(items.into_iter().collect())
    }
}

impl<T> FromIterator<T> for Collection<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().map(Ref::new).collect()
    }
}

impl<T> From<Vec<T>> for Collection<T> {
    fn from(items: Vec<T>) -> Self {
        items.into_iter().collect()
    }
}

impl<T> FromIterator<(String, Ref<T>)> for CollectionMap<T> {
    fn from_iter<I: IntoIterator<Item = (String, Ref<T>)>>(entries: I) -> Self {
        Self(Arc::new(entries.into_iter().collect()))
    }
}

impl<T> FromIterator<(String, T)> for CollectionMap<T> {
    fn from_iter<I: IntoIterator<Item = (String, T)>>(entries: I) -> Self {
        let wrap = |(name, value)| (name, Ref::new(value));
        entries.into_iter().map(wrap).collect()
    }
}

/// The output of a list endpoint, in which the collection `C` stands: alone, or in an envelope.
///
/// `#[derive(Schema)]` implements it for a struct that has exactly one collection among its fields.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no collection, so it has no collection key",
    note = "read the items as a `Collection<T>`; a `Vec` is stored only as part of its result",
    note = "for a collection that lies deeper in an envelope, write `impl ListOutput<Collection<T>> for {Self} {{}}`"
)]
pub trait ListOutput<C> {}

impl<T> ListOutput<Self> for Collection<T> {}
impl<T> ListOutput<Self> for CollectionMap<T> {}
impl<C, L: ListOutput<C>> ListOutput<C> for Option<L> {}
