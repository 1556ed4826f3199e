use serde_json::{Value, json};

use super::{Server, Stored};
use crate::api::{Change, Id, Mutation, Record, Row, Table};

const FEED_LENGTH: usize = 5;

impl Server {
    /// Gives the body of the response, or none for a 404, which changes nothing.
    pub fn apply(&mut self, mutation: &Mutation) -> Option<Value> {
        let named = |name: &String| Row {
            name: name.clone(),
            ..Row::default()
        };
        let record = match mutation {
            Mutation::CreateProject { name } => self.create(Table::Projects, named(name))?,
            Mutation::CreateLabel { name } => self.create(Table::Labels, named(name))?,
            Mutation::CreateComment { task, name } => {
                self.create(Table::Comments { task: *task }, named(name))?
            }
            Mutation::CreateTask { project, name } => {
                self.create_task(Some(*project), name.clone())?
            }
            Mutation::Rename(record, name) => {
                self.records.get_mut(record)?.row.name.clone_from(name);
                *record
            }
            Mutation::UpdateTask(id, change) => self.update_task(*id, change)?,
            Mutation::Delete(record) => return self.delete(*record).map(|()| Value::Null),
            Mutation::Repeat(id) => {
                let record = self.update_task(*id, &Change::Done(true))?;
                let name = format!("after-{}", self.last_ids[&Table::Tasks]);
                self.create_task(self.records[&record].row.project_id, name)?;
                record
            }
            Mutation::Finish(ids) => {
                let finished = ids
                    .iter()
                    .filter_map(|id| self.update_task(*id, &Change::Done(true)));
                return Some(json!({ "updated": finished.count() }));
            }
        };
        self.item(record).map(|row| json!(row))
    }

    fn create(&mut self, table: Table, row: Row) -> Option<Record> {
        if !self.has_parent(table) {
            return None;
        }
        let last = self.last_ids.entry(self.sequence(table)).or_default();
        *last += 1;
        let (id, rank) = (*last, self.ranks.u32(..));
        self.records.insert(
            table.record(id),
            Stored {
                row: Row { id, ..row },
                rank,
            },
        );
        Some(table.record(id))
    }

    fn create_task(&mut self, project_id: Option<Id>, name: String) -> Option<Record> {
        let row = Row {
            name,
            project_id,
            done: Some(false),
            notes: Some("none".into()),
            ..Row::default()
        };
        self.create(Table::Tasks, row)
    }

    fn update_task(&mut self, id: Id, change: &Change) -> Option<Record> {
        let record = Table::Tasks.record(id);
        let task = self.records.get_mut(&record)?;
        match change {
            Change::Notes(notes) => task.row.notes = Some(notes.clone()),
            Change::ProjectId(project) => {
                task.row.project_id = Some(*project);
                task.rank = self.ranks.u32(..);
            }
            Change::Done(done) => {
                if task.row.done.replace(*done) == Some(false) && *done {
                    self.announce(format!("finished-{id}"));
                }
            }
        }
        Some(record)
    }

    fn delete(&mut self, record: Record) -> Option<()> {
        self.records.remove(&record)?;
        match record.table {
            Table::Tasks => self
                .records
                .retain(|other, _| other.table != Table::Comments { task: record.id }),
            Table::Projects if self.quirks.hidden_effects => {
                let tasks = self
                    .rows(Table::Tasks)
                    .filter(|task| task.project_id == Some(record.id));
                for id in tasks.map(|task| task.id).collect::<Vec<_>>() {
                    self.delete(Table::Tasks.record(id));
                }
                self.announce(format!("closed-{}", record.id));
            }
            _ => {}
        }
        Some(())
    }

    fn announce(&mut self, name: String) {
        if self.quirks.hidden_effects {
            let id = self.events.first().map_or(1, |event| event.id + 1);
            let name = format!("{name}@{id}");
            self.events.insert(
                0,
                Row {
                    id,
                    name,
                    ..Row::default()
                },
            );
            self.events.truncate(FEED_LENGTH);
        }
    }
}
