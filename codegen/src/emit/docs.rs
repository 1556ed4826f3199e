//! Doc comments.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::markdown;
use super::print::DOC_BREAK;
use crate::model::{Docs, spelling};

/// A longer default is no help in a doc comment.
const LONGEST_DEFAULT: usize = 80;

/// A doc comment of the generator's own text, which is Markdown already.
pub(super) fn line(text: &str) -> TokenStream {
    attributes(&[text.to_owned()])
}

/// A doc comment of the spec's text.
pub(super) fn of(docs: &Docs) -> TokenStream {
    attributes(&lines(docs))
}

/// Like [`of`], with `fallback` if the spec has no text.
pub(super) fn or(docs: &Docs, fallback: &str) -> TokenStream {
    let mut all = lines(docs);
    if docs.summary.is_none() && docs.description.is_none() {
        let rest = std::mem::replace(&mut all, vec![fallback.to_owned()]);
        append(&mut all, rest);
    }
    attributes(&all)
}

pub(super) fn attributes(lines: &[String]) -> TokenStream {
    let mut text = String::with_capacity(lines.iter().map(|line| line.len() + 2).sum());
    for line in lines {
        text.push(' ');
        text.push_str(line);
        text.push(DOC_BREAK);
    }
    if text.pop().is_none() {
        return TokenStream::new();
    }
    // A raw literal saves escaping the text here and unescaping it again for printing.
    let raw = (!text.contains("\"#")).then(|| format!("r#\"{text}\"#").parse().ok());
    let literal = raw.flatten().unwrap_or_else(|| Literal::string(&text));
    quote!(#[doc = #literal])
}

pub(super) fn lines(docs: &Docs) -> Vec<String> {
    let mut lines = Vec::new();
    let description = docs.description.as_deref();
    let repeats = |summary: &&str| {
        description.is_some_and(|text| {
            text.trim().trim_end_matches('.') == summary.trim().trim_end_matches('.')
        })
    };
    for text in [
        docs.summary.as_deref().filter(|summary| !repeats(summary)),
        description,
    ]
    .into_iter()
    .flatten()
    {
        append(&mut lines, markdown::lines(text));
    }
    if let Some(default) = docs
        .default
        .as_ref()
        .filter(|default| default.len() <= LONGEST_DEFAULT)
    {
        append(
            &mut lines,
            vec![format!("Default: {}.", markdown::code(default))],
        );
    }
    if let Some(link) = docs.link.as_deref().and_then(markdown::destination) {
        append(&mut lines, vec![format!("See <{link}>.")]);
    }
    if docs.deprecated {
        append(&mut lines, vec!["**Deprecated.**".to_owned()]);
    }
    lines
}

/// Adds `block` after a blank line.
pub(super) fn append(lines: &mut Vec<String>, block: Vec<String>) {
    if !lines.is_empty() && !block.is_empty() {
        lines.push(String::new());
    }
    lines.extend(block);
}

/// A link to a type of the same module.
pub(super) fn type_link(name: &str) -> String {
    // These are in every scope, so rustdoc would find two items.
    const DERIVES: &[&str] = &[
        "Clone",
        "Copy",
        "Debug",
        "Default",
        "Eq",
        "Hash",
        "Ord",
        "PartialEq",
        "PartialOrd",
    ];
    let kind = if DERIVES.contains(&name) { "type@" } else { "" };
    format!("[`{kind}{name}`]")
}

/// A link to a function of the same module.
pub(super) fn function_link(name: &str) -> String {
    // rustdoc reads the `#` of a raw name as the start of an anchor.
    if spelling::is_keyword(name) {
        format!("`r#{name}`")
    } else {
        format!("[`{name}()`]")
    }
}
