//! The table of every place at which a value was read.

use std::sync::Arc;

use super::pointer;
use crate::diagnostic::{Location, SourceText};

/// The place at which a value was read. Equal origins mean one place in one file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Origin(u32);

/// The way from a value's parent to the value.
#[derive(Debug, Clone)]
pub(crate) enum Step {
    Root,
    Key(Origin, Arc<str>),
    Index(Origin, u32),
}

struct File {
    source: Arc<SourceText>,
    /// What precedes the `#` in pointers: nothing for the spec itself.
    label: String,
    first: Origin,
}

#[derive(Default)]
pub(crate) struct Origins {
    files: Vec<File>,
    places: Vec<(Step, u32)>,
}

impl Origins {
    /// The places added from now on are in `source`.
    pub fn start_file(&mut self, source: &Arc<SourceText>, label: &str) {
        let first = Origin(self.places.len() as u32);
        self.files.push(File {
            source: Arc::clone(source),
            label: label.to_owned(),
            first,
        });
    }

    /// `offset` is that of the key, for a member of an object.
    pub fn add(&mut self, step: Step, offset: usize) -> Origin {
        // The limits on input keep both numbers far below `u32::MAX`.
        self.places.push((step, offset as u32));
        Origin(self.places.len() as u32 - 1)
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    /// The unescaped segments of the pointer from the root of the file.
    pub fn path(&self, mut origin: Origin) -> Vec<String> {
        let mut path = Vec::new();
        loop {
            let (parent, segment) = match &self.places[origin.0 as usize].0 {
                Step::Root => break,
                Step::Key(parent, key) => (parent, key.to_string()),
                Step::Index(parent, index) => (parent, index.to_string()),
            };
            path.push(segment);
            origin = *parent;
        }
        path.reverse();
        path
    }

    pub fn locate(&self, origin: Origin) -> Location {
        let file = &self.files[self.files.partition_point(|file| file.first <= origin) - 1];
        let mut location = Location::new(&file.source, self.places[origin.0 as usize].1 as usize);
        let root = format!("{}#", file.label);
        location.pointer = self
            .path(origin)
            .iter()
            .fold(root, |at, key| pointer::child(&at, key));
        location
    }
}
