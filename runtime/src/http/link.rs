//! The `Link` header (RFC 8288).

use std::fmt;

use percent_encoding::percent_decode_str;

use super::url;

/// One link of a `Link` header.
#[derive(Clone, PartialEq, Eq, Hash)]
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
        let mut all = self.parameter("rel").unwrap_or_default().split_whitespace();
        all.any(|one| one.eq_ignore_ascii_case(relation))
    }

    /// The first parameter called `name`, such as `title`. An encoded `title*` wins over it.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }
}

/// Leaves out the query, into which a server may have copied a credential.
impl fmt::Debug for WebLink {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WebLink")
            .field("url", &self.url.split('?').next().unwrap_or_default())
            .field("rel", &self.parameter("rel").unwrap_or_default())
            .finish_non_exhaustive()
    }
}

/// The links of one header value, up to the first that is malformed.
pub(super) fn parse(mut rest: &str, base: &str) -> Vec<WebLink> {
    let mut links = Vec::new();
    while let Some(tail) = rest.trim_start_matches([' ', '\t', ',']).strip_prefix('<')
        && let Some((target, tail)) = tail.split_once('>')
    {
        rest = tail;
        let (mut parameters, mut encoded) = (Vec::new(), Vec::new());
        while let Some(tail) = rest.trim_start().strip_prefix(';') {
            let (name, tail) = tail.split_at(tail.find(['=', ';', ',']).unwrap_or(tail.len()));
            let (value, tail) = tail.strip_prefix('=').map_or((String::new(), tail), value);
            let name = name.trim().to_ascii_lowercase();
            match name.strip_suffix('*') {
                Some("rel" | "anchor") => {}
                Some(plain) => {
                    encoded.extend(extended_value(&value).map(|text| (plain.to_owned(), text)))
                }
                None => parameters.push((name, value)),
            }
            rest = tail;
        }
        let url = if base.is_empty() {
            target.trim().to_owned()
        } else {
            url::resolve(base, target)
        };
        parameters.splice(..0, encoded);
        links.push(WebLink { url, parameters });
    }
    links
}

/// The text of `UTF-8'language'escapes` (RFC 8187).
fn extended_value(value: &str) -> Option<String> {
    let (charset, rest) = value.split_once('\'')?;
    let (_language, text) = rest.split_once('\'')?;
    let text = percent_decode_str(text).decode_utf8().ok()?;
    charset.eq_ignore_ascii_case("utf-8").then(|| text.into())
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
