//! How many requests the client sends, and whether it ever stops.

use std::time::Duration;

use super::{Finding, Measure};
use crate::app::START;
use crate::history::{History, Rest};

/// The end of a rest, in which no request may start.
const SILENCE: Duration = Duration::from_secs(5);

pub fn reads(history: &History) -> usize {
    history.reads.iter().filter(|at| **at >= START).count()
}

/// The reads of an app with no cache: every page on screen after each mutation, and each that the user asks for.
pub fn refetch_reads(history: &History) -> usize {
    let on_screen = |at| {
        (0..history.views.len())
            .map(|view| history.pages(view, at))
            .sum::<usize>()
    };
    let refetches: usize = history
        .writes
        .iter()
        .map(|write| on_screen(write.made))
        .sum();
    refetches
        + history.gets.len()
        + history
            .views
            .iter()
            .map(|view| view.loads.len())
            .sum::<usize>()
}

pub fn unsettled(history: &History) -> Vec<Finding> {
    let unsettled = |rest: &Rest| {
        let late = history
            .reads
            .iter()
            .filter(|at| (rest.at - SILENCE..rest.at).contains(at))
            .count();
        let detail = format!(
            "{} calls and requests are pending, and {late} reads came late",
            rest.pending
        );
        (rest.pending + late > 0).then(|| Measure::Unsettled.found(rest.at, detail))
    };
    history.rests.iter().filter_map(unsettled).collect()
}
