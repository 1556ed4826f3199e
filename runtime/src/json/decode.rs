//! A serde deserializer for JSON with markers.
//!
//! A marker reaches a visitor as bytes. JSON has none of its own, and serde's buffering for
//! `flatten` and untagged enums keeps them, so a reference survives and cannot be forged.

use std::borrow::Cow;

use serde::de::value::{BorrowedStrDeserializer, MapDeserializer};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, EnumAccess, Error, MapAccess, SeqAccess,
    VariantAccess, Visitor,
};
use serde::forward_to_deserialize_any;

use super::capture::{MARKER_OR_TEXT, RAW_TEXT};
use super::{DecodeError, MARKER, Scanner};

type Result<T> = std::result::Result<T, DecodeError>;

/// The newtype name by which `serde_json::value::RawValue` asks for a value's text.
const RAW_VALUE: &str = "$serde_json::private::RawValue";

/// Decodes text that the store wrote or has checked.
pub(crate) fn decode<T: DeserializeOwned>(text: &str) -> Result<T> {
    decode_with(text, |decoder| T::deserialize(decoder))
}

/// Like `decode`, with a function in the place of a type.
#[inline]
pub(crate) fn decode_with<T>(text: &str, read: fn(&mut Decoder<'_>) -> Result<T>) -> Result<T> {
    run(Scanner::stored(text), text, read)
}

/// Decodes text that came from outside.
pub(crate) fn decode_foreign<T: DeserializeOwned>(text: &str, nesting: usize) -> Result<T> {
    run(Scanner::foreign(text, nesting), text, |decoder| {
        T::deserialize(decoder)
    })
}

/// Decodes the value at `start`, and gives a cursor past it. The value's syntax has then been
/// checked as a scan would check it.
#[inline]
pub(crate) fn decode_next<'a, T>(
    start: &Scanner<'a>,
    read: fn(&mut Decoder<'_>) -> Result<T>,
) -> Option<(T, Scanner<'a>)> {
    let mut decoder = Decoder(start.clone());
    let value = read(&mut decoder).ok()?;
    decoder
        .0
        .is_cleanly_past(start)
        .then_some((value, decoder.0))
}

#[inline]
fn run<T>(scanner: Scanner<'_>, text: &str, read: fn(&mut Decoder<'_>) -> Result<T>) -> Result<T> {
    let mut decoder = Decoder(scanner);
    read(&mut decoder)
        .and_then(|value| decoder.0.finish().map(|()| value))
        .map_err(|error| error.locate(text))
}

pub(crate) struct Decoder<'de>(Scanner<'de>);

enum Number {
    Unsigned(u64),
    Signed(i64),
    Float(f64),
}

