//! The words that the app, the front ends and the server share.

mod mutation;
mod read;
mod screen;

pub use mutation::{Change, Mutation, MutationId};
pub use read::Read;
pub use screen::{Page, Row, Screen, Stats};

pub type Id = i64;

/// The rows on one page of a paged list.
pub const PAGE_SIZE: usize = 3;

/// Where records of one kind are listed and created.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Projects,
    Labels,
    Tasks,
    Comments { task: Id },
}

/// The address of one record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Record {
    pub table: Table,
    pub id: Id,
}

impl Table {
    pub const fn record(self, id: Id) -> Record {
        Record { table: self, id }
    }

    pub fn path(self) -> String {
        match self {
            Self::Projects => "/projects".into(),
            Self::Labels => "/labels".into(),
            Self::Tasks => "/tasks".into(),
            Self::Comments { task } => format!("/tasks/{task}/comments"),
        }
    }
}

impl Record {
    pub fn path(self) -> String {
        format!("{}/{}", self.table.path(), self.id)
    }
}
