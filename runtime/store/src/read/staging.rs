//! The rows of one response, before they are merged into the stored ones.

use std::sync::Arc;

use super::{Clashes, Decoded, overlay};
use crate::json;
use crate::schema::Node;
use crate::tables::{SlotId, Tables};

#[derive(Default)]
pub(crate) struct Staging {
    /// Children come before their parents.
    pub(crate) rows: Vec<Staged>,
    /// The whole response, with markers.
    pub(crate) root: String,
    /// The slot that is to hold `root`, if any.
    pub(crate) result: Option<SlotId>,
    /// The records that were decoded early, during normalizing.
    pub(crate) decoded: Decoded,
    /// A second occurrence has changed a decoded record, so its parents' values are out of date.
    pub(crate) has_revised: bool,
    /// Counts the rows that differ from the stored ones.
    pub(crate) changes: usize,
    /// Set if repeats of a key that differ are to be kept apart.
    pub(crate) clashes: Option<Clashes>,
}

pub(crate) struct Staged {
    pub(crate) slot: SlotId,
    pub(crate) node: &'static Node,
    pub(crate) text: Arc<str>,
    pub(crate) writers: u32,
    /// The row and all its descendants equal the stored ones.
    pub(crate) is_unchanged: bool,
    /// Its place among the decoded rows, once the response has been decoded that far.
    pub(crate) decoded_at: Option<u32>,
    pub(crate) was_read: bool,
    pub(crate) role: Role,
    pub(crate) is_top_level: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Record,
    /// The `Scalar` fields taken out of a record.
    Cell,
    Collection,
    Result,
}

/// A row on its way into the staging.
pub(crate) struct Incoming<'a> {
    pub(crate) slot: SlotId,
    pub(crate) node: &'static Node,
    pub(crate) text: &'a str,
    pub(crate) role: Role,
    pub(crate) writers: u32,
    pub(crate) is_top_level: bool,
    /// `Staging::changes` before its children were staged.
    pub(crate) changes_before: usize,
}

impl Staging {
    #[inline]
    pub(crate) fn position(&self, tables: &Tables, slot: SlotId) -> Option<usize> {
        let position = tables.slot(slot).staged_at as usize;
        (self.rows.get(position)?.slot == slot).then_some(position)
    }

    #[inline]
    pub(crate) fn get(&self, tables: &Tables, slot: SlotId) -> Option<&Staged> {
        Some(&self.rows[self.position(tables, slot)?])
    }

    /// Whether this occurrence of a key gets no row, since the response gives the key other data too.
    #[inline]
    pub(crate) fn keeps_inline(&self, slot: SlotId, is_top_level: bool) -> bool {
        (self.clashes.as_ref()).is_some_and(|clashes| clashes.keeps_inline(slot, is_top_level))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add(&mut self, tables: &mut Tables, incoming: Incoming<'_>) {
        if let Some(position) = self.position(tables, incoming.slot) {
            return self.add_repeat(position, &incoming);
        }
        let stored = tables.row(incoming.slot);
        let stored = stored.filter(|row| *row.text == *incoming.text);
        self.changes += usize::from(stored.is_none_or(|row| incoming.writers & !row.writers != 0));
        let text = stored.map_or_else(|| incoming.text.into(), |row| Arc::clone(&row.text));
        tables.slot_mut(incoming.slot).staged_at = self.rows.len() as u32;
        self.rows.push(Staged {
            slot: incoming.slot,
            node: incoming.node,
            text,
            writers: incoming.writers,
            is_unchanged: self.changes == incoming.changes_before,
            decoded_at: None,
            was_read: incoming.role == Role::Cell,
            role: incoming.role,
            is_top_level: incoming.is_top_level,
        });
    }

    /// Repeats of one record merge in document order.
    fn add_repeat(&mut self, position: usize, incoming: &Incoming<'_>) {
        let (staged, mut is_revised) = (&mut self.rows[position], false);
        if *staged.text != *incoming.text {
            if let Some(clashes) = &mut self.clashes {
                clashes.compare(staged, incoming);
            }
            let text = Arc::from(incoming.text);
            staged.text = match staged.role {
                Role::Record | Role::Cell => overlay(&staged.text, &text, None),
                Role::Collection | Role::Result => text,
            };
            staged.is_unchanged = false;
            is_revised = true;
        }
        if incoming.is_top_level {
            is_revised |= !staged.node.is(incoming.node);
            (staged.node, staged.is_top_level) = (incoming.node, true);
        }
        staged.writers |= incoming.writers;
        self.changes += usize::from(!staged.is_unchanged);
        if is_revised && staged.decoded_at.is_some() {
            self.forget_value(position);
        }
    }

    fn forget_value(&mut self, position: usize) {
        self.decoded.forget(&mut self.rows[position]);
        if !std::mem::replace(&mut self.has_revised, true) {
            for parent in self.rows.iter_mut().filter(|it| json::has_marker(&it.text)) {
                self.decoded.forget(parent);
            }
        }
    }
}
