//! Brings a folder up to date: wholly or not at all, and touching only files that normkit wrote.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::{MARK, SourceFile, header};
use crate::diagnostic::Error;

/// Lists the files of the last run. Their first line alone would not do: the user may have copied
/// one, or generated another API into a folder within.
const LIST: &str = ".normkit-files";

/// How a file on disk differs from what the generator gives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// It was not there.
    Added,
    /// It had other content.
    Modified,
    /// An earlier run wrote it, and this one does not.
    Removed,
}

struct Edit {
    path: String,
    old: Option<Vec<u8>>,
    new: Option<String>,
}

pub(super) struct Plan<'a> {
    folder: &'a Path,
    edits: Vec<Edit>,
}

impl<'a> Plan<'a> {
    pub fn new(folder: &'a Path, mut files: Vec<SourceFile>) -> Result<Self, Error> {
        if folder.exists() && !folder.is_dir() {
            return Err(
                Error::new(format!("`{}` is a file, not a folder", folder.display()))
                    .help("choose another `--out`"),
            );
        }
        let listed = fs::read_to_string(folder.join(LIST)).unwrap_or_default();
        let earlier: BTreeSet<_> = listed
            .lines()
            .filter(|line| !line.starts_with('#') && stays_inside(line))
            .collect();
        let current: BTreeSet<_> = files.iter().map(|file| file.path.clone()).collect();
        let list = current
            .iter()
            .fold(header("#"), |list, path| list + path + "\n");
        files.push(SourceFile {
            path: LIST.to_owned(),
            text: list,
        });

        let mut edits = Vec::new();
        for SourceFile { path, text } in files {
            let full = folder.join(&path);
            if !stays_inside(&path) {
                return Err(Error::new(format!(
                    "internal error: the generated file `{path}` is outside the output folder"
                )));
            }
            let old = read(&full)?;
            if old.as_deref().is_some_and(|old| {
                !is_marked(old) && !earlier.contains(path.as_str()) && path != LIST
            }) {
                let error = Error::new(format!(
                    "`{}` was not written by normkit, and would be overwritten",
                    full.display()
                ));
                return Err(
                    error.help("choose an empty folder for `--out`, or move that file away")
                );
            }
            if !old.as_deref().is_some_and(|old| is_same(old, &text)) {
                edits.push(Edit {
                    path,
                    old,
                    new: Some(text),
                });
            }
        }
        for path in earlier
            .into_iter()
            .filter(|path| !current.contains(*path) && *path != LIST)
        {
            // A file whose `@generated` line the user has removed is theirs, and is kept.
            let is_linked = Path::new(path)
                .ancestors()
                .any(|part| part != "" && folder.join(part).is_symlink());
            let old = fs::read(folder.join(path))
                .ok()
                .filter(|old| is_marked(old) && !is_linked);
            edits.extend(old.map(|old| Edit {
                path: path.to_owned(),
                old: Some(old),
                new: None,
            }));
        }
        Ok(Self { folder, edits })
    }

    pub fn changes(&self) -> Vec<(String, Change)> {
        let change = |edit: &Edit| match (&edit.old, &edit.new) {
            (None, _) => Change::Added,
            (_, None) => Change::Removed,
            _ => Change::Modified,
        };
        self.edits
            .iter()
            .filter(|edit| edit.path != LIST)
            .map(|edit| (edit.path.clone(), change(edit)))
            .collect()
    }

    /// Writes all files under temporary names before renaming any, since writing is what can fail.
    pub fn apply(&self) -> Result<(), Error> {
        let mut created = Vec::new();
        let mut done = 0;
        let outcome = self
            .edits
            .iter()
            .try_for_each(|edit| self.stage(edit, &mut created))
            .and_then(|()| {
                self.edits
                    .iter()
                    .try_for_each(|edit| self.commit(edit).map(|()| done += 1))
            });
        if outcome.is_err() {
            self.undo(done, &created);
        }
        for edit in self.edits.iter().filter(|edit| edit.new.is_none()) {
            let parents = Path::new(&edit.path)
                .ancestors()
                .skip(1)
                .filter(|parent| *parent != "");
            // This fails, as it should, at the first folder that still holds something.
            let _ = parents
                .map(|parent| self.folder.join(parent))
                .try_for_each(fs::remove_dir);
        }
        outcome
    }

    fn staged(&self, edit: &Edit) -> PathBuf {
        self.folder
            .join(format!("{}.normkit-{}", edit.path, std::process::id()))
    }

    fn stage(&self, edit: &Edit, created: &mut Vec<PathBuf>) -> Result<(), Error> {
        let Some(text) = &edit.new else { return Ok(()) };
        let staged = self.staged(edit);
        let parent = staged.parent().unwrap_or(self.folder);
        let missing: Vec<_> = parent
            .ancestors()
            .take_while(|folder| !folder.exists())
            .map(Path::to_owned)
            .collect();
        let prepared = if missing.is_empty() {
            Ok(())
        } else {
            fs::create_dir_all(parent)
        };
        created.extend(missing.into_iter().rev());
        prepared
            .and_then(|()| fs::write(&staged, text))
            .map_err(|error| unwritable(&self.folder.join(&edit.path), &error))
    }

    fn commit(&self, edit: &Edit) -> Result<(), Error> {
        let path = self.folder.join(&edit.path);
        let outcome = if edit.new.is_some() {
            fs::rename(self.staged(edit), &path)
        } else {
            fs::remove_file(&path)
        };
        outcome.map_err(|error| unwritable(&path, &error))
    }

    /// Rolls back, ignoring errors: the one that led here is the one to report.
    fn undo(&self, done: usize, created: &[PathBuf]) {
        for (index, edit) in self.edits.iter().enumerate() {
            let path = self.folder.join(&edit.path);
            let _ = match &edit.old {
                _ if index >= done => fs::remove_file(self.staged(edit)),
                Some(old) => fs::write(path, old),
                None => fs::remove_file(path),
            };
        }
        for folder in created.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
}

fn stays_inside(path: &str) -> bool {
    !path.is_empty()
        && Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

fn is_marked(bytes: &[u8]) -> bool {
    String::from_utf8_lossy(
        bytes
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default(),
    )
    .contains(MARK)
}

/// A checkout on Windows may have turned the line breaks into CRLF, which is no drift.
fn is_same(old: &[u8], new: &str) -> bool {
    old == new.as_bytes()
        || (old.contains(&b'\r') && String::from_utf8_lossy(old).replace("\r\n", "\n") == new)
}

fn read(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match fs::read(path) {
        Ok(bytes) => Ok(Some(bytes)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(unwritable(path, &error)),
    }
}

fn unwritable(path: &Path, error: &io::Error) -> Error {
    Error::new(format!("cannot write `{}`: {error}", path.display()))
        .help("nothing was changed; make that path writable, or choose another `--out`")
}
