//! Serde's traits for `#[derive(Object)]`, written once for all structs.
//!
//! Serde's own derives expand to several types and a branch that may fail for each field. Here a
//! struct only lists its fields, which takes the compiler a fraction of the time.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, Visitor};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A struct, as the properties of a JSON object.
pub trait Properties: Sized {
    /// The struct's name.
    const NAME: &'static str;
    /// The name of each field in JSON.
    const KEYS: &'static [&'static str];
    /// The positions of the fields that must be there.
    const REQUIRED: &'static [usize];

    /// Fills a slot for each key that `from` gives.
    fn __read<'de, A: MapAccess<'de>>(from: Reader<A>) -> Result<Self, A::Error>;

    /// Passes each field to `to`.
    fn __write(&self, to: &mut impl Sink);
}

/// The entries of an object, by the positions of their keys.
pub struct Reader<A> {
    map: A,
    finder: KeyFinder,
    required: &'static [usize],
}

impl<'de, A: MapAccess<'de>> Reader<A> {
    /// The position of the next listed key, which is marked in `seen`. At the end, it fails if a
    /// required key has not been seen.
    #[inline]
    pub fn next(&mut self, seen: &mut [bool]) -> Result<Option<usize>, A::Error> {
        let keys = self.finder.keys;
        while let Some(found) = self.map.next_key_seed(self.finder)? {
            let Some(position) = found else {
                self.skip()?;
                continue;
            };
            if std::mem::replace(&mut seen[position], true) {
                return Err(de::Error::duplicate_field(keys[position]));
            }
            self.finder.expected = position + 1;
            return Ok(Some(position));
        }
        let missing = self.required.iter().find(|&&position| !seen[position]);
        missing.map_or(Ok(None), |&at| Err(de::Error::missing_field(keys[at])))
    }

    /// Reads the value of a field that has a default.
    #[inline]
    pub fn value<T: Deserialize<'de>>(&mut self, slot: &mut T) -> Result<(), A::Error> {
        self.map.next_value().map(|value| *slot = value)
    }

    /// Reads the value of a required field.
    #[inline]
    pub fn some<T: Deserialize<'de>>(&mut self, slot: &mut Option<T>) -> Result<(), A::Error> {
        self.map.next_value().map(|value| *slot = Some(value))
    }

    /// Reads a value as [`null_as_empty`](crate::null_as_empty) does.
    #[inline]
    pub fn or_empty<T: Deserialize<'de> + Default>(
        &mut self,
        slot: &mut T,
    ) -> Result<(), A::Error> {
        let value = self.map.next_value::<Option<T>>();
        value.map(|value| *slot = value.unwrap_or_default())
    }

    /// Passes over a value.
    pub fn skip(&mut self) -> Result<(), A::Error> {
        self.map.next_value::<IgnoredAny>().map(drop)
    }
}

/// An empty slot.
#[inline]
pub fn slot<T: Default>() -> T {
    T::default()
}

/// The value in the slot of a required field.
#[inline]
pub fn filled<T>(slot: Option<T>) -> T {
    slot.expect("the reader fails unless every required key is seen")
}

/// Deserializes a key as its position among the struct's keys.
#[derive(Clone, Copy)]
struct KeyFinder {
    keys: &'static [&'static str],
    /// Where to start looking: keys mostly come in the order in which they are declared.
    expected: usize,
}

impl KeyFinder {
    fn position(&self, key: &[u8]) -> Option<usize> {
        let mut order = (self.expected..self.keys.len()).chain(0..self.expected);
        order.find(|&position| self.keys[position].as_bytes() == key)
    }
}

impl<'de> DeserializeSeed<'de> for KeyFinder {
    type Value = Option<usize>;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        from.deserialize_identifier(self)
    }
}

impl Visitor<'_> for KeyFinder {
    type Value = Option<usize>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("field identifier")
    }

    #[inline]
    fn visit_str<E>(self, key: &str) -> Result<Self::Value, E> {
        Ok(self.position(key.as_bytes()))
    }

    fn visit_bytes<E>(self, key: &[u8]) -> Result<Self::Value, E> {
        Ok(self.position(key))
    }
}

/// `Deserialize` for a struct. Unlike serde's derive, it takes no array in place of an object.
pub fn deserialize_object<'de, T: Properties, D: Deserializer<'de>>(
    from: D,
) -> Result<T, D::Error> {
    struct StructVisitor<T>(PhantomData<T>);

    impl<'de, T: Properties> Visitor<'de> for StructVisitor<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "struct {}", T::NAME)
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
            T::__read(Reader {
                map,
                finder: KeyFinder {
                    keys: T::KEYS,
                    expected: 0,
                },
                required: T::REQUIRED,
            })
        }
    }

    from.deserialize_struct(T::NAME, T::KEYS, StructVisitor(PhantomData))
}

/// Where a struct's fields go.
pub trait Sink {
    /// Takes a field.
    fn field<T: Serialize>(&mut self, key: &'static str, value: &T);

    /// Takes a field, unless it is to be left out.
    #[inline]
    fn unless<T: Serialize>(&mut self, key: &'static str, value: &T, is_skipped: fn(&T) -> bool) {
        if !is_skipped(value) {
            self.field(key, value);
        }
    }
}

struct Count(usize);

impl Sink for Count {
    #[inline]
    fn field<T: Serialize>(&mut self, _: &'static str, _: &T) {
        self.0 += 1;
    }
}

/// Keeps the first error, so that the struct's code need not check for one.
struct Writer<S: SerializeStruct>(Result<S, S::Error>);

impl<S: SerializeStruct> Sink for Writer<S> {
    fn field<T: Serialize>(&mut self, key: &'static str, value: &T) {
        if let Ok(fields) = &mut self.0
            && let Err(error) = fields.serialize_field(key, value)
        {
            self.0 = Err(error);
        }
    }
}

/// `Serialize` for a struct.
pub fn serialize_object<T: Properties, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
    let mut count = Count(0);
    value.__write(&mut count);
    let mut writer = Writer(to.serialize_struct(T::NAME, count.0));
    value.__write(&mut writer);
    writer.0?.end()
}
