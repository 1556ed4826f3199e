//! Writes a union's member, adding the tag if the member does not write it.

use std::collections::BTreeMap;
// Any error type without a payload will do, and serde implements its trait for this one.
use std::fmt::Error as NeedsNoTag;

use serde::ser::{Impossible, SerializeMap, SerializeStruct};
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

    if member.serialize(LacksField(tag)).is_err() {
        return member.serialize(to);
    }
    let tag = BTreeMap::from([(tag, Constant(value))]);
    Tagged { tag, member }.serialize(to)
}

/// A serializer that succeeds only for an object without this field. It skips the fields' values,
/// so that nested unions take linear time.
struct LacksField(&'static str);

type Outcome<T = ()> = Result<T, NeedsNoTag>;
type Never = Impossible<(), NeedsNoTag>;

macro_rules! non_objects {
    ($($output:ty: $($method:ident$(<$value:ident>)?($($argument:ty),*))*;)*) => {$($(
        fn $method$(<$value: Serialize + ?Sized>)?(self, $(_: $argument),*) -> Outcome<$output> {
            Err(NeedsNoTag)
        }
    )*)*};
}

impl Serializer for LacksField {
    type Ok = ();
    type Error = NeedsNoTag;
    type SerializeSeq = Never;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Never;

    non_objects! {
        (): serialize_bool(bool) serialize_char(char) serialize_str(&str) serialize_bytes(&[u8])
            serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
            serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
            serialize_f32(f32) serialize_f64(f64) serialize_none() serialize_unit()
            serialize_unit_struct(&'static str)
            serialize_unit_variant(&'static str, u32, &'static str)
            serialize_newtype_variant<T>(&'static str, u32, &'static str, &T);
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

    fn serialize_map(self, _: Option<usize>) -> Outcome<Self> {
        Ok(self)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        // A `$` name marks a private protocol, such as serde_json's `RawValue`, and no real struct.
        if name.starts_with('$') {
            Err(NeedsNoTag)
        } else {
            Ok(self)
        }
    }
}

impl LacksField {
    /// A tag such as `meta.kind` lies inside the field `meta`.
    fn check(&self, name: &str) -> Outcome {
        match self.0.strip_prefix(name) {
            Some(rest) if rest.is_empty() || rest.starts_with('.') => Err(NeedsNoTag),
            _ => Ok(()),
        }
    }
}

impl SerializeStruct for LacksField {
    type Ok = ();
    type Error = NeedsNoTag;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, _: &T) -> Outcome {
        self.check(name)
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}

impl SerializeMap for LacksField {
    type Ok = ();
    type Error = NeedsNoTag;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, name: &T) -> Outcome {
        let name = json::to_text(name).map_err(|_| NeedsNoTag)?;
        self.check(&json::scalar_text(&name).ok_or(NeedsNoTag)?)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, _: &T) -> Outcome {
        Ok(())
    }

    fn end(self) -> Outcome {
        Ok(())
    }
}
