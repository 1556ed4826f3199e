//! Values that APIs need and the standard library lacks.

mod attachments;
mod bytes;
mod date;
mod file;
mod payload;
mod shapes;
mod text;
mod unique;
mod uuid;
mod verbatim;

pub(crate) use normkit_store::{Number, ParseError};

pub(crate) use self::attachments::Attachments;
pub use self::bytes::Bytes;
pub(crate) use self::date::days_from_civil;
pub use self::date::{Date, DateTime};
pub use self::file::File;
pub use self::payload::Payload;
pub use self::text::Text;
pub(crate) use self::unique::unique_id;
pub use self::uuid::Uuid;
