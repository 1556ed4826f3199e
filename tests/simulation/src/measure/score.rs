use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::time::Duration;

use crate::history::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    /// In percent.
    RightInASecond,
    /// In seconds.
    LongestWrong,
    WrongAtRest,
    WrongGets,
    LostWrites,
    DoubledWrites,
    Flickers,
    /// In percent of refetching every view.
    Reads,
    UnissuedKeys,
    UnshownResponses,
    UnshownOptimistic,
    KeptRefusals,
    Unsettled,
}

/// One fault that a measure counts.
#[derive(Clone, Debug)]
pub struct Finding {
    pub measure: Measure,
    pub at: Time,
    pub detail: String,
}

/// The figures of one run, or the sum of many.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Score {
    /// How many faults each measure found.
    pub(super) counts: BTreeMap<Measure, usize>,
    pub(super) changed_views: usize,
    pub(super) longest_wrong: Duration,
    pub(super) reads: usize,
    pub(super) refetch_reads: usize,
}

impl Measure {
    /// Each with its heading in a table.
    pub const ALL: [(Self, &str); 13] = [
        (Self::RightInASecond, "right in 1 s, %"),
        (Self::LongestWrong, "longest wrong, s"),
        (Self::WrongAtRest, "wrong at rest"),
        (Self::WrongGets, "wrong gets"),
        (Self::LostWrites, "lost writes"),
        (Self::DoubledWrites, "doubled writes"),
        (Self::Flickers, "flickers"),
        (Self::Reads, "reads, %"),
        (Self::UnissuedKeys, "unissued keys"),
        (Self::UnshownResponses, "unshown responses"),
        (Self::UnshownOptimistic, "unshown optimistic"),
        (Self::KeptRefusals, "kept refusals"),
        (Self::Unsettled, "unsettled"),
    ];

    pub fn is_count(self) -> bool {
        !matches!(
            self,
            Self::RightInASecond | Self::LongestWrong | Self::Reads
        )
    }

    pub(super) fn found(self, at: Time, detail: String) -> Finding {
        Finding {
            measure: self,
            at,
            detail,
        }
    }
}

impl Score {
    pub fn value(&self, measure: Measure) -> f64 {
        let count = self.counts.get(&measure).copied().unwrap_or(0);
        let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole.max(1) as f64;
        match measure {
            Measure::RightInASecond => 100.0 - percent(count, self.changed_views),
            Measure::LongestWrong => self.longest_wrong.as_secs_f64(),
            Measure::Reads => percent(self.reads, self.refetch_reads),
            _ => count as f64,
        }
    }
}

impl AddAssign<&Self> for Score {
    fn add_assign(&mut self, other: &Self) {
        for (measure, count) in &other.counts {
            *self.counts.entry(*measure).or_default() += count;
        }
        self.changed_views += other.changed_views;
        self.longest_wrong = self.longest_wrong.max(other.longest_wrong);
        self.reads += other.reads;
        self.refetch_reads += other.refetch_reads;
    }
}
