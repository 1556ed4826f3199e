//! What carries one request to a server and its response back.

#[cfg(all(feature = "browser", target_arch = "wasm32"))]
mod browser;
#[cfg(all(feature = "reqwest", not(target_arch = "wasm32")))]
mod native;
#[cfg(any(
    all(feature = "reqwest", not(target_arch = "wasm32")),
    all(feature = "browser", target_arch = "wasm32")
))]
mod shared;

use std::sync::Arc;

#[cfg(all(feature = "browser", target_arch = "wasm32"))]
pub use browser::BrowserTransport;
#[cfg(all(feature = "reqwest", not(target_arch = "wasm32")))]
pub use native::ReqwestTransport;
/// The version of reqwest that [`ReqwestTransport::from_builder`] takes.
#[cfg(all(feature = "reqwest", not(target_arch = "wasm32")))]
pub use reqwest;

use crate::executor::BoxFuture;
use crate::http::{Download, Failure, Headers, Method, Request, url};
use crate::value::Payload;

/// Carries one request and its response. Implement it for another HTTP stack, or for a mock.
///
/// Redirects, retries, timeouts and limits are the client's work: a transport sends what it is
/// given, once, and decompresses the answer.
///
/// ```
/// use normkit::executor::BoxFuture;
/// use normkit::http::{Download, Failure, Response};
/// use normkit::transport::{Outgoing, Transport};
///
/// struct Echo;
///
/// impl Transport for Echo {
///     fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
///         Box::pin(async move { Ok(Response::new(200, request.url()).into()) })
///     }
/// }
/// ```
pub trait Transport: Send + Sync + 'static {
    /// Sends `request`, and is ready when the headers of the response have arrived, whatever its
    /// status. Dropping the future cancels the request.
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>>;
}

impl<T: Transport + ?Sized> Transport for Arc<T> {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        (**self).send(request)
    }
}

/// A request as it goes on the wire, credentials included.
#[derive(Clone)]
pub struct Outgoing {
    pub(crate) request: Request,
    pub(crate) method: Method,
    pub(crate) url: String,
    pub(crate) headers: Headers,
    pub(crate) body: Option<Payload>,
    pub(crate) max_event_size: u64,
    /// Whether a header other than `Authorization` holds a credential.
    pub(crate) has_key_header: bool,
}

impl Outgoing {
    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The whole URL, encoded. Its query may hold a credential.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The headers, with `Content-Type` but not `Content-Length` or `Host`.
    pub fn headers(&self) -> &Headers {
        &self.headers
    }

    /// The headers, for a transport that wraps another to sign or trace requests.
    pub fn headers_mut(&mut self) -> &mut Headers {
        &mut self.headers
    }

    /// The body.
    pub fn body(&self) -> Option<&Payload> {
        self.body.as_ref()
    }

    /// Whether it asks for a WebSocket. The answer to that has the status 200, one chunk for each
    /// message, and a [writer](Download::with_writer).
    pub fn is_websocket(&self) -> bool {
        self.request.parts().is_websocket
    }

    /// The size of the largest WebSocket message that should be read.
    pub fn max_event_size(&self) -> u64 {
        self.max_event_size
    }

    /// The request that this was made from, with its route and arguments.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// Whether it can be sent a second time, which a streamed body cannot.
    pub(crate) fn is_repeatable(&self) -> bool {
        !self.body.as_ref().is_some_and(Payload::is_stream)
    }
}

crate::opaque_debug!(Outgoing, |it| request = it.request, headers = it.headers);

/// The transport of this target, if its feature is on.
pub(crate) fn built_in() -> Option<Arc<dyn Transport>> {
    std::cfg_select! {
        all(feature = "reqwest", not(target_arch = "wasm32")) => { Some(Arc::new(ReqwestTransport::new())) }
        all(feature = "browser", target_arch = "wasm32") => { Some(Arc::new(BrowserTransport::new())) }
        _ => { None }
    }
}

/// The origin that a request for `url` goes to. In a browser, that of a bare path is the page's.
pub(crate) fn origin(url: &str) -> String {
    #[cfg(all(feature = "browser", target_arch = "wasm32"))]
    if url::is_local(url) {
        return browser::page_origin();
    }
    url::origin(url)
}
