//! Places in a text. Lines and columns are only counted when somebody asks.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// A decoded file, and the name that messages give it.
pub(crate) struct SourceText {
    pub(crate) name: String,
    pub(crate) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceText {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
            line_starts: OnceLock::new(),
        })
    }

    /// The number of the line that holds `offset`, and the offset at which it starts.
    pub(super) fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            let after_breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(after_breaks).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }
}

/// A place in a spec, an overlay or a configuration file. It prints as `file:line:column`.
#[derive(Clone)]
pub struct Location {
    pub(super) source: Arc<SourceText>,
    /// An empty range stands for the token that starts there.
    pub(super) range: Range<usize>,
    /// The JSON pointer as the user wrote the file, or empty.
    pub(crate) pointer: String,
}

impl Location {
    pub(crate) fn new(source: &Arc<SourceText>, offset: usize) -> Self {
        let offset = source.text.floor_char_boundary(offset);
        Self {
            source: Arc::clone(source),
            range: offset..offset,
            pointer: String::new(),
        }
    }

    /// The bytes `range` of `text`, which was read from `file`.
    pub(crate) fn in_text(file: &str, text: &str, range: Range<usize>) -> Self {
        let mut location = Self::new(&SourceText::new(file, text), range.start);
        location.range.end = text.ceil_char_boundary(range.end.max(range.start));
        location
    }

    /// The whole text of the file.
    pub(crate) fn source_text(&self) -> &str {
        &self.source.text
    }

    pub(crate) fn end_of_file(&self) -> Self {
        Self::new(&self.source, self.source.text.trim_end().len())
    }

    /// The file's path or URL.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The line, counted from 1.
    pub fn line(&self) -> usize {
        self.source.line_at(self.range.start).0
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> usize {
        let (_, line_start) = self.source.line_at(self.range.start);
        self.source.text[line_start..self.range.start]
            .chars()
            .count()
            + 1
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
