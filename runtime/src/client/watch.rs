use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::sync::{Arc, PoisonError};
use std::task::{Context, Poll, Waker};

use futures_util::Stream;
use serde::de::DeserializeOwned;

use super::state::error_of;
use super::sync::{Mutex, MutexGuard};
use super::watchers::{Sink, Source};
use super::{Client, Polling, State};
use crate::endpoint::{Endpoint, Error, Prepared, ReadOnly};
use crate::store::{Lookup, Reading, Status, Value, WatcherId};
use crate::{Model, Query, Ref, View};

/// What [`Client::watch`] takes: an endpoint without side effects, or a [`Query`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be watched",
    note = "watch a read, such as `Todos::list()`, or a `Query`"
)]
pub trait Watchable {
    /// A [`State`] for an endpoint, and an optional value for a query.
    type State: Clone + Send + 'static;

    #[doc(hidden)]
    fn watch_in(self, client: &Client) -> Watch<Self::State>;
}

impl<E: Endpoint<Output: Model, Effect: ReadOnly>> Watchable for E {
    type State = State<E::Output, E::Error>;

    fn watch_in(self, client: &Client) -> Watch<Self::State> {
        client.watch_call(self, Source::Live)
    }
}

impl<T: Send + Sync + 'static> Watchable for Query<T> {
    type State = Option<Ref<T>>;

    fn watch_in(self, client: &Client) -> Watch<Self::State> {
        client.watch_lookup(self.into_lookup(), |value| value.and_then(Ref::downcast))
    }
}

impl Client {
    /// Follows a read or a query, and keeps its data from being collected.
    ///
    /// A read is fetched at once unless it is fresh, and again whenever it is invalidated, marked
    /// as stale, or loses its value. Time alone refetches nothing. A [verified](crate::Call::verify)
    /// read is also checked after each mutation.
    pub fn watch<W: Watchable>(&self, watched: W) -> Watch<W::State> {
        watched.watch_in(self)
    }

    /// Like [`watch`](Self::watch), but never makes a request.
    pub fn observe<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> Watch<State<E::Output, E::Error>> {
        self.watch_call(endpoint, Source::Cached)
    }

    /// Follows whether a request for this read, or for a page of it, is in flight.
    pub fn watch_fetching<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> Watch<bool> {
        let source = Source::Activity(Arc::new(self.prepare(endpoint)));
        let show = Arc::new(|reading: &Reading| reading.status == Status::Fresh);
        Watch::new(self.register(source), show, PartialEq::eq)
    }

    /// Refetches every watched read that is not fresh, as an app does when it regains focus.
    pub fn revalidate(&self) {
        self.locked(|state| state.watchers.revalidate());
    }

    pub(super) fn watch_lookup<S: Clone + Send + 'static>(
        &self,
        lookup: Lookup,
        typed: fn(Option<Value>) -> S,
    ) -> Watch<S> {
        let show = Arc::new(move |reading: &Reading| typed(reading.value.clone()));
        Watch::new(self.register(Source::Query(lookup)), show, |_, _| false)
    }

    fn watch_call<E: Endpoint<Output: Model>>(
        &self,
        endpoint: E,
        source: fn(Arc<Prepared>) -> Source,
    ) -> Watch<State<E::Output, E::Error>> {
        let call = Arc::new(self.prepare(endpoint));
        let errors = call.config.errors;
        let show = Arc::new(move |reading: &Reading| State::of(reading, errors));
        Watch::new(self.register(source(call)), show, |_, _| false)
    }

    fn register(&self, source: Source) -> Registration {
        let polled = match &source {
            Source::Live(call) => call.config.poll_period.map(|it| (Arc::clone(call), it)),
            _ => None,
        };
        let id = self.locked(|state| {
            if let Some(call) = source.read() {
                state.describe_restored_lists(call);
            }
            state.watchers.add(source, state.scheduler.new_job())
        });
        Registration {
            client: self.clone(),
            id,
            _polling: polled.map(|(call, period)| self.subscribe(call, period)),
        }
    }
}

/// A watcher's entry in the client, removed when this is dropped.
struct Registration {
    client: Client,
    id: WatcherId,
    _polling: Option<Polling>,
}

