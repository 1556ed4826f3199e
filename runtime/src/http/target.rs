//! Where a request goes: its template filled in, its query, and its headers.

use std::ops::Range;

use normkit_pattern::{Parameter, Token};

use super::percent::{Keep, encode};
use super::request::Parts;
use super::style::Layout;
use super::tree::Shape;
use super::{Argument, Failure, Headers, Location, expand, url};

/// The path and query of `request`, had it these arguments.
pub(super) fn url(request: &Parts, arguments: &[Argument]) -> Result<String, Failure> {
    let mut path = Path {
        arguments,
        text: String::new(),
        values: Vec::new(),
    };
    match &request.pattern {
        Some(pattern) => path.pattern(&pattern.tokens)?,
        None => path.template(&request.template)?,
    }
    let mut url = path.finish()?;

    let mut query: Vec<_> = arguments
        .iter()
        .filter(|argument| argument.location == Location::Query)
        .collect();
    if request.pattern.is_some() {
        query.sort_by_key(|argument| argument.name());
    }
    for argument in query {
        let keep = match argument.style {
            style if style.layout == Layout::Search => Keep::Form,
            style if style.reserved => Keep::ReservedInQuery,
            _ => Keep::Unreserved,
        };
        let pairs = expand::pairs(&argument.name, argument.node(), argument.style, keep);
        url::add_query(&mut url, &expand::join(&pairs, "&"));
    }
    url::add_query(
        &mut url,
        request.query_string.as_deref().unwrap_or_default(),
    );
    Ok(url)
}

/// The headers of `request`, had it these arguments.
pub(super) fn headers(request: &Parts, arguments: &[Argument]) -> Headers {
    let mut headers = Headers::new();
    if let Some(accept) = &request.accept {
        headers.insert("accept", &**accept);
    }
    let at = |location| {
        arguments
            .iter()
            .filter(move |argument| argument.location == location)
    };
    for argument in at(Location::Header) {
        let value = expand::inline(&argument.name, argument.node(), argument.style, Keep::All);
        let is_empty_container = value.is_empty() && argument.node().is_container();
        if !is_empty_container {
            headers.insert(&argument.name, value);
        }
    }
    for argument in at(Location::Cookie) {
        let style = argument.style;
        let keep = if style.layout == Layout::Cookie || style.reserved {
            Keep::Cookie
        } else {
            Keep::Unreserved
        };
        let pairs = expand::pairs(&argument.name, argument.node(), style, keep);
        if !pairs.is_empty() {
            headers.add_cookies(&expand::join(&pairs, "; "));
        }
    }
    headers
}

struct Path<'a> {
    arguments: &'a [Argument],
    text: String,
    /// Where each value stands in `text`.
    values: Vec<(&'a Argument, Range<usize>)>,
}

impl<'a> Path<'a> {
    fn template(&mut self, template: &str) -> Result<(), Failure> {
        // Some documents tell operations on one path apart by a fragment, which is never sent.
        let mut rest = template.split('#').next().unwrap_or_default();
        while let Some((literal, tail)) = rest.split_once('{')
            && let Some((name, after)) = tail.split_once('}')
        {
            self.text.push_str(&encode(literal, Keep::Url));
            let argument = self
                .find(name)
                .or_else(|| self.find(name.trim_matches(['+', '*'])));
            let argument = argument.ok_or_else(|| missing(name))?;
            let is_reserved = argument.style.reserved && !self.text.contains('?');
            let keep = if is_reserved {
                Keep::ReservedInPath
            } else {
                Keep::Unreserved
            };
            self.value(
                argument,
                &expand::inline(name, argument.node(), argument.style, keep),
            );
            rest = after;
        }
        self.text.push_str(&encode(rest, Keep::Url));
        Ok(())
    }

    fn pattern(&mut self, tokens: &[Token]) -> Result<(), Failure> {
        for token in tokens {
            match token {
                Token::Text(text) => self
                    .text
                    .push_str(&encode(text, Keep::Url).replace('#', "%23")),
                Token::Parameter(parameter) => self.parameter(parameter)?,
                Token::Group(inner) => {
                    if !inner.iter().any(|token| self.is_unset(token)) {
                        self.pattern(inner)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn parameter(&mut self, Parameter { name, wildcard, .. }: &Parameter) -> Result<(), Failure> {
        let argument = self.find(name).ok_or_else(|| missing(name))?;
        let segments: Vec<String> = match (wildcard, argument.node().shape()) {
            (true, Shape::List(items)) => items
                .iter()
                .map(|item| encode(&item.text(), Keep::Component))
                .collect(),
            (true, _) => argument
                .text()
                .split('/')
                .map(|segment| encode(segment, Keep::Component))
                .collect(),
            (false, _) => vec![encode(&argument.text(), Keep::Component)],
        };
        self.value(argument, &segments.join("/"));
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
        Parts::argument(self.arguments, Location::Path, name)
    }

    fn value(&mut self, argument: &'a Argument, encoded: &str) {
        let start = self.text.len();
        self.text.push_str(encoded);
        self.values.push((argument, start..self.text.len()));
    }

    /// Keeps values from changing the route by making a segment empty, `.` or `..`.
    fn finish(self) -> Result<String, Failure> {
        let (path, query) = self
            .text
            .split_at(self.text.find('?').unwrap_or(self.text.len()));
        let mut out = String::with_capacity(self.text.len());
        let mut start = 0;
        for segment in path.split('/') {
            let end = start + segment.len();
            let mut values = self
                .values
                .iter()
                .filter(move |(_, at)| at.start <= end && start <= at.end)
                .peekable();
            out.push_str(if start == 0 { "" } else { "/" });
            start = end + 1;
            if matches!(segment, "." | "..") && values.peek().is_some() {
                out.push_str(&"%2E".repeat(segment.len()));
            } else if segment.is_empty()
                && let Some((argument, _)) = values.find(|(argument, _)| !may_vanish(argument))
            {
                let name = argument.name();
                return Err(Failure::request(format!(
                    "the path parameter `{name}` is empty, which would change the route"
                )));
            } else {
                out.push_str(segment);
            }
        }
        Ok(out + query)
    }
}

fn may_vanish(argument: &Argument) -> bool {
    argument.style.layout == Layout::Path
}

fn missing(name: &str) -> Failure {
    Failure::request(format!("the path parameter `{name}` has no value"))
}
