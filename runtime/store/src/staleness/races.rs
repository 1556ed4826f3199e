//! Orders the calls, and finds the answers that may have overtaken each other.
//!
//! A read that starts during a mutation counts as the newer of the two, but the server may have
//! answered it first. Where they disagree the read's data is shown, and its watchers recheck.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::Staleness;
use crate::json::{self, Members};
use crate::read::{Role, Staged, Staging};
use crate::reason::StaleReason;
use crate::tables::{Row, SlotId, Tables};
use crate::time::CallOrder;

#[derive(Default)]
pub(crate) struct Calls {
    latest: CallOrder,
    /// The calls in flight, and whether each is a mutation.
    in_flight: BTreeMap<CallOrder, bool>,
    mutations: usize,
    /// The reads that started while a mutation was in flight.
    overlapping_reads: HashSet<CallOrder>,
    /// The records that overlapped mutations wrote, each with the latest order at that write.
    edited: HashMap<SlotId, CallOrder>,
}

impl Calls {
    pub(crate) fn next_order(&mut self) -> CallOrder {
        self.latest.0 += 1;
        self.latest
    }

    pub(crate) fn begin(&mut self, is_mutation: bool) -> CallOrder {
        let order = self.next_order();
        self.in_flight.insert(order, is_mutation);
        self.mutations += usize::from(is_mutation);
        if !is_mutation && self.mutations > 0 {
            self.overlapping_reads.insert(order);
        }
        order
    }

    /// Tells whether the call was in flight.
    pub(crate) fn end(&mut self, order: CallOrder) -> bool {
        let Some(is_mutation) = self.in_flight.remove(&order) else {
            return false;
        };
        self.mutations -= usize::from(is_mutation);
        let oldest = self.oldest();
        self.overlapping_reads.retain(|read| *read >= oldest);
        self.edited.retain(|_, until| *until >= oldest);
        true
    }

    /// No answer that is still to come is older than this.
    pub(crate) fn oldest(&self) -> CallOrder {
        let oldest = self.in_flight.keys().next();
        oldest.copied().unwrap_or(CallOrder(u64::MAX))
    }

    /// It changes whenever a call begins or ends, or a mark is set.
    pub(crate) fn version(&self) -> (CallOrder, usize) {
        (self.latest, self.in_flight.len())
    }

    /// Takes the calls in flight, for a store that has been emptied.
    pub(crate) fn take_in_flight(&mut self) -> Self {
        Self {
            overlapping_reads: HashSet::default(),
            edited: HashMap::default(),
            ..std::mem::take(self)
        }
    }

    /// Whether a mutation that overlapped the read at `order` has written the record meanwhile.
    fn is_read_raced(&self, stored: &Row, record: SlotId, order: CallOrder) -> bool {
        let edited_until = self.edited.get(&record);
        stored.stamp.order < order && edited_until.is_some_and(|until| order <= *until)
    }

    /// Whether a read that began during the mutation at `order` has written the record already.
    fn is_mutation_raced(&self, stored: &Row, order: CallOrder) -> bool {
        stored.stamp.order > order && self.overlapping_reads.contains(&stored.stamp.order)
    }

    /// If a mutation was answered meanwhile, either version of a list may lack what the other has.
    fn is_list_raced(&self, stored: Option<&Row>, new: &Staged, order: CallOrder) -> bool {
        let is_overtaken = stored.is_some_and(|row| row.stamp.order > order);
        let may_be_early = self.overlapping_reads.contains(&order)
            && self.edited.values().any(|until| order <= *until);
        (is_overtaken || may_be_early) && stored.is_none_or(|row| row.text != new.text)
    }
}

impl Staleness {
    /// Compares an answer with the confirmed rows that it is about to be merged into.
    pub(crate) fn find_races(
        &mut self,
        tables: &Tables,
        answer: &Staging,
        order: CallOrder,
        is_page: bool,
    ) {
        let calls = &mut self.calls;
        let has_overlap = !calls.overlapping_reads.is_empty();
        for new in &answer.rows {
            let stored = || tables.row(new.slot);
            let differs = |row: &Row| contradicts(&row.text, &new.text);
            let is_raced = match new.role {
                Role::Record | Role::Cell if !has_overlap => false,
                // An answer that is stored as a result counts as a read's.
                Role::Record | Role::Cell if answer.result.is_some() => stored()
                    .is_some_and(|row| calls.is_read_raced(row, new.slot, order) && differs(row)),
                Role::Record if new.is_top_level => {
                    calls.edited.insert(new.slot, calls.latest);
                    stored().is_some_and(|row| calls.is_mutation_raced(row, order) && differs(row))
                }
                Role::Collection if !(is_page && new.is_top_level) => {
                    calls.is_list_raced(stored(), new, order)
                }
                _ => false,
            };
            if is_raced {
                self.rechecks.push((new.slot, StaleReason::Race));
            }
        }
    }
}

fn contradicts(stored: &str, incoming: &str) -> bool {
    let stored = Members::of(stored);
    json::members(incoming)
        .any(|(name, new)| stored.get(&name).is_some_and(|old| !json::equal(old, new)))
}
