//! The components that the spec itself declares.

use super::find::Target;
use super::{Bundler, Entry, copy_siblings};
use crate::diagnostic::Error;
use crate::load::Version;
use crate::load::files::{FileId, Unreachable};
use crate::tree::Node;
use crate::tree::grammar::SECTIONS;

impl Bundler<'_, '_> {
    /// Takes the spec's own components out of `root`. They keep their names.
    pub(super) fn declare_components(&mut self, root: &mut Node) -> Result<(), Error> {
        let mut sections = Vec::new();
        if self.version == Version::Swagger2 {
            let swagger_sections = [
                ("definitions", "schemas"),
                ("parameters", "parameters"),
                ("responses", "responses"),
                ("securityDefinitions", "securitySchemes"),
            ];
            sections.extend(
                swagger_sections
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

    /// `Pet: {$ref: pet.yaml}` names the file's schema `Pet`, rather than making an alias for it.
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
}
