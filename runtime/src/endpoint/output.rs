//! Reads a response's body as a type, without the store.

use std::any::Any;
use std::borrow::Cow;

use serde::de::DeserializeOwned;

use super::statuses::{Content, Form};
use super::{CallConfig, Error, Progress};
use crate::http::{ContentKind, Download, Headers, Request, Response};
use crate::json::{self, DecodeError, ObjectWriter};
use crate::schema::Model;

/// What [`Client::send`](crate::Client::send) can give: any [`Model`], or a streamed [`Download`].
pub trait Output: Sized + Send + 'static {
    #[doc(hidden)]
    const IS_STREAMED: bool;

    #[doc(hidden)]
    fn read(incoming: Incoming<'_>) -> Result<Self, DecodeError>;
}

/// A successful response, with what is needed to decode it.
#[doc(hidden)]
pub struct Incoming<'a> {
    pub(crate) response: &'a Response,
    pub(crate) download: Option<Download>,
    pub(crate) form: Form,
    pub(crate) nesting: usize,
}

impl<T: Model> Output for T {
    const IS_STREAMED: bool = false;

    fn read(incoming: Incoming<'_>) -> Result<Self, DecodeError> {
        let value: T = decode(incoming.response, incoming.form, incoming.nesting)?;
        value.validate().map_err(DecodeError::new)?;
        Ok(value)
    }
}

impl Output for Download {
    const IS_STREAMED: bool = true;

    fn read(incoming: Incoming<'_>) -> Result<Self, DecodeError> {
        let buffered = || incoming.response.clone().into();
        Ok(incoming.download.unwrap_or_else(buffered))
    }
}

#[cfg(feature = "streams")]
impl<T: Send + 'static> Output for crate::stream::Events<T> {
    const IS_STREAMED: bool = true;

    fn read(incoming: Incoming<'_>) -> Result<Self, DecodeError> {
        let nesting = incoming.nesting;
        Download::read(incoming).map(|download| Self::new(download).nested_to(nesting))
    }
}

impl CallConfig {
    /// How to read a response, or the error that it stands for.
    pub(crate) fn form_of(&self, response: &Response) -> Result<Form, Error> {
        let Some(form) = self.outputs.output_form(response.status(), self.content) else {
            return Err(Error::Status(response.clone().nested_to(self.nesting)));
        };
        if self.needs_json_label
            && (form.content, form.variant) == (Content::Json, None)
            && response.kind() != ContentKind::Json
            && !response.body().is_empty()
        {
            let label = response.content_type().unwrap_or_default();
            let message = format!("expected JSON, but the content type is {label:?}");
            return Err(Error::undecodable(DecodeError::new(message), response));
        }
        Ok(form)
    }

    pub(crate) fn decode<T: Model>(&self, response: &Response) -> Result<T, Error> {
        let output = decode(response, self.form_of(response)?, self.nesting);
        output.map_err(|error| Error::undecodable(error, response))
    }

    /// The JSON of a successful page. Its syntax is checked, since pages are joined as text.
    pub(crate) fn page_text(&self, response: &Response) -> Result<String, Error> {
        let undecodable = |error| Error::undecodable(error, response);
        let mut form = self.form_of(response)?;
        form.variant = None;
        let text = response_text(response, form).map_err(undecodable)?;
        json::Scanner::foreign(&text, usize::MAX)
            .check()
            .map_err(|error| undecodable(error.locate(&text)))?;
        Ok(text.into_owned())
    }

    /// Adds a page to `progress`, and returns whether its items are new.
    pub(crate) fn advance(
        &self,
        progress: &mut Progress,
        request: &Request,
        response: &Response,
    ) -> Result<bool, Error> {
        let Some(paging) = &self.paging else {
            progress.pages += 1;
            return Ok(true);
        };
        Ok(progress.advance(paging, request, response, &self.page_text(response)?))
    }
}

pub(super) fn decode<T: DeserializeOwned + 'static>(
    response: &Response,
    form: Form,
    nesting: usize,
) -> Result<T, DecodeError> {
    // Bytes are passed as they are, rather than through their JSON form.
    if let Some(value) = raw_body(response, form).and_then(|value| value.downcast().ok()) {
        return Ok(*value);
    }
    json::decode_foreign(&response_text(response, form)?, nesting)
}

fn raw_body(response: &Response, form: Form) -> Option<Box<dyn Any>> {
    match (form.content, form.variant) {
        (Content::Bytes, None) => Some(Box::new(response.body().clone())),
        (Content::Payload, None) => Some(Box::new(response.payload())),
        _ => None,
    }
}

/// The body as the JSON that its type reads. Its syntax is not checked yet.
pub(crate) fn response_text(response: &Response, form: Form) -> Result<Cow<'_, str>, DecodeError> {
    let text = match form.content {
        Content::Empty => "null".into(),
        Content::Json => json_text(response)?,
        Content::Text => json::to_text(&response.text())?.into(),
        Content::Bytes => json::to_text(response.body())?.into(),
        Content::Payload => json::to_text(&response.payload())?.into(),
    };
    let Some(variant) = form.variant else {
        return Ok(text);
    };
    // Checked alone first, so that no body can close the wrapper and pick another variant.
    json::Scanner::foreign(&text, usize::MAX).check()?;
    Ok(ObjectWriter::of([(variant, text)]).into())
}

/// Servers often label JSON wrongly, so the content type matters only if the body is no JSON.
fn json_text(response: &Response) -> Result<Cow<'_, str>, DecodeError> {
    let body = response.body();
    if response.status() == 204 || body.trim_ascii().is_empty() {
        return Ok("null".into());
    }
    // A zero among the first two bytes means UTF-16.
    let text = match str::from_utf8(body) {
        Ok(text) if !text.as_bytes().iter().take(2).any(|byte| *byte == 0) => {
            Cow::Borrowed(text.trim_start_matches('\u{feff}'))
        }
        _ => Cow::Owned(response.text()),
    };
    if let Some(label) = response.content_type()
        && !label.contains("json")
        && json::Scanner::foreign(&text, usize::MAX).skip().is_err()
    {
        let message = format!("expected JSON, but the body is {label:?}");
        return Err(DecodeError::new(message));
    }
    Ok(text)
}

/// An output with the status and headers that it came with.
#[derive(Clone, Debug)]
pub struct Exchange<T> {
    pub(crate) output: T,
    pub(crate) response: Response,
}

impl<T> Exchange<T> {
    /// The status code.
    pub fn status(&self) -> u16 {
        self.response.status()
    }

    /// The response's headers.
    pub fn headers(&self) -> &Headers {
        self.response.headers()
    }

    /// The response as it came. Its body is empty if the output streams it.
    pub fn response(&self) -> &Response {
        &self.response
    }

    /// The decoded body.
    pub fn output(&self) -> &T {
        &self.output
    }

    /// The decoded body.
    pub fn into_output(self) -> T {
        self.output
    }
}
