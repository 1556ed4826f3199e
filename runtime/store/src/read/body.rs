//! Gives the `Ref`s in a request's body the form in which they came.
//!
//! A `Link` remembers its own form. A `Ref` is only a pointer, and one that was left out is not even
//! that, so each record in the body is compared with its row.

use std::sync::Arc;

use foldhash::HashSet;

use crate::json::{self, JsonKind, Members, ObjectWriter};
use crate::schema::relation::is_draft;
use crate::schema::sending::BodySource;
use crate::schema::{FieldId, Fields, Kind, Node, ObjectShape, REFERENCE_MEMBER, Selector};
use crate::tables::{Content, SlotId, Tables};

/// The JSON that a call is about to send.
#[doc(hidden)]
pub struct SentBody<'a> {
    pub text: &'a str,
    pub source: &'a BodySource,
    pub arguments: &'a Fields,
    /// The types of record that the call is about, which an envelope may hold.
    pub subjects: &'a [&'static Node],
    /// The server keeps the fields that the body lacks.
    pub is_partial: bool,
}

struct Restorer<'a> {
    tables: &'a mut Tables,
    body: &'a SentBody<'a>,
    stored: HashSet<(&'static str, &'a str)>,
}

/// Where a value stands.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The row around it, and the type that it was read as.
    owner: Option<(SlotId, &'static Node)>,
    field: Option<FieldId>,
}

impl Tables {
    /// The JSON of a value that the program stores, with the keys that a read left out of it.
    /// Without them the row would lose the relations, and so would the next body.
    pub(crate) fn with_left_out(
        &mut self,
        node: &'static Node,
        text: String,
        arguments: &Fields,
    ) -> String {
        if !self.provenance.has_gaps() {
            return text;
        }
        let body = SentBody {
            text: &text,
            source: &BodySource::default(),
            arguments,
            subjects: &[],
            is_partial: false,
        };
        let mut restorer = Restorer {
            tables: self,
            body: &body,
            stored: HashSet::default(),
        };
        match node.entity() {
            Some(_) => restorer.top(node, &text),
            None => restorer.value(node, &text, None, Place::default()),
        }
    }

    /// The body with keys where the server gave keys, unless it needs no change.
    pub(crate) fn as_received(&mut self, body: &SentBody<'_>) -> Option<String> {
        let name = innermost_type(body.source.type_name);
        // Untyped JSON is what the user wrote, nulls and all.
        let is_untyped = ["serde_json::", "normkit_json::"]
            .iter()
            .any(|it| name.contains(it));
        if is_untyped || self.provenance.is_empty() {
            return None;
        }
        let stored = body.source.stored.iter();
        let mut restorer = Restorer {
            tables: self,
            body,
            stored: stored.map(|(name, key)| (*name, key.as_str())).collect(),
        };
        let text = match Node::named(name).filter(|node| !node.is_plain()) {
            Some(node) => restorer.top(node, body.text),
            None => restorer.envelope(body.text, true),
        };
        (!json::equal(&text, body.text)).then_some(text)
    }
}

/// A type's name without the references, pointers, options and lists around it.
fn innermost_type(name: &str) -> &str {
    const WRAPPERS: [&str; 7] = ["Ref", "Box", "Arc", "Rc", "Option", "Vec", "Collection"];
    let name = name.trim_start_matches('&').trim_start_matches("mut ");
    if let Some(item) = name.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
        return innermost_type(item.rsplit_once("; ").map_or(item, |(item, _)| item));
    }
    match name.strip_suffix('>').and_then(|it| it.split_once('<')) {
        Some((outer, inner))
            if outer
                .rsplit("::")
                .next()
                .is_some_and(|it| WRAPPERS.contains(&it)) =>
        {
            innermost_type(inner)
        }
        _ => name,
    }
}

