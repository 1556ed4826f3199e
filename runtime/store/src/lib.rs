//! A small, synchronous normalized store: one copy of each record, so that one write shows in every
//! list and relation. It has no URL, transport, clock or executor. The `normkit` crate adds a REST
//! client, and re-exports all of this.
//!
//! ```
//! use normkit_store::{DecodeError, Entity, Ref, Store};
//! use serde::{Deserialize, Serialize};
//!
//! #[derive(Clone, Serialize, Deserialize, Entity)]
//! struct Author { id: u64, name: String }
//!
//! #[derive(Deserialize, Entity)]
//! struct Book { id: u64, title: String, author: Ref<Author> }
//!
//! fn main() -> Result<(), DecodeError> {
//!     let store = Store::new();
//!     store.set_json(Book::all(), r#"[{"id": 1, "title": "Emma", "author": {"id": 7, "name": "J. Austen"}},
//!                                     {"id": 2, "title": "Persuasion", "author": {"id": 7, "name": "J. Austen"}}]"#)?;
//!     let _shelf = store.subscribe(Book::all(), |books| {
//!         books.iter().flatten().for_each(|book| println!("{} by {}", book.title, book.author.name));
//!     });
//!     store.update(Author::by_id(7), |author| author.name = "Jane Austen".into())?; // prints both books again
//!     assert_eq!(store.query(Book::by_id(2)).unwrap().author.name, "Jane Austen");
//!     Ok(())
//! }
//! ```
//!
//! | to | start at |
//! |---|---|
//! | describe records | [`Entity`](derive@Entity), [`Ref`], [`Link`], [`Collection`] |
//! | name a record or a list | [`Query`], [`Entity::pk`] |
//! | read, write, subscribe and save | [`Store`], [`Transaction`] |

mod engine;
mod lock;
mod macros;
#[doc(hidden)]
pub mod plumbing;
mod read;
mod reason;
pub mod schema;
#[doc(hidden)]
mod staleness;
mod store;
#[doc(hidden)]
mod tables;
#[doc(hidden)]
mod time;
#[doc(hidden)]
mod write;

pub use engine::{Query, SnapshotError, Transaction, View};
pub use normkit_derive::{Choice, Entity, Object, Schema, Union};
use normkit_json::text as json;
#[doc(inline)]
pub use normkit_json::{DecodeError, Json, JsonObject, Maybe, Number, ParseError, null_as_empty};
pub use reason::StaleReason;
pub use schema::relation::{
    Collection, CollectionMap, Id, Lazy, LazyTarget, Link, ListOutput, NewId, Ref, SavedId, Scalar,
};
pub use schema::{Arg, CollectionRules, Entity, Fields, Key, Model, PatchOf, Schema};
pub use store::{Store, Subscription};

/// What the `normkit` client is built on. It is no part of the public API: the two crates are
/// released in lockstep.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::{
        Answer, CallKind, Engine, Entry, Inspector, ListEdit, Lookup, NeverSaved, Reading,
        Received, ResultInfo, ResultRead, RowEdit, Rows, Search, Snapshot, Status, StoredRead,
        StoredRecord, StoredRow, Target, guarded,
    };
    pub use crate::lock::lock;
    pub use crate::read::SentBody;
    pub use crate::schema::entity::KeyRule;
    pub use crate::schema::fields::plain_text;
    pub use crate::schema::node::{Node, Value, same_value};
    pub use crate::schema::relation::{DRAFT_PREFIX, is_draft, is_new_id, is_placeholder};
    pub use crate::schema::rules::{NonFilter, ORIGIN_ENTRY};
    pub use crate::schema::sending::{BodySource, as_body};
    pub use crate::schema::shape::Kind;
    pub use crate::staleness::{Mark, Severity};
    pub use crate::store::{Host, Listener};
    pub use crate::tables::{
        CollectionSearch, MemberList, ResultKey, Row, SlotId, WatcherId, without_repeats,
    };
    pub use crate::time::{CallOrder, Stamp, Timestamp};
    pub use crate::write::{Draft, Source, Write, WriteOptions, Written, WrittenItem};
}
