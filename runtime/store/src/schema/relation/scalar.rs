use std::ops::Deref;

use serde::{Deserialize, Serialize};

use crate::schema::{Kind, Schema, Shape};

/// A field whose value depends on a lens: an argument such as a portfolio, currency or locale.
///
/// The entity names the argument, with `#[entity(lens = "portfolio")]`. Each lens keeps its own
/// values beside the one shared record. It derefs to an option, empty while the lens that is being
/// read has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Scalar<T>(Option<T>);

impl<T: 'static> Schema for Scalar<T> {
    fn shape() -> Shape {
        Shape(Kind::Scalar)
    }
}

impl<T> Deref for Scalar<T> {
    type Target = Option<T>;

    fn deref(&self) -> &Option<T> {
        &self.0
    }
}

impl<T> Default for Scalar<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> From<T> for Scalar<T> {
    fn from(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> From<Option<T>> for Scalar<T> {
    fn from(value: Option<T>) -> Self {
        Self(value)
    }
}
