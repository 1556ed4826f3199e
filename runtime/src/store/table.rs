//! Tables, their names, and which fields their rows are known to have.

use std::sync::Arc;

use hashbrown::HashTable;

use super::memo::Dependents;
use super::write::ListIndex;
use super::{SlotId, Store};
use crate::json::Members;
use crate::schema::{CollectionRules, EntityShape, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableId(pub(super) u32);

/// Told by the first character of the table's name. Saved stores rely on these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    Records,
    /// `[Todo]` or `{Price}`, then the rules' name.
    Collections,
    /// `@Company lens`.
    Cells,
    /// `#User.email`.
    Index,
    /// `>GET /todos/:id`.
    Results,
    /// `?all`: rows that queries put together to have somewhere to remember their values.
    Derived,
}

pub(crate) struct Table {
    pub(crate) name: Arc<str>,
    pub(crate) kind: TableKind,
    pub(super) slots: HashTable<SlotId>,
    /// Those who depend on which rows there are, or on the marks below.
    pub(super) dependents: Dependents,
    /// Counts the times that a row came or went.
    pub(super) membership: u64,
    pub(super) was_swept: bool,
    /// The sorted field names of each type that has written here.
    pub(super) writers: Vec<Vec<Box<str>>>,
    pub(super) indexed_fields: Vec<Arc<str>>,
    pub(super) list_index: Option<Box<ListIndex>>,
    /// Orders. A call that started before one cannot bring data that counts as valid or as fresh.
    pub(super) invalid_before: u64,
    pub(super) stale_before: u64,
}

/// Where an entity type's rows live, and its bit among their writers.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) table: TableId,
    pub(super) writer: u32,
}

impl Table {
    pub(super) fn new(name: Arc<str>) -> Self {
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
            slots: HashTable::new(),
            dependents: Dependents::None,
            membership: 0,
            was_swept: false,
            writers: Vec::new(),
            indexed_fields: Vec::new(),
            list_index: None,
            invalid_before: 0,
            stale_before: 0,
        }
    }

    /// The bit for a set of fields. Past 32 sets there is none, which only costs inference.
    pub(super) fn writer(&mut self, mut fields: Vec<Box<str>>) -> u32 {
        fields.sort_unstable();
        let known = self.writers.iter().position(|writer| *writer == fields);
        let index = known.unwrap_or(self.writers.len());
        if known.is_none() && index < u32::BITS as usize {
            self.writers.push(fields);
        }
        1_u32.checked_shl(index as u32).unwrap_or(0)
    }

    pub(super) fn index(&mut self, field: &str) {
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

impl Store {
    #[inline]
    pub(crate) fn table(&self, id: TableId) -> &Table {
        &self.tables[id.0 as usize]
    }

    #[inline]
    pub(super) fn table_mut(&mut self, id: TableId) -> &mut Table {
        &mut self.tables[id.0 as usize]
    }

    #[inline]
    pub(crate) fn table_of(&self, slot: SlotId) -> &Table {
        self.table(self.slot(slot).table)
    }

    pub(super) fn slots_of(&self, table: TableId) -> Vec<SlotId> {
        self.table(table).slots.iter().copied().collect()
    }

    pub(super) fn table_named(&mut self, name: &str) -> TableId {
        if let Some(id) = self.tables_by_name.get(name) {
            return *id;
        }
        let name = Arc::<str>::from(name);
        let id = self
            .free_tables
            .pop()
            .unwrap_or(TableId(self.tables.len() as u32));
        match self.tables.get_mut(id.0 as usize) {
            Some(free) => *free = Table::new(Arc::clone(&name)),
            None => self.tables.push(Table::new(Arc::clone(&name))),
        }
        self.tables_by_name.insert(name, id);
        id
    }

    /// The table whose name is these parts, joined.
    pub(super) fn table_named_by(&mut self, parts: &[&str]) -> TableId {
        let mut name = std::mem::take(&mut self.table_name);
        name.clear();
        name.extend(parts.iter().copied());
        let id = self.table_named(&name);
        self.table_name = name;
        id
    }

    pub(super) fn collection_table(
        &mut self,
        item: &'static Node,
        is_map: bool,
        rules: &CollectionRules,
    ) -> TableId {
        let [open, close] = if is_map { ["{", "}"] } else { ["[", "]"] };
        let name = rules.name.as_deref().unwrap_or_default();
        self.table_named_by(&[open, &item.item_name(), close, name])
    }

    pub(super) fn cell_table(&mut self, owner: &EntityShape, lens: &str) -> TableId {
        self.table_named_by(&["@", owner.table_name(), " ", lens])
    }

    pub(super) fn index_table(&mut self, records: TableId, field: &str) -> TableId {
        let records = Arc::clone(&self.table(records).name);
        self.table_named_by(&["#", &records, ".", field])
    }

    #[inline]
    pub(super) fn binding(&mut self, node: &'static Node, entity: &EntityShape) -> Binding {
        match self.bindings.get(node.index) {
            Some(Some(binding)) => *binding,
            _ => self.bind(node, entity),
        }
    }

    #[cold]
    fn bind(&mut self, node: &'static Node, entity: &EntityShape) -> Binding {
        let id = self.table_named(entity.table_name());
        let table = self.table_mut(id);
        entity.indexes.iter().for_each(|field| table.index(field));
        let fields = entity
            .object
            .fields()
            .iter()
            .map(|field| field.name.into())
            .collect();
        let binding = Binding {
            table: id,
            writer: table.writer(fields),
        };
        if self.bindings.len() <= node.index {
            self.bindings.resize(node.index + 1, None);
        }
        self.bindings[node.index] = Some(binding);
        binding
    }

    /// Whether the row speaks for every field of the type: it has the field, or was written
    /// through a type that would have brought it.
    #[inline]
    pub(super) fn covers(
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
        let mut wanted = entity
            .object
            .fields()
            .iter()
            .filter(|field| !field.is_alias && !field.is_scalar());
        wanted.all(|field| members.get(field.name).is_some() || table.declares(writers, field.name))
    }
}
