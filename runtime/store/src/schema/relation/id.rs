use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::marker::PhantomData;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::schema::{Entity, Key, Kind, Node, Schema, Shape};

/// Starts the key of every record that is not saved yet.
#[doc(hidden)]
pub const DRAFT_PREFIX: &str = "normkit-new-";

/// Starts at random, so that new draft keys do not collide with those that another run saved.
static NEXT_DRAFT: LazyLock<AtomicU64> =
    LazyLock::new(|| AtomicU64::new(RandomState::new().hash_one(()) >> 1));

pub(crate) fn draft_key() -> Key {
    let number = NEXT_DRAFT.fetch_add(1, Ordering::Relaxed);
    format!("{DRAFT_PREFIX}{number:016x}").into()
}

/// Whether the key was made locally: a draft's or a placeholder.
#[doc(hidden)]
#[inline]
pub fn is_draft(key: &str) -> bool {
    key.starts_with(DRAFT_PREFIX)
}

/// Starts the key of a created record whose own key is not known yet.
pub(crate) const PLACEHOLDER_PREFIX: &str = "normkit-new-pending-";

#[doc(hidden)]
pub fn is_placeholder(key: &str) -> bool {
    key.starts_with(PLACEHOLDER_PREFIX)
}

/// Whether the key is a [`NewId`]'s.
#[doc(hidden)]
#[inline]
pub fn is_new_id(key: &str) -> bool {
    is_draft(key) && !is_placeholder(key)
}

/// Moves the counter past a restored draft's `key`, for targets where its start is not random.
pub(crate) fn skip_drafts_through(key: &str) {
    if let Some(hex) = key.strip_prefix(DRAFT_PREFIX)
        && let Ok(number) = u64::from_str_radix(hex, 16)
        && number < u64::MAX / 4 * 3
    {
        NEXT_DRAFT.fetch_max(number + 1, Ordering::Relaxed);
    }
}

/// The key of a record that exists only in the store so far.
///
/// Once a client's `Call::saves` has saved the record, this id leads to the saved one:
/// in queries, in other records, and in the arguments and bodies of calls.
pub struct NewId<T>(Key, PhantomData<fn() -> T>);

/// The key of a record that the server has.
pub struct SavedId<T>(Key, PhantomData<fn() -> T>);

/// The key of a `T`, saved or not.
pub enum Id<T> {
    /// The server has not seen the record.
    New(NewId<T>),
    /// The server gave this key.
    Saved(SavedId<T>),
}

impl<T> NewId<T> {
    /// An id that no other record has.
    #[expect(
        clippy::new_without_default,
        reason = "each call gives a different value"
    )]
    pub fn new() -> Self {
        Self(draft_key(), PhantomData)
    }

    /// The key under which the draft is stored.
    pub fn key(&self) -> &Key {
        &self.0
    }
}

impl<T> SavedId<T> {
    /// The id with this key.
    pub fn new(key: impl Into<Key>) -> Self {
        Self(key.into(), PhantomData)
    }

    /// The server's key.
    pub fn key(&self) -> &Key {
        &self.0
    }
}

impl<T> Id<T> {
    /// The key, whichever kind it is.
    pub fn key(&self) -> &Key {
        match self {
            Self::New(id) => id.key(),
            Self::Saved(id) => id.key(),
        }
    }

    /// The id, if the server gave it.
    pub fn saved(&self) -> Option<&SavedId<T>> {
        match self {
            Self::New(_) => None,
            Self::Saved(id) => Some(id),
        }
    }

    pub(crate) fn from_key(key: Key) -> Self {
        if is_draft(key.as_str()) {
            Self::New(NewId(key, PhantomData))
        } else {
            Self::Saved(SavedId::new(key))
        }
    }
}

macro_rules! variant_impls {
    ($($variant:ident($name:ident))*) => {$(
        impl<T> From<$name<T>> for Id<T> {
            fn from(id: $name<T>) -> Self {
                Self::$variant(id)
            }
        }

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                Self(self.0.clone(), PhantomData)
            }
        }
    )*};
}

variant_impls!(New(NewId) Saved(SavedId));

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        Self::from_key(self.key().clone())
    }
}

macro_rules! id_impls {
    ($($name:ident)*) => {$(
        impl<T> PartialEq for $name<T> {
            fn eq(&self, other: &Self) -> bool {
                self.key() == other.key()
            }
        }

        impl<T> Eq for $name<T> {}

        impl<T> Hash for $name<T> {
            fn hash<H: Hasher>(&self, state: &mut H) {
                self.key().hash(state);
            }
        }

        impl<T> fmt::Debug for $name<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(self.key(), formatter)
            }
        }

        impl<T> fmt::Display for $name<T> {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self.key(), formatter)
            }
        }

        impl<T> Serialize for $name<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.key().serialize(serializer)
            }
        }

        impl<T> From<$name<T>> for Key {
            fn from(id: $name<T>) -> Key {
                id.key().clone()
            }
        }

        impl<T> From<&$name<T>> for Id<T> {
            fn from(id: &$name<T>) -> Self {
                Self::from_key(id.key().clone())
            }
        }
    )*};
}

id_impls!(NewId SavedId Id);

impl<'de, T> Deserialize<'de> for Id<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Key::deserialize(deserializer).map(Self::from_key)
    }
}

impl<'de, T> Deserialize<'de> for SavedId<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Id::deserialize(deserializer)? {
            Id::Saved(id) => Ok(id),
            Id::New(_) => Err(serde::de::Error::custom(
                "expected a saved id; `Id` also takes new ones",
            )),
        }
    }
}

impl<T: Entity> Schema for Id<T> {
    fn shape() -> Shape {
        Shape(Kind::Id(Node::of::<T>()))
    }
}

impl<T: Entity> Schema for SavedId<T> {
    fn shape() -> Shape {
        Id::<T>::shape()
    }
}
