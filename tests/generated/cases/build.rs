//! Generates a client from each spec: the cases as includes, and their neighbours as modules.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use normkit_codegen::{Generator, Output};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut index = String::new();
    for (name, folder) in entries("specs")? {
        Generator::new(folder.join("spec.yaml")).build_as(&name)?;
        writeln!(index, "normkit::include_api!(pub mod {name} = {name:?});")?;
    }
    for (name, spec) in entries("neighbours")? {
        Generator::new(spec)
            .analyze()?
            .write(&Output::module(out.join(&name)))?;
        writeln!(index, "pub mod {name};")?;
    }
    Ok(fs::write(out.join("index.rs"), index)?)
}

/// The entries of `folder`, each with the name of its module.
fn entries(folder: &str) -> Result<Vec<(String, PathBuf)>> {
    println!("cargo::rerun-if-changed={folder}");
    let name = |path: &Path| {
        path.file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace('-', "_")
    };
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        entries.push((name(&path), path));
    }
    entries.sort();
    Ok(entries)
}
