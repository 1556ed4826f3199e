//! Runs the `normkit` command on each spec, and checks that no operation is missing.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use serde_json::Value;

use super::examples::Examples;
use super::inputs::{Input, scramble};
use super::spec::{Spec, items};
use crate::task::{self, Result, packages};

/// A run that takes longer counts as a hang.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// A generated crate.
pub struct Client {
    pub name: String,
    pub package: String,
    pub operations: usize,
    /// Changes whenever the generated source does.
    pub digest: u64,
    pub untyped: Vec<String>,
    pub examples: Option<Examples>,
    /// Why the operations could not be compared with the spec's.
    pub unchecked: Option<String>,
}

impl fmt::Display for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}: {} operations, {} untyped",
            self.name,
            self.operations,
            self.untyped.len()
        )?;
        self.unchecked
            .iter()
            .try_for_each(|why| write!(f, " (operations and examples not checked: {why})"))
    }
}

pub struct Generator {
    program: PathBuf,
    workspace: PathBuf,
    keeps_output: bool,
    /// Further arguments for each command.
    settings: Vec<OsString>,
}

impl Generator {
    pub fn build(workspace: &Path, profile: &str, keeps_output: bool) -> Result<Self> {
        let program = packages::build("normkit-codegen", "normkit", profile)?;
        // With this around them, the crates are written as members of a workspace.
        fs::write(
            workspace.join("Cargo.toml"),
            "[workspace]\nmembers = [\"*\"]\n",
        )?;
        Ok(Self {
            program,
            workspace: workspace.to_owned(),
            keeps_output,
            settings: Vec::new(),
        })
    }

    pub fn under(mut self, edition: Option<u32>) -> Result<Self> {
        if let Some(edition) = edition {
            let config = task::folder("corpus-settings")?.join("normkit.toml");
            fs::write(&config, format!("edition = {edition}\n"))?;
            self.settings = vec!["--config".into(), config.into()];
        }
        Ok(self)
    }

    pub fn generate_all(&self, inputs: &[Input]) -> Vec<Result<Client>> {
        let next = AtomicUsize::new(0);
        let outcomes: Vec<_> = inputs.iter().map(|_| OnceLock::new()).collect();
        let work = || {
            let indexes = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indexes.take_while(|&index| index < inputs.len()) {
                if index % 100 == 0 {
                    eprintln!("generating {} of {}", index + 1, inputs.len());
                }
                outcomes[index].get_or_init(|| self.generate(&inputs[index]));
            }
        };
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(work);
            }
        });
        outcomes
            .into_iter()
            .filter_map(OnceLock::into_inner)
            .collect()
    }

    fn generate(&self, input: &Input) -> Result<Client> {
        let package = package_name(&input.name);
        let folder = self.workspace.join(&package);
        let runtime = task::root().join("runtime");
        self.run(
            &package,
            Command::new(&self.program)
                .arg("generate")
                .args(&self.settings)
                .arg(&input.path)
                .arg("--out")
                .arg(&folder)
                .arg("--runtime")
                .arg(runtime),
        )?;
        let digest = digest(&folder.join("src"))?;
        if !self.keeps_output {
            fs::remove_dir_all(&folder)?;
        }
        let report: Value = serde_json::from_str(
            &self.run(
                &package,
                Command::new(&self.program)
                    .args(["inspect", "--json"])
                    .args(&self.settings)
                    .arg(&input.path),
            )?,
        )?;
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let mut client = Client {
            name: input.name.clone(),
            operations: items(&report["operations"]).len(),
            untyped: items(&report["untyped"])
                .iter()
                .map(|place| format!("{}\t{}", text(&place["pointer"]), text(&place["why"])))
                .collect(),
            digest,
            examples: None,
            unchecked: None,
            package,
        };
        let spec = match Spec::read(&input.path) {
            Ok(spec) => spec,
            Err(why) => {
                return Ok(Client {
                    unchecked: Some(why.to_string()),
                    ..client
                });
            }
        };
        let generated: HashSet<_> = items(&report["operations"])
            .iter()
            .map(|found| (text(&found["method"]).to_uppercase(), text(&found["path"])))
            .collect();
        for (method, path, _) in spec.operations() {
            if !generated.contains(&(method.clone(), path.trim().to_owned())) {
                return Err(format!("the client lacks {method} {path}").into());
            }
        }
        if self.keeps_output {
            client.examples = Examples::prepare(&spec, &report, &self.workspace, &client.package)?;
        }
        Ok(client)
    }

    /// As `task::run`, within the time limit. Output goes to files, since a full pipe would block.
    fn run(&self, package: &str, command: &mut Command) -> Result<String> {
        let files = ["out", "err"].map(|stream| self.workspace.join(format!("{package}.{stream}")));
        command
            .stdin(Stdio::null())
            .stdout(fs::File::create(&files[0])?)
            .stderr(fs::File::create(&files[1])?);
        let (mut process, started) = (command.spawn()?, Instant::now());
        let status = loop {
            match process.try_wait()? {
                Some(status) => break status,
                None if started.elapsed() > TIME_LIMIT => process.kill()?,
                None => thread::sleep(Duration::from_millis(5)),
            }
        };
        let (printed, errors) = (
            fs::read_to_string(&files[0])?,
            fs::read_to_string(&files[1])?,
        );
        files.iter().try_for_each(fs::remove_file)?;
        if status.success() {
            return Ok(printed);
        }
        Err(format!(
            "normkit ended with {status} after {:.0?}\n{errors}",
            started.elapsed()
        )
        .into())
    }
}

/// Of a file's text, or of the names and digests of all that a folder holds.
fn digest(path: &Path) -> Result<u64> {
    if path.is_file() {
        return Ok(scramble(0, &fs::read_to_string(path)?));
    }
    let mut lines = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let name = entry.file_name();
        lines.push(format!("{} {}\n", name.display(), digest(&entry.path())?));
    }
    lines.sort();
    Ok(scramble(0, &lines.concat()))
}

fn package_name(name: &str) -> String {
    let words = name
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let mut words: Vec<_> = words
        .filter(|word| !["json", "yaml", "yml", "gz"].contains(word))
        .collect();
    words.drain(..words.len().saturating_sub(4));
    format!(
        "api-{}-{:06x}",
        words.join("-").to_lowercase(),
        scramble(0, name) >> 40
    )
}
