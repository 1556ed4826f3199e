//! Takes a value from any deserializer as JSON text, markers included.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::{
    DEFAULT_NESTING, Format, Scanner, compact, original_digits, push_marker, push_string, separate,
};

/// The newtype name by which our own deserializer is asked for a value's text.
pub(super) const RAW_TEXT: &str = "$normkit::json::RawText";

/// Like `RAW_TEXT`, but a marker is given as its number.
pub(super) const MARKER_OR_TEXT: &str = "$normkit::json::MarkerOrText";

/// The newtype name by which `serde_json::value::RawValue` asks for a value's text.
pub(super) const RAW_VALUE: &str = "$serde_json::private::RawValue";

pub enum Captured<'de> {
    /// A `usize` like the other variant's fields: a narrower write would stall the caller's load.
    Marker(usize),
    /// A deserializer other than ours may give a marker as text too.
    Text(Cow<'de, str>),
}

/// Like `capture`, and quicker where a marker is expected.
#[inline]
pub fn capture_marker<'de, D: Deserializer<'de>>(from: D) -> Result<Captured<'de>, D::Error> {
    from.deserialize_newtype_struct(MARKER_OR_TEXT, Capture)
}

/// The next value's JSON text. Our own deserializer and serde_json's lend it from their input. A
/// value from any other, such as serde's buffer for `flatten`, is written out again.
pub fn capture<'de, D: Deserializer<'de>>(from: D) -> Result<Cow<'de, str>, D::Error> {
    if Format::of::<D::Error>() == Format::SerdeJson {
        return from.deserialize_newtype_struct(RAW_VALUE, RawValueVisitor);
    }
    from.deserialize_newtype_struct(RAW_TEXT, Capture)
        .map(Captured::into_text)
}

impl<'de> Captured<'de> {
    #[inline]
    pub fn into_text(self) -> Cow<'de, str> {
        match self {
            Self::Text(text) => text,
            Self::Marker(number) => {
                let mut text = String::new();
                push_marker(&mut text, number as u32);
                Cow::Owned(text)
            }
        }
    }
}

struct Capture;

impl<'de> Visitor<'de> for Capture {
    type Value = Captured<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("any value")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Captured::Text(text.into()))
    }

    #[inline]
    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Self::Value, E> {
        marker_number(bytes).map(|number| Captured::Marker(number as usize))
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        transcode(|out| out.deserialize(from)).map(Captured::Text)
    }

    // What a flattened field, or the content of an internally tagged enum, offers.
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        transcode(|out| out.visit_map(map)).map(Captured::Text)
    }
}

/// Visits serde_json's answer to `RAW_VALUE`: a map from that name to the text. An adapter that
/// merely shares serde_json's error type gives the value itself, which is then written out again.
struct RawValueVisitor;

macro_rules! transcode_scalars {
    ($($method:ident($($value:ident: $scalar:ty)?))*) => {$(
        fn $method<E: Error>(self $(, $value: $scalar)?) -> Result<Self::Value, E> {
            transcode(|out| out.$method($($value)?))
        }
    )*};
}

fn transcode<'de, E>(
    write: impl FnOnce(Transcoder<'_>) -> Result<(), E>,
) -> Result<Cow<'de, str>, E> {
    let mut out = String::new();
    write(Transcoder(&mut out)).map(|()| out.into())
}

impl<'de> Visitor<'de> for RawValueVisitor {
    type Value = Cow<'de, str>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("any value")
    }

    transcode_scalars! {
        visit_bool(value: bool) visit_i64(value: i64) visit_u64(value: u64) visit_i128(value: i128)
        visit_u128(value: u128) visit_f64(value: f64) visit_str(value: &str) visit_unit() visit_none()
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        transcode(|out| out.deserialize(from))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        transcode(|out| out.visit_seq(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        #[derive(serde::Deserialize)]
        #[serde(transparent)]
        struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

        let Some(Text(name)) = members.next_key()? else {
            return Ok("{}".into());
        };
        if name != RAW_VALUE {
            return transcode(|out| {
                out.0.push('{');
                push_string(out.0, &name);
                out.0.push(':');
                members.next_value_seed(Transcoder(out.0))?;
                out.finish_map(members)
            });
        }
        // Serde_json puts no limit on the depth of raw text.
        let Text(text) = members.next_value()?;
        let mut scanner = Scanner::foreign(&text, DEFAULT_NESTING);
        scanner.skip().map_err(A::Error::custom)?;
        let has_spaces = scanner.spaces > 0;
        scanner.finish().map_err(A::Error::custom)?;
        Ok(if has_spaces {
            compact(&text).into()
        } else {
            text
        })
    }
}

/// JSON has no bytes, so our deserializer hands markers on as bytes.
#[inline]
fn marker_number<E: Error>(bytes: &[u8]) -> Result<u32, E> {
    let number = bytes.try_into().map(u32::from_le_bytes);
    number.map_err(|_| E::custom("JSON cannot hold raw bytes"))
}

/// Appends the visited value as JSON text.
struct Transcoder<'a>(&'a mut String);

impl Transcoder<'_> {
    fn push<E: Error>(self, value: impl Display) -> Result<(), E> {
        write!(self.0, "{value}").map_err(E::custom)
    }

    /// Writes the members that are left of an open object, and closes it.
    fn finish_map<'de, A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let mut name = String::new();
        while members.next_key_seed(Transcoder(&mut name))?.is_some() {
            separate(self.0);
            if name.starts_with('"') {
                self.0.push_str(&name);
            } else {
                push_string(self.0, &name);
            }
            self.0.push(':');
            members.next_value_seed(Transcoder(self.0))?;
            name.clear();
        }
        self.push('}')
    }
}

impl<'de> DeserializeSeed<'de> for Transcoder<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Transcoder<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value that JSON can hold")
    }

    crate::visit_scalars! {
        visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_i128(i128) visit_u128(u128)
        => |self, value| self.push(value)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        if let Some(digits) = original_digits::<E>(value) {
            self.push(digits)
        } else if value.is_finite() {
            self.push(serde_json::Value::from(value))
        } else {
            self.visit_unit()
        }
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        push_string(self.0, value);
        Ok(())
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<(), E> {
        marker_number(bytes).map(|number| push_marker(self.0, number))
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.push("null")
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.push("null")
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.0.push('[');
        loop {
            let end = self.0.len();
            separate(self.0);
            if items.next_element_seed(Transcoder(self.0))?.is_none() {
                self.0.truncate(end);
                return self.push(']');
            }
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<(), A::Error> {
        self.0.push('{');
        self.finish_map(members)
    }
}
