//! Installs third-party packages under `target/`, once for each list of them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Result, folder, run};

/// Installs npm packages, given as `name@version`, and gives the `node_modules` folder.
/// Their programs are in its `.bin`.
pub fn npm(name: &str, packages: &[&str]) -> Result<PathBuf> {
    once(name, packages, |folder| {
        run(Command::new("npm")
            .args(["install", "--no-audit", "--no-fund", "--prefix"])
            .arg(folder)
            .args(packages))
    })
    .map(|folder| folder.join("node_modules"))
}

/// Installs Python packages, given as `name==version`, into a virtual environment, and gives the
/// folder that has its `python` and their programs.
pub fn python(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let programs = if cfg!(windows) { "Scripts" } else { "bin" };
    once(name, packages, |folder| {
        run(Command::new("python3").args(["-m", "venv"]).arg(folder))
            .map_err(|error| format!("{error}\nDebian and Ubuntu need the package python3-venv"))?;
        run(Command::new(folder.join(programs).join("python"))
            .args(["-m", "pip", "install", "--quiet"])
            .args(packages))
    })
    .map(|folder| folder.join(programs))
}

/// Builds a crate from the registry, and gives its program of the same name.
pub fn cargo(name: &str, version: &str) -> Result<PathBuf> {
    let package = format!("{name}@{version}");
    once(name, &[&package], |folder| {
        run(Command::new(env!("CARGO"))
            .args(["install", "--locked", "--root"])
            .arg(folder)
            .arg(&package))
    })
    .map(|folder| folder.join("bin").join(name))
}

fn once(
    name: &str,
    packages: &[&str],
    install: impl FnOnce(&Path) -> Result<String>,
) -> Result<PathBuf> {
    let folder = folder(&format!("installed/{name}"))?;
    let (stamp, wanted) = (folder.join("installed.txt"), packages.join(" "));
    if fs::read_to_string(&stamp).ok().as_deref() != Some(&wanted) {
        eprintln!("installing {wanted}");
        install(&folder)?;
        fs::write(stamp, wanted)?;
    }
    Ok(folder)
}
