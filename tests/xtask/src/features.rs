//! Checks that each feature builds alone, and that the runtime is small without any.

use std::path::Path;
use std::process::{Command, ExitCode};

use crate::task::packages::{Package, publishable, without_warnings};
use crate::task::{Result, Tally, plain_cargo, root, run as run_command};

/// What the runtime must not need while its default features are off.
const HEAVY: [&str; 5] = ["hyper", "reqwest", "rustls", "tokio", "wasm-bindgen"];

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let workspace = match arguments {
        [] => root().to_owned(),
        [only] if only == "bindings" => root().join("examples"),
        _ => return Err("usage: cargo xtask features [bindings]".into()),
    };
    let mut tally = Tally::default();
    for Package { name, features, .. } in publishable(&workspace)? {
        // A feature whose name starts with `_` is for our own tests.
        let public = features.into_keys().filter(|name| !name.starts_with('_'));
        for feature in [String::new()].into_iter().chain(public) {
            let mut check = cargo(&workspace, "check", &name);
            tally.record(
                format!("{name} with [{feature}]"),
                without_warnings(check.args(["--features", &feature])),
            );
        }
    }
    tally.record("normkit needs no HTTP stack and no executor", stays_small());
    Ok(tally.finish())
}

fn cargo(workspace: &Path, subcommand: &str, package: &str) -> Command {
    let mut cargo = plain_cargo(env!("CARGO"), workspace);
    cargo.args([subcommand, "--package", package, "--no-default-features"]);
    cargo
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
