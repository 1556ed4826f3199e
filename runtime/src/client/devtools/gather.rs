//! Reads a client's state into a report.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{
    ActionReport, Log, QueryReport, QueryStatus, Report, RowReport, TableReport, to_value,
};
use crate::client::lock::ClientState;
use crate::client::watchers::Source;
use crate::endpoint::Error;
use crate::store::{Inspector, ResultInfo, ResultKey, Status, StoredRow};
use crate::{StaleReason, json};

pub(super) struct Filter {
    text: String,
    /// The most rows listed of each table.
    most_rows: usize,
}

impl Filter {
    pub(super) fn new(text: &str, most_rows: usize) -> Self {
        let text = text.trim().to_lowercase();
        Self { text, most_rows }
    }

    fn is_in(&self, text: &str) -> bool {
        self.text.is_empty() || text.to_lowercase().contains(&self.text)
    }

    fn is_in_action(&self, action: &ActionReport) -> bool {
        let mut named = action.key.iter().chain(&action.error);
        self.is_in(&action.kind)
            || named.any(|text| self.is_in(text))
            || action.changes.iter().any(|change| {
                let values = json::to_text(&(&change.before, &change.after));
                self.is_in(&format!("{}/{}", change.table, change.key))
                    || self.is_in(&values.unwrap_or_default())
            })
    }

    fn is_in_query(&self, query: &QueryReport) -> bool {
        self.is_in(&query.key) || query.error.iter().any(|error| self.is_in(error))
    }
}

pub(super) fn report(state: &mut ClientState, log: &Log, filter: &Filter) -> Report {
    let mut queries = queries(state);
    queries.retain(|query| filter.is_in_query(query));
    let store = state.store.inspect();
    let pending = store.layers().filter_map(|order| log.fetch_of(order.0));
    Report {
        tables: tables(store, filter),
        queries,
        pending: pending.filter(|it| filter.is_in_action(it)).collect(),
        actions: log.actions(|action| filter.is_in_action(action)),
    }
}

fn tables(store: Inspector<'_>, filter: &Filter) -> Vec<TableReport> {
    let mut by_name: BTreeMap<&str, Vec<StoredRow<'_>>> = BTreeMap::new();
    for row in store.rows() {
        by_name.entry(row.table()).or_default().push(row);
    }
    let report = |row: &StoredRow<'_>| {
        let (key, text) = (row.key(), row.json()?);
        let is_found = filter.is_in(&format!("{}/{key}", row.table())) || filter.is_in(&text);
        is_found.then(|| RowReport {
            key,
            value: to_value(text),
            is_optimistic: store.is_changed_by_layer(*row),
        })
    };
    let tables = by_name.into_iter().map(|(name, mut rows)| {
        rows.sort_by_key(|row| row.sort_key());
        let found = rows.iter().filter_map(report);
        TableReport {
            name: name.to_owned(),
            size: rows.len(),
            rows: found.take(filter.most_rows).collect(),
        }
    });
    tables.filter(|table| !table.rows.is_empty()).collect()
}

fn queries(state: &mut ClientState) -> Vec<QueryReport> {
    let (mut reads, mut lookups) = (BTreeMap::new(), BTreeMap::new());
    for (key, result) in state.store.inspect().results() {
        if result.outcome.answered.is_some() || result.mark.is_some() || state.flights.has(&key) {
            reads.insert(key.key.clone(), read_report(state, &key, result));
        }
    }
    let mut watched = Vec::new();
    for watcher in state.watchers.all.values() {
        match &watcher.source {
            Source::Live(call) | Source::Cached(call) => {
                watched.push((Arc::clone(call), watcher.reading.status));
            }
            Source::Query(lookup) => {
                let key = lookup.describe();
                let new = || blank(key.clone(), watcher.reading.status);
                lookups.entry(key.clone()).or_insert_with(new).watchers += 1;
            }
            Source::Activity(_) => {}
        }
    }
    for (call, shown) in watched {
        let reading = state.shown(&call);
        let result = state.view().result_info(&call.key);
        let query = reads.entry(call.key.key.clone());
        let query = query.or_insert_with(|| read_report(state, &call.key, result));
        // A watcher is not notified when its value merely grows old.
        let is_fresh = shown == Status::Fresh;
        query.status = status_of(if is_fresh { reading.status } else { shown });
        query.reason = reading.cause().map(|mark| mark.reason);
        query.watchers += 1;
    }
    reads.into_values().chain(lookups.into_values()).collect()
}

/// Without a watcher the read's type is unknown, so its status is derived from its last call.
fn read_report(state: &ClientState, key: &ResultKey, info: ResultInfo) -> QueryReport {
    let (outcome, mark) = (info.outcome, info.mark);
    let store = state.store.inspect();
    let result = info.row.map(|row| store.with_references(&row.text));
    let is_expired = outcome.answered.is_none_or(|(_, end)| state.now > end);
    let status = match (&outcome.error, &result) {
        (Some(_), None) => Status::Failed,
        (Some(_), _) if !outcome.is_soft => Status::Failed,
        (None, None) => Status::Missing,
        _ if is_expired || mark.is_some() => Status::Stale,
        _ => Status::Fresh,
    };
    let error = outcome.error.as_ref();
    QueryReport {
        route: Some(key.group.clone()),
        reason: mark
            .map(|mark| mark.reason)
            .or((status == Status::Stale).then_some(StaleReason::Expired)),
        is_fetching: state.flights.has(key),
        is_polled: state.polls.contains_key(key),
        error: error.and_then(|error| Some(error.downcast_ref::<Error>()?.summary())),
        result: result.map(to_value),
        ..blank(key.key.clone(), status)
    }
}

fn blank(key: String, status: Status) -> QueryReport {
    QueryReport {
        key,
        status: status_of(status),
        ..QueryReport::default()
    }
}

fn status_of(status: Status) -> QueryStatus {
    match status {
        Status::Missing => QueryStatus::Missing,
        Status::Failed => QueryStatus::Failed,
        Status::Stale => QueryStatus::Stale,
        Status::Fresh => QueryStatus::Fresh,
    }
}
