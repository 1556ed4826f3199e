//! What a devtools panel shows, so that a binding has only to draw it.

use std::fmt::Write;
use std::time::Duration;

use super::{ActionReport, Devtools, QueryReport, Report, TableReport};
use crate::Json;
use crate::executor::BoxFuture;

/// The style sheet of the panel's markup.
pub const STYLE: &str = include_str!("panel.css");

/// The most rows listed of each table. A search finds the others.
const MOST_ROWS: usize = 100;
const REFRESH: Duration = Duration::from_millis(250);

/// One part of a report.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Tab {
    /// [`Report::queries`].
    #[default]
    Queries,
    /// [`Report::tables`].
    Tables,
    /// [`Report::pending`].
    Pending,
    /// [`Report::actions`], latest first.
    Log,
}

/// The panel at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Panel {
    /// Each tab, with its label.
    pub tabs: Vec<(Tab, String)>,
    /// The lines of the chosen tab.
    pub lines: Vec<Line>,
}

/// A line that unfolds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Unique among the lines, and stable while the line changes.
    pub id: String,
    /// A word for its state, which is also a class in [`STYLE`].
    pub badge: String,
    /// What it is about.
    pub title: String,
    /// A few more words.
    pub note: String,
    /// What it unfolds to.
    pub detail: String,
    /// The read that its button [invalidates](Devtools::invalidate).
    pub query: Option<QueryReport>,
}

impl Devtools {
    /// The panel with this tab chosen, and this text in its search field.
    pub fn panel(&self, tab: Tab, search: &str) -> Panel {
        let report = self.gather(search, MOST_ROWS);
        let label = |tab: Tab, count: usize| (tab, format!("{tab:?} {count}"));
        Panel {
            tabs: vec![
                label(Tab::Queries, report.queries.len()),
                label(Tab::Tables, report.tables.len()),
                label(Tab::Pending, report.pending.len()),
                label(Tab::Log, report.actions.len()),
            ],
            lines: lines(report, tab),
        }
    }

    /// Waits until an open panel should be drawn again.
    pub fn next_refresh(&self) -> BoxFuture<'static, ()> {
        self.client.executor().sleep(REFRESH)
    }
}

fn lines(report: Report, tab: Tab) -> Vec<Line> {
    match tab {
        Tab::Queries => report.queries.into_iter().map(query_line).collect(),
        Tab::Tables => report.tables.iter().map(table_line).collect(),
        Tab::Pending => report.pending.iter().map(action_line).collect(),
        Tab::Log => report.actions.iter().rev().map(action_line).collect(),
    }
}

fn query_line(query: QueryReport) -> Line {
    let mut notes = vec![counted(query.watchers, "watcher")];
    notes.extend(query.reason.map(|reason| format!("stale: {reason}")));
    notes.extend(query.is_polled.then(|| "polled".to_owned()));
    notes.extend(query.route.is_none().then(|| "cache only".to_owned()));
    let result = query.result.as_ref().map(Json::to_string);
    Line {
        id: format!("query {}", query.key),
        badge: match query.is_fetching {
            true => "fetching".to_owned(),
            false => format!("{:?}", query.status).to_lowercase(),
        },
        title: query.key.clone(),
        note: notes.join(", "),
        detail: Vec::from_iter(query.error.clone().into_iter().chain(result)).join("\n"),
        query: query.route.is_some().then_some(query),
    }
}

fn table_line(table: &TableReport) -> Line {
    let mut detail = String::new();
    for row in &table.rows {
        let mark = if row.is_optimistic { " (pending)" } else { "" };
        let _ = writeln!(detail, "{}{mark}  {}", row.key, row.value);
    }
    let size = counted(table.size, "row");
    Line {
        id: format!("table {}", table.name),
        badge: "table".to_owned(),
        title: table.name.clone(),
        note: match table.rows.len() {
            all if all == table.size => size,
            some => format!("{some} of {size}"),
        },
        detail,
        query: None,
    }
}

fn action_line(action: &ActionReport) -> Line {
    let mut detail = String::from_iter(action.error.iter().map(|it| format!("{it}\n")));
    for change in &action.changes {
        let _ = write!(detail, "{}/{}  ", change.table, change.key);
        let _ = match (&change.before, &change.after) {
            (Some(before), Some(after)) => writeln!(detail, "{before} → {after}"),
            (None, Some(after)) => writeln!(detail, "added {after}"),
            (_, None) => writeln!(detail, "removed"),
        };
    }
    if action.changed > action.changes.len() {
        let _ = write!(detail, "and {} more", action.changed - action.changes.len());
    }
    let status = action.status.map(|status| format!("{status}, "));
    let reason = action.reason.map(|reason| format!("{reason}, "));
    Line {
        id: format!("action {}", action.number),
        badge: action.kind.clone(),
        title: action.key.clone().unwrap_or_else(|| {
            let rows = action.changes.iter().take(3);
            Vec::from_iter(rows.map(|row| format!("{}/{}", row.table, row.key))).join(", ")
        }),
        note: action.advice.clone().unwrap_or_else(|| {
            status.or(reason).unwrap_or_default() + &counted(action.changed, "change")
        }),
        detail,
        query: None,
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
