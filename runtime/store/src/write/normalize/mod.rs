//! Splits JSON into rows in one pass, checking its syntax on the way.

mod collection;
mod early;
mod record;
mod scope;

use std::cell::OnceCell;

use self::early::Early;
use super::{Source, Write, WrittenItem};
use crate::json::{self, DecodeError, ObjectWriter, Scanner};
use crate::read::{Clashes, Decoded, Incoming, Role, Staging};
use crate::schema::relation::is_draft;
use crate::schema::sending::Form;
use crate::schema::{
    CollectionRules, Container, EntityShape, FieldId, KeyText, Kind, Node, ObjectShape,
    REFERENCE_MEMBER, Selector, Value, VariantsShape,
};
use crate::tables::{SlotId, Tables};

type Result<T = ()> = std::result::Result<T, DecodeError>;

/// A value's context in the document.
#[derive(Clone, Copy, Default)]
struct Place<'a> {
    /// The nearest record around it.
    parent: Option<&'a Parent<'a>>,
    /// The name of the nearest member around it.
    name: &'a str,
    /// The nearest declared field around it.
    field: FieldId,
    rules: Option<fn() -> CollectionRules>,
    is_in_item: bool,
}

struct Parent<'a> {
    entity: &'static EntityShape,
    /// The document from the record's opening brace on.
    text: &'a str,
    parent: Option<&'a Parent<'a>>,
    /// The values of its scope fields, once a child has asked.
    scope_values: OnceCell<Vec<Option<String>>>,
}

/// A write, split into rows and ready to be committed.
pub(crate) struct Normalized {
    pub(crate) staging: Staging,
    pub(super) items: Vec<WrittenItem>,
}

struct Normalizer<'a> {
    tables: &'a mut Tables,
    write: &'a Write<'a>,
    staging: Staging,
    items: Vec<WrittenItem>,
    placeholders: u64,
    early: Early,
}

impl Tables {
    /// Splits a write into rows, without asking that they decode.
    pub(crate) fn normalize(&mut self, write: &Write<'_>) -> Result<Normalized> {
        self.split(write, false)
    }

    /// Splits a write into rows, and decodes it. Nothing stored changes yet.
    pub(crate) fn decode(&mut self, write: &Write<'_>) -> Result<(Normalized, Value, Decoded)> {
        let mut rows = self.split(write, matches!(write.source, Source::Foreign { .. }))?;
        if self.provenance.has_gaps() {
            // A record that was decoded early has all of its children.
            for row in rows
                .staging
                .rows
                .iter()
                .filter(|it| it.decoded_at.is_some())
            {
                self.provenance.forget_gaps(row.slot, row.node);
            }
        }
        let (value, decoded) = self.read_staged(write.node, write.arguments, &mut rows.staging)?;
        Ok((rows, value, decoded))
    }

    fn split(&mut self, write: &Write<'_>, decodes_early: bool) -> Result<Normalized> {
        let is_foreign = matches!(write.source, Source::Foreign { .. });
        let mut clashes = (is_foreign && write.options.is_lossless).then(Clashes::default);
        // Entries that stay inline can make the records around them differ in turn.
        loop {
            let mut rows = self.split_once(write, decodes_early, clashes)?;
            clashes = rows.staging.clashes.take();
            if !clashes.as_mut().is_some_and(Clashes::take_growth) {
                return Ok(rows);
            }
        }
    }

    fn split_once(
        &mut self,
        write: &Write<'_>,
        decodes_early: bool,
        clashes: Option<Clashes>,
    ) -> Result<Normalized> {
        let mut scanner = match write.source {
            Source::Foreign { max_nesting } => Scanner::foreign(write.text, max_nesting),
            _ => Scanner::stored(write.text),
        };
        let result = write.result.map(|key| self.result_slot(key));
        let mut normalizer = Normalizer {
            early: Early::default(),
            tables: self,
            write,
            staging: Staging::default(),
            items: Vec::new(),
            placeholders: 0,
        };
        (normalizer.early.is_on, normalizer.staging.clashes) = (decodes_early, clashes);
        let mut root = String::new();
        if write.options.is_unnormalized {
            copy(&mut scanner, &mut root)
        } else {
            normalizer.value(write.node, &mut scanner, &mut root, Place::default())
        }
        .and_then(|()| scanner.finish())
        .map_err(|error| error.locate(write.text))?;
        if let Some(slot) = result {
            normalizer.stage(slot, write.node, &root, Role::Result, 0, true);
        }
        let (mut staging, items) = (normalizer.staging, normalizer.items);
        (staging.root, staging.result) = (root, result);
        Ok(Normalized { staging, items })
    }
}

