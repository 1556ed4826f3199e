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
    fn container_and_item() -> (Container, &'static Node);
}

macro_rules! lazy_targets {
    ($($bound:ident $held:ty => $resolved:ty, $container:ident of $item:ty;)*) => {$(
        impl<T: $bound> LazyTarget for $held {
            type Resolved = $resolved;

            fn container_and_item() -> (Container, &'static Node) {
                (Container::$container, Node::of::<$item>())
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

/// Rows by table and key rather than by slot, so that they stay valid in any store at any time.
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

impl<S: LazyTarget> Lazy<S> {
    /// The relation that plain JSON describes, with records or with bare keys.
    fn from_text(text: &str) -> Self {
        let (container, item) = S::container_and_item();
        let rows = match container {
            Container::One => target(item, "", text).into_iter().collect(),
            Container::List => json::items(text)
                .filter_map(|text| target(item, "", text))
                .collect(),
            Container::Map => json::members(text)
                .filter_map(|(name, text)| target(item, &name, text))
                .collect(),
        };
        Self(Targets { container, rows }, PhantomData)
    }
}

fn target(node: &'static Node, name: &str, text: &str) -> Option<Target> {
    match node.target().kind() {
        Kind::Entity(entity) => {
            let key = KeyText::of(text).or_else(|| entity.key_of(text, &Fields::new()))?;
            Some(Target {
                name: name.to_owned(),
                table: entity.table_name().into(),
                key: key.unscoped(),
            })
        }
        Kind::Variants(union) => target(union.variants[union.choose(text)?].node, name, text),
        _ => None,
    }
}

impl<S> Lazy<S> {
    /// The targets' keys, in order. A lazy collection does not know its members, and has none.
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        let is_record = |row: &&Target| !row.table.starts_with(['[', '{']);
        self.0.rows.iter().filter(is_record).map(|row| &row.key)
    }
}

impl<T: Entity> Lazy<T> {
    /// A relation to the entity with this key.
    pub fn to(key: impl Into<Key>) -> Self {
        Self::from_text(&key.into().to_json())
    }
}

impl<T: Entity, K: Into<Key>> FromIterator<K> for Lazy<Vec<T>> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let keys = keys.into_iter().map(|key| key.into().to_json());
        Self::from_text(&json::array(keys))
    }
}

impl<S: LazyTarget> Schema for Lazy<S> {
    fn shape() -> Shape {
        let (container, item) = S::container_and_item();
        Shape(Kind::Lazy(container, item))
    }
}

impl<'de, S: LazyTarget> Deserialize<'de> for Lazy<S> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = json::capture(deserializer)?;
        Ok(match handoff::child(&text) {
            Some(Child::Lazy(targets)) => Self(targets, PhantomData),
            _ => Self::from_text(&text),
        })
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
        Self::from_text("null")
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
        let keys: Vec<_> = self.keys().collect();
        formatter.debug_tuple("Lazy").field(&keys).finish()
    }
}
