//! A data layer on normkit's store, for any set of endpoints.

use std::marker::PhantomData;
use std::sync::Arc;

use futures_util::FutureExt;
use normkit::executor::{BoxFuture, Executor};
use normkit::testing::ManualClock;
use normkit::{Call, Client, Endpoint, Model, State};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{DataLayer, Draw, outcome};
use crate::api::{Mutation, MutationId, Read, Screen};
use crate::history::Outcome;

/// The endpoint for each read and each mutation.
pub trait Endpoints: 'static {
    fn read(read: Read) -> AnyRead;
    fn write(mutation: &Mutation) -> AnyWrite;
}

/// A read endpoint of any type.
pub struct AnyRead(Box<dyn ReadCall>);

/// A write endpoint of any type.
pub struct AnyWrite(Box<dyn WriteCall>);

impl<E: Endpoint<Output: Model + Serialize, Effect = normkit::Read>> From<E> for AnyRead {
    fn from(endpoint: E) -> Self {
        Self(Box::new(endpoint.into_call()))
    }
}

impl<E: Endpoint<Output: Model, Effect = normkit::Write>> From<E> for AnyWrite {
    fn from(endpoint: E) -> Self {
        Self(Box::new(endpoint.into_call()))
    }
}

pub fn start<E: Endpoints>(client: Client, clock: ManualClock) -> Arc<dyn DataLayer> {
    Arc::new(Stored::<E> {
        client,
        clock,
        endpoints: PhantomData,
    })
}

struct Stored<E> {
    client: Client,
    clock: ManualClock,
    endpoints: PhantomData<fn() -> E>,
}

impl<E: Endpoints> DataLayer for Stored<E> {
    fn watch(&self, read: Read, draw: Draw) {
        self.clock
            .spawn(E::read(read).0.watch(&self.client, read, draw));
    }

    fn get(&self, read: Read) -> BoxFuture<'static, Screen> {
        E::read(read).0.get(&self.client, read)
    }

    fn load_more(&self, read: Read) -> BoxFuture<'static, bool> {
        E::read(read).0.load_more(&self.client)
    }

    fn mutate(&self, id: MutationId, mutation: &Mutation) -> BoxFuture<'static, Outcome> {
        E::write(mutation).0.send(&self.client, id)
    }
}

trait ReadCall {
    fn watch(&self, client: &Client, read: Read, draw: Draw) -> BoxFuture<'static, ()>;
    fn get(&self, client: &Client, read: Read) -> BoxFuture<'static, Screen>;
    fn load_more(&self, client: &Client) -> BoxFuture<'static, bool>;
}

trait WriteCall {
    fn send(&self, client: &Client, id: MutationId) -> BoxFuture<'static, Outcome>;
}

impl<O: Model + Serialize, E: DeserializeOwned + Send + Sync + 'static> ReadCall for Call<O, E> {
    fn watch(&self, client: &Client, read: Read, draw: Draw) -> BoxFuture<'static, ()> {
        let mut watch = client.watch(self.clone());
        Box::pin(async move {
            loop {
                let state = watch.changed().await;
                let screen = match &state {
                    State::Missing => Screen::Loading,
                    State::Fresh(value) | State::Stale(value) => Screen::of(read, &**value),
                    State::Failed(error) => Screen::of_error(error),
                };
                draw(screen, state.is_stale());
            }
        })
    }

    fn get(&self, client: &Client, read: Read) -> BoxFuture<'static, Screen> {
        Box::pin(client.get(self.clone()).map(move |result| match result {
            Ok(value) => Screen::of(read, &*value),
            Err(error) => Screen::of_error(&error),
        }))
    }

    fn load_more(&self, client: &Client) -> BoxFuture<'static, bool> {
        let load = client
            .has_more(self.clone())
            .then(|| client.load_more(self.clone()));
        Box::pin(async move {
            match load {
                Some(load) => load.await.is_ok(),
                None => false,
            }
        })
    }
}

impl<O: Model, E: DeserializeOwned + Send + Sync + 'static> WriteCall
    for Call<O, E, normkit::Write>
{
    fn send(&self, client: &Client, id: MutationId) -> BoxFuture<'static, Outcome> {
        client
            .fetch(self.clone().options(id.options()))
            .map(outcome)
            .boxed()
    }
}
