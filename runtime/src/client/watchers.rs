//! Keeps each watcher's reading up to date, and fetches for those that need it.

use std::mem::take;
use std::sync::Arc;

use foldhash::HashMap;
use futures_util::future::{AbortHandle, Abortable};

use super::Client;
use super::lock::ClientState;
use super::state::unreadable;
use crate::endpoint::Prepared;
use crate::store::{CallOrder, Lookup, Mark, Reading, Status, WatcherId, guarded, same_value};

/// Takes a watcher's readings, outside the lock. A later one has a higher version.
pub(super) trait Sink: Send + Sync {
    fn deliver(&self, version: u64, reading: &Reading);
}

pub(super) enum Source {
    /// A read that is fetched when it needs to be.
    Live(Arc<Prepared>),
    Cached(Arc<Prepared>),
    /// Whether a read is in flight, which shows as fresh or missing.
    Activity(Arc<Prepared>),
    Query(Lookup),
}

pub(super) struct Watcher {
    pub(super) source: Source,
    pub(super) sink: Option<Arc<dyn Sink>>,
    pub(super) reading: Reading,
    pub(super) version: u64,
    /// The order of the latest mark that it has fetched for.
    answered_mark: CallOrder,
    /// It has had a value since it last fetched, so losing that calls for another fetch.
    had_value: bool,
    /// It fetches if the value has merely expired, as it does when it starts.
    wants_fresh: bool,
    /// It fetches whatever its value's age, and joins no call from before this mark.
    recheck: Option<Mark>,
    /// It has fetched a second time because an answer left it with nothing.
    has_retried: bool,
    fetch: Option<Fetch>,
}

/// Lets go of a watcher's request when dropped.
struct Fetch(AbortHandle);

impl Drop for Fetch {
    fn drop(&mut self) {
        self.0.abort();
    }
}

#[derive(Default)]
pub(super) struct Watchers {
    pub(super) all: HashMap<WatcherId, Watcher>,
    free_ids: Vec<WatcherId>,
    /// To be read again, though the store did not say so.
    due: Vec<WatcherId>,
    /// They lost their value while optimistic updates were pending, and may get it back without a request.
    waiting: Vec<WatcherId>,
}

impl Watchers {
    pub(super) fn add(&mut self, source: Source) -> WatcherId {
        let id = self
            .free_ids
            .pop()
            .unwrap_or(WatcherId(self.all.len() as u32));
        let watcher = Watcher {
            source,
            sink: None,
            reading: Reading::default(),
            version: 0,
            answered_mark: CallOrder::OLDEST,
            had_value: false,
            wants_fresh: true,
            recheck: None,
            has_retried: false,
            fetch: None,
        };
        self.all.insert(id, watcher);
        self.due.push(id);
        id
    }

    pub(super) fn remove(&mut self, id: WatcherId) -> Option<Watcher> {
        self.all.remove(&id).inspect(|_| self.free_ids.push(id))
    }

    /// The call of each watched read.
    pub(super) fn reads(&self) -> impl Iterator<Item = &Arc<Prepared>> {
        self.all
            .values()
            .filter_map(|watcher| match &watcher.source {
                Source::Live(call) | Source::Cached(call) => Some(call),
                Source::Activity(_) | Source::Query(_) => None,
            })
    }

    pub(super) fn refresh_all(&mut self) {
        self.due.extend(self.all.keys());
    }

    pub(super) fn refresh_waiting(&mut self) {
        self.due.append(&mut self.waiting);
    }

    /// Makes every watcher fetch, unless its value is fresh.
    pub(super) fn start_over(&mut self) {
        self.all
            .values_mut()
            .for_each(|watcher| watcher.wants_fresh = true);
        self.refresh_all();
    }
}

impl ClientState {
    pub(super) fn refresh_watchers(&mut self) {
        let mut ids = self.store.take_notified();
        ids.append(&mut self.watchers.due);
        self.refresh_each(ids);

        let rechecks = self.store.take_rechecks();
        for (id, mark) in &rechecks {
            if let Some(watcher) = self.watchers.all.get_mut(id) {
                watcher.recheck = Some(*mark);
            }
        }
        self.refresh_each(rechecks.into_iter().map(|(id, _)| id).collect());
    }

