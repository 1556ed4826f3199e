//! Applies an edit to the lists that were described when they were read.

use std::sync::Arc;

use foldhash::HashSet;

use super::Reach;
use super::apply::{ChangedRecord, Updater};
use super::change::{ListEffect, MemberEdit, Members, NO_FIELDS, RecordChange};
use super::decide::decide;
use super::describe::{Declared, DescribedList, Inferred};
use super::rules::route_in;
use super::spec::Order;
use crate::StaleReason;
use crate::json;
use crate::schema::Key;
use crate::store::{Entry, RowEdit, Search, SlotId};

impl Updater<'_, '_> {
    /// The described lists that the edit reaches, table by table. One without a description came
    /// from a snapshot, or from a read that the edit cannot interpret.
    pub(super) fn described_lists(&mut self) -> Vec<Vec<(SlotId, Option<Arc<DescribedList>>)>> {
        let slots = self.rows.find(Search::Collections(self.edit.item));
        let rows = &*self.rows;
        let reached = |slot: SlotId| {
            let declared = rows.note::<Declared>(slot).map(|note| Arc::clone(&note.0));
            let inferred = || rows.note::<Inferred>(slot).map(|note| Arc::clone(&note.0));
            let Entry { key, row, .. } = rows.get(slot);
            let is_list = row.is_some_and(|row| row.text.starts_with('['));
            match self.edit.reach {
                _ if declared.is_some() => Some((slot, declared)),
                Reach::Rules => None,
                Reach::Resource => route_in(key.as_str()).map(|_| (slot, inferred())),
                Reach::Everything => is_list.then_some((slot, None)),
            }
        };
        let tables = slots.chunk_by(|a, b| rows.get(*a).table == rows.get(*b).table);
        tables
            .map(|table| table.iter().copied().filter_map(reached).collect())
            .collect()
    }

    pub(super) fn update_described(&mut self, record: &ChangedRecord) {
        let item = record.slot.marker();
        for lists in self.described_lists() {
            for (list, effect) in self.decide_described(&lists, record) {
                if let Some(edit) = effect.edit {
                    let mut members = self.member_list(list);
                    let is_stored = |slot| self.rows.get(slot).row.is_some();
                    members.retain(|it| it != item && SlotId::in_marker(it).is_none_or(is_stored));
                    match edit {
                        MemberEdit::Add => self.add(&mut members, &item),
                        MemberEdit::InsertAt(index) => members.insert(index, &item),
                        MemberEdit::Remove => {}
                    }
                    self.rows.edit(list, RowEdit::Members(members));
                }
                if let Some(reason) = effect.stale {
                    self.mark_stale(list, reason);
                }
            }
        }
    }

    fn decide_described(
        &self,
        lists: &[(SlotId, Option<Arc<DescribedList>>)],
        record: &ChangedRecord,
    ) -> Vec<(SlotId, ListEffect)> {
        let described = lists.iter().map(|(slot, list)| {
            let members = |list| Some((list, self.member_rows(*slot, record.slot)?));
            (*slot, list.as_deref().and_then(members))
        });
        let described: Vec<_> = described.collect();
        // One list that is not in the order of its keys shows that its route's order is another.
        let unsorted = described.iter().filter_map(|(_, described)| {
            let (DescribedList { spec, path }, (_, rows)) = described.as_ref()?;
            let has_default_order = spec.order == Order::Unknown && !spec.has_unknown_filter;
            (has_default_order && !rows.is_sorted_by_key(|(key, _)| *key)).then_some(&path.template)
        });
        let unsorted: HashSet<_> = unsorted.collect();
        // A row that was the same before tells nothing: a read may have brought the new fields first.
        let after = record.after.as_deref();
        let is_informative = |before: &&str| after.is_none_or(|after| !json::equal(before, after));
        let before = record.before.as_deref().filter(is_informative);
        let decide = |(list, (position, rows)): &(&DescribedList, MemberRows<'_>)| {
            let change = RecordChange {
                kind: record.kind,
                key: Some(self.rows.get(record.slot).key),
                before,
                was_stored: record.before.is_some(),
                after: after.as_slice(),
                requested: &NO_FIELDS,
                relation: self.mutation.path.relation_to(&list.path),
            };
            let members = Members {
                position: *position,
                rows,
                may_be_by_key: !unsorted.contains(&list.path.template),
                with_keys: &|text| self.rows.with_keys(text),
            };
            decide(&list.spec, &change, &members)
        };
        let undescribed = ListEffect::default().stale_if(true, StaleReason::Undescribed);
        let effects = described.iter();
        effects
            .map(|(slot, it)| (*slot, it.as_ref().map_or(undescribed, decide)))
            .collect()
    }

    /// The changed record's position, and the members that are not deleted. `None` if an item is
    /// no record, as one without a key is not.
    fn member_rows(&self, list: SlotId, changed: SlotId) -> Option<MemberRows<'_>> {
        let (text, mut position, mut rows) = (&self.rows.get(list).row?.text, None, Vec::new());
        for member in json::items(text).chain(json::members(text).map(|(_, member)| member)) {
            let slot = SlotId::in_marker(member)?;
            let row = self.rows.get(slot).row.map(|row| &*row.text);
            if slot == changed {
                position = Some(rows.len());
            } else if row.is_none() {
                continue;
            }
            rows.push((self.rows.get(slot).key, row.unwrap_or_default()));
        }
        Some((position, rows))
    }
}

type MemberRows<'a> = (Option<usize>, Vec<(&'a Key, &'a str)>);
