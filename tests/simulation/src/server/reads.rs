use serde_json::{Value, json};

use super::Server;
use crate::api::{PAGE_SIZE, Page, Read, Record, Row, Screen, Stats, Table};

impl Server {
    /// What a view of this read should show, with every page.
    pub fn truth(&self, read: Read) -> Screen {
        let screen = match read {
            Read::Item(record) => self.item(record).map(Screen::Item),
            Read::Stats => Some(Screen::Stats(self.stats())),
            _ if read.is_paged() => self.list(read).map(|rows| {
                let total = rows.len();
                Screen::pages(rows, total)
            }),
            _ => self.list(read).map(Screen::list),
        };
        screen.unwrap_or(Screen::Gone)
    }

    /// The body of the response, or none for a 404. Pages count from 1.
    pub fn answer(&self, read: Read, page: usize) -> Option<Value> {
        let mut rows = match read {
            Read::Item(record) => return self.item(record).map(|row| json!(row)),
            Read::Stats => return Some(json!(self.stats())),
            _ => self.list(read)?,
        };
        if self.quirks.stubs {
            for row in &mut rows {
                row.notes = (read == Read::Backlog).then(String::new);
            }
        }
        if !read.is_paged() {
            return Some(json!(rows));
        }
        Some(json!(Page {
            results: rows
                .chunks(PAGE_SIZE)
                .nth(page - 1)
                .unwrap_or_default()
                .to_vec(),
            total: rows.len(),
            has_more: rows.len() > page * PAGE_SIZE,
        }))
    }

    pub(super) fn item(&self, record: Record) -> Option<Row> {
        let mut row = self.records.get(&record)?.row.clone();
        if record.table == Table::Projects && self.quirks.hidden_effects {
            let open = Read::tasks(Some(record.id), Some(false));
            row.open_tasks = Some(
                self.rows(Table::Tasks)
                    .filter(|task| open.admits(task))
                    .count(),
            );
        }
        Some(row)
    }

    fn list(&self, read: Read) -> Option<Vec<Row>> {
        let Some(table) = read.table() else {
            return Some(self.events.clone());
        };
        let admitted = self.rows(table).filter(|row| read.admits(row));
        let mut rows: Vec<_> = admitted
            .filter_map(|row| self.item(table.record(row.id)))
            .collect();
        match table {
            Table::Labels => rows.sort_by(|one, other| one.name.cmp(&other.name)),
            Table::Tasks if self.quirks.hidden_effects => {
                rows.sort_by_cached_key(|row| self.records[&table.record(row.id)].rank);
            }
            _ => {}
        }
        self.has_parent(table).then_some(rows)
    }

    fn stats(&self) -> Stats {
        if !self.quirks.hidden_effects {
            return Stats {
                open: 0,
                done: 0,
                comments: 0,
            };
        }
        let tasks = |done| {
            self.rows(Table::Tasks)
                .filter(|task| task.done == Some(done))
                .count()
        };
        let is_comment = |record: &&Record| matches!(record.table, Table::Comments { .. });
        Stats {
            open: tasks(false),
            done: tasks(true),
            comments: self.records.keys().filter(is_comment).count(),
        }
    }
}
