//! Tables, their names, and which fields their rows are known to have.

use std::sync::Arc;

use hashbrown::HashTable;

use super::list_index::ListIndex;
use super::memo::Dependents;
use super::{SlotId, Tables};
use crate::json::Members;
use crate::schema::{CollectionRules, EntityShape, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableId(pub(crate) u32);

/// Names the result of a call.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ResultKey {
    /// Results of one group share a table, and can be marked together. A client groups by route.
    pub group: String,
    pub key: String,
}

/// The first character of a table's name gives its kind. Saved stores rely on these prefixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum TableKind {
    #[default]
    Records,
    /// `[Todo]` or `{Price}`, then the rules' name.
    Collections,
    /// `@Company lens`.
    Cells,
    /// `#User.email`.
    Index,
    /// `>`, then the name of a group of results.
    Results,
    /// `?all`: rows that queries build, so that their values can be memoized.
    Derived,
}

#[derive(Default)]
pub(crate) struct Table {
    pub(crate) name: Arc<str>,
    pub(crate) kind: TableKind,
    pub(crate) slots: HashTable<SlotId>,
    /// The readers that depend on the set of rows, or on the table's marks.
    pub(crate) dependents: Dependents,
    /// No row was added or removed since `list_all` last listed the table.
    pub(crate) is_listed: bool,
    /// Garbage collection has freed a row, so the table has been written even if it is empty.
    pub(crate) was_swept: bool,
    /// The sorted field names of each type that has written here.
    pub(crate) writers: Vec<Vec<Box<str>>>,
    pub(crate) indexed_fields: Vec<Arc<str>>,
    pub(super) list_index: Option<Box<ListIndex>>,
}

/// An entity type's table, and the type's bit among that table's writers.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) table: TableId,
    pub(crate) writer: u32,
}

impl Table {
    pub(crate) fn new(name: Arc<str>) -> Self {
        let kind = match name.as_bytes().first() {
            Some(b'[' | b'{') => TableKind::Collections,
            Some(b'@') => TableKind::Cells,
            Some(b'#') => TableKind::Index,
            Some(b'>') => TableKind::Results,
            Some(b'?') => TableKind::Derived,
            _ => TableKind::Records,
        };
        Self {
            name,
            kind,
            ..Self::default()
        }
    }

    /// The bit for a set of fields. Past 32 sets it is zero, and more rows count as partial.
    pub(crate) fn writer(&mut self, mut fields: Vec<Box<str>>) -> u32 {
        fields.sort_unstable();
        let known = self.writers.iter().position(|writer| *writer == fields);
        let index = known.unwrap_or(self.writers.len());
        if known.is_none() && index < u32::BITS as usize {
            self.writers.push(fields);
        }
        1_u32.checked_shl(index as u32).unwrap_or(0)
    }

    /// The name of a group of results, if this is its table.
    pub(crate) fn group(&self) -> Option<&str> {
        self.name.strip_prefix('>')
    }

    /// What the items are named after, if this is a table of collections.
    pub(crate) fn item_name(&self) -> Option<&str> {
        let name = self.name.strip_prefix(['[', '{'])?;
        name.split([']', '}']).next()
    }

    pub(crate) fn index(&mut self, field: &str) {
        if self.indexed_fields.iter().all(|known| **known != *field) {
            self.indexed_fields.push(field.into());
        }
    }

    fn declares(&self, writers: u32, field: &str) -> bool {
        let wrote = |(index, _): &(usize, _)| writers & (1 << index) != 0;
        let mut lists = self.writers.iter().enumerate().filter(wrote);
        lists.any(|(_, fields)| fields.binary_search_by(|name| (**name).cmp(field)).is_ok())
    }
}

impl Tables {
    #[inline]
    pub(crate) fn table(&self, id: TableId) -> &Table {
        &self.by_id[id.0 as usize]
    }