impl Drop for Registration {
    fn drop(&mut self) {
        let id = self.id;
        self.client.locked_soon(move |state| {
            let watcher = state.watchers.remove(id);
            watcher.iter().for_each(|it| state.end_job(it.job));
            state.drop_afterwards(watcher);
        });
    }
}

/// A value that follows the store: a stream that gives the present state, and then each change.
///
/// It keeps only the latest state, so a slow reader skips those in between. It never ends.
/// Dropping it releases its data, and cancels its request and its polling.
#[must_use = "a watch stops when it is dropped"]
pub struct Watch<S> {
    registration: Registration,
    inbox: Arc<Inbox<S>>,
}

type Show<S> = Arc<dyn Fn(&Reading) -> S + Send + Sync>;

struct Inbox<S> {
    show: Show<S>,
    is_same: fn(&S, &S) -> bool,
    latest: Mutex<Latest<S>>,
}

struct Latest<S> {
    /// A projection's panic is kept here, to be raised in the reader's task and not the writer's.
    state: Option<std::thread::Result<S>>,
    version: u64,
    is_unseen: bool,
    waker: Option<Waker>,
    listener: Option<Arc<dyn Fn() + Send + Sync>>,
}

impl<S> Inbox<S> {
    fn latest(&self) -> MutexGuard<'_, Latest<S>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Send> Sink for Inbox<S> {
    fn deliver(&self, version: u64, reading: &Reading) {
        let state = catch_unwind(AssertUnwindSafe(|| (self.show)(reading)));
        let mut latest = self.latest();
        // Deliveries from two threads may overtake each other.
        if version < latest.version {
            return;
        }
        latest.version = version;
        if matches!((&latest.state, &state), (Some(Ok(old)), Ok(new)) if (self.is_same)(old, new)) {
            return;
        }
        let replaced = latest.state.replace(state);
        latest.is_unseen = true;
        let (waker, listener) = (latest.waker.take(), latest.listener.clone());
        drop((latest, replaced));
        waker.into_iter().for_each(Waker::wake);
        listener.into_iter().for_each(|listener| listener());
    }
}

impl<S: Clone + Send + 'static> Watch<S> {
    fn new(registration: Registration, show: Show<S>, is_same: fn(&S, &S) -> bool) -> Self {
        let latest = Mutex::new(Latest {
            state: None,
            version: 0,
            is_unseen: false,
            waker: None,
            listener: None,
        });
        let inbox = Arc::new(Inbox {
            show,
            is_same,
            latest,
        });
        let present = registration.client.locked(|state| {
            let watcher = state.watchers.all.get_mut(&registration.id)?;
            let present = (watcher.version, watcher.reading.clone());
            let earlier = watcher.sink.replace(Arc::clone(&inbox) as Arc<dyn Sink>);
            state.drop_afterwards(earlier);
            Some(present)
        });
        let (version, reading) = present.unwrap_or_default();
        inbox.deliver(version, &reading);
        Self {
            registration,
            inbox,
        }
    }

    /// The latest state. The stream still gives it, if it has not yet.
    ///
    /// # Panics
    /// If a function given to [`select`](Self::select) panicked on it.
    pub fn current(&self) -> S {
        let mut latest = self.inbox.latest();
        if let Some(Ok(state)) = &latest.state {
            return state.clone();
        }
        let panic = latest.state.take().and_then(Result::err);
        drop(latest);
        resume_unwind(panic.unwrap_or_else(|| Box::new("the watch's projection panicked")))
    }

    /// The request that is watched now: another than at first, if its record has been renamed.
    #[cfg(feature = "binding")]
    pub(super) fn request(&self) -> Option<crate::Request> {
        self.registration.client.locked(|state| {
            let watcher = state.watchers.all.get(&self.registration.id)?;
            Some(watcher.source.call()?.config.request.clone())
        })
    }

    /// Whether there is a state that the stream has not given yet.
    pub fn has_changed(&self) -> bool {
        self.inbox.latest().is_unseen
    }

    /// Calls `listener` after each change from now on, as when a window must be drawn again.
    ///
    /// It runs on the thread that wrote, after the client is unlocked. It takes the place of an
    /// earlier listener, and [`select`](Self::select) drops it.
    pub fn on_change(&self, listener: impl Fn() + Send + Sync + 'static) {
        let earlier = self.inbox.latest().listener.replace(Arc::new(listener));
        drop(earlier);
    }

    /// Waits for a state that has not been given yet. The first is there at once.
    pub async fn changed(&mut self) -> S {
        std::future::poll_fn(|context| self.poll_changed(context)).await
    }

    fn poll_changed(&self, context: &mut Context<'_>) -> Poll<S> {
        let mut latest = self.inbox.latest();
        if !std::mem::take(&mut latest.is_unseen) {
            latest.waker = Some(context.waker().clone());
            return Poll::Pending;
        }
        if let Some(Ok(state)) = &latest.state {
            return Poll::Ready(state.clone());
        }
        drop(latest);
        Poll::Ready(self.current())
    }

    /// Narrows the watch to a function of its state. It then wakes only when that value changes.
    ///
    /// The function runs on the thread that wrote, after the client is unlocked.
    pub fn select<P>(self, project: impl Fn(&S) -> P + Send + Sync + 'static) -> Watch<P>
    where
        P: PartialEq + Clone + Send + 'static,
    {
        let whole = Arc::clone(&self.inbox.show);
        let show = Arc::new(move |reading: &Reading| project(&whole(reading)));
        Watch::new(self.registration, show, P::eq)
    }
}

