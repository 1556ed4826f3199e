//! An analyzed spec, and the steps that write it out as code. `report` adds the reports on it.

use std::fmt;

use crate::diagnostic::{Error, Warning};
use crate::document::Document;
use crate::emit::{self, SourceFile};
use crate::model::Model;
use crate::output::{Changes, Output};
use crate::progress::{Progress, Stage};
use crate::stack::on_large_stack;

/// What the generator has made of a spec.
pub struct Api {
    pub(crate) document: Document,
    pub(crate) model: Model,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) progress: Progress,
}

impl Api {
    /// The faults in the spec that were worked around, by file and line.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The number of the edition that the settings name, if they name one.
    pub fn edition(&self) -> Option<u32> {
        self.model.options.edition.map(|edition| edition.number())
    }

    /// Brings `output` up to date, and tells what that changed.
    ///
    /// Files whose code is the same are left untouched, and those that only an earlier run wrote
    /// are removed.
    ///
    /// # Errors
    ///
    /// If a file cannot be written, or one that normkit did not write is in the way. The folder is
    /// then as it was.
    pub fn write(&self, output: &Output) -> Result<Changes, Error> {
        output.write(&self.model.title, &self.emit()?)
    }

    /// Tells what [`write`](Self::write) would change, and changes nothing.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    pub fn check(&self, output: &Output) -> Result<Changes, Error> {
        output.check(&self.model.title, &self.emit()?)
    }

    fn emit(&self) -> Result<Vec<SourceFile>, Error> {
        self.progress.begin(Stage::Generating);
        let files = on_large_stack(|| emit::files(&self.model))?;
        self.progress.begin(Stage::Writing);
        Ok(files)
    }
}

impl fmt::Debug for Api {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Api")
            .field("title", &self.model.title)
            .finish_non_exhaustive()
    }
}
