//! What the text-preserving values have in common.

use std::fmt;

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Number;

/// A string as it came, or the number that a server sent in its place.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Verbatim {
    pub(super) text: Box<str>,
    is_number: bool,
}

impl Verbatim {
    pub(super) fn new(text: impl Into<Box<str>>) -> Self {
        Self {
            text: text.into(),
            is_number: false,
        }
    }

    fn number(number: impl ToString) -> Self {
        Self {
            text: number.to_string().into(),
            is_number: true,
        }
    }
}

impl fmt::Debug for Verbatim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}

impl Serialize for Verbatim {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_number
            && serializer.is_human_readable()
            && let Ok(number) = self.text.parse::<Number>()
        {
            return number.serialize(serializer);
        }
        serializer.serialize_str(&self.text)
    }
}

impl<'de> Deserialize<'de> for Verbatim {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(VerbatimVisitor)
        } else {
            deserializer.deserialize_str(VerbatimVisitor)
        }
    }
}

struct VerbatimVisitor;

impl Visitor<'_> for VerbatimVisitor {
    type Value = Verbatim;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Verbatim, E> {
        Ok(Verbatim::new(text))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Verbatim, E> {
        Ok(Verbatim::number(number))
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Verbatim, E> {
        Ok(Verbatim::number(number))
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Verbatim, E> {
        Ok(Verbatim::number(format_args!("{number:?}")))
    }
}

/// Declares a text-preserving value. `From` takes any text; `FromStr` only what `$check` accepts.
macro_rules! verbatim {
    ($(#[$doc:meta])* $name:ident, $check:ident, $expected:literal) => {
        $(#[$doc])*
        ///
        /// It keeps the server's text, so an odd value never fails a response and is written back
        /// unchanged. Equality and order are those of the text. `From` takes any text, and
        /// [`str::parse`] checks it.
        #[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(transparent)]
        pub struct $name($crate::value::verbatim::Verbatim);

        impl $name {
            /// The text as it was given.
            pub fn as_str(&self) -> &str {
                &self.0.text
            }

            fn invalid(&self) -> $crate::value::ParseError {
                $crate::value::ParseError::new(self.as_str(), $expected)
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self($crate::value::verbatim::Verbatim::new(text))
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> Self {
                Self($crate::value::verbatim::Verbatim::new(text))
            }
        }

        impl From<&$name> for $name {
            fn from(value: &$name) -> Self {
                value.clone()
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                value.0.text.into()
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::value::ParseError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let value = Self::from(text);
                value.$check().ok_or_else(|| value.invalid())?;
                Ok(value)
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }
    };
}
pub(super) use verbatim;
