//! The field types that declare how one record relates to others.
//!
//! Outside a store, each reads and writes ordinary nested JSON.

mod collection;
mod id;
mod lazy;
mod link;
mod reference;
mod scalar;

pub use collection::{Collection, CollectionMap, ListOutput};
pub use id::{DRAFT_PREFIX, Id, NewId, SavedId, is_draft, is_new_id, is_placeholder};
pub(crate) use id::{PLACEHOLDER_PREFIX, draft_key, skip_drafts_through};
pub use lazy::{Lazy, LazyTarget};
pub(crate) use lazy::{Target, Targets};
pub use link::Link;
pub use reference::Ref;
pub use scalar::Scalar;
