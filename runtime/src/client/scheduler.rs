//! Sends every request that nobody awaits: watchers' loads and refetches, checks and polls.
//!
//! A watcher or a poll is a *job*, which says what it needs. A verified read's need waits here until
//! it may be sent. Any other is sent at once, in the place of the job's earlier request.

use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashMap;
use futures_util::future::{AbortHandle, Abortable};

use super::lock::ClientState;
use super::watchers::AbortOnDrop;
use crate::endpoint::{Error, Prepared};
use crate::store::{CallOrder, Mark, Timestamp, WatcherId};

/// The longest wait for mutations in flight, or for a request that may make this one needless.
const BRIEFLY: Duration = Duration::from_millis(500);
const FIRST_BACK_OFF: Duration = Duration::from_secs(1);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(25);
const MINUTE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct JobId(u64);

/// Why a read is to be sent, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    /// A new watcher has nothing to show.
    Load,
    Refetch,
    /// A watcher shows rows from another response, which may be stubs.
    Compare,
    Poll,
    Check,
}

#[derive(Clone, Copy)]
pub(super) struct Need {
    pub(super) purpose: Purpose,
    /// Only a request that began after this mark meets the need.
    pub(super) cause: Option<Mark>,
    pub(super) due: Timestamp,
    /// When the watcher must read again, to turn stale.
    pub(super) deadline: Option<Timestamp>,
    /// It stands even if the read looks fresh.
    pub(super) is_forced: bool,
}

impl Need {
    pub(super) fn new(purpose: Purpose, cause: Option<Mark>, now: Timestamp) -> Self {
        Self {
            purpose,
            cause,
            due: now,
            deadline: None,
            is_forced: false,
        }
    }

    pub(super) fn order(&self) -> CallOrder {
        self.cause.map_or(CallOrder::OLDEST, |mark| mark.order)
    }

    /// One need that stands for both.
    fn and(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        let urgent = if self.purpose <= other.purpose {
            self
        } else {
            other
        };
        let order = self.order().max(other.order());
        Self {
            cause: (urgent.cause.or(self.cause).or(other.cause)).map(|it| Mark { order, ..it }),
            due: self.due.min(other.due),
            deadline: self.deadline.or(other.deadline),
            is_forced: self.is_forced || other.is_forced,
            ..urgent
        }
    }
}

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

