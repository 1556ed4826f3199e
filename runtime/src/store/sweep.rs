//! Garbage collection.
//!
//! A sweep has two halves. The first forgets who depends on what; the client then reads every
//! watched value again; and the second frees whatever is old, unread and unreachable.

use super::memo::Dependents;
use super::table::Table;
use super::{Content, Slot, SlotId, Store, TableId, TableKind};
use crate::json;

impl Store {
    pub(crate) fn forget_dependents(&mut self) {
        self.revision += 1;
        for slot in self.slots.iter_mut() {
            slot.dependents = Dependents::None;
            slot.mark_memos_dirty();
        }
        self.tables
            .iter_mut()
            .for_each(|table| table.dependents = Dependents::None);
    }

    /// Frees what nothing needs, and tells how many slots went.
    ///
    /// `oldest_call` is the order of the oldest call in flight, whose answer must not undo a delete
    /// or clear a mark.
    pub(crate) fn collect(&mut self, now: u64, oldest_call: u64) -> usize {
        let is_kept = self.reachable(now, oldest_call);
        let garbage: Vec<_> = self
            .live_slots()
            .filter(|slot| !is_kept[slot.0 as usize])
            .collect();
        garbage.iter().for_each(|slot| self.free(*slot));
        if let Some(holders) = &mut self.draft_holders {
            holders.retain(|holder| is_kept[holder.0 as usize]);
        }
        for id in (0..self.tables.len() as u32).map(TableId) {
            self.tidy_table(id);
        }
        self.revision += 1;
        garbage.len()
    }

    pub(crate) fn live_slots(&self) -> impl Iterator<Item = SlotId> {
        self.tables
            .iter()
            .flat_map(|table| table.slots.iter().copied())
    }

    fn reachable(&self, now: u64, oldest_call: u64) -> Vec<bool> {
        let mut pending: Vec<_> = self
            .live_slots()
            .filter(|slot| self.is_root(*slot, now, oldest_call))
            .collect();
        for (slot, confirmed) in &self.journal.beneath_guesses {
            pending.push(*slot);
            pending.extend(targets(confirmed));
        }
        let mut is_kept = vec![false; self.slots.len()];
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut is_kept[slot.0 as usize], true) {
                pending.extend(targets(&self.slot(slot).content));
            }
        }
        // Index entries and saved drafts last as long as the records that they lead to.
        for slot in self.live_slots() {
            let content = &self.slot(slot).content;
            let is_way_in =
                matches!(content, Content::Moved(_)) || self.is_current_index_entry(slot);
            if is_way_in && targets(content).any(|target| is_kept[target.0 as usize]) {
                is_kept[slot.0 as usize] = true;
            }
        }
        is_kept
    }

    fn is_current_index_entry(&self, slot: SlotId) -> bool {
        let table = self.table_of(slot);
        let target = self
            .row(slot)
            .filter(|_| table.kind == TableKind::Index)
            .and_then(|row| SlotId::in_marker(&row.text));
        let field =
            target.and_then(|target| table.name.get(self.table_of(target).name.len() + 2..));
        field.is_some_and(|field| self.indexed(slot, field).is_some())
    }

    fn is_root(&self, id: SlotId, now: u64, oldest_call: u64) -> bool {
        let slot = self.slot(id);
        if !slot.dependents.is_empty() {
            return true;
        }
        if let Some(outcome) = self.outcomes.get(&id) {
            return now <= outcome.kept_until
                || oldest_call < outcome.invalid_since.max(outcome.stale_since);
        }
        match (&slot.content, self.table(slot.table).kind) {
            (_, TableKind::Index | TableKind::Derived) => false,
            // A result that only an edit made has no lifetime of its own.
            (Content::Row(row), TableKind::Results) => {
                now <= super::Stamp {
                    expires: 0,
                    ..row.stamp
                }
                .kept_until()
            }
            (Content::Row(row), _) => now <= row.stamp.kept_until(),
            (Content::Deleted(stamp), _) => now <= stamp.kept_until() || oldest_call < stamp.order,
            (Content::Empty | Content::Moved(_), _) => false,
        }
    }

    fn free(&mut self, id: SlotId) {
        let slot = &mut self.slots[id];
        let table = &mut self.tables[slot.table.0 as usize];
        let hash = slot.hash.widened();
        if let Ok(entry) = table.slots.find_entry(hash, |other| *other == id) {
            entry.remove();
        }
        table.list_index = None;
        if !slot.content.is_empty() {
            table.membership += 1;
            table.was_swept = true;
        }
        *slot = Slot::new(slot.table, "".into(), slot.hash);
        self.outcomes.remove(&id);
        self.judgement.lists.remove(&id);
        self.judgement.failed.remove(&id);
        self.free_slots.push(id);
    }

    /// There is a table for each lens value, so those must go too.
    fn tidy_table(&mut self, id: TableId) {
        let table = &mut self.tables[id.0 as usize];
        if table.kind == TableKind::Cells && table.slots.is_empty() && table.dependents.is_empty() {
            self.tables_by_name.remove(&table.name);
            *table = Table::new("?free".into());
            self.free_tables.push(id);
        }
    }
}

pub(super) fn targets(content: &Content) -> impl Iterator<Item = SlotId> {
    let moved = match content {
        Content::Moved(saved) => Some(*saved),
        _ => None,
    };
    content
        .row()
        .into_iter()
        .flat_map(|row| json::markers(&row.text).map(SlotId))
        .chain(moved)
}
