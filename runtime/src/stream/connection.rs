//! Reads messages from a response, and reconnects when it ends.

use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::{FutureExt, StreamExt, stream};

use super::framing::{Format, Framer};
use super::{Event, StreamError, Writer};
use crate::executor::BoxFuture;
use crate::http::{Download, Failure, Options, Retry, StreamSource};
use crate::value::Bytes;

/// A connection that lasted this long was healthy, even if it carried nothing.
const HEALTHY_MILLIS: u64 = 10_000;
/// The least that a server's `retry` field can ask for.
const SHORTEST_PAUSE: Duration = Duration::from_millis(50);

pub(super) struct Connection {
    state: State,
    framer: Framer,
    /// The format of the first connection, which later ones must have too.
    format: Option<Format>,
    source: Option<Arc<StreamSource>>,
    /// Reconnections since the last healthy connection.
    retries: u32,
    opened_at: u64,
    pub(super) retry: Option<Retry>,
    pub(super) writer: Writer,
    pub(super) on_reconnect: Vec<Box<dyn Fn(bool) + Send + Sync>>,
}

enum State {
    Open(Download),
    /// The mutex is never locked; it makes the type `Sync`.
    Opening(Mutex<BoxFuture<'static, Result<Download, Failure>>>),
    /// Holds the error, if any, until the messages before it have been read.
    Ended(Option<StreamError>),
}

impl Connection {
    pub(super) fn new(download: Download) -> Self {
        let mut framer = Framer::default();
        if let Some(source) = &download.source {
            framer.last_id = source.last_id.clone();
        }
        let mut connection = Self {
            state: State::Ended(None),
            framer,
            format: None,
            source: download.source.clone(),
            retries: 0,
            opened_at: 0,
            retry: None,
            writer: Writer::new(),
            on_reconnect: Vec::new(),
        };
        connection.open(download);
        connection
    }

    pub(super) fn poll_message(
        &mut self,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Event<String>, StreamError>>> {
        loop {
            if let Some(message) = self.framer.ready.pop_front() {
                return Poll::Ready(Some(Ok(message)));
            }
            match &mut self.state {
                State::Ended(error) => return Poll::Ready(error.take().map(Err)),
                State::Open(download) => {
                    let chunk = ready!(download.poll_next_unpin(context));
                    self.read(chunk);
                }
                State::Opening(opening) => {
                    let opening = opening.get_mut().unwrap_or_else(PoisonError::into_inner);
                    let answer = ready!(opening.poll_unpin(context));
                    self.reopened(answer);
                }
            }
        }
    }

    pub(super) fn close(&mut self) {
        self.framer.ready.clear();
        self.end(None);
    }

    /// Starts to read `download`. Returns whether it is a stream in the expected format.
    fn open(&mut self, mut download: Download) -> bool {
        self.opened_at = self.now();
        if download.status() == 204 {
            self.end(None);
            return false;
        }
        let is_expected = |format: &Format| self.format.is_none_or(|first| first == *format);
        let Some(format) = Format::of(&download).filter(is_expected) else {
            let label = download.head.content_type().unwrap_or_default();
            let failure = Failure::transport(format!(
                "expected a stream of messages, but the content type is {label:?}"
            ));
            // Fails on the first read, like a broken connection, and so may be retried.
            self.state = State::Open(download.map_body(|_| stream::iter([Err(failure)]).boxed()));
            return false;
        };
        self.format = Some(format);
        let limit = self.source.as_ref().map(|source| source.max_event_size);
        self.framer
            .restart(format, limit.unwrap_or(Options::DEFAULT_MAX_EVENT_SIZE));
        self.writer.connect(download.writer.take());
        self.state = State::Open(download);
        true
    }

    fn read(&mut self, chunk: Option<Result<Bytes, Failure>>) {
        let outcome = chunk.map(|chunk| self.framer.push(&chunk?));
        if outcome.is_none() {
            self.framer.finish();
        }
        if !self.framer.ready.is_empty()
            || self.now().saturating_sub(self.opened_at) >= HEALTHY_MILLIS
        {
            self.retries = 0;
        }
        match outcome {
            Some(Ok(())) => {}
            Some(Err(failure)) => self.failed(failure),
            None => self.reconnect(None, None),
        }
    }

    fn reopened(&mut self, answer: Result<Download, Failure>) {
        let download = match answer {
            Ok(download) => download,
            Err(failure) => return self.failed(failure),
        };
        match download.status() {
            200..300 => {
                if self.open(download) {
                    let resumed = self.resume_id().is_some();
                    self.on_reconnect.iter().for_each(|notify| notify(resumed));
                }
            }
            status if Retry::is_transient_status(status) => {
                let retry_after = download.headers().get("retry-after");
                self.reconnect(Some(StreamError::Refused(status)), retry_after);
            }
            status => self.end(Some(StreamError::Refused(status))),
        }
    }

    fn failed(&mut self, failure: Failure) {
        if failure.is_transient() {
            self.reconnect(Some(StreamError::Failed(failure)), None);
        } else {
            self.end(Some(StreamError::Failed(failure)));
        }
    }

    /// Starts to reconnect, or where that is not allowed, ends with `otherwise`.
    fn reconnect(&mut self, otherwise: Option<StreamError>, retry_after: Option<&str>) {
        let Some(source) = self.source.clone().filter(|it| it.is_idempotent) else {
            return self.end(otherwise);
        };
        let mut retry = self.retry.unwrap_or(Retry::NEVER);
        if let Some(millis) = self.framer.retry {
            retry = retry.starting_at(Duration::from_millis(millis).max(SHORTEST_PAUSE));
        }
        let Some(pause) = retry.pause(self.retries, None, self.now()) else {
            return self.end(otherwise);
        };
        let asked = retry_after.and_then(|value| Retry::parse_retry_after(value, self.now()));
        let sleep = source.executor.sleep(pause.max(asked.unwrap_or_default()));
        let id = self.resume_id();
        self.retries = self.retries.saturating_add(1);
        self.writer.connect(None);
        let reopen = sleep.then(move |()| (source.reopen)(id.as_deref()));
        self.state = State::Opening(Mutex::new(reopen.boxed()));
    }

    fn end(&mut self, error: Option<StreamError>) {
        self.writer.connect(None);
        self.state = State::Ended(error);
    }

    /// The last event's id, if a header can carry it.
    fn resume_id(&self) -> Option<Arc<str>> {
        Some(self.framer.last_id.clone())
            .filter(|id| !id.is_empty() && !id.contains(char::is_control))
    }

    fn now(&self) -> u64 {
        self.source.as_ref().map_or(0, |it| it.executor.now())
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.writer.connect(None);
    }
}
