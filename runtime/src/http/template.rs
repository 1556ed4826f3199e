//! Path templates, parsed once for each thread, since every read of the store builds a request.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::fast::RandomState;
use normkit_pattern::{Parameter, Pattern, Token};

use super::percent::{Keep, encode};

/// A template of either grammar, as tokens whose literal text is already encoded.
pub(super) struct Template {
    pub(super) text: Box<str>,
    pub(super) grammar: Grammar,
    pub(super) tokens: Result<Vec<Token>, String>,
    names: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Grammar {
    /// `/pets/{id}`
    OpenApi,
    /// `/pets/:id`
    Colon,
}

type Cache = hashbrown::HashMap<Box<str>, Arc<Template>, RandomState>;

/// Far more than an API has routes. It bounds the memory of a program that builds templates.
const CACHE_LIMIT: usize = 4096;

impl Template {
    pub(super) fn get(text: &str, grammar: Grammar) -> Arc<Self> {
        thread_local! {
            static CACHES: RefCell<[Cache; 2]> = RefCell::default();
        }
        let cached = CACHES.try_with(|caches| {
            let cache = &mut caches.borrow_mut()[grammar as usize];
            if let Some(template) = cache.get(text) {
                return template.clone();
            }
            if cache.len() == CACHE_LIMIT {
                cache.clear();
            }
            let template = Self::parse(text, grammar);
            cache.insert(text.into(), template.clone());
            template
        });
        cached.unwrap_or_else(|_| Self::parse(text, grammar))
    }

    pub(super) fn has_parameter(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// Whether an OpenAPI template has the segment `:name`, where `{name}` must have been meant.
    pub(super) fn misspells(&self, name: &str) -> bool {
        let mut segments = self.text.split(['/', '?']);
        self.grammar == Grammar::OpenApi
            && !self.has_parameter(name)
            && segments.any(|segment| segment.strip_prefix(':') == Some(name))
    }

    fn parse(text: &str, grammar: Grammar) -> Arc<Self> {
        let pattern = match grammar {
            Grammar::OpenApi => Ok(open_api(text)),
            Grammar::Colon => colon(text),
        };
        let parameters = pattern.iter().flat_map(Pattern::parameters);
        let names = parameters.map(|parameter| parameter.name).collect();
        let tokens = pattern.map(|pattern| pattern.tokens.into_iter().map(encode_text).collect());
        Arc::new(Self {
            text: text.into(),
            grammar,
            tokens,
            names,
        })
    }
}

fn colon(text: &str) -> Result<Pattern, String> {
    let pattern =
        Pattern::parse(text).map_err(|error| format!("the path pattern is wrong {error}"))?;
    // OpenAPI's `{id}` would parse, as a group of plain text.
    for token in &pattern.tokens {
        if let Token::Group(inner) = token
            && let [Token::Text(name)] = &inner[..]
            && name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        {
            return Err(format!(
                "`{{{name}}}` is no parameter in a pattern; write `:{name}`, or use `Request::new`"
            ));
        }
    }
    Ok(pattern)
}

fn open_api(text: &str) -> Pattern {
    // Some documents tell operations on one path apart by a fragment, which is never sent.
    let text = text.split('#').next().unwrap_or_default();
    let (mut rest, mut tokens) = (text, Vec::new());
    while let Some((literal, tail)) = rest.split_once('{')
        && let Some((name, after)) = tail.split_once('}')
    {
        let parameter = Parameter {
            name: name.to_owned(),
            wildcard: false,
            optional: false,
            offset: text.len() - tail.len() - 1,
        };
        tokens.extend([Token::Text(literal.to_owned()), Token::Parameter(parameter)]);
        rest = after;
    }
    tokens.push(Token::Text(rest.to_owned()));
    Pattern { tokens }
}

fn encode_text(token: Token) -> Token {
    match token {
        Token::Text(text) => Token::Text(encode(&text, Keep::Literal)),
        Token::Group(inner) => Token::Group(inner.into_iter().map(encode_text).collect()),
        Token::Parameter(_) => token,
    }
}
