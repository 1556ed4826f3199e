//! Errors and warnings that point into the files that were read.

mod location;
mod render;
mod suggest;

use std::fmt;

pub use location::Location;
pub(crate) use location::SourceText;
use render::{Message, Severity};
pub(crate) use suggest::nearest;

/// Why no client could be generated.
///
/// It prints as a compiler's error does: the cause, the place with an excerpt, and what to do.
/// `Debug` prints the same, so that `?` in a build script gives a readable message.
pub struct Error(Box<Details>);

struct Details {
    message: String,
    help: Option<String>,
    location: Option<Location>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            message: message.into(),
            help: None,
            location: None,
        }))
    }

    /// Says what to do about the error.
    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    /// The cause, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The place at fault, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    fn to_message(&self) -> Message<'_> {
        Message {
            severity: Severity::Error,
            text: &self.0.message,
            location: self.location(),
            help: self.0.help.as_deref(),
        }
    }
}

/// The alternate form, `{:#}`, has terminal colours.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_message().fmt(f)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}

/// A fault in the spec that was worked around.
#[derive(Debug, Clone)]
pub struct Warning {
    pub(crate) pointer: String,
    pub(crate) message: String,
    pub(crate) location: Option<Location>,
}

impl Warning {
    pub(crate) fn at(location: Location, message: impl Into<String>) -> Self {
        Self {
            pointer: location.pointer.clone(),
            message: message.into(),
            location: Some(location),
        }
    }

    /// The JSON pointer of the fault: `#/paths/~1pets`, or `pet.yaml#/properties` in another file.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// What is wrong, and what was done about it.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The file and line of the fault.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }
}

/// The alternate form, `{:#}`, has terminal colours.
impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message {
            severity: Severity::Warning,
            text: &self.message,
            location: self.location(),
            help: None,
        }
        .fmt(f)
    }
}

/// Collects the warnings of the steps that read a [`Document`](crate::document::Document).
#[derive(Debug, Default)]
pub(crate) struct Warnings(Vec<Warning>);

impl Warnings {
    /// `pointer` leads into the document. It is mapped to the user's files when the run ends.
    pub(crate) fn push(&mut self, pointer: impl Into<String>, message: impl Into<String>) {
        self.0.push(Warning {
            pointer: pointer.into(),
            message: message.into(),
            location: None,
        });
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Warning> {
        self.0.iter()
    }
}
