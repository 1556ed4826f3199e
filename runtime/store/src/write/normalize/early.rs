//! Decodes new records as they are met, while their text and their children are in the CPU's cache.
//!
//! This is only a short cut, for records that hold others through `Ref` alone. Whatever it leaves
//! out, or fails to decode, is read afterwards in the ordinary way.

use super::Normalizer;
use crate::schema::{Node, Value};
use crate::tables::SlotId;

#[derive(Default)]
pub(super) struct Early {
    pub(super) is_on: bool,
    /// The children of the records being parsed, as indexes into the decoded rows.
    children: Vec<u32>,
    /// Counts the values that need an ordinary read. A record with one inside is not decoded early.
    given_up: usize,
}

/// The state of `Early` where a record starts.
#[derive(Clone, Copy)]
pub(super) struct Start {
    children: usize,
    given_up: usize,
}

impl Early {
    #[inline]
    pub(super) fn start(&self) -> Start {
        Start {
            children: self.children.len(),
            given_up: self.given_up,
        }
    }

    /// Keeps every open record from being decoded early.
    #[inline]
    pub(super) fn give_up(&mut self) {
        self.given_up += 1;
    }
}

impl Normalizer<'_> {
    /// Whether the record must be decoded in any case: this is its first occurrence, and it has no
    /// memoized value to reuse.
    #[inline]
    pub(super) fn needs_new_value(&self, node: &'static Node, slot: SlotId, writer: u32) -> bool {
        self.early.is_on
            && writer != 0
            && node.lenses().is_empty()
            && self.staging.position(self.tables, slot).is_none()
            && self.tables.slot(slot).memo(node, &None).is_none()
    }

    /// The value of a record with relations, if all that it holds has been decoded.
    #[inline]
    pub(super) fn decode_parent(
        &mut self,
        node: &'static Node,
        slot: SlotId,
        row: &str,
        start: Start,
    ) -> Option<Value> {
        let children = &self.early.children[start.children..];
        let key = self.tables.key(slot);
        (self.early.given_up == start.given_up && !self.staging.has_revised).then(|| {
            self.staging
                .decoded
                .decode_with_children(node, row, key, children)
        })?
    }

    /// Ends a record that has been staged, and offers its value to the record around it.
    #[inline]
    pub(super) fn end_record(
        &mut self,
        node: &'static Node,
        slot: SlotId,
        value: Option<Value>,
        start: Start,
        is_top_level: bool,
    ) {
        let (early, staging) = (&mut self.early, &mut self.staging);
        if !early.is_on {
            return;
        }
        let place = staging.position(self.tables, slot).and_then(|position| {
            let staged = &mut staging.rows[position];
            if let Some(value) = value {
                let children = &early.children[start.children..];
                staging.decoded.add_early(staged, value, children);
            }
            staged.decoded_at.filter(|_| staged.node.is(node))
        });
        early.children.truncate(start.children);
        match place {
            Some(place) if is_top_level => staging.decoded.enqueue(place),
            Some(place) => early.children.push(place),
            None => early.give_up(),
        }
    }

    /// Estimates the number of rows from the first few, so that lists and tables need not grow by steps.
    #[inline]
    pub(super) fn reserve_rows(&mut self, position: usize) {
        const SAMPLE: usize = 64;
        const MOST_TIMES: usize = 1024;
        if self.staging.rows.len() == SAMPLE && self.staging.rows.capacity() == SAMPLE {
            self.make_room((self.write.text.len() / position.max(1)).min(MOST_TIMES));
        }
    }

    #[cold]
    fn make_room(&mut self, times: usize) {
        let (tables, staging) = (&mut *self.tables, &mut self.staging);
        let slots = staging.rows.iter().map(|row| tables.slot(row.slot));
        let new = slots.filter(|slot| slot.content.is_empty());
        let mut ids: Vec<_> = new.map(|slot| slot.table).collect();
        ids.sort_unstable_by_key(|table| table.0);
        for same in ids.chunk_by(|left, right| left == right) {
            tables.reserve_slots(same[0], same.len() * times.saturating_sub(1));
        }
        // Reserving a little extra is cheaper than one more reallocation.
        let times = times + times / 8;
        staging.rows.reserve_exact(staging.rows.len() * times);
        staging.decoded.reserve(times);
    }
}
