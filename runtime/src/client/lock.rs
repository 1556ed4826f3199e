//! The one lock around a client's state.
//!
//! Hooks that shape data (serde impls, merges, optimistic updates, computed queries) run under it. Their
//! panics are survived, since the store rolls back, and one that calls the client panics rather
//! than deadlocks. All else (middleware, projections, wakers, transports) runs after it is released.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;

use super::Client;
use super::in_flight::Flights;
use super::polling::Polls;
use super::sync::{Mutex, thread_local};
use super::watchers::Watchers;
use crate::store::{CallOrder, Engine, Timestamp};

pub(super) struct Lock(Mutex<ClientState>);

#[derive(Default)]
pub(crate) struct ClientState {
    pub(crate) store: Engine,
    /// The time at which the lock was taken.
    pub(crate) now: Timestamp,
    pub(super) flights: Flights,
    pub(super) watchers: Watchers,
    pub(super) polls: Polls,
    /// Calls ordered before this began before the last reset.
    pub(super) reset_order: CallOrder,
    pub(super) is_offline: bool,
    pub(super) last_sweep: Timestamp,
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
    pub(super) fn new(now: Timestamp) -> Self {
        Self(Mutex::new(ClientState {
            last_sweep: now,
            ..ClientState::default()
        }))
    }
}

impl ClientState {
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
    pub(crate) fn locked<T>(&self, work: impl FnOnce(&mut ClientState) -> T) -> T {
        let (mut work, mut output) = (Some(work), None);
        self.run_locked(&mut |state| output = work.take().map(|work| work(state)));
        output.expect("the work has run")
    }

    fn run_locked(&self, work: &mut dyn FnMut(&mut ClientState)) {
        let (address, now) = (self.address(), self.now());
        let is_reentered =
            HELD.with(|held| held.borrow().iter().any(|(other, _)| *other == address));
        assert!(
            !is_reentered,
            "the client was called from one of its own hooks; use the `View` or `Transaction` that the hook is given"
        );
        let mut state = self.0.lock.0.lock().unwrap_or_else(PoisonError::into_inner);
        HELD.with(|held| held.borrow_mut().push((address, Vec::new())));
        state.now = now;
        let is_sweep_due = self
            .0
            .settings
            .sweep_period
            .is_some_and(|period| now >= state.last_sweep + period);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            if is_sweep_due {
                state.sweep();
            }
            work(&mut state);
        }));
        state.refresh_watchers();
        let afterwards = std::mem::take(&mut state.afterwards);
        drop(state);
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
    pub(super) fn locked_soon(&self, work: impl FnOnce(&mut ClientState) + Send + 'static) {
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
