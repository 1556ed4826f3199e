//! The ways in which the app can reach the server.

mod derived;
mod edition_2;
mod generated;
mod reference;
mod stored;

use std::sync::Arc;

use normkit::executor::BoxFuture;
use normkit::testing::ManualClock;
use normkit::{Client, ClientBuilder, Error};

use crate::api::{Mutation, MutationId, Read, Screen};
use crate::history::Outcome;

/// All that the app asks of its data layer.
pub trait DataLayer: Send + Sync {
    /// Opens a view, for the rest of the run.
    fn watch(&self, read: Read, draw: Draw);

    fn get(&self, read: Read) -> BoxFuture<'static, Screen>;

    /// Gives whether the list had another page, and that was loaded.
    fn load_more(&self, read: Read) -> BoxFuture<'static, bool>;

    fn mutate(&self, id: MutationId, mutation: &Mutation) -> BoxFuture<'static, Outcome>;
}

/// Takes each new screen of a view, and whether it is stale.
pub type Draw = Box<dyn Fn(Screen, bool) + Send + Sync>;

#[derive(Clone, Copy)]
pub struct FrontEnd {
    pub name: &'static str,
    /// Whether it shows mutations before their answers, in the scenarios that ask for that.
    pub can_be_optimistic: bool,
    /// Settings of the client, beyond the scenario's.
    pub configure: fn(ClientBuilder) -> ClientBuilder,
    pub start: fn(Client, ManualClock) -> Arc<dyn DataLayer>,
}

pub const GENERATED: FrontEnd = FrontEnd {
    name: "generated",
    can_be_optimistic: true,
    configure: |builder| builder,
    start: stored::start::<generated::Generated>,
};

pub const DERIVED: FrontEnd = FrontEnd {
    name: "derived",
    can_be_optimistic: true,
    configure: |builder| builder,
    start: stored::start::<derived::Derived>,
};

pub const EDITION_2: FrontEnd = FrontEnd {
    name: "edition-2",
    start: stored::start::<edition_2::Generated>,
    ..GENERATED
};

pub const VERIFIED: FrontEnd = FrontEnd {
    name: "verified",
    configure: |builder| builder.verify(true),
    ..DERIVED
};

pub const REFERENCE: FrontEnd = FrontEnd {
    name: "reference",
    can_be_optimistic: false,
    configure: |builder| builder,
    start: reference::start,
};

pub const FRONT_ENDS: &[FrontEnd] = &[EDITION_2, VERIFIED, GENERATED, DERIVED, REFERENCE];

fn outcome<T, E>(result: Result<T, Error<E>>) -> Outcome {
    match result {
        Ok(_) => Outcome::Done,
        Err(Error::Transport(_)) => Outcome::Unknown,
        Err(Error::Decode { error, .. }) => {
            panic!("a mutation's response does not decode: {error}")
        }
        Err(_) => Outcome::Refused,
    }
}
