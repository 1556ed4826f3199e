//! Merges staged rows into the stored ones.

use std::sync::Arc;

use super::Write;
use super::staging::{Role, Staged, Staging};
use crate::json::{self, DecodeError, Members, ObjectWriter};
use crate::schema::{EntityShape, Fields, KeyText, ObjectShape};
use crate::store::{Content, Row, SlotId, Stamp, Store};

impl Store {
    pub(super) fn commit(
        &mut self,
        write: &Write<'_>,
        staging: &mut Staging,
    ) -> Result<(), DecodeError> {
        // Only edits look at the staged rows again.
        let rows = if staging.subjects.is_empty() {
            std::mem::take(&mut staging.rows)
        } else {
            staging.rows.clone()
        };
        let subjects = self.subjects_before(staging);
        let mut has_list_for_page = true;
        self.expect_writes(rows.len());
        for staged in rows {
            match staged.role {
                Role::Record | Role::Cell => self.commit_record(write, staged),
                Role::Collection if write.appends && staged.is_top_level => {
                    has_list_for_page &= self.append_page(staged.slot, &staged.text, write.stamp);
                }
                Role::Result if !has_list_for_page => {}
                Role::Collection | Role::Result => self.replace_unless_newer(&staged, write.stamp),
            }
        }
        if let Some(draft) = &write.plan.saves {
            self.save_draft(draft, staging);
        }
        write
            .plan
            .changes
            .iter()
            .try_for_each(|change| self.edit(change, write, &subjects))
    }

    fn replace_unless_newer(&mut self, staged: &Staged, stamp: Stamp) {
        if staged.role == Role::Collection {
            self.check_list_for_race(staged, stamp.order);
        }
        if self
            .row(staged.slot)
            .is_none_or(|row| row.stamp.order <= stamp.order)
        {
            let is_doubted = staged.role == Role::Collection
                && stamp.order < self.table_of(staged.slot).stale_before;
            self.put(
                staged.slot,
                Content::Row(Row {
                    is_doubted,
                    ..Row::new(Arc::clone(&staged.text), stamp)
                }),
            );
        }
    }

    #[inline]
    fn commit_record(&mut self, write: &Write<'_>, staged: Staged) {
        self.check_for_race(write, &staged);
        let mut incoming = Row {
            writers: staged.writers,
            ..Row::new(staged.text, write.stamp)
        };
        if self.draft_holders.is_some() && self.is_draft(staged.slot) {
            // No server can send it again, so it must neither expire nor be collected.
            incoming.stamp.expires = u64::MAX;
        }
        let row = match &self.slot(staged.slot).content {
            // A call that began before the delete was confirmed cannot bring the record back.
            Content::Deleted(deleted) if write.stamp.order < deleted.order => return,
            Content::Row(stored) => {
                let entity = staged.node.entity().filter(|_| staged.role == Role::Record);
                let replaces = staged.writers != 0
                    && write.source == super::Source::Whole
                    && entity.is_some_and(|entity| {
                        entity.replaces || (write.plan.replaces && staged.is_top_level)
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

    /// Old entries are left where they are: a lookup checks that the row still has the value.
    fn update_indexes(&mut self, slot: SlotId) {
        let Some(row) = self.row(slot).cloned() else {
            return;
        };
        let (table, key) = (self.slot(slot).table, self.slot(slot).key.clone());
        for position in 0..self.table(table).indexed_fields.len() {
            let field = Arc::clone(&self.table(table).indexed_fields[position]);
            let Some(value) = json::field(&row.text, &field).and_then(KeyText::of) else {
                continue;
            };
            let index = self.index_table(table, &field);
            let entry = self.slot_for(index, key.scope(), &value);
            let holder = self.indexed(entry, &field);
            let is_newer = |holder| {
                self.row(holder)
                    .is_some_and(|held| held.stamp.order > row.stamp.order)
            };
            if holder.is_none_or(|holder| holder != slot && !is_newer(holder)) {
                self.put(
                    entry,
                    Content::Row(Row::new(slot.marker(), Stamp::TIMELESS)),
                );
            }
        }
    }

    /// The record that an index entry leads to, if it still has that value.
    pub(in crate::store) fn indexed(&self, entry: SlotId, field: &str) -> Option<SlotId> {
        let target = self.follow(SlotId::in_marker(&self.row(entry)?.text)?);
        let value = json::scalar_text(json::field(&self.row(target)?.text, field)?)?;
        (value == self.slot(entry).key.as_str()).then_some(target)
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
                adjusted = Row {
                    text: old.to_json().into(),
                    ..stored.clone()
                };
                base = &adjusted;
            } else {
                hook(&old, &mut new);
                incoming.text = new.to_json().into();
            }
        }
    }
    let writers = stored.writers | incoming.writers;
    if !is_older && Arc::ptr_eq(&base.text, &incoming.text) {
        return Row {
            writers,
            ..incoming
        };
    }
    if !is_older {
        let cleared = entity.filter(|_| replaces).map(|entity| &entity.object);
        return Row {
            text: overlay(&base.text, &incoming.text, cleared),
            writers,
            ..incoming
        };
    }
    // An older answer fills gaps, unless a newer one may have made them on purpose.
    if replaces && stored.writers & incoming.writers != 0 {
        return base.clone();
    }
    Row {
        text: overlay(&incoming.text, &base.text, None),
        writers,
        ..base.clone()
    }
}

/// `top`'s members, and those of `base` that it lacks and that `cleared` does not declare.
///
/// Gives back one of the two texts wherever that is the answer, so that equal data stays shared.
#[inline]
pub(super) fn overlay(base: &Arc<str>, top: &Arc<str>, cleared: Option<&ObjectShape>) -> Arc<str> {
    if Arc::ptr_eq(base, top) {
        return Arc::clone(base);
    }
    overlay_members(base, top, cleared)
}

fn overlay_members(base: &Arc<str>, top: &Arc<str>, cleared: Option<&ObjectShape>) -> Arc<str> {
    let (old, new) = (Members::of(base), Members::of(top));
    let is_cleared = |name: &str| {
        cleared.is_some_and(|object| object.get(name).is_some() || object.rest().is_some())
    };
    let lacking = old.iter().filter(|(name, _)| new.get(name).is_none());
    let mut kept = lacking
        .clone()
        .filter(|(name, _)| !is_cleared(name))
        .peekable();
    if kept.peek().is_none() {
        return Arc::clone(top);
    }
    let is_known = |(name, value)| old.get(name).is_some_and(|old| json::equal(old, value));
    if new.iter().all(is_known) && !lacking.clone().any(|(name, _)| is_cleared(name)) {
        return Arc::clone(base);
    }
    ObjectWriter::of(new.iter().chain(kept)).into()
}
