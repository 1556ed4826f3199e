//! Tells the caller which stage a run has reached.

use std::fmt;
use std::sync::Arc;

/// A step of a run, for [`Generator::on_progress`](crate::Generator::on_progress).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Reading the spec and the files that it refers to.
    Reading,
    /// Deciding on types, operations and entities.
    Analyzing,
    /// Making the source code.
    Generating,
    /// Comparing the code with the output folder, and updating that.
    Writing,
}

/// The callback of `Generator::on_progress`, if one is set.
#[derive(Clone, Default)]
pub(crate) struct Progress(Option<Arc<dyn Fn(Stage) + Send + Sync>>);

impl Progress {
    pub fn new(report: impl Fn(Stage) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(report)))
    }

    pub fn begin(&self, stage: Stage) {
        if let Some(report) = &self.0 {
            report(stage);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").finish_non_exhaustive()
    }
}
