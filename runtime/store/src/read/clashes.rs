//! Notes the keys that one response gives to different data.
//!
//! No row could show both, so the response is split again, and those entries stay where they are.

use foldhash::HashMap;

use super::{Incoming, Role, Staged};
use crate::json::{self, Members};
use crate::tables::SlotId;

/// Which occurrences of a key stay inline.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Extent {
    /// A record at the top of a response outranks its nested copies, which are often stubs.
    Nested,
    All,
}

#[derive(Default)]
pub(crate) struct Clashes {
    slots: HashMap<SlotId, Extent>,
    has_grown: bool,
}

impl Clashes {
    #[inline]
    pub(crate) fn keeps_inline(&self, slot: SlotId, is_top_level: bool) -> bool {
        let reaches = |extent: &Extent| *extent == Extent::All || !is_top_level;
        !self.slots.is_empty() && self.slots.get(&slot).is_some_and(reaches)
    }

    /// Whether a clash was found since this was last asked.
    pub(crate) fn take_growth(&mut self) -> bool {
        std::mem::take(&mut self.has_grown)
    }

    /// Compares two occurrences of one key, whose texts differ.
    pub(super) fn compare(&mut self, first: &Staged, second: &Incoming<'_>) {
        let are_top_level = first.is_top_level && second.is_top_level;
        let is_same_type = first.node.is(second.node);
        let clashes = match first.role {
            Role::Record if !(are_top_level && is_same_type) => {
                contradict(&first.text, second.text, is_same_type)
            }
            Role::Record | Role::Collection => !json::equal(&first.text, second.text),
            Role::Cell | Role::Result => false,
        };
        let extent = match are_top_level {
            true => Extent::All,
            false => Extent::Nested,
        };
        if clashes && self.slots.get(&first.slot) < Some(&extent) {
            self.slots.insert(first.slot, extent);
            self.has_grown = true;
        }
    }
}

/// Whether a field that both have differs. Of two types, one may hold a relation where the other
/// holds a copy, and those cannot be compared.
fn contradict(first: &str, second: &str, is_same_type: bool) -> bool {
    let first = Members::of(first);
    json::members(second).any(|(name, new)| {
        let is_comparable =
            |old: &&str| is_same_type || json::has_marker(old) == json::has_marker(new);
        let old = first.get(&name).filter(is_comparable);
        old.is_some_and(|old| !json::equal(old, new))
    })
}
