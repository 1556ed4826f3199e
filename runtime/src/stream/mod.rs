//! Typed streams of server-sent events, JSON Lines and WebSocket messages.

mod connection;
mod error;
mod events;
mod framing;
mod writer;

pub use error::StreamError;
pub use events::{Event, Events};
pub use writer::Writer;
