//! A transaction without types: the mechanisms that a caller's list rules are built from.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::sync::Arc;

use super::{Engine, Result, View};
use crate::json::{self, ObjectWriter};
use crate::schema::{Fields, Key, Node, Value};
use crate::tables::{CollectionSearch, Content, MemberList, Row, SlotId, TableKind};
use crate::time::Stamp;
use crate::write::{Write, Written};

pub struct Rows<'a> {
    pub(super) engine: &'a mut Engine,
    pub stamp: Stamp,
    /// It runs as a layer.
    pub is_optimistic: bool,
}

impl Rows<'_> {
    /// Reads what the transaction has written so far.
    pub fn view(&mut self) -> View<'_> {
        self.engine.view(self.stamp.started, None)
    }

    /// Stores text without asking that it decode.
    pub fn write(&mut self, write: &Write<'_>) -> Result<Written> {
        let normalized = self.engine.tables.normalize(write)?;
        Ok(self.engine.tables.commit(write, normalized))
    }

    /// Reads normalized text as a type.
    pub fn read(
        &mut self,
        node: &'static Node,
        text: &str,
        arguments: &Fields,
    ) -> Result<Option<Value>> {
        let mut reader = self.engine.tables.reader(arguments, None);
        reader.value_of(node, text)
    }

    pub fn row(&self, slot: SlotId) -> Option<&Row> {
        self.engine.tables.row(slot)
    }

    pub fn key(&self, slot: SlotId) -> &Key {
        &self.engine.tables.slot(slot).key
    }

    /// Normalized text as plain JSON, with each nested record as its key.
    pub fn with_keys<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if !json::has_marker(text) {
            return text.into();
        }
        SlotId::replace_all(text, |slot, out| self.key(slot).push_json(out)).into()
    }

    /// The record that the arguments name, by its key or an index.
    pub fn locate(&mut self, node: &'static Node, arguments: &Fields) -> Option<SlotId> {
        self.engine.tables.locate_record(node, arguments, None)
    }

    /// The record that `text` names: a bare key, or an object that holds its key.
    pub fn locate_named(
        &mut self,
        node: &'static Node,
        text: &str,
        arguments: &Fields,
    ) -> Option<SlotId> {
        self.engine.tables.locate_named(node, text, arguments)
    }

    /// Every slot in an entity's table.
    pub fn records(&mut self, node: &'static Node) -> Vec<SlotId> {
        let (tables, node) = (&mut self.engine.tables, node.target());
        let binding = node.entity().map(|entity| tables.binding(node, entity));
        binding.map_or_else(Vec::new, |binding| tables.slots_of(binding.table))
    }

    /// Every stored collection of these items, table by table.
    pub fn collections(&self, item: &'static Node) -> Vec<Vec<SlotId>> {
        let (name, tables) = (item.item_name(), &self.engine.tables);
        let own = tables.of_kind(TableKind::Collections);
        let own = own.filter(|(_, table)| table.item_name() == Some(&name));
        let is_stored = |slot: &SlotId| tables.row(*slot).is_some();
        own.map(|(_, table)| table.slots.iter().copied().filter(is_stored).collect())
            .collect()
    }

    /// The stored collections that the search describes, and maybe others, found through an index.
    pub fn find_collections(&mut self, search: &CollectionSearch<'_>) -> Vec<SlotId> {
        self.engine.tables.find_collections(search)
    }

    /// What the items of a collection are named after. Any other slot has no such name.
    pub fn item_name(&self, slot: SlotId) -> Option<&str> {
        self.engine.tables.table_of(slot).item_name()
    }

    /// Changes the members of a collection, and tells whether it is stored.
    pub fn edit_members(&mut self, collection: SlotId, edit: impl FnOnce(&mut MemberList)) -> bool {
        let tables = &mut self.engine.tables;
        tables.edit_members(collection, self.stamp, edit)
    }

    /// Takes fields out of a record.
    pub fn remove_fields(&mut self, record: SlotId, is_removed: impl Fn(&str) -> bool) {
        if let Some(row) = self.row(record) {
            let kept = json::members(&row.text).filter(|(name, _)| !is_removed(name));
            let row = row.with_text(ObjectWriter::of(kept));
            self.engine.tables.put(record, Content::Row(row));
        }
    }

    /// Deletes a record. No call that began before now can bring it back.
    pub fn delete(&mut self, record: SlotId) {
        let mut stamp = self.stamp;
        if !self.is_optimistic {
            stamp.order = self.engine.next_order();
        }
        self.engine.tables.put(record, Content::Deleted(stamp));
    }

    /// Notes something about a collection, for as long as that is stored. It is neither undone
    /// with a transaction nor saved.
    pub fn set_note<N: Any + Send + Sync>(&mut self, collection: SlotId, note: N) {
        let notes = self.engine.notes.entry(TypeId::of::<N>()).or_default();
        notes.insert(collection, Arc::new(note));
    }

    pub fn note<N: Any>(&self, collection: SlotId) -> Option<&N> {
        let notes = self.engine.notes.get(&TypeId::of::<N>())?;
        notes.get(&collection)?.downcast_ref()
    }

    pub fn has_notes<N: Any>(&self) -> bool {
        let notes = self.engine.notes.get(&TypeId::of::<N>());
        notes.is_some_and(|notes| !notes.is_empty())
    }
}
