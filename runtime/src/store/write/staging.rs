//! The rows of one response, before they meet the stored ones.

use std::sync::Arc;

use super::commit::overlay;
use crate::json;
use crate::schema::Node;
use crate::store::read::Decoded;
use crate::store::{SlotId, Store};

#[derive(Default)]
pub(in crate::store) struct Staging {
    /// Children come before their parents.
    pub(in crate::store) rows: Vec<Staged>,
    /// The whole response, with markers.
    pub(in crate::store) root: String,
    /// The top-level items that edits act on.
    pub(super) subjects: Vec<Subject>,
    /// The records that were decoded as they were met.
    pub(in crate::store) decoded: Decoded,
    /// A repeat has changed a record that was decoded, and so those that hold it are out of date.
    pub(super) has_revised: bool,
    /// Counts the rows that differ from the stored ones.
    pub(in crate::store) changes: usize,
}

#[derive(Clone)]
pub(in crate::store) struct Staged {
    pub(in crate::store) slot: SlotId,
    pub(in crate::store) node: &'static Node,
    pub(in crate::store) text: Arc<str>,
    pub(in crate::store) writers: u32,
    /// It and everything beneath it are just as stored.
    pub(in crate::store) is_unchanged: bool,
    /// Its place among the decoded rows, once the response has been decoded that far.
    pub(in crate::store) decoded_at: Option<u32>,
    pub(in crate::store) was_read: bool,
    pub(super) role: Role,
    pub(super) is_top_level: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Record,
    /// The `Scalar` fields taken out of a record.
    Cell,
    Collection,
    Result,
}

pub(super) struct Subject {
    pub(super) node: &'static Node,
    /// Its name in the map that holds it, if any.
    pub(super) name: String,
    /// A marker, or the text of an item that has no row.
    pub(super) text: String,
}

/// A row on its way into the staging.
pub(super) struct Incoming<'a> {
    pub(super) slot: SlotId,
    pub(super) node: &'static Node,
    pub(super) text: &'a str,
    pub(super) role: Role,
    pub(super) writers: u32,
    pub(super) is_top_level: bool,
    /// `Staging::changes` before its children were staged.
    pub(super) changes_before: usize,
}

impl Staging {
    #[inline]
    pub(in crate::store) fn position(&self, store: &Store, slot: SlotId) -> Option<usize> {
        let position = store.slot(slot).staged_at as usize;
        (self.rows.get(position)?.slot == slot).then_some(position)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn add(&mut self, store: &mut Store, incoming: Incoming<'_>) {
        if let Some(position) = self.position(store, incoming.slot) {
            return self.add_repeat(position, &incoming);
        }
        let stored = store
            .row(incoming.slot)
            .filter(|row| *row.text == *incoming.text);
        self.changes += usize::from(stored.is_none_or(|row| incoming.writers & !row.writers != 0));
        let text = stored.map_or_else(|| incoming.text.into(), |row| Arc::clone(&row.text));
        store.slot_mut(incoming.slot).staged_at = self.rows.len() as u32;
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
            let holders = self
                .rows
                .iter_mut()
                .filter(|row| json::has_marker(&row.text));
            holders.for_each(|holder| self.decoded.forget(holder));
        }
    }
}
