//! Gathers rows into a list that no response brought, so that its value can be remembered.

use std::sync::Arc;

use crate::json;
use crate::schema::relation::Targets;
use crate::schema::{Container, Fields, Kind, Node};
use crate::tables::{Content, Dependent, Row, SlotId, Tables};
use crate::time::Stamp;

impl Tables {
    /// A slot that lists every record of a table, by key.
    pub(crate) fn list_all(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        dependent: Option<Dependent>,
    ) -> Option<SlotId> {
        let Kind::Collection(collection) = node.kind() else {
            return None;
        };
        let table = self.table_for(collection.item, collection.item.entity()?, arguments)?;
        let name = Arc::clone(&self.table(table).name);
        let lists = self.table_named("?all");
        let slot = self.slot_named(lists, &name);
        self.table_mut(table).dependents.add(slot.into());
        self.depend(dependent, slot);

        if !self.table(table).is_listed || self.in_transaction() || self.row(slot).is_none() {
            let mut rows = self.slots_of(table);
            let is_empty = |row: &SlotId| self.slot(*row).content.is_empty();
            if !self.table(table).was_swept && rows.iter().all(is_empty) {
                return None;
            }
            rows.retain(|row| self.row(*row).is_some());
            rows.sort_by_cached_key(|row| {
                let key = self.key(*row);
                let number = key.as_str().parse::<i128>().map_err(drop);
                (key.scope(), number, key.as_str())
            });
            let mut text = String::from("[");
            for row in rows {
                json::separate(&mut text);
                json::push_marker(&mut text, row.0);
            }
            // A transaction may yet be rolled back, so a list made in one is never reused.
            self.table_mut(table).is_listed = !self.in_transaction();
            let list = self.slot_mut(slot);
            list.content = Content::Row(Row::new(text + "]", Stamp::TIMELESS));
            list.mark_memos_dirty();
        }
        Some(slot)
    }

    /// A slot that holds the targets of a `Lazy`.
    pub(crate) fn list_targets(
        &mut self,
        node: &'static Node,
        targets: &Targets,
    ) -> Option<SlotId> {
        let mut slots = Vec::new();
        for target in targets.rows.iter() {
            let table = self.table_named(&target.table);
            let slot = self.slot_for(table, target.key.scope(), &target.key.own());
            slots.push((&target.name, self.follow(slot)));
        }
        let markers = slots.iter().map(|(name, slot)| (name, slot.marker()));
        Some(match targets.container {
            Container::One if node.has_slot() => slots.first()?.1,
            Container::One => self.derived(&slots.first()?.1.marker()),
            Container::List => self.derived(&json::array(markers.map(|(_, marker)| marker))),
            Container::Map => self.derived(&json::ObjectWriter::of(markers)),
        })
    }
}
