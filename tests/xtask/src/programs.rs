//! The tasks that are programs of other crates. Each prints its own tally.

use std::path::Path;
use std::process::ExitCode;

use crate::task::{Result, plain_cargo, root};

/// `cargo xtask replay [FILE...]`
pub fn replay(arguments: &[String]) -> Result<ExitCode> {
    cargo_run(&["--quiet", "--package", "normkit-conformance"], arguments)
}

/// `cargo xtask simulate [SEEDS]`
pub fn simulate(arguments: &[String]) -> Result<ExitCode> {
    cargo_run(&["--release", "--package", "normkit-simulation"], arguments)
}

/// Runs in the caller's folder, since the arguments may be relative paths.
fn cargo_run(options: &[&str], arguments: &[String]) -> Result<ExitCode> {
    let status = plain_cargo(env!("CARGO"), Path::new("."))
        .args(["run", "--manifest-path"])
        .arg(root().join("Cargo.toml"))
        .args(options)
        .arg("--")
        .args(arguments)
        .status()?;
    let code = status.code().and_then(|code| u8::try_from(code).ok());
    Ok(code.map_or(ExitCode::FAILURE, ExitCode::from))
}
