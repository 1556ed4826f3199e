use std::borrow::Borrow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::json::{self, Captured, DecodeError};
use crate::schema::{Entity, Key, Kind, Model, Node, Schema, Shape, Value};
use crate::schema::{handoff, sending};

/// A shared, immutable value that derefs to `T`: how an entity is nested, and what reads give.
///
/// A `Ref` never changes. After a write, read again, or subscribe. While its
/// data stays the same, every read gives the same instance.
pub struct Ref<T>(Arc<Instance<T>>);

#[derive(Clone)]
struct Instance<T> {
    value: T,
    /// The key of the row that the value was read from. Unlike `Entity::pk`, it has the scope.
    stored_key: Option<Key>,
}

impl<T> Ref<T> {
    /// Wraps a value that is not from a store.
    pub fn new(value: T) -> Self {
        let stored_key = None;
        Self(Arc::new(Instance { value, stored_key }))
    }

    pub(super) fn is_instance(this: &Self, value: &Value) -> bool {
        std::ptr::addr_eq(Arc::as_ptr(&this.0), Arc::as_ptr(value))
    }

    /// Whether both are one instance, which for values from a store means that nothing changed.
    pub fn ptr_eq(this: &Self, other: &Self) -> bool {
        Arc::ptr_eq(&this.0, &other.0)
    }

    /// The value itself, cloned if it is shared.
    pub fn into_owned(this: Self) -> T
    where
        T: Clone,
    {
        Arc::unwrap_or_clone(this.0).value
    }
}

#[doc(hidden)]
impl<T: Send + Sync + 'static> Ref<T> {
    #[inline]
    pub fn downcast(value: Value) -> Option<Self> {
        value.downcast().ok().map(Self)
    }

    pub fn erase(this: Self) -> Value {
        this.0
    }
}

impl<T: Entity> Ref<T> {
    /// The scoped key of the row that the record was read from, or else its `Entity::pk`.
    pub(crate) fn key(this: &Self) -> Option<Key> {
        this.0.stored_key.clone().or_else(|| this.pk())
    }
}

impl<T: Model> Ref<T> {
    /// Deserializes a `T` itself, not a marker for one, and runs its `validate`.
    pub(crate) fn validated<'de, D: Deserializer<'de>>(
        from: D,
        stored_key: Option<&Key>,
    ) -> Result<Self, D::Error> {
        let value = T::deserialize(from)?;
        value.validate().map_err(serde::de::Error::custom)?;
        let stored_key = stored_key.cloned();
        Ok(Self(Arc::new(Instance { value, stored_key })))
    }

    /// Takes the handed-off value that `text` is a marker for, or else decodes `text`.
    #[inline(never)]
    pub(super) fn from_text(text: &str) -> Result<Self, DecodeError> {
        match handoff::value(text).and_then(Self::downcast) {
            Some(shared) => Ok(shared),
            None => json::decode_with(text, |decoder| Self::validated(decoder, None)),
        }
    }
}

impl<T: Model> Schema for Ref<T> {
    fn shape() -> Shape {
        Shape(Kind::Same(Node::of::<T>()))
    }
}

impl<'de, T: Model> Deserialize<'de> for Ref<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if !handoff::is_active() {
            return Self::validated(deserializer, None);
        }
        let captured = json::capture_marker(deserializer)?;
        if let Captured::Marker(marker) = captured
            && let Some(shared) = handoff::value_at(marker).and_then(Self::downcast)
        {
            return Ok(shared);
        }
        Self::from_text(&captured.into_text()).map_err(DecodeError::relay)
    }
}

impl<T: Serialize> Serialize for Ref<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(key) = &self.0.stored_key {
            sending::note_stored(std::any::type_name::<T>(), key);
        }
        T::serialize(self, serializer)
    }
}

impl<T> Deref for Ref<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T> AsRef<T> for Ref<T> {
    fn as_ref(&self) -> &T {
        self
    }
}

impl<T> Borrow<T> for Ref<T> {
    fn borrow(&self) -> &T {
        self
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> From<T> for Ref<T> {
    fn from(value: T) -> Self {
        Self::new(value)
    }
}

impl<T: Default> Default for Ref<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

/// Compares values, with a shortcut for one instance.
impl<T: PartialEq> PartialEq for Ref<T> {
    fn eq(&self, other: &Self) -> bool {
        Self::ptr_eq(self, other) || **self == **other
    }
}

impl<T: Eq> Eq for Ref<T> {}

impl<T: PartialOrd> PartialOrd for Ref<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        T::partial_cmp(self, other)
    }
}

impl<T: Ord> Ord for Ref<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        T::cmp(self, other)
    }
}

impl<T: Hash> Hash for Ref<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        T::hash(self, state);
    }
}

impl<T: fmt::Debug> fmt::Debug for Ref<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, formatter)
    }
}

impl<T: fmt::Display> fmt::Display for Ref<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, formatter)
    }
}

impl<'a, T> IntoIterator for &'a Ref<Vec<T>> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
