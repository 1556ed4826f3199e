//! `multipart/form-data` (RFC 7578), with OpenAPI's default content type for each part.

use std::hash::{BuildHasher, RandomState};

use futures_util::stream::{self, StreamExt};

use super::body::{Body, Field, is_json};
use super::percent::Keep;
use super::raw_json::{RawJson, Shape};
use super::{Failure, Style, expand};
use crate::value::Payload;

pub(super) struct Part {
    pub(super) head: String,
    pub(super) content: Payload,
}

pub(super) fn encode(parts: Vec<Part>, media_type: &str) -> Result<Payload, Failure> {
    if parts.iter().any(|part| part.content.is_spent()) {
        return Err(Failure::request(
            "a streamed file was already sent; make a new stream",
        ));
    }
    let boundary = boundary(&parts);
    let mut pieces = Vec::new();
    for Part { head, content } in parts {
        let head = format!("--{boundary}\r\n{head}\r\n");
        pieces.extend([head.into(), content, "\r\n".into()]);
    }
    pieces.push(format!("--{boundary}--\r\n").into());
    let whole = if pieces.iter().any(Payload::is_stream) {
        let length = pieces
            .iter()
            .try_fold(0, |sum: u64, piece| sum.checked_add(piece.length()?));
        Payload::stream(stream::iter(pieces).flat_map(Payload::into_chunks), length)
    } else {
        let slices: Vec<&[u8]> = pieces.iter().map(|piece| &**piece.bytes()).collect();
        Payload::new(slices.concat())
    };
    Ok(whole.with_content_type(format!("{media_type}; boundary={boundary}")))
}

/// A random boundary. Parts in memory are searched for it, since wasm32 has no randomness.
fn boundary(parts: &[Part]) -> String {
    loop {
        let random = RandomState::new();
        let boundary = format!("{:016x}{:016x}", random.hash_one(0u8), random.hash_one(1u8));
        let occurs_in = |text: &[u8]| memchr::memmem::find(text, boundary.as_bytes()).is_some();
        if !parts.iter().any(|part| occurs_in(part.content.bytes())) {
            return boundary;
        }
    }
}

pub(super) fn parts(body: &Body, fields: &[Field]) -> Result<Vec<Part>, Failure> {
    let mut parts = Vec::new();
    for field in fields {
        let value = RawJson(&field.json);
        let declared = body.field_type(&field.name);
        let has_files = field.files.occur_in(&field.json);
        let wants_json = declared.is_some_and(is_json);
        let style = body.style(&field.name).filter(|_| !has_files);
        match (style, value.shape()) {
            (_, Shape::Null) => {}
            (Some(style), _) => {
                let declared = declared.filter(|_| style == Style::JSON);
                for (name, text) in expand::pairs(&field.name, value, style, Keep::All) {
                    parts.push(part(&name, None, declared, text.into())?);
                }
            }
            (None, Shape::List(items)) if has_files || !wants_json => {
                for item in items {
                    parts.push(value_part(field, item, declared)?);
                }
            }
            (None, _) => parts.push(value_part(field, value, declared)?),
        }
    }
    Ok(parts)
}

fn value_part(field: &Field, value: RawJson<'_>, declared: Option<&str>) -> Result<Part, Failure> {
    let (name, text) = (field.name.as_str(), value.text());
    if let Some(file) = field.files.get(&text) {
        let (file_name, content) = (file.name().unwrap_or(name), file.content());
        let content_type = content.content_type().or(declared);
        let content_type = content_type.or(Some("application/octet-stream"));
        return part(name, Some(file_name), content_type, content.clone());
    }
    if field.files.occur_in(value.0) {
        return Err(Failure::request(format!(
            "the part `{name}` has a file inside an object; make the file a part of its own"
        )));
    }
    let content_type = declared.or(value.is_container().then_some("application/json"));
    let as_json = content_type.is_some_and(is_json);
    let text = if as_json { value.0 } else { &text };
    part(name, None, content_type, text.into())
}

fn part(
    name: &str,
    file_name: Option<&str>,
    content_type: Option<&str>,
    content: Payload,
) -> Result<Part, Failure> {
    let mut head = format!("Content-Disposition: form-data; name=\"{}\"", quote(name));
    if let Some(file_name) = file_name {
        head.extend(["; filename=\"", &quote(file_name), "\""]);
    }
    head.push_str("\r\n");
    if let Some(content_type) = content_type {
        if content_type.contains(char::is_control) {
            return Err(Failure::request(format!(
                "the content type of the part `{name}` holds a control character"
            )));
        }
        head.extend(["Content-Type: ", content_type, "\r\n"]);
    }
    Ok(Part { head, content })
}

/// Escapes as browsers do. A backslash is doubled, or at the end it would swallow the quote.
fn quote(text: &str) -> String {
    text.replace('\\', "\\\\")
        .replace('"', "%22")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}
