//! `cargo xtask replay`: runs conformance scenarios, as `README.md` describes them.

mod calls;
mod catalog;
mod endpoints;
mod instances;
mod model;
mod scenario;
mod session;

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use serde::Deserialize;

use self::scenario::{File, Outcome, Scenario, Step};
use self::session::Session;

/// Each argument is a file or a folder of them. Without any, it runs the scenarios in this crate.
fn main() -> ExitCode {
    let mut paths: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    if paths.is_empty() {
        paths.push(env!("CARGO_MANIFEST_DIR").into());
    }
    let (mut passed, mut failed) = (0, 0);
    let mut record = |name: &str, outcome: Outcome| match outcome {
        Ok(()) => passed += 1,
        Err(why) => {
            println!("FAIL {name}: {}", why.replace('\n', " "));
            failed += 1;
        }
    };
    for path in paths.iter().flat_map(|path| files(path)) {
        match scenarios(&path) {
            Ok(scenarios) => scenarios
                .iter()
                .for_each(|scenario| record(&scenario.name, replay(scenario))),
            Err(why) => record(&path.display().to_string(), Err(why)),
        }
    }
    println!("{passed} passed, {failed} failed");
    if failed == 0 {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// A path that leads to no files stands for itself, and fails when it is read.
fn files(path: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(path).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.retain(|file| {
        file.extension()
            .is_some_and(|extension| extension == "json")
    });
    files.sort();
    if files.is_empty() {
        vec![path.to_owned()]
    } else {
        files
    }
}

fn scenarios(path: &Path) -> Outcome<Vec<Scenario>> {
    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))?;
    match serde_json::from_slice(&bytes) {
        Ok(File { scenarios, .. }) if scenarios.is_empty() => Err("it has no scenarios".into()),
        Ok(File {
            format: 1,
            scenarios,
        }) => Ok(scenarios),
        Ok(File { format, .. }) => Err(format!(
            "it has format {format}, and the driver reads format 1"
        )),
        Err(error) => Err(format!("it is no file of scenarios: {error}")),
    }
}

fn replay(scenario: &Scenario) -> Outcome {
    let number = Cell::new(0);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let mut session = Session::new();
        scenario.steps.iter().try_for_each(|step| {
            number.set(number.get() + 1);
            session.run(&Step::deserialize(step).map_err(|error| error.to_string())?)
        })
    }));
    let outcome = outcome.unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        Err(format!(
            "panicked: {}",
            text.or(panic.downcast_ref().copied()).unwrap_or_default()
        ))
    });
    outcome.map_err(|why| format!("step {}: {why}", number.get()))
}
