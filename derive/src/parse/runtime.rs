//! Finds the name under which the crate being compiled knows `normkit`.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

const PACKAGE: &str = "normkit";

/// The path of the runtime: the one given with `crate = ".."`, or else the manifest's.
pub fn path(given: Option<&syn::Path>) -> TokenStream {
    if let Some(path) = given {
        return path.to_token_stream();
    }
    let name = Ident::new(&dependency_name(), Span::call_site());
    quote!(::#name)
}

fn dependency_name() -> String {
    // An editor keeps this library loaded while manifests change.
    type Stamp = (PathBuf, Option<SystemTime>);
    static LAST: Mutex<Option<(Stamp, String)>> = Mutex::new(None);

    let Some(folder) = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from) else {
        return PACKAGE.to_owned();
    };
    let modified = std::fs::metadata(folder.join("Cargo.toml")).and_then(|file| file.modified());
    let stamp = (folder, modified.ok());
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    last.take_if(|(known, _)| *known != stamp);
    let (_, name) = last.get_or_insert_with(|| {
        let name = renamed(&stamp.0).map_or(PACKAGE.to_owned(), |name| name.replace('-', "_"));
        (stamp, name)
    });
    name.clone()
}

fn renamed(folder: &Path) -> Option<String> {
    let read = |folder: &Path| {
        let text = std::fs::read_to_string(folder.join("Cargo.toml"));
        dependencies(&text.unwrap_or_default())
    };
    let mut own = read(folder);
    own.retain(|entry| !entry.is_shared);
    let is_ours = |entry: &&Dependency| entry.package.as_deref() == Some(PACKAGE);
    if own.iter().any(|entry| entry.name == PACKAGE) {
        return None;
    }
    if let Some(entry) = own.iter().find(is_ours) {
        return Some(entry.name.clone());
    }
    let shared: Vec<_> = folder.ancestors().flat_map(read).collect();
    let mut inherited = shared
        .iter()
        .filter(|entry| entry.is_shared)
        .filter(is_ours);
    let entry = inherited.find(|entry| own.iter().any(|own| own.name == entry.name))?;
    Some(entry.name.clone())
}

#[derive(Debug, PartialEq)]
struct Dependency {
    name: String,
    package: Option<String>,
    /// Whether it is declared for the members of a workspace to inherit.
    is_shared: bool,
}

/// Reads the usual layouts of a manifest, which spares every user's build a TOML parser.
fn dependencies(manifest: &str) -> Vec<Dependency> {
    let mut found: Vec<Dependency> = Vec::new();
    let (mut table, mut depth) = (String::new(), 0_usize);
    for line in manifest.lines() {
        let code = line.split('#').next().unwrap_or_default();
        let line = code.replace([' ', '\t', '"', '\''], "");
        let is_continued = depth > 0;
        depth = (depth + line.matches(['{', '[']).count())
            .saturating_sub(line.matches(['}', ']']).count());
        if !is_continued && line.starts_with('[') {
            table = line.trim_matches(['[', ']']).to_owned();
            continue;
        }
        let whole = format!("{table}.{line}");
        let entry = whole.split_once("dependencies.").map(|(_, entry)| entry);
        let Some(entry) = entry.filter(|_| !table.contains("build-dependencies")) else {
            continue;
        };
        let name = entry.split(['.', '=']).next().unwrap_or_default();
        let is_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
        if !is_continued && name.starts_with(char::is_alphabetic) && name.chars().all(is_name) {
            found.push(Dependency {
                name: name.to_owned(),
                package: None,
                is_shared: table.starts_with("workspace"),
            });
        }
        let mut parts = entry.split(['.', ',', '{', '}']);
        if let Some(package) = parts.find_map(|part| part.strip_prefix("package="))
            && let Some(last) = found.last_mut()
        {
            last.package = Some(package.to_owned());
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::dependencies;

    #[test]
    fn finds_a_renamed_dependency_in_each_layout() {
        for manifest in [
            "[dependencies]\nserde = '1'\nnk = { package = \"normkit\", version = \"1\" }",
            "[dependencies.nk]\nversion = \"1\"\npackage = 'normkit' # ours",
            "[dependencies]\nnk.package = \"normkit\"",
            "[dev-dependencies]\nnk = { features = [\n  \"testing\",\n], package = \"normkit\" }",
            "[target.'cfg(unix)'.dependencies]\n\"nk\" = { path = \"../x\", package = \"normkit\" }",
        ] {
            let found = dependencies(manifest);
            let ours = found
                .iter()
                .find(|entry| entry.package.as_deref() == Some("normkit"));
            assert_eq!(ours.map(|entry| &*entry.name), Some("nk"), "{manifest}");
        }
    }

    #[test]
    fn passes_over_comments_and_other_tables() {
        let manifest = "[package]\nname = 'normkit'\n[dependencies]\n# nk = { package = 'normkit' }\n\
                        [build-dependencies]\nnk = { package = 'normkit' }";
        assert_eq!(dependencies(manifest), []);
    }
}