impl Restorer<'_> {
    /// A value of the body's own type, or a list of them.
    fn top(&mut self, node: &'static Node, text: &str) -> String {
        if json::kind(text) == JsonKind::Array {
            return json::array(json::items(text).map(|item| self.top(node, item)));
        }
        let arguments = self.body.arguments;
        match node.entity() {
            // The key is in the URL alone.
            Some(entity)
                if json::kind(text) == JsonKind::Object
                    && entity.key_of(text, arguments).is_none() =>
            {
                let slot = self.tables.locate_record(node, arguments, None);
                self.record(node, text, slot)
            }
            _ => self.value(node, text, None, Place::default()),
        }
    }

    /// A value of a type that the store does not know, which may hold whole records.
    fn envelope(&mut self, text: &str, is_top: bool) -> String {
        match json::kind(text) {
            JsonKind::Array => json::array(json::items(text).map(|it| self.envelope(it, is_top))),
            JsonKind::Object => {
                let is_whole = |node: &&'static Node| {
                    let key = node
                        .entity()
                        .and_then(|it| it.key_of(text, self.body.arguments));
                    !is_top && key.is_some() && node.accepts(text)
                };
                match self
                    .body
                    .subjects
                    .iter()
                    .map(|it| it.target())
                    .find(is_whole)
                {
                    Some(node) => self.value(node, text, None, Place::default()),
                    None => ObjectWriter::of(
                        json::members(text).map(|(name, it)| (name, self.envelope(it, false))),
                    ),
                }
            }
            _ => text.to_owned(),
        }
    }

    /// `stored` is what the row has in the place of `text`.
    fn value(
        &mut self,
        node: &'static Node,
        text: &str,
        stored: Option<&str>,
        place: Place,
    ) -> String {
        let node = node.unwrapped();
        match (node.kind(), json::kind(text), stored) {
            _ if node.is_plain() => text.to_owned(),
            (Kind::Optional(inner), JsonKind::Null, Some(stored))
                if self.is_left_out(inner, stored, place) =>
            {
                self.with_keys(stored)
            }
            (Kind::Optional(inner), ..) => self.value(inner, text, stored, place),
            (Kind::Link(inner), ..) => self.value(inner, text, None, Place::default()),
            (Kind::Entity(_), JsonKind::Object, _) => {
                self.key_of_unchanged(node, text, place).unwrap_or_else(|| {
                    let slot = self.slot_of(node, text, stored);
                    self.record(node, text, slot)
                })
            }
            (Kind::Object(object), JsonKind::Object, _) => self.object(object, text, stored, place),
            (Kind::List(item) | Kind::Map(item), ..) => self.entries(item, text, stored, place),
            (Kind::Collection(collection), ..) => match stored.and_then(SlotId::in_marker) {
                Some(slot) => {
                    let owner = Some((slot, node));
                    let row = self.row(slot);
                    self.entries(
                        collection.item,
                        text,
                        row.as_deref(),
                        Place { owner, ..place },
                    )
                }
                None => self.entries(collection.item, text, stored, place),
            },
            (Kind::Tuple(nodes), JsonKind::Array, _)
                if json::items(text).count() == nodes.len() =>
            {
                let mut stored = json::items(stored.unwrap_or_default());
                let items = nodes.iter().zip(json::items(text));
                json::array(items.map(|(node, item)| self.value(node, item, stored.next(), place)))
            }
            (Kind::Variants(variants), JsonKind::Object, _) => {
                let Some(node) = variants.choose(text).map(|it| variants.variants[it].node) else {
                    return text.to_owned();
                };
                let content = match variants.selector {
                    Selector::External => None,
                    Selector::Adjacent(_, content) => Some(content),
                    _ => return self.value(node, text, stored, place),
                };
                let stored = Members::of(stored.unwrap_or_default());
                ObjectWriter::of(json::members(text).map(|(name, text)| {
                    let text = match content.is_none_or(|content| name == content) {
                        true => self.value(node, text, stored.get(&name), place),
                        false => text.to_owned(),
                    };
                    (name, text)
                }))
            }
            _ => text.to_owned(),
        }
    }

    /// The key, for a record that is as the store gave it, in a field where the server gives keys.
    fn key_of_unchanged(&self, node: &'static Node, text: &str, place: Place) -> Option<String> {
        (place.field).filter(|field| self.tables.provenance.came_as_key(*field))?;
        let key = node.entity()?.key_of(text, self.body.arguments)?;
        let is_unchanged = self.stored.contains(&(node.type_name, &*key.text));
        (is_unchanged && !is_draft(&key.text)).then(|| key.unscoped().to_json())
    }

    /// The row of a record. Its parent's marker knows the scope, which the record itself may not.
    fn slot_of(&mut self, node: &'static Node, text: &str, stored: Option<&str>) -> Option<SlotId> {
        let key = node.entity()?.key_of(text, self.body.arguments)?;
        let held = stored.and_then(SlotId::in_marker);
        held.filter(|slot| self.tables.key(*slot).as_str() == key.text)
            .or_else(|| self.tables.locate_named(node, text, self.body.arguments))
    }

    fn record(&mut self, node: &'static Node, text: &str, slot: Option<SlotId>) -> String {
        let (row, owner) = (slot.and_then(|it| self.row(it)), slot.map(|it| (it, node)));
        match node.object() {
            Some(object) => self.object(object, text, row.as_deref(), Place { owner, field: None }),
            None => text.to_owned(),
        }
    }

    fn object(
        &mut self,
        object: &ObjectShape,
        text: &str,
        stored: Option<&str>,
        place: Place,
    ) -> String {
        let (sent, stored) = (Members::of(text), Members::of(stored.unwrap_or_default()));
        let at = |field| Place {
            field: Some(field),
            ..place
        };
        let mut out = ObjectWriter::new();
        for (name, text) in sent.iter() {
            match object.relation(name) {
                Some(field) => out.push(
                    name,
                    &self.value(field.node, text, stored.get(name), at(field.id)),
                ),
                None => out.push(name, text),
            }
        }
        // The type may skip a field that looks empty.
        for field in object.relations() {
            let mut aliases = object.relations().iter().filter(|it| it.id == field.id);
            let is_skipped = !self.body.is_partial && aliases.all(|it| sent.get(it.name).is_none());
            let Some(held) = stored.get(field.name).filter(|_| is_skipped) else {
                continue;
            };
            let empty = match field.node.target().kind() {
                _ if self.is_left_out(field.node.target(), held, place)
                    && !holds_link(field.node) =>
                {
                    out.push(field.name, &self.with_keys(held));
                    continue;
                }
                Kind::List(_) => "[]",
                Kind::Map(_) => "{}",
                Kind::Collection(collection) => {
                    if collection.is_map {
                        "{}"
                    } else {
                        "[]"
                    }
                }
                _ => continue,
            };
            let restored = self.value(field.node, empty, Some(held), at(field.id));
            if restored != empty {
                out.push(field.name, &restored);
            }
        }
        out.finish()
    }

    /// A list or a map, with the entries that the read left out back in their places.
    fn entries(
        &mut self,
        item: &'static Node,
        text: &str,
        stored: Option<&str>,
        place: Place,
    ) -> String {
        let stored = stored.unwrap_or_default();
        // An optional item is dropped too, and does not turn into a null.
        let required = match item.unwrapped().kind() {
            Kind::Optional(inner) => inner,
            _ => item,
        };
        match json::kind(text) {
            JsonKind::Object => {
                let (sent, held) = (Members::of(text), Members::of(stored));
                let mut out = ObjectWriter::new();
                for (name, text) in sent.iter() {
                    out.push(name, &self.value(required, text, held.get(name), place));
                }
                for (name, held) in held.iter() {
                    if sent.get(name).is_none() && self.is_left_out(required, held, place) {
                        out.push(name, &self.with_keys(held));
                    }
                }
                out.finish()
            }
            JsonKind::Array => {
                let held = json::items(stored).enumerate();
                let (left_out, shown): (Vec<_>, Vec<_>) =
                    held.partition(|(_, held)| self.is_left_out(required, held, place));
                let mut items = self.items(
                    required,
                    text,
                    shown.into_iter().map(|(_, it)| it).collect(),
                    place,
                );
                let name = |text: &str| {
                    let key = required
                        .target()
                        .entity()
                        .and_then(|it| it.key_of(text, self.body.arguments));
                    key.map(|it| it.text.into_owned())
                        .or_else(|| Some(json::scalar_text(text)?.into_owned()))
                };
                let present: HashSet<_> = items.iter().filter_map(|it| name(it)).collect();
                let missing = left_out
                    .into_iter()
                    .map(|(position, held)| (position, self.with_keys(held)));
                let missing =
                    missing.filter(|(_, text)| name(text).is_none_or(|it| !present.contains(&it)));
                for (position, text) in missing {
                    items.insert(position.min(items.len()), text);
                }
                json::array(items)
            }
            _ => text.to_owned(),
        }
    }

    /// Pairs each item with the stored one that it was read from: the first that agrees in all its
    /// plain fields, or else the one at its position, if the list has kept its length.
    fn items(
        &mut self,
        item: &'static Node,
        text: &str,
        shown: Vec<&str>,
        place: Place,
    ) -> Vec<String> {
        let sent = Vec::from_iter(json::items(text));
        let mut unpaired = Vec::from_iter(shown.iter().copied().map(Some));
        let is_struct = matches!(item.unwrapped().kind(), Kind::Object(_));
        let mut take_equal = |text: &str| {
            let fields = Members::of(text);
            let agrees = |held: &str| {
                let mut plain =
                    json::members(held).filter(|(_, it)| !json::has_marker(it) && *it != "null");
                plain.all(|(name, held)| fields.get(&name).is_none_or(|it| json::equal(it, held)))
            };
            unpaired
                .iter_mut()
                .find(|it| it.is_some_and(agrees))?
                .take()
        };
        let pairs = Vec::from_iter(
            sent.iter()
                .map(|it| is_struct.then(|| take_equal(it)).flatten()),
        );
        let at = |position: usize| {
            unpaired
                .get(position)
                .copied()
                .flatten()
                .filter(|_| sent.len() == shown.len())
        };
        let pairs = sent.iter().zip(pairs).enumerate();
        pairs
            .map(|(position, (text, held))| self.value(item, text, held.or(at(position)), place))
            .collect()
    }

    /// Whether a read gave nothing for this stored value, since a record in it was not loaded.
    fn is_left_out(&mut self, node: &'static Node, stored: &str, place: Place) -> bool {
        let node = node.unwrapped();
        let target = match (node.kind(), json::kind(stored)) {
            (Kind::Entity(_) | Kind::Variants(_), JsonKind::Marker) => SlotId::in_marker(stored),
            (Kind::Entity(_), JsonKind::String | JsonKind::Number) => {
                match self.tables.locate_named(node, stored, &Fields::new()) {
                    None => return true,
                    slot => slot,
                }
            }
            (Kind::Variants(_), JsonKind::Object) => {
                json::field(stored, REFERENCE_MEMBER).and_then(SlotId::in_marker)
            }
            (_, JsonKind::Object) => {
                let relations = node.object().map_or(&[][..], ObjectShape::relations);
                return relations.iter().filter(|it| it.is_required()).any(|field| {
                    json::field(stored, field.name)
                        .is_some_and(|it| self.is_left_out(field.node, it, place))
                });
            }
            _ => None,
        };
        target.is_some_and(|target| match self.tables.slot(target).content {
            Content::Empty => true,
            Content::Deleted(_) => false,
            // It may have been loaded since the read.
            _ => (place.owner).is_some_and(|it| self.tables.provenance.was_left_out(it, target)),
        })
    }

    fn row(&self, slot: SlotId) -> Option<Arc<str>> {
        self.tables.row(slot).map(|row| Arc::clone(&row.text))
    }

    fn with_keys(&self, stored: &str) -> String {
        SlotId::replace_all(stored, |slot, out| self.tables.key(slot).push_json(out))
    }
}

/// Whether the field is a `Link`, which a read never leaves out for not being loaded.
fn holds_link(node: &'static Node) -> bool {
    match node.unwrapped().kind() {
        Kind::Optional(inner) => holds_link(inner),
        kind => matches!(kind, Kind::Link(_)),
    }
}