    fn refresh_each(&mut self, mut ids: Vec<WatcherId>) {
        ids.sort_unstable();
        ids.dedup();
        for id in ids {
            // Taken out, so that it and the store can both be changed.
            if let Some(mut watcher) = self.watchers.all.remove(&id) {
                self.refresh(id, &mut watcher);
                self.watchers.all.insert(id, watcher);
            }
        }
    }

    fn refresh(&mut self, id: WatcherId, watcher: &mut Watcher) {
        let read = guarded(|| Ok(self.read_source(id, &watcher.source)));
        let mut reading = read.unwrap_or_else(unreadable);
        if let Source::Live(call) = &watcher.source {
            let call = Arc::clone(call);
            let is_fetching =
                self.fetch_if_needed(id, watcher, &call, &reading) || self.flights.has(&call.key);
            // An error that has expired is still the last word until someone tries again.
            if reading.status == Status::Missing && reading.error.is_some() && !is_fetching {
                reading.status = Status::Failed;
            }
        }
        if watcher.version > 0 && looks_the_same(&watcher.reading, &reading) {
            return;
        }
        watcher.version += 1;
        watcher.reading = reading.clone();
        if let Some(sink) = watcher.sink.clone() {
            let version = watcher.version;
            self.afterwards(move |_| sink.deliver(version, &reading));
        }
    }

    fn read_source(&mut self, id: WatcherId, source: &Source) -> Reading {
        let mut view = self.store.view(self.now, Some(id));
        let (value, is_fresh) = match source {
            Source::Live(call) | Source::Cached(call) => return self.read(call, Some(id)),
            Source::Activity(call) => {
                // The store notifies the readers of a result when a call for it begins or ends.
                view.result_info(&call.key);
                (None, self.flights.has(&call.key))
            }
            Source::Query(lookup) => {
                let value = view.look_up(lookup).ok().flatten();
                (value.clone(), value.is_some())
            }
        };
        Reading {
            status: if is_fresh {
                Status::Fresh
            } else {
                Status::Missing
            },
            value,
            ..Reading::default()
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
        let (recheck, wants_fresh) = (watcher.recheck.take(), take(&mut watcher.wants_fresh));
        let marked_at = reading.mark.map_or(CallOrder::OLDEST, |mark| mark.order);
        let is_missing = reading.status == Status::Missing;
        let has_value = !is_missing && reading.value.is_some();
        let is_due = wants_fresh || marked_at > watcher.answered_mark;
        if recheck.is_none() && !(is_due && reading.needs_fetch()) {
            watcher.had_value |= has_value;
            watcher.has_retried &= !has_value;
            // An answer is ignored when, say, its record was deleted while it was on its way.
            let got_nothing =
                reading.error.is_none() && !watcher.has_retried && !self.flights.has(&call.key);
            if !is_missing || !(watcher.had_value || got_nothing) {
                return false;
            }
            if self.store.inspect().layers().next().is_some() {
                self.watchers.waiting.push(id);
                return false;
            }
            watcher.has_retried = true;
        }
        watcher.had_value = has_value;
        watcher.answered_mark = watcher.answered_mark.max(marked_at);
        let (handle, registration) = AbortHandle::new_pair();
        let (call, cause) = (Arc::clone(call), recheck.or(reading.cause()));
        let earlier = watcher.fetch.replace(Fetch(handle));
        self.afterwards(move |client: &Client| {
            client.spawn(Abortable::new(client.begin(call, cause), registration));
            // Only now, so that a request which was joined again is not cancelled in between.
            drop(earlier);
        });
        true
    }
}

/// A watcher is not notified of mere age: it sees staleness only with a new value or a mark.
fn looks_the_same(old: &Reading, new: &Reading) -> bool {
    let has_same_value = same_value(old.value.as_ref(), new.value.as_ref());
    match (old.status, new.status) {
        (Status::Missing, Status::Missing) => true,
        (Status::Failed, Status::Failed) => same_value(old.error.as_ref(), new.error.as_ref()),
        (Status::Fresh, Status::Stale) => has_same_value && new.mark.is_none(),
        (old, new) => old == new && has_same_value,
    }
}
