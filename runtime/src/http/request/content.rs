//! Setting and reading a request's body.

use std::sync::Arc;

use serde::Serialize;
use serde_json::to_string;

use super::Request;
use super::arguments::Serialized;
use crate::http::body::{Content, Encoding, Field};
use crate::http::raw_json::{RawJson, check_nesting};
use crate::http::{Location, Style, media_type};
use crate::store::{BodySource, as_body};
use crate::value::{Attachments, Payload};

impl Request {
    /// Sends `value` as JSON.
    pub fn json<T: Serialize + ?Sized>(self, value: &T) -> Self {
        let (json, source) = as_body::<T, _>(|| to_string(value));
        self.set_json(json, source)
    }

    /// Sends the fields of a struct or map as `application/x-www-form-urlencoded`: an object as
    /// JSON, and a list as one pair for each item.
    pub fn form<T: Serialize + ?Sized>(self, fields: &T) -> Self {
        self.set_fields(Encoding::Form, None, &|| to_string(fields))
    }

    /// Sets one field of a form body. `None` unsets it.
    pub fn form_field<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Self {
        self.set_fields(Encoding::Form, Some(name), &|| to_string(value))
    }

    /// Sends the fields of a struct or map as `multipart/form-data`: a [`File`](crate::File) as a
    /// file, an object as JSON, a scalar as text, and a list as one part for each item.
    pub fn multipart<T: Serialize + ?Sized>(self, fields: &T) -> Self {
        self.set_fields(Encoding::Multipart, None, &|| to_string(fields))
    }

    /// Sets one field of a multipart body. `None` unsets it.
    pub fn multipart_field<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Self {
        self.set_fields(Encoding::Multipart, Some(name), &|| to_string(value))
    }

    /// Sends plain text.
    pub fn text(self, text: impl Into<String>) -> Self {
        self.set_content(Content::Text(text.into().into()))
    }

    /// Sends bytes or a stream. A content type on the payload wins over [`Request::content_type`].
    pub fn body(self, body: impl Into<Payload>) -> Self {
        self.set_content(Content::Raw(body.into()))
    }

    /// Sends no body, whatever was set before.
    pub fn without_body(self) -> Self {
        self.set_content(Content::None)
    }

    /// Sets the content type of the body, such as `application/merge-patch+json`. It is sent only
    /// with a body. A range such as `image/*` leaves the default.
    pub fn content_type(self, content_type: &str) -> Self {
        self.edit(|parts| parts.body.content_type = Some(content_type.to_owned()))
    }

    /// Sets how one field of a form or multipart body is written, in place of its content type.
    pub fn field_style(self, name: &str, style: Style) -> Self {
        self.edit(|parts| parts.body.styles.push((name.to_owned(), style)))
    }

    /// Sets the content type of one field of a multipart or form body: the first of a list that is
    /// not a range. Under a JSON type, a list is one JSON array.
    pub fn field_type(self, name: &str, content_type: &str) -> Self {
        let entry = (name.to_owned(), content_type.to_owned());
        self.edit(|parts| parts.body.field_types.push(entry))
    }

    /// The body, if it was set with [`Request::json`].
    pub fn json_body(&self) -> Option<&[u8]> {
        match &self.0.body.content {
            Content::Json(payload) => Some(payload.bytes()),
            _ => None,
        }
    }

    /// What the JSON body was written from, if there is one.
    pub(crate) fn body_source(&self) -> Option<&BodySource> {
        self.json_body().and(self.0.body.source.as_deref())
    }

    /// Whether the body is declared to be a JSON Merge Patch, by its content type or a header.
    pub(crate) fn is_merge_patch(&self) -> bool {
        let is_it = |declared: &str| {
            media_type(declared).eq_ignore_ascii_case("application/merge-patch+json")
        };
        let mut headers = self.arguments().iter();
        let header = headers.rfind(|it| {
            it.location() == Location::Header && it.name().eq_ignore_ascii_case("content-type")
        });
        let header = header.and_then(|it| crate::json::scalar_text(it.json()));
        let declared = header.as_deref().or(self.0.body.content_type.as_deref());
        declared.is_some_and(is_it)
    }

    fn set_content(self, content: Content) -> Self {
        self.edit(|parts| parts.body.content = content)
    }

    fn set_json(self, json: Serialized, source: BodySource) -> Self {
        match json {
            Ok(json) => self.edit(|parts| {
                parts.body.content = Content::Json(json.into());
                parts.body.source = Some(source.into());
            }),
            Err(error) => self.fail(format!("the body cannot be serialized: {error}")),
        }
    }

    /// Sets the field `name`, or without a name, all fields.
    fn set_fields(
        self,
        encoding: Encoding,
        name: Option<&str>,
        serialize: &dyn Fn() -> Serialized,
    ) -> Self {
        let serialize = &|| as_body::<(), _>(serialize).0;
        let (json, files) = match encoding {
            Encoding::Form => (serialize(), Attachments::default()),
            Encoding::Multipart => Attachments::collect(serialize),
        };
        let files = Arc::new(files);
        let field = |name: &str, value: RawJson<'_>| Field {
            name: name.to_owned(),
            json: value.0.to_owned(),
            files: files.clone(),
        };
        match (json.and_then(check_nesting).as_deref().map(RawJson), name) {
            (Err(error), _) => self.fail(format!("the body cannot be serialized: {error}")),
            (Ok(value), Some(name)) => {
                self.edit(|parts| parts.body.set_field(encoding, field(name, value)))
            }
            (Ok(all), None) if all.is_null() => self.without_body(),
            (Ok(all), None) if all.is_object() => {
                let fields = all.members().map(|(name, value)| field(&name, value));
                self.set_content(Content::Fields(encoding, fields.collect()))
            }
            _ => self.fail("a form or multipart body must be a struct or a map".to_owned()),
        }
    }
}
