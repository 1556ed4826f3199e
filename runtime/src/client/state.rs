use std::sync::Arc;

use serde::de::DeserializeOwned;

use crate::endpoint::{Error, Statuses};
use crate::json::DecodeError;
use crate::schema::Value;
use crate::schema::relation::Ref;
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

impl Reading {
    pub(super) const MISSING: Self = Self {
        status: Status::Missing,
        value: None,
        error: None,
        is_expired: false,
        marked_at: 0,
    };

    pub(super) fn of_value(value: Option<Value>) -> Self {
        Self {
            status: if value.is_some() {
                Status::Fresh
            } else {
                Status::Missing
            },
            value,
            ..Self::MISSING
        }
    }

    /// Stored rows that cannot be read as their type, such as a cycle through `Ref`.
    pub(super) fn of_fault(error: DecodeError) -> Self {
        let error = Error::undecodable(error, &crate::http::Response::new(200, Vec::new()));
        Self {
            status: Status::Failed,
            error: Some(Arc::new(error)),
            ..Self::MISSING
        }
    }

    pub(super) fn error(&self) -> Option<Error> {
        self.error.as_ref()?.downcast_ref().cloned()
    }

    pub(super) fn typed<T, E>(&self, errors: Statuses) -> State<T, E>
    where
        T: Send + Sync + 'static,
        E: DeserializeOwned + 'static,
    {
        let value = || self.value.clone().and_then(Ref::downcast);
        match self.status {
            Status::Missing => None,
            Status::Fresh => value().map(State::Fresh),
            Status::Stale => value().map(State::Stale),
            Status::Failed => self.error().map(|error| State::Failed(error.typed(errors))),
        }
        .unwrap_or(State::Missing)
    }
}
