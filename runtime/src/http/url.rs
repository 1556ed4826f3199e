//! The part of RFC 3986 that sending needs: resolving references and comparing origins.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::percent::{Keep, decode_form, encode};

/// A reference split up (RFC 3986, appendix B). Each component keeps its delimiter; the fragment is dropped.
struct Components<'a> {
    scheme: &'a str,
    authority: &'a str,
    path: &'a str,
    query: &'a str,
}

fn split(url: &str) -> Components<'_> {
    let url = url.split('#').next().unwrap_or_default();
    let (rest, query) = url.split_at(url.find('?').unwrap_or(url.len()));
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "+-.".contains(c);
    let is_scheme = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_allowed)
    };
    let colon = rest.find(':').filter(|&at| is_scheme(&rest[..at]));
    let (scheme, rest) = rest.split_at(colon.map_or(0, |at| at + 1));
    let authority_end = rest
        .strip_prefix("//")
        .map_or(0, |tail| 2 + tail.find('/').unwrap_or(tail.len()));
    let (authority, path) = rest.split_at(authority_end);
    Components {
        scheme,
        authority,
        path,
        query,
    }
}

/// Escapes what no URL may hold, so that every parser reads the result the same way.
pub(crate) fn clean(url: &str) -> String {
    encode(url.trim(), Keep::Url)
}

/// Resolves `reference` against `base` (RFC 3986, 5.2), without a fragment.
pub(crate) fn resolve(base: &str, reference: &str) -> String {
    let reference = clean(reference);
    let (base, mut target) = (split(base), split(&reference));
    let mut path = remove_dots(target.path);
    if target.scheme.is_empty() {
        target.scheme = base.scheme;
        if target.authority.is_empty() {
            target.authority = base.authority;
            if target.path.is_empty() {
                path = base.path.to_owned();
                if target.query.is_empty() {
                    target.query = base.query;
                }
            } else if !target.path.starts_with('/') {
                let folder = base.path.rfind('/').map_or("/", |at| &base.path[..=at]);
                path = remove_dots(&[folder, target.path].concat());
            }
        }
    }
    [target.scheme, target.authority, &path, target.query].concat()
}

fn remove_dots(path: &str) -> String {
    let mut kept = Vec::new();
    let mut segments = path.split('/').peekable();
    while let Some(segment) = segments.next() {
        let dots = dots(segment);
        if dots == Some(2) && kept.len() > 1 {
            kept.pop();
        }
        if dots.is_none() {
            kept.push(segment);
        } else if segments.peek().is_none() {
            kept.push("");
        }
    }
    kept.join("/")
}

/// 1 for the segment `.` and 2 for `..`, escaped or not (RFC 3986, 6.2.2.2).
pub(crate) fn dots(segment: &str) -> Option<usize> {
    let decoded = Cow::from(percent_decode_str(segment));
    matches!(&*decoded, b"." | b"..").then_some(decoded.len())
}

/// The scheme, host and port in lower case, less a default port; empty for a relative URL.
pub(crate) fn origin(url: &str) -> String {
    let url = split(url);
    let origin = [url.scheme, url.authority].concat().to_ascii_lowercase();
    let is_https = url.scheme.eq_ignore_ascii_case("https:");
    origin
        .strip_suffix(if is_https { ":443" } else { ":80" })
        .or_else(|| {
            origin
                .strip_suffix(':')
                .filter(|_| !url.authority.is_empty())
        })
        .unwrap_or(&origin)
        .to_owned()
}

/// Whether `url` is `http` or `https`, with a host and without a user name or password.
pub(crate) fn is_http(url: &str) -> bool {
    let url = split(url);
    matches!(&*url.scheme.to_ascii_lowercase(), "http:" | "https:")
        && url.authority.len() > "//".len()
        && !url.authority.contains('@')
}

/// Whether `url` is a path on the current origin, or empty.
pub(crate) fn is_local(url: &str) -> bool {
    url.is_empty() || (url.starts_with('/') && !url.starts_with("//"))
}

/// Adds encoded pairs to the query.
pub(crate) fn add_query(url: &mut String, pairs: &str) {
    if !pairs.is_empty() {
        start_pair(url);
        url.push_str(pairs);
    }
}

/// Adds the `?` or `&` that a new pair of the query needs.
pub(super) fn start_pair(url: &mut String) {
    match url.bytes().position(|byte| byte == b'?') {
        None => url.push('?'),
        Some(at) if at + 1 == url.len() || url.ends_with('&') => {}
        Some(_) => url.push('&'),
    }
}

/// `url` without the pairs of its query whose decoded name and value are `unwanted`.
pub(crate) fn without_query_pairs(url: &str, unwanted: &dyn Fn(&str, &str) -> bool) -> String {
    let Some((path, query)) = url.split_once('?') else {
        return url.to_owned();
    };
    let is_wanted = |pair: &&str| {
        let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
        !unwanted(&decode_form(name), &decode_form(value))
    };
    match query.split('&').filter(is_wanted).collect::<Vec<_>>() {
        kept if kept.is_empty() => path.to_owned(),
        kept => format!("{path}?{}", kept.join("&")),
    }
}
