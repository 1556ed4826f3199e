//! The stored data, and the dependency tracking that notifies its readers of changes.
//!
//! Everything is a *slot* in a table: records, collections, lens cells, index entries and the
//! results of calls. A slot's row is JSON text in which markers stand for other slots.

mod field_orders;
mod journal;
mod list_index;
mod members;
mod memo;
mod provenance;
mod slot;
mod table;

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};

use self::field_orders::FieldOrders;
pub(crate) use self::field_orders::RowOrders;
use self::journal::Journal;
pub use self::list_index::CollectionSearch;
pub use self::members::{MemberList, without_repeats};
pub use self::memo::WatcherId;
pub(crate) use self::memo::{DecodeInput, Dependent, Facts, Lens, Memo};
use self::provenance::Provenance;
pub(crate) use self::slot::{Content, Slot};
use self::slot::{KeyHash, Slots};
pub use self::slot::{Row, SlotId};
pub(crate) use self::table::TableKind;
use self::table::{Binding, Table};
pub use self::table::{ResultKey, TableId};
use crate::schema::relation::is_new_id;
use crate::schema::{Key, KeyText};
use crate::time::Revision;

#[derive(Default)]
pub(crate) struct Tables {
    slots: Slots,
    free_slots: Vec<SlotId>,
    by_id: Vec<Table>,
    free_tables: Vec<TableId>,
    by_name: HashMap<Arc<str>, TableId>,
    /// A buffer for building a table's name, so that a lookup does not allocate.
    table_name: String,
    /// Each entity type's table, by node index.
    bindings: Vec<Option<Binding>>,
    pub(crate) hasher: RandomState,
    journal: Journal,
    pub(crate) revision: Revision,
    pub(crate) field_orders: FieldOrders,
    pub(crate) provenance: Provenance,
    /// The rows that mention a record not saved yet. Absent until there is such a record.
    pub(crate) draft_referrers: Option<HashSet<SlotId>>,
    /// Whether any list index tracks memberships, which every write must then update.
    tracks_members: bool,
    /// Watchers whose data may have changed.
    pub(crate) notified: Vec<WatcherId>,
    pub(crate) observer: Option<Observer>,
}

/// Is called with each slot that a transaction changed, and with what the slot held before.
type Observer = Arc<dyn Fn(&Tables, SlotId, &Content) + Send + Sync>;

impl Tables {
    #[inline]
    pub(crate) fn slot(&self, id: SlotId) -> &Slot {
        &self.slots[id]
    }

    #[inline]
    pub(crate) fn slot_mut(&mut self, id: SlotId) -> &mut Slot {
        &mut self.slots[id]
    }

    #[inline]
    pub(crate) fn key(&self, id: SlotId) -> &Key {
        &self.slots[id].key
    }

    #[inline]
    pub(crate) fn row(&self, id: SlotId) -> Option<&Row> {
        self.slot(id).content.row()
    }

    pub(crate) fn find(&self, table: TableId, scoped_key: &str) -> Option<SlotId> {
        self.find_hashed(table, self.hash(scoped_key), scoped_key)
    }

    #[inline]
    fn hash(&self, scoped_key: &str) -> KeyHash {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(scoped_key.as_bytes());
        let hash = hasher.finish();
        KeyHash((hash ^ (hash >> 32)) as u32)
    }

    #[inline]
    fn find_hashed(&self, table: TableId, hash: KeyHash, scoped_key: &str) -> Option<SlotId> {
        let is_it = |id: &SlotId| self.key(*id).scoped() == scoped_key;
        self.table(table).slots.find(hash.widened(), is_it).copied()
    }

    /// The slot for a key. A missing one is created empty, so that readers can depend on it.
    #[inline]
    pub(crate) fn slot_for(&mut self, table: TableId, scope: &str, key: &KeyText<'_>) -> SlotId {
        let scoped = key.scoped(scope);
        let hash = self.hash(&scoped);
        self.find_hashed(table, hash, &scoped)
            .unwrap_or_else(|| self.add_slot(table, hash, Key::new(scope, key)))
    }

    pub(crate) fn slot_named(&mut self, table: TableId, key: &str) -> SlotId {
        self.slot_for(table, "", &KeyText::plain(key))
    }

    fn add_slot(&mut self, table: TableId, hash: KeyHash, key: Key) -> SlotId {
        if is_new_id(key.as_str()) {
            self.draft_referrers.get_or_insert_default();
        }
        let (slots, slot) = (&mut self.slots, Slot::new(table, key, hash));
        let id = match self.free_slots.pop() {
            Some(free) => {
                slots[free] = slot;
                free
            }
            None => slots.push(slot),
        };
        let table = &mut self.by_id[table.0 as usize];
        let rehash = |id: &SlotId| slots[*id].hash.widened();
        table.slots.insert_unique(hash.widened(), id, rehash);
        if let Some(index) = &mut table.list_index {
            index.add(id, slots[id].key.as_str());
        }
        id
    }

    pub(crate) fn reserve_slots(&mut self, table: TableId, count: usize) {
        let rehash = |id: &SlotId| self.slots[*id].hash.widened();
        self.by_id[table.0 as usize].slots.reserve(count, rehash);
    }

    /// The slot of the saved record, if `id` was its draft.
    #[inline]
    pub(crate) fn follow(&self, id: SlotId) -> SlotId {
        match self.slot(id).content {
            Content::Moved(saved) => saved,
            _ => id,
        }
    }

    pub(crate) fn live_slots(&self) -> impl Iterator<Item = SlotId> {
        let tables = self.by_id.iter();
        tables.flat_map(|table| table.slots.iter().copied())
    }

    /// One more than the highest slot number in use.
    pub(crate) fn capacity(&self) -> usize {
        self.slots.len()
    }

    /// Frees slots that nothing refers to.
    pub(crate) fn free(&mut self, garbage: &[SlotId]) {
        for &id in garbage {
            let slot = &mut self.slots[id];
            let table = &mut self.by_id[slot.table.0 as usize];
            if let Ok(entry) = table.slots.find_entry(slot.hash.widened(), |it| *it == id) {
                entry.remove();
            }
            table.list_index = None;
            if !slot.content.is_empty() {
                (table.is_listed, table.was_swept) = (false, true);
            }
            *slot = Slot::new(slot.table, "".into(), slot.hash);
            if let Some(referrers) = &mut self.draft_referrers {
                referrers.remove(&id);
            }
        }
        (self.provenance).retain_owners(|owner| !self.slots[owner].content.is_empty());
        self.free_slots.extend(garbage);
        self.free_unused_cell_tables();
        self.revision.advance();
    }
}
