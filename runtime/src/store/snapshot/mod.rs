//! Saves the confirmed data as bytes, and restores it.

mod format;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;

pub(crate) use self::format::Snapshot;
pub use self::format::SnapshotError;
use self::format::{SavedOutcome, SavedRow, SavedTable};
use super::{Content, Row, SlotId, Stamp, Store, TableId, TableKind};
use crate::json;
use crate::schema::KeyText;
use crate::schema::relation::skip_drafts_through;

impl Store {
    /// The confirmed data. Guesses, errors and what queries derived are left out.
    pub(crate) fn snapshot(&self) -> Snapshot {
        let mut beneath: HashMap<SlotId, &Content> = HashMap::default();
        for (slot, content) in &self.journal.beneath_guesses {
            beneath.entry(*slot).or_insert(content);
        }
        let confirmed = |slot: SlotId| {
            beneath
                .get(&slot)
                .copied()
                .unwrap_or(&self.slot(slot).content)
        };

        // Empty slots are saved only if a row refers to them.
        let is_wanted = |slot: &SlotId| {
            self.table_of(*slot).kind != TableKind::Derived && !confirmed(*slot).is_empty()
        };
        let mut slots: Vec<_> = self.live_slots().filter(is_wanted).collect();
        let referred: Vec<_> = slots
            .iter()
            .flat_map(|slot| super::sweep::targets(confirmed(*slot)))
            .collect();
        slots.extend(referred);
        // Sorted by name, so that equal stores give equal bytes.
        slots.sort_unstable_by_key(|slot| {
            (&self.table_of(*slot).name, self.slot(*slot).key.scoped())
        });
        slots.dedup();
        let numbers: HashMap<SlotId, u32> = slots.iter().copied().zip(0..).collect();

        let tables = slots
            .chunk_by(|left, right| self.slot(*left).table == self.slot(*right).table)
            .map(|rows| {
                let table = self.table_of(rows[0]);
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
        let key = &self.slot(slot).key;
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
                (saved.writers, saved.stale) = (row.writers, row.is_doubted);
                if let Some(outcome) = self.outcomes.get(&slot) {
                    saved.stale = outcome.stale_since.max(outcome.invalid_since) != 0;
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
    pub(crate) fn restore(&mut self, snapshot: &Snapshot) {
        let mut rows = Vec::new();
        for saved in &snapshot.tables {
            let table = self.table_named(&saved.name);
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
                    self.slot_for(table, &row.scope, &key),
                    row,
                    bits.fold(0, |all, (writer, _)| all | writer),
                ));
            }
        }
        let slots: Vec<_> = rows.iter().map(|(slot, ..)| *slot).collect();
        let mark = self.next_order();
        let _ = self.transact(|store| {
            for (slot, saved, writers) in rows {
                let is_invalidated = store
                    .outcomes
                    .get(&slot)
                    .is_some_and(|outcome| outcome.invalid_since != 0);
                if store.slot(slot).content.is_empty() && !is_invalidated {
                    store.restore_row(slot, saved, writers, &slots, mark);
                }
            }
            Ok(())
        });
    }

    /// This store's bit for each of the saved table's writers.
    fn adopt_writers(&mut self, table: TableId, saved: &SavedTable) -> Vec<u32> {
        let table = self.table_mut(table);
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
        mark: u64,
    ) {
        let stamp = Stamp {
            order: 0,
            started: saved.started,
            expires: saved.expires,
        };
        let is_doubted = saved.stale
            && matches!(
                self.table_of(slot).kind,
                TableKind::Collections | TableKind::Records
            );
        if is_doubted {
            self.last_doubt = mark;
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
                    is_doubted,
                })
            }
            (None, Some(target)) => Content::Moved(slots[target as usize]),
            (None, None) if saved.deleted => Content::Deleted(stamp),
            (None, None) => return,
        };
        self.put(slot, content);
        if let (Some(result), Entry::Vacant(entry)) = (&saved.result, self.outcomes.entry(slot)) {
            let outcome = entry.insert(Default::default());
            outcome.answered = Some((result.arrived, result.expires));
            outcome.next_page.clone_from(&result.next_page);
            outcome.stale_since = if saved.stale { mark } else { 0 };
            outcome.kept_until = stamp.kept_until();
        }
    }
}
