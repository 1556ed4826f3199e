//! Compiles the generated crates, as one workspace.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use super::examples;
use super::generate::Client;
use crate::task::{self, Result};

/// The first error or warning of each package that has any.
pub fn build(
    workspace: &Path,
    clients: &[Client],
    clippy: bool,
) -> Result<HashMap<String, String>> {
    let mut members: Vec<_> = clients
        .iter()
        .map(|client| client.package.clone())
        .collect();
    members.extend(
        clients
            .iter()
            .filter(|client| client.examples.is_some())
            .map(|client| examples::package(&client.package)),
    );
    fs::write(
        workspace.join("Cargo.toml"),
        format!("[workspace]\nresolver = \"3\"\nmembers = {members:#?}\n"),
    )?;

    let mut faults = HashMap::new();
    for command in ["build"].into_iter().chain(clippy.then_some("clippy")) {
        let mut cargo = task::cargo(workspace)?;
        // An incremental cache would be used once, and take gigabytes.
        cargo
            .args([
                command,
                "--workspace",
                "--keep-going",
                "--quiet",
                "--message-format=json",
            ])
            .env("CARGO_INCREMENTAL", "0");
        let built = read_messages(&mut cargo, &members, &mut faults)?;
        for client in clients
            .iter()
            .filter(|client| !built.contains(&client.package))
        {
            faults
                .entry(client.package.clone())
                .or_insert_with(|| "Cargo did not build the crate".to_owned());
        }
    }
    Ok(faults)
}

/// Gives the members that were built.
fn read_messages(
    cargo: &mut Command,
    members: &[String],
    faults: &mut HashMap<String, String>,
) -> Result<HashSet<String>> {
    let mut process = cargo.stdout(Stdio::piped()).spawn()?;
    let mut built = HashSet::new();
    for line in BufReader::new(process.stdout.take().ok_or("Cargo has no output")?).lines() {
        let message: Value = serde_json::from_str(&line?)?;
        let package = message["target"]["name"]
            .as_str()
            .unwrap_or_default()
            .replace('_', "-");
        let text = message["message"]["rendered"].as_str().unwrap_or_default();
        match (message["reason"].as_str(), members.contains(&package)) {
            (Some("compiler-message"), true) => {
                faults
                    .entry(examples::owner(&package).to_owned())
                    .or_insert_with(|| {
                        let fault = text.lines().take(25).collect::<Vec<_>>().join("\n");
                        // A run is long, so each fault is shown as it comes too.
                        eprintln!("{fault}");
                        fault
                    });
            }
            (Some("compiler-message"), false) => eprint!("{text}"),
            (Some("compiler-artifact"), true) => {
                built.insert(package);
                if built.len() % 20 == 0 {
                    eprintln!("compiled {} of {} crates", built.len(), members.len());
                }
            }
            _ => {}
        }
    }
    process.wait()?;
    Ok(built)
}
