//! Decides when a watched read is checked, and what it shows until then.

use std::sync::Arc;

use crate::StaleReason;
use crate::client::lock::ClientState;
use crate::client::middleware::{Action, ActionKind};
use crate::client::scheduler::{Need, Purpose};
use crate::client::watchers::Watcher;
use crate::endpoint::Prepared;
use crate::store::{CallOrder, Mark, Reading, Status, WatcherId, same_value};

/// How far a live watcher has caught up with its API's mutations.
#[derive(Default)]
pub(in crate::client) struct Checking {
    as_of: Option<CallOrder>,
    /// The call that gave the read its last response or error.
    answered: CallOrder,
    /// A fetch for the mutations up to here has ended, so another would be of no use.
    pub(in crate::client) tried: Option<CallOrder>,
    /// It was behind when the watcher began, or stale when it was revalidated.
    is_new: bool,
    /// Its last answer was asked for before a mutation that ended meanwhile.
    has_raced: bool,
}

impl Checking {
    /// Has a read that is behind fetched now, whatever the budget.
    pub(in crate::client) fn revalidate(&mut self) {
        (self.is_new, self.tried) = (true, None);
    }
}

impl ClientState {
    /// Has the read fetched if it is behind. Gives the reason to show it as stale meanwhile, if any.
    pub(in crate::client) fn check_if_behind(
        &mut self,
        id: WatcherId,
        watcher: &mut Watcher,
        call: &Arc<Prepared>,
        reading: &Reading,
    ) -> Option<StaleReason> {
        let (earlier, last) = (
            watcher.checking.as_of,
            self.verifier.last_mutation(&call.config),
        );
        let as_of = self.as_of(call, reading).max(earlier);
        let outcome = self.view().result_info(&call.key).outcome;
        let answered = outcome.asked.max(outcome.failed);
        let is_answered = std::mem::replace(&mut watcher.checking.answered, answered) < answered;
        if is_answered && let Some((earlier, now)) = earlier.zip(as_of) {
            self.compare(call, earlier, now, &watcher.reading, reading);
        }
        let is_loading = reading.status == Status::Missing;
        let is_behind = !is_loading && as_of < Some(last);
        let checking = &mut watcher.checking;
        checking.as_of = as_of;
        checking.is_new = is_behind && (watcher.version == 0 || (checking.is_new && !is_answered));
        checking.has_raced = is_behind && (is_answered || checking.has_raced);
        if !is_behind {
            self.scheduler.set_check(watcher.job, id, call, None);
            return None;
        }

        let (settings, api) = (self.verifier.settings, self.verifier.api(&call.config));
        let mut missed = api.since(as_of.unwrap_or(last), call.config.verify);
        let since = missed.clone().next().map_or(self.now, |first| first.time);
        let is_forgotten = as_of.is_some_and(|order| api.has_forgotten_since(order));
        let is_prompt = checking.has_raced
            || is_forgotten
            || missed.any(|mutation| self.verifier.learning.is_prompt(mutation, call));
        let (purpose, reason) = match as_of {
            None => (Purpose::Compare, StaleReason::Incomplete),
            Some(_) if checking.is_new => (Purpose::Refetch, StaleReason::Behind),
            Some(_) => (Purpose::Check, StaleReason::Check),
        };
        let mut need = Need::new(
            purpose,
            Some(Mark {
                order: last,
                reason,
            }),
            self.now,
        );
        let deadline = since + settings.bound;
        let is_in_time = purpose == Purpose::Check && self.now < deadline && !is_forgotten;
        if is_in_time {
            need.deadline = Some(deadline);
        }
        if purpose == Purpose::Check && !is_prompt {
            // The rest of the bound is for the round trip.
            need.due = since + settings.bound * 5 / 6;
        }
        let is_hopeless = checking.tried >= Some(last);
        (self.scheduler).set_check(watcher.job, id, call, (!is_hopeless).then_some(need));
        (!is_in_time || is_hopeless).then_some(match purpose {
            Purpose::Compare => reason,
            _ => StaleReason::Behind,
        })
    }

    /// Learns from a read's answer, which is the first to include the mutations between two orders.
    fn compare(
        &mut self,
        call: &Arc<Prepared>,
        earlier: CallOrder,
        now: CallOrder,
        old: &Reading,
        new: &Reading,
    ) {
        let shown = |reading: &Reading| {
            let value = reading.value.clone();
            value.filter(|_| matches!(reading.status, Status::Fresh | Status::Stale))
        };
        let differs = !same_value(shown(old).as_ref(), shown(new).as_ref());
        // A read that was marked had its change predicted, and needs no check to find it.
        if differs && (old.status == Status::Missing || old.is_expired) {
            return;
        }
        let name = self.verifier.name_of(&call.config);
        let (Some(api), learning) = (self.verifier.apis.get(name), &mut self.verifier.learning)
        else {
            return;
        };
        let missed = api.since(earlier, call.config.verify);
        let mut missed = Vec::from_iter(missed.take_while(|it| it.order <= now));
        // The mutations whose checks could wait are the less likely cause.
        if differs && missed.iter().any(|it| learning.is_prompt(it, call)) {
            missed.retain(|it| learning.is_prompt(it, call));
        }
        learning.learn(&missed, call, differs);
        if differs && !missed.is_empty() {
            let mut causes = Vec::new();
            for route in missed.iter().map(|it| it.route.to_string()) {
                causes.extend((!causes.contains(&route)).then_some(route));
            }
            let call = Arc::clone(call);
            self.afterwards(move |client| {
                let mut action = Action::about(ActionKind::Difference, &call);
                action.causes = &causes;
                client.dispatch(action, || ());
            });
        }
    }
}
