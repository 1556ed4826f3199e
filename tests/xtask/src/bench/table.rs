//! The targets, and the table of `docs/performance.md`.

use super::figure::{Comparison, Figure, Unit};
use crate::task::Tally;

/// Each ratio's name, its limit and its aim.
const TARGETS: &[(&str, f64, f64)] = &[
    ("cold_vs_serde", 1.6, 1.25),
    ("cold_vs_data_client", 0.33, 0.25),
    ("refetch_vs_serde", 0.75, 0.5),
    ("warm_read_vs_data_client", 0.01, 0.001),
    ("edit_vs_data_client", 0.033, 0.01),
    ("write_100k_vs_1k", 2.0, 1.2),
    ("notify_10k_vs_10", 2.0, 1.2),
    ("cold_10x_per_byte", 1.3, 1.1),
    ("memory_vs_data_client", 0.6, 0.4),
    ("generate_vs_best_peer", 0.33, 0.2),
    ("compile_vs_best_peer", 0.5, 0.33),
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
            targets.map(|(_, limit, _)| limit.to_string()),
            targets.map(|(_, _, aim)| aim.to_string()),
            Some(amounts(comparison.ours)),
            comparison.other.map(amounts),
        ];
        println!("| {} |", cells.map(Option::unwrap_or_default).join(" | "));
    }
    println!();
}

/// Counts each ratio that has a limit as a check.
pub fn judge(comparisons: &[Comparison], tally: &mut Tally) {
    for comparison in comparisons {
        let Some((name, limit, _)) = TARGETS.get(position(comparison)) else {
            continue;
        };
        match comparison.ratio() {
            Some(ratio) if ratio <= *limit => tally.add(1, 0),
            Some(ratio) => tally.record(name, Err(format!("{} is above {limit}", rounded(ratio)))),
            None => tally.record(name, Err("the other side was not measured")),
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
