//! Makes one self-contained tree of a spec's files.
//!
//! What a reference leads to becomes an entry of `components`, one for each location however it is
//! spelt. Parts that `components` has no section for, such as operations, are copied into place.

mod find;
mod names;

use std::collections::{HashMap, HashSet, VecDeque};

use find::{Finder, Target};
use names::Names;

use super::Version;
use super::files::{FileId, Files, Unreachable};
use super::limits::{MAX_DEPTH, MAX_EXPANSION, weigh};
use crate::diagnostic::Error;
use crate::document::UNTYPED;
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
    /// Takes the spec's own components out of `root`. They keep their names.
    fn declare_components(&mut self, root: &mut Node) -> Result<(), Error> {
        let mut sections = Vec::new();
        if self.version == Version::Swagger2 {
            let homes = [
                ("definitions", "schemas"),
                ("parameters", "parameters"),
                ("responses", "responses"),
                ("securityDefinitions", "securitySchemes"),
            ];
            sections.extend(
                homes
                    .iter()
                    .filter_map(|(old, new)| Some((*new, root.remove(old)?, FileId::SPEC))),
            );
        }
        if let Some(node) = root.remove("components") {
            for (name, Target { node, file }) in self.members(Target {
                node,
                file: FileId::SPEC,
            })? {
                sections.extend(
                    SECTIONS
                        .iter()
                        .find(|(section, _)| *section == name)
                        .map(|(section, _)| (*section, node, file)),
                );
            }
        }
        for (section, kind) in SECTIONS {
            for (_, node, file) in sections.iter().filter(|(name, ..)| *name == section) {
                for (name, target) in self.members(Target {
                    node: node.clone(),
                    file: *file,
                })? {
                    if self.names.declare(kind, &name) {
                        self.add_entry(section, kind, name, target);
                    }
                }
            }
        }
        let mut pending = std::mem::take(&mut self.pending);
        pending
            .iter_mut()
            .try_for_each(|entry| self.adopt_target(entry))?;
        self.pending = pending;
        Ok(())
    }

    /// The members of a map that may be kept in another file.
    fn members(&mut self, map: Target) -> Result<Vec<(String, Target)>, Error> {
        let mut members = Vec::new();
        let mut add = |map: &Target| {
            let entries = map.node.entries().filter(|(key, _)| *key != "$ref");
            members.extend(entries.map(|(key, node)| {
                (
                    key.to_owned(),
                    Target {
                        node: node.clone(),
                        file: map.file,
                    },
                )
            }));
        };
        add(&map);
        if map.node.reference().is_some() {
            match self.finder.follow(map.clone(), |_| false) {
                Ok(target) => add(&target),
                Err(why) => drop(self.report(&map.node, why, "what it held is left out")?),
            }
        }
        Ok(members)
    }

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

    /// `Pet: {$ref: pet.yaml}` gives that file its name, rather than being an alias for it.
    fn adopt_target(&mut self, entry: &mut Entry) -> Result<(), Error> {
        let alias = entry.target.node.clone();
        let only_labels = alias
            .entries()
            .all(|(key, _)| matches!(key, "$ref" | "description" | "summary" | "title"));
        if alias.reference().is_none() || !only_labels || entry.kind.section().is_none() {
            return Ok(());
        }
        match self.follow(entry.kind, entry.target.clone()) {
            Ok(target) if !self.entries.contains_key(&(entry.kind, target.node.origin)) => {
                let reference = self.entries[&(entry.kind, alias.origin)].clone();
                self.entries
                    .insert((entry.kind, target.node.origin), reference);
                entry.target = target;
                copy_siblings(&alias, &mut entry.target.node);
                Ok(())
            }
            Err(Unreachable::Fatal(error)) => Err(error),
            _ => Ok(()),
        }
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
        let Some(mapping) = schema
            .get_mut("discriminator")
            .and_then(|node| node.get_mut("mapping"))
        else {
            return Ok(());
        };
        let mut resolved = Object::default();
        for (value, node) in mapping.entries() {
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
        mapping.value = resolved.into();
        Ok(())
    }

    /// Warns of the reference in `site`, and gives the cause.
    fn report(&mut self, site: &Node, why: Unreachable, outcome: &str) -> Result<String, Error> {
        let origin = site.get("$ref").unwrap_or(site).origin;
        match why {
            Unreachable::Dangling(why) => {
                self.finder.files.warn(
                    origin,
                    format!("the reference leads nowhere: {why}; {outcome}"),
                );
                Ok(format!(
                    "the reference `{}` leads nowhere",
                    find::shown(site.reference().unwrap_or_default())
                ))
            }
            Unreachable::Fatal(error) if error.location().is_none() => {
                Err(error.at(self.finder.files.origins.locate(origin)))
            }
            Unreachable::Fatal(error) => Err(error),
        }
    }

    fn replace_dangling(
        &mut self,
        kind: Kind,
        node: &mut Node,
        site: &Node,
        why: Unreachable,
    ) -> Result<(), Error> {
        match kind {
            Kind::Schema => {
                let why = self.report(site, why, "the value is raw JSON")?;
                node.remove("type");
                node.set(UNTYPED, why);
            }
            Kind::Response | Kind::RequestBody => {
                self.report(site, why, "the body is raw bytes")?;
                node.insert(
                    "content",
                    node.derive_object([("*/*", node.derive(Object::default()))]),
                );
            }
            _ => {
                self.report(site, why, "what it stood for is left out")?;
                if kind != Kind::Operation
                    && (kind.section().is_some() || node.entries().next().is_none())
                {
                    node.value = crate::tree::Value::Null;
                }
            }
        }
        Ok(())
    }

    /// Empties one schema of each ring of aliases, which describes no value at all.
    fn break_cycles(&mut self, schemas: &mut Node) {
        let names: Vec<String> = schemas.entries().map(|(name, _)| name.to_owned()).collect();
        let mut sound = HashSet::new();
        for mut name in names {
            let mut chain = HashSet::new();
            while let Some(schema) = schemas.get_mut(&name).filter(|_| !sound.contains(&name)) {
                let Some(next) = schema
                    .reference()
                    .map(|next| crate::document::component_name(next).into_owned())
                else {
                    break;
                };
                if !chain.insert(name) {
                    let why = "the schema is only a reference to itself";
                    self.finder
                        .files
                        .warn(schema.origin, format!("{why}; the value is raw JSON"));
                    schema.remove("$ref");
                    schema.set(UNTYPED, why);
                    break;
                }
                name = next;
            }
            sound.extend(chain);
        }
    }

    /// Makes the place that an entry was taken from refer to it, so that both are one type.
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

/// What stands beside a reference wins over what it leads to.
fn copy_siblings(site: &Node, target: &mut Node) {
    for (key, node) in site.entries().filter(|(key, _)| *key != "$ref") {
        target.insert(key, node.clone());
    }
}
