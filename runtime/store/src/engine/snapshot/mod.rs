//! Saves the confirmed data as bytes, and restores it.

mod format;

use std::any::TypeId;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use foldhash::HashMap;

use self::format::{SavedOutcome, SavedRow, SavedTable};
pub use self::format::{Snapshot, SnapshotError};
use super::{Engine, NeverSaved, Outcome, ResultInfo};
use crate::json;
use crate::reason::StaleReason;
use crate::schema::KeyText;
use crate::schema::relation::skip_drafts_through;
use crate::staleness::{Mark, Marked};
use crate::tables::{Content, Row, SlotId, TableKind};
use crate::time::{CallOrder, Stamp};

#[doc(hidden)]
impl Engine {
    /// The confirmed data. Layers, errors and what queries derived are left out. A result that was
    /// asked for before `stale_before` is saved as stale.
    pub fn snapshot(&self, stale_before: CallOrder) -> Snapshot {
        let tables = &self.tables;
        // A slot's first entry is its confirmed content, so that one is collected last.
        let replaced = self.layers.replaced.iter().rev();
        let replaced: HashMap<_, _> = replaced.map(|(slot, content)| (*slot, content)).collect();
        let unsaved = self.notes.get(&TypeId::of::<NeverSaved>());
        let is_unsaved = |slot: &SlotId| unsaved.is_some_and(|notes| notes.contains_key(slot));
        let confirmed = |slot: &SlotId| match replaced.get(slot) {
            _ if is_unsaved(slot) => &Content::Empty,
            Some(content) => content,
            None => &tables.slot(*slot).content,
        };

        // Empty slots are saved only if a row refers to them.
        let is_wanted = |slot: &SlotId| {
            tables.table_of(*slot).kind != TableKind::Derived && !confirmed(slot).is_empty()
        };
        let mut slots: Vec<_> = tables.live_slots().filter(is_wanted).collect();
        let referred = Vec::from_iter(slots.iter().flat_map(|slot| confirmed(slot).targets()));
        slots.extend(referred);
        // Sorted by name, so that equal stores give equal bytes.
        slots.sort_unstable_by_key(|it| (&tables.table_of(*it).name, tables.key(*it).scoped()));
        slots.dedup();
        let numbers: HashMap<SlotId, u32> = slots.iter().copied().zip(0..).collect();

        let saved_row = |slot: &SlotId| {
            let mut saved = self.saved_row(*slot, confirmed(slot), &numbers);
            let is_behind = |outcome: &Outcome| outcome.asked < stale_before;
            // A row that has lost a part must be fetched again, and so must all that show it.
            saved.stale |= confirmed(slot).targets().any(|part| is_unsaved(&part))
                || (saved.result.is_some() && self.outcomes.get(slot).is_some_and(is_behind));
            saved
        };
        let saved_table = |slots: &[SlotId]| {
            let table = tables.table_of(slots[0]);
            SavedTable {
                name: table.name.to_string(),
                writers: table.writers.clone(),
                indexes: table.indexed_fields.iter().map(Arc::to_string).collect(),
                rows: slots.iter().map(saved_row).collect(),
            }
        };
        let by_table = slots.chunk_by(|a, b| tables.slot(*a).table == tables.slot(*b).table);
        let tables = by_table.map(saved_table).collect();
        Snapshot { tables }
    }

    fn saved_row(
        &self,
        slot: SlotId,
        content: &Content,
        numbers: &HashMap<SlotId, u32>,
    ) -> SavedRow {
        let key = self.tables.key(slot);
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
                let renumber = |target, out: &mut String| json::push_marker(out, numbers[&target]);
                saved.text = Some(SlotId::replace_all(&row.text, renumber));
                (saved.started, saved.expires) = (row.stamp.started, row.stamp.expires);
                (saved.writers, saved.stale) = (row.writers, row.stale.is_some());
                if self.is_answered_or_marked(slot) {
                    let ResultInfo { outcome, mark, .. } = self.result_info(slot);
                    saved.stale = mark.is_some();
                    // After a failure, `answered` holds the times of the error, not of the row.
                    let answered = outcome.answered.filter(|_| outcome.error.is_none());
                    let (arrived, expires) =
                        answered.unwrap_or((row.stamp.started, row.stamp.expires));
                    let next_page = outcome
                        .next_page
                        .and_then(|it| it.lines().next().map(String::from));
                    saved.result = Some(SavedOutcome {
                        arrived,
                        expires,
                        next_page,
                    });
                }
            }
        }
        saved
    }

    /// Adds a snapshot's data, as older than anything here: what the store has stays as it is.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let (mut slots, mut rows) = (Vec::new(), Vec::new());
        for saved in &snapshot.tables {
            let id = self.tables.table_named(&saved.name);
            let table = self.tables.table_mut(id);
            saved.indexes.iter().for_each(|field| table.index(field));
            // This store's bit for each of the saved table's writers.
            let bits = Vec::from_iter(saved.writers.iter().map(|it| table.writer(it.clone())));
            for row in &saved.rows {
                skip_drafts_through(&row.key);
                let (text, is_number) = (row.key.as_str().into(), row.numeric);
                let key = KeyText { text, is_number };
                slots.push(self.tables.slot_for(id, &row.scope, &key));
                let wrote = (0..u32::BITS).zip(&bits);
                let wrote = wrote.filter(|(position, _)| row.writers & (1 << position) != 0);
                rows.push((row, wrote.fold(0, |all, (_, bit)| all | bit)));
            }
        }
        let mark = self.staleness.new_mark(StaleReason::Restored);
        let _ = self.transact(Stamp::default(), |transaction| {
            let engine = &mut *transaction.rows().engine;
            for (&slot, (saved, writers)) in slots.iter().zip(rows) {
                let is_invalidated = engine.staleness.of(Marked::Slot(slot)).invalid.is_some();
                if engine.tables.slot(slot).content.is_empty() && !is_invalidated {
                    engine.restore_row(slot, saved, writers, &slots, mark);
                }
            }
            Ok(())
        });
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
                let text = SlotId::replace_all(saved_text, |SlotId(number), out| {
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
