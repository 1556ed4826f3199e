//! Notices that a mutation has changed a record's key, its scope or an indexed field.

use super::apply::{ChangedRecord, Mutation, Updater};
use super::change::ChangeKind;
use super::{EditKind, Touched};
use crate::schema::{EntityShape, Fields};
use crate::store::{KeyRule, RowEdit, Search, SlotId};
use crate::{StaleReason, json};

/// A record that is no longer found by the arguments that found it.
pub(crate) struct Rename {
    pub(crate) record: SlotId,
    /// Its slot before, which is the same unless its key has changed.
    pub(crate) former: SlotId,
    /// Its key fields, indexed fields and scope arguments.
    pub(crate) before: Fields,
    pub(crate) after: Fields,
}

impl Rename {
    /// The name of each argument that has changed.
    pub(crate) fn changed(&self) -> impl Iterator<Item = &str> {
        let differs = |name: &&str| {
            let after = self.after.text(name);
            after.is_some() && after != self.before.text(name)
        };
        self.before.names().filter(differs)
    }
}

impl Updater<'_, '_> {
    /// `is_alone` says that the response has no other item.
    pub(super) fn follow_rename(
        &mut self,
        record: &mut ChangedRecord,
        is_alone: bool,
    ) -> Option<Rename> {
        let entity = self.edit.item.target().entity()?;
        let is_update = is_alone
            && self.mutation.path.names_item()
            && matches!(
                self.edit.kind,
                EditKind::Update | EditKind::Patch | EditKind::Move
            );
        let Mutation {
            path, arguments, ..
        } = self.mutation;
        let moved = if is_update {
            self.follow_key(entity, record, arguments, path.is_post)
        } else if is_alone
            && self.edit.kind == EditKind::Touch(Touched::Named)
            && let (Some(old), KeyRule::Fields([.., field])) = (path.renamed_item(), entity.key)
        {
            let mut arguments = arguments.clone();
            arguments.set_json(field, old.to_owned());
            self.follow_key(entity, record, &arguments, false)
        } else {
            None
        };
        moved.or_else(|| self.follow_indexes(entity, record, is_update))
    }

    /// An update whose answer has another key than its arguments takes that record's place.
    ///
    /// A `POST` to a record may as well answer with a copy of it, or with a reply. `may_be_other`
    /// says so, and the body must then have the new key.
    fn follow_key(
        &mut self,
        entity: &EntityShape,
        record: &mut ChangedRecord,
        arguments: &Fields,
        may_be_other: bool,
    ) -> Option<Rename> {
        let former = self.rows.find(Search::Record(self.edit.item, arguments));
        let former = former.into_iter().find(|slot| *slot != record.slot)?;
        let before = self.text(former)?;
        let rename = Rename {
            record: record.slot,
            former,
            before: self.address(entity, former, &before),
            after: self.address(entity, record.slot, record.after.as_deref()?),
        };
        let is_asked_for = |name: &str| {
            let sent = self.mutation.body.to_json();
            json::field(&sent, name).and_then(json::scalar_text) == rename.after.text(name)
        };
        let is_key = |name: &&str| !entity.indexes.contains(name);
        if may_be_other && !rename.changed().filter(is_key).any(is_asked_for) {
            return None;
        }
        let edit = RowEdit::MoveTo {
            record: record.slot,
            keeps_fields: self.edit.kind != EditKind::Update,
        };
        self.rows.edit(former, edit);
        // Until the server has agreed, the old key still leads to the record. Then it is free.
        if !self.rows.is_optimistic {
            self.rows.edit(former, RowEdit::Delete);
        }
        record.kind = ChangeKind::Updated;
        (record.before, record.after) = (Some(before), self.text(record.slot));
        // A list may be in the order of its keys.
        for list in self.rows.find(Search::Collections(self.edit.item)) {
            if self
                .member_list(list)
                .position(&record.slot.marker())
                .is_some()
            {
                self.mark_stale(list, StaleReason::Position);
            }
        }
        Some(rename)
    }

    fn follow_indexes(
        &mut self,
        entity: &EntityShape,
        record: &ChangedRecord,
        is_update: bool,
    ) -> Option<Rename> {
        let before = record.before.as_deref();
        let before = before.filter(|_| !entity.indexes.is_empty())?;
        let mut rename = Rename {
            record: record.slot,
            former: record.slot,
            before: self.address(entity, record.slot, before),
            after: self.address(entity, record.slot, record.after.as_deref()?),
        };
        let (item, arguments) = (self.edit.item, self.mutation.arguments);
        // A read may have brought the new value before this answer came.
        if is_update && self.rows.find(Search::Formerly(item, arguments)) == [record.slot] {
            let mut given = arguments.clone();
            given.retain(|name| entity.indexes.contains(&name));
            rename.before = rename.before.overlaid(&given);
        }
        // Until the server has agreed, the old values still lead to the record.
        for field in rename
            .changed()
            .filter(|_| self.rows.is_optimistic)
            .collect::<Vec<_>>()
        {
            let mut old = rename.before.clone();
            old.retain(|name| name == field || !entity.indexes.contains(&name));
            for entry in self.rows.find(Search::IndexEntry(item, &old)) {
                let (record, keeps_fields) = (record.slot, false);
                let edit = RowEdit::MoveTo {
                    record,
                    keeps_fields,
                };
                self.rows.edit(entry, edit);
            }
        }
        let has_changed = rename.changed().next().is_some();
        has_changed.then_some(rename)
    }

    fn address(&self, entity: &EntityShape, record: SlotId, row: &str) -> Fields {
        entity.address(self.rows.get(record).key, &self.rows.with_keys(row))
    }
}
