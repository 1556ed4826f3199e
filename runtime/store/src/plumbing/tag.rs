//! Writes a union's member, adding the tag if the member does not write it.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use serde::ser::{Error, Impossible, SerializeMap, SerializeStruct};
use serde::{Serialize, Serializer};

use super::choice::Constant;
use crate::json;

/// Writes `member`. If it is an object without the field `tag`, that comes first, set to `value`.
pub fn serialize_tagged<T: Serialize, S: Serializer>(
    member: &T,
    tag: &'static str,
    value: &'static str,
    to: S,
) -> Result<S::Ok, S::Error> {
    #[derive(Serialize)]
    struct Tagged<'a, T> {
        #[serde(flatten)]
        tag: BTreeMap<&'static str, Constant>,
        #[serde(flatten)]
        member: &'a T,
    }

    if member.serialize(Search(tag)).is_err() {
        return member.serialize(to);
    }
    let tag = BTreeMap::from([(tag, Constant(value))]);
    Tagged { tag, member }.serialize(to)
}

/// Succeeds for an object that lacks a field. It looks at no value, so nested unions stay linear.
struct Search(&'static str);

#[derive(Debug)]
struct NeedsNoTag;

impl Display for NeedsNoTag {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the value needs no tag")
    }
}

impl std::error::Error for NeedsNoTag {}

impl Error for NeedsNoTag {
    fn custom<T: Display>(_: T) -> Self {
        Self
    }
}

type Outcome<T = ()> = Result<T, NeedsNoTag>;
type Never = Impossible<(), NeedsNoTag>;

macro_rules! no_objects {
    ($($output:ty: $($method:ident($($argument:ty),*))*;)*) => {$($(
        fn $method(self, $(_: $argument),*) -> Outcome<$output> {
            Err(NeedsNoTag)
        }
    )*)*};
}

impl Serializer for Search {
    type Ok = ();
    type Error = NeedsNoTag;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Never;

    no_objects! {
        (): serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
            serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
            serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
            serialize_f32(f32) serialize_f64(f64) serialize_none() serialize_unit()
            serialize_unit_struct(&'static str)
            serialize_unit_variant(&'static str, u32, &'static str);
        Never: serialize_seq(Option<usize>) serialize_tuple(usize)
            serialize_tuple_struct(&'static str, usize)
            serialize_tuple_variant(&'static str, u32, &'static str, usize)
            serialize_struct_variant(&'static str, u32, &'static str, usize);
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        _: &'static str,
        _: &T,
    ) -> Outcome {
        Err(NeedsNoTag)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Self> {
        Ok(self)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        // Such a name marks a value that only passes for a struct, as serde_json's raw text does.
        if name.starts_with('$') {
            Err(NeedsNoTag)
        } else {
            Ok(self)
        }
    }
}

impl Search {
    /// A tag such as `meta.kind` lies inside the field `meta`.
    fn pass(&self, name: &str) -> Outcome {
        match self.0.strip_prefix(name) {
            Some(rest) if rest.is_empty() || rest.starts_with('.') => Err(NeedsNoTag),
            _ => Ok(()),
        }
    }
}

impl SerializeStruct for Search {
    type Ok = ();
    type Error = NeedsNoTag;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, _: &T) -> Outcome {
        self.pass(name)
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}

impl SerializeMap for Search {
    type Ok = ();
    type Error = NeedsNoTag;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, name: &T) -> Outcome {
        let name = json::to_text(name).map_err(|_| NeedsNoTag)?;
        self.pass(&json::scalar_text(&name).ok_or(NeedsNoTag)?)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, _: &T) -> Outcome {
        Ok(())
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}
