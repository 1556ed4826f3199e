//! The bytes of a saved store. Every version that was ever released must keep opening.
//!
//! Version 1 is UTF-8 text: the line `normkit-store 1 CHECKSUM`, and then one JSON object.
//! `CHECKSUM` is the 64-bit FNV-1a hash of that object's bytes, in 16 hexadecimal digits. Rows are
//! numbered through all tables from 0, and a row's text refers to another by U+0001 and its number.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::json::{self, Scanner};
use crate::time::Timestamp;

const MAGIC: &str = "normkit-store";
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[doc(hidden)]
pub struct Snapshot {
    pub(super) tables: Vec<SavedTable>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SavedTable {
    pub(super) name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) writers: Vec<Vec<Box<str>>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) indexes: Vec<String>,
    pub(super) rows: Vec<SavedRow>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedRow {
    pub(super) key: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) numeric: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) scope: String,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) text: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) deleted: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) moved: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) started: Timestamp,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) expires: Timestamp,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) writers: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) stale: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub(super) result: Option<SavedOutcome>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct SavedOutcome {
    pub(super) arrived: Timestamp,
    pub(super) expires: Timestamp,
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) next_page: Option<String>,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Why saved bytes were refused. The store is left as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SnapshotError {
    /// The bytes are not a saved store at all.
    NotASnapshot,
    /// A later release saved them, in the format with this number.
    Newer(u32),
    /// They were changed or cut short, in the way that the text says.
    Damaged(String),
}

impl fmt::Display for SnapshotError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotASnapshot => write!(
                formatter,
                "not a saved store: it does not start with `{MAGIC}`; pass what `Client::save` gave"
            ),
            Self::Newer(version) => write!(
                formatter,
                "the saved store has format {version}, and this release reads up to {VERSION}; upgrade normkit, or start without it"
            ),
            Self::Damaged(how) => write!(
                formatter,
                "the saved store is damaged ({how}); start without it"
            ),
        }
    }
}

impl std::error::Error for SnapshotError {}

fn checksum(body: &str) -> String {
    let hash = body.bytes().fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    });
    format!("{hash:016x}")
}

#[doc(hidden)]
impl Snapshot {
    pub fn to_bytes(&self) -> Vec<u8> {
        // With no `<`, the text can stand in an HTML script element as it is.
        let body = json::to_text(self).unwrap_or_default();
        let body = body.replace('<', "\\u003c");
        format!("{MAGIC} {VERSION} {}\n{body}", checksum(&body)).into_bytes()
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SnapshotError> {
        let damaged = |how: &dyn fmt::Display| SnapshotError::Damaged(how.to_string());
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        let rest = bytes
            .trim_ascii()
            .strip_prefix(MAGIC.as_bytes())
            .filter(|rest| rest.starts_with(b" "))
            .ok_or(SnapshotError::NotASnapshot)?;
        let (head, body) = rest.split_at(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
        let head = str::from_utf8(head).unwrap_or_default();
        let mut words = head.split_ascii_whitespace();
        match words.next().and_then(|version| version.parse().ok()) {
            Some(VERSION) => {}
            Some(version) if version > VERSION => return Err(SnapshotError::Newer(version)),
            _ => return Err(damaged(&"its first line has no format number")),
        }
        let body = str::from_utf8(body.trim_ascii()).map_err(|error| damaged(&error))?;
        if words.next() != Some(&checksum(body)) {
            return Err(damaged(&"its checksum does not match"));
        }
        let snapshot: Self =
            json::decode_foreign(body, json::DEFAULT_NESTING).map_err(|error| damaged(&error))?;
        snapshot.check().map_err(|how| damaged(&how))?;
        Ok(snapshot)
    }

    /// Stored text is never validated again, and an edited file can have a correct checksum.
    fn check(&self) -> Result<(), String> {
        let count: usize = self.tables.iter().map(|table| table.rows.len()).sum();
        for SavedTable { name, rows, .. } in &self.tables {
            for row in rows {
                let fault = |what| format!("row {:?} of {name:?}: {what}", row.key);
                row.check(name, count).map_err(fault)?;
            }
        }
        Ok(())
    }
}

impl SavedRow {
    fn check(&self, table: &str, row_count: usize) -> Result<(), String> {
        let text = self.text.as_deref().unwrap_or("null");
        let scanned = Scanner::stored(text).check();
        scanned.map_err(|error| error.to_string())?;
        let mut targets = json::markers(text).chain(self.moved);
        if targets.any(|number| number as usize >= row_count) {
            return Err("it refers to a row that is not there".into());
        }
        let number = Scanner::foreign(&self.key, 0).number();
        let is_number = number.is_ok_and(|(text, _)| text == self.key);
        if table.starts_with('?') || (self.numeric && !is_number) {
            return Err("its name is malformed".into());
        }
        Ok(())
    }
}
