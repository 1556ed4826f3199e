//! Applies OpenAPI Overlay files, versions 1.0 and 1.1.

mod parse;
mod query;

use std::path::Path;

use query::{Match, Query};

use super::files::Files;
use super::limits::{MAX_DEPTH, MAX_EXPANSION};
use crate::diagnostic::Error;
use crate::tree::{Node, Origin, Value};

pub(super) struct Action {
    target: Query,
    /// Where the target is written.
    origin: Origin,
    change: Change,
}

enum Change {
    Update(Node),
    Copy(Query),
    Remove,
}

pub(super) fn read(path: &Path, files: &mut Files<'_>) -> Result<Vec<Action>, Error> {
    let root = files.open_overlay(path)?;
    let (Some(version), Some(actions)) = (
        root.get("overlay"),
        root.get("actions").and_then(Node::as_array),
    ) else {
        let error = files.error(
            root.origin,
            format!("`{}` is not an OpenAPI Overlay", path.display()),
        );
        return Err(error.help("an overlay has `overlay: 1.0.0` and a list of `actions`"));
    };
    if version.as_text().and_then(|text| text.split('.').next()) != Some("1") {
        return Err(files
            .error(version.origin, "this version of Overlay is not supported")
            .help("normkit reads 1.0 and 1.1"));
    }
    actions
        .iter()
        .map(|node| read_action(node, files))
        .collect()
}

fn read_action(node: &Node, files: &Files<'_>) -> Result<Action, Error> {
    const EXAMPLE: &str = "write a JSONPath, such as `$.paths['/pets'].get`";
    let query = |node: &Node| {
        parse::parse(node.as_text().unwrap_or_default()).map_err(|why| {
            files
                .error(node.origin, format!("invalid JSONPath: {why}"))
                .help(EXAMPLE)
        })
    };
    let target = node.get("target").ok_or_else(|| {
        files
            .error(node.origin, "the action has no `target`")
            .help(EXAMPLE)
    })?;
    let change = match (node.flag("remove"), node.get("update"), node.get("copy")) {
        (Some(true), ..) => Change::Remove,
        (_, Some(update), _) => Change::Update(update.clone()),
        (_, _, Some(source)) => Change::Copy(query(source)?),
        _ => {
            return Err(files
                .error(node.origin, "the action changes nothing")
                .help("give it `update`, `copy` or `remove: true`"));
        }
    };
    Ok(Action {
        target: query(target)?,
        origin: target.origin,
        change,
    })
}

impl Action {
    /// False if the target is not in the main file, or is only a reference to another file there.
    pub fn apply_to_main_file(
        &self,
        root: &mut Node,
        files: &mut Files<'_>,
    ) -> Result<bool, Error> {
        let matches = self.select(&self.target, root, files)?;
        let is_elsewhere = |found: &Match<'_>| {
            found
                .node
                .reference()
                .is_some_and(|reference| !reference.starts_with('#'))
        };
        let edits_content = matches!(&self.change, Change::Update(update) if !update.has("$ref"));
        if matches.is_empty() || (edits_content && matches.iter().any(is_elsewhere)) {
            return Ok(false);
        }
        self.apply(root, files)
    }

    /// Retries, on the bundled spec, an action whose target may be in another file. Returns whether
    /// it matched.
    pub fn apply_to_bundle(&self, root: &mut Node, files: &mut Files<'_>) -> Result<bool, Error> {
        let applied = files.is_split() && self.apply(root, files)?;
        if !applied {
            files.warn(
                self.origin,
                "the target matches nothing in the spec, so the action has no effect",
            );
        }
        Ok(applied)
    }

    fn select<'n>(
        &self,
        query: &Query,
        root: &'n Node,
        files: &Files<'_>,
    ) -> Result<Vec<Match<'n>>, Error> {
        query.select(root).ok_or_else(|| {
            files
                .error(self.origin, "the target takes too long to match")
                .help("use fewer `..` and `*`")
        })
    }

    fn apply(&self, root: &mut Node, files: &Files<'_>) -> Result<bool, Error> {
        let mut paths: Vec<_> = self
            .select(&self.target, root, files)?
            .into_iter()
            .map(|found| found.path)
            .collect();
        // Later siblings and children first, so that a removal moves no path that is still to come.
        paths.sort_unstable_by(|a, b| b.cmp(a));
        paths.dedup();
        let update = match &self.change {
            Change::Remove => None,
            Change::Update(update) => Some(update.clone()),
            Change::Copy(source) => match &self.select(source, root, files)?[..] {
                [only] => Some(only.node.clone()),
                all => {
                    let error =
                        files.error(self.origin, format!("`copy` matches {} values", all.len()));
                    return Err(error.help("make it match exactly one"));
                }
            },
        };
        let (size, height) = update.as_ref().map_or((0, 0), measure);
        if size * paths.len() > MAX_EXPANSION
            || paths.iter().any(|path| path.len() + height > MAX_DEPTH)
        {
            let message = format!(
                "the action expands past the limit of {MAX_EXPANSION} values or {MAX_DEPTH} levels"
            );
            return Err(files.error(self.origin, message).help("narrow its target"));
        }
        for path in &paths {
            match (&update, path.split_last()) {
                (None, Some((&last, parent))) => remove(at_path(root, parent), last),
                (None, None) => {
                    return Err(files.error(self.origin, "the whole document cannot be removed"));
                }
                (Some(update), _) => apply_update(at_path(root, path), update)
                    .map_err(|why| files.error(self.origin, why))?,
            }
        }
        Ok(!paths.is_empty())
    }
}

/// The number of values in `node`, and of levels below it.
fn measure(node: &Node) -> (usize, usize) {
    node.children()
        .map(measure)
        .fold((1, 0), |(size, height), child| {
            (size + child.0, height.max(child.1 + 1))
        })
}

fn at_path<'n>(root: &'n mut Node, path: &[usize]) -> &'n mut Node {
    path.iter()
        .fold(root, |node, &position| match &mut node.value {
            Value::Array(items) => &mut std::sync::Arc::make_mut(items)[position],
            Value::Object(members) => &mut std::sync::Arc::make_mut(members)[position],
            _ => unreachable!("paths lead through containers, and are changed from the inside out"),
        })
}

fn remove(parent: &mut Node, position: usize) {
    if let Some(items) = parent.as_array_mut() {
        items.remove(position);
    } else if let Some(members) = parent.as_object_mut() {
        members.shift_remove_index(position);
    }
}

fn apply_update(target: &mut Node, update: &Node) -> Result<(), String> {
    if target.is_object() && !update.is_object() {
        return Err(format!(
            "the target is an object, which cannot be updated with {}",
            update.describe_type()
        ));
    }
    match target.as_array_mut() {
        Some(items) if update.as_array().is_none() => items.push(update.clone()),
        _ => merge(target, update),
    }
    Ok(())
}

fn merge(target: &mut Node, update: &Node) {
    if target.is_object() && update.is_object() {
        for (key, value) in update.entries() {
            match target.get_mut(key) {
                Some(member) => merge(member, value),
                None => target.insert(key, value.clone()),
            }
        }
    } else if let (Some(items), Some(more)) = (target.as_array_mut(), update.as_array()) {
        items.extend_from_slice(more);
    } else {
        *target = update.clone();
    }
}
