//! `cargo xtask e2e`: clients against servers that others wrote.
//!
//! For each server this generates a client from the document that it serves, and builds and runs
//! the driver in `tests/e2e/NAME/`, which prints a line for each check. An `overlay.yaml` beside the
//! driver corrects the document first.

mod servers;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;
use normkit_codegen::{Generator, Output};

use crate::task::{self, Result, Server, Tally, cargo, folder, fresh_folder, root};

struct Suite {
    name: &'static str,
    start: fn(&Path) -> Result<Server>,
    document: Document,
    /// The edition of the generated client, which has no other setting.
    edition: Option<u32>,
}

enum Document {
    /// The driver derives its types.
    None,
    /// At this path of the server.
    Served(&'static str),
    /// At this path of the server, for a request with this header line.
    Guarded(&'static str, &'static str),
    /// This file beside the driver.
    Ours(&'static str),
}

const SUITES: [Suite; 7] = [
    Suite {
        name: "json-server",
        start: servers::json_server,
        document: Document::None,
        edition: None,
    },
    Suite {
        name: "django",
        start: servers::django,
        document: Document::Served("/schema/"),
        edition: None,
    },
    Suite {
        name: "kinto",
        start: servers::kinto,
        document: Document::Served("/v1/__api__"),
        edition: None,
    },
    Suite {
        name: "jupyter",
        start: servers::jupyter,
        document: Document::Served("/api/spec.yaml?token=t"),
        edition: None,
    },
    Suite {
        name: "prism",
        start: servers::prism,
        document: Document::Ours("spec.yaml"),
        edition: None,
    },
    Suite {
        name: "powerdns",
        start: servers::powerdns,
        document: Document::Guarded("/api/docs", "X-API-Key: k"),
        edition: Some(2),
    },
    Suite {
        name: "prefect",
        start: servers::prefect,
        document: Document::Served("/api/openapi.json"),
        edition: Some(2),
    },
];

/// Drives third-party servers on loopback.
#[derive(Parser)]
#[command(name = "cargo xtask e2e", no_binary_name = true)]
struct Options {
    /// The servers to drive [default: all]
    #[arg(value_name = "SERVER")]
    names: Vec<String>,
    /// Run Clippy on each driver and its generated client too
    #[arg(long)]
    clippy: bool,
}

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let Options { names, clippy } = Options::parse_from(arguments);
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
        if let Err(error) = drive(suite, clippy, &mut tally) {
            tally.record(suite.name, Err(error));
        }
    }
    Ok(tally.finish())
}

fn sources() -> PathBuf {
    root().join("tests/e2e")
}

fn drive(suite: &Suite, clippy: bool, tally: &mut Tally) -> Result {
    let name = suite.name;
    let server = (suite.start)(&fresh_folder(&format!("e2e/{name}/server"))?)?;
    let client = generate(suite, &server)?;
    let driver = |subcommand: &str| -> Result<Command> {
        let mut cargo = cargo(&sources())?;
        cargo
            .args([subcommand, "--quiet", "--bin", name, "--"])
            .envs(client.as_ref().map(|file| ("NORMKIT_E2E_CLIENT", file)));
        Ok(cargo)
    };

    eprintln!("building and running the driver for {name}");
    let report = task::run(driver("run")?.arg(server.url()))?;
    let checks = report.lines().map(serde_json::from_str);
    tally.record_report(name, checks.collect::<serde_json::Result<_>>()?);
    if clippy {
        let linted = task::run(driver("clippy")?.args(["-D", "warnings"]));
        tally.record(format_args!("{name}: Clippy"), linted.map(drop));
    }
    Ok(())
}

/// Generates the suite's client, if it has one, and gives the file that declares it as `mod api`.
fn generate(suite: &Suite, server: &Server) -> Result<Option<PathBuf>> {
    let beside_driver = |file| sources().join(suite.name).join(file);
    let mut generator = match suite.document {
        Document::None => return Ok(None),
        Document::Served(path) => Generator::from_url(server.url() + path),
        Document::Guarded(path, header) => Generator::from_text(path, server.get(path, header)?),
        Document::Ours(file) => Generator::new(beside_driver(file)),
    };
    if let Some(edition) = suite.edition {
        generator = generator.edition(edition);
    }
    let overlay = beside_driver("overlay.yaml");
    if overlay.exists() {
        generator = generator.overlay(overlay);
    }
    let client = folder(&format!("e2e/{}/client", suite.name))?;
    generator
        .analyze()?
        .write(&Output::module(client.join("api")))?;
    let file = client.join("include.rs");
    fs::write(&file, "mod api;\n")?;
    Ok(Some(file))
}
