//! Finds out whether the Cargo workspace around a new crate includes it.
//!
//! Cargo builds a crate in a workspace's folder only if the workspace knows it, or if the crate has
//! a `[workspace]` table of its own, and refuses one for which both are true.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::manifest;
use crate::paths::{normalize, relative};

/// The root of the workspace around `folder`, if it neither includes nor excludes a crate there.
pub(super) fn unaware_workspace(folder: &Path) -> Option<&Path> {
    // Cargo goes on looking upwards past a workspace that excludes the crate.
    let (root, members) = folder.ancestors().skip(1).find_map(|root| {
        let manifest = manifest::read(root)?;
        let list = |key| -> Option<Vec<String>> {
            let paths = manifest
                .get("workspace")?
                .get(key)
                .and_then(Value::as_array)
                .into_iter()
                .flatten();
            Some(
                paths
                    .filter_map(|path| Some(relative(root, &normalize(&root.join(path.as_str()?)))))
                    .collect(),
            )
        };
        let is_excluded = list("exclude")?
            .iter()
            .any(|path| folder.starts_with(root.join(path)));
        (!is_excluded).then_some((root, list("members")?))
    })?;
    let own = relative(root, folder);
    let own: Vec<_> = own.split('/').collect();
    let is_listed = members.iter().any(|pattern| {
        pattern.split('/').count() == own.len()
            && pattern
                .split('/')
                .zip(&own)
                .all(|(pattern, name)| matches(pattern, name))
    });
    let packages = members
        .iter()
        .flat_map(|pattern| expand(root, pattern))
        .chain([root.to_owned()]);
    (!is_listed && !is_depended_on(folder, root, packages.collect())).then_some(root)
}

/// A glob with `*`, against one name.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else {
        return pattern == name;
    };
    name.strip_prefix(head).is_some_and(|tail| {
        (0..=tail.len())
            .filter_map(|at| tail.get(at..))
            .any(|tail| matches(rest, tail))
    })
}

fn expand(root: &Path, pattern: &str) -> Vec<PathBuf> {
    pattern
        .split('/')
        .fold(vec![root.to_owned()], |folders, pattern| {
            let entries = folders
                .iter()
                .filter_map(|folder| folder.read_dir().ok())
                .flatten()
                .flatten();
            entries
                .filter(|entry| matches(pattern, &entry.file_name().to_string_lossy()))
                .map(|entry| entry.path())
                .collect()
        })
}

/// A path dependency of a member is a member too.
fn is_depended_on(folder: &Path, root: &Path, mut packages: Vec<PathBuf>) -> bool {
    let shared = manifest::read(root)
        .and_then(|manifest| manifest.get("workspace")?.get("dependencies").cloned());
    let mut seen = HashSet::new();
    while let Some(package) = packages.pop() {
        if package == folder {
            return true;
        }
        let Some(manifest) = manifest::read(&package).filter(|_| seen.insert(package.clone()))
        else {
            continue;
        };
        for (name, dependency) in dependencies(&manifest) {
            let (base, dependency) = match dependency.get("workspace") {
                Some(_) => (root, shared.as_ref().and_then(|shared| shared.get(name))),
                None => (package.as_path(), Some(dependency)),
            };
            let path = dependency.and_then(|dependency| dependency.get("path")?.as_str());
            packages.extend(
                path.map(|path| normalize(&base.join(path)))
                    .filter(|path| path.starts_with(root)),
            );
        }
    }
    false
}

fn dependencies(manifest: &Table) -> impl Iterator<Item = (&String, &Value)> {
    let targets = manifest
        .get("target")
        .and_then(Value::as_table)
        .into_iter()
        .flat_map(Table::values);
    let owners = targets.filter_map(Value::as_table).chain([manifest]);
    owners
        .flatten()
        .filter(|(key, _)| key.ends_with("dependencies"))
        .filter_map(|(_, table)| table.as_table())
        .flatten()
}
