//! A request's body, as it was given and as it is sent.

use std::sync::Arc;

use super::percent::Keep;
use super::raw_json::RawJson;
use super::style::Style;
use super::{ContentKind, Failure, expand, media_type, multipart};
use crate::store::BodySource;
use crate::value::{Attachments, Payload};

const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

#[derive(Clone, Default)]
pub(super) struct Body {
    pub(super) content: Content,
    /// What JSON content was written from.
    pub(super) source: Option<Arc<BodySource>>,
    pub(super) content_type: Option<String>,
    pub(super) styles: Vec<(String, Style)>,
    pub(super) field_types: Vec<(String, String)>,
}

#[derive(Clone, Default)]
pub(super) enum Content {
    #[default]
    None,
    Json(Payload),
    Text(Payload),
    Raw(Payload),
    Fields(Encoding, Vec<Field>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Form,
    Multipart,
}

/// A field of a form or a multipart body.
#[derive(Clone)]
pub(super) struct Field {
    pub(super) name: String,
    pub(super) json: String,
    /// The files that markers in `json` stand for.
    pub(super) files: Arc<Attachments>,
}

impl Body {
    pub(super) fn style(&self, field: &str) -> Option<Style> {
        let (_, style) = self.styles.iter().rfind(|(name, _)| name == field)?;
        Some(*style)
    }

    pub(super) fn field_type(&self, field: &str) -> Option<&str> {
        let (_, declared) = self.field_types.iter().rfind(|(name, _)| name == field)?;
        concrete(declared)
    }

    /// Adds or replaces one field. A body in another encoding is discarded.
    pub(super) fn set_field(&mut self, encoding: Encoding, field: Field) {
        match &mut self.content {
            Content::Fields(current, fields) if *current == encoding => {
                match fields.iter_mut().find(|old| old.name == field.name) {
                    Some(old) => *old = field,
                    None => fields.push(field),
                }
            }
            other => *other = Content::Fields(encoding, vec![field]),
        }
    }

    /// The bytes to send, with their content type.
    pub(super) fn encode(&self) -> Result<Option<Payload>, Failure> {
        let declared = self.content_type.as_deref().and_then(concrete);
        let (payload, default) = match &self.content {
            Content::None => return Ok(None),
            Content::Json(payload) => (payload.clone(), "application/json"),
            Content::Text(payload) => (payload.clone(), "text/plain; charset=utf-8"),
            Content::Raw(payload) if payload.content_type().is_some() => {
                return Ok(Some(payload.clone()));
            }
            Content::Raw(payload) => (payload.clone(), "application/octet-stream"),
            Content::Fields(Encoding::Form, fields) => (self.form(fields).into(), FORM),
            Content::Fields(Encoding::Multipart, fields) => {
                let media_type = declared.and_then(|declared| declared.split(';').next());
                let parts = multipart::parts(self, fields)?;
                return multipart::encode(parts, media_type.unwrap_or(MULTIPART)).map(Some);
            }
        };
        Ok(Some(payload.with_content_type(declared.unwrap_or(default))))
    }

    fn form(&self, fields: &[Field]) -> String {
        let pairs = |Field { name, json, .. }: &Field| {
            // A field with a style follows RFC 6570, where a space is `%20`.
            let (style, keep) = match self.style(name) {
                Some(style) if style.reserved => (style, Keep::ReservedInQuery),
                Some(style) => (style, Keep::Unreserved),
                None if self.field_type(name).is_some_and(is_json) => (Style::JSON, Keep::Form),
                None => return expand::form_pairs(name, RawJson(json)),
            };
            expand::pairs(name, RawJson(json), style, keep)
        };
        expand::join(fields.iter().flat_map(pairs), "&")
    }
}

pub(super) fn is_json(content_type: &str) -> bool {
    ContentKind::of(Some(content_type)) == ContentKind::Json
}

/// The first of a list of media ranges that has no wildcard, as `image/*` has.
fn concrete(ranges: &str) -> Option<&str> {
    // A comma inside a quoted parameter is not a separator.
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_a_type = move |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ',' && !is_quoted
    };
    let mut types = ranges.split(ends_a_type).map(str::trim);
    types.find(|range| !range.is_empty() && !media_type(range).contains('*'))
}
