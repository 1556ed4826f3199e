//! The headers and cookies that a request sets itself.

use super::percent::Keep;
use super::request::Parts;
use super::style::Layout;
use super::{Argument, Headers, Location, expand};

/// The headers of `request`, with `arguments` in place of its own.
pub(super) fn of(request: &Parts, arguments: &[Argument]) -> Headers {
    let mut headers = Headers::new();
    if let Some(accept) = &request.accept {
        headers.insert("accept", &**accept);
    }
    let at = |location| arguments.iter().filter(move |it| it.location == location);
    for argument in at(Location::Header) {
        let value = expand::inline(&argument.name, argument.value(), argument.style, Keep::All);
        let is_empty_container = value.is_empty() && argument.value().is_container();
        if !is_empty_container {
            headers.insert(&argument.name, value);
        }
    }
    for argument in at(Location::Cookie) {
        let style = argument.style;
        let keep = match style.layout {
            Layout::Cookie => Keep::Cookie,
            _ if style.reserved => Keep::ReservedInCookie,
            _ => Keep::Unreserved,
        };
        let pairs = expand::pairs(&argument.name, argument.value(), style, keep);
        if !pairs.is_empty() {
            headers.add_cookies(&expand::join(pairs, "; "));
        }
    }
    headers
}
