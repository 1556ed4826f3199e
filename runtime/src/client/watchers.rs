//! Keeps each watcher's reading up to date, and fetches for those that need it.

use std::sync::Arc;

use foldhash::HashMap;
use futures_util::future::AbortHandle;

use super::local::read;
use super::lock::ClientState;
use super::scheduler::{JobId, Need, Purpose};
use super::state::unreadable;
use super::verify::Checking;
use crate::endpoint::Prepared;
use crate::store::{CallOrder, Lookup, Mark, Reading, Status, WatcherId, guarded, same_value};
use crate::{StaleReason, View};

/// Receives a watcher's readings, outside the lock. A later reading has a higher version.
pub(super) trait Sink: Send + Sync {
    fn deliver(&self, version: u64, reading: &Reading);
}

pub(super) enum Source {
    /// A read that is fetched when it needs to be.
    Live(Arc<Prepared>),
    /// A read that is never fetched.
    Cached(Arc<Prepared>),
    /// Whether a read is in flight, reported as fresh if it is and missing if not.
    Activity(Arc<Prepared>),
    Query(Lookup),
}

impl Source {
    /// The read whose value or activity is watched.
    pub(super) fn call(&self) -> Option<&Arc<Prepared>> {
        match self {
            Self::Live(call) | Self::Cached(call) | Self::Activity(call) => Some(call),
            Self::Query(_) => None,
        }
    }

    /// The read whose value is watched.
    pub(super) fn read(&self) -> Option<&Arc<Prepared>> {
        match self {
            Self::Live(call) | Self::Cached(call) => Some(call),
            Self::Activity(_) | Self::Query(_) => None,
        }
    }

    pub(super) fn read_in(&self, mut view: View<'_>) -> Reading {
        let mut reading = Reading::default();
        match self {
            Self::Live(call) | Self::Cached(call) => return read(&mut view, call),
            // The store notifies the readers of a result when a call for it begins or ends.
            Self::Activity(call) => drop(view.result_info(&call.key)),
            Self::Query(lookup) => reading.value = view.look_up(lookup).ok().flatten(),
        }
        if reading.value.is_some() {
            reading.status = Status::Fresh;
        }
        reading
    }
}

pub(super) struct Watcher {
    pub(super) source: Source,
    pub(super) sink: Option<Arc<dyn Sink>>,
    pub(super) reading: Reading,
    pub(super) version: u64,
    pub(super) job: JobId,
    fetching: Fetching,
    pub(super) checking: Checking,
}

/// What decides when a live watcher fetches.
#[derive(Default)]
struct Fetching {
    /// The order of the latest mark that has caused a fetch.
    answered_mark: CallOrder,
    /// There has been a value since the last fetch, so losing it calls for another.
    had_value: bool,
    /// A value that merely expires is not refetched. Unset at the start and by `revalidate`.
    ignores_age: bool,
    /// Forces a fetch whatever the value's age, which joins no call from before this mark.
    recheck: Option<Mark>,
    /// A response left no value, and the one retry has been made.
    has_retried: bool,
}

/// Cancels a task when dropped.
#[derive(Debug)]
pub(super) struct AbortOnDrop(pub(super) AbortHandle);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

#[derive(Default)]
pub(super) struct Watchers {
    pub(super) all: HashMap<WatcherId, Watcher>,
    free_ids: Vec<WatcherId>,
    /// Watchers to read again, besides those that the store notifies.
    due: Vec<WatcherId>,
    /// Watchers that lost their value during an optimistic update, whose rollback may restore it.
    waiting: Vec<WatcherId>,
    /// Whether a verified read has ever been watched.
    pub(super) has_verified: bool,
}

impl Watchers {
    pub(super) fn add(&mut self, source: Source, job: JobId) -> WatcherId {
        self.has_verified |= source
            .read()
            .is_some_and(|call| call.config.verify == Some(true));
        let unused = WatcherId(self.all.len() as u32);
        let id = self.free_ids.pop().unwrap_or(unused);
        let watcher = Watcher {
            source,
            sink: None,
            reading: Reading::default(),
            version: 0,
            job,
            fetching: Fetching::default(),
            checking: Checking::default(),
        };
        self.all.insert(id, watcher);
        self.due.push(id);
        id
    }

