//! Decides whether a need is sent now.

use std::sync::Arc;
use std::time::Duration;

use super::{JobId, MINUTE, Need, Purpose};
use crate::client::lock::ClientState;
use crate::endpoint::Prepared;
use crate::store::Timestamp;

/// The longest wait for mutations in flight, or for a request that may make this one needless.
const BRIEFLY: Duration = Duration::from_millis(500);

/// Why a need is not sent now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::client) enum Delay {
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

impl ClientState {
    /// If it gives no delay, a check has been charged to the budget.
    pub(super) fn delay(&mut self, job: JobId, need: &Need, call: &Arc<Prepared>) -> Option<Delay> {
        let is_hurried = self.settling.is_wanted() && need.purpose != Purpose::Poll;
        if let Some(delay) = self.delay_in_time(job, need, call, is_hurried) {
            return Some(delay);
        }
        let (running, patience) = (&self.scheduler.running, need.due + BRIEFLY);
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
        if others.len() >= self.verifier.settings.concurrency {
            return Some(Delay::Busy);
        }
        if patience > self.now && self.may_be_answered_by(call, need, &others) {
            return Some(Delay::Until(patience));
        }
        let is_check = need.purpose == Purpose::Check;
        is_check.then(|| self.charge_budget(call, is_hurried))?
    }

    /// The reasons to wait that do not depend on other reads.
    fn delay_in_time(
        &self,
        job: JobId,
        need: &Need,
        call: &Prepared,
        is_hurried: bool,
    ) -> Option<Delay> {
        let (scheduler, api) = (&self.scheduler, self.verifier.api(&call.config));
        if scheduler.running.contains_key(&job) {
            return Some(Delay::Busy);
        } else if self.is_offline || (scheduler.is_hidden && !is_hurried) {
            return Some(Delay::Resting);
        }
        let future = |time: Option<Timestamp>| time.filter(|time| *time > self.now);
        let back_off = scheduler.failures.get(&job).map(|(_, until)| *until);
        // Steady mutations must not put a read off for ever.
        let latest = need.due + self.verifier.settings.replica_lag * 2;
        let waits = [
            (!is_hurried).then_some(need.due),
            self.verifier.caught_up_at(&call.config).min(Some(latest)),
            api.is_mutating().then_some(need.due + BRIEFLY),
        ];
        (future(Some(api.paused_until)).map(Delay::Paused))
            .or(future(back_off).map(Delay::BackOff))
            .or(waits.into_iter().find_map(future).map(Delay::Until))
    }

    fn charge_budget(&mut self, call: &Prepared, is_hurried: bool) -> Option<Delay> {
        let (now, settings) = (self.now, self.verifier.settings);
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
        let (Some(record), sources) = (
            record.flatten().filter(|it| it.is_named),
            &self.verifier.sources,
        ) else {
            return false;
        };
        // One item of a route shows whether the rows of all are whole.
        let is_unproven = need.purpose == Purpose::Compare && sources.is_unproven(call, &record);
        others.iter().any(|other| {
            (is_unproven && other.key.group == call.key.group)
                || (other.node.holds_collections()
                    && sources.may_answer(other, call, &record.table))
        })
    }
}
