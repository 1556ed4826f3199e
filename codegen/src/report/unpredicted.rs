//! The operations about which inference predicts nothing. Views may be out of date there.

use std::collections::HashSet;

use crate::model::{Model, Operation};

/// The mutations that edit no record and mark no read as stale.
pub(super) fn mutations(model: &Model) -> Vec<&Operation> {
    let is_unpredicted = |operation: &&Operation| {
        let facts = &operation.facts;
        let marks_reads = !facts.affects.is_empty() || !facts.expires.is_empty();
        !operation.is_read && facts.edits.is_empty() && !marks_reads
    };
    model.operations.iter().filter(is_unpredicted).collect()
}

/// The reads that no mutation is predicted to change. An API without mutations has none.
pub(super) fn reads(model: &Model) -> Vec<&Operation> {
    let (reads, mutations): (Vec<_>, Vec<_>) = model.operations.iter().partition(|it| it.is_read);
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
        let route = format!("{} {}", read.method, read.template);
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
    let path = route.split('?').next().unwrap_or(route);
    let parts = path.split('/').filter(|part| !part.is_empty());
    parts
        .map(|part| if part.starts_with('{') { "{}" } else { part })
        .collect()
}
