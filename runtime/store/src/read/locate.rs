//! Finds the slots that arguments or records name.

use crate::json::{self, JsonKind, ObjectWriter};
use crate::schema::{
    CollectionRules, EntityShape, Fields, KeyText, Kind, Node, ORIGIN_ENTRY, Selector,
};
use crate::tables::{Content, Dependent, Row, SlotId, TableId, Tables};
use crate::time::Stamp;

/// Bounds the recursion of `infer`, since an envelope type may contain itself.
const ENVELOPE_LEVELS: u8 = 8;

impl Tables {
    /// The slot from which a value of this type can be read, given only arguments.
    pub(crate) fn locate(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        rules: &CollectionRules,
        dependent: Option<Dependent>,
    ) -> Option<SlotId> {
        let text = self.infer(node, arguments, rules, dependent, ENVELOPE_LEVELS)?;
        let slot = SlotId::in_marker(&text).filter(|_| node.has_slot());
        Some(slot.unwrap_or_else(|| self.derived(&text)))
    }

    /// A slot that holds `text`, so that its value can be memoized.
    pub(super) fn derived(&mut self, text: &str) -> SlotId {
        let table = self.table_named("?text");
        let slot = self.slot_named(table, text);
        if self.row(slot).is_none() {
            self.slot_mut(slot).content = Content::Row(Row::new(text, Stamp::TIMELESS));
        }
        slot
    }

    /// The normalized text that a response to these arguments would have.
    fn infer(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        rules: &CollectionRules,
        dependent: Option<Dependent>,
        levels: u8,
    ) -> Option<String> {
        match node.target().kind() {
            Kind::Collection(collection) => {
                let table = self.collection_table(collection.item, collection.is_map, rules);
                let mut slot = self.slot_named(table, &rules.key_for(arguments));
                if !rules.is_shared && rules.origin.is_none() && self.row(slot).is_none() {
                    slot = self.with_any_origin(slot, dependent).unwrap_or(slot);
                }
                Some(slot.marker())
            }
            Kind::Object(object) if !object.relations().is_empty() => {
                let mut text = ObjectWriter::new();
                for field in object.relations().iter().filter(|field| !field.is_alias) {
                    let own_rules = field.rules.map(|own| own().within(rules));
                    let rules = own_rules.as_ref().unwrap_or(rules);
                    let deeper = levels.checked_sub(1)?;
                    let value = self.infer(field.node, arguments, rules, dependent, deeper)?;
                    text.push(field.name, &value);
                }
                Some(text.finish())
            }
            Kind::Variants(variants) if let Selector::Internal(tag) = variants.selector => {
                let slot = self.locate_record(node, arguments, dependent)?;
                let row = self.row(slot).map(|row| &*row.text);
                let index = variants.choose_for_row(&self.table_of(slot).name, row)?;
                let mut fields = Fields::new().with(tag, variants.first_tag(index)?);
                fields.set_json(crate::schema::REFERENCE_MEMBER, slot.marker());
                Some(fields.to_json())
            }
            _ => Some(self.locate_record(node, arguments, dependent)?.marker()),
        }
    }

    /// A stored collection whose key is that of `wanted` with an origin. Of several, the first by key.
    fn with_any_origin(&mut self, wanted: SlotId, dependent: Option<Dependent>) -> Option<SlotId> {
        let table = self.slot(wanted).table;
        self.depend_on_table(dependent, table);
        let key = |slot: &SlotId| self.key(*slot).as_str();
        let is_wanted = |slot: &SlotId| {
            let entries = json::members(key(slot)).filter(|(name, _)| name != ORIGIN_ENTRY);
            self.row(*slot).is_some() && entries.eq(json::members(key(&wanted)))
        };
        let lists = self.table(table).slots.iter().copied();
        lists.filter(is_wanted).min_by_key(key)
    }

