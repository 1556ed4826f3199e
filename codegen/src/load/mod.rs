//! Reads a spec and every file that it refers to into one tree. No other step does any input.

mod builder;
mod bundle;
mod decode;
mod files;
mod json;
mod limits;
mod misplaced_sections;
mod overlay;
#[cfg_attr(not(feature = "remote"), path = "no_remote.rs")]
mod remote;
mod syntax;
#[cfg(test)]
mod tests;
mod truncation;
mod version;
mod yaml;

use std::path::PathBuf;

use files::Files;
pub(crate) use files::read_text;
pub(crate) use limits::weigh;
pub(crate) use version::Version;

use crate::diagnostic::{Error, Warning};
use crate::tree::{Node, Origins};

/// Where a spec comes from.
#[derive(Debug, Clone)]
pub(crate) enum Spec {
    File(PathBuf),
    #[cfg_attr(not(feature = "remote"), expect(dead_code))]
    Url(String),
    Stdin,
    Text {
        name: String,
        text: String,
    },
}

/// What references may reach beyond the spec's own folder.
#[derive(Debug, Clone, Default)]
pub(crate) struct Access {
    pub remote: bool,
    pub folders: Vec<PathBuf>,
}

/// A self-contained spec, still in the dialect of its version.
///
/// Its shared parts are under `components`, also for Swagger, and all references lead there.
pub(crate) struct Loaded {
    pub root: Node,
    pub version: Version,
    pub origins: Origins,
    pub warnings: Vec<Warning>,
}

/// Adds to `inputs` each local file that it tries to read, whether or not it succeeds.
pub(crate) fn load(
    spec: &Spec,
    overlays: &[PathBuf],
    access: &Access,
    inputs: &mut Vec<PathBuf>,
) -> Result<Loaded, Error> {
    let mut files = Files::new(access, inputs)?;
    let mut root = files.open_spec(spec)?;
    let mut postponed = Vec::new();
    for path in overlays {
        for action in overlay::read(path, &mut files)? {
            if !action.apply_to_main_file(&mut root, &mut files)? {
                postponed.push(action);
            }
        }
    }
    let version = version::identify(&root, &mut files)?;
    misplaced_sections::relocate(&mut root, version, &mut files);
    truncation::check(&root, &files)?;
    root = bundle::bundle(root, version, &mut files)?;
    let mut changed = false;
    for action in &postponed {
        changed |= action.apply_to_bundle(&mut root, &mut files)?;
    }
    if changed {
        root = bundle::bundle(root, version, &mut files)?;
    }
    Ok(Loaded {
        root,
        version,
        origins: files.origins,
        warnings: files.warnings,
    })
}
