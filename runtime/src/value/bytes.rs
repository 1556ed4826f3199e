use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Binary data that is cheap to clone. In JSON it is a base64 string.
///
/// Reading accepts both alphabets, with or without padding and line breaks. Text that is not
/// base64 at all stands for its own UTF-8 bytes. Either way it is written back as it came.
#[derive(Clone, Default)]
pub struct Bytes {
    data: bytes::Bytes,
    /// The text that was read, where it is not the standard encoding of `data`.
    spelling: Option<Arc<str>>,
}

impl Bytes {
    pub(crate) fn from_shared(data: bytes::Bytes) -> Self {
        Self {
            data,
            spelling: None,
        }
    }

    #[cfg(all(feature = "reqwest", not(target_arch = "wasm32")))]
    pub(crate) fn into_shared(self) -> bytes::Bytes {
        self.data
    }

    fn from_text(text: String) -> Self {
        if let Ok(data) = STANDARD.decode(&text) {
            return data.into();
        }
        let standard: Vec<u8> = text
            .trim_end_matches(['=', '\r', '\n'])
            .bytes()
            .filter(|byte| !matches!(byte, b'\r' | b'\n'))
            .map(|byte| match byte {
                b'-' => b'+',
                b'_' => b'/',
                other => other,
            })
            .collect();
        let data = STANDARD_NO_PAD
            .decode(standard)
            .unwrap_or_else(|_| text.clone().into_bytes());
        Self {
            data: data.into(),
            spelling: Some(text.into()),
        }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.data
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

macro_rules! from_sources {
    ($($source:ty $(where $length:ident)?),*) => {$(
        impl<$(const $length: usize)?> From<$source> for Bytes {
            fn from(data: $source) -> Self {
                Self::from_shared(Vec::from(data).into())
            }
        }
    )*};
}

from_sources!(Vec<u8>, &[u8], [u8; N] where N, &[u8; N] where N, String, &str);

impl From<Bytes> for Vec<u8> {
    fn from(bytes: Bytes) -> Self {
        bytes.data.into()
    }
}

impl PartialEq for Bytes {
    fn eq(&self, other: &Self) -> bool {
        self.data == other.data
    }
}

impl Eq for Bytes {}

impl PartialOrd for Bytes {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Bytes {
    fn cmp(&self, other: &Self) -> Ordering {
        self.data.cmp(&other.data)
    }
}

impl Hash for Bytes {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.data.hash(state);
    }
}

impl fmt::Debug for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 256;
        write!(f, "b\"{}\"", self[..self.len().min(SHOWN)].escape_ascii())?;
        if self.len() > SHOWN {
            write!(f, "... ({} bytes)", self.len())?;
        }
        Ok(())
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.spelling {
            Some(text) => serializer.serialize_str(text),
            None => serializer.serialize_str(&STANDARD.encode(&self.data)),
        }
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from_text)
    }
}
