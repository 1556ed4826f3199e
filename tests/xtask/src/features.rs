//! Checks that each feature builds alone, and that the runtime is small without any.

use std::path::Path;
use std::process::{Command, ExitCode};

use serde_json::Value;

use crate::task::{Result, Tally, root, run as run_command};

/// What the runtime must not need while its default features are off.
const HEAVY: [&str; 5] = ["hyper", "reqwest", "rustls", "tokio", "wasm-bindgen"];

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let (workspace, packages) = match arguments {
        [] => (root().to_owned(), ["normkit", "normkit-codegen"]),
        [only] if only == "bindings" => (
            root().join("examples"),
            ["normkit-leptos", "normkit-dioxus"],
        ),
        _ => return Err("usage: cargo xtask features [bindings]".into()),
    };
    let mut tally = Tally::default();
    for package in packages {
        for feature in [String::new()]
            .into_iter()
            .chain(features(&workspace, package)?)
        {
            let mut check = cargo(&workspace, "check", package);
            let checked =
                run_command(check.args(["--features", &feature, "--message-format=json"]));
            tally.record(
                format!("{package} with [{feature}]"),
                checked.and_then(no_warnings),
            );
        }
    }
    tally.record("normkit needs no HTTP stack and no executor", stays_small());
    Ok(tally.finish())
}

fn cargo(workspace: &Path, subcommand: &str, package: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(workspace)
        .args([subcommand, "--package", package, "--no-default-features"]);
    cargo
}

/// A feature whose name starts with `_` is for our own tests.
fn features(workspace: &Path, package: &str) -> Result<Vec<String>> {
    let mut metadata = Command::new(env!("CARGO"));
    metadata
        .current_dir(workspace)
        .args(["metadata", "--no-deps", "--format-version=1"]);
    let metadata: Value = serde_json::from_str(&run_command(&mut metadata)?)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let features = packages
        .find(|found| found["name"] == package)
        .and_then(|found| found["features"].as_object())
        .ok_or_else(|| format!("the workspace has no package {package}"))?;
    let names = features.keys().filter(|name| !name.starts_with('_'));
    Ok(names.cloned().collect())
}

fn no_warnings(messages: String) -> Result {
    let parsed = messages
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let mut warnings = parsed.filter_map(|it| Some(it["message"]["rendered"].as_str()?.to_owned()));
    warnings
        .next()
        .map_or(Ok(()), |warning| Err(warning.into()))
}

fn stays_small() -> Result {
    let mut tree = cargo(root(), "tree", "normkit");
    let tree = run_command(tree.args(["--edges=normal", "--prefix=none"]))?;
    let mut names = tree.lines().filter_map(|line| line.split(' ').next());
    match names.find(|name| HEAVY.contains(name)) {
        Some(name) => Err(format!("it depends on {name}").into()),
        None => Ok(()),
    }
}
