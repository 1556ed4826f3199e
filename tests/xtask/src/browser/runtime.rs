//! The runtime's own browser transport and executor. The page in `tests/browser/runtime` makes the checks.

use std::fs;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use super::chromium::{Chromium, PATIENCE};
use super::wasm;
use crate::task::{Result, Server, Tally, free_port, fresh_folder, root};

pub const NAME: &str = "runtime";

pub fn check(chromium: &Chromium, tally: &mut Tally) -> Result {
    let (sources, site) = (
        root().join("tests/browser/runtime"),
        fresh_folder("wasm-checks")?,
    );
    fs::copy(root().join("Cargo.lock"), sources.join("Cargo.lock"))?;
    wasm::show(&mut wasm::cargo(&sources, "build")?)?;
    let module = format!("{}/debug/normkit-wasm-checks.wasm", wasm::TARGET);
    wasm::bind(&wasm::target_folder().join(module), &site)?;

    let (port, mut node) = (free_port()?, Command::new("node"));
    node.arg(sources.join("server.mjs"))
        .arg(&site)
        .arg(port.to_string());
    let server = Server::start(NAME, port, &mut node)?;
    let tab = chromium.call(None, "Target.createTarget", json!({"url": server.url()}))?;
    let deadline = Instant::now() + 2 * PATIENCE;
    let report = loop {
        match serde_json::from_slice(&fs::read(site.join("report.json")).unwrap_or_default()) {
            Ok(report) => break report,
            Err(_) if Instant::now() > deadline => return Err("the page sent no report".into()),
            Err(_) => std::thread::sleep(Duration::from_millis(100)),
        }
    };
    tally.record_report(NAME, report);
    chromium.call(None, "Target.closeTarget", tab).map(drop)
}
