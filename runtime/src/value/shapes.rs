//! What the store is told of these values.

use super::{Bytes, Date, DateTime, File, Json, JsonObject, Maybe, Number, Payload, Text, Uuid};
use crate::schema::{Schema, Shape};

macro_rules! shaped_like {
    ($like:ty => $($type:ty),*) => {$(
        impl Schema for $type {
            fn shape() -> Shape {
                <$like>::shape()
            }
        }
    )*};
}

shaped_like!(String => Bytes, Date, DateTime, File, Text, Uuid);
shaped_like!(serde::de::IgnoredAny => Json, Payload);

impl Schema for Number {
    fn shape() -> Shape {
        Shape::exact_number()
    }
}

impl Schema for JsonObject {
    fn shape() -> Shape {
        Shape::map::<Json>()
    }
}

impl<T: Schema> Schema for Maybe<T> {
    fn shape() -> Shape {
        Shape::optional::<T>()
    }
}
