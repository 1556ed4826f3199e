//! Reads a record's `Scalar` fields under the lens that the arguments give.

use std::sync::Arc;

use super::Reader;
use crate::json::{self, ObjectWriter};
use crate::schema::{EntityShape, Node};
use crate::tables::{Lens, SlotId};

impl EntityShape {
    /// Whether the field with this name is a `Scalar`, and so is stored in a cell.
    pub(crate) fn is_scalar(&self, name: &str) -> bool {
        self.object.get(name).is_some_and(|field| field.is_scalar())
    }
}

impl Reader<'_> {
    /// The row with the `Scalar` fields of this read's lens in it.
    pub(super) fn with_cell(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        row: Arc<str>,
    ) -> Arc<str> {
        let owner = node.entity().filter(|entity| entity.cell_owner().is_none());
        let lens = owner.and_then(|owner| self.arguments.text(owner.lens_argument()?));
        let (Some(owner), Some(lens)) = (owner, lens) else {
            return row;
        };
        let cell = self.tables.cell_of(slot, owner, &lens);
        self.tables.depend(self.frame.dependent, cell);
        if let Some(stored) = self.tables.row(cell) {
            self.frame.facts.expires = self.frame.facts.expires.min(stored.stamp.expires);
        }
        let Some(cell) = self.source(cell) else {
            return row;
        };
        let shared = json::members(&row).filter(|(name, _)| !owner.is_scalar(name));
        let scalars = json::members(cell).filter(|(name, _)| owner.is_scalar(name));
        ObjectWriter::of(shared.chain(scalars)).into()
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
        let names = node.lenses().iter();
        let values: Vec<_> = names.map(|name| self.arguments.text(name)).collect();
        let lens = Some(Arc::new(format!("{values:?}")));
        self.lenses.push((node.index, lens.clone()));
        lens
    }
}
