//! JSON for `normkit` and `normkit-store`, which re-export what users need of it.

#[doc(hidden)]
pub mod text;
mod value;

pub use text::DecodeError;
pub use value::{Json, JsonObject, Maybe, Number, ParseError, null_as_empty};
