//! Reads a record's `Scalar` fields under the lens that the arguments give.

use std::sync::Arc;

use super::Reader;
use crate::json::{self, ObjectWriter};
use crate::schema::Node;
use crate::tables::{Lens, SlotId};
use crate::time::Timestamp;

impl Reader<'_> {
    /// The row with the `Scalar` fields of this read's lens in it.
    pub(super) fn with_cell(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        row: Arc<str>,
    ) -> Arc<str> {
        let owner = node.entity().filter(|entity| entity.cell_owner().is_none());
        let Some((owner, lens)) =
            owner.and_then(|owner| Some((owner, self.arguments.text(owner.lens_argument()?)?)))
        else {
            return row;
        };
        let (table, key) = (
            self.tables.cell_table(owner, &lens),
            self.tables.slot(slot).key.clone(),
        );
        let cell = self.tables.slot_for(table, key.scope(), &key.own());
        self.tables.depend(self.frame.dependent, cell);
        let expires = self
            .tables
            .row(cell)
            .map_or(Timestamp::NEVER, |cell| cell.stamp.expires);
        self.frame.facts.expires = self.frame.facts.expires.min(expires);
        let Some(cell) = self.source(cell) else {
            return row;
        };
        let is_scalar = |name: &str| {
            owner
                .object
                .get(name)
                .is_some_and(|field| field.is_scalar())
        };
        let shared = json::members(&row).filter(|(name, _)| !is_scalar(name));
        ObjectWriter::of(shared.chain(json::members(cell).filter(|(name, _)| is_scalar(name))))
            .into()
    }

    #[inline]
    pub(super) fn lens(&mut self, node: &'static Node) -> Lens {
        if node.lenses().is_empty() {
            None
        } else {
            self.lens_values(node)
        }
    }

    #[inline(never)]
    fn lens_values(&mut self, node: &'static Node) -> Lens {
        if let Some((_, lens)) = self.lenses.iter().find(|(index, _)| *index == node.index) {
            return lens.clone();
        }
        let values: Vec<_> = node
            .lenses()
            .iter()
            .map(|name| self.arguments.text(name))
            .collect();
        let lens = Some(Arc::new(format!("{values:?}")));
        self.lenses.push((node.index, lens.clone()));
        lens
    }
}
