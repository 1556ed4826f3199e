//! Takes a value from any deserializer as JSON text, markers included.

use std::borrow::Cow;
use std::fmt::{self, Display, Write};

use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::{push_marker, push_string, separate};

/// The newtype name by which our own deserializer is asked for a value's text.
pub(super) const RAW_TEXT: &str = "$normkit::json::RawText";

/// The same, but a marker is to be given as its number.
pub(super) const MARKER_OR_TEXT: &str = "$normkit::json::MarkerOrText";

pub(crate) enum Captured<'de> {
    Marker(u32),
    /// From another deserializer than ours, this may still be a marker's text.
    Text(Cow<'de, str>),
}

/// Like `capture`, and quicker where a marker is expected.
#[inline]
pub(crate) fn capture_marker<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Captured<'de>, D::Error> {
    from.deserialize_newtype_struct(MARKER_OR_TEXT, Capture)
}

/// Free with our own deserializer. Any other's value, such as one that serde buffered for
/// `flatten`, is written out again.
pub(crate) fn capture<'de, D: Deserializer<'de>>(from: D) -> Result<Cow<'de, str>, D::Error> {
    from.deserialize_newtype_struct(RAW_TEXT, Capture)
        .map(Captured::into_text)
}

impl<'de> Captured<'de> {
    #[inline]
    pub(crate) fn into_text(self) -> Cow<'de, str> {
        match self {
            Self::Text(text) => text,
            Self::Marker(number) => {
                let mut text = String::new();
                push_marker(&mut text, number);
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
        marker_number(bytes).map(Captured::Marker)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        let mut out = String::new();
        Rewrite(&mut out).deserialize(from)?;
        Ok(Captured::Text(out.into()))
    }

    // What a flattened field, or the content of an internally tagged enum, offers.
    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        let mut out = String::new();
        Rewrite(&mut out).visit_map(map)?;
        Ok(Captured::Text(out.into()))
    }
}

/// JSON has no bytes, so our deserializer hands markers on as bytes.
#[inline]
fn marker_number<E: Error>(bytes: &[u8]) -> Result<u32, E> {
    let number = bytes.try_into().map(u32::from_le_bytes);
    number.map_err(|_| E::custom("JSON cannot hold raw bytes"))
}

struct Rewrite<'a>(&'a mut String);

impl Rewrite<'_> {
    fn show<E: Error>(self, value: impl Display) -> Result<(), E> {
        write!(self.0, "{value}").map_err(E::custom)
    }
}

impl<'de> DeserializeSeed<'de> for Rewrite<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Rewrite<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value that JSON can hold")
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        self.show(value)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.show(value)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.show(value)
    }

    fn visit_i128<E: Error>(self, value: i128) -> Result<(), E> {
        self.show(value)
    }

    fn visit_u128<E: Error>(self, value: u128) -> Result<(), E> {
        self.show(value)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        if value.is_finite() {
            self.show(format_args!("{value:?}"))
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
        self.show("null")
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.show("null")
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
            if items.next_element_seed(Rewrite(self.0))?.is_none() {
                self.0.truncate(end);
                return self.show(']');
            }
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        self.0.push('{');
        let mut name = String::new();
        while members.next_key_seed(Rewrite(&mut name))?.is_some() {
            separate(self.0);
            if name.starts_with('"') {
                self.0.push_str(&name);
            } else {
                push_string(self.0, &name);
            }
            self.0.push(':');
            members.next_value_seed(Rewrite(self.0))?;
            name.clear();
        }
        self.show('}')
    }
}
