//! The undo log, which makes writes atomic and lets watchers be notified of net changes only.

use std::mem::{discriminant, replace, take};
use std::sync::Arc;

use super::{Content, SlotId, Tables};
use crate::schema::relation::{DRAFT_PREFIX, is_draft};

#[derive(Default)]
pub(super) struct Journal {
    is_open: bool,
    /// What each write of the open transaction replaced.
    log: Vec<(SlotId, Content)>,
}

impl Tables {
    /// Memos lag behind the rows while this is true, so reads must do without them.
    #[inline]
    pub(crate) fn in_transaction(&self) -> bool {
        self.journal.is_open
    }

    pub(crate) fn begin_transaction(&mut self) {
        self.journal.is_open = true;
    }

    /// What each write of the open transaction replaced, oldest first.
    pub(crate) fn undo_log(&self) -> &[(SlotId, Content)] {
        &self.journal.log
    }

    /// Makes room to log this many writes.
    pub(crate) fn reserve_writes(&mut self, count: usize) {
        self.journal.log.reserve(count);
    }

    /// The only way in which a slot's content changes.
    #[inline]
    pub(crate) fn put(&mut self, id: SlotId, content: Content) {
        debug_assert!(self.journal.is_open);
        if self.draft_referrers.is_some() {
            self.note_drafts(id, &content);
        }
        let log = &mut self.journal.log;
        let slot = &mut self.slots[id];
        if log
            .get(slot.logged_at as usize)
            .is_none_or(|(logged, _)| *logged != id)
        {
            slot.logged_at = log.len() as u32;
        }
        log.push((id, replace(&mut slot.content, content)));
        self.note_members(id);
    }

    /// Remembers the rows that mention a draft, so that saving it need not search the store.
    fn note_drafts(&mut self, slot: SlotId, content: &Content) {
        let Some(row) = content.row() else { return };
        let refers_to_draft = row.text.contains(DRAFT_PREFIX)
            || SlotId::all_in(&row.text).any(|target| is_draft(self.key(target).as_str()));
        if refers_to_draft && let Some(referrers) = &mut self.draft_referrers {
            referrers.insert(slot);
        }
    }

    /// Undoes every write but the first `kept`.
    pub(crate) fn roll_back(&mut self, kept: usize) {
        for (id, before) in self.journal.log.split_off(kept).into_iter().rev() {
            self.slots[id].content = before;
            self.note_members(id);
        }
    }

    /// Ends the transaction, and notifies the readers of each slot that now differs.
    pub(crate) fn end_transaction(&mut self) {
        self.journal.is_open = false;
        self.revision.advance();
        for (position, (id, before)) in take(&mut self.journal.log).into_iter().enumerate() {
            let slot = self.slot(id);
            if slot.logged_at as usize != position || looks_the_same(&before, &slot.content) {
                continue;
            }
            if let Some(observer) = &self.observer {
                observer(self, id, &before);
            }
            if discriminant(&before) != discriminant(&slot.content) {
                let table = slot.table;
                self.table_mut(table).is_listed = false;
                self.notify_table(table);
            }
            self.slot_mut(id).mark_memos_dirty();
            self.notify(id);
        }
    }
}

/// Whether readers need no notification. A later expiry needs none, since readers check the rows
/// again before they report a value as expired.
#[inline]
fn looks_the_same(before: &Content, now: &Content) -> bool {
    match (before, now) {
        (Content::Row(before), Content::Row(now)) => {
            (Arc::ptr_eq(&before.text, &now.text) || before.text == now.text)
                && (before.writers, before.stale) == (now.writers, now.stale)
                && before.stamp.expires <= now.stamp.expires
                && (now.stale.is_none() || before.stamp.order == now.stamp.order)
        }
        (Content::Moved(before), Content::Moved(now)) => before == now,
        _ => discriminant(before) == discriminant(now),
    }
}
