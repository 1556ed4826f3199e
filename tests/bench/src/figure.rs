use serde::{Deserialize, Serialize};

/// What a figure counts.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum Unit {
    /// Wall-clock time.
    Seconds,
    /// Memory.
    Bytes,
}

/// The cost of one side's work, over many runs.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Figure {
    /// The run that noise disturbed least.
    pub least: f64,
    /// The middle run.
    pub median: f64,
}

impl Figure {
    /// Sums up one run or more.
    pub fn of(mut runs: Vec<f64>) -> Self {
        runs.sort_by(f64::total_cmp);
        Self {
            least: runs[0],
            median: runs[runs.len() / 2],
        }
    }
}

/// Our cost beside another's.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    /// The name in the table and in the JSON.
    pub name: String,
    /// What both sides count.
    pub unit: Unit,
    /// Our cost.
    pub ours: Figure,
    /// The other's, if it was measured.
    pub other: Option<Figure>,
}

impl Comparison {
    /// A named pair of figures.
    pub fn new(name: &str, unit: Unit, ours: Figure, other: impl Into<Option<Figure>>) -> Self {
        Self {
            name: name.to_owned(),
            unit,
            ours,
            other: other.into(),
        }
    }

    /// Our best run divided by the other's.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.ours.least / self.other?.least)
    }

    /// Prints the line of JSON that `cargo xtask bench` reads.
    pub fn print(&self) {
        let line = serde_json::to_string(self).expect("figures are plain data");
        println!("{line}");
    }
}
