//! What a job asks of the scheduler.

use crate::store::{CallOrder, Mark, Timestamp};

/// Why a read is to be sent, the most urgent first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::client) enum Purpose {
    /// A new watcher has nothing to show.
    Load,
    Refetch,
    /// A watcher shows rows from another response, which may be stubs.
    Compare,
    Poll,
    Check,
}

impl Purpose {
    pub(super) const COUNT: usize = Self::Check as usize + 1;
}

#[derive(Clone, Copy)]
pub(in crate::client) struct Need {
    pub(in crate::client) purpose: Purpose,
    /// Only a request that began after this mark meets the need.
    pub(in crate::client) cause: Option<Mark>,
    pub(in crate::client) due: Timestamp,
    /// When the watcher must read again, to turn stale.
    pub(in crate::client) deadline: Option<Timestamp>,
    /// It stands even if the read looks fresh.
    pub(in crate::client) is_forced: bool,
}

impl Need {
    pub(in crate::client) fn new(purpose: Purpose, cause: Option<Mark>, now: Timestamp) -> Self {
        Self {
            purpose,
            cause,
            due: now,
            deadline: None,
            is_forced: false,
        }
    }

    pub(in crate::client) fn order(&self) -> CallOrder {
        self.cause.map_or(CallOrder::OLDEST, |mark| mark.order)
    }

    /// One need that stands for both.
    pub(super) fn and(self, other: Option<Self>) -> Self {
        let Some(other) = other else { return self };
        let urgent = if self.purpose <= other.purpose {
            self
        } else {
            other
        };
        let order = self.order().max(other.order());
        Self {
            cause: (urgent.cause.or(self.cause).or(other.cause)).map(|it| Mark { order, ..it }),
            due: self.due.min(other.due),
            deadline: self.deadline.or(other.deadline),
            is_forced: self.is_forced || other.is_forced,
            ..urgent
        }
    }
}
