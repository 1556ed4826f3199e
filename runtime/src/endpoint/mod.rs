//! Endpoints as values: a request, its types, and what its response does to the store.

mod call;
mod error;
mod lists;
mod output;
mod paging;
mod prepared;
mod statuses;

pub(crate) use call::CallConfig;
pub use call::{Call, ErrorPolicy};
pub use error::Error;
pub use output::{Exchange, Output};
pub(crate) use output::{Incoming, response_text};
pub(crate) use paging::Progress;
pub use paging::{Page, Paging};
pub(crate) use prepared::Prepared;
pub use statuses::{Content, Statuses};

use serde::de::DeserializeOwned;

use crate::lists::CollectionKey;
use crate::store::Node;
use crate::{ListOutput, Model};

/// One call of an API's operation, with its arguments.
///
/// Derive it or `Resource`, generate it from OpenAPI, or build a [`Call`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an endpoint",
    note = "an endpoint is a value such as `Todos::get(5)`; a `Query` is run with `client.query`"
)]
pub trait Endpoint: Sized {
    /// What a successful call gives.
    type Output: Send + 'static;
    /// The documented error body; `()` if there is none.
    type Error: DeserializeOwned + Send + Sync + 'static;
    /// [`Read`] or [`Write`].
    type Effect: Effect;

    /// The call, whose builder methods change any of its settings.
    fn into_call(self) -> Call<Self::Output, Self::Error, Self::Effect>;

    /// The key of the collection that this list is stored in.
    fn collection_key<C: Model>(self) -> CollectionKey<C>
    where
        Self::Output: Model + ListOutput<C>,
        Self::Effect: ReadOnly,
    {
        let call = Prepared::new(self.into_call().config, Node::of::<Self::Output>());
        CollectionKey::new(call.node, call.arguments, &call.config.write.rules)
    }
}

#[diagnostic::do_not_recommend]
impl<E: Endpoint + Clone> Endpoint for &E {
    type Output = E::Output;
    type Error = E::Error;
    type Effect = E::Effect;

    fn into_call(self) -> Call<E::Output, E::Error, E::Effect> {
        E::clone(self).into_call()
    }
}

/// Whether calling an endpoint changes anything on the server.
pub trait Effect: sealed::Sealed + 'static {}

/// The effect of an endpoint that may be cached, shared, retried and watched.
#[derive(Clone, Copy, Debug)]
pub enum Read {}

/// The effect of a mutation.
#[derive(Clone, Copy, Debug)]
pub enum Write {}

impl Effect for Read {}
impl Effect for Write {}

/// The effect that reading from the store asks for: [`Read`].
#[diagnostic::on_unimplemented(
    message = "this endpoint is a mutation, so it cannot be cached or watched",
    label = "this call has side effects",
    note = "send it with `client.mutate(..)`, and watch the reads that it changes"
)]
pub trait ReadOnly: Effect {}

impl ReadOnly for Read {}

mod sealed {
    pub trait Sealed {
        const IS_READ: bool;
    }

    impl Sealed for super::Read {
        const IS_READ: bool = true;
    }

    impl Sealed for super::Write {
        const IS_READ: bool = false;
    }
}
