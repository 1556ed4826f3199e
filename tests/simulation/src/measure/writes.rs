//! What became of each mutation, on the server and on screen.

use super::effect::shows;
use super::{Finding, Measure};
use crate::api::Row;
use crate::history::{History, Outcome, Time, Write};

pub fn lost(history: &History) -> Vec<Finding> {
    let lost = |write: &Write| {
        let Some((index, applied)) = history.applied(write.id).last() else {
            let (at, _) = write
                .ended
                .filter(|(_, outcome)| *outcome == Outcome::Done)?;
            return Some(Measure::LostWrites.found(at, format!("{} was never applied", write.id)));
        };
        history.versions[index + 1..].iter().find_map(|version| {
            let (id, other) = version.cause.as_ref()?;
            let is_overwritten =
                *id < write.id && other.sets_same_field(applied) && other != applied;
            is_overwritten.then(|| {
                Measure::LostWrites.found(version.at, format!("{id} overwrote {}", write.id))
            })
        })
    };
    history.writes.iter().filter_map(lost).collect()
}

pub fn doubled(history: &History) -> Vec<Finding> {
    let doubled = |write: &Write| {
        let again = &history.versions[history.applied(write.id).nth(1)?.0];
        Some(Measure::DoubledWrites.found(again.at, format!("{} was applied again", write.id)))
    };
    history.writes.iter().filter_map(doubled).collect()
}

/// Only a mutation that overlapped no other is checked, since another may rightly hide it.
pub fn unshown_responses(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for write in &history.writes {
        let Some((at, Outcome::Done)) = write.ended else {
            continue;
        };
        let is_apart = |other: &Write| {
            other.made > at || other.ended.is_some_and(|(ended, _)| ended < write.made)
        };
        if history
            .writes
            .iter()
            .all(|other| other.id == write.id || is_apart(other))
        {
            findings.extend(unshown(history, write, at, Measure::UnshownResponses));
        }
    }
    findings
}

pub fn unshown_optimistic(history: &History) -> Vec<Finding> {
    let unshown = |write| unshown(history, write, write.made, Measure::UnshownOptimistic);
    history.writes.iter().flat_map(unshown).collect()
}

fn unshown(history: &History, write: &Write, at: Time, measure: Measure) -> Vec<Finding> {
    let views = history.views.iter();
    views
        .filter(|view| shows(view.read, &view.frame_at(at).screen, &write.mutation) == Some(false))
        .map(|view| measure.found(at, format!("{} lacks {}", view.read.url(), write.id)))
        .collect()
}

pub fn kept_refusals(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for write in &history.writes {
        let (Some((at, Outcome::Refused)), Some(text)) = (write.ended, write.mutation.text())
        else {
            continue;
        };
        let has_text = |row: &Row| row.name == text || row.notes.as_deref() == Some(text);
        for view in &history.views {
            if view
                .frames_from(at)
                .iter()
                .any(|frame| frame.screen.rows().iter().any(has_text))
            {
                findings.push(
                    Measure::KeptRefusals
                        .found(at, format!("{} keeps {}", view.read.url(), write.id)),
                );
            }
        }
    }
    findings
}
