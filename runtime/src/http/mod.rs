//! Requests and responses as plain values, and the options that say how they are sent.

mod argument;
mod body;
mod content_kind;
mod credential;
mod download;
mod expand;
mod failure;
mod headers;
mod key;
mod link;
mod method;
mod multipart;
mod options;
mod own_headers;
mod percent;
mod raw_json;
mod request;
mod response;
mod retry;
mod scheme;
mod style;
mod target;
mod template;
pub(crate) mod url;

pub(crate) use argument::is_sensitive_name;
pub use argument::{Argument, Location};
pub use content_kind::ContentKind;
pub(crate) use content_kind::media_type;
pub use credential::Credential;
pub(crate) use credential::Secret;
pub use download::Download;
pub(crate) use download::StreamSource;
#[cfg(feature = "streams")]
pub(crate) use download::WriteMessage;
pub use failure::{Failure, FailureKind};
pub use headers::Headers;
pub(crate) use headers::is_token;
pub use link::WebLink;
pub use method::Method;
pub use options::Options;
pub use request::Request;
pub(crate) use response::ErrorContext;
pub use response::Response;
pub use retry::Retry;
pub use scheme::Scheme;
pub use style::Style;
