use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::TableId;
use super::memo::{Dependents, Memo};
use crate::json;
use crate::schema::Key;

/// A slot's position, which is also the number in a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SlotId(pub(super) u32);

impl SlotId {
    /// The slot that `text` refers to, if it is a marker.
    #[inline]
    pub(super) fn in_marker(text: &str) -> Option<Self> {
        json::as_marker(text).map(Self)
    }

    #[cfg(feature = "devtools")]
    pub(crate) fn numbered(number: u32) -> Self {
        Self(number)
    }

    pub(super) fn marker(self) -> String {
        let mut text = String::new();
        json::push_marker(&mut text, self.0);
        text
    }
}

pub(crate) struct Slot {
    pub(crate) table: TableId,
    pub(crate) key: Key,
    /// The key's hash, so that a table grows without visiting each key.
    pub(super) hash: KeyHash,
    pub(crate) content: Content,
    pub(super) memo: Option<Memo>,
    pub(super) dependents: Dependents,
    /// Positions in the current write's lists. They count only if that entry points back here,
    /// so they never need clearing.
    pub(super) staged_at: u32,
    pub(super) logged_at: u32,
}

impl Slot {
    #[inline]
    pub(super) fn new(table: TableId, key: Key, hash: KeyHash) -> Self {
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

/// Half of a hash, which fits where a slot has room to spare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct KeyHash(pub(super) u32);

impl KeyHash {
    /// A hash table wants good bits at both ends.
    #[inline]
    pub(super) fn widened(self) -> u64 {
        u64::from(self.0).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    }
}

/// All slots, in chunks: growing moves none of them, and little room lies unused.
#[derive(Default)]
pub(super) struct Slots(Vec<Vec<Slot>>);

impl Slots {
    const CHUNK: usize = 64;

    pub(super) fn len(&self) -> usize {
        let last = self.0.last().map_or(Self::CHUNK, Vec::len);
        self.0.len() * Self::CHUNK + last - Self::CHUNK
    }

    #[inline]
    pub(super) fn push(&mut self, slot: Slot) -> SlotId {
        let position = self.len();
        if position.is_multiple_of(Self::CHUNK) {
            self.0.push(Vec::with_capacity(Self::CHUNK));
        }
        self.0[position / Self::CHUNK].push(slot);
        SlotId(position as u32)
    }

    pub(super) fn iter_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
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
    /// A draft that was saved as another record.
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
}

#[derive(Clone)]
pub(crate) struct Row {
    /// Compact JSON with markers.
    pub(crate) text: Arc<str>,
    pub(crate) stamp: Stamp,
    /// One bit for each of the table's writers that has written this row.
    pub(super) writers: u32,
    /// A mutation may have changed this collection in a way that the store could not judge.
    pub(crate) is_doubted: bool,
}

impl Row {
    pub(super) fn new(text: impl Into<Arc<str>>, stamp: Stamp) -> Self {
        Self {
            text: text.into(),
            stamp,
            writers: 0,
            is_doubted: false,
        }
    }
}

/// When a write happened. Times are milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    /// The place of its call among all calls, by their start.
    pub(crate) order: u64,
    pub(crate) started: u64,
    pub(crate) expires: u64,
}

impl Stamp {
    /// For rows that only gather others, and have no age of their own.
    pub(super) const TIMELESS: Self = Self {
        order: 0,
        started: 0,
        expires: u64::MAX,
    };

    /// The last time at which a sweep leaves the data alone although nothing holds it.
    pub(super) fn kept_until(&self) -> u64 {
        const GRACE: u64 = 120_000;
        let lifetime = self.expires.saturating_sub(self.started);
        self.started
            .saturating_add(lifetime.saturating_mul(2).max(GRACE))
    }
}