    pub(super) fn remove(&mut self, id: WatcherId) -> Option<Watcher> {
        self.all.remove(&id).inspect(|_| self.free_ids.push(id))
    }

    pub(super) fn refresh(&mut self, ids: impl IntoIterator<Item = WatcherId>) {
        self.due.extend(ids);
    }

    pub(super) fn refresh_reads(&mut self) {
        let reads = self.all.iter().filter(|(_, it)| it.source.read().is_some());
        self.due.extend(reads.map(|(id, _)| id));
    }

    pub(super) fn refresh_waiting(&mut self) {
        self.due.append(&mut self.waiting);
    }

    /// Makes every watcher fetch, unless its value is fresh.
    pub(super) fn revalidate(&mut self) {
        for watcher in self.all.values_mut() {
            watcher.fetching.ignores_age = false;
            if watcher.reading.status == Status::Stale {
                watcher.checking.revalidate();
            }
        }
        self.due.extend(self.all.keys());
    }
}

impl ClientState {
    /// Makes the watcher of this very call watch another in its place.
    pub(super) fn redirect_watchers(&mut self, old: &Arc<Prepared>, new: &Arc<Prepared>) {
        let mut jobs = Vec::new();
        for (id, watcher) in &mut self.watchers.all {
            if let Source::Live(call) | Source::Cached(call) | Source::Activity(call) =
                &mut watcher.source
                && Arc::ptr_eq(call, old)
            {
                (*call, watcher.fetching) = (Arc::clone(new), Fetching::default());
                self.watchers.due.push(*id);
                jobs.push(watcher.job);
            }
        }
        jobs.into_iter().for_each(|job| self.end_job(job));
    }

    pub(super) fn refresh_watchers(&mut self) {
        let due = self.watchers.due.drain(..).map(|id| (id, None));
        let mut notified = Vec::from_iter(due);
        loop {
            notified.sort_unstable_by_key(|(id, _)| *id);
            notified.dedup_by_key(|(id, _)| *id);
            for (id, recheck) in notified {
                // The watcher is taken out, so that it and the rest of the state can both be borrowed.
                if let Some(mut watcher) = self.watchers.all.remove(&id) {
                    watcher.fetching.recheck = recheck;
                    self.refresh(id, &mut watcher);
                    self.watchers.all.insert(id, watcher);
                }
            }
            notified = self.store.take_notified();
            if notified.is_empty() {
                return;
            }
        }
    }

    fn refresh(&mut self, id: WatcherId, watcher: &mut Watcher) {
        let view = self.store.view(self.now, Some(id));
        let mut reading = guarded(|| Ok(watcher.source.read_in(view))).unwrap_or_else(unreadable);
        if matches!(&watcher.source, Source::Activity(call) if self.flights.has(&call.key)) {
            reading.status = Status::Fresh;
        }
        let call = watcher.source.read().cloned();
        let is_verified = call
            .as_ref()
            .is_some_and(|it| it.config.is_read && self.verifier.covers(&it.config));
        match (&watcher.source, call) {
            (Source::Live(_), Some(call)) if !call.config.is_read => {
                let once = Need::new(Purpose::Load, None, self.now);
                if watcher.version == 0 {
                    self.schedule((watcher.job, Some(id)), &call, once);
                }
            }
            (Source::Live(_), Some(call)) => {
                let has_started = self.fetch_if_needed(id, watcher, &call, &reading);
                // An expired error is still shown until the read is tried again.
                let is_retried = !is_verified && (has_started || self.flights.has(&call.key));
                if reading.status == Status::Missing && reading.error.is_some() && !is_retried {
                    reading.status = Status::Failed;
                }
                if is_verified {
                    let behind = self.check_if_behind(id, watcher, &call, &reading);
                    show_verified(&mut reading, behind);
                }
            }
            (_, Some(call)) if is_verified => {
                let behind = self
                    .is_behind(&call, &reading)
                    .then_some(StaleReason::Behind);
                show_verified(&mut reading, behind);
            }
            _ => {}
        }
        let has_news = is_verified && watcher.reading.error.is_some() != reading.error.is_some();
        if watcher.version > 0 && !has_news && looks_the_same(&watcher.reading, &reading) {
            watcher.reading.error = reading.error;
            return;
        }
        watcher.version += 1;
        watcher.reading = reading.clone();
        if let Some(sink) = watcher.sink.clone() {
            let version = watcher.version;
            self.afterwards(move |_| sink.deliver(version, &reading));
        }
    }

