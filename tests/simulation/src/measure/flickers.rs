//! Screens that go back, or show what cannot be.

use super::effect::shows;
use super::{Finding, Measure};
use crate::api::{Mutation, Read, Row, Screen};
use crate::history::{Frame, History, Outcome, Time, Write};

/// Each view that showed a successful mutation and then, for no reason, did not.
pub fn undone_changes(history: &History, is_optimistic: bool) -> Vec<Finding> {
    let mut findings = Vec::new();
    for write in &history.writes {
        let (Some((ended, Outcome::Done)), Some((index, applied))) =
            (write.ended, history.applied(write.id).next())
        else {
            continue;
        };
        let from = if is_optimistic { write.made } else { ended };
        let replaced = replaced_at(history, write, applied);
        for view in &history.views {
            // The two differ where the client has replaced a placeholder key.
            let shown = |frame: &Frame| {
                let both = [&write.mutation, applied]
                    .map(|mutation| shows(view.read, &frame.screen, mutation));
                both.into_iter().flatten().min()
            };
            let frames = view
                .frames_from(from)
                .iter()
                .take_while(|frame| frame.at < replaced);
            let mut frames = frames.skip_while(|frame| shown(frame) != Some(true));
            let Some(undone) = frames.find(|frame| shown(frame) == Some(false)) else {
                continue;
            };
            // An action, a cascade or an overtaken request may have undone it on the server too.
            let read = applied.target().map_or(view.read, Read::Item);
            let mut since = history.versions[index..]
                .iter()
                .take_while(|version| version.at <= undone.at);
            if since.all(|version| shows(read, &version.server.truth(read), applied) != Some(false))
            {
                let detail = format!("{} no longer shows {}", view.read.url(), write.id);
                findings.push(Measure::Flickers.found(undone.at, detail));
            }
        }
    }
    findings
}

/// When the user made a mutation that may rightly hide this one.
fn replaced_at(history: &History, write: &Write, applied: &Mutation) -> Time {
    let before = &history.versions[history.version_at(write.made)].server;
    let replaces = |later: &Mutation| match (applied.creation(), later.target()) {
        (Some((table, _)), Some(record)) => record.table == table && !before.has_issued(record),
        _ => later.sets_same_field(&write.mutation) || later.sets_same_field(applied),
    };
    let mut later = history.writes[write.id.0 + 1..].iter();
    later
        .find(|later| replaces(&later.mutation))
        .map_or(Time::MAX, |later| later.made)
}

/// Each time that a list began to show a row twice, or went back to loading.
pub fn broken_lists(history: &History) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (index, view) in history.views.iter().enumerate() {
        for [before, after] in view.frames.array_windows() {
            let was_list = matches!(before.screen, Screen::List(_) | Screen::Pages { .. });
            let exists = history.versions[history.version_at(after.at)].truths[index].has_value();
            let fault = if was_list && exists && after.screen == Screen::Loading {
                "is loading again"
            } else if has_twins(after.screen.rows()) && !has_twins(before.screen.rows()) {
                "shows a row twice"
            } else {
                continue;
            };
            findings
                .push(Measure::Flickers.found(after.at, format!("{} {fault}", view.read.url())));
        }
    }
    findings
}

/// Names count too, since a created row and its placeholder differ in their keys.
fn has_twins(rows: &[Row]) -> bool {
    let is_twin = |one: &Row, other: &Row| one.id == other.id || one.name == other.name;
    rows.iter()
        .enumerate()
        .any(|(index, row)| rows[..index].iter().any(|other| is_twin(row, other)))
}
