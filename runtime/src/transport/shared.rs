//! What the built-in transports have in common.

use super::Outgoing;
use crate::http::{Argument, Failure, Location, url};

/// Refuses a path that the URL parser of reqwest or a browser would turn into another route: both
/// drop the segments `.` and `..`, even when they are escaped.
pub(super) fn check_segments(request: &Outgoing) -> Result<(), Failure> {
    let is_dots = |segment: &str| url::dots(segment).is_some();
    let path = request.url.split('?').next().unwrap_or_default();
    // Unescaped dots come from the template, not from a value, so they are meant.
    if !path.split('/').any(|it| it.contains('%') && is_dots(it)) {
        return Ok(());
    }
    let is_cause = |argument: &&Argument| {
        argument.location() == Location::Path && argument.text().split(['/', ',']).any(is_dots)
    };
    let cause = match request.request.arguments().iter().find(is_cause) {
        Some(argument) => format!("the path parameter `{}`", argument.name()),
        None => "a path parameter".to_owned(),
    };
    Err(request.request.locate(&format_args!(
        "{cause} makes a segment `.` or `..`, which URL parsers drop even when it is escaped, so \
         another route would be called; use another value, or send it in the query or the body"
    )))
}

/// A header's value as UTF-8 or, failing that, as the Latin-1 of older servers (RFC 9110, 5.5).
pub(super) fn header_text(bytes: &[u8]) -> String {
    let latin1 = |_| bytes.iter().copied().map(char::from).collect();
    str::from_utf8(bytes).map_or_else(latin1, String::from)
}
