use std::cell::RefCell;
use std::hash::{BuildHasher, RandomState};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Bytes, Payload};

/// An upload: a body with a file name. In a multipart body it is a part; in JSON, base64.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct File {
    name: Option<String>,
    content: Payload,
}

impl File {
    /// A file called `name`. For a large one, pass a [`Payload::stream`].
    pub fn new(name: impl Into<String>, content: impl Into<Payload>) -> Self {
        Self {
            name: Some(name.into()),
            content: content.into(),
        }
    }

    /// Sets the content type, in place of the one that the operation declares.
    #[must_use]
    pub fn with_content_type(mut self, content_type: impl Into<String>) -> Self {
        self.content = self.content.with_content_type(content_type);
        self
    }

    /// The file name. A file without one is sent under the name of its field.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The content.
    pub fn content(&self) -> &Payload {
        &self.content
    }
}

impl<T: Into<Bytes>> From<T> for File {
    fn from(bytes: T) -> Self {
        Self {
            name: None,
            content: Payload::new(bytes),
        }
    }
}

impl From<File> for Payload {
    fn from(file: File) -> Self {
        file.content
    }
}

impl Serialize for File {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match COLLECTING.with_borrow_mut(|open| open.as_mut().map(|files| files.add(self))) {
            Some(marker) => serializer.serialize_str(&marker),
            None => self.content.serializable_bytes()?.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for File {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Bytes::deserialize(deserializer).map(Self::from)
    }
}

thread_local! {
    static COLLECTING: RefCell<Option<Attachments>> = const { RefCell::new(None) };
}

/// The files met while a multipart body was serialized.
///
/// Serde's data model cannot carry a stream or a shared buffer, so each file is set aside and
/// leaves a marker string, with a random prefix that no other text can be expected to have.
#[derive(Default)]
pub(crate) struct Attachments {
    prefix: String,
    files: Vec<File>,
}

impl Attachments {
    pub(crate) fn collect<T>(serialize: &dyn Fn() -> T) -> (T, Self) {
        struct Restore(Option<Attachments>);
        impl Drop for Restore {
            fn drop(&mut self) {
                COLLECTING.set(self.0.take());
            }
        }
        let prefix = format!("file-{:016x}-", RandomState::new().hash_one(0u8));
        let _outer = Restore(COLLECTING.replace(Some(Self {
            prefix,
            files: Vec::new(),
        })));
        let output = serialize();
        (output, COLLECTING.take().unwrap_or_default())
    }

    fn add(&mut self, file: &File) -> String {
        self.files.push(file.clone());
        format!("{}{}", self.prefix, self.files.len() - 1)
    }

    /// The file that `marker` stands for.
    pub(crate) fn get(&self, marker: &str) -> Option<&File> {
        self.files
            .get(marker.strip_prefix(&self.prefix)?.parse::<usize>().ok()?)
    }

    /// Whether a marker occurs anywhere in `text`.
    pub(crate) fn occur_in(&self, text: &str) -> bool {
        !self.files.is_empty() && text.contains(&self.prefix)
    }
}
