//! Memoized values, and the dependents to notify when a slot changes.
//!
//! A write only marks memos as dirty, by following dependents. The next read walks a dirty memo's
//! row again, and keeps its value if neither the fields that it shows nor its children changed.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Slot, SlotId, TableId, Tables};
use crate::reason::StaleReason;
use crate::schema::handoff::Child;
use crate::schema::{Node, Value};
use crate::time::{Revision, Timestamp};

/// The values of the arguments that a type's `Scalar` fields depend on.
pub(crate) type Lens = Option<Arc<String>>;

/// A slot's decoded value, for one type under one lens.
pub(crate) struct Memo {
    pub(crate) node: &'static Node,
    pub(crate) lens: Lens,
    pub(crate) value: Option<Value>,
    pub(crate) text: Option<Arc<str>>,
    pub(crate) facts: Facts,
    pub(crate) verified_at: Revision,
    pub(crate) is_dirty: bool,
    /// Kept only if the row and its children's revisions cannot tell whether the value changed.
    pub(crate) input: Option<Box<DecodeInput>>,
    pub(crate) next: Option<Box<Memo>>,
}

impl Memo {
    #[inline]
    pub(crate) fn new(node: &'static Node, value: Option<Value>, facts: Facts) -> Self {
        Self {
            node,
            lens: None,
            value,
            text: None,
            facts,
            verified_at: Revision::FIRST,
            is_dirty: false,
            input: None,
            next: None,
        }
    }
}

/// What serde was given to decode a value. Equal inputs give an equal value.
#[derive(PartialEq)]
pub(crate) struct DecodeInput {
    pub(crate) text_hash: u64,
    pub(crate) children: Vec<Child>,
}

/// Properties of a value, combined over every row that it was read from.
#[derive(Clone, Copy)]
pub(crate) struct Facts {
    /// The revision in which the value last became a new instance.
    pub(crate) changed_at: Revision,
    /// The earliest expiry of any row. Rows may have been renewed since.
    pub(crate) expires: Timestamp,
    /// The greatest depth at which the value can be reused without passing a depth limit.
    pub(crate) max_depth: i16,
    pub(crate) has_links: bool,
    /// A cycle or a depth limit left a link as a bare key, so the value is not reusable elsewhere.
    pub(crate) is_cut: bool,
    pub(crate) is_cut_by_depth: bool,
    /// Some row was only ever written through types with fewer fields.
    pub(crate) is_partial: bool,
    /// Why some row is marked as stale.
    pub(crate) stale: Option<StaleReason>,
}

impl Facts {
    /// The most rows that may nest, whatever relates them. It bounds the stack, also for drops.
    pub(crate) const MAX_DEPTH: i16 = 256;

    pub(crate) const NONE: Self = Self {
        changed_at: Revision::FIRST,
        expires: Timestamp::NEVER,
        max_depth: Self::MAX_DEPTH,
        has_links: false,
        is_cut: false,
        is_cut_by_depth: false,
        is_partial: false,
        stale: None,
    };

    #[inline]
    pub(crate) fn absorb(&mut self, child: &Self) {
        self.changed_at = self.changed_at.max(child.changed_at);
        self.expires = self.expires.min(child.expires);
        self.max_depth = self.max_depth.min(child.max_depth);
        self.has_links |= child.has_links;
        self.is_cut |= child.is_cut;
        self.is_cut_by_depth |= child.is_cut_by_depth;
        self.is_partial |= child.is_partial;
        self.stale = self.stale.or(child.stale);
    }
}

impl Slot {
    #[inline]
    pub(crate) fn memo(&self, node: &Node, lens: &Lens) -> Option<&Memo> {
        let mut memos = std::iter::successors(self.memo.as_ref(), |memo| memo.next.as_deref());
        memos.find(|memo| memo.node.is(node) && memo.lens == *lens)
    }

    #[inline]
    pub(crate) fn remember(&mut self, new: Memo) {
        // More lenses than this are unlikely to be in use at once, and a long chain is slow.
        const MOST: usize = 64;
        let Some(mut memo) = self.memo.as_mut() else {
            self.memo = Some(new);
            return;
        };
        for position in 1.. {
            if (memo.node.is(new.node) && memo.lens == new.lens) || position == MOST {
                break;
            }
            match memo.next {
                Some(ref mut next) => memo = next,
                None => return memo.next = Some(Box::new(new)),
            }
        }
        *memo = Memo {
            next: memo.next.take(),
            ..new
        };
    }

