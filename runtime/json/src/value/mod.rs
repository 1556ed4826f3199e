//! JSON values that keep every digit and the order of members.

mod decimal;
mod empty;
mod json;
mod maybe;
mod number;
mod object;
mod parse_error;

pub use self::empty::null_as_empty;
pub use self::json::Json;
pub use self::maybe::Maybe;
pub use self::number::Number;
pub use self::object::JsonObject;
pub use self::parse_error::ParseError;
