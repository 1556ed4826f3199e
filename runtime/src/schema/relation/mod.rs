//! The field types that declare how one record relates to others.
//!
//! Outside a store, each reads and writes ordinary nested JSON.

mod collection;
mod id;
mod lazy;
mod link;
mod reference;
mod scalar;

pub use collection::{Collection, CollectionMap};
pub(crate) use id::{DRAFT_PREFIX, draft_key, is_draft, skip_drafts_through};
pub use id::{Id, NewId, SavedId};
pub use lazy::{Lazy, LazyTarget};
pub(crate) use lazy::{Target, Targets};
pub use link::Link;
pub use reference::Ref;
pub use scalar::Scalar;
