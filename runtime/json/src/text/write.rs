//! Builds JSON text.

use std::fmt::Write;

use serde::Serialize;

use super::scan::leading_number;
use super::strings::plain_run_end;
use super::{DecodeError, MARKER, Scanner};

pub fn to_text<T: Serialize + ?Sized>(value: &T) -> Result<String, DecodeError> {
    serde_json::to_string(value)
        .map_err(|error| DecodeError::new(format_args!("cannot be written as JSON: {error}")))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn push_marker(out: &mut String, number: u32) {
    out.push(char::from(MARKER));
    push_digits(out, number);
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn push_digits(out: &mut String, number: u32) {
    #[inline(never)]
    fn push_leading_digits(out: &mut String, number: u32) {
        push_digits(out, number);
    }
    if number >= 10_000 {
        push_leading_digits(out, number / 10_000);
    }
    for place in [1_000, 100, 10, 1] {
        if number >= place || place == 1 {
            out.push(char::from(b'0' + (number / place % 10) as u8));
        }
    }
}

pub fn push_string(out: &mut String, text: &str) {
    out.push('"');
    let mut rest = text;
    loop {
        let (plain, special) = rest.split_at(plain_run_end(rest.as_bytes(), 0));
        out.push_str(plain);
        let _ = match special.bytes().next() {
            None => return out.push('"'),
            Some(byte @ (b'"' | b'\\')) => write!(out, "\\{}", char::from(byte)),
            Some(byte) => write!(out, "\\u{byte:04x}"),
        };
        rest = &special[1..];
    }
}

/// Writes a comma, unless the array or object was only just opened.
#[inline]
pub fn separate(out: &mut String) {
    if !matches!(out.as_bytes().last(), Some(b'[' | b'{')) {
        out.push(',');
    }
}

/// The text of an array of these values.
pub fn array(items: impl IntoIterator<Item: AsRef<str>>) -> String {
    let mut text = String::from("[");
    for item in items {
        separate(&mut text);
        text.push_str(item.as_ref());
    }
    text + "]"
}

/// Copies `text`, letting `write` put something in the place of each marker.
pub fn replace_markers(text: &str, out: &mut String, mut write: impl FnMut(u32, &mut String)) {
    let mut rest = text;
    while let Some(at) = memchr::memchr(MARKER, rest.as_bytes()) {
        out.push_str(&rest[..at]);
        let (number, length) = leading_number(&rest.as_bytes()[at + 1..]);
        write(number, out);
        rest = &rest[at + 1 + length..];
    }
    out.push_str(rest);
}

/// Valid JSON without its white space.
pub fn compact(text: &str) -> String {
    let mut scanner = Scanner::stored(text);
    let mut out = String::with_capacity(text.len());
    while let Some(byte) = scanner.peek() {
        if byte == b'"' {
            let Ok(string) = scanner.value() else { break };
            out.push_str(string);
        } else {
            out.push(char::from(byte));
            scanner.bump();
        }
    }
    out
}

/// Collects members into the text of an object.
pub struct ObjectWriter(String);

impl ObjectWriter {
    #[expect(clippy::new_without_default, reason = "it opens an object")]
    pub fn new() -> Self {
        // Enough for a small record, which then needs no reallocation.
        let mut text = String::with_capacity(256);
        text.push('{');
        Self(text)
    }

    pub fn push(&mut self, name: &str, value: &str) {
        separate(&mut self.0);
        push_string(&mut self.0, name);
        self.0.push(':');
        self.0.push_str(value);
    }

    pub fn finish(mut self) -> String {
        self.0.push('}');
        self.0
    }

    pub fn of<N: AsRef<str>, V: AsRef<str>>(members: impl IntoIterator<Item = (N, V)>) -> String {
        let mut writer = Self::new();
        for (name, value) in members {
            writer.push(name.as_ref(), value.as_ref());
        }
        writer.finish()
    }
}
