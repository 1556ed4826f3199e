//! Marks what a mutation has changed without its response showing how.

use super::apply::{ChangedRecord, Mutation, Updater};
use super::describe::DescribedList;
use super::{EditKind, Reach, Touched};
use crate::StaleReason;
use crate::json::{self, ObjectWriter};
use crate::schema::{Fields, Key};
use crate::store::{Node, RowEdit, Rows, Search, Severity, SlotId, Target, WrittenItem};

impl Updater<'_, '_> {
    /// `deleted` are the keys that the mutation's last delete removed.
    pub(super) fn update_everything(
        &mut self,
        mut records: Vec<ChangedRecord>,
        items: &[&WrittenItem],
        deleted: &[Key],
    ) {
        let Mutation {
            path, arguments, ..
        } = self.mutation;
        match self.edit.kind {
            EditKind::Touch(Touched::Lists) => self.touch_lists(|_| true),
            EditKind::Touch(Touched::Referring(field)) => self.touch_referring(field, deleted),
            EditKind::Touch(Touched::By(names)) => {
                let named = names.iter();
                let named = named.filter_map(|(from, to)| Some((to, path.parameters.json(from)?)));
                self.touch_record(&Fields::parse(&ObjectWriter::of(named)));
            }
            kind if records.is_empty() && kind.adds() => self.touch_lists(|_| true),
            _ if records.is_empty() => self.touch_record(arguments),
            kind => {
                let only_item = items.first().filter(|_| items.len() == 1);
                for record in &mut records {
                    if let Some(item) = only_item.filter(|_| !self.rows.is_optimistic) {
                        self.check_omitted_fields(record, item);
                    }
                    self.update_described(record);
                }
                // The answer may be another record than the one that was named, and not its successor.
                if matches!(kind, EditKind::Update | EditKind::Patch) {
                    let mut named = self.rows.find(Search::Record(self.edit.item, arguments));
                    named.retain(|named| records.iter().all(|record| record.slot != *named));
                    self.touch(named);
                }
                // An action may relate the record to anything, as starring does.
                if kind == EditKind::Touch(Touched::Named) {
                    self.touch_lists(|it| {
                        !path.is_beneath(&it.path) || !it.spec.filters.is_empty()
                    });
                }
            }
        }
    }

    fn touch(&mut self, slots: impl IntoIterator<Item = SlotId>) {
        for slot in slots {
            self.mark_stale(slot, StaleReason::Touched);
        }
    }

    fn touch_lists(&mut self, may_differ: impl Fn(&DescribedList) -> bool) {
        for (slot, list) in self.described_lists().into_iter().flatten() {
            if list.is_none_or(|list| may_differ(&list)) {
                self.touch([slot]);
            }
        }
    }

    /// The record that the arguments name has changed in an unknown way.
    fn touch_record(&mut self, arguments: &Fields) {
        let item = self.edit.item;
        let indexes = item.target().entity().map_or(&[][..], |it| it.indexes);
        let slot = self.rows.find(Search::Record(item, arguments)).pop();
        // Where the arguments name no record, it may be any.
        if slot.is_some() || indexes.iter().any(|field| arguments.contains(field)) {
            self.touch(slot);
        } else {
            let all = self.rows.find(Search::Records(item));
            self.touch(all);
        }
        let is_edit_of_stored = slot.is_some_and(|slot| self.rows.get(slot).row.is_some())
            && matches!(
                self.edit.kind,
                EditKind::Update | EditKind::Patch | EditKind::Touch(Touched::By(_))
            );
        self.touch_lists(|DescribedList { spec, .. }| {
            let is_unfiltered =
                !spec.has_unknown_filter && spec.filters.is_empty() && spec.implicit.is_empty();
            !is_edit_of_stored || spec.is_partial || !is_unfiltered
        });
    }

    fn touch_referring(&mut self, field: &str, deleted: &[Key]) {
        let parameters = &self.mutation.path.parameters;
        let last = self.mutation.route.and(parameters.names().last());
        let last = last.and_then(|name| parameters.text(name));
        let keys = Vec::from_iter(deleted.iter().map(Key::as_str).chain(last.as_deref()));
        let is_deleted =
            |value: &str| json::scalar_text(value).is_some_and(|it| keys.contains(&&*it));
        let mut referring = self.rows.find(Search::Records(self.edit.item));
        referring.retain(|slot| {
            let row = self.rows.get(*slot).row;
            let value = row.and_then(|row| json::field(&row.text, field));
            let value = self.rows.with_keys(value.unwrap_or("null"));
            is_deleted(&value) || json::items(&value).any(is_deleted)
        });
        referring.sort_unstable();
        // A record that has lost a required relation is hidden, so its own mark would reach no view.
        let mut lists = self.described_lists().concat();
        lists.retain(|(slot, list)| {
            let text = self.rows.get(*slot).row.map_or("", |row| &row.text);
            list.as_ref().is_none_or(|list| list.spec.is_partial)
                || SlotId::all_in(text).any(|member| referring.binary_search(&member).is_ok())
        });
        self.touch(referring);
        self.touch(lists.into_iter().map(|(slot, _)| slot));
    }

    /// Deals with the fields that the body sets and the response leaves out. Servers omit an
    /// empty value, so that is cleared; of any other, the store knows only that it is out of date.
    fn check_omitted_fields(&mut self, record: &mut ChangedRecord, item: &WrittenItem) {
        let Some((stored, incoming)) = record.after.clone().zip(item.incoming.as_deref()) else {
            return;
        };
        let omitted = self.mutation.body.iter().filter(|(name, value)| {
            json::field(&stored, name).is_some_and(|stored| !json::equal(stored, value))
                && json::field(incoming, name).is_none()
        });
        let is_own = |name: &str| {
            (item.node.object()).is_some_and(|it| it.get(name).is_some() || it.rest().is_some())
        };
        let (cleared, unknown): (Vec<_>, Vec<_>) = omitted.partition(|(name, value)| {
            is_own(name) && matches!(*value, "null" | "false" | "0" | "\"\"" | "[]" | "{}")
        });
        let row = self.rows.get(record.slot).row;
        if !cleared.is_empty() && row.is_some_and(|row| row.stamp.order == self.rows.stamp.order) {
            let is_cleared = |name: &str| cleared.iter().any(|(it, _)| *it == name);
            (self.rows).edit(record.slot, RowEdit::RemoveFields(&is_cleared));
            record.after = self.text(record.slot);
        }
        if !unknown.is_empty() {
            self.touch([record.slot]);
        }
    }
}

impl Mutation<'_> {
    /// Has the watchers recheck whatever the mutation would have changed, if the server applied it.
    pub(crate) fn recheck_targets(self, rows: &mut Rows<'_>, output: &'static Node) {
        let mut slots = rows.find(Search::Record(output, self.arguments));
        for edit in self.edits {
            let record = rows.find(Search::Record(edit.item, self.arguments)).pop();
            slots.extend(record);
            if record.is_none() && edit.reach == Reach::Everything {
                slots.extend(rows.find(Search::Collections(edit.item)));
            } else if record.is_none() || matches!(edit.kind, EditKind::Move | EditKind::Remove) {
                slots.extend(edit.lists_by_rules(rows));
            }
        }
        for slot in slots {
            rows.mark(
                Target::Row(slot),
                Severity::Recheck,
                StaleReason::UnknownOutcome,
            );
        }
    }
}
