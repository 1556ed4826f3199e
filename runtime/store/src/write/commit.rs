//! Merges staged rows into the stored ones.

use std::sync::Arc;

use super::normalize::Normalized;
use super::{Source, Write, Written};
use crate::json::{self, Members, ObjectWriter};
use crate::read::{Role, Staged, overlay};
use crate::schema::relation::is_new_id;
use crate::schema::{EntityShape, Fields, KeyText, ObjectShape};
use crate::tables::{Content, Row, RowOrders, SlotId, Tables};
use crate::time::{CallOrder, Stamp, Timestamp};

impl Tables {
    pub(crate) fn commit(&mut self, write: &Write<'_>, normalized: Normalized) -> Written {
        let Normalized { staging, mut items } = normalized;
        for item in &mut items {
            if let Some(slot) = SlotId::all_in(&item.text).next() {
                item.incoming = staging.get(self, slot).map(|row| Arc::clone(&row.text));
                item.before = self.row(slot).map(|row| Arc::clone(&row.text));
            }
        }
        let saved = self.saved_record(write, &staging);
        let mut has_list_for_page = true;
        self.reserve_writes(staging.rows.len());
        for staged in staging.rows {
            match staged.role {
                Role::Record | Role::Cell => self.commit_record(write, staged),
                Role::Collection if write.appends && staged.is_top_level => {
                    has_list_for_page &= self.edit_members(staged.slot, write.stamp, |members| {
                        members.merge(&staged.text);
                    });
                }
                Role::Result if !has_list_for_page => {}
                Role::Collection | Role::Result => self.replace_unless_newer(staged, write.stamp),
            }
        }
        if let (Some(draft), Some(saved)) = (&write.options.saves, saved) {
            self.save_draft(&draft.key, saved);
        }
        let root = staging.root;
        Written { root, items }
    }

    /// Takes fields out of a record. Unless that is only expected, no earlier call brings them back.
    pub(crate) fn remove_fields(
        &mut self,
        record: SlotId,
        is_removed: &dyn Fn(&str) -> bool,
        is_optimistic: bool,
    ) {
        let Some(stored) = self.row(record).cloned() else {
            return;
        };
        let (removed, kept): (Vec<_>, Vec<_>) =
            json::members(&stored.text).partition(|(name, _)| is_removed(name));
        if !is_optimistic {
            let names = removed.into_iter().map(|(name, _)| name.into()).collect();
            self.field_orders.note_removed(record, &stored, names);
        }
        self.put(
            record,
            Content::Row(stored.with_text(ObjectWriter::of(kept))),
        );
    }

    fn replace_unless_newer(&mut self, staged: Staged, stamp: Stamp) {
        let stored = self.row(staged.slot);
        if stored.is_none_or(|row| row.stamp.order <= stamp.order) {
            self.put(staged.slot, Content::Row(Row::new(staged.text, stamp)));
        }
    }

    #[inline]
    fn commit_record(&mut self, write: &Write<'_>, staged: Staged) {
        let mut incoming = Row::new(staged.text, write.stamp);
        incoming.writers = staged.writers;
        if self.draft_referrers.is_some() && is_new_id(self.key(staged.slot).as_str()) {
            // A draft exists nowhere else, so it must neither expire nor be collected.
            incoming.stamp.expires = Timestamp::NEVER;
        }
        let entity = || staged.node.entity().filter(|_| staged.role == Role::Record);
        let is_whole =
            staged.writers != 0 && matches!(write.source, Source::Foreign { .. } | Source::Whole);
        let call_replaces = write.options.replaces && staged.is_top_level && is_whole;
        let row = match &self.slot(staged.slot).content {
            // A call that began before the delete was confirmed cannot bring the record back.
            Content::Deleted(deleted) if write.stamp.order < deleted.order => return,
            Content::Row(stored) => {
                let entity = entity();
                let replaced_as = entity
                    .filter(|entity| call_replaces || (entity.replaces && is_whole))
                    .map(|entity| &entity.object);
                if self.merges_by_field(write, stored.stamp.order, entity) {
                    self.merge_by_field(staged.slot, incoming, replaced_as)
                } else {
                    merge(stored, incoming, entity, replaced_as)
                }
            }
            _ if call_replaces && self.merges_by_field(write, CallOrder::OLDEST, entity()) => {
                self.merge_by_field(staged.slot, incoming, entity().map(|it| &it.object))
            }
            _ => incoming,
        };
        self.put(staged.slot, Content::Row(row));
        if !self.table_of(staged.slot).indexed_fields.is_empty() {
            self.update_indexes(staged.slot);
        }
    }

    /// Whether a response may cross another on its way to a row. Where the type has a rule of its
    /// own for merging, that decides for the row as a whole.
    #[inline]
    fn merges_by_field(
        &self,
        write: &Write<'_>,
        stored: CallOrder,
        entity: Option<&EntityShape>,
    ) -> bool {
        self.field_orders
            .is_contested(stored.max(write.stamp.order))
            && matches!(write.source, Source::Foreign { .. })
            && write.options.is_lossless
            && entity.is_none_or(|entity| !entity.replaces && !has_merge_hook(entity))
    }

