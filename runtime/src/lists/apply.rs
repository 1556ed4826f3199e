//! Carries out a mutation's edits: finds the records that each changed, and hands them on.

use std::any::TypeId;
use std::sync::Arc;

use super::change::ChangeKind;
use super::describe::{Declared, update_topic};
use super::path::RequestPath;
use super::{EditKind, EditSpec, Reach, Rename};
use crate::StaleReason;
use crate::json::{self, DecodeError, JsonKind};
use crate::schema::Fields;
use crate::store::{
    MemberList, RowEdit, Rows, Search, Severity, SlotId, Target, WrittenItem, is_new_id,
};

pub(super) type Result<T = ()> = std::result::Result<T, DecodeError>;

/// The topic that every edit marks. Each also marks the name of its items.
pub(crate) const ANY_EDIT: &str = "";

/// A mutation that has been answered, or whose answer is expected.
#[derive(Clone, Copy)]
pub(crate) struct Mutation<'a> {
    pub(crate) edits: &'a [EditSpec],
    pub(crate) path: &'a RequestPath,
    /// Its path template, unless it is an edit in a transaction.
    pub(crate) route: Option<&'a str>,
    pub(crate) arguments: &'a Fields,
    /// The fields of the request's body.
    pub(crate) body: &'a Fields,
    /// The response as it came, in which a delete may find its key although the output is `()`.
    pub(crate) response: &'a str,
}

/// A record that an edit has written or deleted.
pub(super) struct ChangedRecord {
    pub(super) slot: SlotId,
    pub(super) kind: ChangeKind,
    pub(super) before: Option<Arc<str>>,
    pub(super) after: Option<Arc<str>>,
}

/// Applies one edit.
pub(super) struct Updater<'a, 'r> {
    pub(super) rows: &'a mut Rows<'r>,
    pub(super) mutation: Mutation<'a>,
    pub(super) edit: &'a EditSpec,
}

impl Mutation<'_> {
    /// `written` are the items at the top of the response, which has just been stored.
    pub(crate) fn apply(self, rows: &mut Rows<'_>, written: &[WrittenItem]) -> Result<Vec<Rename>> {
        let (mut deleted, mut renames) = (Vec::new(), Vec::new());
        for edit in self.edits {
            edit.mark_followers(rows);
            let items: Vec<_> = written
                .iter()
                .filter(|it| edit.item.takes_item(it.node))
                .collect();
            let mut updater = Updater {
                rows,
                mutation: self,
                edit,
            };
            let records = if edit.kind.deletes() {
                let records = updater.delete();
                let key = |record: &ChangedRecord| updater.rows.get(record.slot).key.clone();
                deleted = records.iter().map(key).collect();
                records
            } else {
                let records = items.iter().filter_map(|item| updater.changed_record(item));
                let mut records = Vec::from_iter(records);
                for record in &mut records {
                    renames.extend(updater.follow_rename(record, items.len() == 1));
                }
                records
            };
            match edit.reach {
                Reach::Everything => updater.update_everything(records, &items, &deleted),
                Reach::Rules | Reach::Resource => updater.update_by_rules(&records, &items)?,
            }
        }
        Ok(renames)
    }
}

impl EditSpec {
    /// Marks the reads that follow the edit's items, or every edit.
    pub(crate) fn mark_followers(&self, rows: &mut Rows<'_>) {
        for topic in [&self.item.item_name(), ANY_EDIT] {
            rows.mark(Target::Topic(topic), Severity::Stale, StaleReason::Followed);
        }
    }
}

impl Updater<'_, '_> {
    pub(super) fn mark_stale(&mut self, slot: SlotId, reason: StaleReason) {
        self.rows.mark(Target::Row(slot), Severity::Stale, reason);
    }

    pub(super) fn text(&self, slot: SlotId) -> Option<Arc<str>> {
        self.rows.get(slot).row.map(|row| Arc::clone(&row.text))
    }

    fn changed_record(&self, item: &WrittenItem) -> Option<ChangedRecord> {
        let slot = SlotId::in_marker(&item.text)?;
        let kind = match self.edit.kind {
            kind if kind.adds() => ChangeKind::Created,
            EditKind::Patch => ChangeKind::Updated,
            _ => ChangeKind::Upserted,
        };
        let (before, after) = (item.before.clone(), Some(self.text(slot)?));
        Some(ChangedRecord {
            slot,
            kind,
            before,
            after,
        })
    }

    /// Deletes the records that the response names, or else the arguments.
    fn delete(&mut self) -> Vec<ChangedRecord> {
        let Mutation {
            arguments,
            body,
            response,
            ..
        } = self.mutation;
        let (item, kind) = (self.edit.item, self.edit.kind);
        let named: Vec<_> = match kind {
            EditKind::DeleteEach(name) => {
                json::items(arguments.json(name).or(body.json(name)).unwrap_or_default()).collect()
            }
            EditKind::Delete if json::kind(response) == JsonKind::Object => vec![response],
            EditKind::Delete => json::items(response).collect(),
            _ => Vec::new(),
        };
        let search = |text| self.rows.find(Search::Named(item, text, arguments));
        let mut slots: Vec<_> = named.into_iter().flat_map(search).collect();
        if slots.is_empty() && !matches!(kind, EditKind::DeleteEach(_)) {
            slots.extend(self.rows.find(Search::Record(item, arguments)));
        }
        let delete = |slot| {
            let (kind, before) = (ChangeKind::Deleted, self.text(slot));
            self.rows.edit(slot, RowEdit::Delete);
            ChangedRecord {
                slot,
                kind,
                before,
                after: None,
            }
        };
        slots.into_iter().map(delete).collect()
    }

    fn update_by_rules(&mut self, records: &[ChangedRecord], items: &[&WrittenItem]) -> Result {
        let edit = self.edit;
        match edit.kind {
            EditKind::Push | EditKind::Unshift => self.add_or_remove(items, false)?,
            EditKind::Assign => self.add_or_remove(items, true)?,
            EditKind::Remove => {
                self.add_or_remove(items, false)?;
                self.add_or_remove(items, true)?;
            }
            EditKind::Move => items.iter().try_for_each(|item| self.move_item(item))?,
            _ => {}
        }
        let is_resource = edit.reach == Reach::Resource;
        if is_resource {
            let topic = update_topic(&edit.item.item_name());
            self.rows
                .mark(Target::Topic(&topic), Severity::Stale, StaleReason::Race);
        }
        let declared = Search::AnyNoted(TypeId::of::<Declared>());
        let reaches_described = (is_resource || !self.rows.find(declared).is_empty())
            && edit.rules.name.is_none()
            && !matches!(edit.kind, EditKind::Remove | EditKind::Assign);
        for record in records.iter().filter(|_| reaches_described) {
            // No server's list has a draft, however often it is fetched.
            if !is_new_id(self.rows.get(record.slot).key.as_str()) {
                self.update_described(record);
            }
        }
        Ok(())
    }

    pub(super) fn member_list(&self, list: SlotId) -> MemberList {
        MemberList(self.text(list).as_deref().unwrap_or("[]").to_owned())
    }

    /// Adds an item at the end or the start of a list that lacks it, or to a map under its key.
    pub(super) fn add(&self, members: &mut MemberList, item: &str) {
        match SlotId::in_marker(item) {
            Some(slot) if members.is_map() => {
                members.assign(self.rows.get(slot).key.as_str(), item)
            }
            _ if members.is_map() || members.position(item).is_some() => {}
            _ if self.edit.kind == EditKind::Unshift => members.insert(0, item),
            _ => members.push(item),
        }
    }
}
