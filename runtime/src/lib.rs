//! A normalized store and client for REST APIs: one copy of each record.

pub mod executor;
pub mod http;
mod include;
#[allow(dead_code)] // Until the client calls it.
mod sender;
pub mod transport;
mod value;

pub use http::{Download, Method, Request};
pub use value::{
    Bytes, Date, DateTime, File, Json, JsonObject, Maybe, Number, ParseError, Payload, Text, Uuid,
    null_as_empty,
};
