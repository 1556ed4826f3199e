//! Atomic writes, and the layer of optimistic guesses.
//!
//! Slots hold what users see: confirmed data with the guesses applied. A confirmed write takes the
//! guesses off, changes the data, and replays them. Only the net difference disturbs anyone.

use std::any::Any;
use std::mem::{discriminant, replace, take};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{Content, SlotId, Store};
use crate::json::DecodeError;

type Apply = Arc<dyn Fn(&mut Store) -> Result<(), DecodeError> + Send + Sync>;

#[derive(Default)]
pub(super) struct Journal {
    is_open: bool,
    /// What each write of the open transaction replaced.
    log: Vec<(SlotId, Content)>,
    /// The pending guesses, by the order of their calls.
    guesses: Vec<(u64, Apply)>,
    /// What the applied guesses replaced.
    pub(super) beneath_guesses: Vec<(SlotId, Content)>,
    has_withdrawn: bool,
}

impl Store {
    /// Memos lag behind the rows while this holds, so reads must do without them.
    #[inline]
    pub(super) fn in_transaction(&self) -> bool {
        self.journal.is_open
    }

    /// Changes confirmed data, wholly or not at all. Transactions may nest.
    pub(crate) fn transact<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        if self.journal.is_open {
            return self.attempt(change);
        }
        self.lift_guesses();
        let outcome = self.attempt(change);
        self.replay_guesses(0);
        outcome
    }

    /// Puts a guess on top of the others. One that fails or panics has no effect.
    pub(crate) fn add_guess(&mut self, order: u64, apply: Apply) {
        self.journal.guesses.push((order, apply));
        self.journal.is_open = true;
        self.replay_guesses(self.journal.guesses.len() - 1);
    }

    /// Drops a guess. Its effects go with the next transaction, so that an answer can take their
    /// place in one step.
    pub(crate) fn withdraw_guess(&mut self, order: u64) -> Option<Apply> {
        let position = self
            .journal
            .guesses
            .iter()
            .position(|(other, _)| *other == order)?;
        self.journal.has_withdrawn = true;
        Some(self.journal.guesses.remove(position).1)
    }

    /// Removes the effects of withdrawn guesses, if no transaction has yet.
    pub(crate) fn settle_guesses(&mut self) {
        if self.journal.has_withdrawn {
            self.lift_guesses();
            self.replay_guesses(0);
        }
    }

    pub(crate) fn has_guesses(&self) -> bool {
        !self.journal.guesses.is_empty()
    }

    /// The orders of the calls whose guesses are pending.
    #[cfg(feature = "devtools")]
    pub(crate) fn guess_orders(&self) -> impl Iterator<Item = u64> {
        self.journal.guesses.iter().map(|(order, _)| *order)
    }

    #[cfg(feature = "devtools")]
    pub(crate) fn is_guessed(&self, slot: SlotId) -> bool {
        let mut guessed = self.journal.beneath_guesses.iter();
        guessed.any(|(other, _)| *other == slot)
    }

    /// Makes room to log this many writes.
    pub(super) fn expect_writes(&mut self, count: usize) {
        self.journal.log.reserve(count);
    }

    /// The only way in which a slot's content changes.
    #[inline]
    pub(super) fn put(&mut self, id: SlotId, content: Content) {
        debug_assert!(self.journal.is_open);
        if self.draft_holders.is_some() {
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

    fn attempt<T>(
        &mut self,
        change: impl FnOnce(&mut Self) -> Result<T, DecodeError>,
    ) -> Result<T, DecodeError> {
        let start = self.journal.log.len();
        let outcome = guarded(|| change(self));
        if outcome.is_err() {
            for (id, before) in self.journal.log.split_off(start).into_iter().rev() {
                self.slots[id].content = before;
                self.note_members(id);
            }
        }
        outcome
    }

    fn lift_guesses(&mut self) {
        self.journal.is_open = true;
        self.journal.has_withdrawn = false;
        for (id, confirmed) in take(&mut self.journal.beneath_guesses).into_iter().rev() {
            self.put(id, confirmed);
        }
    }

    /// Applies the guesses from `first` on, and ends the transaction.
    fn replay_guesses(&mut self, first: usize) {
        let start = self.journal.log.len();
        for position in first..self.journal.guesses.len() {
            let apply = Arc::clone(&self.journal.guesses[position].1);
            let _ = self.attempt(|store| apply(store));
        }
        let Journal {
            log,
            beneath_guesses,
            ..
        } = &mut self.journal;
        beneath_guesses.extend_from_slice(&log[start..]);
        self.announce_changes();
    }

    fn announce_changes(&mut self) {
        self.journal.is_open = false;
        self.revision += 1;
        for (position, (id, before)) in take(&mut self.journal.log).into_iter().enumerate() {
            let slot = self.slot(id);
            if slot.logged_at as usize != position || looks_the_same(&before, &slot.content) {
                continue;
            }
            #[cfg(feature = "devtools")]
            if let Some(observer) = &self.observer {
                observer(self, id, &before);
            }
            if discriminant(&before) != discriminant(&slot.content) {
                let table = slot.table;
                self.table_mut(table).membership += 1;
                if !self.table(table).dependents.is_empty() {
                    self.disturb_table(table);
                }
            }
            self.disturb(id);
        }
    }
}

/// A later expiry disturbs nobody: readers check again before they call a value expired.
#[inline]
fn looks_the_same(before: &Content, now: &Content) -> bool {
    match (before, now) {
        (Content::Row(before), Content::Row(now)) => {
            (Arc::ptr_eq(&before.text, &now.text) || before.text == now.text)
                && (before.writers, before.is_doubted) == (now.writers, now.is_doubted)
                && before.stamp.expires <= now.stamp.expires
                && !(now.is_doubted && before.stamp.order != now.stamp.order)
        }
        (Content::Moved(before), Content::Moved(now)) => before == now,
        _ => discriminant(before) == discriminant(now),
    }
}

/// Runs work that calls users' hooks, and turns a panic into an error.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, DecodeError>) -> Result<T, DecodeError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(panic_message(&*panic)))
}

pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> DecodeError {
    let message = panic.downcast_ref::<String>().map(String::as_str);
    let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
    DecodeError::new(format_args!(
        "a hook panicked: {}",
        message.unwrap_or("no message")
    ))
}
