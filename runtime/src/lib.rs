//! A normalized store and client for REST APIs: one copy of each record, so that one edit shows in
//! every list and detail view.
//!
//! ```
//! use normkit::prelude::*;
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Debug, Clone, Serialize, Deserialize, Entity)]
//! #[entity(patch)]
//! pub struct Todo { pub id: u64, pub title: String, pub done: bool }
//!
//! #[derive(Resource)]
//! #[resource(path = "/todos/:id", entity = Todo)]
//! pub struct Todos;
//!
//! async fn finish(client: &Client) -> Result<(), normkit::Error> {
//!     let mut list = client.watch(Todos::list());
//!     let first = list.ready().await?[0].id;
//!     client.mutate(Todos::partial_update(first, TodoPatch::new().done(true))).await?;
//!     assert!(list.ready().await?[0].done);
//!     Ok(())
//! }
//! ```
//!
//! | to | start at |
//! |---|---|
//! | describe records | [`Entity`](derive@Entity), [`Ref`], [`Link`], [`Collection`] |
//! | describe calls | [`Resource`], [`Endpoint`](derive@Endpoint), [`Call`], or the crate `normkit-codegen` |
//! | read, mutate and watch | [`Client`], [`Watch`] |
//! | read and write without a request | [`Store`], [`Query`] |
//!
//! The manual is in the repository's `docs` folder.
//!
//! # Features
//!
//! With none, the crate has no HTTP stack and no executor, and a client takes yours.
//!
//! | feature | adds |
//! |---|---|
//! | `reqwest` (default) | HTTP and TLS on native targets; implies `tokio` |
//! | `tokio` | timers and tasks on Tokio |
//! | `browser` (default) | fetch, the clock and timers on wasm32 |
//! | `streams` (default), `websocket` | server-sent events and JSON Lines; WebSocket messages |
//! | `testing` | mocks, a manual clock and a harness |
//! | `tracing` | a middleware that reports to `tracing` |
//! | `binding`, `devtools` | what bindings to interface frameworks share; reports of the store |
//! | `jiff`, `uuid` | conversions of [`Date`], [`DateTime`] and [`Uuid`] |

mod client;
mod digest;
mod endpoint;
pub mod executor;
pub mod http;
mod include;
#[cfg(all(feature = "browser", target_arch = "wasm32"))]
mod js;
mod lists;
#[doc(hidden)]
pub mod plumbing;
mod sender;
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
    Client, ClientBuilder, Items, Polling, State, Unsettled, Watch, Watchable, WeakClient,
    middleware,
};
#[cfg(feature = "streams")]
pub use client::{Ingest, Ingesting};
pub use endpoint::{
    Call, Content, Effect, Endpoint, Error, ErrorPolicy, Exchange, Output, Page, Paging, Read,
    ReadOnly, Statuses, Write,
};
pub use http::{Download, Method, Request};
pub use lists::{CollectionKey, Edit, Listing};
pub use normkit_derive::{Endpoint, Resource};
use normkit_json::text as json;
#[doc(inline)]
pub use normkit_store::{
    Arg, Choice, Collection, CollectionMap, CollectionRules, DecodeError, Entity, Fields, Id, Json,
    JsonObject, Key, Lazy, LazyTarget, Link, ListOutput, Maybe, Model, NewId, Number, Object,
    ParseError, PatchOf, Query, Ref, SavedId, Scalar, Schema, SnapshotError, StaleReason, Store,
    Subscription, Transaction, Union, View, null_as_empty, schema,
};
use normkit_store::{internal as store, opaque_debug};
#[cfg(feature = "streams")]
pub use stream::Events;
pub use value::{Bytes, Date, DateTime, File, Payload, Text, Uuid};

/// The names that most programs use: `use normkit::prelude::*;`.
pub mod prelude {
    pub use crate::{
        Client, Collection, Endpoint, Entity, Link, Query, Ref, Resource, Schema, State, Store,
        Watch,
    };
}
