//! Marks: the one way to say that stored data may differ from its source.
//!
//! A mark has a [`Severity`], a reason, and a position among the calls. Only the answer to a call
//! that began after the mark clears it. It can be put on:
//!
//! - a record or a collection, and so on every value that is read from that row;
//! - a result;
//! - a table, where it applies to a group's results that are not stored yet, or to the results
//!   that follow a topic.

mod races;

use foldhash::HashMap;

use self::races::Calls;
use crate::reason::StaleReason;
use crate::tables::{Content, Row, SlotId, TableId, TableKind, Tables, WatcherId};
use crate::time::{CallOrder, Stamp, Timestamp};

/// What a reader is shown until marked data has been fetched again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The value, as fresh. Only its current watchers fetch it again.
    Recheck,
    /// The value, as stale.
    Stale,
    /// Nothing. It is for results only.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub order: CallOrder,
    pub reason: StaleReason,
}

/// The latest mark of each severity that is stored. A `Recheck` is only queued.
#[derive(Clone, Copy, Default)]
pub(crate) struct Marks {
    pub(crate) stale: Option<Mark>,
    pub(crate) invalid: Option<Mark>,
    /// Garbage collection spares a marked result until then.
    pub(crate) kept_until: Timestamp,
}

fn later(left: Option<Mark>, right: Option<Mark>) -> Option<Mark> {
    left.into_iter().chain(right).max_by_key(|mark| mark.order)
}

impl Marks {
    pub(crate) fn latest(self) -> Option<Mark> {
        later(self.stale, self.invalid)
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.stale = later(self.stale, other.stale);
        self.invalid = later(self.invalid, other.invalid);
    }

    /// The marks that a call at `order` does not clear.
    pub(crate) fn after(self, order: CallOrder) -> Self {
        Self {
            stale: self.stale.filter(|mark| order < mark.order),
            invalid: self.invalid.filter(|mark| order < mark.order),
            ..self
        }
    }
}

/// Where a mark is put.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Marked {
    Slot(SlotId),
    Table(TableId),
}

#[derive(Default)]
pub(crate) struct Staleness {
    pub(crate) calls: Calls,
    /// A record's or a collection's mark is in its row instead, where a transaction can undo it.
    marks: HashMap<Marked, Marks>,
    /// Used as the order of every row's mark, so that reads need not collect each row's own.
    latest_row_mark: CallOrder,
    rechecks: Vec<(SlotId, StaleReason)>,
}

impl Staleness {
    pub(crate) fn new_mark(&mut self, reason: StaleReason) -> Mark {
        let order = self.calls.next_order();
        Mark { order, reason }
    }

    /// Sets a mark, and notifies the readers of the marked data. A transaction must be open.
    pub(crate) fn set(
        &mut self,
        tables: &mut Tables,
        marked: Marked,
        (severity, mark): (Severity, Mark),
        now: Timestamp,
    ) {
        match marked {
            Marked::Slot(slot) if severity == Severity::Recheck => {
                return self.rechecks.push((slot, mark.reason));
            }
            Marked::Slot(slot) if tables.table_of(slot).kind != TableKind::Results => {
                return self.mark_row(tables, slot, mark);
            }
            Marked::Slot(slot) => tables.notify(slot),
            Marked::Table(table) => tables.notify_table(table),
        }
        let marks = self.marks.entry(marked).or_default();
        marks.kept_until = now + Stamp::GRACE;
        match severity {
            Severity::Invalid => marks.invalid = Some(mark),
            Severity::Stale | Severity::Recheck => marks.stale = Some(mark),
        }
    }

    /// The row takes the mark's order, so that an older answer cannot replace it.
    fn mark_row(&mut self, tables: &mut Tables, slot: SlotId, Mark { order, reason }: Mark) {
        self.latest_row_mark = order;
        if let Some(row) = tables.row(slot) {
            let row = Row {
                stale: Some(reason),
                stamp: Stamp { order, ..row.stamp },
                ..row.clone()
            };
            tables.put(slot, Content::Row(row));
        }
    }

    /// Notes a saved store's mark. Unlike `set`, it leaves a row's order as the oldest.
    pub(crate) fn restore(&mut self, tables: &Tables, slot: SlotId, mark: Mark) {
        match tables.table_of(slot).kind {
            TableKind::Results => {
                self.marks.entry(Marked::Slot(slot)).or_default().stale = Some(mark)
            }
            _ => self.latest_row_mark = mark.order,
        }
    }

    pub(crate) fn of(&self, marked: Marked) -> Marks {
        self.marks.get(&marked).copied().unwrap_or_default()
    }

    /// The mark of a value that was read from a marked row.
    pub(crate) fn of_rows(&self, reason: Option<StaleReason>) -> Marks {
        let order = self.latest_row_mark;
        Marks {
            stale: reason.map(|reason| Mark { order, reason }),
            ..Marks::default()
        }
    }

    /// Clears the marks that are older than the call which has answered a result. The result
    /// takes over its group's newer ones.
    pub(crate) fn answer(&mut self, tables: &Tables, result: SlotId, order: CallOrder) {
        let mut marks = self.marks.remove(&Marked::Slot(result)).unwrap_or_default();
        marks.add(self.of(Marked::Table(tables.slot(result).table)));
        if marks.after(order).latest().is_some() {
            self.marks.insert(Marked::Slot(result), marks.after(order));
        }
    }

    pub(crate) fn forget(&mut self, slot: SlotId) {
        self.marks.remove(&Marked::Slot(slot));
    }

    /// The watchers that must recheck. Every watcher must have read the present data.
    pub(crate) fn take_rechecks(&mut self, tables: &mut Tables) -> Vec<(WatcherId, Option<Mark>)> {
        let mut watchers = Vec::new();
        for (slot, reason) in std::mem::take(&mut self.rechecks) {
            tables.notify(slot);
            let mark = Some(self.new_mark(reason));
            watchers.extend(tables.notified.drain(..).map(|watcher| (watcher, mark)));
        }
        watchers
    }
}
