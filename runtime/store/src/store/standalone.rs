//! The host of a store that belongs to no client: a lock, and the subscribers.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::thread::{self, ThreadId};

use super::{Host, Listener, Written};
use crate::engine::{
    CallKind, Engine, Lookup, Snapshot, SnapshotError, Transaction, View, guarded,
};
use crate::lock::lock;
use crate::schema::Value;
use crate::schema::node::same_value;
use crate::tables::WatcherId;
use crate::time::{CallOrder, Stamp, Timestamp};

#[derive(Default)]
pub(super) struct Standalone {
    state: Mutex<State>,
    /// The thread that holds `state`, so that a closure which uses the store does not deadlock.
    holder: Mutex<Option<ThreadId>>,
}

#[derive(Default)]
struct State {
    engine: Engine,
    /// By watcher id. A dropped subscription's place is used again.
    subscribers: Vec<Subscriber>,
    vacant: Vec<usize>,
    /// Listeners run one at a time and in order, even if they write or other threads do.
    deliveries: VecDeque<(Weak<Listener>, Option<Value>)>,
    is_delivering: bool,
}

struct Subscriber {
    lookup: Lookup,
    listener: Weak<Listener>,
    value: Option<Value>,
}

impl Subscriber {
    /// Reads the query again, and tells whether its value changed.
    fn refresh(&mut self, engine: &mut Engine, index: usize) -> bool {
        if self.listener.strong_count() == 0 {
            self.value = None;
            return false;
        }
        let mut view = engine.view(Timestamp(0), Some(WatcherId(index as u32)));
        let value = guarded(|| view.look_up(&self.lookup)).ok().flatten();
        let old = std::mem::replace(&mut self.value, value);
        !same_value(old.as_ref(), self.value.as_ref())
    }

    fn delivery(&self) -> (Weak<Listener>, Option<Value>) {
        (self.listener.clone(), self.value.clone())
    }
}

impl State {
    fn add(&mut self, subscriber: Subscriber) -> usize {
        // Searching only when the list would have to grow keeps the cost of subscribing constant.
        if self.vacant.is_empty() && self.subscribers.len() == self.subscribers.capacity() {
            let is_dropped = |index: &usize| self.subscribers[*index].listener.strong_count() == 0;
            self.vacant = (0..self.subscribers.len()).filter(is_dropped).collect();
            self.subscribers
                .reserve(self.subscribers.len() - self.vacant.len());
        }
        let Some(index) = self.vacant.pop() else {
            self.subscribers.push(subscriber);
            return self.subscribers.len() - 1;
        };
        self.subscribers[index] = subscriber;
        index
    }
}

impl Standalone {
    /// Runs `work` under the lock, and then the listeners of whatever it changed.
    fn locked<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        let thread = Some(thread::current().id());
        let is_reentered = *lock(&self.holder) == thread;
        assert!(
            !is_reentered,
            "the store was used from one of its own closures; use the `View` or `Transaction` that the closure is given"
        );
        let mut state = lock(&self.state);
        *lock(&self.holder) = thread;
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&mut state)));
        for (WatcherId(index), _) in state.engine.take_notified() {
            let (state, index) = (&mut *state, index as usize);
            if state.subscribers[index].refresh(&mut state.engine, index) {
                state
                    .deliveries
                    .push_back(state.subscribers[index].delivery());
            }
        }
        *lock(&self.holder) = None;
        let delivered = self.deliver(state);
        (outcome.and_then(|output| delivered.map(|()| output)))
            .unwrap_or_else(|it| resume_unwind(it))
    }

    /// A listener's panic is passed on once the others have had their values.
    fn deliver<'a>(&'a self, mut state: MutexGuard<'a, State>) -> thread::Result<()> {
        let mut outcome = Ok(());
        if std::mem::replace(&mut state.is_delivering, true) {
            return outcome;
        }
        while let Some((listener, value)) = state.deliveries.pop_front() {
            drop(state);
            let call = || listener.upgrade().map_or((), |listener| listener(value));
            outcome = outcome.and(catch_unwind(AssertUnwindSafe(call)));
            state = lock(&self.state);
        }
        state.is_delivering = false;
        outcome
    }
}

impl Host for Standalone {
    fn view(&self, read: &mut dyn FnMut(&mut View<'_>)) {
        self.locked(|state| read(&mut state.engine.view(Timestamp(0), None)));
    }

    /// Its data has no known age, so a client that restores it takes it as expired.
    fn transaction(&self, write: &mut dyn FnMut(&mut Transaction<'_>) -> Written) -> Written {
        self.locked(|State { engine, .. }| {
            let stamp = Stamp {
                order: engine.begin_call(CallKind::Instant),
                ..Stamp::default()
            };
            engine.transact(stamp, write)
        })
    }

    fn subscribe(&self, lookup: Lookup, listener: Listener) -> Box<dyn Any + Send + Sync> {
        let listener = Arc::new(listener);
        self.locked(|state| {
            let index = state.add(Subscriber {
                lookup,
                listener: Arc::downgrade(&listener),
                value: None,
            });
            let new = &mut state.subscribers[index];
            new.refresh(&mut state.engine, index);
            state.deliveries.push_back(new.delivery());
        });
        Box::new(listener)
    }

    fn collect_garbage(&self) -> usize {
        self.locked(|state| {
            // At the end of time only drafts are young enough to stay.
            state.engine.sweep(Timestamp::NEVER, |engine| {
                for (index, subscriber) in state.subscribers.iter_mut().enumerate() {
                    if subscriber.refresh(engine, index) {
                        state.deliveries.push_back(subscriber.delivery());
                    }
                }
            })
        })
    }

    fn save(&self) -> Vec<u8> {
        self.locked(|state| state.engine.snapshot(CallOrder::OLDEST))
            .to_bytes()
    }

    fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError> {
        let snapshot = Snapshot::from_bytes(bytes)?;
        self.locked(|state| state.engine.restore(&snapshot));
        Ok(())
    }
}
