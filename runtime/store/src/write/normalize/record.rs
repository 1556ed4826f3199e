//! Turns one record into a row: its key, its slot, and its text with markers.

use std::borrow::Cow;

use super::{Normalizer, Parent, Place, Result};
use crate::json::{self, DecodeError, ObjectWriter, Scanner};
use crate::read::{Incoming, Role};
use crate::schema::{EntityShape, Fields, KeyText, Node, Scope, push_key_part};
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
        match (KeyText::of(value), self.scope(entity, place.parent)) {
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
        let Some(name) = entity
            .key_field()
            .filter(|name| fields.text(name).is_none())
        else {
            return;
        };
        self.placeholders += 1;
        let field = entity.object.get(name).map(|field| field.node);
        let key = placeholder(
            field,
            self.write.stamp.order,
            self.placeholders,
            self.write.options.saves.as_ref(),
        );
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
                            node.decode_next(&at_start, &self.tables.slot(slot).key)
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
        let (Some(key), Some(scope)) = (key, self.scope(entity, place.parent)) else {
            // A record that cannot be told from others stays where it is.
            self.early.obstruct();
            let row = row.into_owned();
            out.replace_range(out_start.., &row);
            return Ok(());
        };
        let (slot, writers) = match early_slot {
            Some(found) => found,
            None => self
                .slot(node, entity, &scope, &key)
                .map_err(|error| error.at(start))?,
        };
        if entity.lens_argument().is_some() && entity.cell_owner().is_none() {
            row = self
                .split_off_cell(node, entity, slot, &row)
                .map_err(|error| error.at(start))?
                .into();
        }
        if !is_leaf && self.needs_new_value(node, slot, writers) {
            value = self.decode_holder(node, slot, &row, early_start);
        }
        if self.write.source != Source::Names {
            let is_top_level = place.parent.is_none();
            let writers = if self.write.source == Source::Partial {
                0
            } else {
                writers
            };
            let incoming = Incoming {
                slot,
                node,
                text: &row,
                role: Role::Record,
                writers,
                is_top_level,
                changes_before,
            };
            self.staging.add(self.tables, incoming);
            self.end_record(node, slot, value, early_start, is_top_level);
            self.expect_rows(scanner.position());
        }
        out.truncate(out_start);
        json::push_marker(out, slot.0);
        Ok(())
    }

    /// The length of the slot's row, if `source` starts with that very text. Comparing is much
    /// quicker than scanning, and most records of a refetch, like each repeat of one, are the same.
    #[inline]
    fn known_length(&self, slot: SlotId, source: &str) -> Option<usize> {
        let row = match self.staging.position(self.tables, slot) {
            Some(position) => &self.staging.rows[position].text,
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
        entity
            .key_of(text, self.write.arguments)
            .or_else(|| {
                entity
                    .cell_owner()
                    .filter(|_| !place.name.is_empty())
                    .map(|_| KeyText::plain(place.name))
            })
            .or_else(|| self.adds_item(place).then(|| unique_placeholder().into()))
    }

    /// The start of the scoped key; `None` where the scope is unknown.
    #[inline]
    fn scope(&self, entity: &EntityShape, parent: Option<&Parent<'_>>) -> Option<String> {
        if entity.has_bare_key() {
            return Some(String::new());
        }
        self.spell_scope(entity, parent)
    }

    fn spell_scope(&self, entity: &EntityShape, parent: Option<&Parent<'_>>) -> Option<String> {
        let mut scope = String::new();
        for rule in &entity.keyed_as().scopes {
            match (rule, parent) {
                (Scope::Parent, Some(parent)) => push_key_part(&mut scope, &self.name_of(parent)?),
                _ => push_key_part(&mut scope, &rule.value_in(self.write.arguments)?),
            }
        }
        Some(scope)
    }

    pub(super) fn name_of(&self, parent: &Parent<'_>) -> Option<String> {
        let key = parent.entity.key_of(parent.text, self.write.arguments)?;
        let scope = self.scope(parent.entity, parent.parent)?;
        Some([parent.entity.table_name(), " ", &scope, &key.text].concat())
    }

    /// A record's slot, and its type's bit among the table's writers.
    #[inline]
    fn slot(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        scope: &str,
        key: &KeyText<'_>,
    ) -> Result<(SlotId, u32)> {
        let (table, writer) = match entity.cell_owner() {
            Some(owner) => (
                self.tables
                    .cell_table(owner, &lens_value(owner, self.write.arguments)?),
                0,
            ),
            None => {
                let binding = self.tables.binding(node, entity);
                (binding.table, binding.writer)
            }
        };
        let slot = self.tables.slot_for(table, scope, key);
        Ok((self.tables.follow(slot), writer))
    }

    /// Stages the `Scalar` fields under the call's lens, and gives the row without them.
    fn split_off_cell(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        owner: SlotId,
        row: &str,
    ) -> Result<String> {
        let is_scalar = |name: &str| {
            entity
                .object
                .get(name)
                .is_some_and(|field| field.is_scalar())
        };
        let (scalars, rest): (Vec<_>, Vec<_>) =
            json::members(row).partition(|(name, _)| is_scalar(name));
        let lens = lens_value(entity, self.write.arguments);
        // A value that was read without a lens has nulls there, which say nothing.
        let is_blank = scalars
            .iter()
            .all(|(_, value)| lens.is_err() && *value == "null");
        if !is_blank && self.write.source != Source::Names {
            let table = self.tables.cell_table(entity, &lens?);
            let key = self.tables.slot(owner).key.clone();
            let slot = self.tables.slot_for(table, key.scope(), &key.own());
            let changes = self.staging.changes;
            self.stage(
                slot,
                node,
                &ObjectWriter::of(scalars),
                Role::Cell,
                changes,
                Place::default(),
            );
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
