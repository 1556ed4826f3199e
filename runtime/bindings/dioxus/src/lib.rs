//! Live data for [Dioxus](dioxus) components, from [normkit]'s store.
//!
//! Call [`use_client_provider`] at the root of the app, and then, in any component:
//!
//! | to | use |
//! |---|---|
//! | read, suspending or with loading, stale and error states | [`use_read`] |
//! | read and poll | [`use_live`] |
//! | read the store alone | [`use_query`], [`use_field`] |
//! | change something | [`use_mutation`] |
//!
//! Hooks take their endpoint or query anew on each render, so props and signals are both reactive.
//! Give each row of a list its `Ref` as a prop, and an edit renders that row alone.

#[cfg(feature = "devtools")]
mod devtools;
mod mutation;
#[cfg(feature = "fullstack")]
mod page;
mod provider;
mod query;
mod read;
mod readers;

#[cfg(feature = "devtools")]
pub use devtools::Devtools;
pub use mutation::{Mutation, use_mutation};
pub use provider::{use_client, use_client_provider};
pub use query::{use_field, use_query};
pub use read::{Read, use_live, use_read};

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/dioxus.md")]
mod manual {}
