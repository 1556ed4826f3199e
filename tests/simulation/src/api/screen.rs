use std::fmt;

use normkit::Error;
use serde::{Deserialize, Serialize};

use super::{Id, PAGE_SIZE, Read};

/// What the user sees of one read, whichever types carried it.
#[derive(Clone, Debug, PartialEq)]
pub enum Screen {
    Loading,
    /// A 404.
    Gone,
    /// Any other error.
    Failed,
    Item(Row),
    List(Vec<Row>),
    Pages {
        rows: Vec<Row>,
        total: usize,
    },
    Stats(Stats),
}

/// A record of any table, as it goes over the wire.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub id: Id,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub project_id: Option<Id>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub done: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub notes: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open_tasks: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Page {
    pub results: Vec<Row>,
    pub total: usize,
    pub has_more: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stats {
    pub open: usize,
    pub done: usize,
    pub comments: usize,
}

impl Screen {
    /// Draws a read's value.
    pub fn of(read: Read, value: &impl Serialize) -> Self {
        let json = serde_json::to_vec(value).expect("a read's value is JSON");
        let screen = match read {
            Read::Item(_) => serde_json::from_slice(&json).map(Self::Item),
            Read::Stats => serde_json::from_slice(&json).map(Self::Stats),
            _ if read.is_paged() => serde_json::from_slice(&json)
                .map(|page: Page| Self::pages(page.results, page.total)),
            _ => serde_json::from_slice(&json).map(Self::list),
        };
        screen.expect("a read's value has the shape that the server sends")
    }

    pub fn of_error<E>(error: &Error<E>) -> Self {
        if error.status() == Some(404) {
            Self::Gone
        } else {
            Self::Failed
        }
    }

    pub fn list(rows: Vec<Row>) -> Self {
        Self::List(without_notes(rows))
    }

    pub fn pages(rows: Vec<Row>, total: usize) -> Self {
        Self::Pages {
            rows: without_notes(rows),
            total,
        }
    }

    pub fn rows(&self) -> &[Row] {
        match self {
            Self::Item(row) => std::slice::from_ref(row),
            Self::List(rows) | Self::Pages { rows, .. } => rows,
            _ => &[],
        }
    }

    pub fn has_value(&self) -> bool {
        !matches!(self, Self::Loading | Self::Gone | Self::Failed)
    }

    /// Whether it shows `truth`. A paged list may stop anywhere after its first `pages`.
    pub fn matches(&self, truth: &Self, pages: usize) -> bool {
        match (self, truth) {
            (
                Self::Pages { rows, total },
                Self::Pages {
                    rows: all,
                    total: true_total,
                },
            ) => {
                total == true_total
                    && all.starts_with(rows)
                    && rows.len() >= all.len().min(pages * PAGE_SIZE)
            }
            _ => self == truth,
        }
    }

    /// The same, cut after its first `pages`.
    pub fn first(mut self, pages: usize) -> Self {
        if let Self::Pages { rows, .. } = &mut self {
            rows.truncate(pages * PAGE_SIZE);
        }
        self
    }
}

/// Only a detail view shows notes, so a list of stubs is as right as one of whole records.
fn without_notes(mut rows: Vec<Row>) -> Vec<Row> {
    for row in &mut rows {
        row.notes = None;
    }
    rows
}

impl fmt::Display for Screen {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows: Vec<_> = self.rows().iter().map(Row::to_string).collect();
        let rows = rows.join(", ");
        match self {
            Self::Item(_) => write!(formatter, "{rows}"),
            Self::List(_) => write!(formatter, "[{rows}]"),
            Self::Pages { total, .. } => write!(formatter, "[{rows}] of {total}"),
            Self::Stats(stats) => write!(formatter, "{stats:?}"),
            Self::Loading | Self::Gone | Self::Failed => write!(formatter, "{self:?}"),
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.id, self.name)?;
        if let Some(project) = self.project_id {
            write!(formatter, " in {project}")?;
        }
        if self.done == Some(true) {
            write!(formatter, " done")?;
        }
        if let Some(notes) = &self.notes {
            write!(formatter, " {notes:?}")?;
        }
        if let Some(count) = self.open_tasks {
            write!(formatter, " ({count} open)")?;
        }
        Ok(())
    }
}
