//! A serialized argument or field, with the order of its members and the digits of its numbers.
//!
//! Values reach the builder as JSON text, so that a type's `Serialize` is compiled for one
//! serializer only, whether it ends up in a URL, a form or a JSON body.

use std::borrow::Cow;

use serde::ser::Error;

use crate::json::{self, JsonKind, Scanner};

/// The nesting that [`Scanner::stored`] can follow.
const MAX_NESTING: usize = 1024;

/// Refuses text that nests too deeply for [`RawJson`], which would silently skip the deep parts.
pub(super) fn check_nesting(text: String) -> serde_json::Result<String> {
    if text.len() > 2 * MAX_NESTING && Scanner::stored(&text).skip().is_err() {
        let message = format!("it nests more than {MAX_NESTING} levels deep");
        return Err(Error::custom(message));
    }
    Ok(text)
}

/// A piece of valid JSON text.
#[derive(Clone, Copy)]
pub(super) struct RawJson<'a>(pub(super) &'a str);

pub(super) enum Shape<'a> {
    Null,
    Scalar,
    /// The items that are not null.
    List(Vec<RawJson<'a>>),
    /// The members that are not null.
    Map(Vec<(Cow<'a, str>, RawJson<'a>)>),
}

impl<'a> RawJson<'a> {
    pub(super) fn is_null(self) -> bool {
        self.0 == "null"
    }

    pub(super) fn is_container(self) -> bool {
        self.0.starts_with(['[', '{'])
    }

    pub(super) fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub(super) fn shape(self) -> Shape<'a> {
        let items = json::items(self.0).map(Self).filter(|item| !item.is_null());
        let members = self.members().filter(|(_, value)| !value.is_null());
        match json::kind(self.0) {
            JsonKind::Null => Shape::Null,
            JsonKind::Array => Shape::List(items.collect()),
            JsonKind::Object => Shape::Map(members.collect()),
            _ => Shape::Scalar,
        }
    }

    /// Every member of an object. Any other value has none.
    pub(super) fn members(self) -> impl Iterator<Item = (Cow<'a, str>, Self)> {
        json::members(self.0).map(|(name, value)| (name, Self(value)))
    }

    /// A string without its quotes, a whole float without its `.0`, and anything else as JSON.
    pub(super) fn text(self) -> Cow<'a, str> {
        match json::kind(self.0) {
            JsonKind::String => json::scalar_text(self.0).unwrap_or_default(),
            _ => self.0.strip_suffix(".0").unwrap_or(self.0).into(),
        }
    }

    /// Like [`Self::text`], with a list's items joined by commas.
    pub(super) fn joined_text(self) -> Cow<'a, str> {
        let Shape::List(items) = self.shape() else {
            return self.text();
        };
        let texts: Vec<_> = items.into_iter().map(Self::text).collect();
        texts.join(",").into()
    }
}
