//! Moves top-level paths and component sections, which have lost their indentation, into place.

use super::Version;
use super::files::Files;
use crate::tree::grammar::SECTIONS;
use crate::tree::{Node, Object};

pub(super) fn relocate(root: &mut Node, version: Version, files: &mut Files<'_>) {
    let parent = |key: &str| {
        let is_section =
            version != Version::Swagger2 && SECTIONS.iter().any(|(name, _)| *name == key);
        let parent = if key.starts_with('/') {
            "paths"
        } else {
            "components"
        };
        // A section stays where it is if a `$ref` points into it there.
        let is_misplaced =
            key.starts_with('/') || (is_section && !is_referred_to(root, &format!("#/{key}/")));
        (is_misplaced
            && root
                .get(parent)
                .is_none_or(|parent| parent.is_null() || (parent.is_object() && !parent.has(key))))
        .then_some(parent)
    };
    let misplaced = root.entries().filter(|(_, node)| node.is_object());
    let misplaced: Vec<_> = misplaced
        .filter_map(|(key, node)| Some((key.to_owned(), node.clone(), parent(key)?)))
        .collect();
    for (key, node, parent) in misplaced {
        files.warn(
            node.origin,
            format!("`{key}` belongs under `{parent}`; it is read as if it were there"),
        );
        if root.get(parent).is_none_or(Node::is_null) {
            root.set(parent, Object::default());
        }
        if let Some(parent) = root.get_mut(parent) {
            parent.insert(&key, node);
        }
    }
}

fn is_referred_to(node: &Node, prefix: &str) -> bool {
    node.reference()
        .is_some_and(|reference| reference.contains(prefix))
        || node.children().any(|child| is_referred_to(child, prefix))
}
