use super::{Id, Record, Row, Table};

/// What a view shows, or a `get` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Read {
    Item(Record),
    Projects,
    Tasks {
        project: Option<Id>,
        done: Option<bool>,
    },
    /// The open tasks, in pages, on a route of their own.
    Backlog,
    /// By name, in pages.
    Labels,
    Comments {
        task: Id,
    },
    /// The latest events, newest first.
    Events,
    Stats,
}

impl Read {
    pub const fn tasks(project: Option<Id>, done: Option<bool>) -> Self {
        Self::Tasks { project, done }
    }

    pub fn is_paged(self) -> bool {
        matches!(self, Self::Backlog | Self::Labels)
    }

    /// The table of its rows, if mutations can address them.
    pub fn table(self) -> Option<Table> {
        match self {
            Self::Item(record) => Some(record.table),
            Self::Projects => Some(Table::Projects),
            Self::Tasks { .. } | Self::Backlog => Some(Table::Tasks),
            Self::Labels => Some(Table::Labels),
            Self::Comments { task } => Some(Table::Comments { task }),
            Self::Events | Self::Stats => None,
        }
    }

    /// Whether a row of its table passes its filters.
    pub fn admits(self, row: &Row) -> bool {
        match self {
            Self::Item(record) => record.id == row.id,
            Self::Tasks { project, done } => {
                (project.is_none() || project == row.project_id)
                    && (done.is_none() || done == row.done)
            }
            Self::Backlog => row.done == Some(false),
            _ => true,
        }
    }

    pub fn url(self) -> String {
        match self {
            Self::Item(record) => record.path(),
            Self::Projects => Table::Projects.path(),
            Self::Tasks { project, done } => match (project, done) {
                (None, None) => "/tasks".into(),
                (Some(project), None) => format!("/tasks?project_id={project}"),
                (None, Some(done)) => format!("/tasks?done={done}"),
                (Some(project), Some(done)) => format!("/tasks?done={done}&project_id={project}"),
            },
            Self::Backlog => "/backlog?done=false".into(),
            Self::Labels => "/labels?sort=name".into(),
            Self::Comments { task } => Table::Comments { task }.path(),
            Self::Events => "/events".into(),
            Self::Stats => "/stats".into(),
        }
    }
}
