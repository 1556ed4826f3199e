//! Keeps lists right after a mutation. All that is assumed about servers is here, above the store.
//!
//! However a list was declared, it becomes a `ListSpec`. From that and a `RecordChange`, `decide`
//! gives a `ListEffect`, which the `apply` modules carry out.

mod apply;
mod apply_described;
mod apply_keyed;
mod change;
mod decide;
mod describe;
mod edit;
mod filter;
mod key;
mod listing;
mod merge_patch;
mod optimistic;
mod order;
mod path;
mod position;
mod rename;
mod routes;
mod rules;
mod spec;
mod touch;
mod words;

pub(crate) use self::apply::{ANY_EDIT, Mutation};
pub(crate) use self::describe::{ListRead, note_lists};
pub use self::edit::Edit;
pub(crate) use self::edit::{EditKind, EditSpec, Reach, Touched};
pub use self::key::CollectionKey;
pub(crate) use self::key::item_of;
pub use self::listing::Listing;
pub(crate) use self::path::{NOWHERE, RequestPath};
pub(crate) use self::rename::Rename;
pub(crate) use self::routes::{mark_affected, retry_failed_under};
pub(crate) use self::rules::REQUEST_ENTRY;
