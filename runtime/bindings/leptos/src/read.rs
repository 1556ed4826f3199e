use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::time::Duration;

use leptos::prelude::*;
use leptos::reactive::computed::suspense::SuspenseContext;
use normkit::binding::{Changed, ErrorBody, FollowedRead, MaybeRead};
use normkit::{Error, Model, Ref, State};

use crate::provider::Provided;

/// Follows a read: from the store if that is fresh, and else with one request.
///
/// `source` gives an endpoint, or an `Option` of one while its arguments may be absent, and runs
/// again when a signal in it changes. The read starts now, so several run in parallel, and ends when
/// the component unmounts.
#[track_caller]
pub fn use_read<R: MaybeRead>(
    source: impl Fn() -> R + Send + Sync + 'static,
) -> Read<R::Output, R::Error> {
    let provided = Provided::get();
    let (state, activity) = (ArcTrigger::new(), ArcTrigger::new());
    let notify = {
        let (state, activity) = (state.clone(), activity.clone());
        move |changed| match changed {
            Changed::State => state.notify(),
            Changed::Activity => activity.notify(),
        }
    };
    let client = provided.client.clone();
    let start = move |earlier: Option<&Option<Current<_, _>>>| {
        let read = FollowedRead::start(&client, source().into_read()?, notify.clone());
        Some(Current::after(earlier.and_then(Option::as_ref), read))
    };
    let current = ArcMemo::new_with_compare(start, |_, _| true);
    keep_running(&current);
    Read(StoredValue::new(Arc::new(Inner {
        provided,
        current,
        state,
        activity,
    })))
}

/// Like [`use_read`], and repeats the request at this period while the component is mounted and
/// the network is there. A server does not poll.
#[track_caller]
pub fn use_live<R: MaybeRead>(
    source: impl Fn() -> R + Send + Sync + 'static,
    period: Duration,
) -> Read<R::Output, R::Error> {
    use_read(move || Some(source().into_read()?.poll_every(period)))
}

/// A memo runs only when it is read, and a read must not wait for that to start or to stop.
pub(crate) fn keep_running<T: Send + Sync + 'static>(memo: &ArcMemo<T>) {
    memo.with_untracked(|_| ());
    let memo = memo.clone();
    Effect::new(move || memo.with(|_| ()));
}

/// A read that a component follows. Each method is reactive.
///
/// [`get`](Self::get), [`and_then`](Self::and_then), [`map`](Self::map) and `.await` suspend, as a
/// `Resource` does. The others do not, except on a server, where a `Suspense` waits for any read in
/// it.
pub struct Read<T: Model, E: ErrorBody = ()>(StoredValue<Arc<Inner<T, E>>>);

type Opened<T, E> = (Arc<Inner<T, E>>, Current<T, E>);

struct Inner<T: Model, E: ErrorBody> {
    provided: Provided,
    current: ArcMemo<Option<Current<T, E>>>,
    state: ArcTrigger,
    activity: ArcTrigger,
}

struct Current<T, E> {
    read: Arc<FollowedRead<T, E>>,
    /// What the earlier arguments gave, until these give something.
    previous: Weak<Ref<T>>,
}

impl<T: Model, E: ErrorBody> Current<T, E> {
    fn after(earlier: Option<&Self>, read: Arc<FollowedRead<T, E>>) -> Self {
        let shown = earlier.and_then(|earlier| {
            let own = earlier.read.state().value().cloned().map(Arc::new);
            own.or_else(|| earlier.previous.upgrade())
        });
        let previous = shown.as_ref().map_or_else(Weak::new, Arc::downgrade);
        read.hold_until_ready(shown);
        Self { read, previous }
    }

    /// Tells whether there is a `Suspense` to suspend.
    fn suspend(&self) -> bool {
        let suspense = use_context::<SuspenseContext>();
        suspense
            .map(|suspense| self.read.hold_until_ready(suspense.task_id()))
            .is_some()
    }
}

impl<T: Model, E: ErrorBody> Read<T, E> {
    /// `None` while the arguments are absent, and after the component has unmounted.
    fn current(self) -> Option<Opened<T, E>> {
        let inner = self.0.try_get_value()?;
        let current = inner.current.with(|current| {
            current.as_ref().map(|current| Current {
                read: Arc::clone(&current.read),
                previous: current.previous.clone(),
            })
        })?;
        Some((inner, current))
    }

    /// The value or the error. While there is neither, it suspends and gives `None`; under a
    /// `Transition`, new arguments give the old value meanwhile. Absent arguments do not suspend.
    pub fn get(self) -> Option<Result<Ref<T>, Error<E>>> {
        let (inner, current) = self.current()?;
        inner.state.track();
        match current.read.state().into_result() {
            Some(result) => (!inner.provided.hides_data()).then_some(result),
            None if current.suspend() => current.previous.upgrade().map(|it| Ok((*it).clone())),
            None => None,
        }
    }

