use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use serde::de::{self, Unexpected, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::ParseError;
use super::decimal::Decimal;
use crate::text::{self as json, Format};

/// A JSON number of any size and precision, written back digit for digit.
///
/// Numbers compare by value, so `1.50` equals `1.5`. To compute with a long one, parse its text
/// into a decimal type. Formats other than JSON get the nearest float for what 64 bits cannot hold.
///
/// ```
/// let price: normkit_json::Number = "12345678901234567890.10".parse()?;
/// assert_eq!(price.to_string(), "12345678901234567890.10");
/// assert!(price > u32::MAX.into());
/// # Ok::<(), normkit_json::ParseError>(())
/// ```
#[derive(Clone)]
pub struct Number(Form);

#[derive(Clone)]
enum Form {
    Plain(serde_json::Number),
    /// The text of a number that would not survive a round trip through 64 bits.
    Digits(Box<str>),
}

impl Number {
    /// The number, unless it is infinite or NaN, which JSON cannot hold.
    pub fn from_f64(value: f64) -> Option<Self> {
        serde_json::Number::from_f64(value).map(|number| Self(Form::Plain(number)))
    }

    /// The value, if it is written as an integer and fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.as_i128()?.try_into().ok()
    }

    /// The value, if it is written as an integer and fits.
    pub fn as_u64(&self) -> Option<u64> {
        self.as_i128()?.try_into().ok()
    }

    /// The value, if it is written as an integer and fits.
    pub fn as_i128(&self) -> Option<i128> {
        match &self.0 {
            Form::Plain(number) => number.as_i128(),
            Form::Digits(text) => text.parse().ok(),
        }
    }

    /// The value, if it is written as an integer and fits.
    pub fn as_u128(&self) -> Option<u128> {
        match &self.0 {
            Form::Plain(number) => number.as_u128(),
            Form::Digits(text) => text.parse().ok(),
        }
    }

    /// The nearest float, which is infinite for a number beyond the range of floats.
    pub fn as_f64(&self) -> f64 {
        match &self.0 {
            Form::Plain(number) => number.as_f64(),
            Form::Digits(text) => text.parse().ok(),
        }
        .unwrap_or(f64::NAN)
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::from(0)
    }
}

macro_rules! from_integers {
    ($($integer:ty)* => |$value:ident| $form:expr) => {$(
        impl From<$integer> for Number {
            fn from($value: $integer) -> Self {
                Self($form)
            }
        }

        impl From<$integer> for super::Json {
            fn from(value: $integer) -> Self {
                Self::Number(value.into())
            }
        }
    )*};
}
from_integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize => |value| Form::Plain(value.into()));
from_integers!(i128 u128 => |value| match (u64::try_from(value), i64::try_from(value)) {
    (Ok(small), _) => Form::Plain(small.into()),
    (_, Ok(small)) => Form::Plain(small.into()),
    _ => Form::Digits(value.to_string().into()),
});

impl FromStr for Number {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        json::decode_foreign(text, 0)
            .ok()
            .filter(|_| text.trim_ascii() == text)
            .ok_or_else(|| ParseError::new(text, "a JSON number"))
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Number {}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some(own), Some(other)) = (self.as_i128(), other.as_i128()) {
            return own.cmp(&other);
        }
        // Rounding keeps the order, so only numbers with the same nearest float need their digits.
        let by_float = self.as_f64().partial_cmp(&other.as_f64());
        match (by_float, &self.0, &other.0) {
            (Some(order), ..) if order.is_ne() => order,
            (_, Form::Plain(own), Form::Plain(other)) if own == other => Ordering::Equal,
            _ => Decimal::of(&self.to_string()).cmp(&Decimal::of(&other.to_string())),
        }
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Decimal::of(&self.to_string()).hash(state);
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Form::Plain(number) => number.fmt(f),
            Form::Digits(text) => f.write_str(text),
        }
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (&self.0, Format::of::<S::Error>()) {
            (Form::Plain(number), _) => number.serialize(serializer),
            (Form::Digits(text), Format::SerdeJson) => serde_json::from_str::<&RawValue>(text)
                .map_err(serde::ser::Error::custom)?
                .serialize(serializer),
            (Form::Digits(_), _) => serializer.serialize_f64(self.as_f64()),
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json::deserialize_exactly(deserializer, NumberVisitor::DIRECT)
    }
}

#[derive(Clone, Copy)]
pub(super) struct NumberVisitor {
    /// Whether floats come from serde's buffer, which drops their original digits.
    is_buffered: bool,
}

impl NumberVisitor {
    pub(super) const DIRECT: Self = Self { is_buffered: false };
    pub(super) const BUFFERED: Self = Self { is_buffered: true };
}

impl<'de> Visitor<'de> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON number")
    }

    crate::visit_scalars! {
        visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128)
        => |self, value| Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Number, E> {
        if self.is_buffered
            && let Some(text) = json::original_digits::<E>(value)
        {
            return Ok(Number(Form::Digits(text)));
        }
        Number::from_f64(value).ok_or_else(|| E::invalid_value(Unexpected::Float(value), &self))
    }

    fn visit_borrowed_bytes<E: de::Error>(self, digits: &'de [u8]) -> Result<Number, E> {
        match (str::from_utf8(digits), Format::of::<E>()) {
            (Ok(text), Format::Own) => Ok(Number(Form::Digits(text.into()))),
            _ => Err(E::invalid_type(Unexpected::Bytes(digits), &self)),
        }
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Number, D::Error> {
        inner.deserialize_any(Self::BUFFERED)
    }
}
