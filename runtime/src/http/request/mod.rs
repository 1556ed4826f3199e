mod arguments;
mod content;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::body::Body;
use super::template::{Grammar, Template};
use super::{Argument, Failure, Headers, Method, Options, Scheme, key, own_headers, target};
use crate::value::Payload;

/// The usual `Accept` header. It is not allocated, and keys leave it out.
pub(super) const JSON: &str = "application/json";

/// An HTTP request as a value: cheap to clone, and free of base URL and credentials.
///
/// Building never fails. A fault, such as a path parameter without a value, is reported when the
/// request is sent.
///
/// ```
/// use normkit::http::{Method, Request, Style};
///
/// let request = Request::new(Method::GET, "/shelves/{shelf}/books")
///     .path("shelf", "soups/cold")
///     .query_with("tag", &["a", "b"], Style::PIPE_DELIMITED);
/// assert_eq!(request.url()?, "/shelves/soups%2Fcold/books?tag=a%7Cb");
///
/// let request = Request::pattern(Method::GET, "/users/:id/todos").arg("id", &5).arg("done", &true);
/// assert_eq!(request.url()?, "/users/5/todos?done=true");
/// # Ok::<(), normkit::http::Failure>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Request(pub(super) Arc<Parts>);

#[derive(Clone)]
pub(crate) struct Parts {
    pub(super) method: Method,
    pub(super) template: Arc<Template>,
    pub(super) arguments: Vec<Argument>,
    /// OpenAPI 3.2's `querystring` parameter, encoded.
    pub(super) query_string: Option<String>,
    pub(super) body: Body,
    pub(super) accept: Option<Cow<'static, str>>,
    pub(crate) server: Option<Box<str>>,
    pub(crate) follow: Option<Box<str>>,
    pub(crate) security: &'static [&'static [Scheme]],
    pub(crate) options: Option<Arc<Options>>,
    pub(crate) is_idempotent: bool,
    pub(crate) is_websocket: bool,
    /// A browser must ask the server, whatever its HTTP cache has.
    pub(crate) bypasses_cache: bool,
    /// The first mistake made in building, which is reported when the request is sent.
    pub(super) fault: Option<Failure>,
}

impl Request {
    /// A request for an OpenAPI path template, such as `/pets/{id}`.
    pub fn new(method: Method, template: &str) -> Self {
        Self::with_template(method, Template::get(template, Grammar::OpenApi))
    }

    fn with_template(method: Method, template: Arc<Template>) -> Self {
        Self(Arc::new(Parts {
            method,
            template,
            arguments: Vec::new(),
            query_string: None,
            body: Body::default(),
            accept: None,
            server: None,
            follow: None,
            security: &[],
            options: None,
            is_idempotent: method.is_safe(),
            is_websocket: false,
            bypasses_cache: false,
            fault: None,
        }))
    }

    /// A request for a path pattern, such as `/todos/:id`. Give it values with [`Request::arg`].
    ///
    /// `:name` and `:"odd-name"` are one value, `*name` is a list of segments, `{...}` is dropped
    /// unless all its parameters are set, and a backslash escapes. Other arguments go after `?`,
    /// sorted by name and form-encoded, with lists joined by commas.
    pub fn pattern(method: Method, pattern: &str) -> Self {
        Self::with_template(method, Template::get(pattern, Grammar::Colon))
    }

    /// Sets the `Accept` header.
    pub fn accept(self, media_types: &str) -> Self {
        let accept = match media_types {
            JSON => JSON.into(),
            other => other.to_owned().into(),
        };
        self.edit(|parts| parts.accept = Some(accept))
    }

