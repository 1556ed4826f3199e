//! A serde deserializer for JSON with markers.
//!
//! A marker reaches a visitor as bytes. JSON has none of its own, and serde's buffering for
//! `flatten` and untagged enums keeps them, so a reference survives and cannot be forged.

mod entries;
mod name;

use std::borrow::Cow;

use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, Deserializer, Error, Visitor};
use serde::forward_to_deserialize_any;

use self::entries::Entries;
use self::name::Name;
use super::capture::{MARKER_OR_TEXT, RAW_TEXT, RAW_VALUE};
use super::digits::{DIGITS, Note, is_spelling_of};
use super::{DecodeError, MARKER, Scanner};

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
    run(Scanner::foreign(text, nesting), text, |decoder| {
        T::deserialize(decoder)
    })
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
    decoder
        .scanner
        .is_cleanly_past(start)
        .then_some((value, decoder.scanner))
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

/// Shows checked text to a visitor that takes digits.
pub(super) fn visit_exactly<'de, V: Visitor<'de>>(text: &'de str, visitor: V) -> Result<V::Value> {
    Decoder::new(Scanner::stored(text)).exact(visitor)
}

pub struct Decoder<'de> {
    scanner: Scanner<'de>,
    /// The text from the value being decoded on.
    source: &'de str,
    note: Option<Note>,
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
            note: None,
        }
    }

    /// A number for a visitor that may be serde's buffer.
    #[inline]
    fn noted_number(&mut self) -> Result<Number> {
        let start = self.scanner.position();
        let number = self.number()?;
        if let Number::Float(value) = number
            && self.note.is_none()
            && !is_spelling_of(self.scanner.since(start), value)
        {
            self.note = Some(Note::of(self.source));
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
            Number::Float(value) if is_integer || !is_spelling_of(text, value) => {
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
    fn text<V: Visitor<'de>>(&mut self, visitor: V) -> Result<V::Value> {
        match self.scanner.string()? {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    #[inline]
    fn entries<T>(&mut self, visit: impl FnOnce(&mut Entries<'_, 'de>) -> Result<T>) -> Result<T> {
        let is_array = self.scanner.peek() == Some(b'[');
        self.scanner.open()?;
        let mut entries = Entries {
            decoder: self,
            first: true,
            ended: false,
        };
        let value = visit(&mut entries)?;
        if !entries.ended {
            entries.expect_end(is_array)?;
        }
        Ok(value)
    }

    /// The error for a value of the wrong kind. Not generic, since every type needs it.
    #[cold]
    fn mismatch(&mut self, expected: &dyn serde::de::Expected) -> DecodeError {
        use serde::de::Unexpected;
        let found = match self.scanner.value().map(super::kind) {
            Err(error) => return error,
            Ok(super::JsonKind::Null) => Unexpected::Other("null"),
            Ok(super::JsonKind::Bool) => Unexpected::Other("a boolean"),
            Ok(super::JsonKind::Number) => Unexpected::Other("a number"),
            Ok(super::JsonKind::String) => Unexpected::Other("a string"),
            Ok(super::JsonKind::Array) => Unexpected::Other("an array"),
            Ok(super::JsonKind::Object | super::JsonKind::Marker) => Unexpected::Other("an object"),
        };
        DecodeError::invalid_type(found, expected)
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
            Some(b'"') => self.text(visitor),
            Some(b'-' | b'0'..=b'9') => self.noted_number()?.visit(visitor),
            Some(b't') => self
                .scanner
                .word("true")
                .and_then(|()| visitor.visit_bool(true)),
            Some(b'f') => self
                .scanner
                .word("false")
                .and_then(|()| visitor.visit_bool(false)),
            Some(b'n') => self
                .scanner
                .word("null")
                .and_then(|()| visitor.visit_unit()),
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
            Some(b'"') => self.text(visitor),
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
            Some(b'n') => self
                .scanner
                .word("null")
                .and_then(|()| visitor.visit_none()),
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

    // Serde would also fill a struct from an array, by position. A server that sends an array
    // for an object means something else, and leaving it out halves the code built per struct.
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
            Some(b'"') => visitor.visit_enum(Name(self.scanner.string()?).into_enum()),
            Some(b'{') => self.entries(|members| visitor.visit_enum(members)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.scanner.skip()?;
        visitor.visit_unit()
    }
}
