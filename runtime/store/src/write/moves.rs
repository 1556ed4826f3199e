//! Lets a record under a new key take the place of the one under its old key.

use super::drafts::swap;
use crate::read::overlay;
use crate::tables::{Content, Row, SlotId, TableKind, Tables};

impl Tables {
    /// Makes all that referred to the slot `from` refer to the record `to`. With `keeps_fields`,
    /// that also gets the fields which only `from` has.
    ///
    /// It searches the whole store: keys change too seldom to pay for an index at every write.
    pub(crate) fn move_to(&mut self, from: SlotId, to: SlotId, keeps_fields: bool) {
        if self.table_of(from).kind == TableKind::Records {
            if let (true, Some(old), Some(new)) = (keeps_fields, self.row(from), self.row(to)) {
                let row = Row {
                    text: overlay(&old.text, &new.text, None),
                    writers: old.writers | new.writers,
                    ..*new
                };
                self.put(to, Content::Row(row));
            }
            let swaps = [(from.marker(), to.marker())];
            let swapped = |slot: SlotId| {
                let row = self.row(slot)?;
                let refers = SlotId::all_in(&row.text).any(|target| target == from);
                // What a query derived is named after its text.
                (refers && self.table_of(slot).kind != TableKind::Derived)
                    .then(|| (slot, row.with_text(swap(&row.text, &swaps))))
            };
            for (slot, row) in Vec::from_iter(self.live_slots().filter_map(swapped)) {
                self.put(slot, Content::Row(row));
            }
        }
        self.put(from, Content::Moved(to));
    }
}
