//! What Cargo says about a workspace's packages, and about their builds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;
use serde_json::Value;

use super::{Result, plain_cargo, root, run};

/// A member of a workspace.
#[derive(Deserialize)]
pub struct Package {
    pub name: String,
    pub features: BTreeMap<String, Vec<String>>,
    /// The registries that it may go to, if they are limited.
    publish: Option<Vec<String>>,
}

/// The members of `workspace` that are meant for a registry.
pub fn publishable(workspace: &Path) -> Result<Vec<Package>> {
    #[derive(Deserialize)]
    struct Metadata {
        packages: Vec<Package>,
    }
    let mut cargo = plain_cargo(env!("CARGO"), workspace);
    let metadata = run(cargo.args(["metadata", "--no-deps", "--format-version=1"]))?;
    let Metadata { mut packages } = serde_json::from_str(&metadata)?;
    packages.retain(|package| !package.publish.as_ref().is_some_and(Vec::is_empty));
    if packages.is_empty() {
        return Err(format!("{} has no package to publish", workspace.display()).into());
    }
    Ok(packages)
}

/// Builds one of the repository's programs, with Cargo's profile `dev` or `release`.
pub fn build(package: &str, program: &str, profile: &str) -> Result<PathBuf> {
    eprintln!("building {package}");
    let output = run(plain_cargo(env!("CARGO"), root())
        .args([
            "build",
            "--profile",
            profile,
            "--package",
            package,
            "--bin",
            program,
        ])
        .arg("--message-format=json-render-diagnostics"))?;
    messages(&output)
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .ok_or_else(|| "Cargo built no program".into())
}

/// Runs a `cargo check`, and fails on a warning as on an error.
pub fn without_warnings(check: &mut Command) -> Result {
    let output = run(check.arg("--message-format=json"))?;
    let warning =
        messages(&output).find_map(|it| Some(it["message"]["rendered"].as_str()?.to_owned()));
    warning.map_or(Ok(()), |warning| Err(warning.into()))
}

fn messages(output: &str) -> impl Iterator<Item = Value> {
    output
        .lines()
        .filter_map(|line| serde_json::from_str(line).ok())
}

#[test]
fn the_product_is_publishable_and_its_tests_are_not() {
    let packages = publishable(root()).unwrap();
    let has = |name: &str| packages.iter().any(|package| package.name == name);
    assert!(has("normkit") && has("normkit-codegen") && has("normkit-derive"));
    assert!(!has("xtask") && !has("normkit-conformance"));
}
