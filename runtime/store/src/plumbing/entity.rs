//! Hooks, keys and patches of entities.

use std::fmt::{self, Display};
use std::marker::PhantomData;

use serde::ser::Error;
use serde::{Serialize, Serializer};
use serde_json::de::StrRead;

use crate::schema::Fields;
use crate::schema::sending::as_body;
use normkit_json::{Json, JsonObject, Maybe};

/// Tells a resource the type of an entity's key.
#[diagnostic::on_unimplemented(
    message = "the key of `{Self}` is not known",
    note = "derive `Entity` on it, or give the resource a field for each path parameter"
)]
pub trait KeyedBy<K> {}

/// Runs a `validate` hook, whose error may be of any type.
pub fn validate<T, E: Display>(value: &T, hook: fn(&T) -> Result<(), E>) -> Result<(), String> {
    hook(value).map_err(|error| error.to_string())
}

type Read<T> = fn(&mut serde_json::Deserializer<StrRead<'_>>) -> serde_json::Result<T>;

/// Whether both records have the field `name`, and it is less in the incoming one.
pub fn is_older<T: PartialOrd>(
    name: &str,
    stored: &Fields,
    incoming: &Fields,
    read: Read<T>,
) -> bool {
    let version =
        |fields: &Fields| read(&mut serde_json::Deserializer::from_str(fields.json(name)?)).ok();
    version(incoming)
        .zip(version(stored))
        .is_some_and(|(incoming, stored)| incoming < stored)
}

/// What a function for `#[serde(serialize_with)]` wrote.
pub struct Written(Result<Json, String>);

impl Written {
    /// Runs the function.
    pub fn by(
        write: impl FnOnce(&mut serde_json::Serializer<Vec<u8>>) -> serde_json::Result<()>,
    ) -> Self {
        let mut to = serde_json::Serializer::new(Vec::new());
        let json = write(&mut to).and_then(|()| serde_json::from_slice(&to.into_inner()));
        Self(json.map_err(|error| error.to_string()))
    }
}

impl Serialize for Written {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(S::Error::custom)?.serialize(to)
    }
}

/// The fields that a patch of a `T` sets. A value that JSON cannot hold fails when it is sent.
pub struct Changes<T>(Result<JsonObject, String>, PhantomData<fn() -> T>);

impl<T> Changes<T> {
    /// No changes.
    #[expect(clippy::new_without_default, reason = "only expansions call it")]
    pub fn new() -> Self {
        Self(Ok(JsonObject::new()), PhantomData)
    }

    /// Sets a field.
    pub fn set(self, name: &str, value: &impl Serialize) -> Self {
        self.apply(value, |fields, value| drop(fields.insert(name, value)))
    }

    /// Sets a field to a value or to null, or leaves it out again.
    pub fn set_maybe(self, name: &str, value: Maybe<impl Serialize>) -> Self {
        match value {
            Maybe::Absent => self.apply(&(), |fields, _| drop(fields.remove(name))),
            _ => self.set(name, &value),
        }
    }

    /// Sets each field of a flattened value.
    pub fn extend(self, value: &impl Serialize) -> Self {
        self.apply(value, |fields, value| {
            if let Json::Object(members) = value {
                fields.extend(members);
            }
        })
    }

    fn apply(self, value: &impl Serialize, change: impl FnOnce(&mut JsonObject, Json)) -> Self {
        let changed = self.0.and_then(|mut fields| {
            let (value, _) = as_body::<Json, _>(|| Json::encode(value));
            let value = value.map_err(|error| error.to_string())?;
            change(&mut fields, value);
            Ok(fields)
        });
        Self(changed, PhantomData)
    }
}

impl<T> Serialize for Changes<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.as_ref().map_err(S::Error::custom)?.iter())
    }
}

impl<T> Clone for Changes<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> PartialEq for Changes<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> fmt::Debug for Changes<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Ok(fields) => fields.fmt(formatter),
            Err(error) => formatter.write_str(error),
        }
    }
}
