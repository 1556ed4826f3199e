//! Makes one self-contained tree of a spec's files.
//!
//! What a reference leads to becomes an entry of `components`, one for each location however it is
//! spelt. Parts that `components` has no section for, such as operations, are copied into place.

mod declare;
mod faults;
mod find;
mod names;

use std::collections::{HashMap, VecDeque};

use find::{Finder, Target};
use names::Names;

use super::Version;
use super::files::{FileId, Files, Unreachable};
use super::limits::{MAX_DEPTH, MAX_EXPANSION, weigh};
use crate::diagnostic::Error;
use crate::document::DEFAULT_MAPPING;
use crate::tree::grammar::{self, Kind, SECTIONS};
use crate::tree::{Node, Object, Origin, pointer};

pub(super) fn bundle(
    mut root: Node,
    version: Version,
    files: &mut Files<'_>,
) -> Result<Node, Error> {
    files.replace_spec(root.clone());
    let mut bundler = Bundler {
        finder: Finder::new(files),
        version,
        names: Names::default(),
        entries: HashMap::new(),
        pending: VecDeque::new(),
        inlining: Vec::new(),
        copied: 0,
    };
    bundler.declare_components(&mut root)?;
    let declared = bundler.entries.len();
    bundler.walk(Kind::Root, &mut root, FileId::SPEC, 0)?;

    let mut components = root.derive(Object::default());
    for (section, _) in SECTIONS {
        components.set(section, Object::default());
    }
    while let Some(Entry {
        section,
        kind,
        name,
        mut target,
    }) = bundler.pending.pop_front()
    {
        bundler.walk(kind, &mut target.node, target.file, 0)?;
        if let Some(section) = components.get_mut(section) {
            section.insert(&name, target.node);
        }
    }
    if let Some(schemas) = components.get_mut("schemas") {
        bundler.break_cycles(schemas);
    }
    root.insert("components", components);
    if bundler.entries.len() > declared {
        grammar::for_each_top(&mut root, |kind, node| bundler.refer_to_hoisted(kind, node));
    }
    Ok(root)
}

/// An entry of `components` whose own references are still to be followed.
struct Entry {
    section: &'static str,
    kind: Kind,
    name: String,
    target: Target,
}

struct Bundler<'a, 'b> {
    finder: Finder<'a, 'b>,
    version: Version,
    names: Names,
    /// The reference to the entry that each location has become.
    entries: HashMap<(Kind, Origin), String>,
    pending: VecDeque<Entry>,
    /// The targets that are being copied into place, outermost first.
    inlining: Vec<Origin>,
    copied: usize,
}

impl Bundler<'_, '_> {
    fn add_entry(
        &mut self,
        section: &'static str,
        kind: Kind,
        name: String,
        target: Target,
    ) -> String {
        let reference = pointer::child(&format!("#/components/{section}"), &name);
        self.entries
            .entry((kind, target.node.origin))
            .or_insert_with(|| reference.clone());
        self.pending.push_back(Entry {
            section,
            kind,
            name,
            target,
        });
        reference
    }

    /// Follows a chain of references. Only a schema has aliases, or keywords beside a reference.
    fn follow(&mut self, kind: Kind, site: Target) -> Result<Target, Unreachable> {
        let entries = &self.entries;
        let stops = |node: &Node| {
            kind == Kind::Schema
                && (entries.contains_key(&(kind, node.origin)) || node.entries().count() > 1)
        };
        self.finder.follow(site, stops)
    }

    fn walk(
        &mut self,
        kind: Kind,
        node: &mut Node,
        file: FileId,
        depth: usize,
    ) -> Result<(), Error> {
        if depth > 2 * MAX_DEPTH || self.copied > MAX_EXPANSION {
            let message = format!(
                "references expand past the limit of {MAX_EXPANSION} values or {MAX_DEPTH} levels"
            );
            return Err(self
                .finder
                .files
                .error(node.origin, message)
                .help("refer to whole schemas, not to parts of them"));
        }
        if kind == Kind::Schema {
            self.prepare_schema(node, file)?;
        }
        if node.reference().is_none() || kind == Kind::Root || self.is_lone_member(kind, node, file)
        {
            return kind
                .try_for_each_part(node, |kind, part| self.walk(kind, part, file, depth + 1));
        }

        let site = Target {
            node: node.clone(),
            file,
        };
        node.remove("$ref");
        if node.entries().next().is_some() && !matches!(kind, Kind::List(_)) {
            kind.try_for_each_part(node, |kind, part| self.walk(kind, part, file, depth + 1))?;
        }
        let target = self
            .follow(kind, site.clone())
            .and_then(|target| self.finder.adapt(kind, &site, target));
        match (target, kind.section()) {
            (Err(why), _) => self.replace_dangling(kind, node, &site.node, why),
            (Ok(target), Some(section)) if !self.is_unnamed_scalar(kind, &target.node) => {
                let reference = self.reference_to(section, kind, target);
                node.insert(
                    "$ref",
                    site.node
                        .get("$ref")
                        .unwrap_or(&site.node)
                        .derive(reference),
                );
                Ok(())
            }
            (Ok(target), _) if self.inlining.contains(&target.node.origin) => self
                .replace_dangling(
                    kind,
                    node,
                    &site.node,
                    Unreachable::Dangling("it contains itself".to_owned()),
                ),
            (
                Ok(Target {
                    node: mut copy,
                    file,
                }),
                _,
            ) => {
                self.copied += weigh(&copy);
                self.inlining.push(copy.origin);
                self.walk(kind, &mut copy, file, depth + 1)?;
                self.inlining.pop();
                copy_siblings(node, &mut copy);
                *node = copy;
                Ok(())
            }
        }
    }

