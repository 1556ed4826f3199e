//! The example apps: building them, running them, and driving them in headless Chromium.

mod chromium;
mod devtools;
mod kanban;
mod portfolio;
mod runtime;
pub mod size;
mod tab;
mod wasm;

use std::process::{Command, ExitCode};

use self::chromium::Chromium;
use self::tab::Tab;
use crate::task::{Result, Server, Tally, free_port, packages, root};

const APPS: [&str; 2] = ["kanban", "portfolio"];
const NOTHING: [&str; 0] = [];

/// It gets a tab of the app, and a way to open more.
type Check = for<'a> fn(&Tab<'a>, Open<'a, '_>) -> Result;
type Open<'a, 'b> = &'b dyn Fn() -> Result<Tab<'a>>;

/// `cargo xtask browser [APP | runtime]`
pub fn run(arguments: &[String]) -> Result<ExitCode> {
    let apps = match arguments {
        [] => APPS.to_vec(),
        [name] if name == runtime::NAME => Vec::new(),
        [name] => vec![app(name)?],
        _ => return Err("name one app at most".into()),
    };
    let chromium = Chromium::start()?;
    let mut tally = Tally::default();
    if apps.len() != 1 {
        runtime::check(&chromium, &mut tally)?;
    }
    for name in apps {
        build(name)?;
        match name {
            "kanban" => kanban::check(&chromium, &mut tally),
            _ => portfolio::check(&chromium, &mut tally),
        }
    }
    Ok(tally.finish())
}

/// `cargo xtask example APP`
pub fn serve(arguments: &[String]) -> Result<ExitCode> {
    let name = app(arguments.first().map_or("", String::as_str))?;
    build(name)?;
    wasm::show(&mut server_command(name))?;
    Ok(ExitCode::SUCCESS)
}

/// `cargo xtask wasm`
pub fn check_runtime(_: &[String]) -> Result<ExitCode> {
    let mut tally = Tally::default();
    for features in ["browser", "browser,websocket,devtools,testing"] {
        let checked = packages::without_warnings(
            wasm::cargo(root(), "check")?
                .args(["--package", "normkit", "--no-default-features"])
                .args(["--features", features]),
        );
        tally.record(
            format!("normkit builds for wasm32 with {features}"),
            checked,
        );
    }
    Ok(tally.finish())
}

fn app(name: &str) -> Result<&'static str> {
    let known = APPS.into_iter().find(|app| *app == name);
    known.ok_or_else(|| format!("there is no app {name:?}; the apps are {APPS:?}").into())
}

/// Both apps are selected, so that they share their dependencies' features and builds.
fn build(name: &str) -> Result {
    wasm::show(
        wasm::cargo(&wasm::examples(), "build")?
            .args(APPS.map(|app| format!("--package={app}")))
            .args(["--bin", name]),
    )?;
    let module = wasm::target_folder().join(format!("{}/debug/{name}.wasm", wasm::TARGET));
    wasm::bind(&module, &wasm::examples().join("target/site").join(name))?;
    wasm::show(wasm::native_cargo("build").args(["--workspace", "--bin", name]))
}

fn server_command(name: &str) -> Command {
    let mut server = Command::new(wasm::examples().join("target/debug").join(name));
    server.env(
        "DIOXUS_PUBLIC_PATH",
        wasm::examples().join(name).join("public"),
    );
    server
}

/// Starts the app's server afresh, and fails also if the console has an error.
fn run_check(chromium: &Chromium, app: &str, settings: &[(&str, &str)], check: Check) -> Result {
    let (port, mut command) = (free_port()?, server_command(app));
    command.env("PORT", port.to_string());
    let server = Server::start(app, port, command.envs(settings.iter().copied()))?;
    let open = || Tab::open(chromium, &server.url());
    let tab = open()?;
    check(&tab, &open)?;
    tab.finish()
}

fn expect<A: PartialEq<E> + std::fmt::Debug, E: std::fmt::Debug>(
    what: &str,
    actual: A,
    expected: E,
) -> Result {
    match actual == expected {
        true => Ok(()),
        false => Err(format!("{what}: expected {expected:?}, found {actual:?}").into()),
    }
}
