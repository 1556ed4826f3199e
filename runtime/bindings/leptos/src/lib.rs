//! Live data for [Leptos](leptos) components, from [normkit]'s store.
//!
//! Call [`provide_client`] at the root of the app, and then, in any component:
//!
//! | to | use |
//! |---|---|
//! | read, suspending or with loading, stale and error states | [`use_read`] |
//! | read and poll | [`use_live`] |
//! | read the store alone | [`use_query`], [`use_field`] |
//! | change something | [`use_mutation`] |
//! | draw a list in which each row follows its own record | [`Rows`] |

#[cfg(feature = "devtools")]
mod devtools;
mod mutation;
mod provider;
mod query;
mod read;
mod rows;

#[cfg(feature = "devtools")]
pub use devtools::{Devtools, DevtoolsProps};
pub use mutation::{Mutation, use_mutation};
pub use provider::{provide_client, use_client};
pub use query::{use_field, use_query};
pub use read::{Read, use_live, use_read};
pub use rows::{Rows, RowsProps};

#[cfg(doctest)]
#[doc = include_str!("../../../../docs/leptos.md")]
mod manual {}
