//! Finds the slots and tables that a mark is meant for.

use super::{Engine, Rows};
use crate::reason::StaleReason;
use crate::staleness::{Marked, Severity};
use crate::tables::{Content, ResultKey, SlotId, TableId, TableKind};
use crate::time::CallOrder;

type NamePredicate<'a> = &'a dyn Fn(&str) -> bool;

/// What to mark.
#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A record or a collection.
    Row(SlotId),
    Result(&'a ResultKey),
    /// Every result of a group, including those inferred from rows and those still in flight.
    Group(&'a str),
    /// The results whose group and key pass these tests.
    Matching {
        group: NamePredicate<'a>,
        key: NamePredicate<'a>,
    },
    /// The results whose last call failed, and whose key passes this test.
    Failed(NamePredicate<'a>),
    /// Every result that [follows](super::ResultRead::topics) this topic.
    Topic(&'a str),
}

impl Rows<'_> {
    /// Marks data as out of date. An optimistic update marks nothing; its call's response does.
    pub fn mark(&mut self, target: Target<'_>, severity: Severity, reason: StaleReason) {
        if self.is_optimistic {
            return;
        }
        let engine = &mut *self.engine;
        let (slots, table) = engine.resolve_target(target, severity);
        let mark = (severity, engine.staleness.new_mark(reason));
        let marked = slots.iter().copied().map(Marked::Slot);
        for marked in marked.chain(table.map(Marked::Table)) {
            (engine.staleness).set(&mut engine.tables, marked, mark, self.stamp.started);
        }
        for slot in slots.into_iter().filter(|_| severity == Severity::Invalid) {
            engine.tables.put(slot, Content::Empty);
            engine.failed.remove(&slot);
            if let Some(outcome) = engine.outcomes.get_mut(&slot) {
                (outcome.error, outcome.next_page) = (None, None);
            }
        }
    }

    /// Whether the topic has been marked since the call at `order` began.
    pub fn is_marked_since(&mut self, topic: &str, order: CallOrder) -> bool {
        let topic = Marked::Table(self.engine.topic_table(topic));
        self.engine.staleness.of(topic).after(order).stale.is_some()
    }
}

impl Engine {
    /// A table that has no rows, only marks and dependents.
    pub(super) fn topic_table(&mut self, topic: &str) -> TableId {
        self.tables.table_named_by(&["?topic ", topic])
    }

    fn resolve_target(
        &mut self,
        target: Target<'_>,
        severity: Severity,
    ) -> (Vec<SlotId>, Option<TableId>) {
        let tables = &self.tables;
        let key_of = |slot: &SlotId| tables.key(*slot).as_str();
        match target {
            Target::Row(slot) => (vec![slot], None),
            Target::Result(key) => (vec![self.tables.result_slot(key)], None),
            Target::Topic(topic) => (Vec::new(), Some(self.topic_table(topic))),
            Target::Group(group) => {
                let table = self.tables.group_table(group);
                let mut slots = self.tables.slots_of(table);
                slots.retain(|slot| {
                    self.tables.row(*slot).is_some()
                        || (severity == Severity::Stale && self.is_answered_or_marked(*slot))
                });
                (slots, Some(table))
            }
            Target::Matching { group, key } => {
                let groups = tables.of_kind(TableKind::Results).map(|(_, table)| table);
                let groups = groups.filter(|table| table.group().is_some_and(group));
                let slots = groups.flat_map(|table| table.slots.iter().copied());
                (slots.filter(|slot| key(key_of(slot))).collect(), None)
            }
            Target::Failed(key) => {
                let slots = self.failed.iter().copied();
                (slots.filter(|slot| key(key_of(slot))).collect(), None)
            }
        }
    }

    /// Whether a result has been answered or marked.
    pub(super) fn is_answered_or_marked(&self, result: SlotId) -> bool {
        let marks = self.staleness.of(Marked::Slot(result));
        self.outcomes.contains_key(&result) || marks.latest().is_some()
    }
}
