//! What the tasks of `cargo xtask` share: folders, commands, installs, packages, servers and the tally.

pub mod install;
pub mod packages;
mod server;
mod tally;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub use server::{Server, free_port};
pub use tally::Tally;

/// The outcome of a task or of one check. Any error will do, since it is only printed.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .expect("this crate is in the repository")
}

/// The folder `name` under `target/xtask`, made if need be. It outlives the run.
pub fn folder(name: &str) -> Result<PathBuf> {
    let target =
        std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from);
    let folder = std::path::absolute(target)?.join("xtask").join(name);
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}

/// As [`folder`], but empty.
pub fn fresh_folder(name: &str) -> Result<PathBuf> {
    std::fs::remove_dir_all(folder(name)?)?;
    folder(name)
}

/// Cargo, for a workspace with generated code in `workspace`.
///
/// All such workspaces share one target folder and start from the repository's lock file, so the
/// runtime and its dependencies are built once.
pub fn cargo(workspace: &Path) -> Result<Command> {
    std::fs::copy(root().join("Cargo.lock"), workspace.join("Cargo.lock"))?;
    let mut cargo = plain_cargo(env!("CARGO"), workspace);
    cargo
        .env("CARGO_TARGET_DIR", folder("build")?)
        .env("CARGO_PROFILE_DEV_DEBUG", "false");
    Ok(cargo)
}

/// Cargo in `workspace`, without the variables that describe this very package. Some build scripts
/// watch those, and would run again at each change between this task and a plain `cargo`.
pub fn plain_cargo(program: &str, workspace: &Path) -> Command {
    let mut cargo = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let name = name.to_string_lossy();
        if name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_") {
            cargo.env_remove(&*name);
        }
    }
    cargo.current_dir(workspace);
    cargo
}

/// Runs a command to its end and gives its standard output. An error has all that it printed.
pub fn run(command: &mut Command) -> Result<String> {
    let output = command
        .stdin(Stdio::null())
        .output()
        .map_err(|error| cannot_start(command, &error))?;
    let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        return Ok(stdout);
    }
    let program = command.get_program().display();
    Err(format!(
        "`{program}` ended with {}\n{stdout}{}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    )
    .into())
}

fn cannot_start(command: &Command, error: &std::io::Error) -> String {
    format!(
        "cannot start `{}`: {error}; this task needs it installed",
        command.get_program().display()
    )
}
