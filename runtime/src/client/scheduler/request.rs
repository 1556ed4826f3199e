//! Starts a job's request, and tries again if it fails.

use std::collections::hash_map::Entry;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{AbortHandle, Abortable};

use super::{JobId, Need, Purpose, Running};
use crate::client::lock::ClientState;
use crate::client::watchers::AbortOnDrop;
use crate::endpoint::{Error, Prepared};
use crate::store::WatcherId;

const FIRST_BACK_OFF: Duration = Duration::from_secs(1);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(25);

impl ClientState {
    pub(super) fn start(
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
                if need.purpose != Purpose::Poll && call.config.is_read {
                    let retry = Need {
                        purpose: need.purpose.max(Purpose::Refetch),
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
}