/// Why a need is not sent now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Delay {
    /// Until then, or until some call ends.
    Until(Timestamp),
    /// Until some call ends.
    Busy,
    /// Its last request failed.
    BackOff(Timestamp),
    /// The server has asked for a pause.
    Paused(Timestamp),
    /// The client is offline or hidden, or the check would cost more than is allowed.
    Resting,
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
        let jobs = self.scheduler.waiting.iter();
        let mut jobs = Vec::from_iter(
            jobs.filter_map(|(job, it)| Some((*job, it.need()?, Arc::clone(&it.call)))),
        );
        // Lists go first, since they may bring what the items need.
        jobs.sort_by_key(|(_, need, call)| (need.purpose, !call.node.holds_collections()));
        let (mut wake, mut delays) = (None::<Timestamp>, Vec::new());
        for (job, need, call) in jobs {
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

    fn delay(&mut self, job: JobId, need: &Need, call: &Arc<Prepared>) -> Option<Delay> {
        let (now, settings, running) = (self.now, self.verifier.settings, &self.scheduler.running);
        let (api, is_settling) = (self.verifier.api(&call.config), self.settling.is_wanted());
        let is_hurried = is_settling && need.purpose != Purpose::Poll;
        let is_check = need.purpose == Purpose::Check;
        let back_off = self.scheduler.failures.get(&job).map(|(_, until)| *until);
        // Steady mutations must not put a read off for ever.
        let caught_up = self.verifier.caught_up_at(&call.config);
        let caught_up = caught_up.min(Some(need.due + settings.replica_lag * 2));
        let patience = need.due + BRIEFLY;
        if running.contains_key(&job) {
            return Some(Delay::Busy);
        } else if self.is_offline || (self.scheduler.is_hidden && !is_hurried) {
            return Some(Delay::Resting);
        } else if api.paused_until > now {
            return Some(Delay::Paused(api.paused_until));
        } else if let Some(until) = back_off.filter(|until| *until > now) {
            return Some(Delay::BackOff(until));
        } else if need.due > now && !is_hurried {
            return Some(Delay::Until(need.due));
        } else if let Some(time) = caught_up.filter(|time| *time > now) {
            return Some(Delay::Until(time));
        } else if api.is_mutating() && patience > now {
            return Some(Delay::Until(patience));
        }

        // A request of the same read is joined if it is recent enough, and else allowed to finish.
        let same = running.values().filter(|it| it.call.key == call.key);
        let starting = same.map(|it| it.serial > self.scheduler.round).max();
        if starting == Some(true) || self.can_join(call, need.cause) {
            return None;
        } else if starting.is_some() || self.flights.has(&call.key) {
            return Some(Delay::Busy);
        }
        let mut others = Vec::new();
        for other in self.scheduler.running.values() {
            let is_counted =
                other.need.purpose != Purpose::Load && self.verifier.covers(&other.call.config);
            if is_counted
                && others
                    .iter()
                    .all(|it: &Arc<Prepared>| it.key != other.call.key)
            {
                others.push(Arc::clone(&other.call));
            }
        }
        if others.len() >= settings.concurrency {
            return Some(Delay::Busy);
        }
        if patience > now && self.may_be_answered_by(call, need, &others) {
            return Some(Delay::Until(patience));
        }
        if !is_check {
            return None;
        }
        let pages = self.progress(call).map_or(1, |progress| progress.pages);
        if settings.per_minute == 0 || (pages > settings.most_pages && !is_hurried) {
            return Some(Delay::Resting);
        }
        let recent = &mut self.verifier.api_mut(&call.config).recent_checks;
        while recent.pop_front_if(|time| *time + MINUTE <= now).is_some() {}
        if let Some(oldest) = recent.front()
            && recent.len() + pages as usize > settings.per_minute as usize
        {
            return Some(Delay::Until(*oldest + MINUTE));
        }
        recent.extend(std::iter::repeat_n(now, pages as usize));
        None
    }

    /// Whether a read of one record may not be needed once the `others` have been answered.
    fn may_be_answered_by(
        &mut self,
        call: &Prepared,
        need: &Need,
        others: &[Arc<Prepared>],
    ) -> bool {
        let may_be_met = !others.is_empty() && !need.is_forced && need.purpose != Purpose::Poll;
        let record = may_be_met.then(|| self.view().record_of(&call.as_read()));
        let (Some(record), sources) = (record.flatten(), &self.verifier.sources) else {
            return false;
        };
        // One item of a route shows whether the rows of all are whole.
        let is_unproven = need.purpose == Purpose::Compare && sources.is_unproven(call, &record);
        others.iter().any(|other| {
            (is_unproven && other.key.group == call.key.group)
                || sources.may_answer(other, call, &record.table)
        })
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

    fn start(
        &mut self,
        (job, watcher): (JobId, Option<WatcherId>),
        call: Arc<Prepared>,
        need: Need,
    ) {
        let ((handle, registration), serial) = (AbortHandle::new_pair(), self.scheduler.new_job());
        let running = Running {
            call: Arc::clone(&call),
            need,
            watcher,
            serial,
            started: self.now,
            _abort: watcher.map(|_| AbortOnDrop(handle)),
        };
        let earlier = self.scheduler.running.insert(job, running);
        self.afterwards(move |client| {
            let (request, weak) = (client.begin(call, need.cause), client.downgrade());
            let task = async move {
                let error = request.await.err();
                let client = weak.upgrade()?;
                client.locked(|state| state.end_request(job, serial, error.as_ref()));
                Some(())
            };
            client.spawn(Abortable::new(task, registration));
            // Dropped last, since the new fetch may have joined the same request.
            drop(earlier);
        });
    }

    fn end_request(&mut self, job: JobId, serial: JobId, error: Option<&Error>) {
        let scheduler = &mut self.scheduler;
        let Entry::Occupied(entry) = scheduler.running.entry(job) else {
            return;
        };
        if entry.get().serial != serial {
            return;
        }
        let ended = entry.remove();
        let (call, need) = (&ended.call, ended.need);
        scheduler.is_due = true;
        if self.verifier.covers(&call.config) {
            let is_refused_check = |error: &Error| {
                need.purpose == Purpose::Check && matches!(error.status(), Some(401 | 403))
            };
            if error.is_some_and(|error| error.may_pass() || is_refused_check(error)) {
                let (count, until) = scheduler.failures.entry(job).or_default();
                let pause = FIRST_BACK_OFF.saturating_mul(2_u32.saturating_pow(*count));
                (*count, *until) = (
                    count.saturating_add(1),
                    self.now + pause.min(LONGEST_BACK_OFF),
                );
                if !matches!(need.purpose, Purpose::Load | Purpose::Poll) {
                    let retry = Need {
                        is_forced: true,
                        deadline: None,
                        ..need
                    };
                    self.schedule((job, ended.watcher), call, retry);
                }
            } else {
                scheduler.failures.remove(&job);
                if let Some(watcher) = ended.watcher.and_then(|id| self.watchers.all.get_mut(&id))
                    && !matches!(error, Some(Error::Reset))
                    && need.purpose != Purpose::Load
                {
                    let (api, lag) = (
                        self.verifier.api(&call.config),
                        self.verifier.settings.replica_lag,
                    );
                    let seen = api.seen_by(need.order(), ended.started, lag);
                    watcher.checking.tried = watcher.checking.tried.max(Some(seen));
                }
            }
            // A response that changes nothing notifies nobody, and may still meet others' needs.
            self.refresh_waiting_watchers();
            self.watchers.refresh(ended.watcher);
        }
        self.drop_afterwards(ended);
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
