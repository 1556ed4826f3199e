//! Cuts the chunks of a body into messages.

use std::collections::VecDeque;
use std::mem::take;
use std::sync::Arc;

use super::Event;
use crate::http::{Download, Failure, FailureKind, media_type};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Format {
    /// `text/event-stream`, as the HTML standard defines it.
    EventStream,
    /// One message a line.
    #[default]
    Lines,
    /// `application/json-seq` (RFC 7464): a record separator before each message.
    Sequence,
    /// One message a chunk.
    Socket,
}

impl Format {
    /// The format of a response; none for a web page, such as a proxy's or a login's.
    pub(super) fn of(download: &Download) -> Option<Self> {
        let content_type = download.head.content_type().unwrap_or_default();
        match &*media_type(content_type).to_ascii_lowercase() {
            _ if download.writer.is_some() => Some(Self::Socket),
            "text/html" => None,
            other if other.contains("event-stream") => Some(Self::EventStream),
            other if other.contains("json-seq") => Some(Self::Sequence),
            _ => Some(Self::Lines),
        }
    }
}

const RECORD_SEPARATOR: u8 = 0x1E;

#[derive(Default)]
pub(super) struct Framer {
    format: Format,
    limit: u64,
    /// The line that is not yet complete.
    line: Vec<u8>,
    /// Only the first line may start with a byte-order mark.
    is_past_first_line: bool,
    /// Whether the last chunk ended in CR, so that an LF now would belong to it.
    after_cr: bool,
    name: String,
    data: String,
    pending_id: Arc<str>,
    /// The id of the last complete event: where to resume.
    pub(super) last_id: Arc<str>,
    /// The pause before reconnecting that the server asked for, in milliseconds.
    pub(super) retry: Option<u64>,
    /// Complete messages, not yet decoded.
    pub(super) ready: VecDeque<Event<String>>,
}

impl Framer {
    /// Starts on a new connection. Only the last id and the server's `retry` carry over.
    pub(super) fn restart(&mut self, format: Format, limit: u64) {
        *self = Self {
            format,
            limit,
            pending_id: self.last_id.clone(),
            last_id: self.last_id.clone(),
            retry: self.retry,
            ..Self::default()
        };
    }

    pub(super) fn push(&mut self, mut chunk: &[u8]) -> Result<(), Failure> {
        while !chunk.is_empty() {
            if take(&mut self.after_cr) && chunk[0] == b'\n' {
                chunk = &chunk[1..];
            }
            let end = match self.format {
                Format::EventStream => memchr::memchr2(b'\r', b'\n', chunk),
                Format::Lines => memchr::memchr(b'\n', chunk),
                Format::Sequence => memchr::memchr2(RECORD_SEPARATOR, b'\n', chunk),
                Format::Socket => None,
            };
            let (piece, rest) = chunk.split_at(end.map_or(chunk.len(), |end| end + 1));
            let (size, limit) = (self.data.len() + self.line.len() + piece.len(), self.limit);
            if size as u64 > limit {
                let message =
                    format!("a message is larger than {limit} bytes; raise `max_event_size`");
                return Err(Failure::new(FailureKind::Limit, message));
            }
            self.line.extend_from_slice(piece);
            if self.is_line_complete(end.map(|end| chunk[end])) {
                self.after_cr = self.format == Format::EventStream && piece.ends_with(b"\r");
                self.end_line();
            }
            chunk = rest;
        }
        Ok(())
    }

    /// The body ended cleanly. A last line needs no line break, but an event needs its blank line.
    pub(super) fn finish(&mut self) {
        if self.format != Format::EventStream {
            self.end_line();
        }
    }

    fn is_line_complete(&self, terminator: Option<u8>) -> bool {
        match (self.format, terminator) {
            (Format::Socket, _) => true,
            // A record may span lines. One that fits on its first is passed on without waiting for the next.
            (Format::Sequence, Some(b'\n')) => {
                memchr::memchr(b'\n', &self.line) == Some(self.line.len() - 1)
                    && serde_json::from_slice::<serde::de::IgnoredAny>(&self.line).is_ok()
            }
            _ => terminator.is_some(),
        }
    }

    fn end_line(&mut self) {
        let bytes = take(&mut self.line);
        let text = String::from_utf8_lossy(&bytes);
        let mut line = &*text;
        if self.format != Format::Socket {
            if self.format == Format::Sequence {
                line = line.trim_end_matches(char::from(RECORD_SEPARATOR));
            }
            line = line.trim_end_matches(['\r', '\n']);
            if !self.is_past_first_line {
                line = line.strip_prefix('\u{FEFF}').unwrap_or(line);
            }
        }
        self.is_past_first_line = true;
        if self.format == Format::EventStream {
            self.field(line);
        } else if !line.trim().is_empty() {
            let (data, name, id) = (line.to_owned(), String::new(), Arc::default());
            self.ready.push_back(Event { data, name, id });
        }
    }

    fn field(&mut self, line: &str) {
        let (name, value) = line.split_once(':').unwrap_or((line, ""));
        let value = value.strip_prefix(' ').unwrap_or(value);
        match name {
            "" if line.is_empty() => self.dispatch(),
            "event" => self.name = value.to_owned(),
            "data" => self.data.extend([value, "\n"]),
            "id" if !value.contains('\0') => self.pending_id = value.into(),
            "retry" if value.bytes().all(|byte| byte.is_ascii_digit()) => {
                self.retry = value.parse().ok().or(self.retry)
            }
            _ => {}
        }
    }

    fn dispatch(&mut self) {
        self.last_id.clone_from(&self.pending_id);
        let (name, mut data) = (take(&mut self.name), take(&mut self.data));
        if data.pop().is_some() {
            let id = self.last_id.clone();
            self.ready.push_back(Event { data, name, id });
        }
    }
}
