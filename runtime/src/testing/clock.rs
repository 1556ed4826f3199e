use std::collections::{BTreeMap, VecDeque};
use std::future::{pending, ready};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Wake, Waker};
use std::time::Duration;

use futures_channel::oneshot;

use super::lock;

use crate::executor::{BoxFuture, Executor};
use crate::store::Timestamp;

/// An [`Executor`] whose time moves, and whose tasks run, only when a test says so.
///
/// Clones share one clock. It starts at 1,000,000,000 milliseconds.
#[derive(Clone)]
pub struct ManualClock(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    now: u64,
    last_id: u64,
    /// By when they are due, and then by when they were made.
    timers: BTreeMap<(u64, u64), oneshot::Sender<()>>,
    /// A task is taken out while it is polled.
    tasks: BTreeMap<u64, BoxFuture<'static, ()>>,
    ready: VecDeque<u64>,
}

struct TaskWaker {
    clock: Weak<Mutex<State>>,
    task: u64,
}

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        if let Some(clock) = self.clock.upgrade() {
            lock(&clock).ready.push_back(self.task);
        }
    }
}

/// Takes a timer off the clock when its future is dropped.
struct Timer {
    clock: Weak<Mutex<State>>,
    key: (u64, u64),
}

impl Drop for Timer {
    fn drop(&mut self) {
        let Some(clock) = self.clock.upgrade() else {
            return;
        };
        // Bound to a name, so that it is dropped after the lock: that may wake a task.
        let _sender = lock(&clock).timers.remove(&self.key);
    }
}

impl ManualClock {
    /// A clock with nothing to do.
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(State {
            now: 1_000_000_000,
            ..State::default()
        })))
    }

    /// Runs tasks until all of them wait. Time stands still.
    pub fn run_until_idle(&self) {
        while let Some(id) = self.next_ready() {
            let Some(mut task) = lock(&self.0).tasks.remove(&id) else {
                continue;
            };
            let waker = Waker::from(Arc::new(TaskWaker {
                clock: Arc::downgrade(&self.0),
                task: id,
            }));
            let mut context = Context::from_waker(&waker);
            if task.as_mut().poll(&mut context).is_pending() {
                lock(&self.0).tasks.insert(id, task);
            }
        }
    }

    fn next_ready(&self) -> Option<u64> {
        lock(&self.0).ready.pop_front()
    }

    /// Moves time on. Each timer fires at its own moment, and tasks run until idle in between.
    pub fn advance(&self, duration: Duration) {
        let end = (Timestamp(self.now()) + duration).0;
        self.run_until_idle();
        while self.fire_next_timer(end) {}
        lock(&self.0).now = end;
    }

    /// Moves time on to the next timer and fires it, if one is due by `end`.
    pub(super) fn fire_next_timer(&self, end: u64) -> bool {
        let mut state = lock(&self.0);
        let Some(timer) = state.timers.first_entry().filter(|it| it.key().0 <= end) else {
            return false;
        };
        let ((due, _), sender) = timer.remove_entry();
        state.now = state.now.max(due);
        drop(state);
        let _ = sender.send(());
        self.run_until_idle();
        true
    }

    /// Drops every task, and with them their handles to a client.
    pub(super) fn drop_tasks(&self) {
        let tasks = std::mem::take(&mut lock(&self.0).tasks);
        drop(tasks);
    }
}

impl Executor for ManualClock {
    fn now(&self) -> u64 {
        lock(&self.0).now
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        if duration.is_zero() {
            return Box::pin(ready(()));
        }
        let mut state = lock(&self.0);
        state.last_id += 1;
        let key = ((Timestamp(state.now) + duration).0, state.last_id);
        let (clock, (sender, fired)) = (Arc::downgrade(&self.0), oneshot::channel());
        state.timers.insert(key, sender);
        let timer = Timer { clock, key };
        Box::pin(async move {
            let _timer = timer;
            // Once the clock is dropped, no more time passes.
            if fired.await.is_err() {
                pending().await
            }
        })
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        let mut state = lock(&self.0);
        state.last_id += 1;
        let id = state.last_id;
        state.tasks.insert(id, task);
        state.ready.push_back(id);
    }
}

impl Default for ManualClock {
    fn default() -> Self {
        Self::new()
    }
}

crate::opaque_debug!(ManualClock, |it| now = it.now());
