//! Splits JSON into rows in one pass, checking its syntax on the way.

use std::borrow::Cow;

use super::guess::{placeholder, unique_placeholder};
use super::staging::{Incoming, Role, Staging, Subject};
use super::{Source, Write};
use crate::json::{self, DecodeError, ObjectWriter, Scanner};
use crate::schema::relation::is_draft;
use crate::schema::{
    CollectionRules, CollectionShape, Container, EntityShape, Fields, KeyText, Kind, Node,
    ObjectShape, REFERENCE_MEMBER, Scope, Selector, VariantsShape, holds_table, push_key_part,
};
use crate::store::{SlotId, Store};

type Result<T = ()> = std::result::Result<T, DecodeError>;

/// Where a value stands in the document.
#[derive(Clone, Copy, Default)]
struct Place<'a> {
    /// The nearest record around it.
    parent: Option<&'a Parent<'a>>,
    /// The name of the nearest member around it.
    name: &'a str,
    rules: Option<fn() -> CollectionRules>,
    is_in_subject: bool,
}

struct Parent<'a> {
    entity: &'static EntityShape,
    /// The document from the record's opening brace on.
    text: &'a str,
    parent: Option<&'a Parent<'a>>,
}

struct Normalizer<'a> {
    store: &'a mut Store,
    write: &'a Write<'a>,
    staging: Staging,
    placeholders: u64,
}

impl Store {
    pub(super) fn normalize(&mut self, write: &Write<'_>) -> Result<Staging> {
        let mut scanner = match write.nesting {
            Some(limit) => Scanner::foreign(write.text, limit),
            None => Scanner::stored(write.text),
        };
        let mut normalizer = Normalizer {
            store: self,
            write,
            staging: Staging::default(),
            placeholders: 0,
        };
        let mut root = String::new();
        if write.plan.is_unnormalized {
            copy(&mut scanner, &mut root)
        } else {
            normalizer.value(write.node, &mut scanner, &mut root, Place::default())
        }
        .and_then(|()| scanner.finish())
        .map_err(|error| error.locate(write.text))?;
        if let Some(slot) = write.result {
            normalizer.stage(slot, write.node, &root, Role::Result, 0, Place::default());
        }
        Ok(Staging {
            root,
            ..normalizer.staging
        })
    }
}

/// Copies a value that holds nothing to normalize.
fn copy(scanner: &mut Scanner<'_>, out: &mut String) -> Result {
    scanner.peek();
    let spaces = scanner.spaces;
    let value = scanner.value()?;
    out.push_str(&if scanner.spaces == spaces {
        Cow::Borrowed(value)
    } else {
        json::compact(value).into()
    });
    Ok(())
}