impl<T: Send + Sync + 'static, E: Send + Sync + 'static> Watch<State<T, E>> {
    /// Waits until there is a value, fresh or stale, or an error.
    pub async fn ready(&mut self) -> Result<Ref<T>, Error<E>> {
        self.inbox.latest().is_unseen = true;
        loop {
            if let Some(result) = self.changed().await.into_result() {
                return result;
            }
        }
    }

    /// The error of the read's last request, also while an older value is shown.
    pub fn last_error(&self) -> Option<Error<E>>
    where
        E: DeserializeOwned,
    {
        self.inspect(|_, call, error| Some(error?.typed(call.config.errors)))?
    }

    /// Whether the read's record has been deleted, or the server has answered 404 or 410. Any other
    /// failure says nothing of the record.
    pub fn is_deleted(&self) -> bool {
        let is_deleted = |view: &mut View<'_>, call: &Prepared, error: Option<Error>| {
            error.is_some_and(|error| error.is_gone())
                || view
                    .record_of(&call.as_read())
                    .is_some_and(|it| it.is_deleted)
        };
        self.inspect(is_deleted) == Some(true)
    }

    /// Looks at the watched read and its last error, under the client's lock.
    fn inspect<R>(
        &self,
        look: impl FnOnce(&mut View<'_>, &Prepared, Option<Error>) -> R,
    ) -> Option<R> {
        self.registration.client.locked(|state| {
            let watcher = state.watchers.all.get(&self.registration.id)?;
            let mut view = state.store.view(state.now, None);
            Some(look(
                &mut view,
                watcher.source.read()?,
                error_of(&watcher.reading),
            ))
        })
    }

    /// Narrows the watch to one part of the value, such as a field.
    pub fn field<P>(self, part: impl Fn(&T) -> P + Send + Sync + 'static) -> Watch<Option<P>>
    where
        P: PartialEq + Clone + Send + 'static,
    {
        self.select(move |state| state.value().map(|value| part(value)))
    }
}

impl<T: Send + Sync + 'static> Watch<Option<Ref<T>>> {
    /// Narrows the watch to one part of the value, such as a field.
    pub fn field<P>(self, part: impl Fn(&T) -> P + Send + Sync + 'static) -> Watch<Option<P>>
    where
        P: PartialEq + Clone + Send + 'static,
    {
        self.select(move |value| value.as_deref().map(&part))
    }
}

impl<S: Clone + Send + 'static> Stream for Watch<S> {
    type Item = S;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<S>> {
        self.poll_changed(context).map(Some)
    }
}

crate::opaque_debug!(Watch<S>);
