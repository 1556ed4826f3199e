use std::error::Error;
use std::sync::{Arc, Mutex};
use std::{fmt, io};

use futures_util::stream::{self, BoxStream, Stream, StreamExt};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Bytes, Text, unique_id};
use crate::json::{self, DecodeError};

type Chunks = BoxStream<'static, io::Result<Bytes>>;

/// A body of any content type: bytes in memory or, for large uploads, a stream.
///
/// In JSON it is `{"type": content type or null, "data": base64}`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Payload {
    content_type: Option<String>,
    bytes: Bytes,
    stream: Option<Arc<Source>>,
}

/// A stream that the clones of a payload share; whichever is sent first takes it.
struct Source {
    id: u128,
    length: Option<u64>,
    chunks: Mutex<Option<Chunks>>,
}

impl Payload {
    /// A body held in memory.
    pub fn new(bytes: impl Into<Bytes>) -> Self {
        Self {
            bytes: bytes.into(),
            ..Self::default()
        }
    }

    /// A body that is read while it is sent. It can be sent once, so it is never retried.
    ///
    /// Give the `length` in bytes where it is known: some servers refuse chunked uploads.
    pub fn stream<S, B, E>(chunks: S, length: Option<u64>) -> Self
    where
        S: Stream<Item = Result<B, E>> + Send + 'static,
        B: Into<Bytes>,
        E: Into<Box<dyn Error + Send + Sync>>,
    {
        let chunks = chunks.map(|chunk| chunk.map(Into::into).map_err(io::Error::other));
        let source = Source {
            id: unique_id(),
            length,
            chunks: Mutex::new(Some(chunks.boxed())),
        };
        Self {
            stream: Some(Arc::new(source)),
            ..Self::default()
        }
    }

    /// Sets the content type.
    #[must_use]
    pub fn with_content_type(mut self, content_type: impl Into<String>) -> Self {
        self.content_type = Some(content_type.into());
        self
    }

    /// The content type, if one was given.
    pub fn content_type(&self) -> Option<&str> {
        self.content_type.as_deref()
    }

    /// The bytes in memory; none for a stream.
    pub fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    /// The bytes as text, decoded by the content type's charset.
    pub fn text(&self) -> String {
        Text::decode(&self.bytes, self.content_type())
    }

    /// The bytes parsed as JSON.
    pub fn json<T: DeserializeOwned>(&self) -> Result<T, DecodeError> {
        json::decode_foreign(&self.text(), json::DEFAULT_NESTING)
    }

    /// Whether the body is a stream.
    pub fn is_stream(&self) -> bool {
        self.stream.is_some()
    }

    /// The length in bytes, if it is known.
    pub fn length(&self) -> Option<u64> {
        self.stream
            .as_ref()
            .map_or(Some(self.bytes.len() as u64), |source| source.length)
    }

    /// The body in chunks. Yields an error if it is a stream that a clone has taken.
    pub fn into_chunks(self) -> BoxStream<'static, io::Result<Bytes>> {
        let Some(source) = self.stream else {
            return stream::iter([Ok(self.bytes)]).boxed();
        };
        let chunks = crate::store::lock(&source.chunks).take();
        chunks.unwrap_or_else(|| {
            stream::iter([Err(io::Error::other("the stream was already sent"))]).boxed()
        })
    }

    /// Whether the body is a stream that has been taken.
    pub(crate) fn is_spent(&self) -> bool {
        let spent = |source: &Source| source.chunks.lock().map_or(true, |chunks| chunks.is_none());
        self.stream.as_deref().is_some_and(spent)
    }

    /// The unique id of a streamed body.
    pub(crate) fn stream_id(&self) -> Option<u128> {
        self.stream.as_ref().map(|source| source.id)
    }

    pub(super) fn serializable_bytes<E: serde::ser::Error>(&self) -> Result<&Bytes, E> {
        if self.is_stream() {
            return Err(E::custom(
                "a stream can only be a whole body or a multipart part",
            ));
        }
        Ok(&self.bytes)
    }
}

impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Source {}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream")
            .field("length", &self.length)
            .finish()
    }
}

impl<T: Into<Bytes>> From<T> for Payload {
    fn from(bytes: T) -> Self {
        Self::new(bytes)
    }
}

#[derive(Serialize, Deserialize)]
struct Wire {
    #[serde(rename = "type", default)]
    content_type: Option<String>,
    data: Bytes,
}

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let data = self.serializable_bytes()?.clone();
        Wire {
            content_type: self.content_type.clone(),
            data,
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Wire { content_type, data } = Wire::deserialize(deserializer)?;
        Ok(Self {
            content_type,
            bytes: data,
            stream: None,
        })
    }
}
