//! Measured costs, and the ratios between them.

use serde::Deserialize;

#[derive(Clone, Copy, Deserialize)]
pub enum Unit {
    Seconds,
    Bytes,
}

/// The cost of one side's work, over many runs.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "Vec<f64>")]
pub struct Figure {
    /// The run that noise disturbed least.
    pub least: f64,
    pub median: f64,
}

impl From<Vec<f64>> for Figure {
    fn from(mut runs: Vec<f64>) -> Self {
        runs.sort_by(f64::total_cmp);
        Self {
            least: runs[0],
            median: runs[runs.len() / 2],
        }
    }
}

/// Our cost beside another's. Each line that a program of `tests/bench` prints is one.
#[derive(Deserialize)]
pub struct Comparison {
    pub name: String,
    pub unit: Unit,
    pub ours: Figure,
    pub other: Option<Figure>,
}

impl Comparison {
    pub fn new(name: &str, unit: Unit, ours: Figure, other: Option<Figure>) -> Self {
        let name = name.to_owned();
        Self {
            name,
            unit,
            ours,
            other,
        }
    }

    /// Our best run divided by the other's.
    pub fn ratio(&self) -> Option<f64> {
        Some(self.ours.least / self.other?.least)
    }
}
