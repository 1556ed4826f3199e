use std::fmt;

use super::{ContentKind, Headers, WebLink, link, url};
use crate::json::DEFAULT_NESTING;
use crate::value::{Bytes, Payload, Text};

/// A response whose body has been read whole.
#[derive(Clone, PartialEq, Eq)]
pub struct Response {
    status: u16,
    pub(super) headers: Headers,
    pub(crate) url: Box<str>,
    body: Bytes,
    /// Boxed, since an `Error` holds a response and Clippy warns users of an error of 128 bytes.
    pub(crate) context: Box<ErrorContext>,
}

/// What an error made from a response needs to know about the request.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct ErrorContext {
    /// What to show in place of a URL whose path holds a credential.
    pub(crate) redacted_url: Option<String>,
    /// A security scheme that the operation asks for, and for which there was no credential.
    pub(crate) missing_scheme: Option<&'static str>,
    /// The credentials that were sent, which a message must not quote from the body.
    pub(crate) secrets: Vec<String>,
    /// The client's limit on nesting, unless it is the default, for decoding the error's body.
    pub(crate) nesting: Option<usize>,
}

impl Response {
    /// A response with no headers.
    pub fn new(status: u16, body: impl Into<Bytes>) -> Self {
        Self {
            status,
            headers: Headers::new(),
            url: Box::default(),
            body: body.into(),
            context: Box::default(),
        }
    }

    /// Sets a header.
    #[must_use]
    pub fn with_header(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.insert(name, value);
        self
    }

    /// Replaces the status.
    #[must_use]
    pub fn with_status(mut self, status: u16) -> Self {
        self.status = status;
        self
    }

    /// Replaces the body.
    #[must_use]
    pub fn with_body(mut self, body: impl Into<Bytes>) -> Self {
        self.body = body.into();
        self
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.status
    }

    /// Whether the status is in 200 to 299.
    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// The headers.
    pub fn headers(&self) -> &Headers {
        &self.headers
    }

    /// The URL that answered, after redirects and without credentials.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// Names the server in a message: the URL without anything that may be a credential.
    pub(crate) fn answerer(&self) -> &str {
        let path = self.url.split('?').next().filter(|path| !path.is_empty());
        let redacted = self.context.redacted_url.as_deref();
        redacted.or(path).unwrap_or("the server")
    }

    /// The security scheme whose missing credential may be why the server refused.
    pub(crate) fn lacking_credential(&self) -> Option<&str> {
        let is_refused = matches!(self.status, 401 | 403);
        self.context.missing_scheme.filter(|_| is_refused)
    }

    /// Whether `text` repeats a part of a credential that the refused request had.
    pub(crate) fn is_credential_in(&self, text: &str) -> bool {
        let secrets = self.context.secrets.iter();
        let mut parts = secrets.flat_map(|secret| secret.split([' ', ':', ';', '=', ',']));
        parts.any(|part| !part.is_empty() && text.contains(part))
    }

    pub(crate) fn nested_to(mut self, levels: usize) -> Self {
        self.context.nesting = (levels != DEFAULT_NESTING).then_some(levels);
        self
    }

    pub(crate) fn nesting(&self) -> usize {
        self.context.nesting.unwrap_or(DEFAULT_NESTING)
    }

    pub(crate) fn forbids_storing(&self) -> bool {
        let mut directives = self
            .headers
            .get_all("cache-control")
            .flat_map(|it| it.split(','));
        directives.any(|directive| directive.trim().eq_ignore_ascii_case("no-store"))
    }

    /// This response with the headers of a 304 that confirms it (RFC 9111, 3.2).
    pub(crate) fn renewed_by(mut self, not_modified: &Self) -> Self {
        let mut headers = not_modified.headers.clone();
        headers.retain(|name| !name.starts_with("content-"));
        self.headers.overlay(&headers);
        self
    }

    /// The `Content-Type` header.
    pub fn content_type(&self) -> Option<&str> {
        self.headers.get("content-type")
    }

    /// How the content type says to read the body.
    pub(crate) fn kind(&self) -> ContentKind {
        ContentKind::of(self.content_type())
    }

    /// The body, decompressed.
    pub fn body(&self) -> &Bytes {
        &self.body
    }

    /// The body as text, decoded as UTF-8, UTF-16 or Latin-1 by its charset.
    pub fn text(&self) -> String {
        Text::decode(&self.body, self.content_type())
    }

    /// The body with its content type.
    pub fn payload(&self) -> Payload {
        let payload = Payload::new(self.body.clone());
        self.content_type()
            .into_iter()
            .fold(payload, Payload::with_content_type)
    }

    /// The links of every `Link` header.
    pub fn links(&self) -> Vec<WebLink> {
        self.headers
            .get_all("link")
            .flat_map(|value| link::parse(value, &self.url))
            .collect()
    }

    /// The target of this resource's first link with `relation`, such as `next`.
    pub fn link(&self, relation: &str) -> Option<String> {
        // With an `anchor`, a link may belong to another resource, or to a fragment of this one.
        let is_this =
            |anchor: &str| !anchor.contains('#') && url::resolve(self.url(), anchor) == self.url();
        let is_wanted = |link: &WebLink| {
            link.has_relation(relation) && link.parameter("anchor").is_none_or(is_this)
        };
        Some(self.links().into_iter().find(is_wanted)?.url().to_owned())
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Response")
            .field("status", &self.status)
            .field("headers", &self.headers)
            .field("body", &format_args!("{} bytes", self.body.len()))
            .finish()
    }
}
