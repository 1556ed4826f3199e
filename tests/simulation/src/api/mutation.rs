use std::fmt;

use normkit::Method;
use normkit::http::Options;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Id, Record, Table};

/// A mutation's place in the order in which the app made them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MutationId(pub usize);

/// A write. Each name or note is written only once in a run, so a screen shows which write it has.
#[derive(Clone, Debug, PartialEq)]
pub enum Mutation {
    CreateProject {
        name: String,
    },
    CreateLabel {
        name: String,
    },
    CreateComment {
        task: Id,
        name: String,
    },
    CreateTask {
        project: Id,
        name: String,
    },
    Rename(Record, String),
    UpdateTask(Id, Change),
    Delete(Record),
    /// Finishes a task and creates its successor, of which the response says nothing.
    Repeat(Id),
    /// Finishes many tasks, and answers only with their number.
    Finish(Vec<Id>),
}

/// A field of a task, with its new value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    Done(bool),
    ProjectId(Id),
    Notes(String),
}

impl MutationId {
    /// A tracing header, by which the network tells which mutation a request belongs to.
    pub const HEADER: &str = "x-request-id";

    pub fn options(self) -> Options {
        Options::new().header(Self::HEADER, self.0.to_string())
    }
}

impl Mutation {
    /// The one existing record that it names.
    pub fn target(&self) -> Option<Record> {
        match self {
            Self::Rename(record, _) | Self::Delete(record) => Some(*record),
            Self::UpdateTask(id, _) | Self::Repeat(id) => Some(Table::Tasks.record(*id)),
            _ => None,
        }
    }

    /// The table and the name of the record that it creates.
    pub fn creation(&self) -> Option<(Table, &str)> {
        match self {
            Self::CreateProject { name } => Some((Table::Projects, name)),
            Self::CreateLabel { name } => Some((Table::Labels, name)),
            Self::CreateComment { task, name } => Some((Table::Comments { task: *task }, name)),
            Self::CreateTask { name, .. } => Some((Table::Tasks, name)),
            _ => None,
        }
    }

    /// The name or note that it writes.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Rename(_, text) | Self::UpdateTask(_, Change::Notes(text)) => Some(text),
            _ => self.creation().map(|(_, name)| name),
        }
    }

    /// Whether both set one field of one record.
    pub fn sets_same_field(&self, other: &Self) -> bool {
        self.target() == other.target()
            && match (self, other) {
                (Self::Rename(..), Self::Rename(..)) => true,
                (Self::UpdateTask(_, one), Self::UpdateTask(_, other)) => {
                    std::mem::discriminant(one) == std::mem::discriminant(other)
                }
                _ => false,
            }
    }

    /// Its method, path and body.
    pub fn request(&self) -> (Method, String, Option<Value>) {
        let create = |table: Table, body| (Method::POST, table.path(), Some(body));
        match self {
            Self::CreateProject { name } => create(Table::Projects, json!({ "name": name })),
            Self::CreateLabel { name } => create(Table::Labels, json!({ "name": name })),
            Self::CreateComment { task, name } => {
                create(Table::Comments { task: *task }, json!({ "name": name }))
            }
            Self::CreateTask { project, name } => create(
                Table::Tasks,
                json!({ "name": name, "project_id": project, "done": false }),
            ),
            Self::Rename(record, name) => {
                (Method::PATCH, record.path(), Some(json!({ "name": name })))
            }
            Self::UpdateTask(id, change) => {
                (Method::PATCH, format!("/tasks/{id}"), Some(json!(change)))
            }
            Self::Delete(record) => (Method::DELETE, record.path(), None),
            Self::Repeat(id) => (Method::POST, format!("/tasks/{id}/repeat"), None),
            Self::Finish(ids) => (
                Method::POST,
                "/tasks/bulk".into(),
                Some(json!({ "ids": ids })),
            ),
        }
    }
}

impl fmt::Display for Mutation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.request() {
            (method, path, Some(body)) => write!(formatter, "{method} {path} {body}"),
            (method, path, None) => write!(formatter, "{method} {path}"),
        }
    }
}

impl fmt::Display for MutationId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.0)
    }
}
