//! Decodes new records as they are met, while their text and their children are in the CPU's cache.
//!
//! This is only a short cut, for records that hold others through `Ref` alone. Whatever it leaves
//! out, or fails to decode, is read afterwards in the ordinary way.

use super::Normalizer;
use crate::schema::{Node, Value};
use crate::store::SlotId;

#[derive(Default)]
pub(super) struct Early {
    pub(super) is_on: bool,
    /// The places among the decoded rows of the open records' children.
    children: Vec<u32>,
    /// Counts the values that reading would change or resolve in another way.
    obstacles: usize,
}

/// The state of `Early` where a record starts.
#[derive(Clone, Copy)]
pub(super) struct Start {
    children: usize,
    obstacles: usize,
}

impl Early {
    #[inline]
    pub(super) fn start(&self) -> Start {
        Start {
            children: self.children.len(),
            obstacles: self.obstacles,
        }
    }

    /// Keeps every open record from being decoded early.
    #[inline]
    pub(super) fn obstruct(&mut self) {
        self.obstacles += 1;
    }
}

impl Normalizer<'_> {
    /// Whether reading the record could only decode it: this is its first mention, and there is no
    /// earlier value that it might keep.
    #[inline]
    pub(super) fn needs_new_value(&self, node: &'static Node, slot: SlotId, writer: u32) -> bool {
        self.early.is_on
            && writer != 0
            && node.lenses().is_empty()
            && self.staging.position(self.store, slot).is_none()
            && self.store.slot(slot).memo(node, &None).is_none()
    }

    /// The value of a record with relations, if all that it holds has been decoded.
    #[inline]
    pub(super) fn decode_holder(
        &mut self,
        node: &'static Node,
        row: &str,
        start: Start,
    ) -> Option<Value> {
        let children = &self.early.children[start.children..];
        (self.early.obstacles == start.obstacles && !self.staging.has_revised)
            .then(|| self.staging.decoded.decode_over(node, row, children))?
    }

    /// Ends a record that has been staged, and offers its value to the record around it.
    #[inline]
    pub(super) fn end_record(
        &mut self,
        node: &'static Node,
        slot: SlotId,
        value: Option<Value>,
        start: Start,
    ) {
        let (early, staging) = (&mut self.early, &mut self.staging);
        if !early.is_on {
            return;
        }
        let place = staging.position(self.store, slot).and_then(|position| {
            let staged = &mut staging.rows[position];
            if let Some(value) = value {
                let children = &early.children[start.children..];
                staging.decoded.add_early(staged, value, children);
            }
            staged.decoded_at.filter(|_| staged.node.is(node))
        });
        early.children.truncate(start.children);
        match place {
            Some(place) => early.children.push(place),
            None => early.obstruct(),
        }
    }

    /// Guesses the number of rows from the first few, so that their lists need not grow and move.
    #[inline]
    pub(super) fn expect_rows(&mut self, position: usize) {
        const SAMPLE: usize = 64;
        const MOST_TIMES: usize = 1024;
        let staging = &mut self.staging;
        if staging.rows.len() == SAMPLE && staging.rows.capacity() == SAMPLE {
            let times = (self.write.text.len() / position.max(1) * 9 / 8).min(MOST_TIMES);
            staging.rows.reserve_exact(SAMPLE * times);
            staging.decoded.expect(times);
        }
    }
}
