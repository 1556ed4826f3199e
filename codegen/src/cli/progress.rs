//! Names the stage that a run is in, once the run has become long.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use normkit_codegen::{Generator, Stage};

use crate::terminal;

const LONG: Duration = Duration::from_secs(1);

/// Calls `run` with a generator that prints its progress. Nothing is printed after this returns.
pub fn shown<T>(generator: Generator, run: impl FnOnce(Generator) -> T) -> T {
    let (sender, stages) = mpsc::channel();
    let done = sender.clone();
    let shown_from = Instant::now() + LONG;
    let printer = std::thread::spawn(move || {
        let mut unshown = None;
        loop {
            let wait = if unshown.is_some() {
                shown_from.saturating_duration_since(Instant::now())
            } else {
                Duration::MAX
            };
            match stages.recv_timeout(wait) {
                Ok(Some(stage)) => unshown = Some(stage),
                Err(RecvTimeoutError::Timeout) => unshown.take().into_iter().for_each(show),
                Ok(None) | Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    });
    let outcome =
        run(generator.on_progress(move |stage| sender.send(Some(stage)).unwrap_or_default()));
    let _ = done.send(None);
    let _ = printer.join();
    outcome
}

fn show(stage: Stage) {
    match stage {
        Stage::Reading => terminal::status("Reading", "the spec"),
        Stage::Analyzing => terminal::status("Analyzing", "types, operations and entities"),
        Stage::Generating => terminal::status("Generating", "code"),
        _ => terminal::status("Comparing", "with the output folder"),
    }
}
