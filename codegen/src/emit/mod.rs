//! Writes a finished model as Rust source.
//!
//! Files refer to each other by `super::` paths alone, so that they serve as a crate, as a module
//! and under `include!`.

mod argument;
mod auth;
mod builder;
mod cache;
mod definition;
mod docs;
mod endpoint;
mod layout;
mod lints;
mod markdown;
mod print;
mod request;
mod scope;
mod servers;

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::diagnostic::Error;
use crate::model::Model;

/// A generated file.
#[derive(Debug, Clone)]
pub(crate) struct SourceFile {
    /// Relative, with forward slashes. What [`files`] gives starts from `lib.rs`.
    pub path: String,
    pub text: String,
}

/// Every file, by its path from `lib.rs`. It fails only on Rust that the user supplied.
pub(crate) fn files(model: &Model) -> Result<Vec<SourceFile>, Error> {
    let jobs = layout::jobs(model);
    let next = AtomicUsize::new(0);
    let work = || {
        let jobs = std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed)));
        jobs.map(|job| job()).collect::<Result<Vec<_>, _>>()
    };
    let mut files = thread::scope(|scope| {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let workers = (1..cores.min(jobs.len() / 16))
            .map(|_| thread::Builder::new().spawn_scoped(scope, work));
        // If no thread can be spawned, the current one does all the work.
        let workers: Vec<_> = workers.flatten().collect();
        let mut files = work()?;
        for worker in workers {
            files.extend(
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
            );
        }
        Ok::<_, Error>(files)
    })?;
    files.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(files)
}
