//! A validating cursor over JSON text.
//!
//! The fast path, for compact text without escapes, is inlined, and the slow paths are not. Debug
//! builds force no inlining, here or in the store, since their stack frames would grow too large.

use std::borrow::Cow;
use std::ops::Range;

use super::strings::{plain_run_end, unescape};
use super::{DecodeError, MARKER};

/// How deep arrays and objects may nest in outside text, unless the caller sets another limit.
pub const DEFAULT_NESTING: usize = 128;

/// Stored text has passed a limit already; this one only protects the stack.
const STORED_NESTING: usize = 1024;

type Result<T> = std::result::Result<T, DecodeError>;

#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    position: usize,
    levels_left: usize,
    allows_markers: bool,
    /// Set by a syntax error, since a `Deserialize` impl may swallow the error itself.
    has_failed: bool,
    /// Counts runs of white space, so that a caller can tell whether a span needs compacting.
    pub spaces: usize,
}

impl<'a> Scanner<'a> {
    /// For text that came from outside.
    pub fn foreign(text: &'a str, nesting: usize) -> Self {
        Self {
            levels_left: nesting.min(STORED_NESTING / 2),
            allows_markers: false,
            ..Self::stored(text)
        }
    }

    /// For text that the store wrote.
    pub fn stored(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            levels_left: STORED_NESTING,
            allows_markers: true,
            has_failed: false,
            spaces: 0,
        }
    }

    /// A cursor over other text, with this cursor's remaining depth and its rule on markers.
    pub fn over<'b>(&self, text: &'b str) -> Scanner<'b> {
        Scanner {
            levels_left: self.levels_left,
            allows_markers: self.allows_markers,
            ..Scanner::stored(text)
        }
    }

    #[inline]
    pub fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.position]
    }

    /// The text from the next value on.
    #[inline]
    pub fn rest(&mut self) -> &'a str {
        self.peek();
        &self.text[self.position..]
    }

    /// Skips white space, and gives the next byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        match self.byte() {
            Some(byte) if byte > b' ' || byte == MARKER => Some(byte),
            _ => self.skip_space(),
        }
    }

    #[inline(never)]
    fn skip_space(&mut self) -> Option<u8> {
        self.spaces += 1;
        while let Some(b' ' | b'\n' | b'\r' | b'\t') = self.byte() {
            self.position += 1;
        }
        self.byte()
    }

    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    #[inline]
    pub(super) fn bump(&mut self) {
        self.position += 1;
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> DecodeError {
        self.has_failed = true;
        let rest = self.text.get(self.position..).unwrap_or_default();
        let found = match rest.chars().next() {
            Some(found) => format!("found {found:?} at byte {}", self.position),
            None => "but the text ends".to_owned(),
        };
        DecodeError::new(format_args!("not valid JSON: expected {what}, {found}")).at(self.position)
    }

    /// Whether this cursor, a copy of `start`, has since stepped over valid and whole values only.
    pub(super) fn is_cleanly_past(&self, start: &Self) -> bool {
        !self.has_failed && self.levels_left == start.levels_left && self.position > start.position
    }

    /// Checks that the text is one value.
    pub fn check(mut self) -> Result<()> {
        self.skip().and_then(|()| self.finish())
    }

    /// Checks that nothing but white space is left.
    pub fn finish(&mut self) -> Result<()> {
        match self.peek() {
            None => Ok(()),
            Some(_) => Err(self.expected("the end of the text")),
        }
    }

    /// Steps over the `[` or `{` that `peek` gave.
    #[inline]
    pub fn open(&mut self) -> Result<()> {
        if self.levels_left == 0 {
            return Err(DecodeError::new(
                "arrays and objects nest deeper than the limit; see `ClientBuilder::max_nesting`",
            ));
        }
        self.levels_left -= 1;
        self.position += 1;
        Ok(())
    }

    /// Moves to the next entry of the open array or object, or past its end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_entry(&mut self, first: &mut bool, close: u8, expected: &str) -> Result<bool> {
        let next = self.peek();
        if next == Some(close) {
            self.levels_left += 1;
            self.position += 1;
            return Ok(false);
        }
        if !std::mem::take(first) {
            if next != Some(b',') {
                return Err(self.expected(expected));
            }
            self.position += 1;
        }
        Ok(true)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_item(&mut self, first: &mut bool) -> Result<bool> {
        self.next_entry(first, b']', "`,` or `]`")
    }

    /// Steps over the rest of the open array or object, which the caller knows to be valid and to
    /// end at `end`.
    pub fn close_at(&mut self, end: usize) {
        self.levels_left += 1;
        self.position = end;
    }

    /// Gives the next member's name, and stops before its value.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn next_member(&mut self, first: &mut bool) -> Result<Option<Cow<'a, str>>> {
        match self.plain_name(first) {
            Some(name) => Ok(Some(Cow::Borrowed(&self.text[name]))),
            None if self.byte() == Some(b'}') => {
                self.close_at(self.position + 1);
                Ok(None)
            }
            None => self.any_member(first),
        }
    }

    /// The fast path: steps over `,"name":` with no space or escape, and gives the name's range.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn plain_name(&mut self, first: &mut bool) -> Option<Range<usize>> {
        let bytes = self.text.as_bytes();
        let start = match (*first, bytes.get(self.position..)?) {
            (false, [b',', b'"', ..]) => self.position + 2,
            (true, [b'"', ..]) => self.position + 1,
            _ => return None,
        };
        let end = plain_run_end(bytes, start);
        if !matches!(bytes.get(end..)?, [b'"', b':', ..]) {
            return None;
        }
        (self.position, *first) = (end + 2, false);
        Some(start..end)
    }

    #[inline(never)]
    fn any_member(&mut self, first: &mut bool) -> Result<Option<Cow<'a, str>>> {
        if !self.next_entry(first, b'}', "`,` or `}`")? {
            return Ok(None);
        }
        self.expect(b'"', "a field name")?;
        let name = self.string()?;
        self.expect(b':', "`:`")?;
        self.position += 1;
        Ok(Some(name))
    }

    #[inline]
    fn expect(&mut self, byte: u8, what: &str) -> Result<()> {
        if self.peek() == Some(byte) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    /// Reads the string whose opening quote `peek` gave.
    pub fn string(&mut self) -> Result<Cow<'a, str>> {
        let start = self.position + 1;
        let escaped = self.skip_string()?;
        let content = &self.text[start..self.position - 1];
        Ok(if escaped {
            Cow::Owned(unescape(content))
        } else {
            Cow::Borrowed(content)
        })
    }

    /// Steps over a string, and tells whether it has escapes.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn skip_string(&mut self) -> Result<bool> {
        let end = plain_run_end(self.text.as_bytes(), self.position + 1);
        if self.text.as_bytes().get(end) == Some(&b'"') {
            self.position = end + 1;
            return Ok(false);
        }
        self.position = end;
        self.skip_escaped_string().map(|()| true)
    }

    #[inline(never)]
    fn skip_escaped_string(&mut self) -> Result<()> {
        let bytes = self.text.as_bytes();
        loop {
            self.position += match bytes[self.position..] {
                [b'"', ..] => break,
                [b'\\', escape, ..] if br#""\/bfnrt"#.contains(&escape) => 2,
                [b'\\', b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => {
                    6
                }
                _ => return Err(self.expected("a string's text or its closing quote")),
            };
            self.position = plain_run_end(bytes, self.position);
        }
        self.position += 1;
        Ok(())
    }

    /// Reads a number, and tells whether it is written as an integer.
    #[inline]
    pub fn number(&mut self) -> Result<(&'a str, bool)> {
        let start = self.position;
        if self.byte() == Some(b'-') {
            self.position += 1;
        }
        match self.byte() {
            Some(b'0') => self.position += 1,
            _ => self.digits()?,
        }
        let integer_end = self.position;
        if self.byte() == Some(b'.') {
            self.position += 1;
            self.digits()?;
        }
        if let Some(b'e' | b'E') = self.byte() {
            self.position += 1;
            if let Some(b'+' | b'-') = self.byte() {
                self.position += 1;
            }
            self.digits()?;
        }
        Ok((self.since(start), self.position == integer_end))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn digits(&mut self) -> Result<()> {
        let start = self.position;
        let rest = self.text.as_bytes().get(start..).unwrap_or_default();
        self.position += rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if self.position > start {
            Ok(())
        } else {
            Err(self.expected("a digit"))
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word(&mut self, word: &'static str) -> Result<()> {
        if !self.text.as_bytes()[self.position..].starts_with(word.as_bytes()) {
            return Err(self.expected("a value"));
        }
        self.position += word.len();
        Ok(())
    }

    /// Reads the marker that `peek` gave.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn marker(&mut self) -> Result<u32> {
        if !self.allows_markers {
            return Err(self.expected("a value"));
        }
        let (number, length) = leading_number(&self.text.as_bytes()[self.position + 1..]);
        self.position += 1 + length;
        Ok(number)
    }

    /// Steps over the next value, and gives its text.
    #[inline]
    pub fn value(&mut self) -> Result<&'a str> {
        self.peek();
        let start = self.position;
        self.skip()?;
        Ok(self.since(start))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip(&mut self) -> Result<()> {
        match self.byte() {
            Some(b'"') => self.skip_string().map(drop),
            _ => self.skip_any(),
        }
    }

    #[inline(never)]
    fn skip_any(&mut self) -> Result<()> {
        match self.peek() {
            Some(b'"') => self.skip_string().map(drop),
            Some(b'-' | b'0'..=b'9') => self.number().map(drop),
            Some(b't') => self.word("true"),
            Some(b'f') => self.word("false"),
            Some(b'n') => self.word("null"),
            Some(b'{') => self.skip_object(),
            Some(b'[') => self.skip_array(),
            Some(MARKER) => self.marker().map(drop),
            _ => Err(self.expected("a value")),
        }
    }

    #[inline(never)]
    fn skip_array(&mut self) -> Result<()> {
        self.open()?;
        let mut first = true;
        while self.next_item(&mut first)? {
            self.skip()?;
        }
        Ok(())
    }

    #[inline(never)]
    fn skip_object(&mut self) -> Result<()> {
        self.open()?;
        let mut first = true;
        while self.next_member(&mut first)?.is_some() {
            self.skip()?;
        }
        Ok(())
    }
}

/// The number that `bytes` starts with, and how many digits it has.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn leading_number(bytes: &[u8]) -> (u32, usize) {
    let (mut number, mut length) = (0_u64, 0);
    while let Some(digit @ 0..=9) = bytes.get(length).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(digit.into());
        length += 1;
    }
    (number.try_into().unwrap_or(u32::MAX), length)
}
