//! Waiting until every view is right.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use futures_channel::oneshot;

use super::Client;
use super::lock::ClientState;
use super::scheduler::{Delay, Purpose};
use super::state::error_of;
use super::watchers::Source;
use crate::endpoint::{Error, Prepared};

/// The watched reads that [`Client::settled`] could not bring up to date, by their keys.
#[derive(Clone, Debug, Default)]
pub struct Unsettled {
    failed: BTreeMap<String, Error>,
    unsent: BTreeSet<String>,
}

impl Unsettled {
    /// The reads whose last request failed. A 404 or a 410 is an answer, and is not among them.
    pub fn failed(&self) -> impl Iterator<Item = (&str, &Error)> {
        self.failed.iter().map(|(key, error)| (key.as_str(), error))
    }

    /// The reads that cannot be sent: the client is offline, the server has asked for a pause, or
    /// checks have no budget.
    pub fn unsent(&self) -> impl Iterator<Item = &str> {
        self.unsent.iter().map(String::as_str)
    }
}

impl fmt::Display for Unsettled {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("some views may be out of date")?;
        for (key, error) in self.failed() {
            write!(formatter, "; {key} failed: {error}")?;
        }
        self.unsent()
            .try_for_each(|key| write!(formatter, "; {key} cannot be sent now"))
    }
}

impl std::error::Error for Unsettled {}

/// Those who wait in `settled`. Each is given the keys of the reads that were not sent.
#[derive(Default)]
pub(super) struct Settling(Vec<oneshot::Sender<Vec<String>>>);

impl Settling {
    pub(super) fn is_wanted(&self) -> bool {
        self.0.iter().any(|waiter| !waiter.is_canceled())
    }
}

impl Client {
    /// Sends the checks that are waiting, and ends when nothing but polls is pending.
    ///
    /// After `Ok`, every watched read that is [verified](crate::Call::verify) shows all of this
    /// client's mutations. It works while the client is hidden. A read that had failed is tried once
    /// more, and checks wait for their budget.
    pub fn settled(&self) -> impl Future<Output = Result<(), Unsettled>> + Send + 'static + use<> {
        let client = self.clone();
        async move {
            let (waiter, unsent) = oneshot::channel();
            client.locked(|state| {
                state.settling.0.push(waiter);
                state.scheduler.end_back_off();
            });
            let unsent = unsent.await.unwrap_or_default();
            let report = client.locked(|state| state.unsettled(unsent));
            match report.failed.is_empty() && report.unsent.is_empty() {
                true => Ok(()),
                false => Err(report),
            }
        }
    }
}

impl ClientState {
    /// `delayed` are the reads that the scheduler has not sent, but for polls.
    pub(super) fn end_settling_if_idle(&mut self, delayed: &[(Arc<Prepared>, Delay)]) {
        if self.settling.0.is_empty() {
            return;
        }
        let running = || self.scheduler.running.values();
        let is_pending = self.verifier.is_mutating()
            || running().any(|it| it.need.purpose != Purpose::Poll)
            || self.store.inspect().calls_in_flight() > running().count()
            || (delayed.iter()).any(|(_, delay)| matches!(delay, Delay::Until(_) | Delay::Busy));
        if is_pending {
            return self.settling.0.retain(|waiter| !waiter.is_canceled());
        }
        for waiter in std::mem::take(&mut self.settling.0) {
            let unsent = delayed
                .iter()
                .map(|(call, _)| call.key.key.clone())
                .collect();
            self.afterwards(|_| drop(waiter.send(unsent)));
        }
    }

    fn unsettled(&self, unsent: Vec<String>) -> Unsettled {
        let failed = self.watchers.all.values().filter_map(|watcher| {
            let Source::Live(call) = &watcher.source else {
                return None;
            };
            let error = error_of(&watcher.reading).filter(|error| !error.is_gone())?;
            Some((call.key.key.clone(), error))
        });
        let failed = BTreeMap::from_iter(failed);
        let unsent = unsent.into_iter().filter(|key| !failed.contains_key(key));
        Unsettled {
            unsent: unsent.collect(),
            failed,
        }
    }
}
