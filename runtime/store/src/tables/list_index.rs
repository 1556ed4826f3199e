//! Finds the few collections that an edit may affect, without scanning the others.
//!
//! A table's index is made by the first edit that needs it, and dropped when garbage collection
//! frees one of its collections. It may give false positives, but no false negatives.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::{SlotId, TableId, Tables};
use crate::json;
use crate::schema::{CollectionRules, Fields, Node, ORIGIN_ENTRY};

/// Which stored collections to look for.
pub struct CollectionSearch<'a> {
    pub item: &'static Node,
    pub is_map: bool,
    pub rules: &'a CollectionRules,
    /// Finds collections whose keys agree with one of these, in the entries that `must_agree` picks.
    pub sources: &'a [&'a Fields],
    pub must_agree: &'a dyn Fn(&str) -> bool,
    /// Also finds the collections that contain this record.
    pub holding: Option<SlotId>,
}

#[derive(Default)]
pub(super) struct ListIndex {
    /// The collections, grouped by the argument names in their keys.
    groups: HashMap<Vec<String>, Group>,
    /// A pair for each record and each collection that has contained it. Only moves need this.
    members: Option<BTreeSet<(SlotId, SlotId)>>,
}

#[derive(Default)]
struct Group {
    all: Vec<SlotId>,
    /// By a name's position, and each comma-separated part of its value.
    by_value: HashMap<(usize, String), Vec<SlotId>>,
}

impl ListIndex {
    pub(super) fn add(&mut self, collection: SlotId, key: &str) {
        let names = json::members(key).map(|(name, _)| name.into_owned());
        let group = self.groups.entry(names.collect()).or_default();
        group.all.push(collection);
        for (position, (_, value)) in json::members(key).enumerate() {
            let value = json::scalar_text(value).unwrap_or_default();
            for part in value.split(',') {
                let entry = group.by_value.entry((position, part.to_owned()));
                entry.or_default().push(collection);
            }
        }
    }

    /// The collections whose keys agree with one of the sources in their most selective entry.
    fn candidates(&self, search: &CollectionSearch<'_>) -> Vec<SlotId> {
        let (sources, mut found) = (search.sources, Vec::new());
        for (names, group) in &self.groups {
            let agreeing = |(position, name): (usize, &String)| {
                let values = sources.iter().filter_map(|source| source.text(name));
                let mut lists = Vec::new();
                for value in values {
                    let lists_with = |part: &str| group.by_value.get(&(position, part.to_owned()));
                    lists.extend(value.split(',').filter_map(lists_with));
                }
                lists
            };
            // A list that is keyed by its origin is a candidate even if no source has its filter.
            let has_origin = names.iter().any(|name| name == ORIGIN_ENTRY);
            let can_decide = |name| !has_origin || sources.iter().any(|it| it.contains(name));
            let filters = names.iter().enumerate();
            let fewest = filters
                .filter(|(_, name)| (search.must_agree)(name) && can_decide(name))
                .map(agreeing)
                .min_by_key(|lists| lists.iter().map(|list| list.len()).sum::<usize>());
            let lists = fewest.unwrap_or_else(|| vec![&group.all]);
            found.extend(lists.into_iter().flatten());
        }
        found
    }
}

impl Tables {
    /// Every stored collection that the search describes, and maybe others.
    pub(crate) fn find_collections(&mut self, search: &CollectionSearch<'_>) -> Vec<SlotId> {
        let table = self.collection_table(search.item, search.is_map, search.rules);
        let known = self.table_mut(table).list_index.take();
        let mut index = known.unwrap_or_else(|| self.index_lists(table));
        let mut found = index.candidates(search);
        if let Some(item) = search.holding {
            let members = index.members.get_or_insert_with(|| {
                let lists = self.table(table).slots.iter();
                lists.flat_map(|list| self.memberships(*list)).collect()
            });
            let own = members.range((item, SlotId(0))..=(item, SlotId(u32::MAX)));
            found.extend(own.map(|(_, collection)| collection));
            self.tracks_members = true;
        }
        self.table_mut(table).list_index = Some(index);
        found.sort_unstable();
        found.dedup();
        found.retain(|slot| self.row(*slot).is_some());
        found
    }

    fn index_lists(&self, table: TableId) -> Box<ListIndex> {
        let mut index = Box::<ListIndex>::default();
        for collection in &self.table(table).slots {
            index.add(*collection, self.key(*collection).as_str());
        }
        index
    }

    fn memberships(&self, collection: SlotId) -> impl Iterator<Item = (SlotId, SlotId)> {
        let text = self.row(collection).map_or("", |row| &row.text);
        SlotId::all_in(text).map(move |member| (member, collection))
    }

    /// Keeps the index up to date with a slot's new content.
    #[inline]
    pub(super) fn note_members(&mut self, slot: SlotId) {
        if !self.tracks_members {
            return;
        }
        let table = self.slot(slot).table;
        if let Some(mut index) = self.table_mut(table).list_index.take() {
            if let Some(members) = &mut index.members {
                members.extend(self.memberships(slot));
            }
            self.table_mut(table).list_index = Some(index);
        }
    }
}
