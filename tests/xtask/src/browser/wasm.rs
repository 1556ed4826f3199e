//! Builds for wasm32, and installs what that needs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::task::{Result, folder, plain_cargo, root, run};

pub const TARGET: &str = "wasm32-unknown-unknown";
/// That of the crate in `examples/Cargo.toml`.
const BINDGEN_VERSION: &str = "0.2.130";
const SYSTEM_RUSTC: &str = "/usr/bin/rustc";
const SYSTEM_CARGO: &str = "/usr/bin/cargo";

pub fn examples() -> PathBuf {
    root().join("examples")
}

/// Cargo, for this machine, in the workspace of the examples.
pub fn native_cargo(subcommand: &str) -> Command {
    let mut cargo = plain_cargo(env!("CARGO"), &examples());
    cargo
        .env("CARGO_TARGET_DIR", examples().join("target"))
        .arg(subcommand);
    cargo
}

/// Apart from the native builds, since another compiler may write there.
pub fn target_folder() -> PathBuf {
    examples().join("target/wasm")
}

/// Cargo, for wasm32. It takes rustup's target if that is installed or can be, and else builds the
/// standard library from the source that Debian ships.
pub fn cargo(workspace: &Path, subcommand: &str) -> Result<Command> {
    let libraries = print(&["--print", "target-libdir", "--target", TARGET], "rustc");
    let mut cargo = if libraries.is_ok_and(|path| path.exists()) {
        plain_cargo(env!("CARGO"), workspace)
    } else if has_system_source() {
        system_cargo(workspace)?
    } else {
        run(Command::new("rustup").args(["target", "add", TARGET])).map_err(|error| {
            format!(
                "{error}\nThis task needs the target {TARGET}. Where rustup cannot add it, \
                 install the Debian packages rustc-web, cargo-web and rust-web-src."
            )
        })?;
        plain_cargo(env!("CARGO"), workspace)
    };
    cargo
        .env("CARGO_TARGET_DIR", target_folder())
        .args([subcommand, "--target", TARGET]);
    Ok(cargo)
}

fn print(arguments: &[&str], rustc: &str) -> Result<PathBuf> {
    Ok(run(Command::new(rustc).args(arguments))?.trim().into())
}

fn has_system_source() -> bool {
    let sysroot = print(&["--print", "sysroot"], SYSTEM_RUSTC);
    sysroot.is_ok_and(|path| path.join("lib/rustlib/src/rust/library").exists())
        && Path::new(SYSTEM_CARGO).exists()
}

fn system_cargo(workspace: &Path) -> Result<Command> {
    // Debian's compiler comes without rust-lld, so it borrows that of the usual toolchain.
    let linkers = print(&["--print", "target-libdir"], "rustc")?.with_file_name("bin");
    let path = env::var_os("PATH").unwrap_or_default();
    let mut cargo = plain_cargo(SYSTEM_CARGO, workspace);
    cargo
        .env(
            "PATH",
            env::join_paths(env::split_paths(&path).chain([linkers]))?,
        )
        .env("RUSTC", SYSTEM_RUSTC)
        .env("RUSTC_BOOTSTRAP", "1")
        .env_remove("LD_LIBRARY_PATH")
        .arg("-Zbuild-std=std,panic_abort");
    Ok(cargo)
}

/// Writes `app.js` and `app_bg.wasm` for a module into `site`.
pub fn bind(module: &Path, site: &Path) -> Result {
    run(Command::new(bindgen()?)
        .args(["--target", "web", "--no-typescript", "--out-name", "app"])
        .arg("--out-dir")
        .args([site, module]))?;
    Ok(())
}

/// The `wasm-bindgen` on the path if its version fits, and else one installed under `target/`.
fn bindgen() -> Result<PathBuf> {
    let home = folder("installed/wasm-bindgen")?;
    let own = home.join("bin/wasm-bindgen");
    for program in [Path::new("wasm-bindgen"), &own] {
        let version = run(Command::new(program).arg("--version"));
        if version.is_ok_and(|text| text.split_whitespace().any(|it| it == BINDGEN_VERSION)) {
            return Ok(program.into());
        }
    }
    eprintln!("installing wasm-bindgen {BINDGEN_VERSION}");
    show(
        plain_cargo(env!("CARGO"), root())
            .args(["install", "wasm-bindgen-cli", "--version", BINDGEN_VERSION])
            .args(["--no-default-features", "--debug", "--bin", "wasm-bindgen"])
            .arg("--root")
            .arg(&home),
    )?;
    Ok(own)
}

/// Runs a long command with its output on the terminal.
pub fn show(command: &mut Command) -> Result {
    let status = command.status()?;
    let program = command.get_program().display();
    match status.success() {
        true => Ok(()),
        false => Err(format!("`{program}` ended with {status}").into()),
    }
}
