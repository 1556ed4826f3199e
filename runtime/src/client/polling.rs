//! Repeats reads: on a timer, and when focus or the network returns.
//!
//! Polling subscriptions are counted per key, and the shortest period wins.

use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use futures_util::StreamExt;
use futures_util::future::{AbortHandle, Abortable};

use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::scheduler::{JobId, Need, Purpose};
use super::{Client, WeakClient};
use crate::endpoint::{Endpoint, ErrorPolicy, Prepared, ReadOnly};
use crate::executor::{Executor, Signal};
use crate::schema::Model;
use crate::store::{ResultKey, Timestamp};

pub(super) type Polls = HashMap<ResultKey, Poll>;

pub(super) struct Poll {
    pub(super) call: Arc<Prepared>,
    job: JobId,
    /// Each subscription's name and period.
    periods: Vec<(JobId, Duration)>,
    /// The period in use, and the task that polls at it.
    running: Option<(Duration, AbortHandle)>,
}

/// A subscription to polling, which ends when this is dropped.
#[must_use = "polling stops when this is dropped"]
pub struct Polling {
    client: Client,
    /// Absent if a middleware swallowed the subscription.
    subscription: Option<(Arc<Prepared>, JobId)>,
}

impl Client {
    /// Repeats a read at a fixed rate, starting one period after its last response.
    ///
    /// A poll's data lives half a period, and its errors are soft. Polling pauses while the client
    /// is [offline](Self::set_online).
    pub fn poll<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
        period: Duration,
    ) -> Polling {
        self.subscribe(Arc::new(self.prepare(endpoint)), period)
    }

    /// Tells the client whether the network is available. While it is not, polling pauses; when it
    /// is back, polling resumes and watched reads are [revalidated](Self::revalidate).
    pub fn set_online(&self, is_online: bool) {
        self.locked(|state| {
            if std::mem::replace(&mut state.is_offline, !is_online) && is_online {
                state.watchers.revalidate();
                state.scheduler.end_back_off();
            }
            state.scheduler.is_due = true;
            for key in Vec::from_iter(state.polls.keys().cloned()) {
                state.schedule_poll(&key);
            }
        });
    }

    /// Tells the client whether its views can be seen. While they cannot, the refetches, checks and
    /// polls of [verified](crate::Call::verify) reads wait. A browser tells it by itself.
    pub fn set_visible(&self, is_visible: bool) {
        self.locked(|state| {
            (state.scheduler.is_hidden, state.scheduler.is_due) = (!is_visible, true)
        });
    }

    /// Whether the client is [online](Self::set_online).
    pub fn is_online(&self) -> bool {
        self.locked(|state| !state.is_offline)
    }

    /// Reacts to the focus and connectivity that the executor reports.
    pub(super) fn follow_signals(&self) {
        let Some(mut signals) = self.executor().signals() else {
            return;
        };
        let weak = self.downgrade();
        self.spawn(async move {
            while let Some(signal) = signals.next().await
                && let Some(client) = weak.upgrade()
            {
                match signal {
                    Signal::Focus => {
                        client.set_visible(true);
                        if client.is_online() {
                            client.revalidate();
                        }
                    }
                    Signal::Hidden => client.set_visible(false),
                    Signal::Online => client.set_online(true),
                    Signal::Offline => client.set_online(false),
                }
            }
        });
    }

    pub(super) fn subscribe(&self, call: Arc<Prepared>, period: Duration) -> Polling {
        let period = period.max(Duration::from_millis(1));
        let subscribed = self.dispatch(Action::about(ActionKind::Subscribe, &call), || {
            self.locked(|state| {
                let id = state.scheduler.new_job();
                state.add_periods(&call, vec![(id, period)]);
                id
            })
        });
        Polling {
            client: self.clone(),
            subscription: subscribed.map(|id| (call, id)),
        }
    }
}

impl ClientState {
    fn add_periods(&mut self, call: &Arc<Prepared>, periods: Vec<(JobId, Duration)>) {
        let poll = self.polls.entry(call.key.clone()).or_insert_with(|| Poll {
            call: Arc::clone(call),
            job: self.scheduler.new_job(),
            periods: Vec::new(),
            running: None,
        });
        poll.periods.extend(periods);
        self.schedule_poll(&call.key);
    }