    /// Suspends, and draws the value with `draw`. In a view, an error reaches the `ErrorBoundary`.
    pub fn and_then<V>(self, draw: impl FnOnce(Ref<T>) -> V) -> Option<Result<V, Error<E>>> {
        self.get().map(|result| result.map(draw))
    }

    /// Suspends, and gives a part of the value, or `None` for an error.
    pub fn map<V>(self, part: impl FnOnce(&T) -> V) -> Option<V> {
        self.get()?.ok().map(|value| part(&value))
    }

    /// What there is to show. Absent arguments give [`State::Missing`].
    pub fn state(self) -> State<T, E> {
        let Some((inner, current)) = self.current() else {
            return State::Missing;
        };
        inner.state.track();
        match current.read.state() {
            State::Missing => {
                if inner.provided.is_server() {
                    current.suspend();
                }
                State::Missing
            }
            _ if inner.provided.hides_data() => State::Missing,
            State::Stale(value) if inner.provided.is_first_view() => State::Fresh(value),
            state => state,
        }
    }

    /// The value, fresh or stale.
    pub fn value(self) -> Option<Ref<T>> {
        self.state().value().cloned()
    }

    /// The error, if that is what there is to show.
    pub fn error(self) -> Option<Error<E>> {
        self.state().error().cloned()
    }

    /// The error of the last request, also while an older value is shown.
    pub fn last_error(self) -> Option<Error<E>> {
        // Reading the state subscribes to it.
        self.state();
        self.ask(FollowedRead::last_error).flatten()
    }

    /// Whether the record has been deleted, or the server has answered 404 or 410.
    pub fn is_deleted(self) -> bool {
        self.state();
        self.ask(FollowedRead::is_deleted) == Some(true)
    }

    /// Whether there are arguments, but neither a value nor an error yet.
    pub fn is_loading(self) -> bool {
        self.current().is_some() && self.state().is_missing()
    }

    /// Whether the value has expired, or a mutation may have changed it.
    pub fn is_stale(self) -> bool {
        self.state().is_stale()
    }

    /// Whether a request is in flight, even one that refreshes a value.
    pub fn is_fetching(self) -> bool {
        self.activity(FollowedRead::is_fetching)
    }

    /// Makes the request again, as a retry button does.
    pub fn refetch(self) {
        untrack(|| self.ask(FollowedRead::refetch));
    }

    /// Adds the next page to the list, unless one is on its way.
    pub fn load_more(self) {
        untrack(|| self.ask(FollowedRead::load_more));
    }

    /// Whether a page that [`load_more`](Self::load_more) asked for is on its way.
    pub fn is_loading_more(self) -> bool {
        self.activity(FollowedRead::is_loading_more)
    }

    /// Why the latest [`load_more`](Self::load_more) failed. The list stays as it was.
    pub fn load_more_error(self) -> Option<Error<E>> {
        self.ask(FollowedRead::load_more_error).flatten()
    }

    /// Whether it is a paged list that has a further page.
    pub fn has_more(self) -> bool {
        self.value().is_some() && self.ask(FollowedRead::has_more) == Some(true)
    }

    fn ask<A>(self, question: fn(&FollowedRead<T, E>) -> A) -> Option<A> {
        let (inner, current) = self.current()?;
        inner.activity.track();
        Some(question(&current.read))
    }

    /// The server and the browser cannot agree on what is in flight, so at first nothing is.
    fn activity(self, question: fn(&FollowedRead<T, E>) -> bool) -> bool {
        self.ask(question) == Some(true) && !self.0.get_value().provided.is_first_view()
    }
}

/// Waits for the value or the error, in `Suspend`. Absent arguments give `None`.
impl<T: Model, E: ErrorBody> IntoFuture for Read<T, E> {
    type Output = Option<Result<Ref<T>, Error<E>>>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send>>;

    fn into_future(self) -> Self::IntoFuture {
        Box::pin(async move {
            loop {
                // The read is not held across the wait, so new arguments end it.
                let ready = {
                    let (inner, current) = self.current()?;
                    inner.state.track();
                    match current.read.state().into_result() {
                        Some(result) => return Some(result),
                        None => current.read.ready(),
                    }
                };
                ready.await;
            }
        })
    }
}

impl<T: Model, E: ErrorBody> Clone for Read<T, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Model, E: ErrorBody> Copy for Read<T, E> {}

impl<T: Model, E: ErrorBody> fmt::Debug for Read<T, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Read").finish_non_exhaustive()
    }
}
