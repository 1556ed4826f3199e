//! Request keys: the text under which a response is cached.
//!
//! Snapshots hold keys, so nothing here may depend on `Debug` output, the process or the platform.

use std::borrow::Cow;
use std::fmt::Write;

use super::body::{Content, Encoding};
use super::request::{JSON, Parts};
use super::{Argument, Location, multipart, own_headers, target, url};
use crate::digest::digest;
use crate::json::push_string;
use crate::value::Payload;

pub(super) fn write(request: &Parts, with_body: bool) -> String {
    let arguments = canonical(request);
    let options = request.options.as_deref();
    let base_url = options.and_then(|options| options.base_url.as_deref());
    let server = base_url.or(request.server.as_deref()).unwrap_or_default();
    let server = without_secrets(server.trim_end_matches('/'));
    let mut key = String::with_capacity(request.template.text.len() + 16 + 24 * arguments.len());
    key.extend([request.method.as_str(), " ", &server]);

    // Writing to a String cannot fail.
    if let Err(fault) = target::write_url(&mut key, request, &arguments) {
        let _ = write!(key, " {} ({fault})", request.template.text);
    } else if request.query_string.is_some() {
        // Any pair of a whole query may be a credential, whatever its name.
        key = without_secrets(&key).into_owned();
    }
    if let Some(link) = &request.follow {
        let _ = write!(key, " -> {}", without_secrets(link));
    }
    let has_headers = arguments.iter().any(|it| it.location >= Location::Header);
    if has_headers || request.accept.as_ref().is_some_and(|accept| accept != JSON) {
        let headers = own_headers::of(request, &arguments);
        for (name, value) in headers.iter().filter(|field| *field != ("accept", JSON)) {
            key.extend([" ", name, ":"]);
            push_string(&mut key, value);
        }
    }
    if let Some(identity) = options.and_then(|options| options.identity()) {
        let _ = write!(key, " options:{}", digest(&[identity.as_bytes()]));
    }
    if with_body && let Some(body) = body_digest(request) {
        let _ = write!(key, " body:{body}");
    }
    key
}

/// The arguments with digests for their secrets, and with all but the path's in a fixed order.
fn canonical(request: &Parts) -> Cow<'_, [Argument]> {
    fn order(argument: &Argument) -> (Location, &str) {
        match argument.location {
            Location::Path => (Location::Path, ""),
            other => (other, &argument.name),
        }
    }
    let mut arguments = Cow::from(&request.arguments);
    if !arguments.iter().is_sorted_by_key(order) || arguments.iter().any(Argument::is_sensitive) {
        let arguments = arguments.to_mut();
        arguments.sort_by(|a, b| order(a).cmp(&order(b)));
        for argument in arguments.iter_mut().filter(|it| it.is_sensitive) {
            argument.json = format!("\"{}\"", digest(&[argument.json.as_bytes()]));
        }
    }
    arguments
}

/// A URL with a digest for its query, into which a server may have copied a credential under any
/// name. If it has a user name, the digest stands for all of it.
fn without_secrets(url: &str) -> Cow<'_, str> {
    let path = url.split(['?', '#']).next().unwrap_or_default();
    let has_user = url::origin(url).contains('@');
    let shown = if has_user { "" } else { path };
    if shown.len() == url.len() {
        return url.into();
    }
    format!("{shown}?{}", digest(&[url.as_bytes()])).into()
}

fn body_digest(request: &Parts) -> Option<String> {
    let of_payload = |label: &str, payload: &Payload| {
        let stream = payload.stream_id().map(u128::to_le_bytes);
        let stream = stream.as_ref().map_or(&[][..], |id| id);
        digest(&[label.as_bytes(), payload.bytes(), stream])
    };
    // A multipart body is encoded with a new boundary each time.
    if let Content::Fields(Encoding::Multipart, fields) = &request.body.content {
        let parts = multipart::parts(&request.body, fields).unwrap_or_default();
        let all: String = parts
            .iter()
            .map(|part| of_payload(&part.head, &part.content))
            .collect();
        return Some(digest(&[all.as_bytes()]));
    }
    let payload = request.body.encode().ok()??;
    let content_type = payload.content_type().unwrap_or_default();
    Some(of_payload(content_type, &payload))
}
