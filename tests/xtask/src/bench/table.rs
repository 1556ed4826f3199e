//! The targets, and the table of `docs/performance.md`.

use super::Part;
use super::figure::{Comparison, Figure, Unit};
use crate::task::Tally;

/// Each ratio's name, its limit, its aim, and the part that measures it.
const TARGETS: &[(&str, f64, f64, Part)] = &[
    ("cold_vs_serde", 1.6, 1.25, Part::Store),
    ("cold_vs_data_client", 0.33, 0.25, Part::Store),
    ("refetch_vs_serde", 0.75, 0.5, Part::Store),
    ("warm_read_vs_data_client", 0.01, 0.001, Part::Store),
    ("edit_vs_data_client", 0.033, 0.01, Part::Store),
    ("write_100k_vs_1k", 2.0, 1.2, Part::Store),
    ("notify_10k_vs_10", 2.0, 1.2, Part::Store),
    ("cold_10x_per_byte", 1.3, 1.1, Part::Store),
    ("memory_vs_data_client", 0.6, 0.4, Part::Store),
    ("generate_vs_best_peer", 0.33, 0.2, Part::Generate),
    ("compile_vs_best_peer", 0.5, 0.33, Part::Compile),
];

fn position(comparison: &Comparison) -> usize {
    let found = TARGETS
        .iter()
        .position(|(name, ..)| *name == comparison.name);
    found.unwrap_or(TARGETS.len())
}

pub fn print(comparisons: &[Comparison]) {
    println!("\n| name | ratio | at most | aim | ours, least (median) | other, least (median) |");
    println!("|---|---|---|---|---|---|");
    let mut sorted: Vec<_> = comparisons.iter().collect();
    sorted.sort_by_key(|comparison| position(comparison));
    for comparison in sorted {
        let targets = TARGETS.get(position(comparison));
        let amounts = |figure: Figure| {
            let [least, median] = [figure.least, figure.median];
            let unit = comparison.unit;
            format!("{} ({})", amount(least, unit), amount(median, unit))
        };
        let cells = [
            Some(format!("`{}`", comparison.name)),
            comparison.ratio().map(rounded),
            targets.map(|(_, limit, ..)| limit.to_string()),
            targets.map(|(_, _, aim, _)| aim.to_string()),
            Some(amounts(comparison.ours)),
            comparison.other.map(amounts),
        ];
        println!("| {} |", cells.map(Option::unwrap_or_default).join(" | "));
    }
    println!();
}

/// Counts each limit of the `parts` that were run as a check.
pub fn judge(comparisons: &[Comparison], parts: &[Part], tally: &mut Tally) {
    for (name, limit, ..) in TARGETS.iter().filter(|(.., part)| parts.contains(part)) {
        let found = comparisons.iter().find(|found| found.name == *name);
        match found.map(Comparison::ratio) {
            Some(Some(ratio)) if ratio <= *limit => tally.add(1, 0),
            Some(Some(ratio)) => {
                tally.record(name, Err(format!("{} is above {limit}", rounded(ratio))))
            }
            Some(None) => tally.record(name, Err("the other side was not measured")),
            None => tally.record(name, Err("it was not measured")),
        }
    }
}

fn amount(value: f64, unit: Unit) -> String {
    let (scale, symbol) = match unit {
        Unit::Seconds if value < 1e-6 => (1e9, "ns"),
        Unit::Seconds if value < 1e-3 => (1e6, "µs"),
        Unit::Seconds if value < 1.0 => (1e3, "ms"),
        Unit::Seconds => (1.0, "s"),
        Unit::Bytes => (1e-6, "MB"),
    };
    format!("{} {symbol}", rounded(value * scale))
}

/// Three significant digits, or all of the whole number.
fn rounded(value: f64) -> String {
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}

#[test]
fn a_limit_fails_if_it_is_exceeded_or_not_measured() {
    let passes = |ours: f64, parts: &[Part]| {
        let (ours, other) = (vec![ours].into(), Some(vec![1.0].into()));
        let measured = Comparison::new("generate_vs_best_peer", Unit::Seconds, ours, other);
        let mut tally = Tally::default();
        judge(&[measured], parts, &mut tally);
        tally.finish() == std::process::ExitCode::SUCCESS
    };
    assert!(passes(0.1, &[Part::Generate]));
    assert!(!passes(1.0, &[Part::Generate]));
    assert!(!passes(0.1, &[Part::Generate, Part::Compile]));
}
