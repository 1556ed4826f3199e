//! Carries the digits of numbers through serde, whose data model has only integers and floats.
//!
//! Our own decoder gives them to a visitor that asks, and serde_json gives a value's raw text.
//! Serde's buffer for `flatten` and for enums without an outer tag keeps only the float, so there
//! the digits are looked up by that float.

use std::any::type_name;
use std::cell::RefCell;
use std::collections::HashMap;

use serde::de::{Deserializer, Error, Visitor};

use super::decode::visit_exactly;
use super::{DecodeError, Scanner, capture};

/// The newtype name by which our own decoder is asked for a number's digits. It gives them as
/// borrowed bytes, unless an integer or a float would be written just so.
pub(super) const DIGITS: &str = "$normkit::json::Digits";

/// Who reads or writes a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Own,
    SerdeJson,
    Other,
}

impl Format {
    /// Tells by the error type, which adapters and serde's buffer pass on. It need not be
    /// `'static`, so it has no `TypeId`. An optimized build compares the names while it compiles.
    #[inline]
    pub fn of<E>() -> Self {
        if type_name::<E>() == type_name::<DecodeError>() {
            Self::Own
        } else if type_name::<E>() == type_name::<serde_json::Error>() {
            Self::SerdeJson
        } else {
            Self::Other
        }
    }
}

/// `deserialize_any` for a visitor that takes digits as [`DIGITS`] describes.
#[inline]
pub fn deserialize_exactly<'de, D: Deserializer<'de>, T>(
    from: D,
    visitor: impl for<'any> Visitor<'any, Value = T>,
) -> Result<T, D::Error> {
    match Format::of::<D::Error>() {
        Format::Own => from.deserialize_newtype_struct(DIGITS, visitor),
        Format::SerdeJson => visit_exactly(&capture(from)?, visitor).map_err(D::Error::custom),
        Format::Other => from.deserialize_any(visitor),
    }
}

/// Whether `value`, which was parsed from `text`, is written as that text again.
#[inline]
pub(super) fn is_spelling_of(text: &str, value: f64) -> bool {
    // A float keeps 15 digits, and gets an exponent only when it is very small or very large.
    let is_surely = text.len() <= 16
        && value.abs() >= 1e-4
        && !text.bytes().any(|byte| matches!(byte, b'e' | b'E'))
        && (!text.ends_with('0') || text.ends_with(".0"));
    is_surely || is_written_as(text, value)
}

#[inline(never)]
fn is_written_as(text: &str, value: f64) -> bool {
    let mut buffer = [0; 32];
    let mut unused = &mut buffer[..];
    let is_written = serde_json::to_writer(&mut unused, &value).is_ok();
    let unused = unused.len();
    is_written && buffer[..buffer.len() - unused] == *text.as_bytes()
}

/// For the bits of each float in a value, its text; `None` if several texts give that float.
type Spellings = HashMap<u64, Option<Box<str>>>;

thread_local! {
    /// One for each decoder at work that has given out a float in the place of other digits.
    static NOTED: RefCell<Vec<Spellings>> = const { RefCell::new(Vec::new()) };
}

/// Offers the digits of a value's numbers to [`digits_behind`] for as long as it lives.
pub(super) struct Note(());

impl Note {
    /// Notes the numbers of the value that `text` starts with.
    #[cold]
    pub(super) fn of(text: &str) -> Self {
        let mut spellings = Spellings::new();
        let mut scanner = Scanner::stored(Scanner::stored(text).value().unwrap_or_default());
        while let Some(byte) = scanner.peek() {
            if !matches!(byte, b'"' | b'-' | b'0'..=b'9' | super::MARKER) {
                scanner.bump();
                continue;
            }
            let Ok(token) = scanner.value() else { break };
            let is_integer = token.parse::<i64>().is_ok() || token.parse::<u64>().is_ok();
            if let Some(value) = token.parse::<f64>().ok().filter(|_| !is_integer) {
                let known = spellings
                    .entry(value.to_bits())
                    .or_insert_with(|| Some(token.into()));
                known.take_if(|known| **known != *token);
            }
        }
        NOTED.with_borrow_mut(|noted| noted.push(spellings));
        Self(())
    }
}

impl Drop for Note {
    fn drop(&mut self) {
        NOTED.with_borrow_mut(Vec::pop);
    }
}

/// The digits that a deserializer with the error `E` gave as `value`, if they are known and are
/// not the float's own.
#[inline]
pub fn digits_behind<E>(value: f64) -> Option<Box<str>> {
    if Format::of::<E>() != Format::Own {
        return None;
    }
    NOTED.with_borrow(|noted| {
        let text = noted.last()?.get(&value.to_bits())?.as_ref()?;
        (!is_spelling_of(text, value)).then(|| text.clone())
    })
}
