//! The store without a lock. [`Store`](crate::Store) wraps it in one, and so does a client.
//!
//! All reading goes through a [`View`], and all writing through a [`Transaction`].

mod bridge;
#[doc(hidden)]
mod inspect;
#[doc(hidden)]
mod layers;
#[doc(hidden)]
mod marking;
mod query;
#[doc(hidden)]
mod records;
#[doc(hidden)]
mod results;
#[doc(hidden)]
mod rows;
mod snapshot;
#[doc(hidden)]
mod sweep;
mod transaction;
mod view;

use std::any::TypeId;

use foldhash::{HashMap, HashSet};

pub use self::bridge::{ListEdit, StoredRead};
pub use self::inspect::{Inspector, StoredRow};
use self::layers::Layers;
pub use self::layers::guarded;
pub use self::marking::Target;
pub use self::query::{Lookup, Query};
pub use self::records::{NeverSaved, Received, StoredRecord};
use self::results::Outcome;
pub use self::results::{Answer, Reading, ResultInfo, ResultRead, Status};
pub use self::rows::{Entry, RowEdit, Rows, Search};
pub use self::snapshot::{Snapshot, SnapshotError};
pub use self::transaction::Transaction;
pub use self::view::View;
use crate::json::DecodeError;
use crate::schema::Value;
use crate::staleness::{Mark, Staleness};
use crate::tables::{ResultKey, SlotId, Tables, WatcherId};
use crate::time::CallOrder;
use crate::write::{Write, Written};

type Result<T = ()> = std::result::Result<T, DecodeError>;

/// Runs in the transaction that stores a response, with the response as a value and as rows.
type AfterWrite<'a> =
    &'a mut dyn FnMut(&mut Transaction<'_>, &Value, &Written, &[Received]) -> Result;

#[doc(hidden)]
pub enum CallKind<'a> {
    Read(&'a ResultKey),
    Mutation,
    /// Something that is never in flight, such as a direct write.
    Instant,
}

#[doc(hidden)]
#[derive(Default)]
pub struct Engine {
    tables: Tables,
    staleness: Staleness,
    layers: Layers,
    outcomes: HashMap<SlotId, Outcome>,
    /// The results whose last call failed.
    failed: HashSet<SlotId>,
    /// What the caller has noted about collections, by the notes' type.
    notes: HashMap<TypeId, HashMap<SlotId, Value>>,
}

#[doc(hidden)]
impl Engine {
    /// Gives a call its order among the others. The watchers of a read's result are notified.
    pub fn begin_call(&mut self, kind: CallKind<'_>) -> CallOrder {
        match kind {
            CallKind::Instant => self.staleness.calls.next_order(),
            CallKind::Mutation => self.staleness.calls.begin(true),
            CallKind::Read(result) => {
                self.notify_watchers(Some(result));
                self.staleness.calls.begin(false)
            }
        }
    }

    /// Ends a call and removes its layer. Tells whether it was still in flight.
    pub fn end_call(&mut self, order: CallOrder, read: Option<&ResultKey>) -> bool {
        let was_in_flight = self.staleness.calls.end(order);
        if was_in_flight {
            self.remove_layer(order);
            self.notify_watchers(read);
        }
        was_in_flight
    }

    fn notify_watchers(&mut self, result: Option<&ResultKey>) {
        if let Some(slot) = result.map(|key| self.tables.result_slot(key)) {
            self.tables.notify(slot);
        }
    }

    /// Stores a response if it decodes as its type, and gives the decoded response. The same
    /// transaction removes the call's optimistic update, so no reader sees the state between.
    /// `then` is given each row of the response only if it `wants_rows`.
    pub fn receive(
        &mut self,
        write: &Write<'_>,
        wants_rows: bool,
        then: AfterWrite<'_>,
    ) -> Result<Value> {
        let (normalized, value, decoded) = guarded(|| self.tables.decode(write))?;
        let order = write.stamp.order;
        self.layers.withdraw(order);
        self.transact(write.stamp, |transaction| {
            let engine = &mut *transaction.rows().engine;
            let (tables, staleness) = (&mut engine.tables, &mut engine.staleness);
            staleness.find_races(tables, &normalized.staging, order, write.appends);
            let received = wants_rows.then(|| tables.received(&normalized.staging));
            let written = tables.commit(write, normalized);
            then(transaction, &value, &written, &received.unwrap_or_default())
        })?;
        self.tables.memoize(decoded);
        Ok(value)
    }

    /// The watchers whose data may have changed. Each must read again to be notified again. Once
    /// all have, it gives those that should fetch although their data shows as fresh, and why.
    pub fn take_notified(&mut self) -> Vec<(WatcherId, Option<Mark>)> {
        let notified = Vec::from_iter(self.tables.notified.drain(..).map(|id| (id, None)));
        match notified.is_empty() {
            true => self.staleness.take_rechecks(&mut self.tables),
            false => notified,
        }
    }

    /// Empties the store, and gives the old contents to be dropped. Calls keep their orders.
    pub fn clear(&mut self) -> Self {
        let mut empty = Self::default();
        empty.staleness.calls = self.staleness.calls.take_in_flight();
        empty.tables.observer = self.tables.observer.take();
        std::mem::replace(self, empty)
    }
}
