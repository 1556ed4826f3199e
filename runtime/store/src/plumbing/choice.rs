//! Reading and writing enums of constants.

use std::borrow::Cow;
use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{DeserializeOwned, Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::json::{self, DecodeError};
use normkit_json::{Json, Number, ParseError};

/// Ties an enum's variants to constants, by position.
pub trait Choice: Sized {
    /// What the variant for other values holds.
    type Unlisted: Serialize + DeserializeOwned;
    /// Each constant as JSON.
    const VALUES: &'static [&'static str];

    /// The variant of one constant.
    fn __listed(position: usize) -> Option<Self>;
    /// The variant for other values.
    fn __unlisted(value: Self::Unlisted) -> Self;
    /// This variant's constant, or else the value that it holds.
    fn __position(&self) -> Result<usize, &Self::Unlisted>;
}

/// What an enum without a variant for other values holds: nothing.
#[derive(Serialize, Deserialize)]
pub enum Closed {}

/// A JSON scalar, written as itself.
pub(super) struct Constant(pub(super) &'static str);

impl Constant {
    /// The text of a string that needs no unescaping.
    #[inline]
    fn simple_text(&self) -> Option<&'static str> {
        let text = self.0.strip_prefix('"')?.strip_suffix('"')?;
        (!text.contains('\\')).then_some(text)
    }
}

impl Serialize for Constant {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        if let Some(text) = self.simple_text() {
            return to.serialize_str(text);
        }
        let value: Json = self.0.parse().map_err(serde::ser::Error::custom)?;
        value.serialize(to)
    }
}

/// Writes a choice.
pub fn serialize_choice<T: Choice, S: Serializer>(choice: &T, to: S) -> Result<S::Ok, S::Error> {
    match choice.__position() {
        Ok(position) => Constant(T::VALUES[position]).serialize(to),
        Err(other) => other.serialize(to),
    }
}

/// Reads a choice.
pub fn deserialize_choice<'de, T: Choice, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    let found = from.deserialize_any(ConstantVisitor(T::VALUES))?;
    build(found).map_err(D::Error::custom)
}

/// Shows a choice as plain text.
pub fn display_choice<T: Choice>(choice: &T, to: &mut fmt::Formatter<'_>) -> fmt::Result {
    match choice.__position() {
        Ok(position) => to.pad(&unquoted(T::VALUES[position])),
        Err(other) => to.pad(&unquoted(&json::to_text(other).unwrap_or_default())),
    }
}

fn unquoted(value: &str) -> Cow<'_, str> {
    json::scalar_text(value).unwrap_or(value.into())
}

/// Reads what `display_choice` shows.
pub fn parse_choice<T: Choice>(text: &str) -> Result<T, ParseError> {
    let position = T::VALUES.iter().position(|value| unquoted(value) == text);
    position
        .and_then(T::__listed)
        .or_else(|| build(Err(Json::from(text).to_string())).ok())
        .or_else(|| build(Err(text.parse::<Json>().ok()?.to_string())).ok())
        .ok_or_else(|| ParseError::new(text, "one of the listed values"))
}

/// A constant's position, or else the value as JSON.
type Found = Result<usize, String>;

fn build<T: Choice>(found: Found) -> Result<T, DecodeError> {
    match found {
        Ok(position) => T::__listed(position).ok_or_else(|| unlisted("", T::VALUES)),
        Err(text) => json::decode(&text)
            .map(T::__unlisted)
            .map_err(|_| unlisted(&text, T::VALUES)),
    }
}

#[cold]
fn unlisted(text: &str, values: &[&str]) -> DecodeError {
    let shown: String = text.chars().take(60).collect();
    let more = if values.len() > 12 { ", ..." } else { "" };
    let values = values[..values.len().min(12)].join(", ");
    DecodeError::new(format_args!(
        "unknown value {shown}, expected one of {values}{more}"
    ))
}

struct ConstantVisitor(&'static [&'static str]);

impl ConstantVisitor {
    fn find(self, value: &Json) -> Found {
        let text = value.to_string();
        let number = value.as_number().map(Number::as_f64);
        // A float constant is compared by value; an integer by text, since a float would round it.
        let is_same = |constant: &&str| {
            json::equal(constant, &text)
                || (constant.contains(['.', 'e', 'E'])
                    && number.is_some()
                    && constant.parse().ok() == number)
        };
        self.0.iter().position(is_same).ok_or(text)
    }
}

impl<'de> Visitor<'de> for ConstantVisitor {
    type Value = Found;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("one of the listed values")
    }

    normkit_json::visit_scalars! {
        visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64)
        => |self, value| Ok(self.find(&value.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Found, E> {
        let is_same = |constant: &&'static str| {
            constant.len() == text.len() + 2 && Constant(constant).simple_text() == Some(text)
        };
        let position = self.0.iter().position(is_same);
        Ok(position.map_or_else(|| self.find(&text.into()), Ok))
    }

    fn visit_unit<E>(self) -> Result<Found, E> {
        Ok(self.find(&Json::Null))
    }

    fn visit_none<E>(self) -> Result<Found, E> {
        Ok(self.find(&Json::Null))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Found, A::Error> {
        Json::deserialize(SeqAccessDeserializer::new(items)).map(|value| self.find(&value))
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Found, A::Error> {
        Json::deserialize(MapAccessDeserializer::new(members)).map(|value| self.find(&value))
    }
}
