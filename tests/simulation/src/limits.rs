//! What must hold, in one table. Tighten it as the client gets better.

use std::fmt;

use crate::measure::Measure::{self, *};
use crate::measure::Score;
use Bound::{AtLeast, AtMost};
use Scope::{EachSeed, Sample};

/// Which figures a limit applies to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Those of each seed alone, whichever seeds are run.
    EachSeed,
    /// The total of the scenario's sample. Those seeds are fixed, so the bound can be close.
    Sample,
}

#[derive(Clone, Copy, Debug)]
enum Bound {
    AtLeast(Measure, f64),
    AtMost(Measure, f64),
}

/// Names of scenarios, names of front ends, and their bounds. `*` is every name.
type Limit = (&'static str, &'static str, Scope, &'static [Bound]);

/// The scenarios in which the server answers every read, and ids do not repeat.
const WITH_ANSWERS: &str = "no-moves crud optimistic overlaps crud-bursts steady stubs bursts";

#[rustfmt::skip]
const LIMITS: &[Limit] = &[
    // Always.
    ("*", "*", EachSeed, &[AtMost(Unsettled, 0.0), AtMost(DoubledWrites, 0.0), AtMost(KeptRefusals, 0.0)]),
    ("*", "edition-2 verified generated derived", EachSeed, &[AtMost(UnshownResponses, 0.0), AtMost(UnshownOptimistic, 0.0)]),

    // The reference is right, and is the yardstick for reads. It is slow in a burst, which it sends in turn.
    ("*", "reference", EachSeed, &[
        AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0), AtMost(LostWrites, 0.0), AtMost(Flickers, 0.0),
        AtMost(UnissuedKeys, 0.0), AtMost(LongestWrong, 3.0),
    ]),
    ("no-moves crud steady stubs repeated-ids", "reference", EachSeed, &[AtLeast(RightInASecond, 100.0)]),
    ("no-moves crud optimistic steady stubs repeated-ids", "reference", Sample, &[AtLeast(Reads, 99.0), AtMost(Reads, 106.0)]),

    // While no two mutations of one record overlap.
    ("no-moves crud optimistic overlaps steady stubs repeated-ids outages", "*", EachSeed, &[
        AtMost(LostWrites, 0.0), AtMost(UnissuedKeys, 0.0),
    ]),
    ("no-moves crud optimistic steady", "*", EachSeed, &[AtMost(Flickers, 0.0)]),

    // The promise. A derived comment is not told that its id repeats, so no check can repair it.
    ("*", "edition-2", EachSeed, &[AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0)]),
    (WITH_ANSWERS, "edition-2 verified", EachSeed, &[AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0), AtMost(LongestWrong, 30.0)]),
    ("*", "edition-2 verified", EachSeed, &[AtMost(LostWrites, 0.0)]),
    ("outages", "verified", EachSeed, &[AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0)]),
    ("steady stubs", "edition-2 verified", EachSeed, &[AtMost(Flickers, 0.0), AtMost(Reads, 50.0)]),
    ("repeated-ids", "edition-2", EachSeed, &[AtMost(LongestWrong, 30.0), AtMost(Flickers, 0.0), AtMost(Reads, 50.0)]),
    ("no-moves crud optimistic steady stubs", "edition-2 verified", Sample, &[AtLeast(RightInASecond, 98.0)]),
    // On the slow network, three pages after a burst can take more than a second.
    ("overlaps crud-bursts bursts", "edition-2 verified", Sample, &[AtLeast(RightInASecond, 97.0)]),
    ("repeated-ids", "edition-2", Sample, &[AtLeast(RightInASecond, 98.0)]),
    ("steady stubs repeated-ids", "edition-2", Sample, &[AtMost(Reads, 40.0)]),

    // On a server with no hidden effects, generated code is right.
    ("no-moves crud optimistic", "generated", EachSeed, &[
        AtLeast(RightInASecond, 100.0), AtMost(LongestWrong, 1.3), AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0),
    ]),

    // Without `verify`: today's figures, with a little room where the timing of reads decides them.
    ("no-moves",     "generated", Sample, &[AtMost(Reads, 7.6)]),
    ("crud",         "generated", Sample, &[AtMost(Reads, 7.6)]),
    ("optimistic",   "generated", Sample, &[AtMost(Reads, 8.0)]),
    ("overlaps",     "generated", Sample, &[AtLeast(RightInASecond, 99.0), AtMost(WrongAtRest, 0.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 3.0), AtMost(Reads, 11.6)]),
    ("crud-bursts",  "generated", Sample, &[AtLeast(RightInASecond, 94.0), AtMost(WrongAtRest, 7.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 3.0), AtMost(Reads, 8.6)]),
    ("steady",       "generated", Sample, &[AtLeast(RightInASecond, 60.0), AtMost(WrongAtRest, 5.0), AtMost(WrongGets, 11.0), AtMost(Reads, 10.9)]),
    ("stubs",        "generated", Sample, &[AtLeast(RightInASecond, 59.0), AtMost(WrongAtRest, 5.0), AtMost(WrongGets, 19.0), AtMost(Flickers, 6.0), AtMost(Reads, 11.2)]),
    ("repeated-ids", "generated", Sample, &[AtLeast(RightInASecond, 57.0), AtMost(WrongAtRest, 4.0), AtMost(WrongGets, 14.0), AtMost(Flickers, 15.0), AtMost(Reads, 11.0)]),
    ("bursts",       "generated", Sample, &[AtLeast(RightInASecond, 68.0), AtMost(WrongAtRest, 59.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 16.0), AtMost(Reads, 17.1)]),
    ("outages",      "generated", Sample, &[AtLeast(RightInASecond, 65.0), AtMost(WrongAtRest, 4.0), AtMost(WrongGets, 2.0), AtMost(Flickers, 0.0), AtMost(Reads, 9.1)]),

    // A derived update moves its record, but a create or a delete leaves totals and pages as they were.
    ("no-moves",     "derived",   Sample, &[AtLeast(RightInASecond, 87.0), AtMost(WrongAtRest, 3.0), AtMost(WrongGets, 3.0), AtMost(Reads, 2.6)]),
    ("crud",         "derived",   Sample, &[AtLeast(RightInASecond, 92.0), AtMost(WrongAtRest, 1.0), AtMost(WrongGets, 1.0), AtMost(Reads, 4.9)]),
    ("optimistic",   "derived",   Sample, &[AtLeast(RightInASecond, 92.0), AtMost(WrongAtRest, 1.0), AtMost(WrongGets, 1.0), AtMost(Reads, 4.6)]),
    ("overlaps",     "derived",   Sample, &[AtLeast(RightInASecond, 97.0), AtMost(WrongAtRest, 7.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 4.0), AtMost(Reads, 9.3)]),
    ("crud-bursts",  "derived",   Sample, &[AtLeast(RightInASecond, 90.0), AtMost(WrongAtRest, 13.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 1.0), AtMost(Reads, 6.8)]),
    ("steady",       "derived",   Sample, &[AtLeast(RightInASecond, 34.0), AtMost(WrongAtRest, 8.0), AtMost(WrongGets, 14.0), AtMost(Reads, 5.7)]),
    // Each refetch of a list of stubs blanks a field, as it does in generated code.
    ("stubs",        "derived",   Sample, &[AtLeast(RightInASecond, 33.0), AtMost(WrongAtRest, 8.0), AtMost(WrongGets, 20.0), AtMost(Flickers, 6.0), AtMost(Reads, 5.8)]),
    ("repeated-ids", "derived",   Sample, &[AtLeast(RightInASecond, 31.0), AtMost(WrongAtRest, 6.0), AtMost(WrongGets, 17.0), AtMost(Flickers, 15.0), AtMost(Reads, 5.8)]),
    ("bursts",       "derived",   Sample, &[AtLeast(RightInASecond, 57.0), AtMost(WrongAtRest, 79.0), AtMost(WrongGets, 0.0), AtMost(Flickers, 10.0), AtMost(Reads, 11.6)]),
    ("outages",      "derived",   Sample, &[AtLeast(RightInASecond, 44.0), AtMost(WrongAtRest, 6.0), AtMost(WrongGets, 2.0), AtMost(Flickers, 0.0), AtMost(Reads, 5.3)]),

    ("crud-bursts bursts", "generated derived", Sample, &[AtMost(LostWrites, 1.0), AtMost(UnissuedKeys, 1.0)]),
];

