//! Each API's mutations: those in flight, and a log of the latest that have finished.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use super::learning::MutationKind;
use crate::client::lock::ClientState;
use crate::endpoint::{CallConfig, Error};
use crate::store::{CallOrder, Timestamp};

/// A read that has missed more mutations than this is checked at once.
const LOG_LENGTH: usize = 256;

pub(in crate::client) struct Api {
    /// By the order in which each began, with whether another has overlapped it.
    in_flight: BTreeMap<CallOrder, bool>,
    log: VecDeque<Finished>,
    /// The last mutation that has dropped out of the log.
    forgotten: CallOrder,
    last: CallOrder,
    last_verified: CallOrder,
    /// The server has asked for no background requests until then.
    pub(in crate::client) paused_until: Timestamp,
    /// When each request of the last minute's checks was sent.
    pub(in crate::client) recent_checks: VecDeque<Timestamp>,
}

pub(super) struct Finished {
    pub(super) order: CallOrder,
    pub(super) time: Timestamp,
    pub(super) route: Arc<str>,
    /// Absent if its response told the store nothing, so that nothing learned applies to it.
    pub(super) kind: Option<MutationKind>,
    is_verified: bool,
}

/// How a call ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::client) enum Ending {
    Stored,
    /// The server may have carried it out, and the store has not seen a response.
    Unseen,
    /// It was not sent, or the server refused it.
    Refused,
}

impl Ending {
    pub(in crate::client) fn of(error: &Error) -> Self {
        match (error, error.status()) {
            (Error::Request(_) | Error::Reset, _)
            | (Error::Status(_), Some(400..=499 | 501 | 503)) => Self::Refused,
            _ => Self::Unseen,
        }
    }
}

impl Api {
    pub(super) const fn new() -> Self {
        Self {
            in_flight: BTreeMap::new(),
            log: VecDeque::new(),
            forgotten: CallOrder::OLDEST,
            last: CallOrder::OLDEST,
            last_verified: CallOrder::OLDEST,
            paused_until: Timestamp(0),
            recent_checks: VecDeque::new(),
        }
    }

    /// The last mutation that counts for a read with this setting of `verify`.
    pub(super) fn last_for(&self, verify: Option<bool>) -> CallOrder {
        match verify {
            Some(true) => self.last,
            None => self.last_verified,
            Some(false) => CallOrder::OLDEST,
        }
    }

    pub(in crate::client) fn is_mutating(&self) -> bool {
        !self.in_flight.is_empty()
    }

    /// Whether no mutation has been in flight since the call at `order` began.
    pub(super) fn is_quiet_since(&self, order: CallOrder) -> bool {
        self.last <= order && !self.is_mutating()
    }

    pub(super) fn has_never_mutated(&self) -> bool {
        self.is_quiet_since(CallOrder::OLDEST)
    }

    /// Whether the mutation at `order` is in flight, and has been the only one.
    pub(super) fn is_alone(&self, order: CallOrder) -> bool {
        self.in_flight.get(&order) == Some(&false)
    }

    /// When the last mutation finished.
    pub(super) fn last_time(&self) -> Option<Timestamp> {
        Some(self.log.back()?.time)
    }

    /// The logged mutations that count for such a read and finished after `order`, oldest first.
    pub(super) fn since(
        &self,
        order: CallOrder,
        verify: Option<bool>,
    ) -> impl Iterator<Item = &Finished> + Clone {
        let first = self.log.partition_point(|it| it.order <= order);
        (self.log.range(first..)).filter(move |it| it.is_verified || verify == Some(true))
    }

    pub(super) fn has_forgotten_since(&self, order: CallOrder) -> bool {
        order < self.forgotten
    }

    /// The order up to which a read has seen all mutations, if replicas take `lag` to show one.
    pub(in crate::client) fn seen_by(
        &self,
        asked: CallOrder,
        time: Timestamp,
        lag: Duration,
    ) -> CallOrder {
        let recent = self.log.iter().rev();
        let missed = recent.take_while(|it| !lag.is_zero() && it.time + lag > time);
        let before_missed = missed.last().map(|it| CallOrder(it.order.0 - 1));
        before_missed.map_or(asked, |order| order.min(asked))
    }
}

impl ClientState {
    pub(in crate::client) fn begin_mutation(&mut self, config: &CallConfig, order: CallOrder) {
        if config.verify != Some(false) {
            let in_flight = &mut self.verifier.api_mut(config).in_flight;
            // Any other in flight has overlapped one already, unless it is the only one.
            let other = in_flight.values_mut().next();
            let overlaps = other.map(|overlaps| *overlaps = true).is_some();
            in_flight.insert(order, overlaps);
        }
    }

    /// Ending a mutation twice is harmless.
    pub(in crate::client) fn end_mutation(
        &mut self,
        config: &CallConfig,
        began: CallOrder,
        ending: Ending,
    ) {
        let api = self.verifier.api_mut(config);
        if api.in_flight.remove(&began).is_none() || ending == Ending::Refused {
            return;
        }
        let order = self.start_now().order;
        let is_verified = config.verify == Some(true);
        self.verifier.sources.end_mutation(began, order);
        let api = self.verifier.api_mut(config);
        if api.log.len() == LOG_LENGTH
            && let Some(oldest) = api.log.pop_front()
        {
            api.forgotten = oldest.order;
        }
        api.log.push_back(Finished {
            order,
            time: self.now,
            route: config.request.route().into(),
            kind: (ending == Ending::Stored).then(|| MutationKind::of(config)),
            is_verified,
        });
        api.last = order;
        if is_verified {
            api.last_verified = order;
        }
        if is_verified || self.watchers.has_verified {
            self.watchers.refresh_reads();
        }
    }
}
