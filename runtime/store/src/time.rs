//! When things happened. The store has no clock: its caller passes times in.

use std::ops::Add;
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// Milliseconds on the caller's clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Timestamp(pub u64);

impl Timestamp {
    pub const NEVER: Self = Self(u64::MAX);

    /// Zero if `earlier` is in fact later.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    #[inline]
    fn add(self, duration: Duration) -> Self {
        let millis = duration.as_millis().try_into().unwrap_or(u64::MAX);
        Self(self.0.saturating_add(millis))
    }
}

/// The position of a call, a direct write or a mark among all others, by when each began.
///
/// It decides which data is newer. A clock cannot, since it may stand still or be set back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallOrder(pub u64);

impl CallOrder {
    /// Older than every call, as restored data is.
    pub const OLDEST: Self = Self(0);
}

/// Counts transactions, so that a memo can tell what changed since it was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Revision(pub(crate) u64);

impl Revision {
    pub(crate) const FIRST: Self = Self(0);
    /// Newer than every memo, so that no memo which depends on it counts as unchanged.
    pub(crate) const UNKNOWN: Self = Self(u64::MAX);

    pub(crate) fn advance(&mut self) {
        self.0 += 1;
    }
}

/// When a write began, and until when its data is fresh.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    pub order: CallOrder,
    pub started: Timestamp,
    pub expires: Timestamp,
}

impl Stamp {
    /// For index entries and derived rows, which have no age of their own.
    pub(crate) const TIMELESS: Self = Self {
        order: CallOrder::OLDEST,
        started: Timestamp(0),
        expires: Timestamp::NEVER,
    };

    /// The least time for which garbage collection spares data that nothing reads.
    pub(crate) const GRACE: Duration = Duration::from_secs(120);

    /// The last time at which garbage collection spares the data although nothing reads it.
    pub(crate) fn kept_until(&self) -> Timestamp {
        self.started + (self.expires.since(self.started) * 2).max(Self::GRACE)
    }
}
