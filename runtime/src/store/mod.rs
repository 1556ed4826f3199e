//! The normalized store: synchronous, with no I/O and no clock of its own.
//!
//! Everything it holds is a *slot* in a table: records, collections, lens cells, index entries
//! and endpoints' results. A slot's row is JSON text in which markers stand for other slots.
//! `write` turns responses into rows, `read` turns rows into typed values and remembers them, and
//! `transaction` keeps the two consistent.

#[cfg(feature = "binding")]
mod inspect;
mod memo;
pub(crate) mod read;
mod results;
mod slot;
mod snapshot;
mod sweep;
mod table;
mod transaction;
pub(crate) mod write;

use std::hash::{BuildHasher, Hasher};
use std::sync::Arc;

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};

pub(crate) use self::memo::{Dependent, WatcherId};
use self::results::Outcome;
pub(crate) use self::results::{Mark, Reading, ResultKey, ResultRead, Status};
pub(crate) use self::slot::{Content, Row, Slot, SlotId, Stamp};
use self::slot::{KeyHash, Slots};
pub(crate) use self::snapshot::Snapshot;
pub use self::snapshot::SnapshotError;
use self::table::{Binding, Table};
pub(crate) use self::table::{TableId, TableKind};
use self::transaction::Journal;
pub(crate) use self::transaction::panic_message;
use crate::schema::relation::is_draft;
use crate::schema::{Key, KeyText};

#[derive(Default)]
pub(crate) struct Store {
    slots: Slots,
    free_slots: Vec<SlotId>,
    tables: Vec<Table>,
    free_tables: Vec<TableId>,
    tables_by_name: HashMap<Arc<str>, TableId>,
    /// Where a table's name is put together, to be looked up without an allocation.
    table_name: String,
    /// By node index.
    bindings: Vec<Option<Binding>>,
    outcomes: HashMap<SlotId, Outcome>,
    hasher: RandomState,
    journal: Journal,
    /// Counts commits, so that a memo can tell what changed since it was made.
    revision: u64,
    /// Counts calls and marks. Order comes from here, never from the clock.
    order: u64,
    /// The order of the latest doubt cast on any collection.
    last_doubt: u64,
    /// The rows that mention a record not saved yet. Absent until there is such a record.
    draft_holders: Option<HashSet<SlotId>>,
    suspicion: write::Suspicion,
    judgement: write::Judgement,
    /// Some table's index of lists knows their members.
    tracks_members: bool,
    /// Watchers whose data may have changed.
    disturbed: Vec<WatcherId>,
    #[cfg(feature = "devtools")]
    pub(crate) observer: Option<Observer>,
}

/// Is told of each slot that a transaction changed, and of what the slot held before.
#[cfg(feature = "devtools")]
type Observer = Arc<dyn Fn(&Store, SlotId, &Content) + Send + Sync>;

impl Store {
    pub(crate) fn next_order(&mut self) -> u64 {
        self.order += 1;
        self.order
    }

    /// Empties the store. Orders go on counting, so that earlier calls can be told from later.
    pub(crate) fn clear(&mut self) -> Self {
        let order = self.order;
        std::mem::replace(
            self,
            Self {
                order,
                #[cfg(feature = "devtools")]
                observer: self.observer.clone(),
                ..Self::default()
            },
        )
    }

    pub(crate) fn take_disturbed(&mut self) -> Vec<WatcherId> {
        std::mem::take(&mut self.disturbed)
    }

    #[inline]
    pub(crate) fn slot(&self, id: SlotId) -> &Slot {
        &self.slots[id]
    }

    #[inline]
    fn slot_mut(&mut self, id: SlotId) -> &mut Slot {
        &mut self.slots[id]
    }

    #[inline]
    pub(crate) fn row(&self, id: SlotId) -> Option<&Row> {
        self.slot(id).content.row()
    }

    fn find(&self, table: TableId, scoped_key: &str) -> Option<SlotId> {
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
        let is_it = |id: &SlotId| self.slot(*id).key.scoped() == scoped_key;
        self.table(table).slots.find(hash.widened(), is_it).copied()
    }

    /// The slot for a key, made empty if there was none, so that its first write can be noticed.
    #[inline]
    fn slot_for(&mut self, table: TableId, scope: &str, key: &KeyText<'_>) -> SlotId {
        let scoped = key.scoped(scope);
        let hash = self.hash(&scoped);
        self.find_hashed(table, hash, &scoped)
            .unwrap_or_else(|| self.add_slot(table, hash, Key::new(scope, key)))
    }

    fn slot_named(&mut self, table: TableId, key: &str) -> SlotId {
        self.slot_for(table, "", &KeyText::plain(key))
    }

    fn add_slot(&mut self, table: TableId, hash: KeyHash, key: Key) -> SlotId {
        if is_draft(key.as_str()) && !write::is_placeholder(key.as_str()) {
            self.draft_holders.get_or_insert_default();
        }
        let (slots, slot) = (&mut self.slots, Slot::new(table, key, hash));
        let id = match self.free_slots.pop() {
            Some(free) => {
                slots[free] = slot;
                free
            }
            None => slots.push(slot),
        };
        let table = &mut self.tables[table.0 as usize];
        let rehash = |id: &SlotId| slots[*id].hash.widened();
        table.slots.insert_unique(hash.widened(), id, rehash);
        if let Some(index) = &mut table.list_index {
            index.add(id, slots[id].key.as_str());
        }
        id
    }

    fn expect_slots(&mut self, table: TableId, count: usize) {
        let rehash = |id: &SlotId| self.slots[*id].hash.widened();
        self.tables[table.0 as usize].slots.reserve(count, rehash);
    }

    /// The slot of the saved record, if `id` was its draft.
    #[inline]
    fn follow(&self, id: SlotId) -> SlotId {
        match self.slot(id).content {
            Content::Moved(saved) => saved,
            _ => id,
        }
    }
}
