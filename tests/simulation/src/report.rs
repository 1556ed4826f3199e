//! Runs seeds, holds them to the limits, and prints the result.

use std::fmt;

use crate::app;
use crate::front::{FRONT_ENDS, FrontEnd};
use crate::limits::{self, Scope};
use crate::measure::{Measure, Score, measure};
use crate::scenario::{SCENARIOS, Scenario};

const COMMAND: &str = "cargo run --release -p normkit-simulation --";
const MOST_FAILURES_SHOWN: usize = 40;

/// The result of some runs. It prints as their traces, a table, the failures and a tally.
#[derive(Debug, Default)]
pub struct Report {
    trace: Vec<String>,
    /// A scenario, a front end, and their total.
    rows: Vec<(&'static str, &'static str, Score)>,
    failures: Vec<String>,
    passed: usize,
}

/// Runs the seeds from 0 up to `seeds`, with every scenario and front end or only the named ones.
///
/// # Errors
/// If a name is unknown.
pub fn simulate(seeds: u64, scenario: Option<&str>, front: Option<&str>) -> Result<Report, String> {
    let mut report = Report::default();
    for (scenario, front) in select(scenario, front)? {
        report.run_seeds(scenario, front, seeds);
    }
    Ok(report)
}

/// Runs one seed, with a trace of its events and of each fault that the measures found.
///
/// # Errors
/// If a name is unknown.
pub fn replay(seed: u64, scenario: Option<&str>, front: Option<&str>) -> Result<Report, String> {
    let mut report = Report::default();
    for (scenario, front) in select(scenario, front)? {
        let score = report.run_seed(scenario, front, seed, true);
        report.rows.push((scenario.name, front.name, score));
    }
    Ok(report)
}

fn select(
    scenario: Option<&str>,
    front: Option<&str>,
) -> Result<Vec<(&'static Scenario, &'static FrontEnd)>, String> {
    let scenarios = named(SCENARIOS, scenario, |scenario| scenario.name)?;
    let fronts = named(FRONT_ENDS, front, |front| front.name)?;
    Ok(scenarios
        .into_iter()
        .flat_map(|scenario| fronts.iter().map(move |front| (scenario, *front)))
        .collect())
}

fn named<'a, T>(
    all: &'a [T],
    wanted: Option<&str>,
    name: fn(&T) -> &str,
) -> Result<Vec<&'a T>, String> {
    let Some(wanted) = wanted else {
        return Ok(all.iter().collect());
    };
    let names = || all.iter().map(name).collect::<Vec<_>>().join(", ");
    let found = all.iter().find(|item| name(item) == wanted);
    found
        .map(|item| vec![item])
        .ok_or_else(|| format!("`{wanted}` is none of {}", names()))
}

impl Report {
    /// Whether something passed, and nothing failed.
    pub fn is_success(&self) -> bool {
        self.failures.is_empty() && self.passed > 0
    }

    pub(crate) fn run_seeds(&mut self, scenario: &Scenario, front: &FrontEnd, seeds: u64) {
        let mut total = Score::default();
        for seed in 0..seeds {
            total += &self.run_seed(scenario, front, seed, false);
            if seed + 1 == scenario.sample {
                let faults = limits::broken(scenario.name, front.name, Scope::Sample, &total);
                let seeds = format!("seeds 0 to {seed}");
                self.check(
                    scenario,
                    front,
                    &seeds,
                    &scenario.sample.to_string(),
                    &faults,
                );
            }
        }
        self.rows.push((scenario.name, front.name, total));
    }

    fn run_seed(
        &mut self,
        scenario: &Scenario,
        front: &FrontEnd,
        seed: u64,
        is_traced: bool,
    ) -> Score {
        let run = app::run(scenario, front, seed, is_traced);
        let mut history = run.recorder.history();
        let (score, findings) =
            measure(&history, scenario.is_optimistic && front.can_be_optimistic);
        if let Some(trace) = history.trace.take() {
            self.trace
                .push(format!("{}, {}, seed {seed}", scenario.name, front.name));
            self.trace.extend(trace);
            self.trace.extend(findings.iter().map(|finding| {
                format!(
                    "{:9.3}  fault   {:?}: {}",
                    finding.at.as_secs_f64(),
                    finding.measure,
                    finding.detail
                )
            }));
        }
        let faults = match run.panic {
            Some(message) => vec![format!("panicked: {message}")],
            None => limits::broken(scenario.name, front.name, Scope::EachSeed, &score),
        };
        self.check(
            scenario,
            front,
            &format!("seed {seed}"),
            &format!("--seed {seed}"),
            &faults,
        );
        score
    }

    fn check(
        &mut self,
        scenario: &Scenario,
        front: &FrontEnd,
        seeds: &str,
        arguments: &str,
        faults: &[String],
    ) {
        if faults.is_empty() {
            self.passed += 1;
            return;
        }
        let (scenario, front, faults) = (scenario.name, front.name, faults.join("; "));
        self.failures.push(format!(
            "FAILED {scenario}, {front}, {seeds}: {faults}\n  {COMMAND} {arguments} --scenario {scenario} --front {front}"
        ));
    }

    fn write_table(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Each heading takes two lines, so that the table fits a terminal.
        let headings =
            Measure::ALL.map(|(_, heading)| heading.split_once(' ').unwrap_or(("", heading)));
        let widths = headings.map(|(top, bottom)| top.len().max(bottom.len()).max(5) + 2);
        let mut line = |scenario: &str, front: &str, cells: [String; Measure::ALL.len()]| {
            write!(formatter, "{scenario:13}{front:10}")?;
            cells
                .iter()
                .zip(widths)
                .try_for_each(|(cell, width)| write!(formatter, "{cell:>width$}"))?;
            writeln!(formatter)
        };
        line("", "", headings.map(|(top, _)| top.into()))?;
        line(
            "scenario",
            "front end",
            headings.map(|(_, bottom)| bottom.into()),
        )?;
        self.rows.iter().try_for_each(|(scenario, front, score)| {
            let cell = |measure: Measure| {
                format!(
                    "{:.*}",
                    usize::from(!measure.is_count()),
                    score.value(measure)
                )
            };
            line(
                scenario,
                front,
                Measure::ALL.map(|(measure, _)| cell(measure)),
            )
        })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trace
            .iter()
            .try_for_each(|line| writeln!(formatter, "{line}"))?;
        self.write_table(formatter)?;
        for failure in self.failures.iter().take(MOST_FAILURES_SHOWN) {
            writeln!(formatter, "{failure}")?;
        }
        write!(
            formatter,
            "{} passed, {} failed",
            self.passed,
            self.failures.len()
        )
    }
}
