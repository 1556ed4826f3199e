//! Merges staged rows into the stored ones.

use std::sync::Arc;

use super::normalize::Normalized;
use super::{Source, Write, Written};
use crate::json;
use crate::read::{Role, Staged, overlay};
use crate::schema::relation::is_new_id;
use crate::schema::{EntityShape, Fields, KeyText};
use crate::tables::{Content, Row, SlotId, Tables};
use crate::time::{Stamp, Timestamp};

impl Tables {
    pub(crate) fn commit(&mut self, write: &Write<'_>, normalized: Normalized) -> Written {
        let Normalized { staging, mut items } = normalized;
        for item in &mut items {
            if let Some(slot) = SlotId::all_in(&item.text).next() {
                item.incoming = staging.get(self, slot).map(|row| Arc::clone(&row.text));
                item.before = self.row(slot).map(|row| Arc::clone(&row.text));
            }
        }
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
        if let Some(draft) = &write.options.saves {
            self.save_draft(draft, &items);
        }
        let root = staging.root;
        Written { root, items }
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
        let row = match &self.slot(staged.slot).content {
            // A call that began before the delete was confirmed cannot bring the record back.
            Content::Deleted(deleted) if write.stamp.order < deleted.order => return,
            Content::Row(stored) => {
                let entity = staged.node.entity().filter(|_| staged.role == Role::Record);
                let replaces = staged.writers != 0
                    && matches!(write.source, Source::Foreign { .. } | Source::Whole)
                    && entity.is_some_and(|entity| {
                        entity.replaces || (write.options.replaces && staged.is_top_level)
                    });
                merge(stored, incoming, entity, replaces)
            }
            _ => incoming,
        };
        self.put(staged.slot, Content::Row(row));
        if !self.table_of(staged.slot).indexed_fields.is_empty() {
            self.update_indexes(staged.slot);
        }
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

#[inline]
fn merge(stored: &Row, mut incoming: Row, entity: Option<&EntityShape>, replaces: bool) -> Row {
    let mut is_older = incoming.stamp.order < stored.stamp.order;
    let mut base = stored;
    let adjusted;
    if let Some(entity) = entity
        && (entity.accept.is_some() || entity.is_older.is_some() || entity.merge.is_some())
    {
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
            let cleared = entity.filter(|_| replaces).map(|entity| &entity.object);
            incoming.text = overlay(&base.text, &incoming.text, cleared);
        }
        return incoming;
    }
    // An older answer adds the missing fields, unless a newer one may have removed them on purpose.
    if replaces && has_common_writer {
        return base.clone();
    }
    Row {
        text: overlay(&incoming.text, &base.text, None),
        writers: incoming.writers,
        ..*base
    }
}
