//! The client that `build.rs` generates from `openapi.yaml`.

mod endpoints;

normkit::include_api!(mod api);

pub use endpoints::Generated;