    /// Moves the subscriptions of one read to another.
    pub(super) fn redirect_poll(&mut self, old: &Prepared, new: &Arc<Prepared>) {
        if let Some(poll) = self.polls.get_mut(&old.key) {
            let periods = std::mem::take(&mut poll.periods);
            self.schedule_poll(&old.key);
            self.add_periods(new, periods);
        }
    }

    /// Starts, stops or changes a key's task, to suit its subscriptions and the network.
    fn schedule_poll(&mut self, key: &ResultKey) {
        let Some(poll) = self.polls.get_mut(key) else {
            return;
        };
        let shortest = poll.periods.iter().map(|(_, period)| *period).min();
        let period = shortest.filter(|_| !self.is_offline);
        if shortest.is_some() && period == poll.running.as_ref().map(|(period, _)| *period) {
            return;
        }
        let (handle, registration) = AbortHandle::new_pair();
        let stopped = std::mem::replace(&mut poll.running, period.map(|period| (period, handle)));
        let (mut call, job) = (Prepared::clone(&poll.call), poll.job);
        if poll.periods.is_empty() {
            self.polls.remove(key);
            self.end_job(job);
        }
        if !self.verifier.covers(&call.config) {
            call.config.error_policy = ErrorPolicy::Soft;
        }
        let last_answer = self.view().result_info(key).outcome.answered;
        let (now, is_in_flight) = (self.now, self.flights.has(key));
        self.afterwards(move |client| {
            stopped.into_iter().for_each(|(_, task)| task.abort());
            let Some(period) = period else { return };
            let config = &mut call.config;
            (config.lifetime, config.error_lifetime) = (Some(period / 2), Some(period / 10));
            // A request that is out already counts as the first poll.
            let overdue = if is_in_flight { now + period } else { now };
            let due = last_answer.map(|(arrived, _)| arrived + period);
            let first = due.filter(|due| *due > now).unwrap_or(overdue);
            let (weak, executor) = (client.downgrade(), Arc::clone(client.executor()));
            let task = repeat(weak, executor, (job, Arc::new(call)), first, period);
            client.spawn(Abortable::new(task, registration));
        });
    }
}

async fn repeat(
    client: WeakClient,
    executor: Arc<dyn Executor>,
    (job, call): (JobId, Arc<Prepared>),
    mut due: Timestamp,
    period: Duration,
) {
    loop {
        // Bounded by the period, in case the wall clock is set back.
        let wait = due.since(Timestamp(executor.now())).min(period);
        if !wait.is_zero() {
            executor.sleep(wait).await;
        }
        let Some(client) = client.upgrade() else {
            return;
        };
        client.locked(|state| {
            if !state.flights.has(&call.key) && state.polls.contains_key(&call.key) {
                state.schedule(
                    (job, None),
                    &call,
                    Need::new(Purpose::Poll, None, state.now),
                );
            }
        });
        // After a long pause, such as a machine's sleep, the missed polls are not made up.
        let (next, now) = (due + period, client.now());
        due = if next > now { next } else { now + period };
    }
}

impl Drop for Polling {
    fn drop(&mut self) {
        let Some((call, id)) = self.subscription.take() else {
            return;
        };
        self.client.locked_soon(move |state| {
            // A poll moves to another key when its record is renamed.
            let is_own = |poll: &&Poll| poll.periods.iter().any(|(other, _)| *other == id);
            let own = state.polls.get(&call.key).filter(is_own);
            let own = own.or_else(|| state.polls.values().find(is_own));
            if let Some(key) = own.map(|poll| poll.call.key.clone())
                && let Some(poll) = state.polls.get_mut(&key)
            {
                poll.periods.retain(|(other, _)| *other != id);
                state.schedule_poll(&key);
            }
            state.afterwards(move |client| {
                client.dispatch(Action::about(ActionKind::Unsubscribe, &call), || ());
            });
        });
    }
}

crate::opaque_debug!(Polling);
