//! Rewrites a loaded spec of any version into the one dialect of [`Document`].

mod events;
mod parameters;
mod schema;
mod select;
mod swagger;
#[cfg(test)]
mod tests;
mod typed;

pub(crate) use select::select;

use crate::diagnostic::Warning;
use crate::document::Document;
use crate::load::{Loaded, Version};
use crate::tree::grammar::{self, Kind};
use crate::tree::{Node, Origins};

/// Never fails: a part that cannot be read gives a warning, and only that part is lost.
pub(crate) fn upgrade(loaded: Loaded) -> Document {
    let Loaded {
        mut root,
        version,
        origins,
        warnings,
    } = loaded;
    let mut context = Context {
        version,
        origins,
        warnings,
    };
    parameters::repair(&mut root, &mut context);
    swagger::upgrade(&mut root, &mut context);
    if let Some(components) = root
        .get("components")
        .filter(|_| version >= Version::V3_1)
        .cloned()
    {
        grammar::for_each_top(&mut root, |kind, node| {
            upgrade_events(kind, node, &components)
        });
    }
    grammar::for_each_top(&mut root, |kind, node| {
        upgrade_schemas(kind, node, &mut context)
    });
    typed::read(root, context)
}

fn upgrade_events(kind: Kind, node: &mut Node, components: &Node) {
    match kind {
        Kind::Map(Kind::MediaType) => events::upgrade(node, components),
        Kind::Schema => {}
        _ => kind.for_each_part(node, |kind, part| upgrade_events(kind, part, components)),
    }
}

fn upgrade_schemas(kind: Kind, node: &mut Node, context: &mut Context) {
    if kind == Kind::Schema {
        schema::before_parts(node, context);
    }
    kind.for_each_part(node, |kind, part| upgrade_schemas(kind, part, context));
    if kind == Kind::Schema {
        schema::after_parts(node, context);
    }
}

struct Context {
    version: Version,
    origins: Origins,
    warnings: Vec<Warning>,
}

impl Context {
    fn warn(&mut self, node: &Node, message: impl Into<String>) {
        self.warnings
            .push(Warning::at(self.origins.locate(node.origin), message));
    }
}

/// Calls `visit` on each path item.
fn for_each_path_item(root: &mut Node, mut visit: impl FnMut(&str, &mut Node)) {
    for (_, paths) in root.entries_mut().filter(|(key, _)| is_paths(key)) {
        for (path, item) in paths
            .entries_mut()
            .filter(|(path, _)| !path.starts_with("x-"))
        {
            visit(path, item);
        }
    }
}

/// `x-ms-paths` is the customary home of operations that differ only in their query.
fn is_paths(key: &str) -> bool {
    matches!(key, "paths" | "x-ms-paths")
}

/// Calls `visit` on each operation of a path item.
fn for_each_operation(item: &mut Node, mut visit: impl FnMut(&mut Node)) {
    for (key, node) in item.entries_mut() {
        if grammar::is_method(key) {
            visit(node);
        } else if key == "additionalOperations" {
            node.entries_mut()
                .for_each(|(_, operation)| visit(operation));
        }
    }
}
