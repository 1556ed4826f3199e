use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use dioxus::core::{RenderError, SuspendedFuture, Task};
use dioxus::prelude::*;
use normkit::binding::{Changed, ErrorBody, FollowedRead, MaybeRead, ReadIdentity};
use normkit::{Call, Error, Model, Ref, State};

use crate::provider::{Provided, use_provided};
use crate::readers::Readers;

/// Follows a read: from the store if that is fresh, and else with one request.
///
/// `source` is an endpoint, or an `Option` of one while its arguments may be absent. The read
/// starts now and ends when the component unmounts. To run several in parallel, call this for each
/// before the first [`suspend`](Read::suspend).
pub fn use_read<R: MaybeRead>(source: R) -> Read<R::Output, R::Error> {
    let provided = use_provided();
    let read = use_hook(|| {
        Read(CopyValue::new(Rc::new(Inner {
            provided,
            current: RefCell::new(None),
            waiting: Rc::default(),
            state: Readers::default(),
            activity: Readers::default(),
        })))
    });
    read.0.cloned().follow(source.into_read());
    read
}

/// Like [`use_read`], and repeats the request at this period while the component is mounted and
/// the network is there. A server does not poll.
pub fn use_live<R: MaybeRead>(source: R, period: Duration) -> Read<R::Output, R::Error> {
    use_read(source.into_read().map(|call| call.poll_every(period)))
}

/// A read that a component follows. Each method is reactive, and only the two that say so suspend.
pub struct Read<T: 'static, E: 'static = ()>(CopyValue<Rc<Inner<T, E>>>);

type Current<T, E> = (ReadIdentity, Arc<FollowedRead<T, E>>);

struct Inner<T, E> {
    provided: Provided,
    current: RefCell<Option<Current<T, E>>>,
    /// The task on which views are suspended, while it runs.
    waiting: Rc<Cell<Option<Task>>>,
    state: Readers,
    activity: Readers,
}

impl<T: Model, E: ErrorBody> Inner<T, E> {
    fn follow(&self, call: Option<Call<T, E>>) {
        let identity = call.as_ref().map(ReadIdentity::of);
        if self.current.borrow().as_ref().map(|(own, _)| own) == identity.as_ref() {
            return;
        }
        let (state, activity) = (self.state.clone(), self.activity.clone());
        let notify = move |changed| match changed {
            Changed::State => state.notify(),
            Changed::Activity => activity.notify(),
        };
        let read = call.map(|call| FollowedRead::start(&self.provided.client, call, notify));
        drop(self.current.replace(identity.zip(read)));
        self.waiting.take().into_iter().for_each(Task::cancel);
        self.state.notify_others();
        self.activity.notify_others();
    }

    fn read(&self) -> Option<Arc<FollowedRead<T, E>>> {
        let current = self.current.borrow();
        current.as_ref().map(|(_, read)| Arc::clone(read))
    }

    fn suspension(&self, read: &FollowedRead<T, E>, owner: ScopeId) -> RenderError {
        let task = self.waiting.get().unwrap_or_else(|| {
            let (ready, waiting) = (read.ready(), Rc::clone(&self.waiting));
            let state = self.state.clone();
            dioxus::core::Runtime::current().spawn(owner, async move {
                ready.await;
                waiting.set(None);
                // The value may have gone again, and then views need a new task to wait on.
                state.notify();
            })
        });
        self.waiting.set(Some(task));
        RenderError::Suspended(SuspendedFuture::new(task))
    }
}

impl<T: Model, E: ErrorBody> Read<T, E> {
    /// The value. With `?`, loading reaches the `SuspenseBoundary` and an error the
    /// `ErrorBoundary`. Absent arguments are an error.
    pub fn suspend(self) -> Result<Ref<T>, RenderError>
    where
        E: fmt::Debug,
    {
        let absent = || {
            let advice = "the read has no arguments; use `suspend_if_present` for such a read";
            std::io::Error::other(advice).into()
        };
        self.suspend_if_present()?.ok_or_else(absent)
    }

    /// Like [`suspend`](Self::suspend), but absent arguments give `None`.
    pub fn suspend_if_present(self) -> Result<Option<Ref<T>>, RenderError>
    where
        E: fmt::Debug,
    {
        let inner = self.0.cloned();
        match (self.state().into_result(), inner.read()) {
            (Some(result), _) => Ok(Some(result?)),
            (None, Some(read)) => Err(inner.suspension(&read, self.0.origin_scope())),
            (None, None) => Ok(None),
        }
    }

    /// What there is to show. Absent arguments give [`State::Missing`].
    pub fn state(self) -> State<T, E> {
        let inner = self.0.cloned();
        inner.state.track();
        let state = inner.read().map_or(State::Missing, |read| read.state());
        inner.provided.note_view();
        match state {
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
        self.state().is_missing() && self.0.cloned().read().is_some()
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
        if let Some(read) = self.0.cloned().read() {
            read.refetch();
        }
    }

    /// Adds the next page to the list, unless one is on its way.
    pub fn load_more(self) {
        if let Some(read) = self.0.cloned().read() {
            read.load_more();
        }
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
        let inner = self.0.cloned();
        inner.activity.track();
        inner.read().map(|read| question(&read))
    }

    /// The server and the browser cannot agree on what is in flight, so at first nothing is.
    fn activity(self, question: fn(&FollowedRead<T, E>) -> bool) -> bool {
        self.ask(question) == Some(true) && !self.0.cloned().provided.is_first_view()
    }
}

impl<T, E> Clone for Read<T, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, E> Copy for Read<T, E> {}

/// Two handles are equal if one hook gave them, so a read can be a prop.
impl<T, E> PartialEq for Read<T, E> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T, E> fmt::Debug for Read<T, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Read").finish_non_exhaustive()
    }
}
