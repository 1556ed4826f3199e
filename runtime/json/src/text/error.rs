use std::cell::Cell;
use std::fmt::{self, Display, Write};

use super::Scanner;

/// Data that does not have the form that its type asks for, or that a hook refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    message: String,
    path: String,
    /// Where the fault lies in the text being read, until `locate` turns that into a path.
    offset: Option<usize>,
}

thread_local! {
    static RELAYED: Cell<Option<DecodeError>> = const { Cell::new(None) };
}

impl DecodeError {
    /// An error with this message, by which a transaction or a hook refuses a write.
    pub fn new(message: impl Display) -> Self {
        Self(Box::new(Details {
            message: message.to_string(),
            path: String::new(),
            offset: None,
        }))
    }

    /// The way to the faulty value, such as `results[2].author`. Empty for the whole document.
    pub fn path(&self) -> &str {
        self.0.path.strip_prefix('.').unwrap_or(&self.0.path)
    }

    /// What is wrong with the value.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Notes the position, unless a deeper value already has.
    #[doc(hidden)]
    pub fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Names the struct that lacks a field, which serde's message does not.
    #[cold]
    pub(super) fn of_struct(mut self, name: &str) -> Self {
        let Details {
            message, offset, ..
        } = &mut *self.0;
        if offset.is_none() && message.starts_with("missing field") && !message.contains("` of `") {
            let _ = write!(message, " of `{name}`");
        }
        self
    }

    /// Turns this into any deserializer's error. Our own gets it back whole, with its path.
    #[cold]
    #[doc(hidden)]
    pub fn relay<E: serde::de::Error>(self) -> E {
        let text = self.to_string();
        RELAYED.set(Some(self));
        let error = E::custom(text);
        RELAYED.set(None);
        error
    }

    /// Puts the path to the noted position in `text` in front of the path so far.
    ///
    /// Paths are worked out only on failure, so that success pays nothing for them.
    #[cold]
    #[doc(hidden)]
    pub fn locate(mut self, text: &str) -> Self {
        if let Some(offset) = self.0.offset.take() {
            self.0.path.insert_str(0, &path_to(text, offset));
        }
        self
    }
}

enum Step {
    Item(usize),
    Member(String),
    BeforeName,
}

fn path_to(text: &str, offset: usize) -> String {
    let mut scanner = Scanner::stored(text);
    let mut steps = Vec::new();
    while let Some(byte) = scanner.peek().filter(|_| scanner.position() < offset) {
        match (byte, steps.last_mut()) {
            (b'"', step) => {
                let Ok(name) = scanner.string() else { break };
                if let Some(step @ Step::BeforeName) = step {
                    *step = Step::Member(name.into_owned());
                }
                continue;
            }
            (b'[', _) => steps.push(Step::Item(0)),
            (b'{', _) => steps.push(Step::BeforeName),
            (b']' | b'}', _) => drop(steps.pop()),
            (b',', Some(Step::Item(index))) => *index += 1,
            (b',', Some(step)) => *step = Step::BeforeName,
            _ => {}
        }
        scanner.bump();
    }
    steps.iter().fold(String::new(), |mut path, step| {
        let _ = match step {
            Step::Item(index) => write!(path, "[{index}]"),
            Step::Member(name) => write!(path, ".{}", name.escape_debug()),
            Step::BeforeName => Ok(()),
        };
        path
    })
}

impl Display for DecodeError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.path() {
            "" => formatter.write_str(self.message()),
            path => write!(formatter, "at `{path}`: {}", self.message()),
        }
    }
}

impl std::error::Error for DecodeError {}

impl serde::de::Error for DecodeError {
    #[cold]
    fn custom<T: Display>(message: T) -> Self {
        RELAYED.take().unwrap_or_else(|| Self::new(message))
    }
}
