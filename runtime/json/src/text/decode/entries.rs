//! The items of an array, or the members of an object, as serde asks for them.

use std::borrow::Cow;

use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::name::Name;
use super::{DecodeError, Decoder, Result};

pub(super) struct Entries<'a, 'de> {
    decoder: &'a mut Decoder<'de>,
    first: bool,
    ended: bool,
}

impl<'de> Decoder<'de> {
    /// Opens the array or object at the cursor, and checks that `visit` takes all its entries.
    #[inline]
    pub(super) fn entries<T>(
        &mut self,
        visit: impl FnOnce(&mut Entries<'_, 'de>) -> Result<T>,
    ) -> Result<T> {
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
}

impl<'de> Entries<'_, 'de> {
    fn expect_end(&mut self, is_array: bool) -> Result<()> {
        let has_more = if is_array {
            self.decoder.scanner.next_item(&mut self.first)?
        } else {
            self.next_name()?.is_some()
        };
        if has_more {
            return Err(DecodeError::new("more entries than the type holds"));
        }
        Ok(())
    }

    /// Not generic and not inlined, so that each struct's decoder stays small.
    #[inline(never)]
    fn next_name(&mut self) -> Result<Option<Cow<'de, str>>> {
        if self.ended {
            return Ok(None);
        }
        let name = self.decoder.scanner.next_member(&mut self.first)?;
        self.ended = name.is_none();
        Ok(name)
    }

    #[inline]
    fn located<T>(&mut self, read: impl FnOnce(&mut Decoder<'de>) -> Result<T>) -> Result<T> {
        let start = self.decoder.scanner.position();
        read(self.decoder).map_err(|error| error.at(start))
    }
}

impl<'de> SeqAccess<'de> for Entries<'_, 'de> {
    type Error = DecodeError;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.ended = self.ended || !self.decoder.scanner.next_item(&mut self.first)?;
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
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        self.located(|decoder| decoder.deserialize_map(visitor))
    }
}
