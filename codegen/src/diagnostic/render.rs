//! Draws a message in the manner of rustc.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::Location;

/// How much of a line is shown on each side of the fault: a minified spec is one long line.
const CONTEXT_BYTES: usize = 100;

pub(super) enum Severity {
    Error,
    Warning,
}

pub(super) struct Message<'a> {
    pub severity: Severity,
    pub text: &'a str,
    pub location: Option<&'a Location>,
    pub help: Option<&'a str>,
}

impl fmt::Display for Message<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut group = Group::with_title(level.primary_title(printable(self.text)));
        if let Some(location) = self.location {
            group = with_excerpt(group, location);
        }
        if let Some(help) = self.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let renderer = if f.alternate() {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let mut text = renderer.render(&[group]);
        if let Some(location) = self.location {
            // The renderer counts columns from the start of the excerpt.
            let shown = location.source.text[excerpt_start(location)..location.range.start]
                .chars()
                .count()
                + 1;
            let place = format!("{}:{}:{shown}", location.file(), location.line());
            text = text.replacen(&place, &location.to_string(), 1);
        }
        f.write_str(&text)
    }
}

fn excerpt_start(location: &Location) -> usize {
    let start = location.range.start;
    let (_, line_start) = location.source.line_at(start);
    location
        .source
        .text
        .floor_char_boundary(start.saturating_sub(CONTEXT_BYTES))
        .max(line_start)
}

fn with_excerpt<'a>(group: Group<'a>, location: &'a Location) -> Group<'a> {
    let text = &location.source.text;
    let start = location.range.start;
    let from = excerpt_start(location);
    let rest = &text[start..text.ceil_char_boundary(start + CONTEXT_BYTES)];
    let rest = rest.split(['\n', '\r']).next().unwrap_or_default();
    let length = match location.range.len() {
        0 => token_length(rest),
        length => length.min(rest.len()),
    };
    let marked: Range<usize> = start - from..start - from + length;
    let snippet = Snippet::source(&text[from..start + rest.len()])
        .line_start(location.line())
        .annotation(AnnotationKind::Primary.span(marked));
    let group = group.element(snippet.path(printable(location.file())));
    match location.pointer.as_str() {
        "" | "#" => group,
        pointer => group.element(Level::NOTE.message(format!("at {}", printable(pointer)))),
    }
}

/// The length of the key or scalar that `text` starts with.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else {
        return 0;
    };
    let after = &text[first.len_utf8()..];
    let end = match first {
        '"' | '\'' => after.find(first).map(|at| at + 1),
        '{' | '}' | '[' | ']' | ',' | ':' => Some(0),
        _ => after.find([':', ',', ' ']),
    };
    first.len_utf8() + end.unwrap_or(after.len())
}

/// Replaces control characters, so that a spec cannot send escape sequences to the terminal.
fn printable(text: &str) -> String {
    let visible = |c: char| {
        if c.is_control() && c != '\n' {
            char::REPLACEMENT_CHARACTER
        } else {
            c
        }
    };
    text.chars().map(visible).collect()
}