    /// Fetches once for each cause, so that an answer which leaves no value cannot start a loop.
    fn fetch_if_needed(
        &mut self,
        id: WatcherId,
        watcher: &mut Watcher,
        call: &Arc<Prepared>,
        reading: &Reading,
    ) -> bool {
        let (fetching, job) = (&mut watcher.fetching, watcher.job);
        if self.scheduler.waiting.contains_key(&job) && reading.error.is_none() {
            let asked = self.view().result_info(&call.key).outcome.asked;
            let is_met = |need: &Need| !need.is_forced || need.order() < asked;
            (self.scheduler).cancel_if(job, |need| !reading.needs_fetch() && is_met(need));
        }
        let recheck = fetching.recheck.take();
        let wants_fresh = !std::mem::replace(&mut fetching.ignores_age, true);
        let marked_at = reading.mark.map_or(CallOrder::OLDEST, |mark| mark.order);
        let is_missing = reading.status == Status::Missing;
        let has_value = !is_missing && reading.value.is_some();
        let is_due = wants_fresh || marked_at > fetching.answered_mark;
        if recheck.is_none() && !(is_due && reading.needs_fetch()) {
            fetching.had_value |= has_value;
            fetching.has_retried &= !has_value;
            // A response leaves no value when, say, its record was deleted during the request.
            let is_fetching = self.flights.has(&call.key)
                || (self.scheduler.is_busy(job) && self.verifier.covers(&call.config));
            let got_nothing = reading.error.is_none() && !fetching.has_retried && !is_fetching;
            if !is_missing || !(fetching.had_value || got_nothing) {
                return false;
            }
            if self.store.inspect().layers().next().is_some() {
                self.watchers.waiting.push(id);
                return false;
            }
            fetching.has_retried = true;
        }
        fetching.had_value = has_value;
        fetching.answered_mark = fetching.answered_mark.max(marked_at);
        let is_first = watcher.version == 0 && !has_value;
        let purpose = if is_first {
            Purpose::Load
        } else {
            Purpose::Refetch
        };
        let mut need = Need::new(purpose, recheck.or(reading.cause()), self.now);
        need.is_forced = recheck.is_some();
        self.schedule((job, Some(id)), call, need);
        true
    }
}

/// A verified read is not fresh while it is behind, or after a failure.
pub(super) fn show_verified(reading: &mut Reading, behind: Option<StaleReason>) {
    let reason = behind.or(reading.error.as_ref().map(|_| StaleReason::Failed));
    if let (Status::Fresh | Status::Stale, Some(reason)) = (reading.status, reason) {
        let order = CallOrder::OLDEST;
        reading.status = Status::Stale;
        reading.mark.get_or_insert(Mark { order, reason });
    }
}

/// Expiry alone notifies nobody: a watcher sees staleness only with a new value or a mark.
fn looks_the_same(old: &Reading, new: &Reading) -> bool {
    let has_same_value = same_value(old.value.as_ref(), new.value.as_ref());
    match (old.status, new.status) {
        (Status::Missing, Status::Missing) => true,
        (Status::Failed, Status::Failed) => same_value(old.error.as_ref(), new.error.as_ref()),
        (Status::Fresh, Status::Stale) => has_same_value && new.mark.is_none(),
        (old, new) => old == new && has_same_value,
    }
}
