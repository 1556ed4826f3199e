//! Works out a record's primary key from its fields, by the rule that the store uses on JSON.
//!
//! An entity need not implement `Serialize`, and neither need its fields. As in `probe`, method
//! lookup walks a chain of `Deref`s and takes the first step whose bounds hold.

use std::ops::Deref;

use serde::Serialize;

use crate::json;
use crate::schema::relation::{Link, Ref};
use crate::schema::{Entity, Fields, Key, Node};

/// The JSON of the fields that a key may be made of.
#[derive(Default)]
pub struct KeyFields(Fields);

impl KeyFields {
    /// Adds a field, if it could be written.
    pub fn named(mut self, name: &str, json: Option<String>) -> Self {
        if let Some(json) = json {
            self.0.set_json(name, json);
        }
        self
    }

    /// Adds each field of an object.
    pub fn flattened(self, json: Option<String>) -> Self {
        Self(self.0.overlaid(&Fields::parse(&json.unwrap_or_default())))
    }

    /// The key of a `T` that has these fields.
    pub fn key<T: Entity>(self) -> Option<Key> {
        Node::of::<T>().entity()?.key_in_record(&self.0.to_json())
    }
}

/// The first step: a relation stands for its target's key.
pub struct AsRelation<'a, T>(AsJson<'a, T>);

/// The second step: any other value is serialized.
pub struct AsJson<'a, T>(&'a T);

/// The last step: the value cannot be written.
pub struct Unwritable;

/// The start of the chain. `key_json` takes every step, and `whole_json` skips the first.
pub fn key_field<T>(value: &T) -> AsRelation<'_, T> {
    AsRelation(AsJson(value))
}

impl<'a, T> Deref for AsRelation<'a, T> {
    type Target = AsJson<'a, T>;

    fn deref(&self) -> &AsJson<'a, T> {
        &self.0
    }
}

impl<T> Deref for AsJson<'_, T> {
    type Target = Unwritable;

    fn deref(&self) -> &Unwritable {
        &Unwritable
    }
}

impl<T: Entity> AsRelation<'_, Ref<T>> {
    pub fn key_json(&self) -> Option<String> {
        Ref::key(self.0.0).map(|key| key.to_json())
    }
}

impl<T: Entity> AsRelation<'_, Link<T>> {
    pub fn key_json(&self) -> Option<String> {
        let key = self.0.0.key().cloned();
        Some(key.or_else(|| Ref::key(self.0.0.value()?))?.to_json())
    }
}

impl<T: Serialize> AsJson<'_, T> {
    pub fn key_json(&self) -> Option<String> {
        self.whole_json()
    }

    pub fn whole_json(&self) -> Option<String> {
        json::to_text(self.0).ok()
    }
}

impl Unwritable {
    pub fn key_json(&self) -> Option<String> {
        None
    }

    pub fn whole_json(&self) -> Option<String> {
        None
    }
}
