//! One read, for as long as a component shows it.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, Weak};

use futures_channel::oneshot;
use futures_util::future::{AbortHandle, Abortable};

use super::ErrorBody;
use crate::client::{Client, State, Watch};
use crate::endpoint::{Call, Error};
use crate::schema::Model;
use crate::store::lock;

/// Which part of a [`FollowedRead`] has changed. The parts are separate, so that a view of the
/// value does not render again whenever a request starts or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Changed {
    /// The value or the error.
    State,
    /// What is in flight, or what is known of further pages.
    Activity,
}

/// A watched read. Dropping it releases its data, and stops its request and its polling.
pub struct FollowedRead<T, E> {
    client: Client,
    call: Call<T, E>,
    state: Watch<State<T, E>>,
    /// Created on first use, since few views show activity.
    activity: OnceLock<Watch<bool>>,
    held: Mutex<Vec<Box<dyn Send>>>,
    more: Arc<Mutex<More<E>>>,
    notify: Arc<dyn Fn(Changed) + Send + Sync>,
}

/// The latest request for a further page.
enum More<E> {
    Idle,
    Loading(AbortHandle),
    Failed(Error<E>),
}

impl<T: Model, E: ErrorBody> FollowedRead<T, E> {
    /// Starts the read. `notify` runs after each change, on the thread that made it.
    pub fn start(
        client: &Client,
        mut call: Call<T, E>,
        notify: impl Fn(Changed) + Send + Sync + 'static,
    ) -> Arc<Self> {
        if call.config.poll_period.is_some() && client.locked(|state| state.has_page) {
            call.config.poll_period = None;
        }
        let read = Arc::new(Self {
            state: client.watch(call.clone()),
            client: client.clone(),
            call,
            activity: OnceLock::new(),
            held: Mutex::default(),
            more: Arc::new(Mutex::new(More::Idle)),
            notify: Arc::new(notify),
        });
        let weak = Arc::downgrade(&read);
        read.state.on_change(move || {
            if let Some(read) = Weak::upgrade(&weak) {
                (read.notify)(Changed::State);
                read.release_if_ready();
            }
        });
        read
    }

    /// The present state.
    pub fn state(&self) -> State<T, E> {
        self.state.current()
    }

    /// [`Watch::last_error`].
    pub fn last_error(&self) -> Option<Error<E>> {
        self.state.last_error()
    }

    /// [`Watch::is_deleted`].
    pub fn is_deleted(&self) -> bool {
        self.state.is_deleted()
    }

    /// Whether a request for it is in flight.
    pub fn is_fetching(&self) -> bool {
        let watch = || {
            let watch = self.client.watch_fetching(self.call());
            let notify = Arc::clone(&self.notify);
            watch.on_change(move || notify(Changed::Activity));
            watch
        };
        self.activity.get_or_init(watch).current()
    }

    /// Makes the request again, whatever the store has.
    pub fn refetch(&self) {
        self.client.spawn(self.client.fetch(self.call()));
    }

    /// Whether it is a paged list that has a further page.
    pub fn has_more(&self) -> bool {
        // Watches activity: an empty last page changes no value, so nothing else would notify.
        self.is_fetching();
        self.client.has_more(self.call())
    }

    /// Adds the next page to the list, unless one is on its way.
    pub fn load_more(&self) {
        let (handle, registration) = AbortHandle::new_pair();
        match &mut *lock(&self.more) {
            More::Loading(_) => return,
            more => *more = More::Loading(handle),
        }
        let page = self.client.load_more(self.call());
        let (more, notify) = (Arc::clone(&self.more), Arc::clone(&self.notify));
        let load = async move {
            let outcome = page.await.map_or_else(More::Failed, |_| More::Idle);
            *lock(&more) = outcome;
            notify(Changed::Activity);
        };
        self.client.spawn(Abortable::new(load, registration));
        (self.notify)(Changed::Activity);
    }

    /// Whether a page that [`load_more`](Self::load_more) asked for is on its way.
    pub fn is_loading_more(&self) -> bool {
        matches!(*lock(&self.more), More::Loading(_))
    }

    /// Why the latest [`load_more`](Self::load_more) failed.
    pub fn load_more_error(&self) -> Option<Error<E>> {
        match &*lock(&self.more) {
            More::Failed(error) => Some(error.clone()),
            _ => None,
        }
    }

    /// Keeps `guard` until there is a value or an error, or until the read is dropped.
    pub fn hold_until_ready(&self, guard: impl Send + 'static) {
        lock(&self.held).push(Box::new(guard));
        // The answer may have come on another thread since the caller looked.
        self.release_if_ready();
    }

    /// Waits until there is a value or an error, or until the read is dropped.
    pub fn ready(&self) -> impl Future<Output = ()> + Send + 'static + use<T, E> {
        let (guard, released) = oneshot::channel::<()>();
        self.hold_until_ready(guard);
        async move {
            let _ = released.await;
        }
    }

    /// The call as it is watched now, under its record's present key.
    fn call(&self) -> Call<T, E> {
        let watched = self.state.request();
        self.call.clone().map_request(|own| watched.unwrap_or(own))
    }

    fn release_if_ready(&self) {
        if !self.state().is_missing() {
            let released = std::mem::take(&mut *lock(&self.held));
            drop(released);
        }
    }
}

impl<T, E> Drop for FollowedRead<T, E> {
    fn drop(&mut self) {
        if let More::Loading(task) = &*lock(&self.more) {
            task.abort();
        }
    }
}

impl<T, E> fmt::Debug for FollowedRead<T, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("FollowedRead")
            .field(&self.call)
            .finish()
    }
}
