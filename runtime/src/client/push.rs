//! Server push: a stream of messages becomes writes to the store.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use futures_util::StreamExt;
use futures_util::future::abortable;
use serde::de::DeserializeOwned;

use super::store::Written;
use super::watchers::AbortOnDrop;
use super::{Client, WeakClient};
use crate::endpoint::{Endpoint, ReadOnly};
use crate::http::Retry;
use crate::store::Severity;
use crate::stream::{Event, Events, StreamError};
use crate::{StaleReason, Transaction};

type Apply<T> = dyn FnMut(&mut Transaction<'_>, Event<T>) -> Written + Send + Sync;
type Report = dyn FnMut(StreamError) + Send + Sync;

/// Messages applied in one poll, before other tasks get their turn.
const BATCH: usize = 64;

impl Client {
    /// Writes each message of `events` to the store with `apply`, as one transaction.
    ///
    /// The stream reconnects without end, unless it has [its own rule](Events::reconnect). Whenever
    /// a change may have been missed, reads are marked as stale, so that those being watched are
    /// fetched again: after a reconnection, a message that cannot be applied, or an error that
    /// ends the stream.
    pub fn ingest<T>(
        &self,
        events: Events<T>,
        apply: impl FnMut(&mut Transaction<'_>, Event<T>) -> Written + Send + Sync + 'static,
    ) -> Ingest<T> {
        let gaps = Arc::<[AtomicBool; 2]>::default();
        let seen = gaps.clone();
        let events = events.reconnect_unless_set(Retry::FOREVER);
        let events =
            events.on_reconnect(move |resumed| seen[usize::from(resumed)].store(true, Relaxed));
        Ingest {
            client: self.downgrade(),
            events,
            apply: Box::new(apply),
            report: None,
            gaps,
            routes: Vec::new(),
            trusts_resume: false,
        }
    }
}

/// The work of [`Client::ingest`]: a future that is ready when the stream ends. Await it, or
/// [`spawn`](Ingest::spawn) it. It does not keep the client alive.
#[must_use = "nothing is read until this is awaited or spawned"]
pub struct Ingest<T> {
    client: WeakClient,
    events: Events<T>,
    apply: Box<Apply<T>>,
    report: Option<Box<Report>>,
    /// Whether it has reconnected since the last poll: without `Last-Event-ID`, and with it.
    gaps: Arc<[AtomicBool; 2]>,
    routes: Vec<String>,
    trusts_resume: bool,
}

impl<T: DeserializeOwned + 'static> Ingest<T> {
    /// Narrows what goes stale, from every read to those with this one's method and path pattern.
    /// Call it once for each endpoint whose data the stream carries.
    pub fn covers<E: Endpoint<Effect: ReadOnly>>(mut self, endpoint: E) -> Self {
        self.routes.push(endpoint.into_call().request().route());
        self
    }

    /// Says that the server replays all that follows `Last-Event-ID`, so that a reconnection with
    /// that header misses nothing.
    pub fn trust_resume(mut self) -> Self {
        self.trusts_resume = true;
        self
    }

    /// Calls `report` for each message that cannot be decoded or applied, and for an error that
    /// ends the stream.
    pub fn on_error(mut self, report: impl FnMut(StreamError) + Send + Sync + 'static) -> Self {
        self.report = Some(Box::new(report));
        self
    }

    /// Runs in the background until the guard is dropped.
    pub fn spawn(self) -> Ingesting {
        let client = self.client.upgrade();
        let (task, handle) = abortable(self);
        if let Some(client) = client {
            client.spawn(task);
        }
        let _task = AbortOnDrop(handle);
        Ingesting { _task }
    }

    fn take_gap(&self) -> bool {
        let [unresumed, resumed] = self.gaps.each_ref().map(|gap| gap.swap(false, Relaxed));
        unresumed || (resumed && !self.trusts_resume)
    }

    fn mark_stale(&self, client: &Client) {
        let mut routes = self.routes.clone();
        if routes.is_empty() {
            client.locked(|state| routes.extend(state.store.inspect().groups().map(String::from)));
            routes.sort_unstable();
        }
        for route in &routes {
            client.mark_route(route, Severity::Stale, StaleReason::MissedChanges);
        }
    }

    fn missed(&mut self, client: &Client, error: StreamError) {
        self.mark_stale(client);
        if let Some(report) = &mut self.report {
            report(error);
        }
    }
}

impl<T: DeserializeOwned + 'static> Future for Ingest<T> {
    type Output = Result<(), StreamError>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let this = self.get_mut();
        let Some(client) = this.client.upgrade() else {
            return Poll::Ready(Ok(()));
        };
        for _ in 0..BATCH {
            let item = this.events.poll_next_unpin(context);
            if this.take_gap() {
                this.mark_stale(&client);
            }
            match ready!(item) {
                None => return Poll::Ready(Ok(())),
                Some(Ok(event)) => {
                    if let Err(error) = client.transaction(|store| (this.apply)(store, event)) {
                        this.missed(&client, StreamError::Rejected(error));
                    }
                }
                Some(Err(error @ StreamError::Undecodable { .. })) => this.missed(&client, error),
                Some(Err(error)) => {
                    this.missed(&client, error.clone());
                    return Poll::Ready(Err(error));
                }
            }
        }
        context.waker().wake_by_ref();
        Poll::Pending
    }
}

crate::opaque_debug!(Ingest<T>, |it| routes = it.routes);

/// Keeps a [spawned](Ingest::spawn) stream open. Dropping it closes the connection.
#[derive(Debug)]
#[must_use = "the stream closes when this is dropped"]
pub struct Ingesting {
    _task: AbortOnDrop,
}
