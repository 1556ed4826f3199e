use std::sync::Arc;
use std::time::Duration;

use super::lock::ClientState;
use super::middleware::Middleware;
use super::sync::Mutex;
use super::verify::{CheckSettings, Verifier};
use super::{Client, Core};
use crate::endpoint::Error;
use crate::executor::Executor;
use crate::http::Options;
use crate::json::DEFAULT_NESTING;
use crate::sender::Sender;
use crate::store::Timestamp;
use crate::transport::Transport;

/// The settings of a [`Client`].
#[must_use]
pub struct ClientBuilder {
    base_url: String,
    options: Options,
    transport: Option<Arc<dyn Transport>>,
    executor: Option<Arc<dyn Executor>>,
    middleware: Vec<Box<dyn Middleware>>,
    settings: Settings,
    checks: CheckSettings,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Settings {
    pub(super) lifetime: Duration,
    pub(super) error_lifetime: Duration,
    pub(super) sweep_period: Option<Duration>,
    pub(super) is_optimistic: bool,
    pub(super) nesting: usize,
    pub(super) is_verified: bool,
}

impl ClientBuilder {
    pub(super) fn new(base_url: String) -> Self {
        Self {
            base_url,
            options: Options::new(),
            transport: None,
            executor: None,
            middleware: Vec::new(),
            settings: Settings {
                lifetime: Duration::from_secs(60),
                error_lifetime: Duration::from_secs(1),
                sweep_period: Some(Duration::from_secs(300)),
                is_optimistic: false,
                nesting: DEFAULT_NESTING,
                is_verified: false,
            },
            checks: CheckSettings::default(),
        }
    }

    /// Adds headers, credentials, a timeout, retries, limits or a post-processor for every call.
    pub fn options(mut self, options: impl Into<Options>) -> Self {
        self.options = self.options.merge(options.into());
        self
    }

    /// Sends requests through this transport, rather than the built-in one.
    pub fn transport(mut self, transport: impl Transport) -> Self {
        self.transport = Some(Arc::new(transport));
        self
    }

    /// Runs on this clock, timers and tasks, rather than the built-in ones.
    pub fn executor(mut self, executor: impl Executor) -> Self {
        self.executor = Some(Arc::new(executor));
        self
    }

    /// Adds a middleware. The first that is added sees each action first.
    pub fn middleware(mut self, middleware: impl Middleware) -> Self {
        self.middleware.push(Box::new(middleware));
        self
    }

    /// Sets how long data stays fresh, unless its call says otherwise. The default is a minute.
    pub fn lifetime(mut self, lifetime: Duration) -> Self {
        self.settings.lifetime = lifetime;
        self
    }

    /// Sets how long an error is remembered, unless its call says otherwise. The default is a second.
    pub fn error_lifetime(mut self, lifetime: Duration) -> Self {
        self.settings.error_lifetime = lifetime;
        self
    }

    /// Makes mutations [optimistic](crate::Call::optimistic), unless a call says otherwise.
    pub fn optimistic(mut self, is_optimistic: bool) -> Self {
        self.settings.is_optimistic = is_optimistic;
        self
    }

    /// [Verifies](crate::Call::verify) the calls that have no setting of their own: after each mutation,
    /// every watched read is checked against the server, and [`get`](Client::get) reads your writes.
    ///
    /// Generated calls carry their setting from `normkit.toml`.
    pub fn verify(mut self, is_verified: bool) -> Self {
        self.settings.is_verified = is_verified;
        self
    }

    /// Sets the time after a mutation by which each verified view is checked, or else turns stale.
    /// The default is 30 seconds.
    pub fn check_within(mut self, bound: Duration) -> Self {
        self.checks.bound = bound;
        self
    }

    /// Limits the requests of background checks, for each API. The default is 600.
    pub fn checks_per_minute(mut self, requests: u32) -> Self {
        self.checks.per_minute = requests;
        self
    }

    /// Spares lists with more pages loaded than this from background checks: they turn stale
    /// instead. The default is 10.
    pub fn max_checked_pages(mut self, pages: u32) -> Self {
        self.checks.most_pages = pages;
        self
    }

    /// Limits how many refetches, checks and polls of verified reads run at once. The default is 8.
    pub fn max_refetches(mut self, requests: usize) -> Self {
        self.checks.concurrency = requests.max(1);
        self
    }

    /// Delays verified reads after a mutation, for a server whose reads may miss a write for this long.
    pub fn replica_lag(mut self, lag: Duration) -> Self {
        self.checks.replica_lag = lag;
        self
    }

    /// Sets how often [garbage is collected](Client::sweep); `None` leaves it to you. The default
    /// is five minutes. A sweep that is due runs with the client's next use, so no timer is kept.
    pub fn sweep_every(mut self, period: impl Into<Option<Duration>>) -> Self {
        self.settings.sweep_period = period.into();
        self
    }

    /// Sets how deep arrays and objects may nest in a response: 128 unless set, and 512 at most.
    pub fn max_nesting(mut self, levels: usize) -> Self {
        self.settings.nesting = levels;
        self
    }

    /// Makes the client. It fails if the base URL or a header is malformed.
    pub fn build(self) -> Result<Client, Error> {
        let sender = Sender::new(&self.base_url, self.options, self.transport, self.executor)?;
        let state = ClientState {
            last_sweep: Timestamp(sender.executor().now()),
            verifier: Verifier::new(&self.base_url, self.checks),
            ..ClientState::default()
        };
        let client = Client(Arc::new(Core {
            sender,
            settings: self.settings,
            middleware: self.middleware,
            state: Mutex::new(state),
            #[cfg(feature = "devtools")]
            log: Default::default(),
        }));
        for middleware in &client.0.middleware {
            middleware.start(&client);
        }
        client.follow_signals();
        Ok(client)
    }
}

crate::opaque_debug!(ClientBuilder, |it| settings = it.settings);
