//! A normalized store and client for REST APIs: one copy of each record.

pub mod executor;
pub mod http;
mod include;
#[cfg(all(feature = "browser", target_arch = "wasm32"))]
mod js;
#[allow(dead_code)] // Until the client calls it.
mod sender;
#[cfg(feature = "streams")]
pub mod stream;
pub mod transport;
mod value;

pub use http::{Download, Method, Request};
#[cfg(feature = "streams")]
pub use stream::Events;
pub use value::{
    Bytes, Date, DateTime, File, Json, JsonObject, Maybe, Number, ParseError, Payload, Text, Uuid,
    null_as_empty,
};
