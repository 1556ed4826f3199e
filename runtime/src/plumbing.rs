//! What the derives' expansions call. It is no part of the public API.

pub use serde;

use crate::json::{self, DecodeError};
use crate::schema::{self, Model};

/// Decodes a union, given a function that decodes one member by its position.
pub fn deserialize_union<'de, T: Model, D: serde::Deserializer<'de>>(
    deserializer: D,
    member: fn(usize, &str) -> Result<T, DecodeError>,
) -> Result<T, D::Error> {
    schema::deserialize_union(deserializer, member)
}

/// Decodes one member of a union from the text that `deserialize_union` offers.
pub fn decode_member<T: Model>(text: &str) -> Result<T, DecodeError> {
    let member: T = json::decode(text)?;
    member.validate().map_err(DecodeError::new)?;
    Ok(member)
}
