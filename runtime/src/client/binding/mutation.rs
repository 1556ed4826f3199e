//! The calls that one button or form has made.

use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use futures_channel::oneshot;

use crate::client::Client;
use crate::endpoint::{Endpoint, Error};
use crate::store::lock;
use crate::{Model, Ref};

/// Runs calls in the background, and remembers how they ended.
///
/// Calls outlive this value, since an optimistic delete unmounts the component that started it.
pub struct Mutations<T, E> {
    client: Client,
    progress: Arc<Mutex<Progress<T, E>>>,
    notify: Arc<dyn Fn() + Send + Sync>,
}

struct Progress<T, E> {
    started: u64,
    pending: usize,
    value: Option<Ref<T>>,
    error: Option<Error<E>>,
}

/// The outcome of a call that is under way. Await it or drop it: the call goes on in either case.
pub struct Dispatched<T, E>(oneshot::Receiver<Result<Ref<T>, Error<E>>>);

impl<T: Model, E: Send + Sync + 'static> Mutations<T, E> {
    /// `notify` runs whenever a call starts or ends.
    pub fn new(client: &Client, notify: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            client: client.clone(),
            progress: Arc::new(Mutex::new(Progress {
                started: 0,
                pending: 0,
                value: None,
                error: None,
            })),
            notify: Arc::new(notify),
        }
    }

    /// Starts a call, and forgets the last outcome.
    pub fn dispatch<C: Endpoint<Output = T, Error = E>>(&self, endpoint: C) -> Dispatched<T, E> {
        let number = {
            let mut progress = lock(&self.progress);
            (progress.value, progress.error) = (None, None);
            progress.pending += 1;
            progress.started += 1;
            progress.started
        };
        let (progress, notify) = (Arc::clone(&self.progress), Arc::clone(&self.notify));
        let (call, (sender, receiver)) = (self.client.fetch(endpoint), oneshot::channel());
        self.client.spawn(async move {
            let outcome = call.await;
            lock(&progress).finish(number, outcome.clone());
            notify();
            sender.send(outcome)
        });
        (self.notify)();
        Dispatched(receiver)
    }

    /// Whether any call is under way.
    pub fn is_pending(&self) -> bool {
        lock(&self.progress).pending > 0
    }

    /// What the latest call gave.
    pub fn value(&self) -> Option<Ref<T>> {
        lock(&self.progress).value.clone()
    }

    /// The last failure since the latest call started, even that of an earlier call.
    pub fn error(&self) -> Option<Error<E>> {
        lock(&self.progress).error.clone()
    }

    /// Forgets the value and the error.
    pub fn clear(&self) {
        let mut progress = lock(&self.progress);
        (progress.value, progress.error) = (None, None);
        drop(progress);
        (self.notify)();
    }
}

impl<T, E> Progress<T, E> {
    fn finish(&mut self, number: u64, outcome: Result<Ref<T>, Error<E>>) {
        self.pending -= 1;
        match outcome {
            Ok(value) if number == self.started => self.value = Some(value),
            Ok(_) => {}
            Err(error) => self.error = Some(error),
        }
    }
}

impl<T, E> Future for Dispatched<T, E> {
    type Output = Result<Ref<T>, Error<E>>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let outcome = Pin::new(&mut self.0).poll(context);
        outcome.map(|outcome| outcome.unwrap_or(Err(Error::Cancelled)))
    }
}

crate::opaque_debug!(Mutations<T, E>);
crate::opaque_debug!(Dispatched<T, E>);
