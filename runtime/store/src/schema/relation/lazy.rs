use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Collection, CollectionMap, Ref};
use crate::json;
use crate::schema::handoff::{self, Child};
use crate::schema::{Container, Entity, Fields, Key, KeyText, Kind, Model, Node, Schema, Shape};

/// A relation that holds keys only: `Lazy<User>`, `Lazy<Vec<Team>>`.
///
/// The targets are stored as usual, but the owner does not change when they do. Read them with
/// [`query`](Self::query). It is written as its keys.
pub struct Lazy<S>(pub(crate) Targets, PhantomData<fn() -> S>);

/// What a [`Lazy`] may hold: an entity, a `Vec` or `BTreeMap` of entities, or a collection.
#[diagnostic::on_unimplemented(
    message = "`Lazy` cannot hold `{Self}`",
    note = "it holds an entity, a `Vec` or `BTreeMap` of entities without `Ref`, or a `Collection`"
)]
pub trait LazyTarget: 'static {
    /// What the query gives.
    type Resolved: Model;

    #[doc(hidden)]
    fn lazy_shape() -> Shape;
}

macro_rules! lazy_targets {
    ($($bound:ident $held:ty => $resolved:ty, $container:ident of $item:ty;)*) => {$(
        impl<T: $bound> LazyTarget for $held {
            type Resolved = $resolved;

            fn lazy_shape() -> Shape {
                Shape(Kind::Lazy(Container::$container, Node::of::<$item>()))
            }
        }
    )*};
}

lazy_targets! {
    Entity T => T, One of T;
    Model Vec<T> => Vec<Ref<T>>, List of T;
    Model BTreeMap<String, T> => BTreeMap<String, Ref<T>>, Map of T;
    Model Collection<T> => Self, One of Self;
    Model CollectionMap<T> => Self, One of Self;
}

/// Rows by name rather than by position, so that they mean the same in any store at any time.
#[derive(Clone, PartialEq)]
pub(crate) struct Targets {
    pub(crate) container: Container,
    pub(crate) rows: Arc<[Target]>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Target {
    /// The entry's name, in a map.
    pub(crate) name: String,
    pub(crate) table: Arc<str>,
    pub(crate) key: Key,
}

impl Targets {
    /// The rows that plain JSON names, as records or as bare keys.
    fn named_in(shape: &Shape, text: &str) -> Self {
        let Kind::Lazy(container, item) = shape.0 else {
            return Self {
                container: Container::One,
                rows: Arc::default(),
            };
        };
        let rows = match container {
            Container::One => target(item, "", text).into_iter().collect(),
            Container::List => json::items(text)
                .filter_map(|text| target(item, "", text))
                .collect(),
            Container::Map => json::members(text)
                .filter_map(|(name, text)| target(item, &name, text))
                .collect(),
        };
        Self { container, rows }
    }
}

fn target(node: &'static Node, name: &str, text: &str) -> Option<Target> {
    match node.target().kind() {
        Kind::Entity(entity) => {
            let key = KeyText::of(text).or_else(|| entity.key_of(text, &Fields::new()))?;
            Some(Target {
                name: name.to_owned(),
                table: entity.table_name().into(),
                key: Key::new("", &key),
            })
        }
        Kind::Variants(union) => target(union.variants[union.choose(text)?].node, name, text),
        _ => None,
    }
}

impl<S> Lazy<S> {
    /// The targets' keys, in order. A lazy collection does not know its members, and has none.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.0
            .rows
            .iter()
            .filter(|row| !row.table.starts_with(['[', '{']))
            .map(|row| &row.key)
    }
}

impl<T: Entity> Lazy<T> {
    /// A relation to the entity with this key.
    pub fn to(key: impl Into<Key>) -> Self {
        Self(
            Targets::named_in(&T::lazy_shape(), &key.into().to_json()),
            PhantomData,
        )
    }
}

impl<T: Entity, K: Into<Key>> FromIterator<K> for Lazy<Vec<T>> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let text = json::array(keys.into_iter().map(|key| key.into().to_json()));
        Self(
            Targets::named_in(&Vec::<T>::lazy_shape(), &text),
            PhantomData,
        )
    }
}

impl<S: LazyTarget> Schema for Lazy<S> {
    fn shape() -> Shape {
        S::lazy_shape()
    }
}

impl<'de, S: LazyTarget> Deserialize<'de> for Lazy<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = json::capture(deserializer)?;
        let targets = match handoff::child(&text) {
            Some(Child::Lazy(targets)) => targets,
            _ => Targets::named_in(&S::lazy_shape(), &text),
        };
        Ok(Self(targets, PhantomData))
    }
}

impl<S> Serialize for Lazy<S> {
    fn serialize<W: Serializer>(&self, serializer: W) -> Result<W::Ok, W::Error> {
        match self.0.container {
            Container::One => self.keys().next().serialize(serializer),
            Container::List => serializer.collect_seq(self.keys()),
            Container::Map => {
                serializer.collect_map(self.0.rows.iter().map(|row| (&row.name, &row.key)))
            }
        }
    }
}

impl<S: LazyTarget> Default for Lazy<S> {
    fn default() -> Self {
        Self(Targets::named_in(&S::lazy_shape(), "null"), PhantomData)
    }
}

impl<S> Clone for Lazy<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<S> PartialEq for Lazy<S> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<S> Eq for Lazy<S> {}

impl<S> fmt::Debug for Lazy<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Lazy")
            .field(&self.keys().collect::<Vec<_>>())
            .finish()
    }
}
