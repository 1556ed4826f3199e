//! One value in one style, by RFC 6570 and OpenAPI's additions to it.

use std::borrow::Cow;

use super::percent::{Keep, encode};
use super::raw_json::{RawJson, Shape};
use super::style::{Layout, Style};

/// A name and a value, both encoded.
pub(super) type Pair = (String, String);

/// The value alone, as in a path or a header.
pub(super) fn inline(name: &str, value: RawJson<'_>, style: Style, keep: Keep) -> String {
    match style.layout {
        Layout::Json => encode(value.0, keep),
        Layout::Path if value.0.starts_with('[') => pieces(value, false, keep).join("/"),
        Layout::Path => {
            let text = value.text();
            let segments: Vec<_> = text.split('/').map(|it| encode(it, keep)).collect();
            segments.join("/")
        }
        Layout::Matrix => {
            let write = |(name, value): &Pair| match value.as_str() {
                "" => format!(";{name}"),
                _ => format!(";{name}={value}"),
            };
            pairs(name, value, style, keep).iter().map(write).collect()
        }
        Layout::Label => match pieces(value, style.explode, keep) {
            pieces if pieces.is_empty() => String::new(),
            pieces => format!(".{}", pieces.join(if style.explode { "." } else { "," })),
        },
        _ => pieces(value, style.explode, keep).join(&separator(style, keep)),
    }
}

/// The value as named pairs, as in a query, a cookie or a form. An empty list or map has none.
pub(super) fn pairs(name: &str, value: RawJson<'_>, style: Style, keep: Keep) -> Vec<Pair> {
    // Reserved expansion is for values; in a name, `=` would move the boundary.
    let name_keep = match keep {
        Keep::ReservedInPath | Keep::ReservedInQuery | Keep::ReservedInCookie => Keep::Unreserved,
        Keep::Cookie => Keep::CookieName,
        other => other,
    };
    let pair = |name: &str, text: &str| (encode(name, name_keep), encode(text, keep));
    match (style.layout, value.shape()) {
        (_, Shape::Null) => Vec::new(),
        (Layout::Json, _) => vec![pair(name, value.0)],
        (Layout::Search, _) => vec![pair(name, &value.joined_text())],
        (Layout::DeepObject, _) => flatten(name, value, 0, &pair),
        (_, Shape::List(items)) if style.explode => {
            items.iter().map(|item| pair(name, &item.text())).collect()
        }
        (_, Shape::Map(members)) if style.explode => {
            let each = |(name, member): &(Cow<'_, str>, RawJson<'_>)| match member.shape() {
                Shape::List(items) => items.iter().map(|item| pair(name, &item.text())).collect(),
                _ => vec![pair(name, &member.text())],
            };
            members.iter().flat_map(each).collect()
        }
        (_, Shape::List(items)) if items.is_empty() => Vec::new(),
        (_, Shape::Map(members)) if members.is_empty() => Vec::new(),
        _ => {
            let joined = pieces(value, false, keep).join(&separator(style, keep));
            vec![(encode(name, name_keep), joined)]
        }
    }
}

/// A field of a form that has no style. By OpenAPI's default content types, an object is JSON.
pub(super) fn form_pairs(name: &str, value: RawJson<'_>) -> Vec<Pair> {
    if value.is_object() {
        return pairs(name, value, Style::JSON, Keep::Form);
    }
    pairs(name, value, Style::FORM, Keep::Form)
}

/// `name=value` for each pair, with `separator` between them.
pub(super) fn join(pairs: impl IntoIterator<Item = Pair>, separator: &str) -> String {
    let written = pairs.into_iter().map(|(name, value)| name + "=" + &value);
    written.collect::<Vec<_>>().join(separator)
}

/// The encoded items of a list, names and values of a map, or the one scalar.
fn pieces(value: RawJson<'_>, explode: bool, keep: Keep) -> Vec<String> {
    let text = |value: RawJson<'_>| encode(&value.text(), keep);
    match value.shape() {
        Shape::Null => Vec::new(),
        Shape::Scalar => vec![text(value)],
        Shape::List(items) => items.into_iter().map(text).collect(),
        Shape::Map(members) => {
            let members = members
                .into_iter()
                .map(|(name, member)| [encode(&name, keep), text(member)]);
            if explode {
                members.map(|member| member.join("=")).collect()
            } else {
                members.flatten().collect()
            }
        }
    }
}

fn separator(style: Style, keep: Keep) -> String {
    match style.layout {
        Layout::Delimited(delimiter) => encode(&delimiter.to_string(), keep),
        _ => ",".to_owned(),
    }
}

/// Past this depth the rest is written as JSON, which bounds the recursion.
const MAX_DEPTH: usize = 64;

/// One pair for each leaf of a deep object, named like `a[b][0]`.
fn flatten(
    name: &str,
    value: RawJson<'_>,
    depth: usize,
    pair: &dyn Fn(&str, &str) -> Pair,
) -> Vec<Pair> {
    let children = match value.shape() {
        Shape::Map(members) if depth < MAX_DEPTH => members,
        Shape::List(items) if depth < MAX_DEPTH => {
            let keys = (0..).map(|index: usize| index.to_string().into());
            if items.iter().any(|item| item.is_container()) {
                keys.zip(items).collect()
            } else {
                items.into_iter().map(|item| ("".into(), item)).collect()
            }
        }
        _ => return vec![pair(name, &value.text())],
    };
    let descend = |(key, child)| flatten(&format!("{name}[{key}]"), child, depth + 1, pair);
    children.into_iter().flat_map(descend).collect()
}
