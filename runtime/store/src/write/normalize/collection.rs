//! Turns a collection into a row of its own, under its key.

use std::borrow::Cow;

use super::{Normalizer, Place, Result, copy};
use crate::json::{self, DecodeError, Scanner};
use crate::read::Role;
use crate::schema::{CollectionRules, CollectionShape, Fields, Node};
use crate::tables::without_repeats;
use crate::write::Source;

impl Normalizer<'_> {
    pub(super) fn collection(
        &mut self,
        node: &'static Node,
        collection: &CollectionShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let (start, out_start, changes_before) =
            (scanner.position(), out.len(), self.staging.changes);
        let inner = Place {
            rules: None,
            ..place
        };
        match (collection.is_map, scanner.peek()) {
            (false, _) => self.list(|_| Some(collection.item), scanner, out, inner)?,
            (true, Some(b'{')) => self.members(|_| Some((collection.item, inner)), scanner, out)?,
            (true, _) => return copy(scanner, out),
        }
        let rules = match (place.rules, place.parent) {
            (Some(rules), _) => Cow::Owned(rules().within(&self.write.options.rules)),
            (None, Some(_)) => Cow::Owned(CollectionRules::new()),
            (None, None) => Cow::Borrowed(&self.write.options.rules),
        };
        let Some(key) = self.collection_key(&rules, place) else {
            return Ok(());
        };
        let (item, is_map) = (collection.item, collection.is_map);
        let table = self.tables.collection_table(item, is_map, &rules);
        let slot = self.tables.slot_named(table, &key);
        let is_top = place.parent.is_none();
        if self.staging.keeps_inline(slot, is_top) {
            return Ok(());
        }
        let text = without_repeats(&out[out_start..]);
        let earlier = self.staging.get(self.tables, slot);
        if is_top && earlier.is_some_and(|earlier| earlier.is_top_level && *earlier.text != *text) {
            let advice = "two lists in one response have the same key; give each its own `CollectionRules::name`";
            return Err(DecodeError::new(advice).at(start));
        }
        if self.write.source != Source::Names || is_top {
            self.stage(slot, node, &text, Role::Collection, changes_before, is_top);
        }
        out.truncate(out_start);
        json::push_marker(out, slot.0);
        Ok(())
    }

    fn collection_key(&self, rules: &CollectionRules, place: Place<'_>) -> Option<String> {
        Some(match (place.parent, rules.nest_key) {
            (None, _) => rules.key_for(self.write.arguments),
            (Some(parent), Some(nest_key)) => {
                nest_key(&Fields::parse(parent.text), place.name).to_key()
            }
            (Some(parent), None) => Fields::new()
                .with("$in", &self.name_of(parent)?)
                .with("$as", place.name)
                .to_key(),
        })
    }
}
