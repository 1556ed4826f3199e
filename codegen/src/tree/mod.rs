//! A JSON tree that keeps the order of keys and remembers where each value was written.
//!
//! Clones are cheap: containers are shared until one side changes.

pub(crate) mod grammar;
mod origin;
pub(crate) mod pointer;

use std::sync::Arc;

use indexmap::IndexMap;
pub(crate) use origin::{Origin, Origins, Step};

pub(crate) type Object = IndexMap<Arc<str>, Node, foldhash::fast::RandomState>;

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub value: Value,
    /// Stays with the value wherever later steps move it.
    pub origin: Origin,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    /// As written, so that an unquoted `1.10` or `007` can still be read as text.
    Number(Arc<str>),
    String(Arc<str>),
    Array(Arc<Vec<Node>>),
    Object(Arc<Object>),
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl Node {
    /// A new value that messages attribute to the place of this one.
    pub fn derive(&self, value: impl Into<Value>) -> Self {
        Self {
            value: value.into(),
            origin: self.origin,
        }
    }

    /// A new object that messages attribute to the place of this value.
    pub fn derive_object<const N: usize>(&self, entries: [(&str, Node); N]) -> Self {
        self.derive(
            entries
                .into_iter()
                .map(|(key, node)| (key.into(), node))
                .collect::<Object>(),
        )
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    pub fn as_str(&self) -> Option<&str> {
        match &self.value {
            Value::String(text) => Some(text),
            _ => None,
        }
    }

    /// Any scalar as text, for where YAML authors leave out the quotes.
    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::String(text) | Value::Number(text) => Some(text),
            Value::Bool(flag) => Some(if *flag { "true" } else { "false" }),
            _ => None,
        }
    }

    /// A boolean, also when it is quoted or spelt as in YAML 1.1.
    pub fn as_flag(&self) -> Option<bool> {
        match &self.value {
            Value::Bool(flag) => Some(*flag),
            Value::String(text) => match text.to_ascii_lowercase().as_str() {
                "true" | "yes" | "on" => Some(true),
                "false" | "no" | "off" => Some(false),
                _ => None,
            },
            _ => None,
        }
    }

    /// A number, also when it is quoted.
    pub fn as_number(&self) -> Option<serde_json::Number> {
        let (Value::Number(text) | Value::String(text)) = &self.value else {
            return None;
        };
        let in_radix = |prefix, radix| u64::from_str_radix(text.strip_prefix(prefix)?, radix).ok();
        let unsigned = text
            .parse()
            .ok()
            .or_else(|| in_radix("0x", 16))
            .or_else(|| in_radix("0o", 8));
        unsigned
            .map(Into::into)
            .or_else(|| text.parse::<i64>().ok().map(Into::into))
            .or_else(|| serde_json::Number::from_f64(text.parse().ok()?))
    }

    pub fn as_array(&self) -> Option<&[Node]> {
        match &self.value {
            Value::Array(items) => Some(items),
            _ => None,
        }
    }

    pub fn as_array_mut(&mut self) -> Option<&mut Vec<Node>> {
        match &mut self.value {
            Value::Array(items) => Some(Arc::make_mut(items)),
            _ => None,
        }
    }

    pub fn as_object(&self) -> Option<&Object> {
        match &self.value {
            Value::Object(object) => Some(object),
            _ => None,
        }
    }

    pub fn as_object_mut(&mut self) -> Option<&mut Object> {
        match &mut self.value {
            Value::Object(object) => Some(Arc::make_mut(object)),
            _ => None,
        }
    }

    pub fn is_object(&self) -> bool {
        self.as_object().is_some()
    }

    /// The elements of an array; nothing for any other value.
    pub fn items(&self) -> &[Node] {
        self.as_array().unwrap_or_default()
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut Node> {
        self.as_array_mut().into_iter().flatten()
    }

    /// The members of an object; nothing for any other value.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &Node)> {
        self.as_object()
            .into_iter()
            .flatten()
            .map(|(key, node)| (&**key, node))
    }

    pub fn entries_mut(&mut self) -> impl Iterator<Item = (&str, &mut Node)> {
        self.as_object_mut()
            .into_iter()
            .flatten()
            .map(|(key, node)| (&**key, node))
    }

    /// The values in an object or an array.
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        self.entries().map(|(_, child)| child).chain(self.items())
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        self.as_object()?.get(key)
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Node> {
        self.get(key)?;
        self.as_object_mut()?.get_mut(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    pub fn flag(&self, key: &str) -> Option<bool> {
        self.get(key)?.as_flag()
    }

    /// The target of `$ref`.
    pub fn reference(&self) -> Option<&str> {
        self.get("$ref")?.as_str()
    }

    /// A member or an element, by one unescaped segment of a pointer.
    pub fn child(&self, segment: &str) -> Option<&Node> {
        self.get(segment)
            .or_else(|| self.as_array()?.get(segment.parse::<usize>().ok()?))
    }

    /// Adds or replaces a member of an object.
    pub fn insert(&mut self, key: &str, node: Node) {
        if let Some(object) = self.as_object_mut() {
            object.insert(key.into(), node);
        }
    }

    /// Like [`insert`](Self::insert), for a value that was not in the file.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.insert(key, self.derive(value));
    }

    pub fn remove(&mut self, key: &str) -> Option<Node> {
        self.get(key)?;
        self.as_object_mut()?.shift_remove(key)
    }

    /// What sort of value this is, for a message.
    pub fn describe_type(&self) -> &'static str {
        match self.value {
            Value::Null => "null",
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "a string",
            Value::Array(_) => "a list",
            Value::Object(_) => "an object",
        }
    }

    pub fn to_json(&self) -> serde_json::Value {
        match &self.value {
            Value::Null => serde_json::Value::Null,
            Value::Bool(flag) => (*flag).into(),
            Value::Number(text) => self.as_number().map_or_else(|| (**text).into(), Into::into),
            Value::String(text) => (**text).into(),
            Value::Array(items) => items.iter().map(Self::to_json).collect(),
            Value::Object(_) => self
                .entries()
                .map(|(key, node)| (key, node.to_json()))
                .collect(),
        }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::Number(number.to_string().into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::String(text.into())
    }
}

impl From<Vec<Node>> for Value {
    fn from(items: Vec<Node>) -> Self {
        Self::Array(Arc::new(items))
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        Self::Object(Arc::new(object))
    }
}
