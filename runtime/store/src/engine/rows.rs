//! A transaction without types: the mechanisms that a caller's list rules are built from.
//!
//! It finds slots, gets what one holds, and reads, writes, edits or marks them.

use std::any::{Any, TypeId};
use std::borrow::Cow;

use super::{Engine, Result, View};
use crate::json;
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

/// Which slots to find.
pub enum Search<'a> {
    /// The record that the arguments name, by its key or an index.
    Record(&'static Node, &'a Fields),
    /// The record that a text names: a bare key, or an object that holds its key.
    Named(&'static Node, &'a str, &'a Fields),
    /// The entry of an index for the value that the arguments give.
    IndexEntry(&'static Node, &'a Fields),
    /// The last record to have had that value, whether or not it still has.
    Formerly(&'static Node, &'a Fields),
    /// Every slot in an entity's table.
    Records(&'static Node),
    /// Every stored collection of these items. Those of one table are adjacent.
    Collections(&'static Node),
    /// The stored collections that this describes, and maybe others, found through an index.
    Indexed(&'a CollectionSearch<'a>),
    /// Any one collection that has a note of this type.
    AnyNoted(TypeId),
}

/// What a slot holds.
pub struct Entry<'a> {
    pub key: &'a Key,
    pub row: Option<&'a Row>,
    pub table: &'a str,
    /// What the items of a collection are named after. Any other slot has no such name.
    pub item_name: Option<&'a str>,
}

/// A change to one slot.
pub enum RowEdit<'a> {
    /// Replaces the members of a stored collection.
    Members(MemberList),
    /// Replaces the text of a stored row, and nothing else of it.
    Text(String),
    /// Takes the fields that pass this test out of a record.
    RemoveFields(&'a dyn Fn(&str) -> bool),
    /// Makes a key or an index entry, and all that refers to it, lead to another record.
    MoveTo {
        record: SlotId,
        /// That record gets the fields which only this one has.
        keeps_fields: bool,
    },
    /// Deletes a record. No call that began before now can bring it back.
    Delete,
    /// Notes something about a row, for as long as that is stored. It is neither undone
    /// with a transaction nor saved.
    Note(Value),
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

    /// The JSON of a typed value, with the keys that a read left out of it as not loaded.
    pub fn with_left_out(
        &mut self,
        node: &'static Node,
        text: String,
        arguments: &Fields,
    ) -> String {
        self.engine.tables.with_left_out(node, text, arguments)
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

    pub fn find(&mut self, search: Search<'_>) -> Vec<SlotId> {
        let tables = &mut self.engine.tables;
        match search {
            Search::Record(node, fields) => {
                Vec::from_iter(tables.locate_record(node, fields, None))
            }
            Search::Named(node, text, at) => Vec::from_iter(tables.locate_named(node, text, at)),
            Search::IndexEntry(node, fields) => {
                Vec::from_iter(tables.index_entry(node.target(), fields).map(|it| it.0))
            }
            Search::Formerly(node, fields) => {
                let entry = tables.index_entry(node.target(), fields);
                let row = entry.and_then(|(entry, _)| tables.row(entry));
                Vec::from_iter(row.and_then(|row| SlotId::in_marker(&row.text)))
            }
            Search::Records(node) => {
                let node = node.target();
                let binding = node.entity().map(|entity| tables.binding(node, entity));
                binding.map_or_else(Vec::new, |binding| tables.slots_of(binding.table))
            }
            Search::Collections(item) => {
                let (name, all) = (item.item_name(), tables.of_kind(TableKind::Collections));
                let own = all.filter(|(_, table)| table.item_name() == Some(&name));
                let slots = own.flat_map(|(_, table)| table.slots.iter().copied());
                slots.filter(|slot| tables.row(*slot).is_some()).collect()
            }
            Search::Indexed(search) => tables.find_collections(search),
            Search::AnyNoted(kind) => {
                let notes = self.engine.notes.get(&kind);
                Vec::from_iter(notes.and_then(|notes| notes.keys().next().copied()))
            }
        }
    }

    #[inline]
    pub fn get(&self, slot: SlotId) -> Entry<'_> {
        let (tables, table) = (&self.engine.tables, self.engine.tables.table_of(slot));
        Entry {
            key: tables.key(slot),
            row: tables.row(slot),
            table: &table.name,
            item_name: table.item_name(),
        }
    }

    /// Normalized text as plain JSON, with each nested record as its key.
    pub fn with_keys<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if !json::has_marker(text) {
            return text.into();
        }
        SlotId::replace_all(text, |slot, out| self.get(slot).key.push_json(out)).into()
    }

    pub fn note<N: Any>(&self, collection: SlotId) -> Option<&N> {
        let notes = self.engine.notes.get(&TypeId::of::<N>())?;
        notes.get(&collection)?.downcast_ref()
    }

    pub fn edit(&mut self, slot: SlotId, edit: RowEdit<'_>) {
        let (engine, mut stamp) = (&mut *self.engine, self.stamp);
        match edit {
            RowEdit::Members(new) => drop(engine.tables.edit_members(slot, stamp, |it| *it = new)),
            RowEdit::RemoveFields(is_removed) => {
                (engine.tables).remove_fields(slot, is_removed, self.is_optimistic);
            }
            RowEdit::Text(text) => {
                if let Some(row) = engine.tables.row(slot).map(|row| row.with_text(text)) {
                    engine.tables.put(slot, Content::Row(row));
                }
            }
            RowEdit::MoveTo {
                record,
                keeps_fields,
            } => engine.tables.move_to(slot, record, keeps_fields),
            RowEdit::Delete => {
                if !self.is_optimistic {
                    stamp.order = engine.staleness.calls.next_order();
                }
                engine.tables.put(slot, Content::Deleted(stamp));
            }
            RowEdit::Note(note) => {
                let notes = engine.notes.entry((*note).type_id()).or_default();
                notes.insert(slot, note);
            }
        }
    }
}
