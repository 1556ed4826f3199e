use std::any::TypeId;

use crate::value::{Bytes, Payload, Text};

/// How a response's body is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// It is ignored.
    Empty,
    /// As JSON. No body at all counts as null.
    Json,
    /// As [`Text`].
    Text,
    /// As [`Bytes`].
    Bytes,
    /// As a [`Payload`], which keeps the content type.
    Payload,
}

impl Content {
    /// How the body is read when `T` is all that is expected.
    pub(crate) fn of<T: 'static>() -> Self {
        match TypeId::of::<T>() {
            id if id == TypeId::of::<()>() => Self::Empty,
            id if id == TypeId::of::<Text>() => Self::Text,
            id if id == TypeId::of::<Bytes>() => Self::Bytes,
            id if id == TypeId::of::<Payload>() => Self::Payload,
            _ => Self::Json,
        }
    }
}

/// The statuses that an endpoint documents: codes (`"404"`), ranges (`"5XX"`) or `"default"`.
///
/// A code wins over a range, and a range over the default.
#[derive(Clone, Copy, Debug)]
pub struct Statuses(Listed);

#[derive(Clone, Copy, Debug)]
enum Listed {
    One(&'static [&'static str]),
    Each(&'static [(&'static str, Content)]),
}

/// How to read one response: its content, and the variant to put it in.
#[derive(Clone, Copy)]
pub(crate) struct Form {
    pub(crate) content: Content,
    pub(crate) variant: Option<&'static str>,
}

impl Statuses {
    /// These statuses all carry the one type.
    pub const fn one(statuses: &'static [&'static str]) -> Self {
        Self(Listed::One(statuses))
    }

    /// Each status has a variant of its own, in an enum whose variants serde names by these texts.
    /// [`Content::Empty`] goes with a unit variant.
    pub const fn each(statuses: &'static [(&'static str, Content)]) -> Self {
        Self(Listed::Each(statuses))
    }

    /// The form of a documented error.
    pub(crate) fn error_form(self, status: u16, content: Content) -> Option<Form> {
        self.best_match(status, content).map(|(_, form)| form)
    }

    /// The form of an output. With one type, any 2xx counts; `"default"` matches only a 2xx.
    pub(crate) fn output_form(self, status: u16, content: Content) -> Option<Form> {
        let is_success = (200..300).contains(&status);
        match self.best_match(status, content) {
            Some((specificity, form)) if is_success || specificity > 0 => Some(form),
            _ if is_success && matches!(self.0, Listed::One(_)) => Some(Form {
                content,
                variant: None,
            }),
            _ => None,
        }
    }

    /// The content of the variant with this name.
    #[cfg(feature = "testing")]
    pub(crate) fn content_of(self, variant: &str) -> Option<Content> {
        let Listed::Each(entries) = self.0 else {
            return None;
        };
        let (_, content) = entries.iter().find(|(name, _)| *name == variant)?;
        Some(*content)
    }

    /// The most specific entry that matches `status`, with its [`specificity`].
    fn best_match(self, status: u16, content: Content) -> Option<(u8, Form)> {
        let rank =
            |text, content, variant| Some((specificity(text, status)?, Form { content, variant }));
        match self.0 {
            Listed::One(texts) => (texts.iter())
                .filter_map(|text| rank(text, content, None))
                .max_by_key(|(specificity, _)| *specificity),
            Listed::Each(entries) => (entries.iter())
                .filter_map(|(text, content)| rank(text, *content, Some(*text)))
                .max_by_key(|(specificity, _)| *specificity),
        }
    }
}

/// How closely `text` matches `status`: 0 as the default, 1 as a range and 2 as a code.
fn specificity(text: &str, status: u16) -> Option<u8> {
    match text.as_bytes() {
        b"default" => Some(0),
        [digit, b'X' | b'x', b'X' | b'x'] => {
            (u16::from(*digit) == u16::from(b'0') + status / 100).then_some(1)
        }
        _ => (text.parse() == Ok(status)).then_some(2),
    }
}