    #[inline]
    pub(crate) fn table_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.by_id[id.0 as usize]
    }

    #[inline]
    pub(crate) fn table_of(&self, slot: SlotId) -> &Table {
        self.table(self.slot(slot).table)
    }

    pub(crate) fn slots_of(&self, table: TableId) -> Vec<SlotId> {
        self.table(table).slots.iter().copied().collect()
    }

    pub(crate) fn table_named(&mut self, name: &str) -> TableId {
        if let Some(id) = self.by_name.get(name) {
            return *id;
        }
        let name = Arc::<str>::from(name);
        let id = self.free_tables.pop().unwrap_or_else(|| {
            self.by_id.push(Table::default());
            TableId(self.by_id.len() as u32 - 1)
        });
        *self.table_mut(id) = Table::new(Arc::clone(&name));
        self.by_name.insert(name, id);
        id
    }

    /// The table whose name is these parts, joined.
    pub(crate) fn table_named_by(&mut self, parts: &[&str]) -> TableId {
        let mut name = std::mem::take(&mut self.table_name);
        name.clear();
        name.extend(parts.iter().copied());
        let id = self.table_named(&name);
        self.table_name = name;
        id
    }

    pub(crate) fn collection_table(
        &mut self,
        item: &'static Node,
        is_map: bool,
        rules: &CollectionRules,
    ) -> TableId {
        let [open, close] = if is_map { ["{", "}"] } else { ["[", "]"] };
        let name = rules.name.as_deref().unwrap_or_default();
        self.table_named_by(&[open, &item.item_name(), close, name])
    }

    pub(crate) fn group_table(&mut self, group: &str) -> TableId {
        self.table_named_by(&[">", group])
    }

    pub(crate) fn result_slot(&mut self, key: &ResultKey) -> SlotId {
        let table = self.group_table(&key.group);
        self.slot_named(table, &key.key)
    }

    pub(crate) fn of_kind(&self, kind: TableKind) -> impl Iterator<Item = (TableId, &Table)> {
        let tables = (0..).map(TableId).zip(&self.by_id);
        tables.filter(move |(_, table)| table.kind == kind)
    }

    /// There is a table for each lens value, so garbage collection must free those too.
    pub(super) fn free_unused_cell_tables(&mut self) {
        for (id, table) in (0..).map(TableId).zip(&mut self.by_id) {
            let is_unused = table.slots.is_empty() && table.dependents.is_empty();
            if table.kind == TableKind::Cells && is_unused {
                self.by_name.remove(&table.name);
                *table = Table::new("?free".into());
                self.free_tables.push(id);
            }
        }
    }

    pub(crate) fn cell_table(&mut self, owner: &EntityShape, lens: &str) -> TableId {
        self.table_named_by(&["@", owner.table_name(), " ", lens])
    }

    /// The slot for a record's `Scalar` fields under a lens.
    pub(crate) fn cell_of(&mut self, record: SlotId, owner: &EntityShape, lens: &str) -> SlotId {
        let (table, key) = (self.cell_table(owner, lens), self.key(record).clone());
        self.slot_for(table, key.scope(), &key.own())
    }

    pub(crate) fn index_table(&mut self, records: TableId, field: &str) -> TableId {
        let records = Arc::clone(&self.table(records).name);
        self.table_named_by(&["#", &records, ".", field])
    }

    #[inline]
    pub(crate) fn binding(&mut self, node: &'static Node, entity: &EntityShape) -> Binding {
        match self.bindings.get(node.index) {
            Some(Some(binding)) => *binding,
            _ => self.bind(node, entity),
        }
    }

    #[cold]
    fn bind(&mut self, node: &'static Node, entity: &EntityShape) -> Binding {
        let table = self.table_named(entity.table_name());
        let rows = self.table_mut(table);
        entity.indexes.iter().for_each(|field| rows.index(field));
        let fields = entity.object.fields().iter();
        let writer = rows.writer(fields.map(|field| field.name.into()).collect());
        let binding = Binding { table, writer };
        if self.bindings.len() <= node.index {
            self.bindings.resize(node.index + 1, None);
        }
        self.bindings[node.index] = Some(binding);
        binding
    }

    /// Whether the row accounts for every field of the type: it has the field, or was written
    /// through a type that would have brought it.
    #[inline]
    pub(crate) fn covers(
        &mut self,
        slot: SlotId,
        text: &str,
        writers: u32,
        node: &'static Node,
    ) -> bool {
        let Some(entity) = node.entity().filter(|entity| entity.cell_owner().is_none()) else {
            return true;
        };
        let binding = self.binding(node, entity);
        (binding.table == self.slot(slot).table && binding.writer & writers != 0)
            || self.covers_each_field(slot, text, writers, entity)
    }

    #[inline(never)]
    fn covers_each_field(
        &self,
        slot: SlotId,
        text: &str,
        writers: u32,
        entity: &EntityShape,
    ) -> bool {
        let (table, members) = (self.table_of(slot), Members::of(text));
        let fields = entity.object.fields().iter();
        let mut wanted = fields.filter(|field| !field.is_alias && !field.is_scalar());
        wanted.all(|field| members.get(field.name).is_some() || table.declares(writers, field.name))
    }
}
