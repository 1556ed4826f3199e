//! The operations about which inference predicts nothing. Only checks keep views right there.

use std::collections::HashSet;

use crate::model::{Intent, Model, Operation};

/// A part of the report that lists such operations.
pub(super) struct Section {
    pub title: &'static str,
    /// What follows from being listed, or what to do about it.
    pub advice: &'static str,
    pub routes: Vec<String>,
}

pub(super) fn sections(model: &Model) -> [Section; 2] {
    let advice = match model.options.verify {
        Some(true) => [
            "checks find what each changes; `expires` would show it sooner",
            "only checks show their changes",
        ],
        _ => [
            "set `verify = true`, or `expires` to name the reads that each changes",
            "they stay fresh for their lifetime",
        ],
    };
    let section = |title, advice, operations: Vec<&Operation>| Section {
        title,
        advice,
        routes: operations.into_iter().map(Operation::route).collect(),
    };
    [
        section(
            "Mutations with no predicted effect",
            advice[0],
            mutations(model),
        ),
        section(
            "Reads that no mutation is predicted to change",
            advice[1],
            reads(model),
        ),
    ]
}

/// The mutations that edit no record and mark no read as stale.
pub(super) fn mutations(model: &Model) -> Vec<&Operation> {
    let is_unpredicted = |operation: &&Operation| {
        let facts = &operation.facts;
        let only_reads = matches!(facts.intent, Some(Intent::Reads(_)));
        let marks_reads = !facts.affects.is_empty() || !facts.expires.is_empty();
        operation.is_mutation() && !only_reads && facts.edits.is_empty() && !marks_reads
    };
    model.operations.iter().filter(is_unpredicted).collect()
}

/// The reads that no mutation is predicted to change. An API without mutations has none.
pub(super) fn reads(model: &Model) -> Vec<&Operation> {
    let (reads, mutations): (Vec<_>, Vec<_>) =
        model.operations.iter().partition(|it| !it.is_mutation());
    let facts = || mutations.iter().map(|mutation| &mutation.facts);
    let edits = facts().flat_map(|facts| &facts.edits);
    let edited: HashSet<_> = edits.map(|edit| &edit.table).collect();
    let routes = facts().flat_map(|facts| facts.affects.iter().chain(&facts.expires));
    let marked: HashSet<_> = routes.map(|route| segments(route)).collect();

    let is_reached = |read: &Operation| {
        let facts = &read.facts;
        let own = facts.table.iter().filter(|_| facts.gives_record);
        let followed = (model.facts.entities.iter())
            .filter(|entity| facts.follows.contains(&entity.id))
            .map(|entity| &entity.facts.table);
        let route = read.route();
        let route = segments(&route);
        let is_beneath = |end: usize| marked.contains(&[&route[..end], &["*"]].concat());
        own.chain(followed).any(|table| edited.contains(table))
            || marked.contains(&route)
            || (1..route.len()).any(is_beneath)
    };
    let unreached = reads.into_iter().filter(|read| !is_reached(read));
    unreached.filter(|_| !mutations.is_empty()).collect()
}

/// A route's method and the segments of its path, whatever its parameters are called.
fn segments(route: &str) -> Vec<&str> {
    let path = route.split(['?', '#']).next().unwrap_or(route);
    let parts = path.split('/').filter(|part| !part.is_empty());
    parts
        .map(|part| if part.starts_with('{') { "{}" } else { part })
        .collect()
}
