//! The model server: `routes` parses a request, `writes` applies it, and `reads` answers it.

mod reads;
mod routes;
mod writes;

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::api::{Change, Id, Mutation, Record, Row, Table};
pub use routes::Operation;

/// What the server does that its spec does not say.
#[derive(Clone, Copy, Debug)]
pub struct Quirks {
    /// Counts on projects, totals, a feed, cascades, and a hidden order of tasks.
    pub hidden_effects: bool,
    /// `/tasks` leaves each task's notes out, and `/backlog` blanks them.
    pub stubs: bool,
    /// Each task numbers its comments from 1.
    pub repeated_ids: bool,
}

#[derive(Clone, Debug)]
pub struct Server {
    quirks: Quirks,
    records: BTreeMap<Record, Stored>,
    last_ids: BTreeMap<Table, Id>,
    /// Newest first.
    events: Vec<Row>,
    ranks: Rng,
}

#[derive(Clone, Debug)]
struct Stored {
    row: Row,
    /// A task's place in the hidden order. No response has it.
    rank: u32,
}

impl Server {
    /// A server with 4 projects, 12 tasks, 8 labels, and 3 comments on each of the first 3 tasks.
    pub fn new(quirks: Quirks, rng: &mut Rng) -> Self {
        let mut server = Self {
            quirks,
            records: BTreeMap::new(),
            last_ids: BTreeMap::new(),
            events: Vec::new(),
            ranks: rng.fork(),
        };
        // Numbered, since two rows of one name are taken for one row shown twice.
        let mut count = 0;
        let mut name = || {
            count += 1;
            let letters: String = (0..4).map(|_| rng.lowercase()).collect();
            format!("{letters}{count}")
        };
        let mut setup = Vec::new();
        setup.extend((0..4).map(|_| Mutation::CreateProject { name: name() }));
        setup.extend((0..8).map(|_| Mutation::CreateLabel { name: name() }));
        setup.extend((0..12).map(|n| Mutation::CreateTask {
            project: n % 4 + 1,
            name: name(),
        }));
        setup.extend((0..9).map(|n| Mutation::CreateComment {
            task: n / 3 + 1,
            name: name(),
        }));
        setup.extend((1..=12).map(|id| Mutation::UpdateTask(id, Change::Notes(name()))));
        setup.extend([3, 6, 9, 12].map(|id| Mutation::UpdateTask(id, Change::Done(true))));
        for mutation in &setup {
            server
                .apply(mutation)
                .expect("the setup names only its own records");
        }
        server
    }

    /// The rows of a table, by id.
    pub fn rows(&self, table: Table) -> impl Iterator<Item = &Row> {
        let range = table.record(Id::MIN)..=table.record(Id::MAX);
        self.records.range(range).map(|(_, stored)| &stored.row)
    }

    pub fn has(&self, record: Record) -> bool {
        self.records.contains_key(&record)
    }

    /// Whether the record exists, or once did.
    pub fn has_issued(&self, record: Record) -> bool {
        let last = self.last_ids.get(&self.sequence(record.table));
        last.is_some_and(|last| (1..=*last).contains(&record.id))
    }

    /// The table whose counter numbers the records of this one.
    fn sequence(&self, table: Table) -> Table {
        match table {
            Table::Comments { .. } if !self.quirks.repeated_ids => Table::Comments { task: 0 },
            _ => table,
        }
    }

    fn has_parent(&self, table: Table) -> bool {
        match table {
            Table::Comments { task } => self.has(Table::Tasks.record(task)),
            _ => true,
        }
    }
}
