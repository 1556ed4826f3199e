//! Looks inside JSON text without building a tree. Faulty text ends an iteration early.

use std::borrow::Cow;

use super::scan::leading_number;
use super::{MARKER, Scanner};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JsonKind {
    Null,
    Bool,
    Number,
    String,
    Array,
    Object,
    Marker,
}

/// The kind of the value that `text` starts with.
#[inline]
pub fn kind(text: &str) -> JsonKind {
    match text.trim_ascii_start().as_bytes().first() {
        Some(b'{') => JsonKind::Object,
        Some(b'[') => JsonKind::Array,
        Some(b'"') => JsonKind::String,
        Some(b't' | b'f') => JsonKind::Bool,
        Some(b'-' | b'0'..=b'9') => JsonKind::Number,
        Some(&MARKER) => JsonKind::Marker,
        _ => JsonKind::Null,
    }
}

#[inline]
fn opened(text: &str, bracket: u8) -> Option<Scanner<'_>> {
    let mut scanner = Scanner::stored(text);
    (scanner.peek() == Some(bracket) && scanner.open().is_ok()).then_some(scanner)
}

/// The names and values of the object that `text` starts with.
pub fn members(text: &str) -> impl Iterator<Item = (Cow<'_, str>, &str)> {
    let mut scanner = opened(text, b'{');
    let mut first = true;
    std::iter::from_fn(move || {
        let scanner = scanner.as_mut()?;
        let name = scanner.next_member(&mut first).ok()??;
        Some((name, scanner.value().ok()?))
    })
    .fuse()
}

/// The items of the array that `text` starts with.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    let mut scanner = opened(text, b'[');
    let mut first = true;
    std::iter::from_fn(move || {
        let scanner = scanner.as_mut()?;
        let has_item = scanner.next_item(&mut first).ok()?;
        has_item.then(|| scanner.value().ok())?
    })
    .fuse()
}

/// One member's value. Dots in `path` lead into nested objects, unless a member has that very name.
pub fn field<'a>(text: &'a str, path: &str) -> Option<&'a str> {
    members(text).find_map(|(name, value)| match path.strip_prefix(&*name)? {
        "" => Some(value),
        rest => field(value, rest.strip_prefix('.')?),
    })
}

/// A string, number or boolean as plain text.
#[inline]
pub fn scalar_text(value: &str) -> Option<Cow<'_, str>> {
    match kind(value) {
        JsonKind::String => {
            let mut scanner = Scanner::stored(value);
            scanner.peek();
            scanner.string().ok()
        }
        JsonKind::Number => {
            // `5.0` names the same record as `5`.
            let whole = value.trim_end_matches('0').strip_suffix('.');
            Some(Cow::Borrowed(whole.unwrap_or(value)))
        }
        JsonKind::Bool => Some(Cow::Borrowed(value)),
        _ => None,
    }
}

#[inline]
pub fn has_marker(text: &str) -> bool {
    memchr::memchr(MARKER, text.as_bytes()).is_some()
}

/// The number of the marker that `text` starts with.
#[inline]
pub fn as_marker(text: &str) -> Option<u32> {
    match text.as_bytes().trim_ascii_start() {
        [MARKER, digits @ ..] => Some(leading_number(digits).0),
        _ => None,
    }
}

/// The number of every marker in `text`, at any depth.
pub fn markers(text: &str) -> impl Iterator<Item = u32> {
    memchr::memchr_iter(MARKER, text.as_bytes()).filter_map(|at| as_marker(&text[at..]))
}