/// Copies a value that holds nothing to normalize.
fn copy(scanner: &mut Scanner<'_>, out: &mut String) -> Result {
    scanner.peek();
    let spaces = scanner.spaces;
    let value = scanner.value()?;
    if scanner.spaces == spaces {
        out.push_str(value);
    } else {
        out.push_str(&json::compact(value));
    }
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
        mut place: Place<'_>,
    ) -> Result {
        let node = node.unwrapped();
        if place.parent.is_some() || place.is_in_item || !self.is_reported_item(node) {
            return self.by_kind(node, scanner, out, place);
        }
        let start = out.len();
        place.is_in_item = true;
        self.by_kind(node, scanner, out, place)?;
        if &out[start..] != "null" {
            self.items.push(WrittenItem {
                node,
                name: place.name.to_owned(),
                text: out[start..].to_owned(),
                before: None,
                incoming: None,
            });
        }
        Ok(())
    }

    fn is_reported_item(&self, node: &'static Node) -> bool {
        let item_types = &self.write.options.item_types;
        item_types.iter().any(|item| item.takes_item(node))
    }

    fn by_kind(
        &mut self,
        node: &'static Node,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        // A plain value may still hold items that are to be reported.
        if node.is_plain() && (place.parent.is_some() || self.write.options.item_types.is_empty()) {
            return copy(scanner, out);
        }
        let (kind, next) = (node.kind(), scanner.peek());
        let is_read_as_written = matches!(
            (kind, next),
            (Kind::Entity(_) | Kind::Object(_) | Kind::Map(_), Some(b'{'))
                | (Kind::List(_), Some(b'['))
                | (Kind::Optional(_), _)
        );
        if !is_read_as_written {
            self.early.give_up();
        }
        match (kind, next) {
            (Kind::Entity(entity), Some(b'{')) => self.entity(node, entity, scanner, out, place),
            (Kind::Entity(entity), Some(b'"' | b'-' | b'0'..=b'9')) => {
                self.note_form(place, Form::Key);
                self.bare_key(node, entity, scanner, out, place)
            }
            (_, Some(b'n' | json::MARKER)) => copy(scanner, out),
            (Kind::Link(inner), Some(b'{')) => {
                self.note_form(place, Form::Object);
                self.value(inner, scanner, out, place)
            }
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
                self.members(|_| Some((value, place)), scanner, out)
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

    fn note_form(&mut self, place: Place<'_>, form: Form) {
        if matches!(self.write.source, Source::Foreign { .. }) {
            self.tables.provenance.forms(place.field).add(form);
        }
    }

    /// An object of objects in the place of an array counts as the list of its values.
    fn list(
        &mut self,
        node_at: impl Fn(usize) -> Option<&'static Node>,
        scanner: &mut Scanner<'_>,
        out: &mut String,
        place: Place<'_>,
    ) -> Result {
        let is_array = scanner.peek() == Some(b'[');
        let start = scanner.position();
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
            if !is_array && !matches!(scanner.peek(), Some(b'{' | b'n' | json::MARKER)) {
                let advice =
                    "expected a list, found an object; if the list is in an envelope, read that";
                return Err(DecodeError::new(advice).at(start));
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

    fn members<'p>(
        &mut self,
        field_for: impl Fn(&str) -> Option<(&'static Node, Place<'p>)>,
        scanner: &mut Scanner<'_>,
        out: &mut String,
    ) -> Result {
        scanner.open()?;
        out.push('{');
        let mut first = true;
        while let Some(name) = scanner.next_member(&mut first)? {
            json::separate(out);
            json::push_string(out, &name);
            out.push(':');
            match field_for(&name) {
                Some((node, place)) => {
                    let name = &*name;
                    self.value(node, scanner, out, Place { name, ..place })?
                }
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
        let seeks_items = place.parent.is_none() && !self.write.options.item_types.is_empty();
        let field_for = |name: &str| {
            let field = object
                .relation(name)
                .or_else(|| object.get(name).filter(|_| seeks_items).copied())?;
            let inner = Place {
                field: field.id,
                rules: field.rules.or(place.rules),
                ..place
            };
            Some((field.node, inner))
        };
        self.members(field_for, scanner, out)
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
        let Some(index) = variants.choose(text) else {
            return copy(scanner, out);
        };
        let node = variants.variants[index].node;
        match variants.selector {
            Selector::External => self.members(|_| Some((node, place)), scanner, out),
            Selector::Adjacent(_, content) => {
                let field_for = |name: &str| (name == content).then_some((node, place));
                self.members(field_for, scanner, out)
            }
            Selector::Internal(tag) => {
                let start = out.len();
                self.value(node, scanner, out, place)?;
                if json::as_marker(&out[start..]).is_some() {
                    let marker = out.split_off(start);
                    let tag_value = json::field(text, tag).unwrap_or("null");
                    let members = [(tag, tag_value), (REFERENCE_MEMBER, &marker)];
                    out.push_str(&ObjectWriter::of(members));
                }
                Ok(())
            }
            _ => self.value(node, scanner, out, place),
        }
    }

    /// Writes the saved key in the place of a draft's that is out of date.
    fn id(&mut self, target: &'static Node, scanner: &mut Scanner<'_>, out: &mut String) -> Result {
        let value = scanner.value()?;
        let draft = KeyText::of(value).filter(|key| is_draft(&key.text));
        match (draft, target.entity()) {
            (Some(key), Some(entity)) => {
                let table = self.tables.binding(target, entity).table;
                let slot = self.tables.slot_for(table, "", &key);
                self.tables.key(self.tables.follow(slot)).push_json(out);
            }
            _ => out.push_str(value),
        }
        Ok(())
    }

    fn stage(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        text: &str,
        role: Role,
        changes_before: usize,
        is_top_level: bool,
    ) {
        let incoming = Incoming {
            slot,
            node,
            text,
            role,
            writers: 0,
            is_top_level,
            changes_before,
        };
        self.staging.add(self.tables, incoming);
    }
}
