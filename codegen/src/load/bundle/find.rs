//! Finds what a reference leads to.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;

use crate::diagnostic::nearest;
use crate::load::files::{FileId, Files, Unreachable};
use crate::tree::grammar::Kind;
use crate::tree::{Node, Origin, pointer};

/// The most references that one chain may have. A longer one is taken for a cycle.
const MAX_HOPS: usize = 100;
/// Each suggestion compares a name with all its siblings, too slow for thousands of faults.
const MAX_SUGGESTIONS: usize = 200;

/// A value, and the file from which the references in it start.
#[derive(Clone)]
pub(super) struct Target {
    pub node: Node,
    pub file: FileId,
}

pub(super) struct Finder<'a, 'b> {
    pub files: &'a mut Files<'b>,
    /// For each file that needed it, its schemas by `$id` and by `#` and `$anchor`.
    identifiers: HashMap<FileId, HashMap<String, Node>>,
    hops: usize,
    suggestions: usize,
}

impl<'a, 'b> Finder<'a, 'b> {
    pub fn new(files: &'a mut Files<'b>) -> Self {
        Self {
            files,
            identifiers: HashMap::new(),
            hops: 0,
            suggestions: 0,
        }
    }

    /// Follows the reference in `site`, and further ones until `stops` accepts a value.
    pub fn follow(
        &mut self,
        mut site: Target,
        stops: impl Fn(&Node) -> bool,
    ) -> Result<Target, Unreachable> {
        self.hops = 0;
        loop {
            site = self.step(&site)?;
            if site.node.reference().is_none() || stops(&site.node) {
                return Ok(site);
            }
        }
    }

