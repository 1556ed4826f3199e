#[cfg(feature = "websocket")]
mod socket;
mod tls;

use std::error::Error;
use std::fmt;
use std::future::poll_fn;
use std::sync::{Arc, OnceLock};

use futures_util::stream::{self, StreamExt, TryStreamExt};
use reqwest::header::HeaderValue;
use reqwest::redirect::Policy;

use self::tls::{TLS, ring_provider};
use super::shared::{check_segments, header_text};
use super::{Outgoing, Transport};
use crate::executor::BoxFuture;
use crate::executor::tokio::in_runtime;
use crate::http::{Download, Failure, FailureKind, Headers, Method, url};
use crate::value::{Bytes, Payload};

/// HTTP/1.1 and HTTP/2 over reqwest, with gzip, the proxies that the environment names, and TLS
/// by rustls with the system's certificates. It works on any executor.
#[derive(Clone, Default)]
pub struct ReqwestTransport {
    /// Built by the first request, since loading certificates is slow. The second is for
    /// WebSockets, which need HTTP/1.1.
    clients: Arc<[OnceLock<Result<reqwest::Client, Failure>>; 2]>,
}

impl ReqwestTransport {
    /// The default transport.
    pub fn new() -> Self {
        Self::default()
    }

    /// A transport with settings of your own, such as a proxy or certificates. Its redirect policy
    /// is replaced. If the process has no default rustls provider, this installs ring.
    ///
    /// For WebSockets to a server that speaks HTTP/2, make the builder `http1_only`. Put no
    /// credential in its `default_headers`, which reqwest sends to every origin, after a redirect too.
    pub fn from_builder(builder: reqwest::ClientBuilder) -> Result<Self, Failure> {
        // An error only says that a provider is installed already.
        let _ = ring_provider().install_default();
        let client = OnceLock::from(Ok(build(builder)?));
        Ok(Self {
            clients: Arc::new([client.clone(), client]),
        })
    }

    fn client(&self, for_socket: bool) -> Result<reqwest::Client, Failure> {
        let built = self.clients[usize::from(for_socket)].get_or_init(|| {
            let mut tls = TLS.clone()?;
            tls.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
            if for_socket {
                tls.alpn_protocols.remove(0);
            }
            let builder = reqwest::Client::builder().user_agent(USER_AGENT);
            build(builder.tls_backend_preconfigured(tls))
        });
        built.clone()
    }

    fn prepare(&self, request: &Outgoing) -> Result<reqwest::RequestBuilder, Failure> {
        let refuse = |why: &dyn fmt::Display| request.request.locate(why);
        check_segments(request)?;
        let target = reqwest::Url::parse(&request.url)
            .map_err(|error| refuse(&format_args!("its URL is wrong: {error}")))?;
        let method = reqwest::Method::from_bytes(request.method.as_str().as_bytes())
            .map_err(|error| refuse(&error))?;
        let mut builder = self.client(request.is_websocket())?.request(method, target);
        let headers = &request.headers;
        for (name, value) in headers.iter().filter(|(name, _)| *name != "content-length") {
            let mut value =
                HeaderValue::from_bytes(value.as_bytes()).map_err(|error| refuse(&error))?;
            // Keeps possible credentials out of the logs of the HTTP stack.
            value.set_sensitive(!matches!(name, "accept" | "content-type" | "user-agent"));
            builder = builder.header(name, value);
        }
        // A range counts the bytes of the compressed form, and a piece of that cannot be unpacked.
        if headers.get("range").is_some() && headers.get("accept-encoding").is_none() {
            builder = builder.header("accept-encoding", "identity");
        }
        // Some servers answer 411 to these methods without a length, even with no body.
        let expects_body = [Method::POST, Method::PUT, Method::PATCH].contains(&request.method);
        let body = request.body.as_ref();
        if let Some(length) = body.map_or(expects_body.then_some(0), Payload::length) {
            builder = builder.header("content-length", length);
        }
        Ok(match body {
            Some(body) if body.is_stream() => builder.body(streamed(body.clone())),
            Some(body) => builder.body(body.bytes().clone().into_shared()),
            None => builder,
        })
    }
}

const USER_AGENT: &str = concat!("normkit/", env!("CARGO_PKG_VERSION"));

fn build(builder: reqwest::ClientBuilder) -> Result<reqwest::Client, Failure> {
    builder
        .redirect(Policy::none())
        .build()
        .map_err(|error| Failure::request("the HTTP client cannot be built").with_source(error))
}

fn streamed(body: Payload) -> reqwest::Body {
    reqwest::Body::wrap_stream(body.into_chunks().map_ok(Bytes::into_shared))
}

impl Transport for ReqwestTransport {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        let transport = self.clone();
        let mut work = Box::pin(async move {
            let (builder, origin) = (transport.prepare(&request)?, url::origin(&request.url));
            #[cfg(feature = "websocket")]
            if request.is_websocket() {
                return socket::open(builder, origin, request.max_event_size).await;
            }
            let failed = |error| to_failure(error, &format!("no answer from {origin}"));
            let response = builder.send().await.map_err(failed)?;
            Ok(download(response, origin))
        });
        Box::pin(poll_fn(move |context| {
            in_runtime(|| work.as_mut().poll(context))
        }))
    }
}

fn download(response: reqwest::Response, origin: String) -> Download {
    let (status, headers) = (response.status().as_u16(), headers(&response));
    let mut chunks = response.bytes_stream().boxed();
    let body = stream::poll_fn(move |context| in_runtime(|| chunks.poll_next_unpin(context)))
        .map_ok(Bytes::from_shared)
        .map_err(move |error| to_failure(error, &format!("the answer from {origin} broke off")));
    Download::new(status, headers, body)
}

fn headers(response: &reqwest::Response) -> Headers {
    response
        .headers()
        .iter()
        .map(|(name, value)| (name, header_text(value.as_bytes())))
        .collect()
}

/// Names the root cause, and leaves out the URL, whose query may hold a credential.
fn to_failure(error: reqwest::Error, what: &str) -> Failure {
    let error = error.without_url();
    let kind = match &error {
        error if error.is_timeout() => FailureKind::Timeout,
        error if error.is_builder() => FailureKind::Request,
        _ => FailureKind::Transport,
    };
    let mut cause: &dyn Error = &error;
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    Failure::new(kind, format!("{what}: {cause}")).with_source(error)
}

crate::opaque_debug!(ReqwestTransport);
