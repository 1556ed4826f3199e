//! The store's contents, for tools.

use std::sync::Arc;

use super::{Engine, ResultInfo};
use crate::json;
use crate::schema::Key;
use crate::tables::{Content, ResultKey, SlotId, TableKind, Tables};
use crate::time::CallOrder;

#[derive(Clone, Copy)]
pub struct Inspector<'a>(&'a Engine);

/// A record, a collection or a lens cell, as it is or as it was.
#[derive(Clone, Copy)]
pub struct StoredRow<'a> {
    tables: &'a Tables,
    slot: SlotId,
    content: &'a Content,
}

impl Engine {
    pub fn inspect(&self) -> Inspector<'_> {
        Inspector(self)
    }

    /// Calls `observer` with the old and the new version of each row whose text changes.
    pub fn observe(
        &mut self,
        observer: impl Fn(StoredRow<'_>, StoredRow<'_>) + Send + Sync + 'static,
    ) {
        self.tables.observer = Some(Arc::new(move |tables, slot, content| {
            let text = |content: &Content| content.row().map(|row| Arc::clone(&row.text));
            if let Some(new) = StoredRow::of(tables, slot)
                && text(content) != text(new.content)
            {
                observer(StoredRow { content, ..new }, new);
            }
        }));
    }
}

impl<'a> Inspector<'a> {
    pub fn rows(self) -> impl Iterator<Item = StoredRow<'a>> {
        let tables = &self.0.tables;
        let stored = tables
            .live_slots()
            .filter(|slot| tables.row(*slot).is_some());
        stored.filter_map(|slot| StoredRow::of(tables, slot))
    }

    /// Every group of results that has been read.
    pub fn groups(self) -> impl Iterator<Item = &'a str> {
        let tables = self.0.tables.of_kind(TableKind::Results);
        tables.filter_map(|(_, table)| table.group())
    }

    /// Every result that has been asked for, whether it has been answered or not.
    pub fn results(self) -> impl Iterator<Item = (ResultKey, ResultInfo)> {
        let tables = &self.0.tables;
        tables.live_slots().filter_map(move |slot| {
            let group = tables.table_of(slot).group()?.to_owned();
            let key = tables.key(slot).to_string();
            Some((ResultKey { group, key }, self.0.result_info(slot)))
        })
    }

    /// Normalized text as JSON, with `{"$ref": "TABLE/KEY"}` in the place of each row.
    pub fn with_references(self, text: &str) -> String {
        with_references(&self.0.tables, text)
    }

    /// The calls that have a layer, oldest first.
    pub fn layers(self) -> impl Iterator<Item = CallOrder> {
        self.0.layers.stack.iter().map(|(stamp, _)| stamp.order)
    }

    pub fn is_changed_by_layer(self, row: StoredRow<'_>) -> bool {
        let mut changed = self.0.layers.replaced.iter();
        changed.any(|(slot, _)| *slot == row.slot)
    }

    pub fn calls_in_flight(self) -> usize {
        self.0.staleness.calls.version().1
    }

    /// It changes with each write, mark and call.
    pub fn version(self) -> [u64; 3] {
        let (latest, in_flight) = self.0.staleness.calls.version();
        [self.0.tables.revision.0, latest.0, in_flight as u64]
    }
}

impl<'a> StoredRow<'a> {
    /// Indexes, results and what queries derive only repeat what the other tables say.
    fn of(tables: &'a Tables, slot: SlotId) -> Option<Self> {
        use TableKind::{Cells, Collections, Records};
        let content = &tables.slot(slot).content;
        matches!(tables.table_of(slot).kind, Records | Collections | Cells).then_some(Self {
            tables,
            slot,
            content,
        })
    }

    pub fn table(self) -> &'a str {
        &self.tables.table_of(self.slot).name
    }

    /// Orders the rows of a table by scope, and then by key.
    pub fn sort_key(self) -> (&'a str, &'a Key) {
        let key = self.tables.key(self.slot);
        (key.scope(), key)
    }

    /// The key, after its scope if it has one.
    pub fn key(self) -> String {
        scoped_key(self.tables, self.slot)
    }

    /// Like [`Inspector::with_references`]. A row that is absent or deleted has none.
    pub fn json(self) -> Option<String> {
        Some(with_references(self.tables, &self.content.row()?.text))
    }
}

fn scoped_key(tables: &Tables, slot: SlotId) -> String {
    let key = tables.key(slot);
    match key.scope() {
        "" => key.to_string(),
        scope => format!("{scope} {key}"),
    }
}

fn with_references(tables: &Tables, text: &str) -> String {
    SlotId::replace_all(text, |slot, out| {
        let (table, key) = (&tables.table_of(slot).name, scoped_key(tables, slot));
        out.push_str("{\"$ref\":");
        json::push_string(out, &format!("{table}/{key}"));
        out.push('}');
    })
}
