use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::TableId;
use super::memo::{Dependents, Memo};
use crate::json;
use crate::reason::StaleReason;
use crate::schema::Key;
use crate::time::Stamp;

/// A slot's position, which is also the number in a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SlotId(pub(crate) u32);

impl SlotId {
    /// The slot that `text` refers to, if it is a marker.
    #[inline]
    pub fn in_marker(text: &str) -> Option<Self> {
        json::as_marker(text).map(Self)
    }

    /// The slots that `text` refers to, at any depth.
    pub fn all_in(text: &str) -> impl Iterator<Item = Self> {
        json::markers(text).map(Self)
    }

    /// A copy of `text` with what `write` gives in the place of each marker.
    pub(crate) fn replace_all(text: &str, mut write: impl FnMut(Self, &mut String)) -> String {
        let mut copy = String::with_capacity(text.len());
        json::replace_markers(text, &mut copy, |number, out| write(Self(number), out));
        copy
    }

    pub fn marker(self) -> String {
        let mut text = String::new();
        json::push_marker(&mut text, self.0);
        text
    }
}

pub(crate) struct Slot {
    pub(crate) table: TableId,
    pub(crate) key: Key,
    /// The key's hash, so that a table grows without visiting each key.
    pub(crate) hash: KeyHash,
    pub(crate) content: Content,
    pub(crate) memo: Option<Memo>,
    pub(crate) dependents: Dependents,
    /// Positions in the staged rows and in the undo log. Each is valid only if that entry points
    /// back to this slot, so they never need clearing.
    pub(crate) staged_at: u32,
    pub(crate) logged_at: u32,
}

impl Slot {
    #[inline]
    pub(crate) fn new(table: TableId, key: Key, hash: KeyHash) -> Self {
        Self {
            table,
            key,
            hash,
            content: Content::Empty,
            memo: None,
            dependents: Dependents::None,
            staged_at: 0,
            logged_at: 0,
        }
    }
}

/// 32 bits of a hash, which fit in a slot's padding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct KeyHash(pub(crate) u32);

impl KeyHash {
    /// Spreads the hash over 64 bits, since `HashTable` uses both the high and the low ones.
    #[inline]
    pub(crate) fn widened(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// All slots, in chunks: growing copies no slot, and wastes little capacity.
#[derive(Default)]
pub(crate) struct Slots(Vec<Vec<Slot>>);

impl Slots {
    const CHUNK: usize = 64;

    pub(crate) fn len(&self) -> usize {
        let last = self.0.last().map_or(Self::CHUNK, Vec::len);
        self.0.len() * Self::CHUNK + last - Self::CHUNK
    }

    #[inline]
    pub(crate) fn push(&mut self, slot: Slot) -> SlotId {
        let position = self.len();
        if position.is_multiple_of(Self::CHUNK) {
            self.0.push(Vec::with_capacity(Self::CHUNK));
        }
        self.0[position / Self::CHUNK].push(slot);
        SlotId(position as u32)
    }

    pub(crate) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.0.iter_mut().flatten()
    }
}

impl Index<SlotId> for Slots {
    type Output = Slot;

    #[inline]
    fn index(&self, SlotId(position): SlotId) -> &Slot {
        &self.0[position as usize / Self::CHUNK][position as usize % Self::CHUNK]
    }
}

impl IndexMut<SlotId> for Slots {
    #[inline]
    fn index_mut(&mut self, SlotId(position): SlotId) -> &mut Slot {
        &mut self.0[position as usize / Self::CHUNK][position as usize % Self::CHUNK]
    }
}

#[derive(Clone, Default)]
pub(crate) enum Content {
    /// Referred to or asked for, but never stored.
    #[default]
    Empty,
    Row(Row),
    Deleted(Stamp),
    /// A draft that was saved as another record, or the old key of one whose rename is pending.
    Moved(SlotId),
}

impl Content {
    #[inline]
    pub(crate) fn row(&self) -> Option<&Row> {
        match self {
            Self::Row(row) => Some(row),
            _ => None,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// The slots that it refers to.
    pub(crate) fn targets(&self) -> impl Iterator<Item = SlotId> {
        let moved = match self {
            Self::Moved(saved) => Some(*saved),
            _ => None,
        };
        SlotId::all_in(self.row().map_or("", |row| &row.text)).chain(moved)
    }
}

#[derive(Clone)]
pub struct Row {
    /// Compact JSON with markers.
    pub text: Arc<str>,
    pub stamp: Stamp,
    /// One bit for each of the table's writers that has written this row.
    pub(crate) writers: u32,
    /// Why the record or collection is marked as stale, if it is.
    pub stale: Option<StaleReason>,
}

impl Row {
    pub(crate) fn new(text: impl Into<Arc<str>>, stamp: Stamp) -> Self {
        Self {
            text: text.into(),
            stamp,
            writers: 0,
            stale: None,
        }
    }

    pub(crate) fn with_text(&self, text: impl Into<Arc<str>>) -> Self {
        let text = text.into();
        Self { text, ..*self }
    }
}
