//! Garbage collection.

use super::Engine;
use crate::staleness::Marked;
use crate::tables::{Content, SlotId, TableKind};
use crate::time::{Stamp, Timestamp};

impl Engine {
    /// Frees whatever is old, unwatched and unreachable, and tells how many slots that was. All
    /// dependencies are cleared first, so `reread` must have every watcher read again.
    pub fn sweep(&mut self, now: Timestamp, reread: impl FnOnce(&mut Self)) -> usize {
        self.tables.forget_dependents();
        reread(self);
        let is_kept = self.reachable(now);
        let slots = self.tables.live_slots();
        let garbage: Vec<_> = slots.filter(|slot| !is_kept[slot.0 as usize]).collect();
        self.tables.free(&garbage);
        for slot in &garbage {
            self.outcomes.remove(slot);
            self.failed.remove(slot);
            for notes in self.notes.values_mut() {
                notes.remove(slot);
            }
            self.staleness.forget(*slot);
        }
        garbage.len()
    }

    fn reachable(&self, now: Timestamp) -> Vec<bool> {
        let tables = &self.tables;
        let roots = tables.live_slots().filter(|slot| self.is_root(*slot, now));
        let mut pending: Vec<_> = roots.collect();
        for (slot, confirmed) in &self.layers.replaced {
            pending.push(*slot);
            pending.extend(confirmed.targets());
        }
        let mut is_kept = vec![false; tables.capacity()];
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut is_kept[slot.0 as usize], true) {
                pending.extend(tables.slot(slot).content.targets());
            }
        }
        // Index entries and saved drafts last as long as the records that they lead to.
        for slot in tables.live_slots() {
            let content = &tables.slot(slot).content;
            let is_alias =
                matches!(content, Content::Moved(_)) || self.is_current_index_entry(slot);
            if is_alias && content.targets().any(|target| is_kept[target.0 as usize]) {
                is_kept[slot.0 as usize] = true;
            }
        }
        is_kept
    }

    fn is_current_index_entry(&self, slot: SlotId) -> bool {
        let (tables, index) = (&self.tables, self.tables.table_of(slot));
        let entry = tables.row(slot).filter(|_| index.kind == TableKind::Index);
        let target = entry.and_then(|row| SlotId::in_marker(&row.text));
        let field = target.and_then(|it| index.name.get(tables.table_of(it).name.len() + 2..));
        field.is_some_and(|field| tables.indexed(slot, field).is_some())
    }

    /// A delete or a mark must outlast every older call in flight, whose answer would undo it.
    fn is_root(&self, id: SlotId, now: Timestamp) -> bool {
        let (slot, oldest_call) = (self.tables.slot(id), self.staleness.calls.oldest());
        match (&slot.content, self.tables.table_of(id).kind) {
            _ if !slot.dependents.is_empty() => true,
            (content, TableKind::Results) => {
                let marks = self.staleness.of(Marked::Slot(id));
                // A result that only an edit made has no lifetime of its own.
                let edited = content.row().map(|row| row.stamp.started + Stamp::GRACE);
                let answered = self.outcomes.get(&id).map(|outcome| outcome.kept_until);
                let marked = marks.latest().map(|_| marks.kept_until);
                let kept_until = answered.or(edited).max(marked);
                Some(now) <= kept_until || marks.after(oldest_call).latest().is_some()
            }
            (_, TableKind::Index | TableKind::Derived) => false,
            (Content::Row(row), _) => now <= row.stamp.kept_until(),
            (Content::Deleted(stamp), _) => now <= stamp.kept_until() || oldest_call < stamp.order,
            (Content::Empty | Content::Moved(_), _) => false,
        }
    }
}
