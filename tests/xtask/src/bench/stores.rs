//! Runs the programs of `tests/bench` with the JavaScript peers at hand.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use super::figure::Comparison;
use crate::task::{self, Result, install};

const PACKAGES: &[&str] = &[
    "@data-client/core@0.10.0",
    "@data-client/endpoint@0.9.9",
    "normalizr@3.6.2",
    "esbuild@0.28.2",
];

pub fn compare() -> Result<Vec<Comparison>> {
    let peers = bundle_peers()?;
    let mut comparisons = Vec::new();
    for name in ["store", "heap"] {
        let program = super::build("normkit-bench", name)?;
        eprintln!("measuring the {name}");
        let lines = task::run(Command::new(program).env("NORMKIT_BENCH_PEERS", &peers))?;
        for line in lines.lines() {
            comparisons.push(serde_json::from_str(line)?);
        }
    }
    Ok(comparisons)
}

/// Bundles the peers for production, as an app would.
fn bundle_peers() -> Result<PathBuf> {
    let modules = install::npm("bench-stores", PACKAGES)?;
    let [script, bundle] = ["peers.mjs", "bundle.mjs"].map(|name| modules.with_file_name(name));
    fs::copy(task::root().join("tests/bench/peers.mjs"), &script)?;
    task::run(
        Command::new(modules.join(".bin/esbuild"))
            .args(["--bundle", "--format=esm", "--platform=node"])
            .arg("--define:process.env.NODE_ENV=\"production\"")
            .arg(format!("--outfile={}", bundle.display()))
            .arg(script),
    )?;
    Ok(bundle)
}
