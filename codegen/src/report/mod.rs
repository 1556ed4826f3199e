//! Tells the user what the generator has made of a spec.

mod effects;
mod json;
mod responses;

use std::collections::BTreeSet;

use crate::Api;
use crate::config::selector;
use crate::model::{Model, NearMiss};

pub(crate) fn summary(api: &Api) -> String {
    let model = &api.model;
    let tables: BTreeSet<_> = model
        .facts
        .entities
        .iter()
        .map(|entity| &entity.facts.table)
        .collect();
    let paged = model
        .operations
        .iter()
        .filter(|operation| operation.facts.paging.is_some());
    let counts = [
        count(model.operations.len(), "operation", "operations"),
        count(model.types.len(), "type", "types"),
        count(tables.len(), "entity", "entities"),
        count(model.facts.resources.len(), "resource", "resources"),
        count(paged.count(), "paged list", "paged lists"),
    ];
    counts.join(", ")
}

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// The line of `normkit.toml` that would make a near miss an entity.
fn setting(model: &Model, miss: &NearMiss) -> String {
    let name = selector(&model[miss.id]);
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let is_bare = name
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | '-'));
    let name = if is_bare && !name.is_empty() {
        name.to_owned()
    } else {
        quoted(name)
    };
    format!("schemas.{name}.pk = {}", quoted(&miss.pk))
}

impl Api {
    /// The report that `normkit inspect --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", json::report(self))
    }
}
