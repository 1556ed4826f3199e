use std::borrow::Cow;
use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::json::{self, JsonKind, ObjectWriter};

/// Named values, read and written with types: a record's fields as a hook sees them, a call's
/// arguments, or a collection's key.
///
/// Names are the ones used on the wire. A stored field that holds other entities can be moved or
/// removed, but not read.
///
/// ```
/// let fields = normkit_store::Fields::new().with("userId", &5).with("done", &true);
/// assert_eq!(fields.get::<u64>("userId"), Some(5));
/// assert_eq!(fields.text("done").as_deref(), Some("true"));
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Fields(Vec<(String, String)>);

impl Fields {
    /// No fields.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// The fields of a struct or a map. Any other value has none.
    pub fn of<T: Serialize + ?Sized>(value: &T) -> Self {
        json::to_text(value)
            .map(|text| Self::parse(&text))
            .unwrap_or_default()
    }

    /// One value, unless it is absent or not a `T`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        json::decode(self.json(name).filter(|text| !json::has_marker(text))?).ok()
    }

    /// One value as plain text, a list being joined by commas. Null has no text.
    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        plain_text(self.json(name)?)
    }

    /// Whether the field is there, even as null.
    pub fn contains(&self, name: &str) -> bool {
        self.json(name).is_some()
    }

    /// The names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// Sets a field. A value that JSON cannot hold becomes null.
    pub fn set<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) {
        let text = json::to_text(value).unwrap_or_else(|_| "null".to_owned());
        self.set_json(name, text);
    }

    /// Sets a field, for chaining.
    #[must_use]
    pub fn with<T: Serialize + ?Sized>(mut self, name: &str, value: &T) -> Self {
        self.set(name, value);
        self
    }

    /// Removes a field, if it is there.
    pub fn remove(&mut self, name: &str) {
        self.retain(|other| other != name);
    }

    /// Keeps the fields whose names pass.
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.0.retain(|(name, _)| keep(name));
    }

    /// Gives a field another name, if it is there.
    pub fn rename(&mut self, from: &str, to: &str) {
        if let Some(value) = self.json(from).map(str::to_owned) {
            self.remove(from);
            self.set_json(to, value);
        }
    }
}

/// Access to the JSON text of the values.
#[doc(hidden)]
impl Fields {
    pub fn parse(text: &str) -> Self {
        let owned = json::members(text).map(|(name, value)| (name.into_owned(), value.to_owned()));
        Self(owned.collect())
    }

    pub fn json(&self, name: &str) -> Option<&str> {
        self.iter()
            .find_map(|(other, value)| (other == name).then_some(value))
    }

    pub fn set_json(&mut self, name: &str, value: String) {
        match self.0.iter_mut().find(|(other, _)| other == name) {
            Some((_, old)) => *old = value,
            None => self.0.push((name.to_owned(), value)),
        }
    }

    /// Names, and values as JSON.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    /// These fields merged with `top`, whose values win.
    pub fn overlaid(mut self, top: &Fields) -> Self {
        top.iter()
            .for_each(|(name, value)| self.set_json(name, value.to_owned()));
        self
    }

    pub fn to_json(&self) -> String {
        ObjectWriter::of(self.iter())
    }

    /// The form that keys a collection: sorted, all text, and without unset values.
    pub fn to_key(&self) -> String {
        let mut entries: Vec<_> = self
            .iter()
            .filter_map(|(name, value)| {
                let mut quoted = String::new();
                json::push_string(&mut quoted, &key_text(value)?);
                Some((name, quoted))
            })
            .collect();
        entries.sort_unstable();
        ObjectWriter::of(entries)
    }
}

/// A JSON value as plain text, a list being joined by commas. Null has no text.
#[doc(hidden)]
pub fn plain_text(value: &str) -> Option<Cow<'_, str>> {
    match json::kind(value) {
        JsonKind::Array => {
            let items: Vec<_> = json::items(value).filter_map(plain_text).collect();
            Some(Cow::Owned(items.join(",")))
        }
        JsonKind::Object => Some(Cow::Borrowed(value)),
        _ => json::scalar_text(value),
    }
}

/// Like `plain_text`, but `["a,b"]` and `["a","b"]` must give different collection keys.
fn key_text(value: &str) -> Option<Cow<'_, str>> {
    let is_ambiguous = json::items(value).any(|item| item.contains(','));
    if is_ambiguous {
        Some(Cow::Borrowed(value))
    } else {
        plain_text(value)
    }
}

impl fmt::Debug for Fields {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        json::replace_markers(&self.to_json(), &mut text, |_, out| {
            out.push_str("<entity>")
        });
        formatter.write_str(&text)
    }
}
