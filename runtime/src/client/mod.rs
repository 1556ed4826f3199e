//! The client: calls, watchers, polling and middleware around one store.

#[cfg(feature = "binding")]
pub mod binding;
mod builder;
mod calls;
#[cfg(feature = "devtools")]
pub mod devtools;
mod in_flight;
mod local;
mod lock;
pub mod middleware;
mod page_requests;
mod pages;
mod plain;
mod polling;
#[cfg(feature = "streams")]
mod push;
mod renames;
mod scheduler;
mod settle;
mod settled;
mod state;
mod store;
pub(crate) mod sync;
#[cfg(feature = "tracing")]
mod trace;
mod turns;
mod verify;
mod watch;
mod watchers;

use std::sync::{Arc, Weak};

pub use self::builder::ClientBuilder;
use self::builder::Settings;
use self::lock::ClientState;
use self::middleware::Middleware;
pub use self::pages::Items;
pub use self::polling::Polling;
#[cfg(feature = "streams")]
pub use self::push::{Ingest, Ingesting};
pub use self::settled::Unsettled;
pub use self::state::State;
pub use self::watch::{Watch, Watchable};
use crate::endpoint::Error;
use crate::executor::Executor;
use crate::sender::Sender;
use crate::store::Timestamp;

/// Calls an API, and keeps one copy of each record that it has seen.
///
/// Clones are cheap and share everything.
///
/// | to | use |
/// |---|---|
/// | read, from the store if fresh | [`get`](Self::get), [`watch`](Self::watch), [`prefetch`](Self::prefetch) |
/// | change something on the server | [`mutate`](Self::mutate) |
/// | wait until every view shows that | [`settled`](Self::settled) |
/// | read from the server, whatever the store has | [`fetch`](Self::fetch) |
/// | call the server, and store nothing | [`send`](Self::send), [`exchange`](Self::exchange) |
/// | read or write the store alone | [`store`](Self::store), [`peek`](Self::peek) |
#[derive(Clone)]
pub struct Client(Arc<Core>);

/// A handle that does not keep its client alive, for middleware and background tasks.
#[derive(Clone, Debug)]
pub struct WeakClient(Weak<Core>);

struct Core {
    sender: Sender,
    settings: Settings,
    middleware: Vec<Box<dyn Middleware>>,
    state: sync::Mutex<ClientState>,
    #[cfg(feature = "devtools")]
    log: std::sync::OnceLock<Arc<devtools::Log>>,
}

impl Client {
    /// A client with the default settings, for the API at `base_url`.
    pub fn new(base_url: impl Into<String>) -> Result<Self, Error> {
        Self::builder(base_url).build()
    }

    /// Starts a client for the API at `base_url`.
    pub fn builder(base_url: impl Into<String>) -> ClientBuilder {
        ClientBuilder::new(base_url.into())
    }

    /// A handle that does not keep the client alive.
    pub fn downgrade(&self) -> WeakClient {
        WeakClient(Arc::downgrade(&self.0))
    }

    fn executor(&self) -> &Arc<dyn Executor> {
        self.0.sender.executor()
    }

    fn now(&self) -> Timestamp {
        Timestamp(self.executor().now())
    }

    fn spawn(&self, task: impl Future + Send + 'static) {
        self.executor()
            .spawn(Box::pin(async move { drop(task.await) }));
    }
}

impl WeakClient {
    /// The client, if it is still alive.
    pub fn upgrade(&self) -> Option<Client> {
        self.0.upgrade().map(Client)
    }
}

/// Two clients are equal if they share a store.
impl PartialEq for Client {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Client {}

crate::opaque_debug!(Client);

impl Drop for Core {
    fn drop(&mut self) {
        for middleware in self.middleware.iter().rev() {
            middleware.stop();
        }
    }
}
