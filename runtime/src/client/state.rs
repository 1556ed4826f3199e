use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::Ref;
use crate::endpoint::{Error, Statuses};
use crate::json::DecodeError;
use crate::store::{Reading, Status};

/// What the store has for a read.
#[derive(Debug)]
pub enum State<T, E = ()> {
    /// There is nothing to show yet. For a watcher, this means loading.
    Missing,
    /// The value is within its lifetime.
    Fresh(Ref<T>),
    /// The value has expired, or a mutation may have changed it.
    Stale(Ref<T>),
    /// The last call failed, and the [policy](crate::ErrorPolicy) does not hide that.
    Failed(Error<E>),
}

impl<T, E> State<T, E> {
    /// The value, fresh or stale.
    pub fn value(&self) -> Option<&Ref<T>> {
        match self {
            Self::Fresh(value) | Self::Stale(value) => Some(value),
            Self::Missing | Self::Failed(_) => None,
        }
    }

    /// The error, if that is what there is to show.
    pub fn error(&self) -> Option<&Error<E>> {
        match self {
            Self::Failed(error) => Some(error),
            _ => None,
        }
    }

    /// Whether there is neither a value nor an error.
    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Missing)
    }

    /// Whether the value is fresh.
    pub fn is_fresh(&self) -> bool {
        matches!(self, Self::Fresh(_))
    }

    /// Whether the value is stale.
    pub fn is_stale(&self) -> bool {
        matches!(self, Self::Stale(_))
    }

    /// The value or the error, unless both are missing.
    pub fn into_result(self) -> Option<Result<Ref<T>, Error<E>>> {
        match self {
            Self::Missing => None,
            Self::Fresh(value) | Self::Stale(value) => Some(Ok(value)),
            Self::Failed(error) => Some(Err(error)),
        }
    }
}

impl<T, E> Clone for State<T, E> {
    fn clone(&self) -> Self {
        match self {
            Self::Missing => Self::Missing,
            Self::Fresh(value) => Self::Fresh(value.clone()),
            Self::Stale(value) => Self::Stale(value.clone()),
            Self::Failed(error) => Self::Failed(error.clone()),
        }
    }
}

/// The reading of stored rows that do not decode as their type, such as a cycle through `Ref`.
pub(super) fn unreadable(error: DecodeError) -> Reading {
    let error = Error::undecodable(error, &crate::http::Response::new(200, Vec::new()));
    Reading {
        status: Status::Failed,
        error: Some(Arc::new(error)),
        ..Reading::default()
    }
}

pub(super) fn error_of(reading: &Reading) -> Option<Error> {
    reading.error.as_ref()?.downcast_ref().cloned()
}

impl<T: Send + Sync + 'static, E: DeserializeOwned + 'static> State<T, E> {
    pub(super) fn of(reading: &Reading, errors: Statuses) -> Self {
        let value = || reading.value.clone().and_then(Ref::downcast);
        match reading.status {
            Status::Missing => None,
            Status::Fresh => value().map(Self::Fresh),
            Status::Stale => value().map(Self::Stale),
            Status::Failed => error_of(reading).map(|error| Self::Failed(error.typed(errors))),
        }
        .unwrap_or(Self::Missing)
    }
}