/// Describes each limit of that scope which the score breaks.
pub fn broken(scenario: &str, front: &str, scope: Scope, score: &Score) -> Vec<String> {
    let names = |list: &str, name| list == "*" || list.split(' ').any(|other| other == name);
    LIMITS
        .iter()
        .filter(|limit| names(limit.0, scenario) && names(limit.1, front) && limit.2 == scope)
        .flat_map(|limit| limit.3)
        .filter_map(|bound| match *bound {
            AtLeast(measure, least) => (score.value(measure) < least).then_some((measure, bound)),
            AtMost(measure, most) => (score.value(measure) > most).then_some((measure, bound)),
        })
        .map(|(measure, bound)| {
            format!(
                "{measure:?} is {:.1}, and must be {bound}",
                score.value(measure)
            )
        })
        .collect()
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            AtLeast(_, least) => write!(formatter, "at least {least}"),
            AtMost(_, most) => write!(formatter, "at most {most}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LIMITS;
    use crate::front::FRONT_ENDS;
    use crate::scenario::SCENARIOS;

    #[test]
    fn no_limit_is_idle_for_a_misspelt_name() {
        for (scenarios, fronts, ..) in LIMITS {
            for name in scenarios.split(' ').filter(|name| *name != "*") {
                assert!(
                    SCENARIOS.iter().any(|scenario| scenario.name == name),
                    "{name}"
                );
            }
            for name in fronts.split(' ').filter(|name| *name != "*") {
                assert!(FRONT_ENDS.iter().any(|front| front.name == name), "{name}");
            }
        }
    }
}
