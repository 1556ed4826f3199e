//! What every binding to an interface framework needs, so that each only adds its own signals.
//!
//! Apps use `normkit-leptos` or `normkit-dioxus` instead.

mod followed;
mod mutation;
mod page;
mod source;

pub use self::followed::{Changed, FollowedRead};
pub use self::mutation::{Dispatched, Mutations};
pub use self::page::ServerPage;
pub use self::source::{ErrorBody, MaybeQuery, MaybeRead, QueryIdentity, ReadIdentity};
