//! Resolves the relations in a row, and hands their values off to serde.

use std::borrow::Cow;
use std::sync::Arc;

use super::prepare::Presence::{self, Dangling, Gone, Present};
use super::{Reader, Result};
use crate::json;
use crate::schema::handoff::Child;
use crate::schema::relation::{Target, Targets, is_draft};
use crate::schema::{Container, KeyText, Node, REFERENCE_MEMBER, Selector, Value, VariantsShape};
use crate::tables::{Content, SlotId};

impl Reader<'_> {
    fn hand_off(&mut self, child: Child) -> Presence {
        json::push_marker(&mut self.out, self.children.len() as u32);
        self.children.push(child);
        Present
    }

    /// `hand_off` for a plain value. Extending builds the child in place, where a push would copy it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn hand_off_value(&mut self, value: Value) -> Presence {
        json::push_marker(&mut self.out, self.children.len() as u32);
        self.children.extend([value].into_iter().map(Child::Value));
        Present
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn reference(&mut self, slot: SlotId, node: &'static Node) -> Result<Presence> {
        let value = self.resolve(slot, node)?;
        Ok(value.map_or(Gone, |value| self.hand_off_value(value)))
    }

    /// The slot for a bare key, which a type without this relation wrote in the place of a marker.
    pub(super) fn slot_of_key(&mut self, node: &'static Node, text: &str) -> Option<SlotId> {
        let entity = node.entity().filter(|entity| entity.scopes.is_empty())?;
        let table = self.tables.binding(node, entity).table;
        Some(self.tables.slot_for(table, "", &KeyText::of(text)?))
    }

    pub(super) fn link(&mut self, node: &'static Node, text: &str) -> Result<Presence> {
        let Some(named) = SlotId::in_marker(text).or_else(|| self.slot_of_key(node, text)) else {
            return self.copy(node, text);
        };
        let slot = self.follow(named);
        let limit = node.entity().map_or(0, |it| i16::from(it.max_depth));
        let is_too_deep = self.frame.depth >= limit;
        self.frame.facts.has_links = true;
        let mut value = None;
        if is_too_deep || self.frame.is_shallow || self.position_on_path(slot, node).is_some() {
            self.depend_irregularly(slot);
            self.frame.facts.is_cut = true;
            self.frame.facts.is_cut_by_depth |= is_too_deep;
        } else {
            let last_link = std::mem::replace(&mut self.frame.last_link, self.path.len());
            let found = self.child(named, node);
            self.frame.last_link = last_link;
            let mut found = found?;
            value = found.value.filter(|_| !found.facts.is_partial);
            (found.facts.max_depth, found.facts.is_partial) =
                (found.facts.max_depth.min(limit - 1), false);
            self.frame.facts.absorb(&found.facts);
            if value.is_none() {
                // Absent and deleted both read as nothing, but only one of them dangles.
                self.depend_irregularly(slot);
            }
        }
        let is_deleted = self.staged_position(slot).is_none()
            && matches!(self.tables.slot(slot).content, Content::Deleted(_));
        let key = self.tables.key(slot).clone();
        // No server knows a draft's key, or one that was put together here.
        let is_plain = node.entity().is_some_and(|it| it.key_field().is_some());
        let (provenance, field) = (&mut self.tables.provenance, self.frame.field);
        let can_be_key = !is_draft(key.as_str()) && (is_plain || provenance.came_as_key(field));
        let forms = (value.is_some() && can_be_key).then(|| provenance.forms(field).clone());
        self.hand_off(Child::Link(key, value, forms));
        Ok(if is_deleted { Dangling } else { Present })
    }

    pub(super) fn lazy(&mut self, container: Container, text: &str) -> Result<Presence> {
        if !json::has_marker(text) {
            self.out.push_str(text);
            return Ok(Present);
        }
        let target = |(name, text): (Cow<'_, str>, &str)| {
            let beside_tag = || SlotId::in_marker(json::field(text, REFERENCE_MEMBER)?);
            let slot = SlotId::in_marker(text).or_else(beside_tag)?;
            Some(Target {
                name: name.into_owned(),
                table: Arc::clone(&self.tables.table_of(slot).name),
                key: self.tables.key(slot).clone(),
            })
        };
        let unnamed = |text| target(("".into(), text));
        let rows = match container {
            Container::One => unnamed(text).into_iter().collect(),
            Container::List => json::items(text).filter_map(unnamed).collect(),
            Container::Map => json::members(text).filter_map(target).collect(),
        };
        Ok(self.hand_off(Child::Lazy(Targets { container, rows })))
    }

    pub(super) fn variant(&mut self, variants: &VariantsShape, text: &str) -> Result<Presence> {
        if !json::has_marker(text) {
            self.out.push_str(text);
            return Ok(Present);
        }
        let Some(slot) = SlotId::in_marker(text) else {
            return self.candidates(variants, variants.candidates(text), text);
        };
        let choice = variants.choose_for_row(&self.tables.table_of(slot).name, self.source(slot));
        if let Some(index) = choice.filter(|_| variants.is_union())
            && let member = variants.variants[index].node.unwrapped()
            && member.entity().is_some()
        {
            let value = self.resolve(slot, member)?;
            return Ok(value.map_or(Gone, |it| self.hand_off(Child::Member(index, it))));
        }
        // An enum that contains itself would recurse on the same marker for ever.
        let attempt = (self.path.len(), slot, std::ptr::from_ref(variants).addr());
        if self.choosing.contains(&attempt) {
            return Ok(Gone);
        }
        self.choosing.push(attempt);
        let presence = self.candidates(variants, Vec::from_iter(choice), text);
        self.choosing.pop();
        presence
    }

    /// Prepares `text` as the variants that it may be.
    fn candidates(
        &mut self,
        variants: &VariantsShape,
        candidates: Vec<usize>,
        text: &str,
    ) -> Result<Presence> {
        let node = |index: usize| variants.variants[index].node;
        if variants.is_union() {
            let mut members = Vec::new();
            for index in candidates {
                let start = self.out.len();
                let presence = self.walk_text(node(index), text)?;
                let prepared = self.out.split_off(start);
                match presence {
                    Present => members.push((index, prepared)),
                    _ if members.is_empty() => return Ok(Gone),
                    _ => {}
                }
            }
            if members.is_empty() {
                return Ok(Gone);
            }
            return Ok(self.hand_off(Child::Members(members.into())));
        }
        let Some(node) = candidates.first().copied().map(node) else {
            return Ok(Gone);
        };
        let content = match variants.selector {
            Selector::External => json::members(text).next().map(|(_, content)| content),
            Selector::Adjacent(_, content) => json::field(text, content),
            Selector::Internal(_) => json::field(text, REFERENCE_MEMBER),
            _ => None,
        };
        // The content is a slice of `text`, and the tag lies around it.
        let content = content.unwrap_or(text);
        let start = content.as_ptr().addr() - text.as_ptr().addr();
        self.out.push_str(&text[..start]);
        let presence = self.walk_text(node, content)?;
        self.out.push_str(&text[start + content.len()..]);
        Ok(presence)
    }
}
