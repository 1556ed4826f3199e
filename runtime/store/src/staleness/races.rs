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
    /// The records that such mutations wrote, each with the last call that began before then.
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

    pub(super) fn without_rows(&mut self) -> Self {
        Self {
            overlapping_reads: HashSet::default(),
            edited: HashMap::default(),
            ..std::mem::take(self)
        }
    }

    /// An answer that is stored as a result counts as a read's.
    fn is_record_raced(
        &mut self,
        stored: Option<&Row>,
        new: &Staged,
        call: (CallOrder, bool),
    ) -> bool {
        let (order, is_read) = call;
        let is_race = if is_read {
            let was_edited = self
                .edited
                .get(&new.slot)
                .is_some_and(|until| order <= *until);
            was_edited && stored.is_some_and(|row| row.stamp.order < order)
        } else if new.is_top_level {
            self.edited.insert(new.slot, self.latest);
            let written = stored.map(|row| row.stamp.order);
            written.is_some_and(|read| read > order && self.overlapping_reads.contains(&read))
        } else {
            false
        };
        is_race && stored.is_some_and(|row| contradicts(&row.text, &new.text))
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
        let has_overlap = !self.calls.overlapping_reads.is_empty();
        for new in &answer.rows {
            let is_raced = match new.role {
                Role::Record | Role::Cell if has_overlap => {
                    let call = (order, answer.result.is_some());
                    self.calls.is_record_raced(tables.row(new.slot), new, call)
                }
                Role::Collection if !(is_page && new.is_top_level) => {
                    self.calls.is_list_raced(tables.row(new.slot), new, order)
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
    json::members(incoming).any(|(name, value)| {
        stored
            .get(&name)
            .is_some_and(|other| !json::equal(other, value))
    })
}
