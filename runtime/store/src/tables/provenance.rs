//! Where values that were read differ from what the server sent, so that a body can undo that.

use foldhash::HashMap;

use super::SlotId;
use crate::schema::sending::{Form, Forms};
use crate::schema::{FieldId, Node};

#[derive(Default)]
pub(crate) struct Provenance {
    by_field: Vec<Option<Forms>>,
    /// For a row and the index of a type, the targets that its latest value left out as not loaded.
    left_out: HashMap<(SlotId, usize), Vec<SlotId>>,
}

impl Provenance {
    pub(crate) fn is_empty(&self) -> bool {
        self.by_field.is_empty() && self.left_out.is_empty()
    }

    #[inline]
    pub(crate) fn forms(&mut self, FieldId(id): FieldId) -> &Forms {
        if self.by_field.len() <= id as usize {
            self.by_field.resize(id as usize + 1, None);
        }
        self.by_field[id as usize].get_or_insert_default()
    }

    pub(crate) fn came_as_key(&self, FieldId(id): FieldId) -> bool {
        let forms = self.by_field.get(id as usize).and_then(Option::as_ref);
        forms.is_some_and(|forms| forms.has(Form::Key))
    }

    #[cold]
    pub(crate) fn leave_out(&mut self, (owner, node): (SlotId, &Node), target: SlotId) {
        let targets = self.left_out.entry((owner, node.index)).or_default();
        if let Err(position) = targets.binary_search(&target) {
            targets.insert(position, target);
        }
    }

    pub(crate) fn was_left_out(&self, (owner, node): (SlotId, &Node), target: SlotId) -> bool {
        let targets = self.left_out.get(&(owner, node.index));
        targets.is_some_and(|targets| targets.binary_search(&target).is_ok())
    }

    #[inline]
    pub(crate) fn has_gaps(&self) -> bool {
        !self.left_out.is_empty()
    }

    /// Call it when the row is about to get a new value.
    #[inline]
    pub(crate) fn forget_gaps(&mut self, owner: SlotId, node: &Node) {
        if self.has_gaps() {
            self.left_out.remove(&(owner, node.index));
        }
    }

    pub(super) fn retain_owners(&mut self, is_kept: impl Fn(SlotId) -> bool) {
        self.left_out.retain(|(owner, _), _| is_kept(*owner));
    }
}
