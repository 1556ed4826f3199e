//! Turns a row into the text that serde decodes: its children resolved and handed off, and what
//! was deleted left out.

use std::sync::Arc;

use super::{Reader, Result};
use crate::json::{self, JsonKind, MARKER, Scanner};
use crate::schema::handoff::{self, Child};
use crate::schema::{CollectionShape, Hint, Kind, Node, ObjectShape, Value};
use crate::tables::{SlotId, TableKind};

pub(super) enum Prepared {
    /// The row has nothing to resolve.
    AsItIs,
    /// The prepared text starts here in `Reader::out`.
    From(usize),
    /// A collection's names and items.
    Items(Vec<String>, Vec<Value>),
    Gone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Present,
    /// A link to a deleted record. A list, a map or an `Option` drops it; other fields keep it.
    Dangling,
    /// It needs a record that is absent, deleted or invalid.
    Gone,
}

use Presence::{Gone, Present};

impl Reader<'_> {
    #[inline]
    pub(super) fn prepare(&mut self, node: &'static Node, text: &str) -> Result<Prepared> {
        let object = node.object();
        let is_leaf = object.map_or_else(|| node.is_plain(), ObjectShape::is_leaf);
        if is_leaf && !json::has_marker(text) {
            return Ok(Prepared::AsItIs);
        }
        let (start, mut scanner) = (self.out.len(), Scanner::stored(text));
        match (node.kind(), json::kind(text)) {
            (Kind::Collection(collection), JsonKind::Array) if !collection.is_map => {
                self.gather(collection, &mut scanner)
            }
            (Kind::Collection(collection), JsonKind::Object) if collection.is_map => {
                self.gather(collection, &mut scanner)
            }
            _ => self.walk(node, &mut scanner).map(|found| match found {
                Gone => Prepared::Gone,
                _ => Prepared::From(start),
            }),
        }
        .map_err(|error| error.locate(text))
    }

    /// A stored row that does not decode reads as deleted; in a response, that is an error.
    /// `record` is the slot, if `text` is a record's row.
    #[inline]
    pub(super) fn decode(
        &mut self,
        node: &'static Node,
        text: &str,
        prepared: Prepared,
        record: Option<SlotId>,
    ) -> Result<Option<Value>> {
        let key = record.map(|slot| self.tables.key(slot));
        let decoded = match (prepared, node.kind()) {
            (Prepared::Items(names, items), Kind::Collection(collection)) => {
                Ok((collection.assemble)(names, items))
            }
            (Prepared::Gone | Prepared::Items(..), _) => return Ok(None),
            (Prepared::AsItIs, _) => node.decode(text, key),
            (Prepared::From(start), _) => {
                let text = &self.out[start..];
                let child = json::as_marker(text)
                    .filter(|_| node.has_slot())
                    .map(|index| &self.children[index as usize]);
                match child {
                    Some(Child::Value(value)) => Ok(Arc::clone(value)),
                    _ => handoff::with(&mut self.children, || node.decode(text, key)),
                }
            }
        };
        if self.staging.is_some() {
            decoded.map(Some)
        } else {
            Ok(decoded.ok())
        }
    }

    /// Reads a value that has no slot of its own, as part of the row being built.
    #[inline]
    pub(crate) fn value_of(&mut self, node: &'static Node, text: &str) -> Result<Option<Value>> {
        if node.has_slot()
            && let Some(slot) = SlotId::in_marker(text)
        {
            return self.resolve(slot, node);
        }
        let (out_start, first_child) = (self.out.len(), self.children.len());
        let prepared = self.prepare(node, text);
        let value = prepared.and_then(|prepared| self.decode(node, text, prepared, None));
        self.out.truncate(out_start);
        self.children.truncate(first_child);
        value
    }

    fn gather(
        &mut self,
        collection: &CollectionShape,
        scanner: &mut Scanner<'_>,
    ) -> Result<Prepared> {
        let (mut names, mut items, mut first) = (Vec::new(), Vec::new(), true);
        let item = collection.item;
        let (has_slot, takes_null) = (item.has_slot(), takes_null(item));
        scanner.open()?;
        loop {
            let name = if collection.is_map {
                scanner.next_member(&mut first)?
            } else {
                None
            };
            if name.is_none() && (collection.is_map || !scanner.next_item(&mut first)?) {
                return Ok(Prepared::Items(names, items));
            }
            let start = scanner.position();
            let value = match scanner.peek() {
                Some(MARKER) if has_slot => self.resolve(SlotId(scanner.marker()?), item),
                Some(b'n') if !takes_null => scanner.skip().map(|()| None),
                _ => self.value_of(item, scanner.value()?),
            };
            if let Some(value) = value.map_err(|error| error.at(start))? {
                names.extend(name.map(String::from));
                items.push(value);
            }
        }
    }

    /// Appends the next value to `out`. What it wrote is of no use if the value is `Gone`.
    fn walk(&mut self, node: &'static Node, scanner: &mut Scanner<'_>) -> Result<Presence> {
        let node = node.unwrapped();
        if node.is_plain() {
            return self.copy(node, scanner.value()?);
        }
        let next = scanner.peek();
        let start = scanner.position();
        match (node.kind(), next) {
            (Kind::Entity(_) | Kind::Collection(_), Some(MARKER)) => {
                self.reference(SlotId(scanner.marker()?), node)
            }
            (Kind::Entity(entity), Some(b'{')) => self.object(&entity.object, scanner),
            (Kind::Object(object), Some(b'{')) => self.object(object, scanner),
            (_, Some(b'n')) => self.copy(node, scanner.value()?),
            (Kind::Entity(_), Some(b'"' | b'-' | b'0'..=b'9')) => {
                match self.slot_of_key(node, scanner.value()?) {
                    Some(slot) => self.reference(slot, node),
                    None => Ok(Gone),
                }
            }
            (Kind::Optional(inner), _) => {
                let start = self.out.len();
                if self.walk(inner, scanner)? != Present {
                    self.out.replace_range(start.., "null");
                }
                Ok(Present)
            }
            (Kind::List(item) | Kind::Collection(CollectionShape { item, .. }), Some(b'[')) => {
                self.entries(item, scanner)
            }
            (Kind::Map(item) | Kind::Collection(CollectionShape { item, .. }), Some(b'{')) => {
                self.entries(item, scanner)
            }
            (Kind::Tuple(items), Some(b'[')) => self.tuple(items, scanner),
            (Kind::Link(target), Some(b'{')) => self.walk(target, scanner),
            (Kind::Link(target), _) => self.link(target, scanner.value()?),
            (Kind::Lazy(container, _), _) => self.lazy(*container, scanner.value()?),
            (Kind::Variants(variants), _) => self.variant(variants, scanner.value()?),
            (Kind::List(_) | Kind::Map(_) | Kind::Object(_), Some(MARKER)) => {
                self.inline(node, SlotId(scanner.marker()?))
            }
            _ => self.copy(node, scanner.value()?),
        }
        .map_err(|error| error.at(start))
    }

    pub(super) fn walk_text(&mut self, node: &'static Node, text: &str) -> Result<Presence> {
        self.walk(node, &mut Scanner::stored(text))
            .map_err(|error| error.locate(text))
    }

    /// A list or a map, less the entries that are gone.
    fn entries(&mut self, item: &'static Node, scanner: &mut Scanner<'_>) -> Result<Presence> {
        let is_array = scanner.peek() == Some(b'[');
        let takes_null = takes_null(item);
        // A null stays, but a deleted item does not turn into one.
        let item = match item.unwrapped().kind() {
            Kind::Optional(inner) => inner,
            _ => item,
        };
        let record = Some(item.unwrapped()).filter(|item| is_array && item.has_slot());
        scanner.open()?;
        self.out.push(if is_array { '[' } else { '{' });
        let mut first = true;
        loop {
            let (start, head) = (self.out.len(), scanner.position());
            let has_more = if is_array {
                scanner.next_item(&mut first)?
            } else {
                scanner.next_member(&mut first)?.is_some()
            };
            if !has_more {
                break;
            }
            // What `walk` would do, without matching on the type for each item of a long list.
            if let Some(record) = record
                && scanner.peek() == Some(MARKER)
            {
                let at = scanner.position();
                let value = self.resolve(SlotId(scanner.marker()?), record);
                if let Some(value) = value.map_err(|error| error.at(at))? {
                    json::separate(&mut self.out);
                    self.hand_off_value(value);
                }
                continue;
            }
            self.push_head(scanner.since(head));
            let is_unwanted_null = !takes_null && scanner.peek() == Some(b'n');
            if self.walk(item, scanner)? != Present || is_unwanted_null {
                self.out.truncate(start);
            }
        }
        self.out.push(if is_array { ']' } else { '}' });
        Ok(Present)
    }

    /// Copies the start of an entry, without its leading comma if no entry was kept before it.
    #[inline]
    fn push_head(&mut self, head: &str) {
        let is_first = matches!(self.out.as_bytes().last(), Some(b'[' | b'{'));
        let bare = head.strip_prefix(',').filter(|_| is_first);
        self.out.push_str(bare.unwrap_or(head));
    }

    fn tuple(&mut self, items: &[&'static Node], scanner: &mut Scanner<'_>) -> Result<Presence> {
        let (mut presence, mut first, mut items) = (Present, true, items.iter());
        scanner.open()?;
        self.out.push('[');
        while scanner.next_item(&mut first)? {
            json::separate(&mut self.out);
            let item = items.next().copied().unwrap_or_else(untyped);
            if self.walk(item, scanner)? == Gone {
                presence = Gone;
            }
        }
        self.out.push(']');
        Ok(presence)
    }

    fn object(&mut self, object: &ObjectShape, scanner: &mut Scanner<'_>) -> Result<Presence> {
        let (mut presence, mut first) = (Present, true);
        scanner.open()?;
        self.out.push('{');
        // Members that need no change are copied in runs.
        let mut copied = scanner.position();
        loop {
            let head = scanner.position();
            let Some(name) = scanner.next_member(&mut first)? else {
                self.push_head(&scanner.since(copied)[..head - copied]);
                break;
            };
            let value_start = scanner.position();
            let (field, plain_value) = match object.relation(&name) {
                Some(field) => (Some(field), None),
                None if !matches!(scanner.peek(), Some(b'[' | b'{' | MARKER)) => {
                    scanner.skip()?;
                    continue;
                }
                None => match scanner.value()? {
                    // Another type of this table holds a relation here.
                    value if json::has_marker(value) => (object.get(&name).copied(), Some(value)),
                    _ => continue,
                },
            };
            let (run, head) = scanner.since(copied)[..value_start - copied].split_at(head - copied);
            self.push_head(run);
            if let Some(field) = field {
                let start = self.out.len();
                self.push_head(head);
                let outer = std::mem::replace(&mut self.frame.field, field.id);
                let found = match plain_value {
                    Some(value) => self.copy(field.node, value)?,
                    None => self.walk(field.node, scanner)?,
                };
                self.frame.field = outer;
                if found == Gone {
                    self.out.truncate(start);
                    presence = if field.is_required() { Gone } else { presence };
                }
            }
            copied = scanner.position();
        }
        self.out.push('}');
        Ok(presence)
    }

    /// Copies a value whose type has no relations, though another type may have put some in it.
    pub(super) fn copy(&mut self, node: &'static Node, text: &str) -> Result<Presence> {
        if !json::has_marker(text) {
            self.out.push_str(text);
            return Ok(Present);
        }
        let scanner = &mut Scanner::stored(text);
        match (node.target().kind(), json::kind(text)) {
            (
                Kind::Plain(Hint::Text | Hint::Number | Hint::ExactNumber | Hint::Integer { .. })
                | Kind::Id(_),
                JsonKind::Marker,
            ) => {
                let key = self.tables.key(SlotId(scanner.marker()?));
                key.push_json(&mut self.out);
                Ok(Present)
            }
            (_, JsonKind::Marker) => self.inline(node, SlotId(scanner.marker()?)),
            (Kind::Object(object), JsonKind::Object) => self.object(object, scanner),
            (Kind::List(item) | Kind::Map(item), _) => self.entries(item, scanner),
            _ => self.entries(untyped(), scanner),
        }
    }

    /// Puts a row's text in the place of its marker.
    fn inline(&mut self, node: &'static Node, slot: SlotId) -> Result<Presence> {
        /// Inlined text is not shared, so interlinked records would multiply it at every level.
        const MOST_LEVELS: usize = 3;
        self.depend_irregularly(slot);
        let Some(text) = self.source(slot).map(str::to_owned) else {
            return Ok(Gone);
        };
        let inlined = untyped();
        let levels = self
            .path
            .iter()
            .filter(|(_, node)| node.is(inlined))
            .count();
        if levels >= MOST_LEVELS {
            if self.tables.table_of(slot).kind == TableKind::Collections {
                return Ok(Gone);
            }
            self.tables.key(slot).push_json(&mut self.out);
            return Ok(Present);
        }
        self.path.push((slot, inlined));
        let presence = self.walk_text(node, &text);
        self.path.pop();
        presence
    }
}

/// The type of text that no field describes.
fn untyped() -> &'static Node {
    Node::nested::<serde::de::IgnoredAny>()
}

fn takes_null(item: &'static Node) -> bool {
    let kind = item.unwrapped().kind();
    item.is_plain() || matches!(kind, Kind::Optional(_) | Kind::Variants(_))
}
