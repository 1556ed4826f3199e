//! Compares a record in a response with the row that it was merged into.

use std::borrow::Cow;

use foldhash::HashMap;

use super::{Arrival, MOST_FIELDS, ProfileId, Sources, Writer, hash};
use crate::json::{self, Members, ObjectWriter};
use crate::store::{Received, RowEdit, Rows, SlotId};

/// A response's collections.
type Lists<'a> = HashMap<SlotId, &'a Received>;

/// What a response did wrong to a record's row.
#[derive(Default)]
pub(super) struct Repairs<'a> {
    /// Values that a stub's blanks replaced.
    restored: Vec<(Cow<'a, str>, &'a str)>,
    /// Fields that stayed although the response leaves them out because they are empty now.
    cleared: Vec<Cow<'a, str>>,
}

impl Sources {
    /// Compares a record with its row before the response. Tells whether it gave all of that row.
    pub(super) fn compare<'a>(
        &mut self,
        arrival: &Arrival<'_>,
        record: &'a Received,
        id: ProfileId,
        lists: &Lists<'_>,
        is_watched: &mut dyn FnMut() -> bool,
    ) -> (bool, Repairs<'a>) {
        let (config, mut repairs) = (&arrival.call.config, Repairs::default());
        let Some(before) = &record.before else {
            return (true, repairs);
        };
        let other = self.writers.get(&record.slot).copied().filter(|it| {
            let is_comparable = arrival.comparable_from.is_some_and(|from| it.as_of >= from);
            config.is_read && is_comparable && it.order == before.stamp.order && it.profile != id
        });
        let (new, mut is_whole, mut is_equal) = (Members::of(&record.text), true, true);
        let other_read = other.filter(|it| !it.is_mutation);
        let is_authority = arrival.is_item && record.is_top_level;
        let may_differ = before.text != record.text || !lists.is_empty() || !config.is_read;
        for (name, old) in json::members(&before.text).filter(|_| may_differ) {
            // A value stays if a later response, or a read of the same state, may have given it.
            let is_superseded = match other_read.and_then(|it| self.profiles.get(&it.profile)) {
                Some(other) => !other.given.contains(&*name),
                None => before.stamp.order <= arrival.order,
            };
            let differing = new.get(&name).filter(|new| !json::equal(old, new));
            if let Some((other, new)) = other.zip(differing) {
                match (other.is_item, is_authority) {
                    (true, false) => self.note_contradiction(id, record.slot, &name, [old, new]),
                    (false, true) => {
                        self.note_contradiction(other.profile, record.slot, &name, [new, old])
                    }
                    _ => {}
                }
            }
            let profile = self.profiles.entry(id).or_default();
            let is_altered =
                differing.is_some() && !is_authority && profile.altered.contains(&*name);
            let (new, is_given) = (new.get(&name), profile.given.contains(&*name));
            let sent = json::field(config.body(), &name).filter(|_| !config.is_read);
            match new {
                _ if is_altered && is_watched() => {
                    repairs.restored.push((name, old));
                    (is_whole, is_equal) = (false, false);
                }
                None if is_given && config.is_read && is_superseded => repairs.cleared.push(name),
                _ if was_blank(old, lists) => {}
                None => (is_whole, is_equal) = (false, false),
                // Some servers answer an update with the record as it was.
                Some(new) if !is_blank(new, lists) => {
                    is_whole &=
                        !json::equal(old, new) || sent.is_none_or(|it| json::equal(it, new));
                }
                Some(_) if !config.is_read => is_whole &= sent.is_some(),
                Some(_) => {
                    is_equal = false;
                    // A list of the records whose field is empty shows nothing but blanks.
                    if is_given || is_authority || config.request.argument(&name).is_some() {
                        continue;
                    }
                    if other.is_some() {
                        profile.blanked.insert((&*name).into());
                    }
                    // In doubt, a watched item's own check will tell.
                    if profile.blanked.contains(&*name) || is_watched() {
                        repairs.restored.push((name, old));
                        is_whole = false;
                    }
                }
            }
        }
        if let Some(other) = other {
            is_equal &=
                !may_differ || self.adds_nothing(other, [&before.text, &record.text], lists);
            if other.is_whole && record.is_top_level {
                for (one, another) in [(other.profile, id), (id, other.profile)] {
                    let agrees = &mut self.profiles.entry(one).or_default().agrees;
                    *agrees.entry(another).or_insert(true) &= is_equal;
                }
            }
        }
        (is_whole, repairs)
    }

    /// `values` are the item's own, and the one that `source` gave for the same state of the server.
    fn note_contradiction(
        &mut self,
        source: ProfileId,
        record: SlotId,
        field: &str,
        values: [&str; 2],
    ) {
        let profile = self.profiles.entry(source).or_default();
        if profile.contradictions.len() >= MOST_FIELDS {
            profile.contradictions.clear();
        }
        if !profile.contradictions.insert(hash((record, field, values)))
            && profile.altered.len() < MOST_FIELDS
        {
            profile.altered.insert(field.into());
        }
    }

    /// Whether the `earlier` writer gave each value of the new text. Notes those that it blanked.
    fn adds_nothing(&mut self, earlier: Writer, [old, new]: [&str; 2], lists: &Lists<'_>) -> bool {
        let (old, mut is_equal) = (Members::of(old), true);
        let profile = self.profiles.entry(earlier.profile).or_default();
        for (name, value) in json::members(new).filter(|(_, value)| !is_blank(value, lists)) {
            let old = old.get(&name);
            let is_blanked = old.is_some_and(|old| was_blank(old, lists));
            is_equal &= !is_blanked && old.is_some_and(|old| json::equal(old, value));
            if is_blanked && earlier.is_whole && !profile.given.contains(&*name) {
                profile.blanked.insert(name.into());
            }
        }
        is_equal
    }
}

impl Repairs<'_> {
    pub(super) fn apply(self, rows: &mut Rows<'_>, record: SlotId, lists: &Lists<'_>) {
        if self.restored.is_empty() && self.cleared.is_empty() {
            return;
        }
        for list in self
            .restored
            .iter()
            .filter_map(|(_, old)| list_at(old, lists))
        {
            if let Some(before) = &list.before {
                rows.edit(list.slot, RowEdit::Text(before.text.to_string()));
            }
        }
        let text = rows.get(record).row.map_or("{}", |row| &row.text);
        let kept = json::members(text).filter(|(name, _)| !self.cleared.contains(name));
        let text = ObjectWriter::of(kept.map(|(name, value)| {
            let restored = self.restored.iter().find(|(other, _)| *other == name);
            (name, restored.map_or(value, |(_, old)| old))
        }));
        rows.edit(record, RowEdit::Text(text));
    }
}

/// The response's collection that a field's value refers to.
fn list_at<'a>(value: &str, lists: &Lists<'a>) -> Option<&'a Received> {
    lists.get(&SlotId::in_marker(value)?).copied()
}

/// `false` and zero are not blanks, since many a list has rightly no other value in some field.
fn is_empty(text: &str) -> bool {
    matches!(text, "null" | "\"\"" | "[]" | "{}")
}

pub(super) fn is_blank(value: &str, lists: &Lists<'_>) -> bool {
    is_empty(list_at(value, lists).map_or(value, |list| &list.text))
}

/// Like `is_blank`, for a value of a row as it was before the response.
fn was_blank(value: &str, lists: &Lists<'_>) -> bool {
    let before = list_at(value, lists).and_then(|list| list.before.as_ref());
    is_empty(before.map_or(value, |row| &row.text))
}
