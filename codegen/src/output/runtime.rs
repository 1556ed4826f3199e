//! Where a generated crate finds `normkit`.

use std::fmt;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::{absolute, manifest};
use crate::diagnostic::Error;
use crate::paths::relative;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The packages of ours that `normkit` depends on.
const RUNTIME_PARTS: [&str; 4] = [
    "normkit-derive",
    "normkit-json",
    "normkit-pattern",
    "normkit-store",
];

/// The keys of the dependency.
pub(super) struct Runtime(Table);

impl Runtime {
    fn with(key: &str, value: &str) -> Self {
        Self(Table::from_iter([(key.to_owned(), value.into())]))
    }

    /// Reads the value of `--runtime`, for a crate in `folder`.
    pub fn parse(source: &str, folder: &Path) -> Result<Self, Error> {
        if source.contains("://") || source.starts_with("git@") {
            let (url, revision) = source.split_once('#').unzip();
            let url = url.unwrap_or(source);
            // Cargo takes no `user@host:path`.
            let url = if url.contains("://") {
                url.to_owned()
            } else {
                format!("ssh://{}", url.replacen(':', "/", 1))
            };
            let mut runtime = Self::with("git", url.trim_start_matches("git+"));
            runtime
                .0
                .extend(revision.map(|revision| ("rev".to_owned(), revision.into())));
            return Ok(runtime);
        }
        let path = Path::new(source);
        if let Some(found) = [path.to_owned(), path.join("runtime")]
            .into_iter()
            .find(|path| is_runtime(path))
        {
            // A relative path stays relative, so that the crate can be committed.
            let text = if path.is_absolute() {
                found.display().to_string()
            } else {
                relative(folder, &absolute(&found))
            };
            return Ok(Self::with("path", &text));
        }
        let number = source.trim_start_matches(['^', '~', '=', '<', '>', ' ']);
        if source == "*"
            || (number.starts_with(|c: char| c.is_ascii_digit()) && !source.contains(['/', '\\']))
        {
            return Ok(Self::with("version", source));
        }
        Err(Error::new(format!(
            "`{source}` is not a folder with the `normkit` crate, a git URL or a version"
        ))
        .help("pass a checkout of normkit, or leave `--runtime` out"))
    }

    /// What an earlier run chose, so that a colleague's run with no flag changes nothing.
    pub fn of_manifest(manifest: &Table, folder: &Path) -> Option<Self> {
        let runtime = match manifest.get("dependencies")?.get("normkit")? {
            Value::String(version) => Self::with("version", version),
            other => Self(other.as_table()?.clone()),
        };
        runtime
            .path(folder)
            .is_none_or(|path| is_runtime(&path))
            .then_some(runtime)
    }

    /// The source that this generator was built beside: a checkout, or unpacked packages.
    pub fn of_generator(notes: &mut Vec<String>) -> Self {
        let sources = Path::new(env!("CARGO_MANIFEST_DIR"))
            .parent()
            .unwrap_or(Path::new(""));
        if sources
            .parent()
            .is_some_and(|folder| folder.ends_with("registry/src"))
        {
            return Self::with("version", VERSION);
        }
        let names = [
            "runtime".to_owned(),
            format!("normkit-{VERSION}"),
            "normkit".to_owned(),
        ];
        if let Some(found) = names
            .iter()
            .map(|name| sources.join(name))
            .find(|path| is_runtime(path))
        {
            return Self::with("path", &found.display().to_string());
        }
        notes.push(format!(
            "the source that this normkit was built from is gone, so the crate asks the registry for normkit {VERSION}; \
             if that does not resolve, pass `--runtime` a checkout or a git URL"
        ));
        Self::with("version", VERSION)
    }

    /// `[patch.crates-io]` lines that point unpacked packages at each other instead of the
    /// registry.
    pub fn patches(&self, folder: &Path) -> Vec<String> {
        let Some(path) = self
            .path(folder)
            .filter(|path| path.join("Cargo.toml.orig").is_file())
        else {
            return Vec::new();
        };
        let siblings = path
            .parent()
            .and_then(|parent| parent.read_dir().ok())
            .into_iter()
            .flatten()
            .flatten();
        let patch = |path: PathBuf| {
            let name = package_name(&path).filter(|name| RUNTIME_PARTS.contains(&&**name))?;
            Some(format!(
                "{} = {}",
                Value::from(name),
                Self::with("path", &path.display().to_string())
            ))
        };
        let mut patches: Vec<_> = siblings.filter_map(|entry| patch(entry.path())).collect();
        patches.sort();
        patches
    }

    fn path(&self, folder: &Path) -> Option<PathBuf> {
        Some(folder.join(self.0.get("path")?.as_str()?))
    }
}

impl fmt::Display for Runtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.get("version") {
            Some(version) if self.0.len() == 1 => version.fmt(f),
            _ => Value::Table(self.0.clone()).fmt(f),
        }
    }
}

fn package_name(folder: &Path) -> Option<String> {
    Some(
        manifest::read(folder)?
            .get("package")?
            .get("name")?
            .as_str()?
            .to_owned(),
    )
}

fn is_runtime(folder: &Path) -> bool {
    package_name(folder).is_some_and(|name| name == "normkit")
}
