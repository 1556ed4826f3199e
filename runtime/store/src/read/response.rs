//! Decodes a response from its staged rows, and keeps the values as memos where they turn out to
//! be what the store holds. So a response is decoded once, and checked before anything changes.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::sameness::looks_the_same;
use super::{Result, Staged, Staging};
use crate::json::{self, DecodeError};
use crate::schema::handoff::{self, Child};
use crate::schema::{Fields, Key, Node, Value};
use crate::tables::{Facts, Memo, SlotId, Tables};
use crate::time::Revision;

/// The values that were decoded from staged rows, children first.
#[derive(Default)]
pub(crate) struct Decoded {
    rows: Vec<DecodedRow>,
    children: Vec<UsedChild>,
    /// The children of the rows still being built.
    open: Vec<UsedChild>,
    /// The top-level records that were decoded early, in the order of the response.
    queue: VecDeque<TopLevel>,
    /// For `decode_with_children`.
    buffers: (String, Vec<Child>),
}

struct DecodedRow {
    slot: SlotId,
    memo: Memo,
    /// Its place in `Decoded::children`, if its value may become the slot's memo.
    children: Option<Range<u32>>,
}

/// All that a list needs of an item. By the end of a long response its slot and its value have left
/// the CPU's cache, and fetching them one after another would cost more than decoding the list.
struct TopLevel {
    slot: SlotId,
    node: &'static Node,
    value: Value,
    facts: Facts,
}

struct UsedChild {
    slot: SlotId,
    node: &'static Node,
    /// Only compared. A decoded row or a memo keeps the value alive.
    address: usize,
}

fn address(value: Option<&Value>) -> usize {
    value.map_or(0, |value| Arc::as_ptr(value).addr())
}

impl Decoded {
    #[inline]
    pub(super) fn note_child(&mut self, slot: SlotId, node: &'static Node, value: Option<&Value>) {
        self.open.push(UsedChild {
            slot,
            node,
            address: address(value),
        });
    }

    #[inline]
    pub(super) fn open_children(&self) -> usize {
        self.open.len()
    }

    /// Ends a row whose children were noted from `first_child` on.
    #[inline]
    pub(super) fn close(
        &mut self,
        slot: SlotId,
        memo: Memo,
        first_child: usize,
        may_be_kept: bool,
    ) {
        let start = self.children.len() as u32;
        if may_be_kept && first_child < self.open.len() {
            self.children.extend(self.open.drain(first_child..));
        }
        self.open.truncate(first_child);
        let children = may_be_kept.then_some(start..self.children.len() as u32);
        self.rows.push(DecodedRow {
            slot,
            memo,
            children,
        });
    }

    /// Decodes a new record whose markers stand for these decoded rows, in order.
    #[inline]
    pub(crate) fn decode_with_children(
        &mut self,
        node: &'static Node,
        row: &str,
        key: &Key,
        children: &[u32],
    ) -> Option<Value> {
        let (text, handed) = &mut self.buffers;
        let mut places = children.iter();
        json::replace_markers(row, text, |_, text| {
            let child = places.next().map(|place| &self.rows[*place as usize].memo);
            json::push_marker(text, handed.len() as u32);
            let value = child.and_then(|child| child.value.clone());
            handed.extend(value.map(Child::Value));
        });
        let value = handoff::with(handed, || node.decode(text, Some(key)));
        text.clear();
        handed.clear();
        value.ok()
    }

    /// Adds a whole record with these decoded children, as reading its staged row would.
    #[inline]
    pub(crate) fn add_early(&mut self, staged: &mut Staged, value: Value, children: &[u32]) {
        let (start, mut max_depth) = (self.children.len() as u32, Facts::MAX_DEPTH);
        for child in children.iter().map(|place| &self.rows[*place as usize]) {
            max_depth = max_depth.min(child.memo.facts.max_depth);
            self.children.push(UsedChild {
                slot: child.slot,
                node: child.memo.node,
                address: address(child.memo.value.as_ref()),
            });
        }
        (staged.decoded_at, staged.was_read) = (Some(self.rows.len() as u32), true);
        let facts = Facts {
            changed_at: Revision::UNKNOWN,
            max_depth: max_depth - 1,
            ..Facts::NONE
        };
        self.rows.push(DecodedRow {
            slot: staged.slot,
            memo: Memo {
                text: Some(Arc::clone(&staged.text)),
                ..Memo::new(staged.node, Some(value), facts)
            },
            children: Some(start..self.children.len() as u32),
        });
    }

    /// Queues a decoded row for `dequeue`.
    #[inline]
    pub(crate) fn enqueue(&mut self, place: u32) {
        let DecodedRow { slot, memo, .. } = &self.rows[place as usize];
        self.queue.extend(memo.value.clone().map(|value| TopLevel {
            slot: *slot,
            node: memo.node,
            value,
            facts: memo.facts,
        }));
    }

