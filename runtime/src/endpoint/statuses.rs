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
        Self::of_type(TypeId::of::<T>())
    }

    fn of_type(id: TypeId) -> Self {
        let kinds = [
            (TypeId::of::<()>(), Self::Empty),
            (TypeId::of::<Text>(), Self::Text),
            (TypeId::of::<Bytes>(), Self::Bytes),
            (TypeId::of::<Payload>(), Self::Payload),
        ];
        kinds
            .iter()
            .find(|(other, _)| *other == id)
            .map_or(Self::Json, |(_, content)| *content)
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
        self.best(status, content).map(|(_, form)| form)
    }

    /// The form of a success: any 2xx of one type, and whatever else is listed by code or range.
    pub(crate) fn output_form(self, status: u16, content: Content) -> Option<Form> {
        let is_success = (200..300).contains(&status);
        match self.best(status, content) {
            Some((closeness, form)) if is_success || closeness > 0 => Some(form),
            _ => (is_success && matches!(self.0, Listed::One(_))).then_some(Form {
                content,
                variant: None,
            }),
        }
    }

    /// The content of the variant with this name.
    #[cfg(feature = "testing")]
    pub(crate) fn content_of(self, variant: &str) -> Option<Content> {
        let Listed::Each(entries) = self.0 else {
            return None;
        };
        entries
            .iter()
            .find(|(name, _)| *name == variant)
            .map(|(_, content)| *content)
    }

    fn best(self, status: u16, content: Content) -> Option<(u8, Form)> {
        let rank = |text: &str, form| Some((closeness(text, status)?, form));
        match self.0 {
            Listed::One(texts) => texts
                .iter()
                .filter_map(|text| {
                    rank(
                        text,
                        Form {
                            content,
                            variant: None,
                        },
                    )
                })
                .max_by_key(|found| found.0),
            Listed::Each(entries) => (entries.iter())
                .filter_map(|&(text, content)| {
                    rank(
                        text,
                        Form {
                            content,
                            variant: Some(text),
                        },
                    )
                })
                .max_by_key(|found| found.0),
        }
    }
}

fn closeness(text: &str, status: u16) -> Option<u8> {
    match text.as_bytes() {
        b"default" => Some(0),
        [digit, b'X' | b'x', b'X' | b'x'] => {
            (u16::from(*digit) == u16::from(b'0') + status / 100).then_some(1)
        }
        _ => (text.parse() == Ok(status)).then_some(2),
    }
}