    /// Names the credentials that the operation takes: any one of the lists, each with all its
    /// schemes. The first list for which the client has every credential is used; failing that,
    /// the one for which it has most.
    pub fn security(self, alternatives: &'static [&'static [Scheme]]) -> Self {
        self.edit(|parts| {
            parts.security = alternatives;
            for argument in &mut parts.arguments {
                argument.update_sensitivity(alternatives);
            }
        })
    }

    /// Sends the request to a server of its own, with credentials. A relative `url` is resolved
    /// against the base URL. [`Options::replace_server`] overrides it. For a URL that came in a
    /// response, use [`Request::follow`].
    pub fn server(self, url: &str) -> Self {
        self.edit(|parts| parts.server = Some(url.into()))
    }

    /// Sends the request to `url`, a link given by the server, in place of its own path and query.
    ///
    /// A relative link is resolved against the request's own URL. To another origin, the request
    /// goes without credentials or custom headers.
    pub fn follow(self, url: &str) -> Self {
        self.edit(|parts| parts.follow = Some(url.into()))
    }

    /// Says whether the request has no side effects, so that it may be retried.
    pub(crate) fn idempotent(self, idempotent: bool) -> Self {
        if self.0.is_idempotent == idempotent {
            return self;
        }
        self.edit(|parts| parts.is_idempotent = idempotent)
    }

    pub(crate) fn bypassing_cache(self) -> Self {
        self.edit(|parts| parts.bypasses_cache = true)
    }

    /// Opens a WebSocket at the request's `http` or `https` URL, to be read as [`Events`](crate::Events).
    ///
    /// A browser sends no headers with it but `Sec-WebSocket-Protocol`, so there a credential goes
    /// in the query or a cookie.
    #[cfg(feature = "websocket")]
    pub fn websocket(self) -> Self {
        self.edit(|parts| parts.is_websocket = true)
    }

    /// Sets options for this request alone, over the client's and any set before.
    pub fn options(self, options: Options) -> Self {
        self.edit(|parts| {
            let earlier = Arc::unwrap_or_clone(parts.options.take().unwrap_or_default());
            parts.options = Some(Arc::new(earlier.merge(options)));
        })
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// The path template or pattern.
    pub fn template(&self) -> &str {
        &self.0.template.text
    }

    /// The method and the template, such as `GET /pets/{id}`: what all calls of an endpoint share.
    pub fn route(&self) -> String {
        [self.0.method.as_str(), " ", self.template()].concat()
    }

    /// The path and query, without the base URL; or the link being [followed](Request::follow).
    pub fn url(&self) -> Result<String, Failure> {
        match &self.0.follow {
            Some(link) => Ok(link.to_string()),
            None => self.own_url(),
        }
    }

    /// Everything that changes the answer: `METHOD url` with the query sorted, then any headers,
    /// cookies and body. The body and [sensitive](Argument::is_sensitive) values appear as digests.
    pub fn key(&self) -> String {
        key::write(&self.0, true)
    }

    /// [`Request::key`], as if the request had no body.
    pub(crate) fn key_without_body(&self) -> String {
        key::write(&self.0, false)
    }

    pub(crate) fn has_query_string(&self) -> bool {
        self.0.query_string.is_some()
    }

    pub(crate) fn parts(&self) -> &Parts {
        &self.0
    }

    /// The path and query, even if a link is being followed.
    pub(crate) fn own_url(&self) -> Result<String, Failure> {
        let mut url = String::new();
        target::write_url(&mut url, &self.0, &self.0.arguments)
            .map_err(|failure| self.locate(&failure))?;
        Ok(url)
    }

    pub(crate) fn own_headers(&self) -> Headers {
        own_headers::of(&self.0, &self.0.arguments)
    }

    pub(crate) fn encode_body(&self) -> Result<Option<Payload>, Failure> {
        self.0.body.encode().map_err(|fault| self.locate(&fault))
    }

    /// A failure to send this request, whose message names the route and `fault`.
    pub(crate) fn locate(&self, fault: &dyn fmt::Display) -> Failure {
        Failure::request(format!("cannot send {}: {fault}", self.route()))
    }

    fn edit(mut self, change: impl FnOnce(&mut Parts)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    pub(crate) fn fail(self, message: String) -> Self {
        self.edit(|parts| {
            parts.fault.get_or_insert(Failure::request(message));
        })
    }
}

crate::opaque_debug!(Request, |it| route = it.route(), arguments = it.0.arguments);
