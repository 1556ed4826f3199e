//! From a history to figures. The README defines each measure.

mod cost;
mod effect;
mod flickers;
mod score;
mod views;
mod writes;

pub use score::{Finding, Measure, Score};

use crate::history::History;

/// Measures one run, and says where each counted fault happened.
pub fn measure(history: &History, is_optimistic: bool) -> (Score, Vec<Finding>) {
    let mut findings = [
        views::wrong_at_rest(history),
        views::wrong_gets(history),
        writes::lost(history),
        writes::doubled(history),
        writes::unshown_responses(history),
        writes::kept_refusals(history),
        flickers::undone_changes(history, is_optimistic),
        flickers::broken_lists(history),
        cost::unsettled(history),
    ]
    .concat();
    if is_optimistic {
        findings.extend(writes::unshown_optimistic(history));
    }
    let (late, changed_views) = views::late(history);
    findings.extend(late);
    let mut score = Score {
        changed_views,
        longest_wrong: views::longest_wrong(history),
        reads: cost::reads(history),
        refetch_reads: cost::refetch_reads(history),
        ..Score::default()
    };
    score
        .counts
        .insert(Measure::UnissuedKeys, history.unissued_keys);
    for finding in &findings {
        *score.counts.entry(finding.measure).or_default() += 1;
    }
    findings.sort_by_key(|finding| finding.at);
    (score, findings)
}
