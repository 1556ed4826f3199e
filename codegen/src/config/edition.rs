//! Editions. Each is a bundle of defaults, and only this file knows which.

use serde::de::{Deserialize, Deserializer, Error as _};

use crate::diagnostic::Error;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Edition {
    #[default]
    First = 1,
    Second = 2,
}

impl Edition {
    const LATEST: Self = Self::Second;

    pub fn numbered(number: u32) -> Result<Self, Error> {
        match number {
            1 => Ok(Self::First),
            2 => Ok(Self::Second),
            _ => Err(
                Error::new(format!("unknown edition `{number}`")).help(format!(
                    "the latest that this version of normkit knows is `edition = {}`",
                    Self::LATEST.number()
                )),
            ),
        }
    }

    pub fn number(self) -> u32 {
        self as u32
    }
}

/// An edition's number as it was written, which may name none.
#[derive(Debug, Clone, Copy)]
pub(super) struct Number(pub u32);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = serde_json::Value::deserialize(deserializer)?;
        let number = written.as_u64().and_then(|number| number.try_into().ok());
        number.map(Self).ok_or_else(|| {
            D::Error::custom(format_args!(
                "{written} is not the number of an edition; write `edition = {}`",
                Edition::LATEST.number()
            ))
        })
    }
}

/// The switches that inference and emitting read: an edition's defaults, under the user's settings.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Options {
    /// The edition that the user named. It is for reports; rules read the switches below.
    pub edition: Option<Edition>,
    /// Whether watched reads are checked after each mutation. Unset, the client decides.
    pub verify: Option<bool>,
    /// An id under a parent is scoped unless it is shown to be global, and routes share a table
    /// only on evidence.
    pub strict_keys: bool,
    /// What an operation means, and not only its method, decides whether its type is a read's or
    /// a mutation's.
    pub types_by_meaning: bool,
    /// A header of a record's read, or a parameter of a singleton's, may change the answer unless
    /// it is known not to.
    pub strict_parameters: bool,
    /// An envelope's only list is its page, whatever the items are, and `first` may be an offset.
    pub wider_paging: bool,
}

impl Options {
    pub fn new(edition: Option<Edition>, verify: Option<bool>) -> Self {
        let is_second = edition.unwrap_or_default() >= Edition::Second;
        Self {
            edition,
            verify: verify.or(is_second.then_some(true)),
            strict_keys: is_second,
            types_by_meaning: is_second,
            wider_paging: is_second,
            strict_parameters: is_second || verify == Some(true),
        }
    }
}
