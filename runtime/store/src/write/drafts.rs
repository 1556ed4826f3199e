//! Lets a saved record take the place of its draft.

use super::WrittenItem;
use crate::json::{self, JsonKind, ObjectWriter};
use crate::schema::Key;
use crate::schema::relation::is_draft;
use crate::tables::{Content, SlotId, TableKind, Tables};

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

    pub(super) fn save_draft(&mut self, key: &Key, items: &[WrittenItem]) {
        let saved = items.iter().find_map(|it| SlotId::all_in(&it.text).next());
        let Some(saved) = saved.filter(|saved| !is_draft(self.key(*saved).as_str())) else {
            return;
        };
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
