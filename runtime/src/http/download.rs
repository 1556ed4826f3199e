use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, ready};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};

use super::{Failure, FailureKind, Headers, Options, Response};
use crate::executor::{BoxFuture, Executor};
use crate::value::Bytes;

type Body = BoxStream<'static, Result<Bytes, Failure>>;

/// A response whose body is still arriving: a `Stream` (of the `futures` crates) of chunks.
/// Dropping it ends the transfer.
pub struct Download {
    /// The status and headers, with an empty body.
    pub(crate) head: Response,
    /// `None` once it has ended or failed. The mutex is never locked; it makes the type `Sync`.
    body: Mutex<Option<Body>>,
    pub(crate) max_size: u64,
    pub(crate) writer: Option<WriteMessage>,
    pub(crate) source: Option<Arc<StreamSource>>,
}

pub(crate) type WriteMessage = Arc<dyn Fn(String) + Send + Sync>;

type Reopen = dyn Fn(Option<&str>) -> BoxFuture<'static, Result<Download, Failure>> + Send + Sync;

/// What a stream of events needs from the sender in order to reconnect.
#[cfg_attr(not(feature = "streams"), expect(dead_code))]
pub(crate) struct StreamSource {
    /// Sends the request again, with this `Last-Event-ID` or with none.
    pub(crate) reopen: Box<Reopen>,
    /// The `Last-Event-ID` that the request had.
    pub(crate) last_id: Arc<str>,
    pub(crate) is_idempotent: bool,
    pub(crate) executor: Arc<dyn Executor>,
    pub(crate) max_event_size: u64,
}

impl Download {
    /// A response with a streamed body, as a transport gives it.
    pub fn new(
        status: u16,
        headers: Headers,
        body: impl Stream<Item = Result<Bytes, Failure>> + Send + 'static,
    ) -> Self {
        let mut head = Response::new(status, Bytes::default());
        head.headers = headers;
        Self {
            head,
            body: Mutex::new(Some(body.boxed())),
            max_size: Options::DEFAULT_MAX_RESPONSE_SIZE,
            writer: None,
            source: None,
        }
    }

    /// Makes this the answer to a request for a WebSocket; `write` sends one text message.
    #[must_use]
    pub fn with_writer(mut self, write: impl Fn(String) + Send + Sync + 'static) -> Self {
        self.writer = Some(Arc::new(write));
        self
    }

    pub(crate) fn head(&self) -> Response {
        self.head.clone()
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.head.status()
    }

    /// The headers.
    pub fn headers(&self) -> &Headers {
        &self.head.headers
    }

    /// The URL that answered, after redirects and without credentials.
    pub fn url(&self) -> &str {
        &self.head.url
    }

    /// The next piece of the body, or `None` at its end.
    pub async fn chunk(&mut self) -> Result<Option<Bytes>, Failure> {
        self.next().await.transpose()
    }

    /// Reads the rest of the body into memory, up to [`Options::max_response_size`].
    pub async fn into_response(mut self) -> Result<Response, Failure> {
        // A body of one chunk is not copied.
        let mut first = Bytes::default();
        let mut whole = Vec::new();
        let declared = self.headers().get("content-length");
        let declared: u64 = declared.and_then(|it| it.parse().ok()).unwrap_or(0);
        let limit = self.max_size;
        while let Some(chunk) = self.chunk().await? {
            let size = first.len() + whole.len() + chunk.len();
            // The declared length counts only once there is a body, which a `HEAD` or a 304 lacks.
            if size > 0 && declared.max(size as u64) > limit {
                let message = format!(
                    "the response is larger than {limit} bytes; raise `max_response_size`, or stream it"
                );
                return Err(Failure::new(FailureKind::Limit, message));
            }
            if first.is_empty() && whole.is_empty() {
                first = chunk;
                continue;
            }
            if size > whole.capacity() {
                // Doubles, but never past the limit.
                let most = limit.try_into().unwrap_or(usize::MAX);
                whole.reserve_exact(size.saturating_mul(2).min(most) - whole.len());
            }
            whole.extend_from_slice(&std::mem::take(&mut first));
            whole.extend_from_slice(&chunk);
        }
        if whole.is_empty() {
            return Ok(self.head.with_body(first));
        }
        Ok(self.head.with_body(whole))
    }

    /// Whether the body is a series of messages, between which any pause is normal.
    pub(crate) fn may_idle(&self) -> bool {
        let label = self
            .head
            .content_type()
            .unwrap_or_default()
            .to_ascii_lowercase();
        self.writer.is_some() || label.contains("event-stream") || label.contains("json")
    }

    pub(crate) fn map_body(mut self, wrap: impl FnOnce(Body) -> Body) -> Self {
        let body = self.body();
        *body = body.take().map(wrap);
        self
    }

    fn body(&mut self) -> &mut Option<Body> {
        self.body.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stream for Download {
    type Item = Result<Bytes, Failure>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let slot = self.get_mut().body();
        let Some(body) = slot else {
            return Poll::Ready(None);
        };
        let item = ready!(body.poll_next_unpin(context));
        if !matches!(item, Some(Ok(_))) {
            *slot = None;
        }
        Poll::Ready(item)
    }
}

impl From<Response> for Download {
    fn from(response: Response) -> Self {
        let body = response.body().clone();
        let chunks = stream::iter((!body.is_empty()).then_some(Ok(body)));
        Self::new(response.status(), response.headers, chunks)
    }
}

crate::opaque_debug!(
    Download,
    |it| status = it.head.status(),
    headers = it.head.headers
);
