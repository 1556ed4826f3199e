//! Edits the text of a collection. Adding at the end does not take it apart.

use std::borrow::Cow;

use foldhash::HashSet;

use super::{Content, SlotId, Tables};
use crate::json::{self, JsonKind, ObjectWriter};
use crate::schema::Fields;
use crate::time::Stamp;

/// A collection's text: an array or an object, whose members are markers or inline values.
pub struct MemberList(pub String);

impl MemberList {
    pub fn is_map(&self) -> bool {
        json::kind(&self.0) == JsonKind::Object
    }

    /// The members' texts, in order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        json::items(&self.0).chain(json::members(&self.0).map(|(_, text)| text))
    }

    /// A record's index. An inline value has no identity, so equal ones may repeat.
    pub fn position(&self, item: &str) -> Option<usize> {
        let may_be_there = json::as_marker(item).is_some() && self.0.contains(item);
        may_be_there.then(|| self.iter().position(|other| other == item))?
    }

    /// Adds an item to the end of a list.
    pub fn push(&mut self, item: &str) {
        self.0.pop();
        json::separate(&mut self.0);
        self.0.extend([item, "]"]);
    }

    /// Adds an item to a list, before the one at `index`.
    pub fn insert(&mut self, index: usize, item: &str) {
        let (before, after) = (self.iter().take(index), self.iter().skip(index));
        self.0 = json::array(before.chain([item]).chain(after));
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        self.0 = if self.is_map() {
            ObjectWriter::of(json::members(&self.0).filter(|(_, text)| keep(text)))
        } else {
            json::array(self.iter().filter(|text| keep(text)))
        };
    }

    /// Sets an entry of a map.
    pub fn assign(&mut self, name: &str, item: &str) {
        self.merge(&ObjectWriter::of([(name, item)]));
    }

    /// Adds a further page: a list's items that it lacks, or a map's entries.
    pub(crate) fn merge(&mut self, page: &str) {
        if self.is_map() {
            self.0 = Fields::parse(&self.0)
                .overlaid(&Fields::parse(page))
                .to_json();
            return;
        }
        json::items(page).for_each(|item| self.push(item));
        if let Cow::Owned(text) = without_repeats(&self.0) {
            self.0 = text;
        }
    }
}

impl Tables {
    /// Changes a collection's members, and tells whether it is stored. An edit that is older than
    /// the collection still applies, but the collection keeps its newer stamp.
    pub(crate) fn edit_members(
        &mut self,
        collection: SlotId,
        stamp: Stamp,
        edit: impl FnOnce(&mut MemberList),
    ) -> bool {
        let Some(row) = self.row(collection) else {
            return false;
        };
        let mut members = MemberList(row.text.to_string());
        edit(&mut members);
        let mut row = row.with_text(members.0);
        row.stamp = std::cmp::max_by_key(row.stamp, stamp, |stamp| stamp.order);
        self.put(collection, Content::Row(row));
        true
    }
}

/// A list's text with each record in it once, at its first position.
pub fn without_repeats(text: &str) -> Cow<'_, str> {
    let mut slots: Vec<_> = json::markers(text).collect();
    slots.sort_unstable();
    if json::kind(text) != JsonKind::Array || slots.windows(2).all(|pair| pair[0] != pair[1]) {
        return Cow::Borrowed(text);
    }
    let mut seen = HashSet::default();
    let is_first = |item: &&str| json::as_marker(item).is_none_or(|slot| seen.insert(slot));
    json::array(json::items(text).filter(is_first)).into()
}
