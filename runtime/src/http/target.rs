//! Where a request goes: its template filled in, and its query.

use std::ops::Range;

use normkit_pattern::{Parameter, Token};

use super::percent::{self, Keep};
use super::request::Parts;
use super::style::{Layout, Style};
use super::template::Grammar;
use super::{Argument, Failure, Location, expand, url};

/// Appends the path and query of `request`, with `arguments` in place of its own.
pub(super) fn write_url(
    out: &mut String,
    request: &Parts,
    arguments: &[Argument],
) -> Result<(), Failure> {
    if let Some(fault) = &request.fault {
        return Err(fault.clone());
    }
    let template = &*request.template;
    let tokens = template.tokens.as_ref().map_err(Failure::request)?;
    let mut path = PathWriter {
        arguments,
        grammar: template.grammar,
        start: out.len(),
        out,
        unchecked: Vec::new(),
    };
    path.write(tokens)?;
    path.finish()?;

    let is_in_query = |argument: &&Argument| argument.location == Location::Query;
    let mut query: Vec<_> = arguments.iter().filter(is_in_query).collect();
    if template.grammar == Grammar::Colon {
        query.sort_by_key(|argument| argument.name());
    }
    for argument in query {
        write_query(out, argument);
    }
    url::add_query(out, request.query_string.as_deref().unwrap_or_default());
    Ok(())
}

fn write_query(out: &mut String, argument: &Argument) {
    let (style, value) = (argument.style, argument.value());
    let keep = match style.layout {
        Layout::Search => Keep::Form,
        _ if style.reserved => Keep::ReservedInQuery,
        _ => Keep::Unreserved,
    };
    if value.is_container() || style.reserved || style.layout == Layout::Json {
        let pairs = expand::pairs(&argument.name, value, style, keep);
        return url::add_query(out, &expand::join(pairs, "&"));
    }
    // A scalar is written in place, since every read of the store builds a key.
    url::start_pair(out);
    percent::write(out, &argument.name, keep);
    out.push('=');
    percent::write(out, &value.text(), keep);
}

struct PathWriter<'a> {
    arguments: &'a [Argument],
    grammar: Grammar,
    out: &'a mut String,
    /// Where the path starts in `out`.
    start: usize,
    /// The values that could make a segment empty, `.` or `..`, and their places in the path.
    unchecked: Vec<(&'a Argument, Range<usize>)>,
}

impl<'a> PathWriter<'a> {
    fn write(&mut self, tokens: &[Token]) -> Result<(), Failure> {
        for token in tokens {
            match token {
                Token::Text(text) => self.out.push_str(text),
                Token::Parameter(parameter) => self.parameter(parameter)?,
                Token::Group(inner) if inner.iter().any(|token| self.is_unset(token)) => {}
                Token::Group(inner) => self.write(inner)?,
            }
        }
        Ok(())
    }

    fn parameter(&mut self, Parameter { name, wildcard, .. }: &Parameter) -> Result<(), Failure> {
        // Some documents mark a greedy parameter in the template alone: `{key+}`.
        let unmarked = || self.find(name.trim_matches(['+', '*']));
        let missing = || Failure::request(format!("the path parameter `{name}` has no value"));
        let argument = self.find(name).or_else(unmarked).ok_or_else(missing)?;
        let (style, value, from) = (argument.style, argument.value(), self.out.len());
        let keep = match self.grammar {
            Grammar::Colon => Keep::Component,
            Grammar::OpenApi if style.reserved && !self.out.contains('?') => Keep::ReservedInPath,
            Grammar::OpenApi => Keep::Unreserved,
        };
        let style = if *wildcard { Style::PATH } else { style };
        let is_plain_text = self.grammar == Grammar::Colon || !value.is_container();
        if style.layout == Layout::Simple && is_plain_text {
            percent::write(self.out, &argument.text(), keep);
        } else {
            self.out.push_str(&expand::inline(name, value, style, keep));
        }
        let written = &self.out.as_bytes()[from..];
        if written.contains(&b'/') || written.iter().all(|byte| *byte == b'.') {
            let range = from - self.start..self.out.len() - self.start;
            self.unchecked.push((argument, range));
        }
        Ok(())
    }

    fn is_unset(&self, token: &Token) -> bool {
        let Token::Parameter(parameter) = token else {
            return false;
        };
        self.find(&parameter.name)
            .is_none_or(|argument| parameter.wildcard && argument.json() == "[]")
    }

    fn find(&self, name: &str) -> Option<&'a Argument> {
        self.arguments.iter().find(|it| it.is(Location::Path, name))
    }

    /// Keeps values from changing the route by making a segment empty, `.` or `..`.
    fn finish(self) -> Result<(), Failure> {
        if self.unchecked.is_empty() {
            return Ok(());
        }
        let whole = self.out.split_off(self.start);
        let (path, query) = whole.split_at(whole.find('?').unwrap_or(whole.len()));
        let mut start = 0;
        for segment in path.split('/') {
            let end = start + segment.len();
            let mut values = (self.unchecked.iter())
                .filter(move |(_, at)| at.start <= end && start <= at.end)
                .map(|(argument, _)| argument);
            self.out.push_str(if start == 0 { "" } else { "/" });
            start = end + 1;
            if matches!(segment, "." | "..") && values.next().is_some() {
                self.out.push_str(&"%2E".repeat(segment.len()));
            } else if segment.is_empty()
                && let Some(argument) = values.find(|it| it.style.layout != Layout::Path)
            {
                let name = argument.name();
                return Err(Failure::request(format!(
                    "the path parameter `{name}` is empty, which would change the route"
                )));
            } else {
                self.out.push_str(segment);
            }
        }
        self.out.push_str(query);
        Ok(())
    }
}
