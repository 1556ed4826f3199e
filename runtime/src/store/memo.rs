//! Remembered values, and who must hear when a slot changes.
//!
//! A write only marks memos as dirty, by following dependents. The next read walks a dirty memo's
//! row again, and keeps its value if neither the fields that it shows nor its children changed.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Slot, SlotId, Store, TableId};
use crate::schema::{Node, Value};

/// The values of the arguments that a type's `Scalar` fields depend on.
pub(super) type Lens = Option<Arc<String>>;

/// What one slot gave when read as one type under one lens.
pub(super) struct Memo {
    pub(super) node: &'static Node,
    pub(super) lens: Lens,
    pub(super) value: Option<Value>,
    pub(super) text: Option<Arc<str>>,
    pub(super) facts: Facts,
    pub(super) verified_at: u64,
    pub(super) is_dirty: bool,
    pub(super) next: Option<Box<Memo>>,
}

/// What is true of a value and of everything inside it.
#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// The revision in which it last became a new instance.
    pub(super) changed_at: u64,
    /// The earliest expiry of any row. Rows may have been renewed since.
    pub(super) expires: u64,
    /// The greatest depth at which it may stand without passing a depth limit.
    pub(super) room: i16,
    pub(super) has_links: bool,
    /// A link was left as a key because of where the value stood, so it fits nowhere else.
    pub(super) is_cut: bool,
    pub(super) is_cut_by_depth: bool,
    /// Some row was only ever written through types with fewer fields.
    pub(super) is_partial: bool,
    pub(super) is_doubted: bool,
}

impl Facts {
    /// The most rows that may nest, whatever relates them. It bounds the stack, also for drops.
    pub(super) const MAX_DEPTH: i16 = 256;

    pub(super) const NONE: Self = Self {
        changed_at: 0,
        expires: u64::MAX,
        room: Self::MAX_DEPTH,
        has_links: false,
        is_cut: false,
        is_cut_by_depth: false,
        is_partial: false,
        is_doubted: false,
    };

    #[inline]
    pub(super) fn absorb(&mut self, child: &Self) {
        self.changed_at = self.changed_at.max(child.changed_at);
        self.expires = self.expires.min(child.expires);
        self.room = self.room.min(child.room);
        self.has_links |= child.has_links;
        self.is_cut |= child.is_cut;
        self.is_cut_by_depth |= child.is_cut_by_depth;
        self.is_partial |= child.is_partial;
        self.is_doubted |= child.is_doubted;
    }
}

impl Slot {
    #[inline]
    pub(super) fn memo(&self, node: &Node, lens: &Lens) -> Option<&Memo> {
        let mut memos = std::iter::successors(self.memo.as_ref(), |memo| memo.next.as_deref());
        memos.find(|memo| memo.node.is(node) && memo.lens == *lens)
    }

    #[inline]
    pub(super) fn remember(&mut self, new: Memo) {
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

    pub(super) fn mark_memos_dirty(&mut self) {
        let mut next = self.memo.as_mut();
        while let Some(memo) = next {
            memo.is_dirty = true;
            next = memo.next.as_deref_mut();
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WatcherId(pub(crate) u32);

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

/// A set that is emptied whenever its members are told. One that has lost interest stays until
/// then, which costs it a needless check and nothing more.
#[derive(Default)]
pub(super) enum Dependents {
    #[default]
    None,
    /// Up to three, the last repeated.
    Few([Dependent; 3]),
    Many(Box<HashSet<Dependent>>),
}

impl Dependents {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add(&mut self, new: Dependent) {
        match self {
            Self::Few([a, b, c]) if *a == new || *b == new || *c == new => {}
            _ => self.insert(new),
        }
    }

    fn insert(&mut self, new: Dependent) {
        match self {
            Self::None => *self = Self::Few([new; 3]),
            Self::Few([a, b, c]) if b == c => {
                *self = Self::Few(if a == b {
                    [*a, new, new]
                } else {
                    [*a, *b, new]
                })
            }
            Self::Few(few) => {
                *self = Self::Many(Box::new(few.iter().copied().chain([new]).collect()))
            }
            Self::Many(many) => drop(many.insert(new)),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!(self, Self::None)
    }

    pub(super) fn drain_into(&mut self, pending: &mut Vec<Dependent>) {
        match std::mem::take(self) {
            Self::None => {}
            Self::Few([a, b, c]) => {
                pending.extend(&[a, b, c][..1 + usize::from(a != b) + usize::from(b != c)])
            }
            Self::Many(many) => pending.extend(*many),
        }
    }
}

impl Store {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn depend(&mut self, dependent: Option<Dependent>, slot: SlotId) {
        if let Some(dependent) = dependent {
            self.slot_mut(slot).dependents.add(dependent);
        }
    }

    /// Marks everything that was read from the slot, however indirectly.
    #[inline]
    pub(super) fn disturb(&mut self, slot: SlotId) {
        let slot = self.slot_mut(slot);
        slot.mark_memos_dirty();
        if !slot.dependents.is_empty() {
            let mut pending = Vec::new();
            slot.dependents.drain_into(&mut pending);
            self.spread(pending);
        }
    }

    pub(super) fn disturb_table(&mut self, table: TableId) {
        let mut pending = Vec::new();
        self.table_mut(table).dependents.drain_into(&mut pending);
        self.spread(pending);
    }

    pub(super) fn spread(&mut self, mut pending: Vec<Dependent>) {
        while let Some(Dependent(number)) = pending.pop() {
            if number & Dependent::WATCHER != 0 {
                self.disturbed.push(WatcherId(number & !Dependent::WATCHER));
            } else {
                let slot = self.slot_mut(SlotId(number));
                slot.mark_memos_dirty();
                slot.dependents.drain_into(&mut pending);
            }
        }
    }
}
