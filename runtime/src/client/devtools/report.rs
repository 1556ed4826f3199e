//! The data that devtools give.

use serde::Serialize;

use crate::{Json, StaleReason, json};

/// A client at one moment. It holds no credential, header or request body.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The tables of records, of collections and of lens values, by name.
    pub tables: Vec<TableReport>,
    /// The reads that the client knows, and the cache-only queries that are watched.
    pub queries: Vec<QueryReport>,
    /// The calls whose optimistic updates are showing, oldest first.
    pub pending: Vec<ActionReport>,
    /// The latest 200 actions, oldest first.
    pub actions: Vec<ActionReport>,
}

/// One table.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TableReport {
    /// `Todo` for records, `[Todo]` for their collections, and `@Todo LENS` for a lens's values.
    pub name: String,
    /// How many rows it has, whether or not they are listed.
    pub size: usize,
    /// Its rows, by key.
    pub rows: Vec<RowReport>,
}

/// One row, as readers see it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RowReport {
    /// Its key, after its scope if it has one.
    pub key: String,
    /// Its data, with `{"$ref": "TABLE/KEY"}` in the place of each other row.
    pub value: Json,
    /// Whether a pending call has changed it.
    pub is_optimistic: bool,
}

/// One read or cache-only query.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct QueryReport {
    /// A read's key, or a cache-only query's description.
    pub key: String,
    /// A read's method and path pattern.
    pub route: Option<String>,
    /// What it shows.
    pub status: QueryStatus,
    /// Why it is stale or invalidated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<StaleReason>,
    /// Whether a request for it is in flight.
    pub is_fetching: bool,
    /// Whether it is being polled.
    pub is_polled: bool,
    /// How many watch it.
    pub watchers: usize,
    /// Its last call's error, even if that is hidden.
    pub error: Option<String>,
    /// A read's stored result, written as a row is.
    pub result: Option<Json>,
}

/// What a query shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum QueryStatus {
    /// Nothing.
    #[default]
    Missing,
    /// A value within its lifetime.
    Fresh,
    /// A value that has expired, or is marked as stale.
    Stale,
    /// An error.
    Failed,
}

/// One action of the log.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ActionReport {
    /// Its place in the log, from 1.
    pub number: u64,
    /// Its [kind](crate::middleware::ActionKind) in lower case, or `cleanup` for changes that no
    /// action made.
    pub kind: String,
    /// When it happened, in milliseconds on the client's clock.
    pub time: u64,
    /// A number that a fetch shares with the action that ends it.
    pub call: Option<u64>,
    /// The key or the route that it is about.
    pub key: Option<String>,
    /// Why it fetches a read again, or marks reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<StaleReason>,
    /// For a `difference`: the [setting](crate::middleware::Action::advice) that would predict it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// The response's status.
    pub status: Option<u16>,
    /// The error.
    pub error: Option<String>,
    /// How many rows it changed.
    pub changed: usize,
    /// The first 50 of those changes.
    pub changes: Vec<ChangeReport>,
}

/// What an action did to one row. Of a record that stays, only the fields that changed are given.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChangeReport {
    /// The table's name.
    pub table: String,
    /// The row's key.
    pub key: String,
    /// What was there, unless the row is new.
    pub before: Option<Json>,
    /// What is there now, unless the row is gone.
    pub after: Option<Json>,
}

impl Report {
    /// The report as JSON, with the names that its fields have here.
    pub fn to_json(&self) -> String {
        json::to_text(self).unwrap_or_default()
    }
}