    fn step(&mut self, site: &Target) -> Result<Target, Unreachable> {
        self.hops += 1;
        if self.hops > MAX_HOPS {
            return Err(Unreachable::Dangling(
                "it goes round in a circle".to_owned(),
            ));
        }
        let reference = site.node.reference().unwrap_or_default().trim();
        if reference.is_empty() {
            return Err(Unreachable::Dangling("it is empty".to_owned()));
        }
        let (location, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let found = self
            .base(site, location)
            .and_then(|base| self.descend(base, fragment));
        match found {
            Err(Unreachable::Dangling(why)) => self
                .find_intended(site, location, fragment)
                .ok_or(Unreachable::Dangling(why)),
            found => found,
        }
    }

    /// What the part of a reference before `#` names: a schema with that `$id`, or a file.
    fn base(&mut self, site: &Target, location: &str) -> Result<Target, Unreachable> {
        if !location.is_empty()
            && let Some(node) = self.identified(site.file, location)
        {
            return Ok(Target {
                node,
                file: site.file,
            });
        }
        let file = self.files.open(site.file, location)?;
        Ok(Target {
            node: self.files.root(file).clone(),
            file,
        })
    }

    fn descend(&mut self, mut at: Target, fragment: &str) -> Result<Target, Unreachable> {
        if !fragment.is_empty() && !fragment.starts_with('/') {
            let node = self.identified(at.file, &format!("#{fragment}"));
            let missing = || Unreachable::Dangling(format!("there is no anchor `{fragment}`"));
            return Ok(Target {
                node: node.ok_or_else(missing)?,
                file: at.file,
            });
        }
        for segment in pointer::segments(fragment) {
            let decoded = percent_decode_str(&segment).decode_utf8_lossy();
            loop {
                if let Some(child) = at.node.child(&decoded).or_else(|| at.node.child(&segment)) {
                    at.node = child.clone();
                } else if at.node.reference().is_some() {
                    at = self.step(&at)?;
                    continue;
                } else if !segment.is_empty() {
                    return Err(self.missing(&at.node, &decoded));
                }
                break;
            }
        }
        Ok(at)
    }

    fn missing(&mut self, parent: &Node, key: &str) -> Unreachable {
        let mut why = format!(
            "`{}` has no `{key}`",
            self.files.origins.locate(parent.origin).pointer
        );
        self.suggestions += 1;
        if self.suggestions <= MAX_SUGGESTIONS
            && let Some(name) = nearest(key, parent.entries().map(|(key, _)| key))
        {
            why.push_str(&format!(" (did you mean `{name}`?)"));
        }
        Unreachable::Dangling(why)
    }

    /// Finds the target that the author probably meant, for a reference that is dangling as
    /// written.
    fn find_intended(&mut self, site: &Target, location: &str, fragment: &str) -> Option<Target> {
        let path: Vec<_> = pointer::segments(fragment).collect();
        let below = |node: &Node| {
            path.iter()
                .try_fold(node, |node, key| node.child(key))
                .cloned()
        };
        if location.is_empty() && !path.is_empty() {
            // A schema that was pasted in whole still counts `#/$defs/..` from its own root.
            let mut around = self.files.root(site.file);
            let mut nearest = None;
            for key in self.files.origins.path(site.node.origin) {
                let Some(inner) = around.child(&key) else {
                    break;
                };
                around = inner;
                nearest = below(around)
                    .filter(|_| matches!(&*path[0], "$defs" | "definitions"))
                    .or(nearest);
            }
            if let Some(node) = nearest {
                return Some(Target {
                    node,
                    file: site.file,
                });
            }
        }
        let spec = self.files.root(FileId::SPEC);
        let schema = |name: &str| {
            let schemas = spec
                .get("components")
                .and_then(|components| components.get("schemas"));
            schemas
                .into_iter()
                .chain(spec.get("definitions"))
                .find_map(|schemas| schemas.get(name))
                .cloned()
        };
        let node = match (
            location,
            path.iter().map(|key| &**key).collect::<Vec<_>>().as_slice(),
        ) {
            ("", ["definitions" | "$defs", name] | ["components", "schemas", name]) => schema(name),
            // Split specs often refer to the main file's components as if they were their own.
            ("", [_, ..]) => below(spec),
            ("", []) => fragment
                .split('/')
                .try_fold(spec, |node, key| node.child(key))
                .cloned(),
            (name, []) => schema(name),
            _ => None,
        }?;
        let meant = self.files.origins.locate(node.origin).pointer;
        self.files.warn(
            reference_origin(site),
            format!("the reference leads nowhere as written; it is read as `{meant}`"),
        );
        Some(Target {
            node,
            file: FileId::SPEC,
        })
    }

    fn identified(&mut self, file: FileId, identifier: &str) -> Option<Node> {
        let index = self.identifiers.entry(file).or_insert_with(|| {
            let mut index = HashMap::new();
            index_identifiers(self.files.root(file), &mut index);
            index
        });
        index.get(identifier).cloned()
    }

    /// Mends a reference to the wrong sort of thing, such as from a schema to a response.
    pub fn adapt(
        &mut self,
        kind: Kind,
        site: &Target,
        mut target: Target,
    ) -> Result<Target, Unreachable> {
        let node = &target.node;
        let is_schema = (node.has("type") || node.has("properties") || node.has("allOf"))
            && !node.has("schema")
            && !node.has("content");
        let (adapted, outcome) = match kind {
            Kind::Schema if !node.is_object() && node.as_flag().is_none() => {
                return Err(Unreachable::Dangling(format!(
                    "what is there is {}, not a schema",
                    node.describe_type()
                )));
            }
            Kind::Schema if !node.has("type") && !node.has("properties") => {
                let media = node
                    .get("content")
                    .and_then(|content| content.entries().find(|(name, _)| name.contains('/')));
                let holder = media.map_or(node, |(_, media)| media);
                (
                    holder
                        .get("schema")
                        .filter(|schema| schema.is_object())
                        .cloned(),
                    "a body or parameter, not a schema; its schema is used",
                )
            }
            Kind::Response | Kind::RequestBody if is_schema => {
                // The reference moves into the new body's `schema`, and is resolved again from
                // there.
                let schema = site
                    .node
                    .get("$ref")
                    .map(|reference| reference.derive_object([("$ref", reference.clone())]));
                let body = schema.map(|schema| schema.derive_object([("schema", schema.clone())]));
                target.file = site.file;
                (
                    body,
                    "a schema, not a body; it is used as the body's schema",
                )
            }
            Kind::Map(Kind::Schema) if is_schema => (
                node.get("properties").cloned(),
                "a schema; its properties are used",
            ),
            _ => (None, ""),
        };
        if let Some(node) = adapted {
            self.files.warn(
                reference_origin(site),
                format!("the reference leads to {outcome}"),
            );
            target.node = node;
        }
        Ok(target)
    }
}

fn reference_origin(site: &Target) -> Origin {
    site.node.get("$ref").unwrap_or(&site.node).origin
}

/// A reference without what may be a credential, since it ends up in generated docs.
pub(super) fn shown(reference: &str) -> String {
    crate::load::files::without_secrets(reference)
}

fn index_identifiers(node: &Node, index: &mut HashMap<String, Node>) {
    let mut add = |identifier: String| {
        index.entry(identifier).or_insert_with(|| node.clone());
    };
    for anchor in ["$anchor", "$dynamicAnchor"]
        .iter()
        .filter_map(|key| node.get(key)?.as_str())
    {
        add(format!("#{anchor}"));
    }
    if let Some(id) = node
        .get("$id")
        .or_else(|| node.get("$self"))
        .and_then(Node::as_str)
        .map(|id| id.trim_end_matches('#'))
    {
        // Sibling schemas may refer to an `$id` by its path or its last segment alone.
        let path = id
            .split_once("://")
            .and_then(|(_, rest)| rest.find('/').map(|at| &rest[at..]));
        [Some(id), path, id.rsplit('/').next()]
            .into_iter()
            .flatten()
            .for_each(|form| add(form.to_owned()));
    }
    for child in node.children() {
        index_identifiers(child, index);
    }
}
