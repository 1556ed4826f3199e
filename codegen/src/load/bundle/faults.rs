//! Reports and replaces dangling references.

use std::collections::HashSet;

use super::{Bundler, find};
use crate::diagnostic::Error;
use crate::document::{UNTYPED, component_name};
use crate::load::files::Unreachable;
use crate::tree::grammar::Kind;
use crate::tree::{Node, Object, Value};

impl Bundler<'_, '_> {
    /// Warns of the reference in `site`, and gives the cause.
    pub(super) fn report(
        &mut self,
        site: &Node,
        why: Unreachable,
        outcome: &str,
    ) -> Result<String, Error> {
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

    pub(super) fn replace_dangling(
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
                    node.value = Value::Null;
                }
            }
        }
        Ok(())
    }

    /// Empties one schema of each cycle of aliases, since such a cycle describes no value.
    pub(super) fn break_cycles(&mut self, schemas: &mut Node) {
        let names: Vec<String> = schemas.entries().map(|(name, _)| name.to_owned()).collect();
        let mut sound = HashSet::new();
        for mut name in names {
            let mut chain = HashSet::new();
            while let Some(schema) = schemas.get_mut(&name).filter(|_| !sound.contains(&name)) {
                let Some(next) = schema
                    .reference()
                    .map(|next| component_name(next).into_owned())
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
}
