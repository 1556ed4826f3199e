//! A serde deserializer for JSON with markers.
//!
//! A marker reaches a visitor as bytes. JSON has none of its own, and serde's buffering for
//! `flatten` and untagged enums keeps them, so a reference survives and cannot be forged.

mod entries;
mod name;

use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, Deserializer, Error, Expected, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use self::name::Name;
use super::capture::{MARKER_OR_TEXT, RAW_TEXT, RAW_VALUE};
use super::digits::{DIGITS, DigitsGuard, round_trips};
use super::{DecodeError, JsonKind, MARKER, Scanner, kind};

type Result<T> = std::result::Result<T, DecodeError>;

/// Decodes text that the store wrote or has checked.
pub fn decode<T: DeserializeOwned>(text: &str) -> Result<T> {
    decode_with(text, |decoder| T::deserialize(decoder))
}

/// Like `decode`, with a function in the place of a type.
#[inline]
pub fn decode_with<T>(text: &str, read: impl FnOnce(&mut Decoder<'_>) -> Result<T>) -> Result<T> {
    run(Scanner::stored(text), text, read)
}

/// Decodes text that came from outside.
pub fn decode_foreign<T: DeserializeOwned>(text: &str, nesting: usize) -> Result<T> {
    let scanner = Scanner::foreign(text, nesting);
    run(scanner, text, |decoder| T::deserialize(decoder))
}

/// Decodes the value at `start`, and gives a cursor past it. The value's syntax has then been
/// checked as a scan would check it.
#[inline]
pub fn decode_next<'a, T>(
    start: &Scanner<'a>,
    read: impl FnOnce(&mut Decoder<'_>) -> Result<T>,
) -> Option<(T, Scanner<'a>)> {
    let mut decoder = Decoder::new(start.clone());
    let value = read(&mut decoder).ok()?;
    let end = decoder.scanner;
    end.is_cleanly_past(start).then_some((value, end))
}

#[inline]
fn run<T>(
    scanner: Scanner<'_>,
    text: &str,
    read: impl FnOnce(&mut Decoder<'_>) -> Result<T>,
) -> Result<T> {
    let mut decoder = Decoder::new(scanner);
    read(&mut decoder)
        .and_then(|value| decoder.scanner.finish().map(|()| value))
        .map_err(|error| error.locate(text))
}

/// Visits validated text, giving numbers as [`DIGITS`] describes.
pub(super) fn visit_exactly<'de, V: Visitor<'de>>(text: &'de str, visitor: V) -> Result<V::Value> {
    Decoder::new(Scanner::stored(text)).exact(visitor)
}

pub struct Decoder<'de> {
    scanner: Scanner<'de>,
    /// The text, from the start of the outermost value being decoded.
    source: &'de str,
    digits: Option<DigitsGuard>,
}

enum Number {
    Unsigned(u64),
    Signed(i64),
    Float(f64),
}

impl<'de> Decoder<'de> {
    #[inline]
    fn new(scanner: Scanner<'de>) -> Self {
        Self {
            source: scanner.clone().rest(),
            scanner,
            digits: None,
        }
    }

    /// Reads a number, and records any digits that its float loses: the visitor may be serde's
    /// buffer, which keeps only the float.
    #[inline]
    fn number_keeping_digits(&mut self) -> Result<Number> {
        let start = self.scanner.position();
        let number = self.number()?;
        if let Number::Float(value) = number
            && self.digits.is_none()
            && !round_trips(self.scanner.since(start), value)
        {
            self.digits = Some(DigitsGuard::of(self.source));
        }
        Ok(number)
    }

    /// Any value, with a number's digits where an integer or a float would lose them.
    #[inline]
    fn exact<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        if !matches!(self.scanner.peek(), Some(b'-' | b'0'..=b'9')) {
            return self.deserialize_any(visitor);
        }
        let (text, is_integer) = self.scanner.number()?;
        match Number::parse(text, is_integer) {
            Number::Float(value) if is_integer || !round_trips(text, value) => {
                visitor.visit_borrowed_bytes(text.as_bytes())
            }
            number => number.visit(visitor),
        }
    }

    #[inline]
    fn number(&mut self) -> Result<Number> {
        let (text, is_integer) = self.scanner.number()?;
        match Number::parse(text, is_integer) {
            Number::Float(number) if !number.is_finite() => {
                Err(DecodeError::new("number out of range"))
            }
            number => Ok(number),
        }
    }

    /// A number, taking `5.0` for `5`, as JSON Schema does.
    #[inline]
    fn integer(&mut self) -> Result<Number> {
        const EXACT: f64 = (1_u64 << 53) as f64;
        Ok(match self.number()? {
            Number::Float(number) if number.fract() == 0.0 && number.abs() < EXACT => {
                Number::Signed(number as i64)
            }
            other => other,
        })
    }

    #[inline]
    fn keyword<T>(&mut self, word: &'static str, visit: impl FnOnce() -> Result<T>) -> Result<T> {
        self.scanner.word(word).and_then(|()| visit())
    }

    /// The error for a value of the wrong kind. Not generic, since every type needs it.
    #[cold]
    fn mismatch(&mut self, expected: &dyn Expected) -> DecodeError {
        let found = match self.scanner.value().map(kind) {
            Err(error) => return error,
            Ok(JsonKind::Null) => "null",
            Ok(JsonKind::Bool) => "a boolean",
            Ok(JsonKind::Number) => "a number",
            Ok(JsonKind::String) => "a string",
            Ok(JsonKind::Array) => "an array",
            Ok(JsonKind::Object | JsonKind::Marker) => "an object",
        };
        DecodeError::invalid_type(serde::de::Unexpected::Other(found), expected)
    }
}

