//! The text that tells requests with different answers apart.

use std::fmt::Write;
use std::hash::{DefaultHasher, Hasher};

use super::argument::is_sensitive_name;
use super::body::Content;
use super::request::Parts;
use super::{Argument, Location, multipart, target, url};
use crate::value::Payload;

pub(super) fn write(request: &Parts, with_body: bool) -> String {
    let mut arguments = request.arguments.clone();
    arguments.sort_by(|a, b| (a.location, &a.name).cmp(&(b.location, &b.name)));
    for argument in &mut arguments {
        if argument.is_sensitive() || is_placed_like_a_credential(request, argument) {
            argument.json = format!("\"{}\"", digest(&[argument.json.as_bytes()]));
        }
    }

    let options = request.options.as_deref();
    let server = options
        .and_then(|options| options.base_url.as_deref())
        .or(request.server.as_deref());
    let mut key = format!(
        "{} {}",
        request.method,
        server.unwrap_or_default().trim_end_matches('/')
    );
    let parts_hide_secrets = request.query_string.is_none();
    // Writing to a String cannot fail.
    let _ = match request
        .fault
        .clone()
        .map_or_else(|| target::url(request, &arguments), Err)
    {
        Ok(url) if parts_hide_secrets => key.write_str(&url),
        Ok(url) => key.write_str(&hide_secrets(&url)),
        Err(fault) => write!(key, "{} ({fault})", request.template),
    };
    if let Some(link) = &request.follow {
        let _ = write!(key, " -> {}", hide_secrets(link));
    }
    for (name, value) in target::headers(request, &arguments).iter() {
        if (name, value) != ("accept", "application/json") {
            let _ = write!(key, " {name}:{value:?}");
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

/// Whether the operation's security schemes use this very header or query name.
fn is_placed_like_a_credential(request: &Parts, argument: &Argument) -> bool {
    let mut schemes = request.security.iter().copied().flatten();
    argument.location != Location::Path
        && schemes.any(|scheme| scheme.field().eq_ignore_ascii_case(&argument.name))
}

fn hide_secrets(link: &str) -> String {
    let hidden = url::without_query_names(link, &is_sensitive_name);
    if hidden.len() == link.len() {
        hidden
    } else {
        format!("{hidden} {}", digest(&[link.as_bytes()]))
    }
}

fn body_digest(request: &Parts) -> Option<String> {
    let of_payload = |label: &str, payload: &Payload| {
        let stream = payload.stream_id().map(u64::to_le_bytes);
        digest(&[
            label.as_bytes(),
            payload.bytes(),
            stream.as_ref().map_or(&[], |id| id),
        ])
    };
    // A multipart body is encoded with a new boundary each time.
    if let Content::Multipart(fields) = &request.body.content {
        let parts = multipart::parts(&request.body, fields).unwrap_or_default();
        let all: String = parts
            .iter()
            .map(|part| of_payload(&part.head, &part.content))
            .collect();
        return Some(digest(&[all.as_bytes()]));
    }
    let payload = request.body.encode().ok()??;
    Some(of_payload(
        payload.content_type().unwrap_or_default(),
        &payload,
    ))
}

/// 128 bits that are the same in every process and on every target, so that a key made on a
/// server is found in the browser.
fn digest(pieces: &[&[u8]]) -> String {
    let mut hasher = DefaultHasher::new();
    for piece in pieces {
        hasher.write(&(piece.len() as u64).to_le_bytes());
        hasher.write(piece);
    }
    let first = hasher.finish();
    hasher.write(&[0]);
    format!("{first:016x}{:016x}", hasher.finish())
}
