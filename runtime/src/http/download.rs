use std::fmt;
use std::pin::Pin;
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, ready};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};

use super::response::Head;
use super::{Failure, FailureKind, Headers, Options, Response};
use crate::value::Bytes;

type Body = BoxStream<'static, Result<Bytes, Failure>>;

/// A response whose body is still arriving: a `Stream` of chunks. Dropping it ends the transfer.
pub struct Download {
    head: Head,
    /// `None` once it has ended or failed. The mutex is never locked; it makes the type `Sync`.
    body: Mutex<Option<Body>>,
    limit: u64,
}

impl Download {
    /// A response with a streamed body, as a transport gives it.
    pub fn new(
        status: u16,
        headers: Headers,
        body: impl Stream<Item = Result<Bytes, Failure>> + Send + 'static,
    ) -> Self {
        Self {
            head: Head {
                status,
                headers,
                url: String::new(),
            },
            body: Mutex::new(Some(body.boxed())),
            limit: Options::DEFAULT_MAX_RESPONSE_SIZE,
        }
    }

    /// The status code.
    pub fn status(&self) -> u16 {
        self.head.status
    }

    /// The headers.
    pub fn headers(&self) -> &Headers {
        &self.head.headers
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
        while let Some(chunk) = self.chunk().await? {
            if (first.len() + whole.len() + chunk.len()) as u64 > self.limit {
                let message = format!(
                    "the response is larger than {} bytes; raise `max_response_size`, or stream it",
                    self.limit
                );
                return Err(Failure::new(FailureKind::Limit, message));
            }
            if first.is_empty() && whole.is_empty() {
                first = chunk;
            } else {
                whole.extend_from_slice(&std::mem::take(&mut first));
                whole.extend_from_slice(&chunk);
            }
        }
        Ok(Response {
            head: self.head,
            body: if whole.is_empty() {
                first
            } else {
                whole.into()
            },
        })
    }

    pub(crate) fn received(mut self, url: String, limit: u64) -> Self {
        self.head.url = url;
        self.limit = limit;
        self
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
    fn from(Response { head, body }: Response) -> Self {
        let chunks = stream::iter((!body.is_empty()).then_some(Ok(body)));
        Self::new(head.status, head.headers, chunks)
            .received(head.url, Options::DEFAULT_MAX_RESPONSE_SIZE)
    }
}

impl fmt::Debug for Download {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Download")
            .field("status", &self.head.status)
            .field("headers", &self.head.headers)
            .finish_non_exhaustive()
    }
}
