use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Ref;
use crate::json::{self, DecodeError};
use crate::schema::handoff::{self, Child};
use crate::schema::sending::{self, Form, Forms};
use crate::schema::{Entity, Key, KeyText, Kind, Node, Schema, Shape};

/// The key of an entity, and its value where that is known.
///
/// Use it for a field that holds an id or an object, and on any cycle among entities. A read stops
/// at a link that leads back to a record being read, or that lies past the depth limit; such a
/// link has a key and no value. It is written as the value if it has one, and else as the key.
///
/// In a request's body, a link that was read from the store goes as its key, unless the server has
/// only ever given that field as an object.
pub struct Link<T>(State<T>);

enum State<T> {
    Key(Key),
    /// With the forms of its field, if it was read from a store and can go as a key.
    Value(Option<Key>, Arc<dyn ErasedRef<T>>, Option<Forms>),
}

/// A `Ref` that is known to be `Send` and `Sync`. Otherwise the compiler would prove that by
/// following every cycle of types, and on a large API give up at its recursion limit.
trait ErasedRef<T>: Send + Sync {
    fn get(&self) -> &Ref<T>;
}

impl<T: Send + Sync> ErasedRef<T> for Ref<T> {
    fn get(&self) -> &Ref<T> {
        self
    }
}

impl<T> Link<T> {
    /// A link that has only a key.
    pub fn to(key: impl Into<Key>) -> Self {
        Self(State::Key(key.into()))
    }

    /// The target's key. A value that came without one, or that you built yourself, has none.
    pub fn key(&self) -> Option<&Key> {
        match &self.0 {
            State::Key(key) => Some(key),
            State::Value(key, ..) => key.as_ref(),
        }
    }

    /// The target, if the read reached it.
    pub fn value(&self) -> Option<&Ref<T>> {
        match &self.0 {
            State::Key(_) => None,
            State::Value(_, value, _) => Some(value.get()),
        }
    }
}

impl<T: Entity> Link<T> {
    fn from_text(text: &str) -> Result<Self, DecodeError> {
        if let Some(Child::Link(key, value, forms)) = handoff::child(text) {
            return match value.map(Ref::downcast) {
                None => Ok(Self(State::Key(key))),
                Some(Some(value)) => Ok(Self(State::Value(Some(key), Arc::new(value), forms))),
                Some(None) => Err(DecodeError::new("a link to another type")),
            };
        }
        if let Some(key) = KeyText::of(text) {
            return Ok(Self(State::Key(key.unscoped())));
        }
        let entity = Node::of::<T>().entity();
        let key = entity.and_then(|entity| entity.key_in_record(text));
        let value = json::decode_with(text, |decoder| Ref::validated(decoder, None))?;
        Ok(Self::with_value(key, value))
    }

    fn with_value(key: Option<Key>, value: Ref<T>) -> Self {
        Self(State::Value(key, Arc::new(value), None))
    }
}

impl<T: Entity> Schema for Link<T> {
    fn shape() -> Shape {
        Shape(Kind::Link(Node::of::<T>()))
    }
}

impl<'de, T: Entity> Deserialize<'de> for Link<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_text(&json::capture(deserializer)?).map_err(DecodeError::relay)
    }
}

impl<T: Serialize> Serialize for Link<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            State::Key(key) => key.serialize(serializer),
            State::Value(Some(key), _, Some(forms))
                if sending::is_active() && (forms.has(Form::Key) || !forms.has(Form::Object)) =>
            {
                key.serialize(serializer)
            }
            State::Value(_, value, _) => value.get().serialize(serializer),
        }
    }
}

impl<T: Entity> From<Ref<T>> for Link<T> {
    fn from(value: Ref<T>) -> Self {
        Self::with_value(None, value)
    }
}

impl<T: Entity> From<T> for Link<T> {
    fn from(value: T) -> Self {
        Ref::new(value).into()
    }
}

impl<T> Clone for Link<T> {
    fn clone(&self) -> Self {
        Self(match &self.0 {
            State::Key(key) => State::Key(key.clone()),
            State::Value(key, value, forms) => {
                State::Value(key.clone(), value.clone(), forms.clone())
            }
        })
    }
}

impl<T: PartialEq> PartialEq for Link<T> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (State::Key(left), State::Key(right)) => left == right,
            (State::Value(_, left, _), State::Value(_, right, _)) => left.get() == right.get(),
            _ => false,
        }
    }
}

impl<T: Eq> Eq for Link<T> {}

impl<T: fmt::Debug> fmt::Debug for Link<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            State::Key(key) => formatter.debug_tuple("Link").field(key).finish(),
            State::Value(_, value, _) => formatter.debug_tuple("Link").field(value.get()).finish(),
        }
    }
}