    /// Gives each field the value from the latest call that had it.
    fn merge_by_field(
        &mut self,
        slot: SlotId,
        incoming: Row,
        replaced_as: Option<&'static ObjectShape>,
    ) -> Row {
        let (stored, order) = (self.row(slot).cloned(), incoming.stamp.order);
        let mut orders = self.field_orders.take(slot, stored.as_ref());
        let row = match &stored {
            None => incoming.clone(),
            Some(stored) if stored.stamp.order <= order => {
                merge(stored, incoming.clone(), None, replaced_as)
            }
            Some(stored) => Row {
                text: with_late_fields(stored, &incoming, &orders, replaced_as),
                writers: stored.writers | incoming.writers,
                ..*stored
            },
        };
        let stored = stored.as_ref().map_or("", |row| &row.text);
        orders.add_response([stored, &incoming.text, &row.text], order, replaced_as);
        self.field_orders.keep(slot, orders);
        row
    }

    /// Outdated entries are not removed: a lookup checks that the row still has the value.
    fn update_indexes(&mut self, slot: SlotId) {
        let Some(row) = self.row(slot).cloned() else {
            return;
        };
        let (table, key) = (self.slot(slot).table, self.key(slot).clone());
        for position in 0..self.table(table).indexed_fields.len() {
            let field = Arc::clone(&self.table(table).indexed_fields[position]);
            let Some(value) = json::field(&row.text, &field).and_then(KeyText::of) else {
                continue;
            };
            let index = self.index_table(table, &field);
            let entry = self.slot_for(index, key.scope(), &value);
            let current = self.indexed(entry, &field);
            let is_newer = |other: &Row| other.stamp.order > row.stamp.order;
            if current.is_none_or(|other| other != slot && !self.row(other).is_some_and(is_newer)) {
                let pointer = Row::new(slot.marker(), Stamp::TIMELESS);
                self.put(entry, Content::Row(pointer));
            }
        }
    }
}

/// The stored fields, with those of an earlier call's response that no later one had.
fn with_late_fields(
    stored: &Row,
    late: &Row,
    orders: &RowOrders,
    replaced_as: Option<&ObjectShape>,
) -> Arc<str> {
    let (old, new) = (Members::of(&stored.text), Members::of(&late.text));
    let is_decided_by_late = |name: &str| {
        (new.get(name).is_some() || replaced_as.is_some_and(|object| object.declares(name)))
            && orders.of(name, old.get(name).is_some()) <= late.stamp.order
    };
    let kept = old.iter().filter(|(name, _)| !is_decided_by_late(name));
    let taken = new.iter().filter(|(name, _)| is_decided_by_late(name));
    let text = ObjectWriter::of(kept.chain(taken));
    if json::equal(&text, &stored.text) {
        return Arc::clone(&stored.text);
    }
    text.into()
}

#[inline]
fn has_merge_hook(entity: &EntityShape) -> bool {
    entity.accept.is_some() || entity.is_older.is_some() || entity.merge.is_some()
}

/// Merges two rows by the order of each as a whole. The newer loses what it lacks of `replaced_as`.
#[inline]
fn merge(
    stored: &Row,
    mut incoming: Row,
    entity: Option<&EntityShape>,
    replaced_as: Option<&ObjectShape>,
) -> Row {
    let mut is_older = incoming.stamp.order < stored.stamp.order;
    let mut base = stored;
    let adjusted;
    if let Some(entity) = entity.filter(|entity| has_merge_hook(entity)) {
        let (mut old, mut new) = (Fields::parse(&stored.text), Fields::parse(&incoming.text));
        is_older = entity.is_older.map_or(is_older, |hook| hook(&old, &new));
        if entity.accept.is_some_and(|hook| !hook(&old, &new)) {
            incoming = Row {
                stamp: incoming.stamp,
                ..stored.clone()
            };
        } else if let Some(hook) = entity.merge {
            if is_older {
                hook(&new, &mut old);
                adjusted = stored.with_text(old.to_json());
                base = &adjusted;
            } else {
                hook(&old, &mut new);
                incoming.text = new.to_json().into();
            }
        }
    }
    let has_common_writer = stored.writers & incoming.writers != 0;
    incoming.writers |= stored.writers;
    if !is_older {
        if !Arc::ptr_eq(&base.text, &incoming.text) {
            incoming.text = overlay(&base.text, &incoming.text, replaced_as);
        }
        return incoming;
    }
    // An older answer adds the missing fields, unless a newer one may have removed them on purpose.
    if replaced_as.is_some() && has_common_writer {
        return base.clone();
    }
    Row {
        text: overlay(&incoming.text, &base.text, None),
        writers: incoming.writers,
        ..*base
    }
}
