use std::fmt;
use std::rc::Rc;

use dioxus::prelude::*;
use normkit::binding::{Dispatched, ErrorBody, Mutations};
use normkit::{Endpoint, Error, Model, Ref};

use crate::provider::use_provided;
use crate::readers::Readers;

/// Prepares a call that an event will make. `endpoint` turns the event's input into that call; that
/// of the latest render is used.
pub fn use_mutation<I: 'static, C: Endpoint<Output: Model>>(
    mut endpoint: impl FnMut(I) -> C + 'static,
) -> Mutation<I, C::Output, C::Error> {
    let client = use_provided().client;
    let inner = use_hook(|| {
        let readers = Readers::default();
        let notified = readers.clone();
        let calls = Mutations::new(&client, move || notified.notify());
        CopyValue::new(Rc::new(Inner { calls, readers }))
    });
    let dispatch = use_callback(move |input| inner.cloned().calls.dispatch(endpoint(input)));
    Mutation { inner, dispatch }
}

/// A mutation that takes an `I` and gives a `T`. Its state is reactive.
pub struct Mutation<I: 'static, T: 'static, E: 'static = ()> {
    inner: CopyValue<Rc<Inner<T, E>>>,
    dispatch: Callback<I, Dispatched<T, E>>,
}

struct Inner<T, E> {
    calls: Mutations<T, E>,
    readers: Readers,
}

impl<I, T: Model, E: ErrorBody> Mutation<I, T, E> {
    /// Makes the call, which goes on even if the component unmounts. The outcome may be awaited.
    pub fn call(self, input: I) -> Dispatched<T, E> {
        self.dispatch.call(input)
    }

    /// Whether any of its calls is under way.
    pub fn is_pending(self) -> bool {
        self.ask(Mutations::is_pending)
    }

    /// What the latest call gave.
    pub fn value(self) -> Option<Ref<T>> {
        self.ask(Mutations::value)
    }

    /// The last failure since the latest call started, even that of an earlier call.
    pub fn error(self) -> Option<Error<E>> {
        self.ask(Mutations::error)
    }

    /// Forgets the value and the error.
    pub fn clear(self) {
        self.inner.cloned().calls.clear();
    }

    fn ask<A>(self, question: fn(&Mutations<T, E>) -> A) -> A {
        let inner = self.inner.cloned();
        inner.readers.track();
        question(&inner.calls)
    }
}

impl<I, T, E> Clone for Mutation<I, T, E> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<I, T, E> Copy for Mutation<I, T, E> {}

/// Two handles are equal if one hook gave them, so a mutation can be a prop.
impl<I, T, E> PartialEq for Mutation<I, T, E> {
    fn eq(&self, other: &Self) -> bool {
        self.inner == other.inner
    }
}

impl<I, T, E> fmt::Debug for Mutation<I, T, E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Mutation").finish_non_exhaustive()
    }
}
