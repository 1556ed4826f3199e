//! `cargo xtask e2e`: clients against servers that others wrote.
//!
//! For each server this generates a client from the document that it serves, and builds and runs
//! the driver in `tests/e2e/NAME/`, which prints a line for each check.

mod servers;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use normkit_codegen::{Generator, Output};

use crate::task::{self, Result, Server, Tally, cargo, folder, fresh_folder, root};

struct Suite {
    name: &'static str,
    start: fn(&Path) -> Result<Server>,
    document: Document,
}

enum Document {
    /// The driver derives its types.
    None,
    /// At this path of the server.
    Served(&'static str),
    /// This file beside the driver.
    Ours(&'static str),
}

const SUITES: [Suite; 5] = [
    Suite {
        name: "json-server",
        start: servers::json_server,
        document: Document::None,
    },
    Suite {
        name: "django",
        start: servers::django,
        document: Document::Served("/schema/"),
    },
    Suite {
        name: "kinto",
        start: servers::kinto,
        document: Document::Served("/v1/__api__"),
    },
    Suite {
        name: "jupyter",
        start: servers::jupyter,
        document: Document::Served("/api/spec.yaml?token=t"),
    },
    Suite {
        name: "prism",
        start: servers::prism,
        document: Document::Ours("spec.yaml"),
    },
];

/// Runs the suites called `names`, or all of them.
pub fn run(names: &[String]) -> Result<ExitCode> {
    let known = SUITES.map(|suite| suite.name);
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!(
            "no server is called `{unknown}`; choose from {}",
            known.join(", ")
        )
        .into());
    }
    let mut tally = Tally::default();
    for suite in SUITES
        .iter()
        .filter(|suite| names.is_empty() || names.iter().any(|name| name == suite.name))
    {
        if let Err(error) = drive(suite, &mut tally) {
            tally.record(suite.name, Err(error));
        }
    }
    Ok(tally.finish())
}

fn sources() -> PathBuf {
    root().join("tests/e2e")
}

fn drive(suite: &Suite, tally: &mut Tally) -> Result {
    let name = suite.name;
    let server = (suite.start)(&fresh_folder(&format!("e2e/{name}/server"))?)?;
    let workspace = folder(&format!("e2e/{name}/client"))?;
    let generator = match suite.document {
        Document::None => None,
        Document::Served(path) => Some(Generator::from_url(server.url() + path)),
        Document::Ours(file) => Some(Generator::new(sources().join(name).join(file))),
    };
    if let Some(generator) = &generator {
        let output = Output::package(folder(&format!("e2e/{name}/api"))?)
            .name("api")
            .runtime(root().join("runtime").to_string_lossy());
        generator.analyze()?.write(&output)?;
    }
    fs::write(
        workspace.join("Cargo.toml"),
        manifest(name, generator.is_some()),
    )?;

    eprintln!("building and running the driver for {name}");
    let report = task::run(cargo(&workspace)?.args(["run", "--quiet", "--", &server.url()]))?;
    if report.is_empty() {
        return Err("the driver checked nothing".into());
    }
    for line in report.lines() {
        let (check, outcome): (String, std::result::Result<(), String>) =
            serde_json::from_str(line)?;
        tally.record(format_args!("{name}: {check}"), outcome);
    }
    Ok(())
}

fn manifest(name: &str, has_api: bool) -> String {
    let (driver, runtime) = (sources().join(name).join("main.rs"), root().join("runtime"));
    let api = if has_api {
        r#"api = { path = "../api" }"#
    } else {
        ""
    };
    format!(
        r#"[package]
name = "e2e-{name}"
edition = "2024"

[workspace]

[[bin]]
name = "e2e-{name}"
path = {driver:?}

[dependencies]
{api}
futures-util = {{ version = "0.3", default-features = false, features = ["std"] }}
normkit = {{ path = {runtime:?} }}
serde = {{ version = "1", features = ["derive"] }}
serde_json = "1"
tokio = {{ version = "1", features = ["rt", "time", "macros"] }}
"#
    )
}
