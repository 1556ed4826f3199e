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
/// borrowed bytes, unless the number survives a round trip through an integer or a float.
pub(super) const DIGITS: &str = "$normkit::json::Digits";

/// Which serializer or deserializer is at work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Own,
    SerdeJson,
    Other,
}

impl Format {
    /// Detects the format by its error type, which adapters and serde's buffer keep. `E` need not
    /// be `'static`, so names stand in for `TypeId`s. An optimized build folds the comparison.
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
pub(super) fn round_trips(text: &str, value: f64) -> bool {
    // A float keeps 15 digits, and gets an exponent only when it is very small or very large.
    let is_simple = text.len() <= 16
        && value.abs() >= 1e-4
        && !text.bytes().any(|byte| matches!(byte, b'e' | b'E'))
        && (!text.ends_with('0') || text.ends_with(".0"));
    is_simple || is_written_as(text, value)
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
    /// One entry for each running decoder that has lost digits by giving out a float.
    static SPELLINGS: RefCell<Vec<Spellings>> = const { RefCell::new(Vec::new()) };
}

/// Keeps the digits of a value's numbers available to [`original_digits`] until it is dropped.
pub(super) struct DigitsGuard(());

impl DigitsGuard {
    /// Records the numbers of the value that `text` starts with.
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
        SPELLINGS.with_borrow_mut(|stack| stack.push(spellings));
        Self(())
    }
}

impl Drop for DigitsGuard {
    fn drop(&mut self) {
        SPELLINGS.with_borrow_mut(Vec::pop);
    }
}

/// The text from which our own decoder (error type `E`) parsed `value`, if that text is known and
/// differs from how the float is written.
#[inline]
pub fn original_digits<E>(value: f64) -> Option<Box<str>> {
    if Format::of::<E>() != Format::Own {
        return None;
    }
    SPELLINGS.with_borrow(|stack| {
        let text = stack.last()?.get(&value.to_bits())?.as_ref()?;
        (!round_trips(text, value)).then(|| text.clone())
    })
}
