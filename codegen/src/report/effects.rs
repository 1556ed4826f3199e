//! What an operation does to the store, in words.

use crate::config::{PagingSettings, ParameterRole};
use crate::model::{EditFacts, EditKind, Intent, Model, Operation};

/// One short phrase for each thing that it does.
pub(crate) fn of(model: &Model, operation: &Operation) -> Vec<String> {
    let facts = &operation.facts;
    let mut phrases = Vec::from_iter(intent(operation));
    if facts.is_served_from_store {
        phrases.push("is answered from the store when the record is there".to_owned());
    }
    if let Some(listing) = &facts.listing {
        let filters = listing
            .parameters
            .iter()
            .filter(|(_, role, _)| *role == ParameterRole::Filter);
        let filters: Vec<_> = filters.map(|(name, ..)| name.clone()).collect();
        phrases
            .push("is edited or refetched where a mutation is predicted to change it".to_owned());
        phrases.extend((!filters.is_empty()).then(|| format!("filters by {}", some_of(&filters))));
    }
    phrases.extend(
        facts
            .paging
            .iter()
            .map(|paging| format!("is paged by {}", paging_style(paging))),
    );
    phrases.extend(
        facts
            .unnormalized
            .iter()
            .map(|why| format!("stays out of the tables, since {why}")),
    );
    if !facts.varies_with.is_empty() {
        phrases.push(format!(
            "stays out of the tables when given {}",
            some_of(&facts.varies_with)
        ));
    }
    let followed = facts
        .follows
        .iter()
        .filter_map(|id| model.facts.entities.iter().find(|entity| entity.id == *id));
    let followed: Vec<_> = followed.map(|entity| entity.facts.table.clone()).collect();
    if !followed.is_empty() {
        phrases.push(format!(
            "goes stale at any change of {}",
            some_of(&followed)
        ));
    }
    phrases.extend(facts.edits.iter().map(edit));
    let stale = [&facts.affects[..], &facts.expires].concat();
    if !stale.is_empty() {
        phrases.push(format!("makes stale {}", some_of(&stale)));
    }
    phrases.extend(checks(model, operation));
    phrases
}

/// What it does, where its method says otherwise.
fn intent(operation: &Operation) -> Option<String> {
    let facts = &operation.facts;
    Some(match (facts.intent?, operation.is_read) {
        (Intent::Reads(why), true) => format!("is a read, since {why}"),
        (Intent::Acts(why), false) => format!("is a mutation, since {why}"),
        (Intent::Reads(why), false) => {
            format!("seems to read, since {why}; edition 2 lets it be watched")
        }
        (Intent::Acts(why), true) if facts.is_sent_as_mutation => {
            format!("is sent as a mutation, since {why}; edition 2 gives it that type")
        }
        (Intent::Acts(why), true) => {
            format!("seems to act, since {why}, yet is cached; edition 2 makes it a mutation")
        }
    })
}

/// Its part in checks, where that is not every operation's.
fn checks(model: &Model, operation: &Operation) -> Option<String> {
    let verifies = operation.facts.verify?;
    let phrase = match (verifies, operation.is_mutation()) {
        _ if verifies == model.options.verify.unwrap_or(false) => return None,
        (true, false) => "is checked after every mutation",
        (true, true) => "sets off checks",
        (false, false) => "is never checked",
        (false, true) => "sets off no checks",
    };
    Some(phrase.to_owned())
}

fn edit(edit: &EditFacts) -> String {
    let table = &edit.table;
    match &edit.kind {
        EditKind::Create => format!("adds the `{table}` to the lists that it belongs in"),
        EditKind::Update | EditKind::Patch => format!("updates the `{table}` in every view"),
        EditKind::Delete => format!("removes the `{table}` from every view"),
        EditKind::Touch => format!("refreshes the `{table}` and its lists"),
        EditKind::TouchParent(_) => format!("refreshes the parent `{table}`"),
        EditKind::TouchLists => format!("makes the lists of `{table}` stale"),
        EditKind::TouchReferring(field) => {
            format!("refreshes each `{table}` whose `{field}` names it")
        }
    }
}

pub(super) fn paging_style(paging: &PagingSettings) -> &'static str {
    match paging {
        PagingSettings { page: Some(_), .. } => "page number",
        PagingSettings {
            offset: Some(_), ..
        } => "offset",
        PagingSettings {
            cursor: Some(_), ..
        } => "cursor",
        PagingSettings {
            next_url: Some(_), ..
        } => "next URL",
        _ => "Link header",
    }
}

fn some_of(names: &[String]) -> String {
    const MOST: usize = 4;
    let shown = format!("`{}`", names[..names.len().min(MOST)].join("`, `"));
    match names.len().saturating_sub(MOST) {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}
