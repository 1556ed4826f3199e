use std::any::TypeId;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use futures_util::{Stream, StreamExt};
use serde::de::DeserializeOwned;
use serde::de::value::StrDeserializer;

use super::connection::Connection;
use super::{StreamError, Writer};
use crate::http::{Download, Retry};
use crate::json::{self, DecodeError, ObjectWriter, Scanner};
use crate::value::Text;

/// A response read as a stream of messages of type `T`: server-sent events or JSON Lines, as its
/// content type says, or the messages of a WebSocket.
///
/// Each message is JSON; with `T` = [`Text`] it is taken as it is. The stream ends with the
/// connection, unless told to [reconnect](Events::reconnect). Dropping it closes the connection.
#[must_use = "a stream reads nothing unless it is polled"]
pub struct Events<T> {
    connection: Connection,
    by_name: bool,
    nesting: usize,
    last_message: Option<String>,
    item: PhantomData<fn() -> T>,
}

/// One message of a stream.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Event<T> {
    /// The message.
    pub data: T,
    pub(super) name: String,
    pub(super) id: Arc<str>,
}

impl<T> Event<T> {
    /// The name of a server-sent event; `message` if it has none.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The last id that the server sent, with this event or before it.
    pub fn id(&self) -> Option<&str> {
        Some(&*self.id).filter(|id| !id.is_empty())
    }
}

impl<T> Events<T> {
    /// Reads the body of `download`.
    pub fn new(download: Download) -> Self {
        Self {
            connection: Connection::new(download),
            by_name: false,
            nesting: json::DEFAULT_NESTING,
            last_message: None,
            item: PhantomData,
        }
    }

    pub(crate) fn nested_to(mut self, levels: usize) -> Self {
        self.nesting = levels;
        self
    }

    /// Connects again when the connection ends or breaks, with `Last-Event-ID` if there is one.
    ///
    /// `retry` counts failures in a row, and a server's `retry` field sets its first pause. The
    /// status 204 ends the stream. A request with side effects is never sent again.
    pub fn reconnect(mut self, retry: Retry) -> Self {
        self.connection.retry = Some(retry);
        self
    }

    pub(crate) fn reconnect_unless_set(mut self, retry: Retry) -> Self {
        self.connection.retry.get_or_insert(retry);
        self
    }

    /// Calls `notify` on each new connection after the first, before its messages, with whether
    /// the server was told the last event's id.
    pub fn on_reconnect(mut self, notify: impl Fn(bool) + Send + Sync + 'static) -> Self {
        self.connection.on_reconnect.push(Box::new(notify));
        self
    }

    /// Ends the stream at the message that is exactly `text`, such as `[DONE]`.
    pub fn ending_at(mut self, text: impl Into<String>) -> Self {
        self.last_message = Some(text.into());
        self
    }

    /// Reads each event as the variant of the enum `U` that the event's name names.
    pub fn by_name<U>(self) -> Events<U> {
        Events {
            connection: self.connection,
            by_name: true,
            nesting: self.nesting,
            last_message: self.last_message,
            item: PhantomData,
        }
    }

    /// A handle that sends messages, if this is a WebSocket.
    pub fn writer(&self) -> Writer {
        self.connection.writer.clone()
    }
}

impl<T: DeserializeOwned + 'static> Events<T> {
    /// The next event, or `None` at the end of the stream.
    pub async fn event(&mut self) -> Result<Option<Event<T>>, StreamError> {
        self.next().await.transpose()
    }

    fn decode(&self, name: &str, data: &str) -> Result<T, DecodeError> {
        let from_text = |text| T::deserialize(StrDeserializer::<DecodeError>::new(text));
        if self.by_name {
            let content = match Scanner::foreign(data, usize::MAX).check() {
                Ok(()) => data.to_owned(),
                Err(_) => json::to_text(data)?,
            };
            let variant = ObjectWriter::of([(name, content)]);
            // A unit variant, `#[serde(other)]` included, is read from the name alone.
            return json::decode_foreign(&variant, self.nesting.saturating_add(1))
                .or_else(|error| from_text(name).map_err(|_| error));
        }
        if TypeId::of::<T>() == TypeId::of::<Text>() {
            return from_text(data);
        }
        // A broken array or object must not pass for a string, where `T` would take either.
        let may_be_text = !data.trim_start().starts_with(['[', '{'])
            || TypeId::of::<T>() == TypeId::of::<String>();
        match json::decode_foreign(data, self.nesting) {
            Err(error) if may_be_text => from_text(data).map_err(|_| error),
            decoded => decoded,
        }
    }
}

impl<T: DeserializeOwned + 'static> Stream for Events<T> {
    type Item = Result<Event<T>, StreamError>;

    fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let events = self.get_mut();
        let Some(message) = ready!(events.connection.poll_message(context)?) else {
            return Poll::Ready(None);
        };
        let (text, mut name, id) = (message.data, message.name, message.id);
        if events.last_message.as_ref() == Some(&text) {
            events.connection.close();
            return Poll::Ready(None);
        }
        if name.is_empty() {
            name.push_str("message");
        }
        Poll::Ready(Some(match events.decode(&name, &text) {
            Ok(data) => Ok(Event { data, name, id }),
            Err(error) => Err(StreamError::Undecodable { text, error }),
        }))
    }
}

crate::opaque_debug!(Events<T>);