impl Number {
    /// A number beyond the range of floats is infinite.
    #[inline]
    fn parse(text: &str, is_integer: bool) -> Self {
        if is_integer {
            if let Ok(number) = text.parse() {
                return Self::Unsigned(number);
            }
            if let Ok(number) = text.parse() {
                return Self::Signed(number);
            }
        }
        Self::Float(text.parse().unwrap_or(f64::INFINITY))
    }

    #[inline]
    fn visit<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self {
            Self::Unsigned(number) => visitor.visit_u64(number),
            Self::Signed(number) => visitor.visit_i64(number),
            Self::Float(number) => visitor.visit_f64(number),
        }
    }
}

macro_rules! integers {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.scanner.peek() {
                Some(b'-' | b'0'..=b'9') => self.integer()?.visit(visitor),
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

macro_rules! wide_integers {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.scanner.peek() {
                Some(b'-' | b'0'..=b'9') => {
                    visitor.$visit(self.scanner.number()?.0.parse().map_err(DecodeError::new)?)
                }
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Decoder<'de> {
    type Error = DecodeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'"') => Name(self.scanner.string()?).deserialize_any(visitor),
            Some(b'-' | b'0'..=b'9') => self.number_keeping_digits()?.visit(visitor),
            Some(b't') => self.keyword("true", || visitor.visit_bool(true)),
            Some(b'f') => self.keyword("false", || visitor.visit_bool(false)),
            Some(b'n') => self.keyword("null", || visitor.visit_unit()),
            Some(b'[') => self.entries(|items| visitor.visit_seq(items)),
            Some(b'{') => self.entries(|members| visitor.visit_map(members)),
            Some(MARKER) => visitor.visit_bytes(&self.scanner.marker()?.to_le_bytes()),
            _ => Err(self.scanner.expected("a value")),
        }
    }

    integers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    integers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    wide_integers!(deserialize_i128 visit_i128 deserialize_u128 visit_u128);

    forward_to_deserialize_any! {
        bool char bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }

    #[inline]
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'-' | b'0'..=b'9') => self.number()?.visit(visitor),
            _ => self.deserialize_any(visitor),
        }
    }

    #[inline]
    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_f64(visitor)
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'"') => Name(self.scanner.string()?).deserialize_any(visitor),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.deserialize_str(visitor)
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'n') => self.keyword("null", || visitor.visit_none()),
            _ => visitor.visit_some(self),
        }
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        match name {
            MARKER_OR_TEXT if self.scanner.peek() == Some(MARKER) => {
                visitor.visit_bytes(&self.scanner.marker()?.to_le_bytes())
            }
            MARKER_OR_TEXT | RAW_TEXT => visitor.visit_borrowed_str(self.scanner.value()?),
            DIGITS => self.exact(visitor),
            RAW_VALUE => {
                let entry = (RAW_VALUE, self.scanner.value()?);
                visitor.visit_map(MapDeserializer::new(std::iter::once(entry)))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'[') => self.entries(|items| visitor.visit_seq(items)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'{') => self.entries(|members| visitor.visit_map(members)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    // Serde would also fill a struct from an array, by position. An array in the place of an object
    // is a mistake, and refusing it halves the code generated per struct.
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.deserialize_map(visitor)
            .map_err(|error| error.of_struct(name))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match self.scanner.peek() {
            Some(b'"') => visitor.visit_enum(self.scanner.string()?.into_deserializer()),
            Some(b'{') => self.entries(|members| visitor.visit_enum(members)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.scanner.skip()?;
        visitor.visit_unit()
    }
}
