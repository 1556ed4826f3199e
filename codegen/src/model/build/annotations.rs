//! What a schema says about a value beside its type: null, direction, docs and extensions.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use openapiv3::Schema;
use serde_json::Value;

use super::node::{Node, Source, included};
use crate::document::{Document, keywords};
use crate::model::{Docs, Extensions};

#[derive(Debug, Default)]
pub(super) struct Annotations {
    pub read_only: bool,
    pub write_only: bool,
    /// Whether its description or its default allows null, though its type may not.
    pub mentions_null: bool,
    pub docs: Docs,
    pub extensions: Extensions,
}

impl Annotations {
    /// Later nodes are more specific, and win.
    pub fn of<'d>(document: &'d Document, nodes: &[Node<'d>]) -> Self {
        let mut annotations = Self::default();
        for node in nodes {
            annotations.read(document, node.source);
        }
        annotations
    }

    fn read<'d>(&mut self, document: &'d Document, source: Source<'d>) {
        let schema = source.schema(document);
        let data = &schema.schema_data;
        self.read_only |= data.read_only;
        self.write_only |= data.write_only;
        if let Source::Reference(_) = source {
            // An object or enum component keeps its own docs. A scalar one is expanded in place, so
            // its description is copied here.
            let keywords = keywords(schema);
            let is_scalar = !matches!(keywords.typ.as_deref(), None | Some("object"));
            if is_scalar && keywords.enumeration.is_empty() && self.docs.description.is_none() {
                self.docs.description = text(data.description.as_deref());
            }
            return;
        }
        for member in included(keywords(schema)).flat_map(|(_, members)| members) {
            self.read(document, member.into());
        }
        let docs = &mut self.docs;
        let description = text(data.description.as_deref());
        docs.description = description
            .or(docs.description.take())
            .or_else(|| sentence(schema));
        docs.deprecated |= data.deprecated;
        self.mentions_null |= data.default == Some(Value::Null)
            || data.description.as_deref().is_some_and(mentions_null);
        if let Some(default) = data.default.as_ref().filter(|value| !value.is_null()) {
            docs.default = Some(default.to_string());
        }
        if let Some(external) = &data.external_docs {
            docs.link = Some(external.url.clone());
        }
        self.extensions.extend(normkit_extensions(&data.extensions));
    }
}

/// Whether the word "null" occurs, other than just after a negation.
fn mentions_null(text: &str) -> bool {
    if !text.contains("null") && !text.contains("Null") && !text.contains("NULL") {
        return false;
    }
    let text = text.to_ascii_lowercase();
    let words: Vec<_> = text
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let is_denial = |word: &&str| matches!(*word, "not" | "never" | "non" | "no" | "cannot" | "t");
    (0..words.len())
        .any(|at| words[at] == "null" && !words[at.saturating_sub(2)..at].iter().any(is_denial))
}

/// A title that says more than a name would.
fn sentence(schema: &Schema) -> Option<String> {
    text(schema.schema_data.title.as_deref()).filter(|title| title.split(' ').count() > 2)
}

pub(super) fn text(text: Option<&str>) -> Option<String> {
    text.filter(|text| !text.trim().is_empty())
        .map(str::to_owned)
}

pub(super) fn described(description: Option<&str>) -> Docs {
    Docs {
        description: text(description),
        ..Docs::default()
    }
}

pub(super) fn normkit_extensions(extensions: &IndexMap<String, Value>) -> Extensions {
    let own = |(key, value): (&String, &Value)| {
        Some((key.strip_prefix("x-normkit-")?.to_owned(), value.clone()))
    };
    extensions.iter().filter_map(own).collect()
}

/// Whether any schema that the value may match allows null. Documents put `nullable` wherever it
/// fits, so this is more generous than the standard.
pub(super) fn is_nullable<'d>(document: &'d Document, nodes: &[Node<'d>]) -> bool {
    let mut pending: Vec<Source<'d>> = nodes.iter().map(|node| node.source).collect();
    let mut seen = BTreeSet::new();
    while let Some(source) = pending.pop() {
        let schema = source.schema(document);
        let keywords = keywords(schema);
        if schema.schema_data.nullable
            || keywords.typ.as_deref() == Some("null")
            || keywords.enumeration.contains(&Value::Null)
        {
            return true;
        }
        let lists = [&keywords.all_of, &keywords.one_of, &keywords.any_of];
        if lists.iter().any(|list| !list.is_empty()) && seen.insert(std::ptr::from_ref(schema)) {
            pending.extend(lists.into_iter().flatten().map(Source::from));
        }
    }
    false
}
