//! A normalized store and client for REST APIs: one copy of each record.

mod client;
mod endpoint;
pub mod executor;
pub mod http;
mod include;
#[cfg(all(feature = "browser", target_arch = "wasm32"))]
mod js;
mod json;
#[doc(hidden)]
pub mod plumbing;
pub mod schema;
mod sender;
mod store;
#[cfg(feature = "streams")]
pub mod stream;
#[cfg(feature = "testing")]
pub mod testing;
pub mod transport;
mod value;

#[cfg(feature = "binding")]
pub use client::binding;
#[cfg(feature = "devtools")]
pub use client::devtools;
pub use client::{
    Client, ClientBuilder, Items, Polling, State, Watch, Watchable, WeakClient, middleware,
};
#[cfg(feature = "streams")]
pub use client::{Ingest, Ingesting};
pub use endpoint::{
    Call, Content, Effect, Endpoint, Error, ErrorPolicy, Exchange, Output, Page, Paging, Read,
    ReadOnly, Statuses, Write,
};
pub use http::{Download, Method, Request};
pub use json::DecodeError;
pub use normkit_derive::{Choice, Endpoint, Entity, Object, Resource, Schema, Union};
pub use schema::relation::{
    Collection, CollectionMap, Id, Lazy, LazyTarget, Link, NewId, Ref, SavedId, Scalar,
};
pub use schema::{Arg, CollectionRules, Entity, Fields, Key, Model, PatchOf, Schema};
pub use store::SnapshotError;
pub use store::read::{Query, View};
pub use store::write::{Edit, Listing, Transaction};
#[cfg(feature = "streams")]
pub use stream::Events;
pub use value::{
    Bytes, Date, DateTime, File, Json, JsonObject, Maybe, Number, ParseError, Payload, Text, Uuid,
    null_as_empty,
};