    /// The value of `slot` if it is first in the queue and `fits` accepts its facts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dequeue(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        fits: impl FnOnce(&Facts) -> bool,
    ) -> Option<Value> {
        let is_it =
            |next: &mut TopLevel| next.slot == slot && next.node.is(node) && fits(&next.facts);
        let value = self.queue.pop_front_if(is_it)?.value;
        self.note_child(slot, node, Some(&value));
        Some(value)
    }

    /// Undoes `add_early`.
    pub(crate) fn forget(&mut self, staged: &mut Staged) {
        self.queue.clear();
        if let Some(place) = staged.decoded_at.take() {
            (self.rows[place as usize].children, staged.was_read) = (None, false);
        }
    }

    /// Reserves `times` the present number of rows.
    pub(crate) fn reserve(&mut self, times: usize) {
        self.rows.reserve_exact(self.rows.len() * times);
        self.queue.reserve_exact(self.queue.len() * times);
        self.children.reserve_exact(self.rows.len() * (times + 1));
    }

    /// The place of the row that was closed last.
    pub(super) fn latest(&self) -> u32 {
        self.rows.len() as u32 - 1
    }

    #[inline]
    pub(super) fn memo(&self, place: u32) -> &Memo {
        &self.rows[place as usize].memo
    }
}

impl Tables {
    /// Decodes a response, and checks every record in it.
    pub(crate) fn read_staged(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        staging: &mut Staging,
    ) -> Result<(Value, Decoded)> {
        let (root, result, rows) = (staging.root.clone(), staging.result, staging.rows.len());
        let mut reader = self.reader(arguments, None);
        reader.decoded = std::mem::take(&mut staging.decoded);
        let undecoded = staging.changes.saturating_sub(reader.decoded.rows.len());
        reader.decoded.rows.reserve_exact(undecoded);
        reader.staging = Some(staging);
        let value = match result {
            Some(slot) => reader.read(slot, node)?.value,
            None => reader.value_of(node, &root)?,
        };
        // Records behind a `Lazy` or a cut link were not reached, and must decode too.
        for position in (0..rows).rev() {
            let Some(staged) = reader.staging.as_deref().map(|it| &it.rows[position]) else {
                break;
            };
            let (slot, node) = (staged.slot, staged.node);
            if !staged.was_read && !staged.is_unchanged && node.entity().is_some() {
                reader.resolve(slot, node).map_err(|error| {
                    let (name, key) = (node.name(), reader.tables.key(slot));
                    DecodeError::new(format_args!("in `{name}` {key}: {error}"))
                })?;
            }
        }
        let value = value.ok_or_else(|| {
            DecodeError::new(
                "the response needs a record that it gives only by key, and that is not in the store; \
                 make that field a `Link`",
            )
        })?;
        Ok((value, reader.decoded))
    }

    /// Keeps the values of a committed response as memos.
    pub(crate) fn memoize(&mut self, decoded: Decoded) {
        if self.in_transaction() {
            return;
        }
        for mut row in decoded.rows {
            let Some(places) = row.children else { continue };
            let children = &decoded.children[places.start as usize..places.end as usize];
            if self.confirm(row.slot, &mut row.memo, children).is_some() {
                for child in children {
                    self.slot_mut(child.slot).dependents.add(row.slot.into());
                }
                self.slot_mut(row.slot).remember(row.memo);
            }
        }
    }

    /// Brings the memo's facts up to date, if it is what a read of the store would now build.
    #[inline]
    fn confirm(&self, slot: SlotId, memo: &mut Memo, children: &[UsedChild]) -> Option<()> {
        let (row, present) = (self.row(slot)?, self.slot(slot).memo(memo.node, &None));
        let is_covered = || row.writers != 0 || memo.node.entity().is_none();
        if present.is_some_and(|present| !present.is_dirty)
            || !is_covered()
            || !looks_the_same(memo.node, memo.text.as_ref(), Some(&row.text))
        {
            return None;
        }
        (memo.facts.expires, memo.facts.stale) = (row.stamp.expires, row.stale);
        for child in children {
            let stored = self.slot(child.slot).memo(child.node, &None)?;
            if stored.is_dirty
                || address(stored.value.as_ref()) != child.address
                || stored.facts.is_partial
            {
                return None;
            }
            memo.facts.expires = memo.facts.expires.min(stored.facts.expires);
            memo.facts.stale = memo.facts.stale.or(stored.facts.stale);
        }
        // A value that was kept from the present memo has not changed.
        let kept = present
            .filter(|present| address(present.value.as_ref()) == address(memo.value.as_ref()));
        memo.facts.changed_at = kept
            .filter(|kept| !kept.facts.is_partial)
            .map_or(self.revision, |kept| kept.facts.changed_at);
        memo.verified_at = self.revision;
        let is_shared = |text| Arc::ptr_eq(text, &row.text);
        if !memo.text.as_ref().is_some_and(is_shared) {
            memo.text = Some(Arc::clone(&row.text));
        }
        Some(())
    }
}
