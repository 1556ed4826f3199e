//! JSON as text: the form in which the store keeps data.
//!
//! Stored text is ordinary JSON plus one more kind of value, the *marker*: [`MARKER`] followed by
//! a decimal number. A raw control character is not legal anywhere in JSON, so outside text
//! cannot forge one.

mod capture;
mod compare;
mod decode;
mod digits;
mod error;
mod parts;
mod scan;
mod strings;
mod write;

pub use capture::{Captured, capture, capture_marker};
pub use compare::{Members, equal};
pub use decode::{Decoder, decode, decode_foreign, decode_next, decode_with};
pub(crate) use digits::{Format, deserialize_exactly, original_digits};
pub use error::DecodeError;
pub use parts::{
    JsonKind, as_marker, field, has_marker, items, kind, markers, members, scalar_text,
};
pub use scan::{DEFAULT_NESTING, Scanner};
pub use write::{
    ObjectWriter, array, compact, push_marker, push_string, replace_markers, separate, to_text,
};

/// Starts a reference in stored text.
pub const MARKER: u8 = 1;

/// Writes the methods of a serde `Visitor` that have one body for several types of scalar.
#[doc(hidden)]
#[macro_export]
macro_rules! visit_scalars {
    ($($method:ident($scalar:ty))* => |$visitor:ident, $value:ident| $body:expr) => {$(
        fn $method<E: serde::de::Error>($visitor, $value: $scalar) -> Result<Self::Value, E> {
            $body
        }
    )*};
}
