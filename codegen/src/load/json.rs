//! Reads JSON into a tree with origins.
//!
//! `serde_json` gives neither offsets nor the text of numbers, and refuses what published specs
//! have: comments, trailing commas, raw line breaks in strings and halves of surrogate pairs.

use std::sync::Arc;

use super::builder::Builder;
use crate::diagnostic::Error;
use crate::tree::{Node, Object, Origin, Step, Value};

pub(super) fn parse(builder: &mut Builder<'_>) -> Result<Node, Error> {
    let source = builder.source;
    let mut reader = Reader {
        builder,
        text: &source.text,
        at: 0,
    };
    reader.peek();
    let root = reader.node(Step::Root, reader.at, 0)?;
    match reader.peek() {
        None => Ok(root),
        Some(_) => Err(reader.unexpected("the end of the file", "")),
    }
}

struct Reader<'a, 'b> {
    builder: &'a mut Builder<'b>,
    text: &'b str,
    at: usize,
}

impl Reader<'_, '_> {
    /// Moves to the next token and gives its first byte.
    fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        loop {
            let end = match *bytes.get(self.at)? {
                b' ' | b'\n' | b'\r' | b'\t' => {
                    self.at += 1;
                    continue;
                }
                b'/' if bytes.get(self.at + 1) == Some(&b'/') => "\n",
                b'/' if bytes.get(self.at + 1) == Some(&b'*') => "*/",
                // No-break spaces come with text that was copied from a web page.
                0xC2 if bytes.get(self.at + 1) == Some(&0xA0) => "",
                byte => return Some(byte),
            };
            self.at += 2;
            self.at = self.text[self.at..]
                .find(end)
                .map_or(bytes.len(), |n| self.at + n + end.len());
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn unexpected(&self, expected: &str, inside: &str) -> Error {
        match self.text[self.at..].chars().next() {
            None => self.builder.cut_short(inside),
            Some(found) => self
                .builder
                .error(
                    self.at,
                    format!("invalid JSON: expected {expected}, found `{found}`"),
                )
                .help("look for a missing comma, quote or bracket here or just before"),
        }
    }

    fn node(&mut self, step: Step, offset: usize, depth: usize) -> Result<Node, Error> {
        let origin = self.builder.place(step, offset, depth)?;
        let value = match self.peek() {
            Some(b'{') => self.object(origin, depth)?,
            Some(b'[') => self.array(origin, depth)?,
            Some(b'"') => Value::String(self.string()?),
            _ => self.word()?,
        };
        Ok(Node { value, origin })
    }

    fn object(&mut self, origin: Origin, depth: usize) -> Result<Value, Error> {
        self.at += 1;
        let mut object = Object::default();
        while !self.eat(b'}') {
            if self.peek() != Some(b'"') {
                return Err(self.unexpected("a key in double quotes", "an object"));
            }
            let offset = self.at;
            let key = self.string()?;
            if !self.eat(b':') {
                return Err(self.unexpected("`:`", "an object"));
            }
            let node = self.node(Step::Key(origin, Arc::clone(&key)), offset, depth + 1)?;
            self.builder.insert(&mut object, key, node);
            if !self.eat(b',') && self.peek() != Some(b'}') {
                return Err(self.unexpected("`,` or `}`", "an object"));
            }
        }
        Ok(object.into())
    }

    fn array(&mut self, origin: Origin, depth: usize) -> Result<Value, Error> {
        self.at += 1;
        let mut items = Vec::new();
        while !self.eat(b']') {
            items.push(self.node(Step::Index(origin, items.len() as u32), self.at, depth + 1)?);
            if !self.eat(b',') && self.peek() != Some(b']') {
                return Err(self.unexpected("`,` or `]`", "a list"));
            }
        }
        Ok(items.into())
    }

    fn word(&mut self) -> Result<Value, Error> {
        let rest = &self.text[self.at..];
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-.".contains(byte);
        let word = &rest[..rest.bytes().take_while(in_word).count()];
        let value = match word {
            "null" => Value::Null,
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            // This takes `Infinity` and `NaN` too, which Python writes.
            _ if word.parse::<f64>().is_ok() => Value::Number(word.into()),
            _ if word.len() == rest.trim_end().len() => {
                return Err(self.builder.cut_short("a value"));
            }
            _ => return Err(self.unexpected("a value", "a value")),
        };
        self.at += word.len();
        Ok(value)
    }

    fn string(&mut self) -> Result<Arc<str>, Error> {
        self.at += 1;
        let mut unescaped = String::new();
        loop {
            let rest = &self.text[self.at..];
            let Some(end) = rest.bytes().position(|byte| byte == b'"' || byte == b'\\') else {
                return Err(self.builder.cut_short("a string"));
            };
            self.at += end + 1;
            let closed = rest.as_bytes()[end] == b'"';
            if closed && unescaped.is_empty() {
                return Ok(rest[..end].into());
            }
            unescaped.push_str(&rest[..end]);
            if closed {
                return Ok(unescaped.into());
            }
            unescaped.push(self.escape());
        }
    }

    /// Reads what follows a backslash. One that starts no escape, as in `\d`, stands for itself.
    fn escape(&mut self) -> char {
        if let Some(first) = self.code_unit(self.at) {
            self.at += 5;
            let second = self.text[self.at..]
                .starts_with('\\')
                .then(|| self.code_unit(self.at + 1));
            let units = std::iter::once(first).chain(second.flatten());
            let Some(Ok(c)) = char::decode_utf16(units).next() else {
                return char::REPLACEMENT_CHARACTER;
            };
            self.at += (c.len_utf16() - 1) * 6;
            return c;
        }
        let c = match self.text.as_bytes().get(self.at) {
            Some(&byte @ (b'"' | b'\\' | b'/' | b'\'')) => char::from(byte),
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            _ => return '\\',
        };
        self.at += 1;
        c
    }

    fn code_unit(&self, at: usize) -> Option<u16> {
        u16::from_str_radix(self.text.get(at..at + 5)?.strip_prefix('u')?, 16).ok()
    }
}
