//! What the user does next.
//!
//! The user picks from the server's records and not from the screen, so that a wrong screen does
//! not change the work, and every front end gets the same.

use fastrand::Rng;

use super::VIEWS;
use crate::api::{Change, Id, Mutation, Read, Record, Table};
use crate::scenario::Mix;
use crate::server::Server;

/// The projects and tasks up to this id have views of their own.
const LAST_WATCHED: Id = 2;

pub struct User {
    pub rng: Rng,
    mix: Mix,
    texts: usize,
}

impl User {
    pub fn new(rng: Rng, mix: Mix) -> Self {
        Self { rng, mix, texts: 0 }
    }

    /// Any mutation. Watched records are spared until `is_late`, since their views end with them.
    pub fn mutation(&mut self, server: &Server, is_late: bool) -> Mutation {
        loop {
            if let Some(mutation) = self.try_mutation(server, is_late) {
                return mutation;
            }
        }
    }

    fn try_mutation(&mut self, server: &Server, is_late: bool) -> Option<Mutation> {
        let (moves, acts) = (self.mix >= Mix::Crud, self.mix >= Mix::Everything);
        let task = self.task(server);
        let comments = Table::Comments { task };
        Some(match self.rng.u8(..100) {
            0..32 => self.edit(server, task),
            32..41 => Mutation::CreateTask {
                project: self.any(server, Table::Projects)?.id,
                name: self.text(),
            },
            41..50 => Mutation::Delete(self.deletable(server, Table::Tasks, is_late)?),
            50..59 => Mutation::CreateComment {
                task,
                name: self.text(),
            },
            59..66 => Mutation::Rename(self.any(server, comments)?, self.text()),
            66..72 => Mutation::Delete(self.any(server, comments)?),
            72..75 => Mutation::CreateProject { name: self.text() },
            75..80 => Mutation::Rename(self.any(server, Table::Projects)?, self.text()),
            80..83 => Mutation::Delete(self.deletable(server, Table::Projects, is_late)?),
            83..87 => Mutation::CreateLabel { name: self.text() },
            87..91 if moves => Mutation::Rename(self.any(server, Table::Labels)?, self.text()),
            91..95 => Mutation::Delete(self.any(server, Table::Labels)?),
            95..98 if acts => Mutation::Repeat(task),
            98..100 if acts => {
                let ids = server.rows(Table::Tasks).map(|task| task.id);
                Mutation::Finish(ids.filter(|_| self.rng.u8(..4) == 0).collect())
            }
            _ => return None,
        })
    }

    /// A change of one field of this task.
    pub fn edit(&mut self, server: &Server, task: Id) -> Mutation {
        let is_done = server
            .rows(Table::Tasks)
            .any(|row| row.id == task && row.done == Some(true));
        let change = match self.rng.u8(..if self.mix >= Mix::Crud { 10 } else { 5 }) {
            0..3 => return Mutation::Rename(Table::Tasks.record(task), self.text()),
            3..5 => Change::Notes(self.text()),
            5..9 => Change::Done(!is_done),
            // A watched task stays in a watched project, out of the way of cascades.
            _ if task <= LAST_WATCHED => Change::ProjectId(self.rng.i64(1..=LAST_WATCHED)),
            _ => Change::ProjectId(
                self.any(server, Table::Projects)
                    .map_or(1, |project| project.id),
            ),
        };
        Mutation::UpdateTask(task, change)
    }

    /// A task, which is a watched one more than a third of the time.
    pub fn task(&mut self, server: &Server) -> Id {
        let watched = Table::Tasks.record(self.rng.i64(1..=LAST_WATCHED));
        if self.rng.u8(..3) == 0 && server.has(watched) {
            return watched.id;
        }
        self.any(server, Table::Tasks).unwrap_or(watched).id
    }

    /// Something to `get`: a view, a record, or a list that nobody watches.
    pub fn read(&mut self, server: &Server) -> Read {
        let task = self.task(server);
        let mut item = |table| self.any(server, table).map(Read::Item);
        let reads = [
            item(Table::Projects),
            item(Table::Labels),
            item(Table::Comments { task }),
            Some(Read::Item(Table::Tasks.record(task))),
            Some(Read::Comments { task }),
            Some(Read::tasks(None, Some(true))),
            Some(Read::tasks(Some(3), None)),
        ];
        let view = VIEWS[self.rng.usize(..VIEWS.len())];
        reads
            .get(self.rng.usize(..10))
            .copied()
            .flatten()
            .unwrap_or(view)
    }

    /// A text that no other mutation writes, and that sorts anywhere.
    pub fn text(&mut self) -> String {
        self.texts += 1;
        format!("{}{}", self.rng.lowercase(), self.texts)
    }

    fn any(&mut self, server: &Server, table: Table) -> Option<Record> {
        let ids: Vec<_> = server.rows(table).map(|row| row.id).collect();
        self.rng.choice(ids).map(|id| table.record(id))
    }

    /// Small tables are left alone, so that lists keep several pages and filters something to do.
    fn deletable(&mut self, server: &Server, table: Table, is_late: bool) -> Option<Record> {
        let least = if table == Table::Tasks { 10 } else { 3 };
        let record = self
            .any(server, table)
            .filter(|_| server.rows(table).count() > least)?;
        (record.id > LAST_WATCHED || is_late).then_some(record)
    }
}
