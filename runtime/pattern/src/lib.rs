//! The grammar of path patterns such as `/todos/:id`, shared by `normkit`, which fills them in,
//! and its derives, which check them at compile time. Not for direct use.
//!
//! `:name` and `:"odd-name"` are one value, `*name` is a non-empty list of segments, `{...}` is
//! dropped unless all its parameters are set, and a backslash escapes the next character.

use std::fmt;
use std::iter::Peekable;
use std::str::CharIndices;

const MAX_DEPTH: usize = 16;

/// A parsed pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    /// The pieces, in order.
    pub tokens: Vec<Token>,
}

/// One piece of a pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Token {
    /// Literal text, with escapes resolved.
    Text(String),
    /// A place for an argument.
    Parameter(Parameter),
    /// Pieces that are dropped unless all their parameters are set.
    Group(Vec<Token>),
}

/// A place for an argument.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Parameter {
    /// The name, without quotes.
    pub name: String,
    /// Whether it is written `*name` and takes a list of segments.
    pub wildcard: bool,
    /// Whether it stands in a group.
    pub optional: bool,
    /// The byte offset of its `:` or `*`.
    pub offset: usize,
}

/// Why a pattern does not parse.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PatternError {
    offset: usize,
    message: &'static str,
}

impl PatternError {
    /// The byte offset of the fault.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}: {}", self.offset, self.message)
    }
}

impl std::error::Error for PatternError {}

impl Pattern {
    /// Parses `source`.
    pub fn parse(source: &str) -> Result<Self, PatternError> {
        let tokens = sequence(&mut source.char_indices().peekable(), 0, 0)?;
        Ok(Self { tokens })
    }

    /// Every parameter, in order.
    pub fn parameters(&self) -> Vec<Parameter> {
        fn collect(tokens: &[Token], found: &mut Vec<Parameter>) {
            for token in tokens {
                match token {
                    Token::Text(_) => {}
                    Token::Parameter(parameter) => found.push(parameter.clone()),
                    Token::Group(inner) => collect(inner, found),
                }
            }
        }
        let mut found = Vec::new();
        collect(&self.tokens, &mut found);
        found
    }
}

/// The pattern of the list that an item belongs to: `source` cut before its last required
/// parameter, less a trailing slash. `None` if it has no such parameter or does not parse.
pub fn list_path(source: &str) -> Option<&str> {
    let parameters = Pattern::parse(source).ok()?.parameters();
    let last = parameters.iter().rfind(|parameter| !parameter.optional)?;
    let cut = &source[..last.offset];
    Some(cut.strip_suffix('/').unwrap_or(cut))
}

type Input<'a> = Peekable<CharIndices<'a>>;

fn fail<T>(offset: usize, message: &'static str) -> Result<T, PatternError> {
    Err(PatternError { offset, message })
}

fn sequence(input: &mut Input<'_>, start: usize, depth: usize) -> Result<Vec<Token>, PatternError> {
    let mut tokens = Vec::new();
    while let Some((offset, character)) = input.next() {
        match character {
            ':' | '*' => tokens.push(Token::Parameter(Parameter {
                name: name(input, offset)?,
                wildcard: character == '*',
                optional: depth > 0,
                offset,
            })),
            '{' if depth == MAX_DEPTH => return fail(offset, "groups are nested too deeply"),
            '{' => tokens.push(Token::Group(sequence(input, offset, depth + 1)?)),
            '}' if depth > 0 => return Ok(tokens),
            '}' => return fail(offset, "`}` closes no group; write `\\}` for the character"),
            '\\' => match input.next() {
                Some((_, escaped)) => push_text(&mut tokens, escaped),
                None => return fail(offset, "the backslash escapes nothing; remove it"),
            },
            _ => push_text(&mut tokens, character),
        }
    }
    if depth > 0 {
        return fail(start, "the group is never closed; add `}`");
    }
    Ok(tokens)
}

fn push_text(tokens: &mut Vec<Token>, character: char) {
    match tokens.last_mut() {
        Some(Token::Text(text)) => text.push(character),
        _ => tokens.push(Token::Text(character.into())),
    }
}

fn name(input: &mut Input<'_>, start: usize) -> Result<String, PatternError> {
    let mut name = String::new();
    if input.next_if(|&(_, c)| c == '"').is_some() {
        loop {
            match input.next() {
                Some((_, '"')) => break,
                Some((_, '\\')) => name.extend(input.next().map(|(_, c)| c)),
                Some((_, character)) => name.push(character),
                None => return fail(start, "the quoted name is never closed; add `\"`"),
            }
        }
    } else if input.peek().is_some_and(|(_, c)| !c.is_numeric()) {
        while let Some((_, c)) = input.next_if(|&(_, c)| c.is_alphanumeric() || "_$".contains(c)) {
            name.push(c);
        }
    }
    if name.is_empty() {
        return fail(
            start,
            "the parameter has no name; name it, or write `\\:` or `\\*` for the character",
        );
    }
    Ok(name)
}
