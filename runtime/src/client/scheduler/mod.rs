//! Sends every request that nobody awaits: watchers' loads and refetches, checks and polls.
//!
//! A watcher or a poll is a *job*, which says what it needs. A verified read's need waits here until
//! it may be sent. Any other is sent at once, in the place of the job's earlier request.

mod delay;
mod need;
mod request;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use futures_util::future::{AbortHandle, Abortable};

pub(super) use self::delay::Delay;
pub(super) use self::need::{Need, Purpose};
use super::lock::ClientState;
use super::watchers::AbortOnDrop;
use crate::endpoint::Prepared;
use crate::store::{Timestamp, WatcherId};

const MINUTE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct JobId(u64);

pub(super) struct Waiting {
    pub(super) call: Arc<Prepared>,
    watcher: Option<WatcherId>,
    /// Added by a mark, a failure or a poll's timer, and ended by a request.
    fetch: Option<Need>,
    /// Set anew whenever the watcher reads.
    check: Option<Need>,
}

impl Waiting {
    pub(super) fn need(&self) -> Option<Need> {
        self.fetch.map(|fetch| fetch.and(self.check)).or(self.check)
    }
}

pub(super) struct Running {
    pub(super) call: Arc<Prepared>,
    pub(super) need: Need,
    watcher: Option<WatcherId>,
    /// Tells this request from the job's earlier ones.
    serial: JobId,
    started: Timestamp,
    /// A poll's request outlives its subscription.
    _abort: Option<AbortOnDrop>,
}

#[derive(Default)]
pub(super) struct Scheduler {
    last_id: u64,
    /// The requests with later serials were started by this run, and are not in flight yet.
    round: JobId,
    pub(super) waiting: BTreeMap<JobId, Waiting>,
    pub(super) running: HashMap<JobId, Running>,
    /// The failures in a row of each job that has any, and when it may try again.
    failures: HashMap<JobId, (u32, Timestamp)>,
    timer: Option<(Timestamp, AbortOnDrop)>,
    /// Something has happened that may let a need be sent.
    pub(super) is_due: bool,
    pub(super) is_hidden: bool,
}

impl Scheduler {
    pub(super) fn new_job(&mut self) -> JobId {
        self.last_id += 1;
        JobId(self.last_id)
    }

    pub(super) fn is_busy(&self, job: JobId) -> bool {
        self.running.contains_key(&job)
            || self.waiting.get(&job).is_some_and(|it| it.fetch.is_some())
    }

    fn edit(
        &mut self,
        (job, watcher): (JobId, Option<WatcherId>),
        call: &Arc<Prepared>,
        change: impl FnOnce(&mut Waiting),
    ) {
        let waiting = self.waiting.entry(job).or_insert_with(|| Waiting {
            call: Arc::clone(call),
            watcher,
            fetch: None,
            check: None,
        });
        change(waiting);
        if waiting.need().is_none() {
            self.waiting.remove(&job);
        }
        self.is_due = true;
    }

    pub(super) fn set_check(
        &mut self,
        job: JobId,
        id: WatcherId,
        call: &Arc<Prepared>,
        need: Option<Need>,
    ) {
        if need.is_some() || self.waiting.contains_key(&job) {
            self.edit((job, Some(id)), call, |waiting| {
                // A check that is due keeps its place, so that its wait for mutations has an end.
                let earlier = waiting.check.map_or(Timestamp::NEVER, |it| it.due);
                waiting.check = need.map(|it| Need {
                    due: it.due.min(earlier),
                    ..it
                });
            });
        }
    }

    /// Drops the job's need of a fetch, if another response has met it.
    pub(super) fn cancel_if(&mut self, job: JobId, is_met: impl FnOnce(&Need) -> bool) {
        if let Some(waiting) = self.waiting.get(&job)
            && waiting.fetch.as_ref().is_some_and(is_met)
        {
            let (call, watcher) = (Arc::clone(&waiting.call), waiting.watcher);
            self.failures.remove(&job);
            self.edit((job, watcher), &call, |waiting| waiting.fetch = None);
        }
    }

