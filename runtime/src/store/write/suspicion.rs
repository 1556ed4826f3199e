//! Rows that may differ from the server's, although nothing has marked them.
//!
//! That happens when a mutation's outcome is unknown, and when a read that started during a
//! mutation contradicts it: the server may have answered the read first. The order of calls still
//! decides what is shown, and the rows' watchers fetch again to learn the truth.

use foldhash::{HashMap, HashSet};

use super::staging::Staged;
use super::{ChangeKind, Plan, Source, Write};
use crate::json::{self, Members};
use crate::schema::{Fields, Node};
use crate::store::{SlotId, Store, WatcherId};

#[derive(Default)]
pub(in crate::store) struct Suspicion {
    /// The orders of the reads that started while a mutation was in flight.
    overlapping_reads: HashSet<u64>,
    /// The records that such mutations wrote, each with the last order that overlapped it.
    edited: HashMap<SlotId, u64>,
    suspects: Vec<SlotId>,
}

impl Store {
    pub(crate) fn note_overlapping_read(&mut self, order: u64) {
        self.suspicion.overlapping_reads.insert(order);
    }

    /// Forgets what no call in flight can race with.
    pub(crate) fn forget_overlaps_before(&mut self, oldest_call: u64) {
        self.suspicion
            .overlapping_reads
            .retain(|order| *order >= oldest_call);
        self.suspicion
            .edited
            .retain(|_, until| *until >= oldest_call);
    }

    /// Looks at a record that is about to be merged.
    #[inline]
    pub(super) fn check_for_race(&mut self, write: &Write<'_>, staged: &Staged) {
        let Suspicion {
            overlapping_reads,
            edited,
            suspects,
        } = &mut self.suspicion;
        if overlapping_reads.is_empty() || write.nesting.is_none() || write.source != Source::Whole
        {
            return;
        }
        let (order, stored) = (write.stamp.order, self.slots[staged.slot].content.row());
        let is_race = if write.result.is_some() {
            let was_edited = edited
                .get(&staged.slot)
                .is_some_and(|until| order <= *until);
            was_edited && stored.is_some_and(|row| row.stamp.order < order)
        } else if staged.is_top_level {
            edited.insert(staged.slot, self.order);
            stored.is_some_and(|row| {
                row.stamp.order > order && overlapping_reads.contains(&row.stamp.order)
            })
        } else {
            false
        };
        if is_race && stored.is_some_and(|row| contradicts(&row.text, &staged.text)) {
            suspects.push(staged.slot);
        }
    }

    /// Looks at a list that a read has brought. If it differs from the stored one, and a mutation
    /// was answered meanwhile, either may lack what the other has.
    pub(super) fn check_list_for_race(&mut self, staged: &Staged, order: u64) {
        let Suspicion {
            overlapping_reads,
            edited,
            suspects,
        } = &mut self.suspicion;
        let stored = self.slots[staged.slot].content.row();
        let is_overtaken = stored.is_some_and(|row| row.stamp.order > order);
        let may_be_early =
            overlapping_reads.contains(&order) && edited.values().any(|until| order <= *until);
        if (is_overtaken || may_be_early) && stored.is_none_or(|row| row.text != staged.text) {
            suspects.push(staged.slot);
        }
    }

    /// Suspects whatever a mutation would have changed, if the server did carry it out.
    pub(crate) fn suspect_targets(
        &mut self,
        output: &'static Node,
        plan: &Plan,
        arguments: &Fields,
    ) {
        let mut slots = Vec::from_iter(self.locate_record(output, arguments, None));
        for change in &plan.changes {
            let record = self.locate_record(change.item, arguments, None);
            if record.is_none() || matches!(change.kind, ChangeKind::Move | ChangeKind::Remove) {
                for is_map in [false, true] {
                    let table = self.collection_table(change.item, is_map, &change.rules);
                    slots.extend(self.slots_of(table));
                }
            }
            if change.is_judged && record.is_none() {
                let tables = self.list_tables(change);
                slots.extend(tables.into_iter().flat_map(|table| self.slots_of(table)));
            }
            slots.extend(record);
        }
        self.suspicion.suspects.append(&mut slots);
    }

    /// The watchers of the suspected rows. Every watcher must be up to date when this is called.
    pub(crate) fn take_suspicious_watchers(&mut self) -> Vec<WatcherId> {
        std::mem::take(&mut self.suspicion.suspects)
            .into_iter()
            .for_each(|slot| self.disturb(slot));
        self.take_disturbed()
    }
}

fn contradicts(stored: &str, incoming: &str) -> bool {
    let stored = Members::of(stored);
    json::members(incoming).any(|(name, value)| {
        stored
            .get(&name)
            .is_some_and(|other| !json::equal(other, value))
    })
}
