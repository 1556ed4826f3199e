//! Transactions on the confirmed data, and the layers of optimistic updates above it.
//!
//! Slots hold what readers see: the confirmed data with every layer applied. A transaction undoes
//! the layers, changes the data, and applies them again. So rolling a layer back is removing it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use super::{Engine, Result, Rows, Transaction};
use crate::json::DecodeError;
use crate::tables::{Content, SlotId};
use crate::time::{CallOrder, Stamp};

type Apply = Arc<dyn Fn(&mut Transaction<'_>) -> Result + Send + Sync>;

#[derive(Default)]
pub(super) struct Layers {
    /// Lowest first. The order in a layer's stamp names it.
    pub(super) stack: Vec<(Stamp, Apply)>,
    /// What the applied layers replaced. A slot's first entry is its confirmed content.
    pub(super) replaced: Vec<(SlotId, Content)>,
}

impl Layers {
    /// Drops a layer, if it is there. The next transaction undoes its writes.
    pub(super) fn withdraw(&mut self, order: CallOrder) -> bool {
        let position = self.stack.iter().position(|(it, _)| it.order == order);
        position.map(|at| self.stack.remove(at)).is_some()
    }
}

impl Engine {
    /// Changes confirmed data, wholly or not at all.
    pub fn transact<T>(
        &mut self,
        stamp: Stamp,
        change: impl FnOnce(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        if self.tables.in_transaction() {
            return self.attempt(stamp, false, change);
        }
        self.tables.begin_transaction();
        let oldest_call = self.staleness.calls.oldest();
        self.tables.field_orders.set_oldest_call(oldest_call);
        for (id, confirmed) in std::mem::take(&mut self.layers.replaced).into_iter().rev() {
            self.tables.put(id, confirmed);
        }
        let outcome = self.attempt(stamp, false, change);
        self.apply_layers_from(0);
        outcome
    }

    /// Puts a layer on top of the others. It runs again after each transaction, so it must be
    /// pure. While it fails or panics it has no effect.
    pub fn add_layer(&mut self, stamp: Stamp, apply: Apply) {
        self.layers.stack.push((stamp, apply));
        self.tables.begin_transaction();
        self.apply_layers_from(self.layers.stack.len() - 1);
    }

    pub(super) fn remove_layer(&mut self, order: CallOrder) {
        if self.layers.withdraw(order) {
            let _ = self.transact(Stamp::default(), |_| Ok(()));
        }
    }

    /// Runs `change` in the open transaction, and undoes its writes if it fails.
    pub(super) fn attempt<T>(
        &mut self,
        stamp: Stamp,
        is_optimistic: bool,
        change: impl FnOnce(&mut Transaction<'_>) -> Result<T>,
    ) -> Result<T> {
        let kept = self.tables.undo_log().len();
        let rows = Rows {
            engine: self,
            stamp,
            is_optimistic,
        };
        guarded(|| change(&mut Transaction(rows))).inspect_err(|_| self.tables.roll_back(kept))
    }

    /// Applies the layers from `lowest` up, and ends the transaction.
    fn apply_layers_from(&mut self, lowest: usize) {
        let start = self.tables.undo_log().len();
        for position in lowest..self.layers.stack.len() {
            let (stamp, apply) = self.layers.stack[position].clone();
            let _ = self.attempt(stamp, true, |transaction| apply(transaction));
        }
        let replaced = &self.tables.undo_log()[start..];
        self.layers.replaced.extend_from_slice(replaced);
        self.tables.end_transaction();
    }
}

/// Runs work that calls users' hooks, and turns a panic into an error.
pub fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str);
        let message = message.or_else(|| panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("no message");
        Err(DecodeError::new(format_args!("a hook panicked: {message}")))
    })
}
