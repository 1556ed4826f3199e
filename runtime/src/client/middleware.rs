//! A chain that sees each of a client's actions before the store does.

use std::collections::HashSet;
use std::fmt;
use std::sync::Mutex;

use super::Client;
use crate::StaleReason;
use crate::endpoint::{Error, Prepared};
use crate::http::{Request, Response};
use crate::store::CallOrder;
use crate::store::lock;

#[cfg(feature = "tracing")]
pub use super::trace::Tracing;

/// Watches, swallows or adds to a client's actions.
///
/// It runs outside the store's lock, so it may call the client, which starts another action.
///
/// ```
/// use normkit::Client;
/// use normkit::middleware::{Action, Middleware, Next};
///
/// struct Log;
///
/// impl Middleware for Log {
///     fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
///         println!("{:?} {}", action.kind(), action.key().unwrap_or_default());
///         next.run();
///     }
/// }
/// ```
pub trait Middleware: Send + Sync + 'static {
    /// Runs once the client is built. To keep the client, [downgrade](Client::downgrade) it.
    fn start(&self, client: &Client) {
        let _ = client;
    }

    /// Passes the action on with [`Next::run`], or swallows it by returning without that call.
    fn handle(&self, client: &Client, action: &Action<'_>, next: Next<'_>);

    /// Runs when the last handle to the client is dropped.
    fn stop(&self) {}
}

/// What a client is about to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ActionKind {
    /// A request is about to go out. If swallowed, the call fails as [`Error::Cancelled`].
    Fetch,
    /// A successful response is about to be stored. If swallowed, only the caller gets it.
    Response,
    /// A call failed. If swallowed, only the caller gets the error.
    Error,
    /// Nobody waits for a request any more. It is cancelled even if this is swallowed.
    Cancel,
    /// The program writes to the store.
    Write,
    /// A key, or every key of a route, is invalidated.
    Invalidate,
    /// A key, or every key of a route, is marked as stale.
    Expire,
    /// The store is emptied.
    Reset,
    /// Polling of a key gains a subscriber. If swallowed, the subscriber does not poll.
    Subscribe,
    /// Polling of a key loses a subscriber, even if this is swallowed.
    Unsubscribe,
    /// The program asks for garbage to be collected.
    Sweep,
    /// A saved store is restored.
    Restore,
    /// A watched read has shown a change that nothing predicted. See [`Action::advice`].
    Difference,
}

/// One thing that a client is about to do.
#[derive(Clone, Copy)]
pub struct Action<'a> {
    pub(super) kind: ActionKind,
    pub(super) id: Option<CallOrder>,
    pub(super) reason: Option<StaleReason>,
    pub(super) route: Option<&'a str>,
    pub(super) key: Option<&'a str>,
    pub(super) request: Option<&'a Request>,
    pub(super) response: Option<&'a Response>,
    pub(super) error: Option<&'a Error>,
    /// The routes of the mutations that may have made a difference.
    pub(super) causes: &'a [String],
}

impl<'a> Action<'a> {
    pub(super) fn new(kind: ActionKind) -> Self {
        Self {
            kind,
            id: None,
            reason: None,
            route: None,
            key: None,
            request: None,
            response: None,
            error: None,
            causes: &[],
        }
    }

    pub(super) fn about(kind: ActionKind, call: &'a Prepared) -> Self {
        Self {
            route: Some(&call.key.group),
            key: Some(call.request_key()),
            request: Some(&call.config.request),
            ..Self::new(kind)
        }
    }

    pub(super) fn of_call(kind: ActionKind, call: &'a Prepared, order: CallOrder) -> Self {
        let mut action = Self::about(kind, call);
        action.id = Some(order);
        action
    }

    /// What kind of action it is.
    pub fn kind(&self) -> ActionKind {
        self.kind
    }

    /// A number that a fetch shares with the response, error or cancellation that ends it.
    pub fn call_id(&self) -> Option<u64> {
        self.id.map(|order| order.0)
    }

    /// Why a [fetch](ActionKind::Fetch) repeats a read, or why reads are being marked.
    pub fn stale_reason(&self) -> Option<StaleReason> {
        self.reason
    }

    /// For a [`Difference`](ActionKind::Difference): the mutations that may have made it, and the
    /// setting that would predict it.
    pub fn advice(&self) -> Option<String> {
        let (read, causes) = (self.route?, self.causes.join(" or "));
        (!causes.is_empty()).then(|| format!("to predict it, give {causes} `expires = [{read:?}]`"))
    }

    /// The method and path template of the endpoint that the action is about.
    pub fn route(&self) -> Option<&'a str> {
        self.route
    }

    /// The key of the call that the action is about. It holds no credential.
    pub fn key(&self) -> Option<&'a str> {
        self.key
    }

    /// The request that the action is about.
    pub fn request(&self) -> Option<&'a Request> {
        self.request
    }

    /// The response, of a success or of an error.
    pub fn response(&self) -> Option<&'a Response> {
        self.response.or_else(|| self.error?.response())
    }

    /// The error, of an [`ActionKind::Error`].
    pub fn error(&self) -> Option<&'a Error> {
        self.error
    }
}

impl fmt::Debug for Action<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.kind)?;
        self.key
            .or(self.route)
            .map_or(Ok(()), |about| write!(formatter, " {about}"))
    }
}

/// The rest of the chain, and then the store.
pub struct Next<'a> {
    client: &'a Client,
    action: &'a Action<'a>,
    rest: &'a [Box<dyn Middleware>],
    perform: &'a mut dyn FnMut(),
}

impl Next<'_> {
    /// Passes the action on. When this returns, it has taken effect or been swallowed.
    pub fn run(self) {
        match self.rest.split_first() {
            Some((first, rest)) => first.handle(self.client, self.action, Next { rest, ..self }),
            None => (self.perform)(),
        }
    }
}

crate::opaque_debug!(Next<'a>);

impl Client {
    /// Takes an action through the chain. `None` means that it was swallowed.
    pub(super) fn dispatch<T>(&self, action: Action<'_>, perform: impl FnOnce() -> T) -> Option<T> {
        #[cfg(feature = "devtools")]
        let perform = || self.logged(&action, perform);
        let (mut perform, mut output) = (Some(perform), None);
        let perform = &mut || output = perform.take().map(|perform| perform());
        Next {
            client: self,
            action: &action,
            rest: &self.0.middleware,
            perform,
        }
        .run();
        output
    }
}

/// Empties the store when a call is answered with status 401, so that one user's data is not shown
/// to the next.
///
/// A route that keeps answering 401 resets once, and again only after it has succeeded. Otherwise
/// its watchers would refetch and reset for ever.
#[derive(Debug, Default)]
pub struct ResetOnUnauthorized {
    refused_routes: Mutex<HashSet<String>>,
}

impl ResetOnUnauthorized {
    /// The middleware.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Middleware for ResetOnUnauthorized {
    fn handle(&self, client: &Client, action: &Action<'_>, next: Next<'_>) {
        next.run();
        let route = action.route().unwrap_or_default();
        let mut refused = lock(&self.refused_routes);
        if action.kind() == ActionKind::Response {
            refused.remove(route);
        } else if action.error().and_then(Error::status) == Some(401)
            && refused.insert(route.to_owned())
        {
            drop(refused);
            client.reset();
        }
    }
}
