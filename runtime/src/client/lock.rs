//! The one lock around a client's state.
//!
//! Hooks that shape data (serde impls, merges, guesses, computed queries) run under it. Their
//! panics are survived, since the store rolls back, and one that calls the client panics rather
//! than deadlocks. All else (middleware, projections, wakers, transports) runs after it is released.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;

use super::Client;
use super::flight::Flights;
use super::polling::Polls;
use super::sync::{Mutex, thread_local};
use super::watchers::Watchers;
use crate::store::Store;

pub(super) struct Lock(Mutex<Shared>);

#[derive(Default)]
pub(crate) struct Shared {
    pub(crate) store: Store,
    /// The time at which the lock was taken.
    pub(crate) now: u64,
    pub(super) flights: Flights,
    /// The orders of all calls in flight.
    pub(super) calls: BTreeSet<u64>,
    /// How many of them are mutations.
    pub(super) mutations: usize,
    pub(super) watchers: Watchers,
    pub(super) polls: Polls,
    /// Calls ordered before this began before the last reset.
    pub(super) reset_order: u64,
    pub(super) is_offline: bool,
    pub(super) last_sweep: u64,
    /// It serves the rendering of a page on a server.
    #[cfg(feature = "binding")]
    pub(super) has_page: bool,
    afterwards: Vec<Afterwards>,
}

type Afterwards = Box<dyn FnOnce(&Client) + Send>;

thread_local! {
    /// The clients whose locks this thread holds, each with the clean-up that is waiting for it.
    static HELD: RefCell<Vec<(usize, Vec<Afterwards>)>> = RefCell::default();
}

impl Lock {
    pub(super) fn new(now: u64) -> Self {
        Self(Mutex::new(Shared {
            last_sweep: now,
            ..Shared::default()
        }))
    }
}

impl Shared {
    /// Runs `work` once the lock is released.
    pub(super) fn afterwards(&mut self, work: impl FnOnce(&Client) + Send + 'static) {
        self.afterwards.push(Box::new(work));
    }

    /// Drops a value once the lock is released, since its destructor may use the client.
    pub(super) fn drop_afterwards(&mut self, value: impl Send + 'static) {
        self.afterwards(move |_| drop(value));
    }
}

impl Client {
    fn address(&self) -> usize {
        std::sync::Arc::as_ptr(&self.0).addr()
    }

    /// Runs `work` under the lock, and then tells the watchers of whatever it changed.
    pub(crate) fn locked<T>(&self, work: impl FnOnce(&mut Shared) -> T) -> T {
        let (mut work, mut output) = (Some(work), None);
        self.run_locked(&mut |shared| output = work.take().map(|work| work(shared)));
        output.expect("the work has run")
    }

    fn run_locked(&self, work: &mut dyn FnMut(&mut Shared)) {
        let (address, now) = (self.address(), self.now());
        let is_reentered =
            HELD.with(|held| held.borrow().iter().any(|(other, _)| *other == address));
        assert!(
            !is_reentered,
            "the client was called from one of its own hooks; use the `View` or `Transaction` that the hook is given"
        );
        let mut shared = self.0.lock.0.lock().unwrap_or_else(PoisonError::into_inner);
        HELD.with(|held| held.borrow_mut().push((address, Vec::new())));
        shared.now = now;
        let is_sweep_due = self
            .0
            .settings
            .sweep_period
            .is_some_and(|period| now >= shared.last_sweep.saturating_add(period));
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            if is_sweep_due {
                shared.sweep();
            }
            work(&mut shared);
        }));
        shared.refresh_watchers();
        let afterwards = std::mem::take(&mut shared.afterwards);
        drop(shared);
        let waiting = HELD
            .with(|held| held.borrow_mut().pop())
            .map(|(_, waiting)| waiting)
            .unwrap_or_default();
        afterwards
            .into_iter()
            .chain(waiting)
            .for_each(|work| work(self));
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }

    /// For destructors, which may run inside a hook: does `work` now, or else as soon as possible.
    pub(super) fn locked_soon(&self, work: impl FnOnce(&mut Shared) + Send + 'static) {
        let (address, mut work) = (self.address(), Some(work));
        let _ = HELD.try_with(|held| {
            if let Some((_, waiting)) = held
                .borrow_mut()
                .iter_mut()
                .find(|(other, _)| *other == address)
                && let Some(work) = work.take()
            {
                waiting.push(Box::new(move |client| client.locked(work)));
            }
        });
        // While its thread is ending there is no telling, and nothing is held.
        match (work, HELD.try_with(|_| ())) {
            (Some(work), Ok(())) => self.locked(work),
            (Some(work), Err(_)) => {
                work(&mut self.0.lock.0.lock().unwrap_or_else(PoisonError::into_inner))
            }
            (None, _) => {}
        }
    }
}
