//! Saves the confirmed data as bytes, and restores it.

mod format;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;

use self::format::{SavedOutcome, SavedRow, SavedTable};
pub use self::format::{Snapshot, SnapshotError};
use super::{Engine, ResultInfo};
use crate::json;
use crate::reason::StaleReason;
use crate::schema::KeyText;
use crate::schema::relation::skip_drafts_through;
use crate::staleness::{Mark, Marked};
use crate::tables::{Content, Row, SlotId, TableId, TableKind};
use crate::time::{CallOrder, Stamp};

#[doc(hidden)]
impl Engine {
    /// The confirmed data. Layers, errors and what queries derived are left out.
    pub fn snapshot(&self) -> Snapshot {
        let mut beneath: HashMap<SlotId, &Content> = HashMap::default();
        for (slot, content) in &self.layers.beneath {
            beneath.entry(*slot).or_insert(content);
        }
        let confirmed = |slot: SlotId| {
            beneath
                .get(&slot)
                .copied()
                .unwrap_or(&self.tables.slot(slot).content)
        };

        // Empty slots are saved only if a row refers to them.
        let is_wanted = |slot: &SlotId| {
            self.tables.table_of(*slot).kind != TableKind::Derived && !confirmed(*slot).is_empty()
        };
        let mut slots: Vec<_> = self.tables.live_slots().filter(is_wanted).collect();
        let referred: Vec<_> = slots
            .iter()
            .flat_map(|slot| confirmed(*slot).targets())
            .collect();
        slots.extend(referred);
        // Sorted by name, so that equal stores give equal bytes.
        slots.sort_unstable_by_key(|slot| {
            (
                &self.tables.table_of(*slot).name,
                self.tables.slot(*slot).key.scoped(),
            )
        });
        slots.dedup();
        let numbers: HashMap<SlotId, u32> = slots.iter().copied().zip(0..).collect();

        let tables = slots
            .chunk_by(|left, right| self.tables.slot(*left).table == self.tables.slot(*right).table)
            .map(|rows| {
                let table = self.tables.table_of(rows[0]);
                SavedTable {
                    name: table.name.to_string(),
                    writers: table.writers.clone(),
                    indexes: table
                        .indexed_fields
                        .iter()
                        .map(|field| field.to_string())
                        .collect(),
                    rows: rows
                        .iter()
                        .map(|slot| self.saved_row(*slot, confirmed(*slot), &numbers))
                        .collect(),
                }
            });
        Snapshot {
            tables: tables.collect(),
        }
    }

    fn saved_row(
        &self,
        slot: SlotId,
        content: &Content,
        numbers: &HashMap<SlotId, u32>,
    ) -> SavedRow {
        let key = &self.tables.slot(slot).key;
        let mut saved = SavedRow {
            key: key.as_str().to_owned(),
            numeric: key.own().is_number,
            scope: key.scope().to_owned(),
            ..SavedRow::default()
        };
        match content {
            Content::Empty => {}
            Content::Moved(target) => saved.moved = Some(numbers[target]),
            Content::Deleted(stamp) => {
                (saved.deleted, saved.started, saved.expires) = (true, stamp.started, stamp.expires)
            }
            Content::Row(row) => {
                let mut text = String::with_capacity(row.text.len());
                json::replace_markers(&row.text, &mut text, |target, out| {
                    json::push_marker(out, numbers[&SlotId(target)])
                });
                (saved.text, saved.started, saved.expires) =
                    (Some(text), row.stamp.started, row.stamp.expires);
                (saved.writers, saved.stale) = (row.writers, row.stale.is_some());
                if self.has_history(slot) {
                    let ResultInfo { outcome, mark, .. } = self.result_info(slot);
                    saved.stale = mark.is_some();
                    // An error's short lifetime is no reason to trust the older result beneath it.
                    let answered = outcome.answered.filter(|_| outcome.error.is_none());
                    let (arrived, expires) =
                        answered.unwrap_or((row.stamp.started, row.stamp.expires));
                    saved.result = Some(SavedOutcome {
                        arrived,
                        expires,
                        next_page: outcome
                            .next_page
                            .as_deref()
                            .and_then(|text| text.lines().next())
                            .map(String::from),
                    });
                }
            }
        }
        saved
    }

    /// Adds a snapshot's data, as older than anything here: what the store has stays as it is.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let mut rows = Vec::new();
        for saved in &snapshot.tables {
            let table = self.tables.table_named(&saved.name);
            let writers = self.adopt_writers(table, saved);
            for row in &saved.rows {
                skip_drafts_through(&row.key);
                let key = KeyText {
                    text: row.key.as_str().into(),
                    is_number: row.numeric,
                };
                let bits = writers
                    .iter()
                    .zip(0..u32::BITS)
                    .filter(|(_, bit)| row.writers & (1 << bit) != 0);
                rows.push((
                    self.tables.slot_for(table, &row.scope, &key),
                    row,
                    bits.fold(0, |all, (writer, _)| all | writer),
                ));
            }
        }
        let slots: Vec<_> = rows.iter().map(|(slot, ..)| *slot).collect();
        let mark = self.staleness.new_mark(StaleReason::Restored);
        let _ = self.transact(Stamp::default(), |transaction| {
            let engine = &mut *transaction.rows().engine;
            for (slot, saved, writers) in rows {
                let is_invalidated = engine.staleness.of(Marked::Slot(slot)).invalid.is_some();
                if engine.tables.slot(slot).content.is_empty() && !is_invalidated {
                    engine.restore_row(slot, saved, writers, &slots, mark);
                }
            }
            Ok(())
        });
    }

    /// This store's bit for each of the saved table's writers.
    fn adopt_writers(&mut self, table: TableId, saved: &SavedTable) -> Vec<u32> {
        let table = self.tables.table_mut(table);
        saved.indexes.iter().for_each(|field| table.index(field));
        saved
            .writers
            .iter()
            .map(|fields| table.writer(fields.clone()))
            .collect()
    }

    fn restore_row(
        &mut self,
        slot: SlotId,
        saved: &SavedRow,
        writers: u32,
        slots: &[SlotId],
        mark: Mark,
    ) {
        let stamp = Stamp {
            order: CallOrder::OLDEST,
            started: saved.started,
            expires: saved.expires,
        };
        let is_result = self.tables.table_of(slot).kind == TableKind::Results;
        if saved.stale && !self.outcomes.contains_key(&slot) {
            self.staleness.restore(&self.tables, slot, mark);
        }
        let content = match (&saved.text, saved.moved) {
            (Some(saved_text), _) => {
                let mut text = String::with_capacity(saved_text.len());
                json::replace_markers(saved_text, &mut text, |number, out| {
                    json::push_marker(out, slots[number as usize].0)
                });
                Content::Row(Row {
                    text: Arc::from(json::compact(&text)),
                    stamp,
                    writers,
                    stale: (saved.stale && !is_result).then_some(mark.reason),
                })
            }
            (None, Some(target)) => Content::Moved(slots[target as usize]),
            (None, None) if saved.deleted => Content::Deleted(stamp),
            (None, None) => return,
        };
        self.tables.put(slot, content);
        if let (Some(result), Entry::Vacant(entry)) = (&saved.result, self.outcomes.entry(slot)) {
            let outcome = entry.insert(Default::default());
            outcome.answered = Some((result.arrived, result.expires));
            outcome.next_page.clone_from(&result.next_page);
            outcome.kept_until = stamp.kept_until();
        }
    }
}
