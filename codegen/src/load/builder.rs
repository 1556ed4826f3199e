//! What the JSON and YAML readers share: origins, limits and repeated keys.

use std::sync::Arc;

use super::limits::{MAX_DEPTH, MAX_VALUES};
use crate::diagnostic::{Error, Location, SourceText, Warning};
use crate::tree::{Node, Object, Origin, Origins, Step};

pub(super) struct Builder<'a> {
    pub source: &'a Arc<SourceText>,
    pub origins: &'a mut Origins,
    pub warnings: Vec<Warning>,
}

impl Builder<'_> {
    pub fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::new(message).at(Location::new(self.source, offset))
    }

    pub fn cut_short(&self, inside: &str) -> Error {
        let name = &self.source.name;
        let end = self.source.text.trim_end().len();
        self.error(
            end,
            format!("`{name}` is cut short: it ends inside {inside}"),
        )
        .help("download or export the file again")
    }

    pub fn too_deep(&self, offset: usize) -> Error {
        self.error(
            offset,
            format!("nesting goes past the limit of {MAX_DEPTH} levels"),
        )
        .help("move the inner schemas to `components` and refer to them with `$ref`")
    }

    /// Notes the place of the value that is about to be read.
    pub fn place(&mut self, step: Step, offset: usize, depth: usize) -> Result<Origin, Error> {
        if depth > MAX_DEPTH {
            return Err(self.too_deep(offset));
        }
        if self.origins.len() >= MAX_VALUES {
            return Err(self
                .error(
                    offset,
                    format!("the spec has more values than the limit of {MAX_VALUES}"),
                )
                .help("remove large examples, or split the API"));
        }
        Ok(self.origins.add(step, offset))
    }

    pub fn insert(&mut self, object: &mut Object, key: Arc<str>, node: Node) {
        const MOST_REPORTED: usize = 1000;
        let origin = node.origin;
        if object.insert(Arc::clone(&key), node).is_some() && self.warnings.len() < MOST_REPORTED {
            let message = format!("the key `{key}` is repeated; the last value is used");
            self.warnings
                .push(Warning::at(self.origins.locate(origin), message));
        }
    }
}