    /// Lets every job that has failed try again at once.
    pub(super) fn end_back_off(&mut self) {
        self.failures
            .values_mut()
            .for_each(|(_, until)| *until = Timestamp(0));
        self.is_due = true;
    }
}

impl ClientState {
    pub(super) fn schedule(
        &mut self,
        job: (JobId, Option<WatcherId>),
        call: &Arc<Prepared>,
        need: Need,
    ) {
        if need.purpose == Purpose::Load || !self.verifier.covers(&call.config) {
            return self.start(job, Arc::clone(call), need);
        }
        (self.scheduler).edit(job, call, |waiting| {
            waiting.fetch = Some(need.and(waiting.fetch))
        });
    }

    /// Forgets a job, and cancels a watcher's request.
    pub(super) fn end_job(&mut self, job: JobId) {
        let scheduler = &mut self.scheduler;
        scheduler.failures.remove(&job);
        scheduler.is_due = true;
        let ended = (
            scheduler.waiting.remove(&job),
            scheduler.running.remove(&job),
        );
        if !matches!(ended, (None, None)) {
            self.drop_afterwards(ended);
        }
    }

    /// Sends what may be sent, and sets the timer for the rest.
    pub(super) fn run_scheduler(&mut self) {
        self.scheduler.round = JobId(self.scheduler.last_id);
        // By purpose, and lists first, since they may bring what the items need.
        let mut ranks: [[Vec<_>; 2]; Purpose::COUNT] = Default::default();
        for (job, waiting) in &self.scheduler.waiting {
            if let Some(need) = waiting.need() {
                let is_item = usize::from(!waiting.call.node.holds_collections());
                ranks[need.purpose as usize][is_item].push((*job, need, Arc::clone(&waiting.call)));
            }
        }
        let (mut wake, mut delays) = (None::<Timestamp>, Vec::new());
        for (job, need, call) in ranks.into_iter().flatten().flatten() {
            let delay = self.delay(job, &need, &call);
            let time = match delay {
                Some(Delay::Until(time) | Delay::BackOff(time) | Delay::Paused(time)) => Some(time),
                Some(Delay::Busy | Delay::Resting) | None => None,
            };
            wake = [wake, time, need.deadline].into_iter().flatten().min();
            match delay {
                Some(delay) if need.purpose != Purpose::Poll => delays.push((call, delay)),
                Some(_) => {}
                None => self.send_waiting(job, need, call),
            }
        }
        self.set_timer(wake);
        self.end_settling_if_idle(&delays);
        self.scheduler.is_due = false;
    }

    fn send_waiting(&mut self, job: JobId, need: Need, call: Arc<Prepared>) {
        let watcher = self.scheduler.waiting.get(&job).and_then(|it| it.watcher);
        // The check stays until the watcher has caught up, for its deadline.
        (self.scheduler).edit((job, watcher), &call, |waiting| {
            waiting.fetch = None;
            waiting
                .check
                .iter_mut()
                .for_each(|check| check.due = Timestamp::NEVER);
        });
        self.start((job, watcher), call, need);
    }

    fn refresh_waiting_watchers(&mut self) {
        let waiting = self.scheduler.waiting.values();
        self.watchers.refresh(waiting.filter_map(|it| it.watcher));
    }

    fn set_timer(&mut self, time: Option<Timestamp>) {
        if self.scheduler.timer.as_ref().map(|(time, _)| *time) == time {
            return;
        }
        let ((handle, registration), now) = (AbortHandle::new_pair(), self.now);
        let timer = time.map(|time| (time, AbortOnDrop(handle)));
        let earlier = std::mem::replace(&mut self.scheduler.timer, timer);
        self.afterwards(move |client| {
            drop(earlier);
            let Some(time) = time else { return };
            // Bounded, in case the wall clock is set back.
            let (sleep, weak) = (
                client.executor().sleep(time.since(now).min(MINUTE)),
                client.downgrade(),
            );
            let task = async move {
                sleep.await;
                weak.upgrade()?.locked(|state| {
                    let fired = state.scheduler.timer.take();
                    state.drop_afterwards(fired);
                    state.refresh_waiting_watchers();
                    state.scheduler.is_due = true;
                });
                Some(())
            };
            client.spawn(Abortable::new(task, registration));
        });
    }
}
