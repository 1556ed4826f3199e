//! The `Link` header (RFC 8288).

use super::url;

/// One link of a `Link` header.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct WebLink {
    url: String,
    parameters: Vec<(String, String)>,
}

impl WebLink {
    /// The target, resolved against the URL of the response.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Whether `relation`, such as `next`, is among the link's relation types.
    pub fn has_relation(&self, relation: &str) -> bool {
        self.parameter("rel").is_some_and(|all| {
            all.split_whitespace()
                .any(|one| one.eq_ignore_ascii_case(relation))
        })
    }

    /// The first parameter called `name`, such as `title`.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }
}

/// The links of one header value, up to the first that is malformed.
pub(super) fn parse(mut rest: &str, base: &str) -> Vec<WebLink> {
    let mut links = Vec::new();
    while let Some(tail) = rest.trim_start_matches([' ', '\t', ',']).strip_prefix('<')
        && let Some((target, tail)) = tail.split_once('>')
    {
        rest = tail;
        let mut parameters = Vec::new();
        while let Some(tail) = rest.trim_start().strip_prefix(';') {
            let (name, tail) = tail.split_at(tail.find(['=', ';', ',']).unwrap_or(tail.len()));
            let (value, tail) = tail.strip_prefix('=').map_or((String::new(), tail), value);
            parameters.push((name.trim().to_owned(), value));
            rest = tail;
        }
        let url = if base.is_empty() {
            target.trim().to_owned()
        } else {
            url::resolve(base, target)
        };
        links.push(WebLink { url, parameters });
    }
    links
}

/// A token or a quoted string, and what follows it.
fn value(text: &str) -> (String, &str) {
    let Some(quoted) = text.trim_start().strip_prefix('"') else {
        let (token, rest) = text.split_at(text.find([';', ',']).unwrap_or(text.len()));
        return (token.trim().to_owned(), rest);
    };
    let mut value = String::new();
    let mut characters = quoted.chars();
    while let Some(character) = characters.next() {
        match character {
            '"' => break,
            '\\' => value.extend(characters.next()),
            _ => value.push(character),
        }
    }
    (value, characters.as_str())
}
