//! Turns one record into a row: its key, its slot, and its text with markers.

use std::borrow::Cow;
use std::cell::OnceCell;

use super::{Normalizer, Parent, Place, Result};
use crate::json::{self, DecodeError, ObjectWriter, Scanner};
use crate::read::{Incoming, Role};
use crate::schema::relation::is_new_id;
use crate::schema::{EntityShape, Fields, KeyText, Node};
use crate::tables::SlotId;
use crate::write::Source;
use crate::write::placeholder::{placeholder, unique_placeholder};

impl Normalizer<'_> {
    pub(super) fn bare_key(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let value = scanner.value()?;
        match (KeyText::of(value), self.scope(entity, "", place.parent)) {
            (Some(key), Some(scope)) => {
                json::push_marker(out, self.slot(node, entity, &scope, &key)?.0.0)
            }
            _ => out.push_str(value),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn entity(
        &mut self,
        node: &'static Node,
        entity: &'static EntityShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let needs_key = self.write.source == Source::Expected && self.adds_item(place);
        if entity.process.is_none() && !needs_key {
            return self.record(node, entity, scanner, out, place);
        }
        let start = scanner.position();
        let mut fields = Fields::parse(scanner.value()?);
        if let Some(process) = entity.process {
            process(&mut fields, self.write.arguments);
        }
        if needs_key {
            self.fill_in_key(entity, &mut fields);
        }
        let text = fields.to_json();
        self.record(node, entity, &mut scanner.over(&text), out, place)
            .map_err(|error| error.locate(&text).at(start))
    }

    fn adds_item(&self, place: Place<'_>) -> bool {
        place.parent.is_none() && self.write.options.creates
    }

    /// Gives an optimistically created record a key that its type can decode, the same at every replay.
    fn fill_in_key(&mut self, entity: &EntityShape, fields: &mut Fields) {
        let is_missing = |name: &&str| fields.text(name).is_none();
        let Some(name) = entity.key_field().filter(is_missing) else {
            return;
        };
        self.placeholders += 1;
        let field = entity.object.get(name).map(|field| field.node);
        let (order, draft) = (self.write.stamp.order, self.write.options.saves.as_ref());
        let draft = draft.filter(|it| it.is_at_top(entity)).map(|it| &it.key);
        let key = placeholder(field, order, self.placeholders, draft);
        fields.set_json(name, key.to_json());
    }

    #[inline]
    fn record(
        &mut self,
        node: &'static Node,
        entity: &'static EntityShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let source = scanner.rest();
        let (start, out_start, changes_before) =
            (scanner.position(), out.len(), self.staging.changes);
        let parent = Parent {
            entity,
            text: source,
            parent: place.parent,
            scope_values: OnceCell::new(),
        };
        let (is_leaf, key_field) = (entity.object.is_leaf(), entity.key_field());
        let (at_start, early_start) = (scanner.clone(), self.early.start());

        // The row is the source text itself, but for the values that hold other records.
        let (mut first, mut copied, mut key) = (true, start, None);
        let (mut early_slot, mut value) = (None, None);
        scanner.open()?;
        while let Some(name) = scanner.next_member(&mut first)? {
            if !is_leaf && let Some(field) = entity.object.relation(&name) {
                out.push_str(scanner.since(copied));
                let place = Place {
                    parent: Some(&parent),
                    name: &name,
                    field: field.id,
                    rules: field.rules,
                    is_in_item: false,
                };
                self.value(field.node, scanner, out, place)?;
                copied = scanner.position();
            } else if key.is_none() && key_field == Some(&*name) {
                key = KeyText::read(scanner)?;
                if let Some(key) = key.as_ref().filter(|_| is_leaf && entity.has_bare_key()) {
                    let (slot, writer) = *early_slot.insert(self.slot(node, entity, "", key)?);
                    if let Some(length) = self.known_length(slot, source) {
                        scanner.close_at(start + length);
                        break;
                    }
                    if self.needs_new_value(node, slot, writer)
                        && let Some((decoded, past)) =
                            node.decode_next(&at_start, self.tables.key(slot))
                    {
                        (value, *scanner) = (Some(decoded), past);
                        break;
                    }
                }
            } else {
                scanner.skip()?;
            }
        }
        let mut row = Cow::Borrowed(if copied == start {
            scanner.since(start)
        } else {
            out.push_str(scanner.since(copied));
            &out[out_start..]
        });
        if scanner.spaces != at_start.spaces {
            row = json::compact(&row).into();
        }

        let key = key.or_else(|| self.key_by_rule(entity, source, place));
        let located = |error: DecodeError| error.at(start);
        let found = match (early_slot, key) {
            (None, Some(key)) if let Some(scope) = self.scope(entity, source, place.parent) => {
                Some(self.slot(node, entity, &scope, &key).map_err(located)?)
            }
            _ => early_slot,
        };
        let is_top_level = place.parent.is_none();
        let found = found.filter(|(slot, _)| !self.staging.keeps_inline(*slot, is_top_level));
        let Some((slot, writers)) = found else {
            // A record stays inline without its whole key, or if the key is not its alone.
            self.early.give_up();
            let row = row.into_owned();
            out.replace_range(out_start.., &row);
            return Ok(());
        };
        if entity.lens_argument().is_some() && entity.cell_owner().is_none() {
            let rest = self.split_off_cell(node, entity, slot, &row);
            row = rest.map_err(located)?.into();
        }
        if !is_leaf && self.needs_new_value(node, slot, writers) {
            value = self.decode_parent(node, slot, &row, early_start);
        }
        if self.write.source != Source::Names {
            let is_partial = self.write.source == Source::Partial;
            let incoming = Incoming {
                slot,
                node,
                text: &row,
                role: Role::Record,
                writers: if is_partial { 0 } else { writers },
                is_top_level,
                changes_before,
            };
            self.staging.add(self.tables, incoming);
            self.end_record(node, slot, value, early_start, is_top_level);
            self.reserve_rows(scanner.position());
        }
        out.truncate(out_start);
        json::push_marker(out, slot.0);
        Ok(())
    }

    /// The length of the slot's row, if `source` starts with that very text. Comparing is much
    /// quicker than scanning, and most records of a refetch, like each repeat of one, are the same.
    #[inline]
    fn known_length(&self, slot: SlotId, source: &str) -> Option<usize> {
        let row = match self.staging.get(self.tables, slot) {
            Some(staged) => &staged.text,
            None => &self.tables.row(slot)?.text,
        };
        // A marker is valid in a row, and never in a response.
        (row.ends_with('}') && source.starts_with(&**row) && !json::has_marker(row))
            .then_some(row.len())
    }

    fn key_by_rule<'t>(
        &self,
        entity: &EntityShape,
        text: &'t str,
        place: Place<'t>,
    ) -> Option<KeyText<'t>> {
        // A cell in a map takes its key from the name of its entry.
        let is_named_cell = || entity.cell_owner().is_some() && !place.name.is_empty();
        entity
            .key_of(text, self.write.arguments)
            .or_else(|| is_named_cell().then(|| KeyText::plain(place.name)))
            .or_else(|| self.adds_item(place).then(|| unique_placeholder().into()))
    }

    /// A record's slot, and its type's bit among the table's writers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn slot(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        scope: &str,
        key: &KeyText<'_>,
    ) -> Result<(SlotId, u32)> {
        let (table, writer) = match entity.cell_owner() {
            Some(owner) => {
                let lens = lens_value(owner, self.write.arguments)?;
                (self.tables.cell_table(owner, &lens), 0)
            }
            None => {
                let binding = self.tables.binding(node, entity);
                (binding.table, binding.writer)
            }
        };
        let slot = self.tables.slot_for(table, scope, key);
        // A record whose rename is pending still has its old key on the server.
        let moved = self.tables.follow(slot);
        let is_saved = moved != slot && is_new_id(&key.text);
        Ok((if is_saved { moved } else { slot }, writer))
    }

    /// Stages the `Scalar` fields under the call's lens, and gives the row without them.
    fn split_off_cell(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        owner: SlotId,
        row: &str,
    ) -> Result<String> {
        let (scalars, rest): (Vec<_>, Vec<_>) =
            json::members(row).partition(|(name, _)| entity.is_scalar(name));
        let lens = lens_value(entity, self.write.arguments);
        // A value that was read without a lens has nulls in these fields, which are not data.
        let is_blank = |(_, value): &(_, &str)| lens.is_err() && *value == "null";
        if !scalars.iter().all(is_blank) && self.write.source != Source::Names {
            let cell = self.tables.cell_of(owner, entity, &lens?);
            let (text, changes) = (ObjectWriter::of(scalars), self.staging.changes);
            self.stage(cell, node, &text, Role::Cell, changes, false);
        }
        Ok(ObjectWriter::of(rest))
    }
}

fn lens_value<'a>(entity: &EntityShape, arguments: &'a Fields) -> Result<Cow<'a, str>> {
    let lens = entity.lens_argument().unwrap_or_default();
    arguments.text(lens).ok_or_else(|| {
        DecodeError::new(format_args!(
            "the `Scalar` fields of `{}` cannot be stored, since the call has no argument `{lens}`",
            entity.table_name()
        ))
    })
}
