//! The settings of a run, and the named sets of them.

use crate::network::Conditions;
use crate::server::Quirks;

#[derive(Clone, Copy, Debug)]
pub struct Scenario {
    pub name: &'static str,
    pub quirks: Quirks,
    pub network: Conditions,
    pub mix: Mix,
    pub pace: Pace,
    pub is_optimistic: bool,
    /// Whether a mutation starts while a further page is on its way, or only after it has come.
    pub pages_race: bool,
    /// How many seeds, from 0, make up the sample that `cargo test` runs.
    pub sample: u64,
}

/// Which mutations the user makes. Each includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mix {
    /// Creates, deletes, and edits of fields by which no list filters or sorts.
    NoMoves,
    /// Edits that move a record between lists, or within one.
    Crud,
    /// Actions and bulk calls.
    Everything,
}

#[derive(Clone, Copy, Debug)]
pub enum Pace {
    /// This many mutations, two seconds apart, and then a rest.
    Steady(usize),
    /// This many bursts of 3 to 6 overlapping mutations, no two of one record, each with a rest after it.
    Overlaps(usize),
    /// The same, but most mutations are of one task, or of a row whose create has no answer yet.
    Bursts(usize),
}

const NO_QUIRKS: Quirks = Quirks {
    hidden_effects: false,
    stubs: false,
    repeated_ids: false,
};
const HIDDEN_EFFECTS: Quirks = Quirks {
    hidden_effects: true,
    ..NO_QUIRKS
};
const QUICK: Conditions = Conditions {
    longest_delay_ms: 60,
    refused: 5,
    lost: 0,
    failed_reads: 0,
};
const SLOW: Conditions = Conditions {
    longest_delay_ms: 150,
    refused: 15,
    ..QUICK
};

pub const CRUD: Scenario = Scenario {
    name: "crud",
    quirks: NO_QUIRKS,
    network: QUICK,
    mix: Mix::Crud,
    pace: Pace::Steady(50),
    is_optimistic: false,
    pages_race: false,
    sample: 3,
};

pub const NO_MOVES: Scenario = Scenario {
    name: "no-moves",
    mix: Mix::NoMoves,
    sample: 2,
    ..CRUD
};

pub const OPTIMISTIC: Scenario = Scenario {
    name: "optimistic",
    network: SLOW,
    is_optimistic: true,
    sample: 2,
    ..CRUD
};

pub const OVERLAPS: Scenario = Scenario {
    name: "overlaps",
    pages_race: true,
    pace: Pace::Overlaps(8),
    ..OPTIMISTIC
};

pub const CRUD_BURSTS: Scenario = Scenario {
    name: "crud-bursts",
    pages_race: true,
    network: SLOW,
    pace: Pace::Bursts(8),
    sample: 2,
    ..CRUD
};

pub const STEADY: Scenario = Scenario {
    name: "steady",
    pages_race: true,
    quirks: HIDDEN_EFFECTS,
    mix: Mix::Everything,
    pace: Pace::Steady(300),
    sample: 1,
    ..CRUD
};

pub const STUBS: Scenario = Scenario {
    name: "stubs",
    quirks: Quirks {
        stubs: true,
        ..HIDDEN_EFFECTS
    },
    ..STEADY
};

pub const REPEATED_IDS: Scenario = Scenario {
    name: "repeated-ids",
    quirks: Quirks {
        repeated_ids: true,
        ..HIDDEN_EFFECTS
    },
    ..STEADY
};

pub const BURSTS: Scenario = Scenario {
    name: "bursts",
    quirks: HIDDEN_EFFECTS,
    network: Conditions { lost: 10, ..SLOW },
    mix: Mix::Everything,
    is_optimistic: true,
    ..CRUD_BURSTS
};

pub const OUTAGES: Scenario = Scenario {
    name: "outages",
    network: Conditions {
        lost: 10,
        failed_reads: 10,
        ..QUICK
    },
    pace: Pace::Steady(50),
    ..STEADY
};

pub const SCENARIOS: &[Scenario] = &[
    NO_MOVES,
    CRUD,
    OPTIMISTIC,
    OVERLAPS,
    CRUD_BURSTS,
    STEADY,
    STUBS,
    REPEATED_IDS,
    BURSTS,
    OUTAGES,
];
