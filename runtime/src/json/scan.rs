//! A validating cursor over JSON text.

use std::borrow::Cow;

use super::{DecodeError, MARKER};

/// How deep arrays and objects may nest in a response, unless the client sets another limit.
pub(crate) const DEFAULT_NESTING: usize = 128;

/// Stored text has passed a limit already; this one only protects the stack.
const STORED_NESTING: usize = 1024;

type Result<T> = std::result::Result<T, DecodeError>;

#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    position: usize,
    levels_left: usize,
    allows_markers: bool,
    /// Counts runs of white space, so that a caller can tell whether a span needs compacting.
    pub(crate) spaces: usize,
}

impl<'a> Scanner<'a> {
    /// For text that came from outside.
    pub(crate) fn foreign(text: &'a str, nesting: usize) -> Self {
        Self {
            levels_left: nesting.min(STORED_NESTING / 2),
            allows_markers: false,
            ..Self::stored(text)
        }
    }

    /// For text that the store wrote.
    pub(crate) fn stored(text: &'a str) -> Self {
        Self {
            text,
            position: 0,
            levels_left: STORED_NESTING,
            allows_markers: true,
            spaces: 0,
        }
    }

    /// A cursor over other text, with the limits that hold at this point.
    pub(crate) fn over<'b>(&self, text: &'b str) -> Scanner<'b> {
        Scanner {
            levels_left: self.levels_left,
            allows_markers: self.allows_markers,
            ..Scanner::stored(text)
        }
    }

    #[inline]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub(crate) fn since(&self, start: usize) -> &'a str {
        &self.text[start..self.position]
    }

    /// The text from the next value on.
    #[inline]
    pub(crate) fn rest(&mut self) -> &'a str {
        self.peek();
        &self.text[self.position..]
    }

    /// Skips white space, and gives the next byte.
    #[inline]
    pub(crate) fn peek(&mut self) -> Option<u8> {
        match self.byte() {
            Some(byte) if byte > b' ' || byte == MARKER => Some(byte),
            _ => self.skip_space(),
        }
    }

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
    pub(crate) fn bump(&mut self) {
        self.position += 1;
    }

    #[cold]
    pub(crate) fn expected(&self, what: &str) -> DecodeError {
        let found = match self
            .text
            .get(self.position..)
            .and_then(|rest| rest.chars().next())
        {
            Some(found) => format!("found {found:?} at byte {}", self.position),
            None => "but the text ends".to_owned(),
        };
        DecodeError::new(format_args!("not valid JSON: expected {what}, {found}")).at(self.position)
    }

    /// Checks that nothing but white space is left.
    pub(crate) fn finish(&mut self) -> Result<()> {
        match self.peek() {
            None => Ok(()),
            Some(_) => Err(self.expected("the end of the text")),
        }
    }

    /// Steps over the `[` or `{` that `peek` gave.
    #[inline]
    pub(crate) fn open(&mut self) -> Result<()> {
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
    #[inline]
    fn next_entry(&mut self, first: &mut bool, close: u8) -> Result<bool> {
        let next = self.peek();
        if next == Some(close) {
            self.levels_left += 1;
            self.position += 1;
            return Ok(false);
        }
        if !std::mem::take(first) {
            if next != Some(b',') {
                return Err(self.expected(if close == b']' {
                    "`,` or `]`"
                } else {
                    "`,` or `}`"
                }));
            }
            self.position += 1;
        }
        Ok(true)
    }

    #[inline]
    pub(crate) fn next_item(&mut self, first: &mut bool) -> Result<bool> {
        self.next_entry(first, b']')
    }

    /// Gives the next member's name, and stops before its value.
    #[inline]
    pub(crate) fn next_member(&mut self, first: &mut bool) -> Result<Option<Cow<'a, str>>> {
        if !self.next_entry(first, b'}')? {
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
    #[inline]
    pub(crate) fn string(&mut self) -> Result<Cow<'a, str>> {
        let start = self.position + 1;
        let escaped = self.skip_string()?;
        let content = &self.text[start..self.position - 1];
        Ok(if escaped {
            Cow::Owned(unescape(content))
        } else {
            Cow::Borrowed(content)
        })
    }

    /// Tells whether the string has escapes.
    #[inline]
    fn skip_string(&mut self) -> Result<bool> {
        self.position = plain_run_end(self.text.as_bytes(), self.position + 1);
        if self.byte() == Some(b'"') {
            self.position += 1;
            return Ok(false);
        }
        self.skip_escaped_string().map(|()| true)
    }

    fn skip_escaped_string(&mut self) -> Result<()> {
        let bytes = self.text.as_bytes();
        loop {
            self.position += match bytes[self.position..] {
                [b'"', ..] => break,
                [
                    b'\\',
                    b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't',
                    ..,
                ] => 2,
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
    pub(crate) fn number(&mut self) -> Result<(&'a str, bool)> {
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

    #[inline]
    fn digits(&mut self) -> Result<()> {
        let start = self.position;
        while let Some(b'0'..=b'9') = self.byte() {
            self.position += 1;
        }
        if self.position > start {
            Ok(())
        } else {
            Err(self.expected("a digit"))
        }
    }

    #[inline]
    pub(crate) fn word(&mut self, word: &'static str) -> Result<()> {
        if !self.text.as_bytes()[self.position..].starts_with(word.as_bytes()) {
            return Err(self.expected("a value"));
        }
        self.position += word.len();
        Ok(())
    }

    /// Reads the marker that `peek` gave.
    #[inline]
    pub(crate) fn marker(&mut self) -> Result<u32> {
        if !self.allows_markers {
            return Err(self.expected("a value"));
        }
        self.position += 1;
        let mut number = 0_u32;
        while let Some(digit @ b'0'..=b'9') = self.byte() {
            number = number
                .saturating_mul(10)
                .saturating_add(u32::from(digit - b'0'));
            self.position += 1;
        }
        Ok(number)
    }

    /// Steps over the next value, and gives its text.
    #[inline]
    pub(crate) fn value(&mut self) -> Result<&'a str> {
        self.peek();
        let start = self.position;
        self.skip()?;
        Ok(self.since(start))
    }

    #[inline]
    pub(crate) fn skip(&mut self) -> Result<()> {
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

    fn skip_array(&mut self) -> Result<()> {
        self.open()?;
        let mut first = true;
        while self.next_item(&mut first)? {
            self.skip()?;
        }
        Ok(())
    }

    fn skip_object(&mut self) -> Result<()> {
        self.open()?;
        let mut first = true;
        while self.next_entry(&mut first, b'}')? {
            self.expect(b'"', "a field name")?;
            self.skip_string()?;
            self.expect(b':', "`:`")?;
            self.position += 1;
            self.skip()?;
        }
        Ok(())
    }
}

/// Finds the next quote, backslash or control character, eight bytes at a time.
#[inline]
fn plain_run_end(bytes: &[u8], mut position: usize) -> usize {
    const ONES: u64 = u64::MAX / 255;
    while let Some(chunk) = bytes.get(position..).and_then(<[u8]>::first_chunk::<8>) {
        let word = u64::from_le_bytes(*chunk);
        // Flipping bit 1 turns a quote into a space, so that one test finds it and the controls.
        let flipped = word ^ (ONES * 2);
        let backslashes = word ^ (ONES * u64::from(b'\\'));
        let found = ((flipped.wrapping_sub(ONES * 0x21) | backslashes.wrapping_sub(ONES)) & !word)
            & (ONES * 0x80);
        if found != 0 {
            return position + found.trailing_zeros() as usize / 8;
        }
        position += 8;
    }
    while bytes
        .get(position)
        .is_some_and(|&byte| byte >= b' ' && byte != b'"' && byte != b'\\')
    {
        position += 1;
    }
    position
}

/// Undoes the escapes of a string that was already validated.
fn unescape(content: &str) -> String {
    let mut text = String::with_capacity(content.len());
    let mut rest = content;
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        rest = &rest[plain.len()..];
        if escape.starts_with('u') {
            let units = std::iter::from_fn(|| {
                let unit = u16::from_str_radix(rest.strip_prefix("\\u")?.get(..4)?, 16).ok()?;
                rest = &rest[6..];
                Some(unit)
            });
            // Servers cut text in the middle of a pair; that should not cost the response.
            text.extend(char::decode_utf16(units).map(|unit| unit.unwrap_or('\u{fffd}')));
        } else {
            text.push(match escape.as_bytes()[0] {
                b'b' => '\u{8}',
                b'f' => '\u{c}',
                b'n' => '\n',
                b'r' => '\r',
                b't' => '\t',
                other => char::from(other),
            });
            rest = &escape[1..];
        }
    }
    text.push_str(rest);
    text
}