impl Normalizer<'_> {
    /// Appends the next value to `out`, with markers in the place of its records.
    #[inline]
    fn value(
        &mut self,
        node: &'static Node,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let node = node.unwrapped();
        if place.parent.is_some() || place.is_in_subject || !self.is_subject(node) {
            return self.by_kind(node, scanner, out, place);
        }
        let start = out.len();
        self.by_kind(
            node,
            scanner,
            out,
            Place {
                is_in_subject: true,
                ..place
            },
        )?;
        if &out[start..] != "null" {
            let (name, text) = (place.name.to_owned(), out[start..].to_owned());
            self.staging.subjects.push(Subject { node, name, text });
        }
        Ok(())
    }

    fn is_subject(&self, node: &'static Node) -> bool {
        let plan = self.write.plan;
        (plan.saves.is_some() && node.entity().is_some())
            || plan.changes.iter().any(|change| is_item(change.item, node))
    }

    fn by_kind(
        &mut self,
        node: &'static Node,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        // A list of plain items may still hold the subjects of an edit.
        if node.is_plain() && (place.parent.is_some() || self.write.plan.changes.is_empty()) {
            return copy(scanner, out);
        }
        match (node.kind(), scanner.peek()) {
            (Kind::Entity(entity), Some(b'{')) => self.entity(node, entity, scanner, out, place),
            (Kind::Entity(entity), Some(b'"' | b'-' | b'0'..=b'9')) => {
                self.bare_key(node, entity, scanner, out, place)
            }
            (_, Some(b'n' | json::MARKER)) => copy(scanner, out),
            (Kind::Optional(inner) | Kind::Link(inner) | Kind::Lazy(Container::One, inner), _) => {
                self.value(inner, scanner, out, place)
            }
            (Kind::List(item) | Kind::Lazy(Container::List, item), Some(b'[' | b'{')) => {
                self.list(|_| Some(item), scanner, out, place)
            }
            (Kind::Tuple(items), Some(b'[')) => {
                self.list(|index| items.get(index).copied(), scanner, out, place)
            }
            (Kind::Map(value) | Kind::Lazy(Container::Map, value), Some(b'{')) => {
                self.members(|_| Some((value, place.rules)), scanner, out, place)
            }
            (Kind::Object(object), Some(b'{')) => self.object(object, scanner, out, place),
            (Kind::Collection(collection), Some(b'[' | b'{')) => {
                self.collection(node, collection, scanner, out, place)
            }
            (Kind::Variants(variants), _) => self.variant(variants, scanner, out, place),
            (Kind::Id(target), Some(b'"')) => self.id(target, scanner, out),
            _ => copy(scanner, out),
        }
    }

    /// An object in the place of an array counts as the list of its values.
    fn list(
        &mut self,
        node_at: impl Fn(usize) -> Option<&'static Node>,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let is_array = scanner.peek() == Some(b'[');
        scanner.open()?;
        out.push('[');
        let mut first = true;
        for index in 0.. {
            let has_more = if is_array {
                scanner.next_item(&mut first)?
            } else {
                scanner.next_member(&mut first)?.is_some()
            };
            if !has_more {
                break;
            }
            json::separate(out);
            match node_at(index) {
                Some(item) => self.value(item, scanner, out, place)?,
                None => copy(scanner, out)?,
            }
        }
        out.push(']');
        Ok(())
    }

    fn members(
        &mut self,
        field_for: impl Fn(&str) -> Option<(&'static Node, Option<fn() -> CollectionRules>)>,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        scanner.open()?;
        out.push('{');
        let mut first = true;
        while let Some(name) = scanner.next_member(&mut first)? {
            json::separate(out);
            json::push_string(out, &name);
            out.push(':');
            match field_for(&name) {
                Some((node, rules)) => self.value(
                    node,
                    scanner,
                    out,
                    Place {
                        name: &name,
                        rules,
                        ..place
                    },
                )?,
                None => copy(scanner, out)?,
            }
        }
        out.push('}');
        Ok(())
    }

    fn object(
        &mut self,
        object: &ObjectShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let seeks_subjects = place.parent.is_none() && !self.write.plan.changes.is_empty();
        let field_for = |name: &str| {
            let field = object
                .relation(name)
                .or_else(|| object.get(name).filter(|_| seeks_subjects).copied())?;
            Some((field.node, field.rules.or(place.rules)))
        };
        self.members(field_for, scanner, out, place)
    }

    fn variant(
        &mut self,
        variants: &VariantsShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let is_tagged = !matches!(variants.selector, Selector::Untagged | Selector::BestFit);
        // A tag can be read without finding the end of the value first.
        let text = if is_tagged {
            scanner.rest()
        } else {
            scanner.clone().value()?
        };
        let Some(node) = variants
            .choose(text)
            .map(|index| variants.variants[index].node)
        else {
            return copy(scanner, out);
        };
        match variants.selector {
            Selector::External => self.members(|_| Some((node, place.rules)), scanner, out, place),
            Selector::Adjacent(_, content) => self.members(
                |name| (name == content).then_some((node, place.rules)),
                scanner,
                out,
                place,
            ),
            Selector::Internal(tag) => {
                let start = out.len();
                self.value(node, scanner, out, place)?;
                if json::as_marker(&out[start..]).is_some() {
                    let marker = out.split_off(start);
                    let tag_value = json::field(text, tag).unwrap_or("null");
                    out.push_str(&ObjectWriter::of([
                        (tag, tag_value),
                        (REFERENCE_MEMBER, &marker),
                    ]));
                }
                Ok(())
            }
            _ => self.value(node, scanner, out, place),
        }
    }

    /// Writes the saved key in the place of a draft's that is out of date.
    fn id(&mut self, target: &'static Node, scanner: &mut Scanner<'_>, out: &mut String) -> Result {
        let value = scanner.value()?;
        match (
            KeyText::of(value).filter(|key| is_draft(&key.text)),
            target.entity(),
        ) {
            (Some(key), Some(entity)) => {
                let table = self.store.binding(target, entity).table;
                let slot = self.store.slot_for(table, "", &key);
                self.store.slot(self.store.follow(slot)).key.push_json(out);
            }
            _ => out.push_str(value),
        }
        Ok(())
    }

    fn bare_key(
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
    fn entity(
        &mut self,
        node: &'static Node,
        entity: &'static EntityShape,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let needs_key = self.write.source == Source::Guess && self.adds_item(place);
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
        place.parent.is_none()
            && self
                .write
                .plan
                .changes
                .iter()
                .any(|change| change.kind.adds())
    }

    /// Gives a guessed record a key that its type can decode, the same at every replay.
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
            self.write.plan.saves.as_ref(),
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
        let (is_leaf, key_field, spaces) =
            (entity.object.is_leaf(), entity.key_field(), scanner.spaces);

        // The row is the source text itself, but for the values that hold other records.
        let (mut first, mut copied, mut key) = (true, start, None);
        scanner.open()?;
        while let Some(name) = scanner.next_member(&mut first)? {
            if !is_leaf && let Some(field) = entity.object.relation(&name) {
                out.push_str(scanner.since(copied));
                let place = Place {
                    parent: Some(&parent),
                    name: &name,
                    rules: field.rules,
                    is_in_subject: false,
                };
                self.value(field.node, scanner, out, place)?;
                copied = scanner.position();
            } else if key.is_none() && key_field == Some(&*name) {
                key = KeyText::of(scanner.value()?);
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
        if scanner.spaces != spaces {
            row = json::compact(&row).into();
        }

        let key = key.or_else(|| self.key_by_rule(entity, source, place));
        let (Some(key), Some(scope)) = (key, self.scope(entity, place.parent)) else {
            // A record that cannot be told from others stays where it is.
            let row = row.into_owned();
            out.replace_range(out_start.., &row);
            return Ok(());
        };
        let (slot, writers) = self
            .slot(node, entity, &scope, &key)
            .map_err(|error| error.at(start))?;
        if entity.lens().is_some() && entity.cell_owner().is_none() {
            row = self
                .split_off_cell(node, entity, slot, &row)
                .map_err(|error| error.at(start))?
                .into();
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
            self.staging.add(self.store, incoming);
        }
        out.truncate(out_start);
        json::push_marker(out, slot.0);
        Ok(())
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
        let mut scope = String::new();
        for rule in &entity.keyed_as().scopes {
            match rule {
                Scope::Parent => push_key_part(&mut scope, &self.name_of(parent?)?),
                _ => push_key_part(&mut scope, &rule.value_in(self.write.arguments)?),
            }
        }
        Some(scope)
    }

    fn name_of(&self, parent: &Parent<'_>) -> Option<String> {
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
                self.store
                    .cell_table(owner, &lens_value(owner, self.write.arguments)?),
                0,
            ),
            None => {
                let binding = self.store.binding(node, entity);
                (binding.table, binding.writer)
            }
        };
        let slot = self.store.slot_for(table, scope, key);
        Ok((self.store.follow(slot), writer))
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
            let table = self.store.cell_table(entity, &lens?);
            let key = self.store.slot(owner).key.clone();
            let slot = self.store.slot_for(table, key.scope(), &key.own());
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

    fn collection(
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
            (true, Some(b'{')) => {
                self.members(|_| Some((collection.item, None)), scanner, out, inner)?
            }
            (true, _) => return copy(scanner, out),
        }
        let rules = match (place.rules, place.parent) {
            (Some(rules), _) => Cow::Owned(rules()),
            (None, Some(_)) => Cow::Owned(CollectionRules::new()),
            (None, None) => Cow::Borrowed(&self.write.plan.rules),
        };
        let Some(key) = self.collection_key(&rules, place) else {
            return Ok(());
        };
        let table = self
            .store
            .collection_table(collection.item, collection.is_map, &rules);
        let slot = self.store.slot_named(table, &key);
        let text = super::lists::without_repeats(&out[out_start..]);
        let earlier = self
            .staging
            .position(self.store, slot)
            .map(|position| &self.staging.rows[position]);
        if place.parent.is_none()
            && earlier.is_some_and(|earlier| earlier.is_top_level && *earlier.text != *text)
        {
            let advice = "two lists in one response have the same key; give each its own `CollectionRules::name`";
            return Err(DecodeError::new(advice).at(start));
        }
        if self.write.source != Source::Names || place.parent.is_none() {
            self.stage(slot, node, &text, Role::Collection, changes_before, place);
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

    fn stage(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        text: &str,
        role: Role,
        changes_before: usize,
        place: Place<'_>,
    ) {
        let is_top_level = place.parent.is_none() && role != Role::Cell;
        self.staging.add(
            self.store,
            Incoming {
                slot,
                node,
                text,
                role,
                writers: 0,
                is_top_level,
                changes_before,
            },
        );
    }
}

/// Whether a value of `node` can be an item of lists of `item`.
pub(super) fn is_item(item: &'static Node, node: &'static Node) -> bool {
    item.unwrapped().is(node)
        || node
            .entity()
            .is_some_and(|entity| holds_table(item, entity.table_name()))
}

fn lens_value<'a>(entity: &EntityShape, arguments: &'a Fields) -> Result<Cow<'a, str>> {
    let lens = entity.lens().unwrap_or_default();
    arguments.text(lens).ok_or_else(|| {
        DecodeError::new(format_args!(
            "the `Scalar` fields of `{}` cannot be stored, since the call has no argument `{lens}`",
            entity.table_name()
        ))
    })
}
