//! The entry points for `build.rs`.

use std::path::{Path, PathBuf};

use crate::diagnostic::Error;
use crate::{Generator, Output, pipeline};

/// Cargo repeats a build script's warnings on every build.
const MOST_WARNINGS: usize = 5;

/// Generates a client from a build script, for `normkit::include_api!(mod api)` to include.
///
/// It is short for `Generator::new(spec).build()`.
///
/// # Errors
///
/// As [`Generator::build`].
pub fn build(spec: impl Into<PathBuf>) -> Result<(), Error> {
    Generator::new(spec).build()
}

impl Generator {
    /// Generates the client from a build script, for `normkit::include_api!(mod api)` to include.
    ///
    /// It asks Cargo to run the script again when any file that it read changes, and rewrites only
    /// the files whose code has changed.
    ///
    /// # Errors
    ///
    /// As [`analyze`](Self::analyze), and if it is not called from a build script.
    pub fn build(&self) -> Result<(), Error> {
        self.build_as("api")
    }

    /// As [`build`](Self::build), for one of several clients in a crate. Include it with
    /// `normkit::include_api!(mod anything = "name")`.
    ///
    /// # Errors
    ///
    /// As [`build`](Self::build), and if `name` has more than letters, digits, `-` and `_`.
    pub fn build_as(&self, name: &str) -> Result<(), Error> {
        if name.is_empty()
            || !name
                .chars()
                .all(|c| c.is_alphanumeric() || c == '-' || c == '_')
        {
            return Err(Error::new(format!("`{name}` cannot name a client"))
                .help("use letters, digits, `-` and `_`"));
        }
        let out_dir = std::env::var_os("OUT_DIR")
            .map(PathBuf::from)
            .ok_or_else(|| {
                Error::new("`OUT_DIR` is not set")
                    .help("call `build` from build.rs; elsewhere, use `analyze` and `write`")
            })?;
        let mut inputs = Vec::new();
        let api = pipeline::analyze(self, &mut inputs);
        for input in inputs.iter().filter_map(|input| watched(input, &out_dir)) {
            println!(
                "cargo::rerun-if-changed={}",
                one_line(&input.display().to_string())
            );
        }
        let api = api?;
        for warning in api.warnings().iter().take(MOST_WARNINGS) {
            let place = warning
                .location()
                .map(|location| format!("{location}: "))
                .unwrap_or_default();
            println!(
                "cargo::warning={}",
                one_line(&format!("{place}{}", warning.message()))
            );
        }
        if let more @ 1.. = api.warnings().len().saturating_sub(MOST_WARNINGS) {
            println!("cargo::warning=and {more} more; `normkit inspect` lists them all");
        }
        api.write(&Output::included(out_dir.join("normkit").join(name)))
            .map(drop)
    }
}

/// The path for Cargo to watch. Cargo reruns the script on every build while a watched file is
/// missing, so its folder is watched instead, unless that contains the crate or the build output.
fn watched<'a>(input: &'a Path, out_dir: &Path) -> Option<&'a Path> {
    if input.exists() {
        return Some(input);
    }
    let folder = input.ancestors().find(|folder| folder.exists())?;
    let real = folder.canonicalize().ok()?;
    let contains = |path: &Path| {
        path.canonicalize()
            .is_ok_and(|path| path.starts_with(&real))
    };
    (![out_dir, Path::new("."), Path::new("src")]
        .into_iter()
        .any(contains))
    .then_some(folder)
}

/// A line break in text from a spec would start an instruction to Cargo.
fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}
