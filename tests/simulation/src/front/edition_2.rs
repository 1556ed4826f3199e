//! The client that `build.rs` generates from `openapi.yaml` under edition 2.

#[expect(clippy::duplicate_mod, reason = "the same calls, of another `api`")]
#[path = "generated/endpoints.rs"]
mod endpoints;

normkit::include_api!(mod api = "edition_2");

pub use endpoints::Generated;
