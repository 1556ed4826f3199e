//! Measures what normkit adds to a release build for the browser.

use std::fs;
use std::io::Write;
use std::process::ExitCode;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::wasm;
use crate::task::{Result, Tally, folder, root};

/// `cargo xtask size`
pub fn run(_: &[String]) -> Result<ExitCode> {
    let (workspace, mut tally) = (root().join("tests/browser/size"), Tally::default());
    fs::copy(
        wasm::examples().join("Cargo.lock"),
        workspace.join("Cargo.lock"),
    )?;
    wasm::show(wasm::cargo(&workspace, "build")?.arg("--release"))?;
    let (without, with) = (measure("without")?, measure("with")?);
    let added = [0, 1].map(|index| with[index].saturating_sub(without[index]));
    for (name, [plain, gzipped]) in [
        ("without", without),
        ("with normkit", with),
        ("added", added),
    ] {
        println!(
            "{name:>12}: {:>4} kB, {:>4} kB gzipped",
            plain / 1000,
            gzipped / 1000
        );
    }
    tally.add(2, 0);
    Ok(tally.finish())
}

/// The module's size in bytes, plain and gzipped.
fn measure(name: &str) -> Result<[usize; 2]> {
    let site = folder(&format!("size/{name}"))?;
    let module = format!("{}/release/{name}.wasm", wasm::TARGET);
    wasm::bind(&wasm::target_folder().join(module), &site)?;
    let bytes = fs::read(site.join("app_bg.wasm"))?;
    let mut gzip = GzEncoder::new(Vec::new(), Compression::best());
    gzip.write_all(&bytes)?;
    Ok([bytes.len(), gzip.finish()?.len()])
}
