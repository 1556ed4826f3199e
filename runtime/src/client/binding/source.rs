//! The arguments of hooks, which may be absent.

use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::endpoint::{Call, Endpoint, Read};
use crate::store::Lookup;
use crate::{Model, Query};

/// What an endpoint's documented error body can be.
pub trait ErrorBody: DeserializeOwned + Send + Sync + 'static {}

impl<E: DeserializeOwned + Send + Sync + 'static> ErrorBody for E {}

/// An endpoint without side effects, or an `Option` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a read",
    note = "give an endpoint without side effects, such as `Todos::get(5)`, or an `Option` of one",
    note = "a mutation goes to `use_mutation`, and a `Query` to `use_query`"
)]
pub trait MaybeRead {
    /// What the read gives.
    type Output: Model;
    /// Its documented error body.
    type Error: ErrorBody;

    /// The call, if there is one.
    fn into_read(self) -> Option<Call<Self::Output, Self::Error>>;
}

impl<E: Endpoint<Output: Model, Effect = Read>> MaybeRead for E {
    type Output = E::Output;
    type Error = E::Error;

    fn into_read(self) -> Option<Call<E::Output, E::Error>> {
        Some(self.into_call())
    }
}

impl<E: Endpoint<Output: Model, Effect = Read>> MaybeRead for Option<E> {
    type Output = E::Output;
    type Error = E::Error;

    fn into_read(self) -> Option<Call<E::Output, E::Error>> {
        self.map(Endpoint::into_call)
    }
}

/// A [`Query`], or an `Option` of one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a query",
    note = "give a `Query`, or an `Option` of one; an endpoint goes to `use_read`"
)]
pub trait MaybeQuery {
    /// What the query gives.
    type Output: Send + Sync + 'static;

    /// The query, if there is one.
    fn into_query(self) -> Option<Query<Self::Output>>;
}

impl<T: Send + Sync + 'static> MaybeQuery for Query<T> {
    type Output = T;

    fn into_query(self) -> Option<Self> {
        Some(self)
    }
}

impl<T: Send + Sync + 'static> MaybeQuery for Option<Query<T>> {
    type Output = T;

    fn into_query(self) -> Self {
        self
    }
}

/// Tells whether a component that renders again still makes the same read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadIdentity {
    key: String,
    poll_period: Option<Duration>,
}

impl ReadIdentity {
    /// The identity of a call.
    pub fn of<T, E>(call: &Call<T, E>) -> Self {
        Self {
            key: call.request().key(),
            poll_period: call.config.poll_period,
        }
    }
}

/// Tells whether a component that renders again still makes the same query.
#[derive(Clone)]
pub struct QueryIdentity(Lookup);

impl QueryIdentity {
    /// The identity of a query.
    pub fn of<T>(query: &Query<T>) -> Self {
        Self(query.clone().into_lookup())
    }
}

impl PartialEq for QueryIdentity {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_same(&other.0)
    }
}

impl std::fmt::Debug for QueryIdentity {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0.describe())
    }
}