    /// The record that arguments name: by its key, or else through an index.
    pub(crate) fn locate_record(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        dependent: Option<Dependent>,
    ) -> Option<SlotId> {
        let node = node.target();
        match node.kind() {
            Kind::Entity(entity) => match entity.key_in(arguments) {
                Some(key) => self.locate_key(node, &key, arguments),
                None => self.through_index(node, arguments, dependent),
            },
            Kind::Variants(variants) => {
                let text = arguments.to_json();
                let tag = variants
                    .tag_of(&text)
                    .filter(|_| !matches!(variants.selector, Selector::External));
                let members = match tag {
                    Some(tag) => variants.variants[variants.named(&tag)?].node.alternatives(),
                    None => node.alternatives(),
                };
                if let [only] = members {
                    return self.locate_record(only, arguments, dependent);
                }
                members.iter().find_map(|member| {
                    let slot = self.locate_record(member, arguments, dependent)?;
                    self.depend(dependent, slot);
                    (!self.slot(slot).content.is_empty()).then_some(slot)
                })
            }
            _ => None,
        }
    }

    pub(crate) fn locate_key(
        &mut self,
        node: &'static Node,
        key: &KeyText<'_>,
        arguments: &Fields,
    ) -> Option<SlotId> {
        self.locate_scoped(node, key, "", arguments)
    }

    /// Like `locate_key`, for a record whose `text` may give its scope.
    fn locate_scoped(
        &mut self,
        node: &'static Node,
        key: &KeyText<'_>,
        text: &str,
        arguments: &Fields,
    ) -> Option<SlotId> {
        let entity = node.entity()?;
        let table = self.table_for(node, entity, arguments)?;
        let slot = self.slot_for(table, &entity.scope_in(text, arguments)?, key);
        Some(self.follow(slot))
    }

    /// The record that `text` names: a bare key, or an object that holds its key.
    pub(crate) fn locate_named(
        &mut self,
        node: &'static Node,
        text: &str,
        arguments: &Fields,
    ) -> Option<SlotId> {
        let node = node.target();
        match (node.kind(), json::kind(text)) {
            (Kind::Entity(entity), JsonKind::Object) => {
                self.locate_scoped(node, &entity.key_of(text, arguments)?, text, arguments)
            }
            (Kind::Entity(_), _) => self.locate_key(node, &KeyText::of(text)?, arguments),
            (Kind::Variants(variants), JsonKind::Object) => {
                let named = arguments.clone().overlaid(&Fields::parse(text));
                let member = variants.choose(&named.to_json())?;
                let mut members = variants.variants[member].node.alternatives().iter();
                members.find_map(|member| self.locate_named(member, text, arguments))
            }
            _ => None,
        }
    }

    pub(super) fn table_for(
        &mut self,
        node: &'static Node,
        entity: &EntityShape,
        arguments: &Fields,
    ) -> Option<TableId> {
        Some(match entity.cell_owner() {
            Some(owner) => self.cell_table(owner, &arguments.text(owner.lens_argument()?)?),
            None => self.binding(node, entity).table,
        })
    }

    /// The entry for the first indexed field that the arguments give, and that field.
    pub(crate) fn index_entry(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
    ) -> Option<(SlotId, &'static str)> {
        let entity = node.entity()?;
        let given = |field| Some((field, KeyText::of(arguments.json(field)?)?));
        let (field, value) = entity.indexes.iter().copied().find_map(given)?;
        let records = self.binding(node, entity).table;
        let index = self.index_table(records, field);
        let entry = self.slot_for(index, &entity.scope_in("", arguments)?, &value);
        Some((entry, field))
    }

    fn through_index(
        &mut self,
        node: &'static Node,
        arguments: &Fields,
        dependent: Option<Dependent>,
    ) -> Option<SlotId> {
        let (entry, field) = self.index_entry(node, arguments)?;
        self.depend(dependent, entry);
        if let Content::Moved(record) = self.slot(entry).content {
            return Some(record);
        }
        // The row may get the value back, which would not change the entry.
        if let Some(target) = self.row(entry).and_then(|row| SlotId::in_marker(&row.text)) {
            self.depend(dependent, target);
        }
        self.indexed(entry, field)
    }

    /// The record that an index entry leads to, if it still has that value.
    pub(crate) fn indexed(&self, entry: SlotId, field: &str) -> Option<SlotId> {
        let target = self.follow(SlotId::in_marker(&self.row(entry)?.text)?);
        let value = json::scalar_text(json::field(&self.row(target)?.text, field)?)?;
        (value == self.key(entry).as_str()).then_some(target)
    }
}