impl<'de> Decoder<'de> {
    #[inline]
    fn number(&mut self) -> Result<Number> {
        let (text, is_integer) = self.0.number()?;
        if is_integer {
            if let Ok(number) = text.parse() {
                return Ok(Number::Unsigned(number));
            }
            if let Ok(number) = text.parse() {
                return Ok(Number::Signed(number));
            }
        }
        match text.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Number::Float(number)),
            _ => Err(DecodeError::new("number out of range")),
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
        match self.0.string()? {
            Cow::Borrowed(text) => visitor.visit_borrowed_str(text),
            Cow::Owned(text) => visitor.visit_string(text),
        }
    }

    #[inline]
    fn entries<T>(&mut self, visit: impl FnOnce(&mut Entries<'_, 'de>) -> Result<T>) -> Result<T> {
        let is_array = self.0.peek() == Some(b'[');
        self.0.open()?;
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
        let found = match self.0.value().map(super::kind) {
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
            match self.0.peek() {
                Some(b'-' | b'0'..=b'9') => self.integer()?.visit(visitor),
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

macro_rules! wide_integers {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.0.peek() {
                Some(b'-' | b'0'..=b'9') => {
                    visitor.$visit(self.0.number()?.0.parse().map_err(DecodeError::new)?)
                }
                _ => Err(self.mismatch(&visitor)),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut Decoder<'de> {
    type Error = DecodeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.peek() {
            Some(b'"') => self.text(visitor),
            Some(b'-' | b'0'..=b'9') => self.number()?.visit(visitor),
            Some(b't') => self.0.word("true").and_then(|()| visitor.visit_bool(true)),
            Some(b'f') => self
                .0
                .word("false")
                .and_then(|()| visitor.visit_bool(false)),
            Some(b'n') => self.0.word("null").and_then(|()| visitor.visit_unit()),
            Some(b'[') => self.entries(|items| visitor.visit_seq(items)),
            Some(b'{') => self.entries(|members| visitor.visit_map(members)),
            Some(MARKER) => visitor.visit_bytes(&self.0.marker()?.to_le_bytes()),
            _ => Err(self.0.expected("a value")),
        }
    }

    integers!(deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64);
    integers!(deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64);
    wide_integers!(deserialize_i128 visit_i128 deserialize_u128 visit_u128);

    forward_to_deserialize_any! {
        bool f32 f64 char bytes byte_buf unit unit_struct tuple tuple_struct identifier
    }

    #[inline]
    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.peek() {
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
        match self.0.peek() {
            Some(b'n') => self.0.word("null").and_then(|()| visitor.visit_none()),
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
            MARKER_OR_TEXT if self.0.peek() == Some(MARKER) => {
                visitor.visit_bytes(&self.0.marker()?.to_le_bytes())
            }
            MARKER_OR_TEXT | RAW_TEXT => visitor.visit_borrowed_str(self.0.value()?),
            RAW_VALUE => {
                let entry = (RAW_VALUE, self.0.value()?);
                visitor.visit_map(MapDeserializer::new(std::iter::once(entry)))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.peek() {
            Some(b'[') => self.entries(|items| visitor.visit_seq(items)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0.peek() {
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
        match self.0.peek() {
            Some(b'"') => visitor.visit_enum(Name(self.0.string()?).into_enum()),
            Some(b'{') => self.entries(|members| visitor.visit_enum(members)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.0.skip()?;
        visitor.visit_unit()
    }
}

struct Entries<'a, 'de> {
    decoder: &'a mut Decoder<'de>,
    first: bool,
    ended: bool,
}

impl<'de> Entries<'_, 'de> {
    fn expect_end(&mut self, is_array: bool) -> Result<()> {
        let scanner = &mut self.decoder.0;
        let more = if is_array {
            scanner.next_item(&mut self.first)?
        } else {
            scanner.next_member(&mut self.first)?.is_some()
        };
        if more {
            Err(DecodeError::new("more entries than the type holds"))
        } else {
            Ok(())
        }
    }

    /// Not generic and not inlined, so that each struct's decoder stays small.
    #[inline(never)]
    fn next_name(&mut self) -> Result<Option<Cow<'de, str>>> {
        if self.ended {
            return Ok(None);
        }
        let name = self.decoder.0.next_member(&mut self.first)?;
        self.ended = name.is_none();
        Ok(name)
    }

    #[inline]
    fn located<T>(&mut self, read: impl FnOnce(&mut Decoder<'de>) -> Result<T>) -> Result<T> {
        let start = self.decoder.0.position();
        read(self.decoder).map_err(|error| error.at(start))
    }
}

impl<'de> SeqAccess<'de> for Entries<'_, 'de> {
    type Error = DecodeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.ended = self.ended || !self.decoder.0.next_item(&mut self.first)?;
        if self.ended {
            return Ok(None);
        }
        self.located(|decoder| seed.deserialize(decoder)).map(Some)
    }
}

impl<'de> MapAccess<'de> for Entries<'_, 'de> {
    type Error = DecodeError;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        match self.next_name()? {
            Some(name) => seed.deserialize(Name(name)).map(Some),
            None => Ok(None),
        }
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        self.located(|decoder| seed.deserialize(decoder))
    }
}

impl<'de> EnumAccess<'de> for &mut Entries<'_, 'de> {
    type Error = DecodeError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self)> {
        match self.next_key_seed(seed)? {
            Some(variant) => Ok((variant, self)),
            None => Err(DecodeError::new("expected an object that names a variant")),
        }
    }
}

impl<'de> VariantAccess<'de> for &mut Entries<'_, 'de> {
    type Error = DecodeError;

    fn unit_variant(self) -> Result<()> {
        self.next_value()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.next_value_seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _length: usize, visitor: V) -> Result<V::Value> {
        self.located(|decoder| decoder.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.located(|decoder| decoder.deserialize_map(visitor))
    }
}

/// A member's name, which may stand for a number, a boolean or a unit variant in a map's key.
struct Name<'de>(Cow<'de, str>);

impl<'de> Name<'de> {
    fn into_enum(self) -> serde::de::value::CowStrDeserializer<'de, DecodeError> {
        serde::de::IntoDeserializer::into_deserializer(self.0)
    }
}

macro_rules! parsed_names {
    ($($method:ident $visit:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.0.parse() {
                Ok(value) => visitor.$visit(value),
                Err(_) => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Name<'de> {
    type Error = DecodeError;

    #[inline]
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.0 {
            Cow::Borrowed(name) => BorrowedStrDeserializer::new(name).deserialize_any(visitor),
            Cow::Owned(name) => visitor.visit_string(name),
        }
    }

    parsed_names! {
        deserialize_bool visit_bool deserialize_f32 visit_f64 deserialize_f64 visit_f64
        deserialize_i8 visit_i64 deserialize_i16 visit_i64 deserialize_i32 visit_i64
        deserialize_i64 visit_i64 deserialize_i128 visit_i128
        deserialize_u8 visit_u64 deserialize_u16 visit_u64 deserialize_u32 visit_u64
        deserialize_u64 visit_u64 deserialize_u128 visit_u128
    }

    forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(self.into_enum())
    }
}
