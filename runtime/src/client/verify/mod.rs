//! Makes every view right after a mutation, whatever the list rules predicted.
//!
//! 1. Each API logs its finished mutations, and each stored read knows when it was asked for.
//! 2. `get`, or a new watcher, fetches a read that is *behind*: asked for before the last mutation.
//! 3. Each watched read that is behind is fetched once, by a background *check*.

mod checks;
mod evidence;
mod learning;
mod members;
mod mutations;
mod sources;
mod validators;

use std::time::Duration;

use foldhash::HashMap;

pub(super) use self::checks::Checking;
use self::learning::Learning;
pub(super) use self::members::MembersAtStart;
pub(super) use self::mutations::{Api, Ending};
use self::sources::Sources;
pub(super) use self::validators::Revalidation;
use self::validators::Validators;
use super::lock::ClientState;
use crate::endpoint::{CallConfig, Prepared};
use crate::store::{CallOrder, Reading, Status, Timestamp};

#[derive(Clone, Copy, Debug)]
pub(super) struct CheckSettings {
    /// The longest time for which a watched read may be behind and count as fresh.
    pub(super) bound: Duration,
    pub(super) per_minute: u32,
    /// A list with more pages loaded is not checked in the background.
    pub(super) most_pages: u32,
    pub(super) concurrency: usize,
    pub(super) replica_lag: Duration,
}

impl Default for CheckSettings {
    fn default() -> Self {
        Self {
            bound: Duration::from_secs(30),
            per_minute: 600,
            most_pages: 10,
            concurrency: 8,
            replica_lag: Duration::ZERO,
        }
    }
}

#[derive(Default)]
pub(super) struct Verifier {
    pub(super) settings: CheckSettings,
    base_url: String,
    /// By base URL. The client's own is the empty one.
    apis: HashMap<String, Api>,
    learning: Learning,
    pub(super) sources: Sources,
    pub(super) validators: Validators,
}

impl Verifier {
    pub(super) fn new(base_url: &str, settings: CheckSettings) -> Self {
        Self {
            settings,
            base_url: base_url.trim_end_matches('/').to_owned(),
            ..Self::default()
        }
    }

    /// An operation's own server is part of the client's API. A base URL set on the call is not.
    pub(super) fn name_of<'a>(&self, config: &'a CallConfig) -> &'a str {
        let options = config.request.parts().options.as_deref();
        let own = options.and_then(|options| options.base_url.as_deref());
        let own = own.map(|url| url.trim_end_matches('/'));
        own.filter(|url| *url != self.base_url).unwrap_or_default()
    }

    pub(super) fn api(&self, config: &CallConfig) -> &Api {
        static UNUSED: Api = Api::new();
        self.apis.get(self.name_of(config)).unwrap_or(&UNUSED)
    }

    pub(super) fn api_mut(&mut self, config: &CallConfig) -> &mut Api {
        let name = self.name_of(config).to_owned();
        self.apis.entry(name).or_insert_with(Api::new)
    }

    /// Whether the call follows the rules of this module, and not those of the reference store.
    pub(super) fn covers(&self, config: &CallConfig) -> bool {
        let has_verified_mutation = || self.api(config).last_for(None) > CallOrder::OLDEST;
        config.verify.unwrap_or_else(has_verified_mutation)
    }

    /// The last finished mutation that the read must have been asked for after.
    pub(super) fn last_mutation(&self, config: &CallConfig) -> CallOrder {
        self.api(config).last_for(config.verify)
    }

    /// Results that were asked for before this may be behind, on some API.
    pub(super) fn last_verified_mutation(&self) -> CallOrder {
        let each = self.apis.values().map(|api| api.last_for(None));
        each.max().unwrap_or_default()
    }

    /// When the server's replicas will show the last mutation, if the read must wait for that.
    pub(super) fn caught_up_at(&self, config: &CallConfig) -> Option<Timestamp> {
        let lag =
            Some(self.settings.replica_lag).filter(|lag| !lag.is_zero() && self.covers(config))?;
        Some(self.api(config).last_time()? + lag)
    }

    pub(super) fn is_mutating(&self) -> bool {
        self.apis.values().any(Api::is_mutating)
    }
}

impl ClientState {
    /// The order up to which a read's answer includes all mutations. It has none if it has no
    /// answer, or if rows stand in for one that are not known to be whole.
    pub(super) fn as_of(&mut self, call: &Prepared, reading: &Reading) -> Option<CallOrder> {
        let info = self.view().result_info(&call.key);
        let (api, lag) = (
            self.verifier.api(&call.config),
            self.verifier.settings.replica_lag,
        );
        let own = match reading.status {
            Status::Missing if reading.error.is_none() => return None,
            Status::Missing | Status::Failed => return Some(info.outcome.failed),
            Status::Fresh | Status::Stale => {
                let started = info.row.map(|row| row.stamp.started);
                started.map(|started| api.seen_by(info.outcome.asked, started, lag))
            }
        };
        let last = Some(api.last_for(call.config.verify));
        // Only its own response renews a result that has outlived its lifetime.
        if own >= last || (own.is_some() && reading.is_expired) {
            return own;
        }
        let record = self.store.view(self.now, None).record_of(&call.as_read());
        if record.as_ref().is_some_and(|record| record.is_draft) {
            return last;
        }
        let supplied = |record| self.verifier.sources.supply(call, &record, own.is_some());
        own.max(record.and_then(supplied))
    }

    /// Whether the read may not be given, or shown as fresh, until it has been fetched.
    pub(super) fn is_behind(&mut self, call: &Prepared, reading: &Reading) -> bool {
        self.verifier.covers(&call.config)
            && self.as_of(call, reading) < Some(self.verifier.last_mutation(&call.config))
    }
}
