//! The schemas of these values, which hold no entities.

use super::{Bytes, Date, DateTime, File, Payload, Text, Uuid};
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
shaped_like!(serde::de::IgnoredAny => Payload);
