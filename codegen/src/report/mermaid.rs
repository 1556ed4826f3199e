//! `inspect --mermaid`: the tables and their relations, as a flowchart.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::{key, tables};
use crate::model::Model;

pub(super) fn report(model: &Model) -> String {
    let tables = tables(model);
    let number: BTreeMap<_, _> = tables.keys().copied().zip(0..).collect();
    let mut text = "flowchart LR\n".to_owned();
    for (table, views) in &tables {
        _ = writeln!(
            text,
            "    e{}[\"{}<br>{}\"]",
            number[table],
            escaped(table),
            escaped(&key(views))
        );
    }
    for (table, views) in &tables {
        let mut fields = BTreeMap::<_, BTreeSet<_>>::new();
        for (field, target) in views.iter().flat_map(|view| &view.relations) {
            fields
                .entry(number[target.as_str()])
                .or_default()
                .insert(field.as_str());
        }
        for (target, fields) in fields {
            let label = escaped(&Vec::from_iter(fields).join(", "));
            _ = writeln!(text, "    e{} -->|\"{label}\"| e{target}", number[table]);
        }
    }
    text
}

/// Mermaid reads `#35;` as a character, and much else in a label as markup.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        c if c.is_alphanumeric() || " _-.,/".contains(c) => c.to_string(),
        c => format!("#{};", u32::from(c)),
    };
    text.chars().map(escape).collect()
}
