use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::json::{self, DecodeError, JsonKind, Scanner};

/// A primary key. It is text: `5` and `"5"` are one key.
///
/// A key of several fields joins them with colons.
#[derive(Clone)]
pub struct Key {
    /// The scope, if any, and then the record's own key.
    scoped: Arc<str>,
    own_start: u32,
    /// Kept so that the key is written back as it came.
    is_number: bool,
}

/// A record's own key, borrowed from its text where possible.
#[derive(Clone)]
pub(crate) struct KeyText<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) is_number: bool,
}

impl<'a> KeyText<'a> {
    /// The key that a JSON scalar stands for.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn of(value: &'a str) -> Option<Self> {
        let is_number = json::kind(value) == JsonKind::Number;
        json::scalar_text(value).map(|text| Self { text, is_number })
    }

    /// Steps over the next value, and gives the key that it stands for.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn read(scanner: &mut Scanner<'a>) -> Result<Option<Self>, DecodeError> {
        Ok(match scanner.peek() {
            Some(b'"') => Some(Self::plain(scanner.string()?)),
            _ => Self::of(scanner.value()?),
        })
    }

    #[inline]
    pub(crate) fn plain(text: impl Into<Cow<'a, str>>) -> Self {
        Self {
            text: text.into(),
            is_number: false,
        }
    }

    /// The key made of these parts, unless one is missing. A single part is the key as it is.
    #[inline]
    pub(super) fn join(mut parts: impl ExactSizeIterator<Item = Option<Self>>) -> Option<Self> {
        if parts.len() == 1 {
            return parts.next()?;
        }
        let mut joined = String::new();
        for part in parts {
            push_key_part(&mut joined, &part?.text);
        }
        joined.pop();
        Some(Self::plain(joined))
    }

    pub(crate) fn unscoped(self) -> Key {
        Key::new("", &self)
    }

    #[inline]
    pub(crate) fn scoped(&self, scope: &str) -> Cow<'_, str> {
        match scope {
            "" => Cow::Borrowed(&self.text),
            _ => Cow::Owned([scope, &self.text].concat()),
        }
    }
}

impl From<Key> for KeyText<'_> {
    fn from(key: Key) -> Self {
        Self {
            text: Cow::Owned(key.as_str().to_owned()),
            is_number: key.is_number,
        }
    }
}

/// Appends a part of a composite key and a colon, escaped so that no two keys collide.
pub(crate) fn push_key_part(key: &mut String, part: &str) {
    for character in part.chars() {
        if matches!(character, ':' | '\\') {
            key.push('\\');
        }
        key.push(character);
    }
    key.push(':');
}

/// The parts that `push_key_part` joined.
pub(crate) fn key_parts(joined: &str) -> Vec<String> {
    let (mut parts, mut part, mut characters) = (Vec::new(), String::new(), joined.chars());
    while let Some(character) = characters.next() {
        match character {
            ':' => parts.push(std::mem::take(&mut part)),
            '\\' => part.extend(characters.next()),
            _ => part.push(character),
        }
    }
    parts
}

impl Key {
    /// The key that a value stands for: a string, a number, a boolean, or a tuple of those.
    pub fn of<T: Serialize + ?Sized>(value: &T) -> Option<Self> {
        let text = json::to_text(value).ok()?;
        let parts = match json::kind(&text) {
            JsonKind::Array => json::items(&text).collect(),
            _ => vec![&*text],
        };
        KeyText::join(parts.into_iter().map(KeyText::of)).map(KeyText::unscoped)
    }

    #[inline]
    pub(crate) fn new(scope: &str, own: &KeyText<'_>) -> Self {
        Self {
            scoped: Arc::from(&*own.scoped(scope)),
            own_start: scope.len() as u32,
            is_number: own.is_number,
        }
    }

    /// The key as text.
    pub fn as_str(&self) -> &str {
        &self.scoped[self.own_start as usize..]
    }

    /// The scope followed by the record's own key, which is unique within a table.
    #[inline]
    pub(crate) fn scoped(&self) -> &str {
        &self.scoped
    }

    pub(crate) fn scope(&self) -> &str {
        &self.scoped[..self.own_start as usize]
    }

    pub(crate) fn own(&self) -> KeyText<'_> {
        KeyText {
            text: Cow::Borrowed(self.as_str()),
            is_number: self.is_number,
        }
    }

    pub(crate) fn push_json(&self, out: &mut String) {
        if self.is_number {
            out.push_str(self.as_str());
        } else {
            json::push_string(out, self.as_str());
        }
    }

    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        let mut text = String::new();
        self.push_json(&mut text);
        text
    }
}

impl From<&str> for Key {
    fn from(text: &str) -> Self {
        KeyText::plain(text).unscoped()
    }
}

impl From<String> for Key {
    fn from(text: String) -> Self {
        Self::from(text.as_str())
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Key {
            fn from(number: $integer) -> Self {
                Self::new("", &KeyText { text: number.to_string().into(), is_number: true })
            }
        }
    )*};
}

from_integers!(i32 i64 u32 u64 usize);

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for Key {}

impl PartialEq<&str> for Key {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

/// Integers come first, by value, and then other keys by their text.
impl Ord for Key {
    fn cmp(&self, other: &Self) -> Ordering {
        let rank = |key: &Self| key.as_str().parse::<i128>().map_err(drop);
        (rank(self), self.as_str()).cmp(&(rank(other), other.as_str()))
    }
}

impl PartialOrd for Key {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_json())
    }
}

impl Serialize for Key {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = self.as_str();
        if self.is_number {
            if let Ok(number) = text.parse() {
                return serializer.serialize_u64(number);
            }
            if let Ok(number) = text.parse() {
                return serializer.serialize_i64(number);
            }
            if let Ok(number) = text.parse() {
                return serializer.serialize_i128(number);
            }
        }
        serializer.serialize_str(text)
    }
}

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = json::capture(deserializer)?;
        let key = KeyText::of(&text).map(KeyText::unscoped);
        key.ok_or_else(|| serde::de::Error::custom("expected a key: a string or a number"))
    }
}
