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
}

#[doc(hidden)]
impl DecodeError {
    /// Sets the offset of the fault, unless a nested value has set one.
    pub fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    /// Names the struct that lacks a field, which serde's message does not.
    #[cold]
    pub(super) fn of_struct(mut self, name: &str) -> Self {
        let (is_located, message) = (self.0.offset.is_some(), &mut self.0.message);
        if !is_located && message.starts_with("missing field") && !message.contains("` of `") {
            let _ = write!(message, " of `{name}`");
        }
        self
    }

    /// Turns this into any deserializer's error. A `DecodeError` is passed through unchanged,
    /// with its path, which serde's `custom` would flatten into text.
    #[cold]
    pub fn relay<E: serde::de::Error>(self) -> E {
        let text = self.to_string();
        RELAYED.set(Some(self));
        let error = E::custom(text);
        RELAYED.set(None);
        error
    }

    /// Turns the offset into a path within `text`, and prepends that to the error's path.
    ///
    /// Paths are worked out only on failure, so that success pays nothing for them.
    #[cold]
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
    let segments = steps.iter().map(|step| match step {
        Step::Item(index) => format!("[{index}]"),
        Step::Member(name) => format!(".{}", name.escape_debug()),
        Step::BeforeName => String::new(),
    });
    segments.collect()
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
