//! The one lock around a client's state.
//!
//! Hooks that shape data (serde impls, merges, optimistic updates, computed queries) run under the
//! lock. If a hook panics, the store rolls back; if it calls the client, it panics rather than
//! deadlocks. Other user code (middleware, projections, wakers, transports) runs after unlocking.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::PoisonError;

use super::Client;
use super::in_flight::Flights;
use super::polling::Polls;
use super::scheduler::Scheduler;
use super::settled::Settling;
use super::sync::{MutexGuard, thread_local};
use super::turns::Turns;
use super::verify::Verifier;
use super::watchers::Watchers;
use crate::View;
use crate::store::{CallOrder, Engine, Timestamp};

#[derive(Default)]
pub(super) struct ClientState {
    pub(super) store: Engine,
    /// The time at which the lock was taken.
    pub(super) now: Timestamp,
    pub(super) flights: Flights,
    pub(super) turns: Turns,
    pub(super) watchers: Watchers,
    pub(super) polls: Polls,
    pub(super) scheduler: Scheduler,
    pub(super) settling: Settling,
    pub(super) verifier: Verifier,
    /// The order of the last reset. Responses to earlier calls are not stored.
    pub(super) reset_order: CallOrder,
    pub(super) is_offline: bool,
    pub(super) last_sweep: Timestamp,
    /// Whether a `ServerPage` has claimed the client.
    #[cfg(feature = "binding")]
    pub(super) has_page: bool,
    pub(super) afterwards: Vec<Afterwards>,
}

type Afterwards = Box<dyn FnOnce(&Client) + Send>;

thread_local! {
    /// The address of each client that this thread has locked, and its deferred work.
    static HELD: RefCell<Vec<(usize, Vec<Afterwards>)>> = RefCell::default();
}

impl ClientState {
    pub(super) fn view(&mut self) -> View<'_> {
        self.store.view(self.now, None)
    }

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

    fn lock_state(&self) -> MutexGuard<'_, ClientState> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The client's position in `HELD`, if this thread has locked it.
    fn position_in(&self, held: &[(usize, Vec<Afterwards>)]) -> Option<usize> {
        held.iter().position(|(other, _)| *other == self.address())
    }

    /// Runs `work` under the lock, and then notifies the watchers of what changed.
    pub(super) fn locked<T>(&self, work: impl FnOnce(&mut ClientState) -> T) -> T {
        let (mut work, mut output) = (Some(work), None);
        self.run_locked(&mut |state| output = work.take().map(|work| work(state)));
        output.expect("the work has run")
    }

    fn run_locked(&self, work: &mut dyn FnMut(&mut ClientState)) {
        let now = self.now();
        assert!(
            HELD.with(|held| self.position_in(&held.borrow()).is_none()),
            "the client was called from one of its own hooks; use the `View` or `Transaction` that the hook is given"
        );
        let mut state = self.lock_state();
        HELD.with(|held| held.borrow_mut().push((self.address(), Vec::new())));
        state.now = now;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let sweep_period = self.0.settings.sweep_period;
            if sweep_period.is_some_and(|period| now >= state.last_sweep + period) {
                state.sweep();
            }
            work(&mut state);
        }));
        state.refresh_watchers();
        if state.scheduler.is_due {
            state.run_scheduler();
        }
        let afterwards = std::mem::take(&mut state.afterwards);
        drop(state);
        let (_, deferred) = HELD.with(|held| held.borrow_mut().pop().unwrap_or_default());
        for work in afterwards.into_iter().chain(deferred) {
            work(self);
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic));
    }

    /// For destructors, which may run inside a hook: runs `work` now, or else after unlocking.
    pub(super) fn locked_soon(&self, work: impl FnOnce(&mut ClientState) + Send + 'static) {
        match HELD.try_with(|held| self.position_in(&held.borrow())) {
            Ok(None) => self.locked(work),
            Ok(Some(position)) => {
                let deferred: Afterwards = Box::new(move |client| client.locked(work));
                HELD.with(|held| held.borrow_mut()[position].1.push(deferred));
            }
            // The thread is ending, so `HELD` is gone and no hook is running.
            Err(_) => work(&mut self.lock_state()),
        }
    }
}
