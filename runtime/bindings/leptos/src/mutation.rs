use std::fmt;
use std::sync::Arc;

use leptos::prelude::*;
use normkit::binding::{Dispatched, ErrorBody, Mutations};
use normkit::{Endpoint, Error, Model, Ref};

use crate::provider::Provided;

/// Prepares a call that an event will make. `endpoint` turns the event's input into that call.
#[track_caller]
pub fn use_mutation<I: 'static, C: Endpoint<Output: Model>>(
    endpoint: impl Fn(I) -> C + Send + Sync + 'static,
) -> Mutation<I, C::Output, C::Error> {
    let changed = ArcTrigger::new();
    let trigger = changed.clone();
    Mutation(StoredValue::new(Arc::new(Inner {
        calls: Mutations::new(&Provided::get().client, move || trigger.notify()),
        dispatch: Box::new(move |calls, input| calls.dispatch(endpoint(input))),
        changed,
    })))
}

/// A mutation that takes an `I` and gives a `T`. Its state is reactive.
pub struct Mutation<I, T, E = ()>(StoredValue<Arc<Inner<I, T, E>>>);

type Dispatch<I, T, E> = dyn Fn(&Mutations<T, E>, I) -> Dispatched<T, E> + Send + Sync;

struct Inner<I, T, E> {
    calls: Mutations<T, E>,
    dispatch: Box<Dispatch<I, T, E>>,
    changed: ArcTrigger,
}

impl<I: 'static, T: Model, E: ErrorBody> Mutation<I, T, E> {
    /// Makes the call, which goes on even if the component unmounts. The outcome may be awaited.
    ///
    /// # Panics
    /// If the component has unmounted already.
    #[track_caller]
    pub fn dispatch(self, input: I) -> Dispatched<T, E> {
        let inner = self.0.get_value();
        untrack(|| (inner.dispatch)(&inner.calls, input))
    }

    /// Whether any of its calls is under way.
    pub fn is_pending(self) -> bool {
        self.ask(Mutations::is_pending)
    }

    /// What the latest call gave.
    pub fn value(self) -> Option<Ref<T>> {
        self.ask(Mutations::value)
    }

    /// The last failure since the latest dispatch, even that of an earlier call.
    pub fn error(self) -> Option<Error<E>> {
        self.ask(Mutations::error)
    }

    /// Forgets the value and the error.
    pub fn clear(self) {
        untrack(|| self.ask(Mutations::clear));
    }

    fn ask<A: Default>(self, question: fn(&Mutations<T, E>) -> A) -> A {
        self.0.try_get_value().map_or_else(A::default, |inner| {
            inner.changed.track();
            question(&inner.calls)
        })
    }
}

impl<I, T, E> Clone for Mutation<I, T, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, T, E> Copy for Mutation<I, T, E> {}

impl<I, T, E> fmt::Debug for Mutation<I, T, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Mutation").finish_non_exhaustive()
    }
}
