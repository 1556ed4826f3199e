//! Lets a saved record take the place of its draft.

use std::borrow::Cow;
use std::sync::Arc;

use super::Write;
use crate::json::{self, JsonKind, ObjectWriter};
use crate::read::{Role, Staged, Staging};
use crate::schema::relation::is_draft;
use crate::schema::{EntityShape, Key, KeyText, Node};
use crate::tables::{Content, SlotId, TableKind, Tables};

/// The draft that a call saves.
#[derive(Clone)]
pub struct Draft {
    pub key: Key,
    pub node: &'static Node,
    /// The JSON that the call sends, with the draft's key still in it.
    pub body: Arc<str>,
}

impl Draft {
    /// Whether a top-level record of this type would be the draft, and not a parent of it.
    pub(super) fn is_at_top(&self, entity: &EntityShape) -> bool {
        let key = self.key.to_json();
        let holds_it = |(name, value): (Cow<'_, str>, &str)| {
            entity.object.relation(&name).is_some() && value != key && value.contains(&key)
        };
        let is_parent = |object| json::members(object).any(holds_it);
        let own = self.node.entity().map(EntityShape::table_name);
        own == Some(entity.table_name()) && !objects_in(&self.body).into_iter().any(is_parent)
    }
}

/// Every object in `text`, at any depth.
fn objects_in(text: &str) -> Vec<&str> {
    let (mut objects, mut pending) = (Vec::new(), vec![text]);
    while let Some(text) = pending.pop() {
        if json::kind(text) == JsonKind::Object {
            objects.push(text);
        }
        pending.extend(json::members(text).map(|(_, value)| value));
        pending.extend(json::items(text));
    }
    objects
}

/// How many more of the draft's plain fields `record` repeats than contradicts.
fn likeness(draft: &str, record: &str) -> i32 {
    let record = json::Members::of(record);
    let compare = |(name, value): (Cow<'_, str>, &str)| {
        json::scalar_text(value).filter(|text| !is_draft(text))?;
        let other = record.get(&name)?;
        json::scalar_text(other)?;
        Some(if json::equal(value, other) { 1 } else { -1 })
    };
    json::members(draft).filter_map(compare).sum()
}

impl Tables {
    /// The saved key of the draft with this key.
    pub(crate) fn saved_key(&self, draft: &str) -> Option<&Key> {
        let tables = self.of_kind(TableKind::Records);
        let mut slots = tables.filter_map(|(table, _)| self.find(table, draft));
        slots.find_map(|slot| match self.slot(slot).content {
            Content::Moved(saved) => Some(self.key(saved)),
            _ => None,
        })
    }

    /// The record of a response that can be told to be the draft. Call it before the commit.
    pub(super) fn saved_record(&mut self, write: &Write<'_>, staging: &Staging) -> Option<SlotId> {
        let draft = write.options.saves.as_ref()?;
        let entity = draft.node.entity()?;
        let table = self.binding(draft.node, entity).table;
        let is_of_table = |row: &&Staged| {
            row.role == Role::Record
                && self.slot(row.slot).table == table
                && !is_draft(self.key(row.slot).as_str())
        };
        let records = Vec::from_iter(staging.rows.iter().filter(is_of_table));
        let is_at_top = draft.is_at_top(entity);
        let top = Vec::from_iter(records.iter().filter(|row| row.is_top_level && is_at_top));
        if let [only] = top[..] {
            return Some(only.slot);
        }

        // It came among others: it is the one that is new, and most like what was sent.
        let (sent, key) = (objects_in(&draft.body), draft.key.to_json());
        let is_own = |object: &&str| {
            (entity.key_of(object, write.arguments)).is_some_and(|it| it.text == draft.key.as_str())
        };
        let stored = || Some(&*self.row(self.find(table, draft.key.as_str())?)?.text);
        let fields = sent.iter().copied().find(is_own).or_else(stored)?;
        let beside = |list: &&str| json::items(list).any(|item| item == key || is_own(&item));
        let members = sent.iter().flat_map(|object| json::members(object));
        let lists = members.map(|(_, value)| value).chain([&*draft.body]);
        let siblings = lists.filter(beside).flat_map(json::items);
        let siblings =
            Vec::from_iter(siblings.filter_map(|item| {
                KeyText::of(item).or_else(|| entity.key_of(item, write.arguments))
            }));
        let is_candidate = |row: &&&Staged| {
            let key = self.key(row.slot).as_str();
            let is_new = self.row(row.slot).is_none();
            (if row.is_top_level { is_at_top } else { is_new })
                && siblings.iter().all(|sibling| sibling.text != key)
        };
        let ranked = records.iter().filter(is_candidate);
        let mut ranked = Vec::from_iter(ranked.map(|row| (likeness(fields, &row.text), row.slot)));
        ranked.sort_unstable();
        let (best, slot) = ranked.pop()?;
        (best > 0 && ranked.last().is_none_or(|(next, _)| *next < best)).then_some(slot)
    }

    pub(super) fn save_draft(&mut self, key: &Key, saved: SlotId) {
        let (table, saved_key) = (self.slot(saved).table, self.key(saved).clone());
        // `Id` fields name a draft without its scope.
        for scope in ["", saved_key.scope()] {
            let draft = self.slot_for(table, scope, &key.own());
            if self.follow(draft) != draft {
                continue;
            }
            self.put(draft, Content::Moved(saved));
            let swaps = [
                (draft.marker(), saved.marker()),
                (key.to_json(), saved_key.to_json()),
            ];
            for referrer in Vec::from_iter(self.draft_referrers.iter().flatten().copied()) {
                let Some(row) = self.row(referrer) else {
                    continue;
                };
                let text = swap(&row.text, &swaps);
                if *text != *row.text {
                    self.put(referrer, Content::Row(row.with_text(text)));
                }
            }
        }
    }
}

/// Replaces whole values. A list that has both keeps the new value at the old one's position.
pub(super) fn swap(text: &str, swaps: &[(String, String)]) -> String {
    match json::kind(text) {
        JsonKind::Object => {
            ObjectWriter::of(json::members(text).map(|(name, value)| (name, swap(value, swaps))))
        }
        JsonKind::Array => {
            let has = |old: &str| json::items(text).any(|item| item == old);
            let held: Vec<_> = swaps.iter().filter(|(old, _)| has(old)).collect();
            let items = json::items(text).filter(|item| held.iter().all(|(_, new)| new != item));
            json::array(items.map(|item| swap(item, swaps)))
        }
        _ => swaps
            .iter()
            .find(|(old, _)| old == text)
            .map_or(text, |(_, new)| new)
            .to_owned(),
    }
}
