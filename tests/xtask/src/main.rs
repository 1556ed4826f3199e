//! `cargo xtask`: the checks that need the network, another language, or minutes.

mod bench;
mod browser;
mod corpus;
mod e2e;
mod features;
mod install;
mod labels;
mod programs;
mod stress;
mod task;

use std::process::ExitCode;

use crate::task::{Result, Tally};

struct Task {
    name: &'static str,
    arguments: &'static str,
    about: &'static str,
    /// Ends with [`Tally::finish`], unless its last line is to be something else.
    run: fn(&[String]) -> Result<ExitCode>,
}

const TASKS: &[Task] = &[
    Task {
        name: "browser",
        arguments: "[APP | runtime]",
        about: "drives the runtime and the example apps in headless Chromium",
        run: browser::run,
    },
    Task {
        name: "example",
        arguments: "kanban|portfolio",
        about: "builds an example app and serves it",
        run: browser::serve,
    },
    Task {
        name: "wasm",
        arguments: "",
        about: "checks that the runtime builds for wasm32",
        run: browser::check_runtime,
    },
    Task {
        name: "features",
        arguments: "[bindings]",
        about: "checks that each feature builds alone",
        run: features::run,
    },
    Task {
        name: "size",
        arguments: "",
        about: "measures what normkit adds to a release build for the browser",
        run: browser::size::run,
    },
    Task {
        name: "corpus",
        arguments: "[PATH...] [--sample N] [--all] [--no-compile]",
        about: "generates and compiles each spec, and decodes its own examples",
        run: corpus::run,
    },
    Task {
        name: "install",
        arguments: "",
        about: "packages the crates, and uses the command as installed from them and from git",
        run: install::run,
    },
    Task {
        name: "labels",
        arguments: "PATH... [--specs DIR]",
        about: "scores the inferred entities against labelled specs",
        run: labels::run,
    },
    Task {
        name: "replay",
        arguments: "[FILE...]",
        about: "runs conformance scenarios through the public API",
        run: programs::replay,
    },
    Task {
        name: "simulate",
        arguments: "[SEEDS]",
        about: "runs the seeded simulation at length",
        run: programs::simulate,
    },
    Task {
        name: "stress",
        arguments: "[ROUNDS]",
        about: "the random tests at length, a soak, and thread schedules under shuttle",
        run: stress::run,
    },
    Task {
        name: "bench",
        arguments: "[--json] [--only store,generate,compile] [--compile-github]",
        about: "measures the store and the generator beside their peers",
        run: bench::run,
    },
    Task {
        name: "e2e",
        arguments: "[SERVER...] [--clippy]",
        about: "drives seven third-party servers on loopback",
        run: e2e::run,
    },
];

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let name = arguments.first().map_or("", String::as_str);
    let Some(task) = TASKS.iter().find(|task| task.name == name) else {
        eprintln!("Usage: cargo xtask TASK\n");
        for task in TASKS {
            eprintln!("  {} {}\n      {}", task.name, task.arguments, task.about);
        }
        return ExitCode::from(if matches!(name, "help" | "--help" | "-h") {
            0
        } else {
            2
        });
    };
    (task.run)(&arguments[1..]).unwrap_or_else(|error| {
        let mut tally = Tally::default();
        tally.record(task.name, Err(error));
        tally.finish()
    })
}
