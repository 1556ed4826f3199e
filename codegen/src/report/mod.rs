//! Tells the user what the generator has made of a spec.

mod effects;
mod html;
mod json;
mod mermaid;
mod responses;
mod terminal;
mod unpredicted;

use std::collections::BTreeMap;

use crate::Api;
use crate::model::{InferredEntity, Model, NearMiss, TypeId};
use crate::overrides::selector;

fn summary(api: &Api) -> String {
    let model = &api.model;
    let paged = model
        .operations
        .iter()
        .filter(|operation| operation.facts.paging.is_some());
    let counts = [
        count(model.operations.len(), "operation", "operations"),
        count(model.types.len(), "type", "types"),
        count(tables(model).len(), "entity", "entities"),
        count(model.facts.resources.len(), "resource", "resources"),
        count(paged.count(), "paged list", "paged lists"),
    ];
    counts.join(", ")
}

/// The edition, and what keeps views right after a mutation.
fn freshness(model: &Model) -> String {
    let edition = match model.options.edition {
        Some(edition) => format!("Edition {}", edition.number()),
        None => "No edition is set".to_owned(),
    };
    let verify = match model.options.verify {
        Some(true) => "`verify` is on, so a change that is not predicted is found by a check",
        Some(false) => "`verify` is off, so views follow only the changes that are predicted",
        None => {
            "unless the client turns `verify` on, views follow only the changes that are predicted"
        }
    };
    format!("{edition}; {verify}.")
}

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// The schemas of each table, the one with the best evidence first.
fn tables(model: &Model) -> BTreeMap<&str, Vec<&InferredEntity>> {
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for entity in &model.facts.entities {
        tables
            .entry(entity.facts.table.as_str())
            .or_default()
            .push(entity);
    }
    tables
}

/// `keyed by name under owner, repo; also by slug`.
fn key(views: &[&InferredEntity]) -> String {
    let facts = &views[0].facts;
    let scopes = std::iter::once(&facts.scope).chain(&facts.other_scopes);
    let scopes = scopes.map(|scope| match &scope[..] {
        [] if !facts.scope.is_empty() => "nothing".to_owned(),
        parts => Vec::from_iter(parts.iter().map(|it| it.parameter.as_str())).join(", "),
    });
    let parts = [
        ("keyed by ", facts.pk.join(", ")),
        (" under ", Vec::from_iter(scopes).join(" or ")),
        ("; also by ", facts.indexes.join(", ")),
    ];
    let said = parts.iter().filter(|(_, names)| !names.is_empty());
    let text: String = said.flat_map(|(words, names)| [*words, names]).collect();
    if facts.pk.is_empty() {
        format!("a singleton{text}")
    } else {
        text
    }
}

/// A component's name, or else the Rust path.
fn name(model: &Model, id: TypeId) -> String {
    model[id]
        .schema
        .clone()
        .unwrap_or_else(|| model[id].path().join("::"))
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
    /// What was found, in a line.
    pub fn summary(&self) -> String {
        summary(self)
    }

    /// The report that `normkit inspect` prints: each entity with its evidence, each resource with
    /// what its operations do to the store, the operations about which nothing is predicted, and
    /// each near miss with the setting that would change it.
    pub fn to_text(&self) -> String {
        terminal::report(self)
    }

    /// The entities and their relations, as a Mermaid flowchart.
    pub fn to_mermaid(&self) -> String {
        mermaid::report(&self.model)
    }

    /// One self-contained page with a searchable picture of the entities.
    pub fn to_html(&self) -> String {
        html::report(self)
    }

    /// The report that `normkit inspect --json` prints.
    pub fn to_json(&self) -> String {
        format!("{:#}", json::report(self))
    }
}
