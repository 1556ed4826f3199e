//! Whether views and `get`s show what the server has.

use std::time::Duration;

use super::{Finding, Measure};
use crate::api::Screen;
use crate::app::START;
use crate::history::{Get, History, Rest, Time};

/// The changed views that were not right within a second, and the number of all changed views.
pub fn late(history: &History) -> (Vec<Finding>, usize) {
    let (mut findings, mut changed) = (Vec::new(), 0);
    for (index, version) in history.versions.iter().enumerate() {
        let Some((id, _)) = version.cause else {
            continue;
        };
        let ended = history.writes[id.0]
            .ended
            .map_or(version.at, |(at, _)| at.max(version.at));
        let deadline = ended + Duration::from_secs(1);
        for view in 0..history.views.len() {
            let (before, after) = (
                &history.versions[index - 1].truths[view],
                &version.truths[view],
            );
            let pages = history.pages(view, version.at);
            if before == after || before.clone().first(pages) == after.clone().first(pages) {
                continue;
            }
            changed += 1;
            let screen = &history.views[view].frame_at(deadline).screen;
            let since = &history.versions[index..=history.version_at(deadline)];
            let pages = history.pages(view, deadline);
            if !since
                .iter()
                .any(|version| screen.matches(&version.truths[view], pages))
            {
                let detail = format!("after {id}, {}", difference(history, view, deadline));
                findings.push(Measure::RightInASecond.found(deadline, detail));
            }
        }
    }
    (findings, changed)
}

pub fn longest_wrong(history: &History) -> Duration {
    let mut longest = Duration::ZERO;
    for (index, view) in history.views.iter().enumerate() {
        let mut moments = vec![START];
        moments.extend(
            view.frames
                .iter()
                .map(|frame| frame.at)
                .filter(|at| *at > START),
        );
        moments.extend(view.loads.iter().map(|load| load.ended));
        moments.extend(history.versions.iter().skip(1).map(|version| version.at));
        moments.extend(history.rests.iter().map(|rest| rest.at));
        moments.sort_unstable();
        let mut wrong_since = None;
        for at in moments {
            let since = wrong_since.unwrap_or(at);
            longest = longest.max(at - since);
            wrong_since = (!history.is_right(index, at)).then_some(since);
        }
    }
    longest
}

pub fn wrong_at_rest(history: &History) -> Vec<Finding> {
    let views = |rest: &Rest| std::iter::repeat_n(rest.at, history.views.len()).enumerate();
    history
        .rests
        .iter()
        .flat_map(views)
        .filter(|(view, at)| !history.is_right(*view, *at))
        .map(|(view, at)| Measure::WrongAtRest.found(at, difference(history, view, at)))
        .collect()
}

pub fn wrong_gets(history: &History) -> Vec<Finding> {
    let wrong = |get: &Get| {
        let during =
            &history.versions[history.version_at(get.started)..=history.version_at(get.ended)];
        let truths: Vec<_> = during
            .iter()
            .map(|version| version.server.truth(get.read))
            .collect();
        let is_right =
            get.screen == Screen::Failed || truths.iter().any(|truth| get.screen.matches(truth, 1));
        let detail = || format!("{} gave {}, not {}", get.read.url(), get.screen, truths[0]);
        (!is_right).then(|| Measure::WrongGets.found(get.ended, detail()))
    };
    history.gets.iter().filter_map(wrong).collect()
}

fn difference(history: &History, view: usize, at: Time) -> String {
    let truth = history.versions[history.version_at(at)].truths[view]
        .clone()
        .first(history.pages(view, at));
    let view = &history.views[view];
    format!(
        "{} shows {}, not {truth}",
        view.read.url(),
        view.frame_at(at).screen
    )
}
