use std::collections::HashMap;
use std::sync::Mutex;

use tracing::{Span, field};

use super::Client;
use super::middleware::{Action, ActionKind, Middleware, Next};
use crate::http::Response;
use crate::store::lock;

/// Reports to [`tracing`]: an `INFO` span from the start of each request to its end, and a `DEBUG`
/// span around every action. A refetch has its [`reason`](crate::StaleReason). No span holds a
/// credential or a body.
#[derive(Debug, Default)]
pub struct Tracing {
    open_calls: Mutex<HashMap<u64, Span>>,
}

impl Tracing {
    /// The middleware.
    pub fn new() -> Self {
        Self::default()
    }

    /// The span of the call that the action starts or ends.
    fn call_span(&self, action: &Action<'_>) -> Option<Span> {
        let mut open_calls = lock(&self.open_calls);
        let id = action.call_id()?;
        if action.kind() != ActionKind::Fetch {
            return open_calls.remove(&id);
        }
        let (route, key) = (action.route(), action.key());
        let reason = action.stale_reason().map(field::display);
        let span = tracing::info_span!(target: "normkit", "call", route, key, reason, status = field::Empty);
        open_calls.insert(id, span.clone());
        Some(span)
    }
}

impl Middleware for Tracing {
    fn handle(&self, _: &Client, action: &Action<'_>, next: Next<'_>) {
        let call = self.call_span(action).unwrap_or_else(Span::none);
        call.record("status", action.response().map(Response::status));
        let _in_call = call.enter();
        let _in_action = tracing::debug_span!(target: "normkit", "action", kind = ?action.kind(), key = action.key()).entered();
        if let Some(error) = action.error() {
            tracing::warn!(target: "normkit", key = action.key(), error = error.summary(), "a call failed");
        }
        if let Some(advice) = action.advice() {
            tracing::info!(target: "normkit", key = action.key(), advice, "a check found a difference");
        }
        next.run();
    }
}
