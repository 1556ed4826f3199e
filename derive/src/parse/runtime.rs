//! Finds the name under which the crate being compiled knows `normkit` or `normkit-store`.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

const CLIENT: &str = "normkit";
const STORE: &str = "normkit-store";

/// The path of the runtime: the one given with `crate = ".."`, or else the manifest's.
pub fn path(given: Option<&syn::Path>, needs_client: bool) -> TokenStream {
    if let Some(path) = given {
        return path.to_token_stream();
    }
    let Names { client, store } = names();
    let name = if needs_client { client } else { store };
    let name = Ident::new(&name.replace('-', "_"), Span::call_site());
    quote!(::#name)
}

/// The dependencies through which the client's items and the store's are reached.
#[derive(Clone)]
struct Names {
    client: String,
    store: String,
}

fn names() -> Names {
    // An editor keeps this library loaded while manifests change.
    type Stamp = (PathBuf, Option<SystemTime>);
    static LAST: Mutex<Option<(Stamp, Names)>> = Mutex::new(None);

    let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let modified = std::fs::metadata(folder.join("Cargo.toml")).and_then(|file| file.modified());
    let stamp = (folder, modified.ok());
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    last.take_if(|(known, _)| *known != stamp);
    let (_, names) = last.get_or_insert_with(|| {
        let [client, store] = [CLIENT, STORE].map(|package| find(&stamp.0, package));
        let client = client.map(|client| client.name);
        // A library may use the store alone, and the client only in its tests or under a feature.
        let store = store.filter(|store| !store.is_for_tests || client.is_none());
        let is_store_itself = std::env::var("CARGO_PKG_NAME").is_ok_and(|name| name == STORE);
        let store = store
            .map(|store| store.name)
            .or(is_store_itself.then(|| STORE.to_owned()));
        let client = client.unwrap_or_else(|| CLIENT.to_owned());
        let store = store.unwrap_or_else(|| client.clone());
        (stamp, Names { client, store })
    });
    names.clone()
}

/// The entry for a package in the manifest in `folder`.
fn find(folder: &Path, package: &str) -> Option<Dependency> {
    let read = |folder: &Path| {
        let text = std::fs::read_to_string(folder.join("Cargo.toml"));
        dependencies(&text.unwrap_or_default())
    };
    let is_it = |entry: &Dependency| entry.package.as_ref().unwrap_or(&entry.name) == package;
    let mut inherited: Vec<_> = folder.ancestors().flat_map(read).collect();
    inherited.retain(|entry| entry.is_shared && is_it(entry));
    let own = read(folder).into_iter().filter(|entry| !entry.is_shared);
    own.filter(|entry| is_it(entry) || inherited.iter().any(|it| it.name == entry.name))
        .min_by_key(|entry| (entry.is_for_tests, entry.name != package))
}

#[derive(Debug, PartialEq)]
struct Dependency {
    name: String,
    package: Option<String>,
    /// Whether it is declared for the members of a workspace to inherit.
    is_shared: bool,
    is_for_tests: bool,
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
                is_for_tests: whole.contains("dev-dependencies"),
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