    /// Whether a reference in the place of a list leads to one member, not to the list.
    fn is_lone_member(&mut self, kind: Kind, site: &Node, file: FileId) -> bool {
        let site = || Target {
            node: site.clone(),
            file,
        };
        matches!(kind, Kind::List(_))
            && self
                .follow(kind, site())
                .is_ok_and(|target| target.node.is_object())
    }

    /// A reference to `Pet/properties/id` wants the same scalar, not a type of its own.
    fn is_unnamed_scalar(&self, kind: Kind, target: &Node) -> bool {
        let structure = [
            "$ref",
            "enum",
            "const",
            "allOf",
            "anyOf",
            "oneOf",
            "properties",
        ];
        kind == Kind::Schema
            && !self.entries.contains_key(&(kind, target.origin))
            && matches!(
                target.text("type"),
                Some("string" | "integer" | "number" | "boolean")
            )
            && !structure.iter().any(|key| target.has(key))
    }

    fn reference_to(&mut self, section: &'static str, kind: Kind, target: Target) -> String {
        if let Some(reference) = self.entries.get(&(kind, target.node.origin)) {
            return reference.clone();
        }
        let files = &self.finder.files;
        let name = self.names.invent(
            kind,
            files.label(target.file),
            &files.origins.path(target.node.origin),
        );
        self.add_entry(section, kind, name, target)
    }

    /// Handles the references of a schema that are not spelt `$ref`.
    fn prepare_schema(&mut self, schema: &mut Node, file: FileId) -> Result<(), Error> {
        for keyword in ["$dynamicRef", "$recursiveRef"] {
            if let Some(reference) = schema.remove(keyword) {
                schema.insert("$ref", reference);
            }
        }
        let Some(discriminator) = schema.get_mut("discriminator") else {
            return Ok(());
        };
        let default = discriminator.remove("defaultMapping");
        let listed = discriminator
            .get("mapping")
            .into_iter()
            .flat_map(Node::entries);
        let mut resolved = Object::default();
        for (value, node) in listed.chain(default.iter().map(|node| (DEFAULT_MAPPING, node))) {
            let written = node.reference().or(node.as_text()).unwrap_or_default();
            if self.names.is_declared(Kind::Schema, written) {
                resolved.insert(
                    value.into(),
                    node.derive(pointer::child("#/components/schemas", written)),
                );
                continue;
            }
            let site = Target {
                node: node.derive_object([("$ref", node.derive(written))]),
                file,
            };
            match self.follow(Kind::Schema, site.clone()) {
                Ok(target) => {
                    resolved.insert(
                        value.into(),
                        node.derive(self.reference_to("schemas", Kind::Schema, target)),
                    );
                }
                Err(why) => {
                    drop(self.report(&site.node, why, "this entry of the mapping is ignored")?)
                }
            }
        }
        if discriminator.has("mapping") || !resolved.is_empty() {
            discriminator.set("mapping", resolved);
        }
        Ok(())
    }

    /// Replaces each value that was hoisted into `components` with a reference, so both are one
    /// type.
    fn refer_to_hoisted(&self, kind: Kind, node: &mut Node) {
        let owner = node.origin;
        kind.for_each_part(node, |kind, part| {
            match self.entries.get(&(kind, part.origin)) {
                Some(reference) if part.origin != owner && part.is_object() => {
                    *part = part.derive_object([("$ref", part.derive(reference.as_str()))]);
                }
                _ => self.refer_to_hoisted(kind, part),
            }
        });
    }
}

/// Copies the keys beside a `$ref` onto its target, overriding the target's own.
fn copy_siblings(site: &Node, target: &mut Node) {
    for (key, node) in site.entries().filter(|(key, _)| *key != "$ref") {
        target.insert(key, node.clone());
    }
}
