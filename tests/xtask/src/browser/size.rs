//! Measures what normkit adds to a release build for the browser.

use std::fs;
use std::io::Write;
use std::process::ExitCode;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::wasm;
use crate::task::{Result, Tally, folder, root};

/// The most that normkit may add, in bytes: plain and gzipped. `docs/ui.md` states it too.
const BUDGET: [usize; 2] = [670_000, 285_000];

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
    for (index, form) in ["plain", "gzipped"].into_iter().enumerate() {
        tally.record(
            format!("normkit adds at most {} kB, {form}", BUDGET[index] / 1000),
            within_budget(added[index], BUDGET[index]),
        );
    }
    Ok(tally.finish())
}

fn within_budget(added: usize, budget: usize) -> Result {
    match added {
        0 => Err("it adds nothing, so the programs do not measure it".into()),
        _ if added > budget => Err(format!("it adds {added} bytes").into()),
        _ => Ok(()),
    }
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

#[test]
fn a_size_fails_above_the_budget_and_at_zero() {
    let passes = [0, 1, 100, 101].map(|added| within_budget(added, 100).is_ok());
    assert_eq!(passes, [false, true, true, false]);
}