    pub(crate) fn mark_memos_dirty(&mut self) {
        let mut next = self.memo.as_mut();
        while let Some(memo) = next {
            memo.is_dirty = true;
            next = memo.next.as_deref_mut();
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WatcherId(pub u32);

/// A slot whose memos read another, or a watcher, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Dependent(u32);

impl Dependent {
    const WATCHER: u32 = 1 << 31;
}

impl From<SlotId> for Dependent {
    #[inline]
    fn from(slot: SlotId) -> Self {
        Self(slot.0)
    }
}

impl From<WatcherId> for Dependent {
    fn from(watcher: WatcherId) -> Self {
        Self(watcher.0 | Self::WATCHER)
    }
}

/// A set that is emptied whenever its members are notified. A member that no longer reads the slot
/// stays until then, which costs it one needless check.
#[derive(Default)]
pub(crate) enum Dependents {
    #[default]
    None,
    /// Up to three, the last repeated.
    Few([Dependent; 3]),
    Many(Box<HashSet<Dependent>>),
}

impl Dependents {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add(&mut self, new: Dependent) {
        match self {
            Self::Few([a, b, c]) if *a == new || *b == new || *c == new => {}
            _ => self.insert(new),
        }
    }

    fn insert(&mut self, new: Dependent) {
        match self {
            Self::None => *self = Self::Few([new; 3]),
            Self::Few([a, b, c]) if a == b => (*b, *c) = (new, new),
            Self::Few([_, b, c]) if b == c => *c = new,
            Self::Few(few) => {
                *self = Self::Many(Box::new(few.iter().copied().chain([new]).collect()))
            }
            Self::Many(many) => drop(many.insert(new)),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::None)
    }

    pub(crate) fn drain_into(&mut self, pending: &mut Vec<Dependent>) {
        match std::mem::take(self) {
            Self::None => {}
            Self::Few([a, b, c]) => {
                pending.extend(&[a, b, c][..1 + usize::from(a != b) + usize::from(b != c)])
            }
            Self::Many(many) => pending.extend(*many),
        }
    }
}

impl Tables {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn depend(&mut self, dependent: Option<Dependent>, slot: SlotId) {
        if let Some(dependent) = dependent {
            self.slot_mut(slot).dependents.add(dependent);
        }
    }

    pub(crate) fn depend_on_table(&mut self, dependent: Option<Dependent>, table: TableId) {
        if let Some(dependent) = dependent {
            self.table_mut(table).dependents.add(dependent);
        }
    }

    /// Clears all dependencies. Every watcher must then read again.
    pub(crate) fn forget_dependents(&mut self) {
        self.revision.advance();
        for slot in self.slots.iter_mut() {
            slot.dependents = Dependents::None;
            slot.mark_memos_dirty();
        }
        for table in &mut self.by_id {
            table.dependents = Dependents::None;
        }
    }

    /// Notifies the slot's direct and indirect dependents. The slot's own memos stay valid.
    #[inline]
    pub(crate) fn notify(&mut self, slot: SlotId) {
        let slot = self.slot_mut(slot);
        if !slot.dependents.is_empty() {
            let mut pending = Vec::new();
            slot.dependents.drain_into(&mut pending);
            self.propagate(pending);
        }
    }

    pub(crate) fn notify_table(&mut self, table: TableId) {
        let mut pending = Vec::new();
        self.table_mut(table).dependents.drain_into(&mut pending);
        self.propagate(pending);
    }

    fn propagate(&mut self, mut pending: Vec<Dependent>) {
        while let Some(Dependent(number)) = pending.pop() {
            if number & Dependent::WATCHER != 0 {
                self.notified.push(WatcherId(number & !Dependent::WATCHER));
            } else {
                let slot = self.slot_mut(SlotId(number));
                slot.mark_memos_dirty();
                slot.dependents.drain_into(&mut pending);
            }
        }
    }
}
