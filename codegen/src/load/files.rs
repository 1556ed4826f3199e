//! Opens the files of a spec, each once, within what the user allows.

use std::collections::HashMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use percent_encoding::percent_decode_str;

use super::decode::decode;
use super::limits::{MAX_BYTES, MAX_FILES};
use super::{Access, Spec, remote, syntax};
use crate::diagnostic::{Error, Location, SourceText, Warning};
use crate::paths::{normalize, relative};
use crate::tree::{Node, Origin, Origins, Step};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileId(usize);

impl FileId {
    pub const SPEC: Self = Self(0);
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Address {
    Path(PathBuf),
    Url(String),
}

struct File {
    address: Address,
    /// The path from the spec's folder, or the URL; empty for the spec itself.
    label: String,
    root: Node,
}

/// Why a reference leads nowhere.
pub(super) enum Unreachable {
    /// The target is missing. That is a warning, and only the referring value is lost.
    Dangling(String),
    /// The file exists but cannot be read, so going on would silently give an incomplete client.
    Fatal(Error),
}

impl From<Error> for Unreachable {
    fn from(error: Error) -> Self {
        Self::Fatal(error)
    }
}

pub(super) struct Files<'a> {
    pub origins: Origins,
    pub warnings: Vec<Warning>,
    inputs: &'a mut Vec<PathBuf>,
    allow_remote: bool,
    allowed_folders: Vec<PathBuf>,
    /// The spec's folder as the user named it, for messages.
    shown_folder: PathBuf,
    files: Vec<File>,
    by_address: HashMap<Address, FileId>,
    bytes_left: usize,
}

impl<'a> Files<'a> {
    pub fn new(access: &Access, inputs: &'a mut Vec<PathBuf>) -> Result<Self, Error> {
        let canonical = |folder: &PathBuf| {
            folder
                .canonicalize()
                .map_err(|error| unreadable(folder, &error))
        };
        Ok(Self {
            origins: Origins::default(),
            warnings: Vec::new(),
            inputs,
            allow_remote: access.remote,
            allowed_folders: access
                .folders
                .iter()
                .map(canonical)
                .collect::<Result<_, _>>()?,
            shown_folder: PathBuf::new(),
            files: Vec::new(),
            by_address: HashMap::new(),
            bytes_left: MAX_BYTES,
        })
    }

    pub fn warn(&mut self, origin: Origin, message: impl Into<String>) {
        self.warnings
            .push(Warning::at(self.origins.locate(origin), message));
    }

    pub fn error(&self, origin: Origin, message: impl Into<String>) -> Error {
        Error::new(message).at(self.origins.locate(origin))
    }

    pub fn root(&self, file: FileId) -> &Node {
        &self.files[file.0].root
    }

    pub fn label(&self, file: FileId) -> &str {
        &self.files[file.0].label
    }

    pub fn open_spec(&mut self, spec: &Spec) -> Result<Node, Error> {
        // A spec that is no file refers to files from the working directory.
        let here = || Address::Path(Path::new(".").canonicalize().unwrap_or_default().join("-"));
        let (name, address, bytes) = match spec {
            Spec::File(path) => {
                self.inputs.push(path.clone());
                let bytes = read_file(path, self.bytes_left)?;
                let real = path.canonicalize().ok().filter(|real| real.is_file());
                self.shown_folder = path.parent().unwrap_or(path).to_owned();
                (
                    path.display().to_string(),
                    real.map_or_else(here, Address::Path),
                    bytes,
                )
            }
            Spec::Url(url) => {
                let (found_at, bytes) = self.fetch(url)?;
                (without_secrets(url), Address::Url(found_at), bytes)
            }
            Spec::Stdin => {
                let name = Path::new("<stdin>");
                (
                    name.display().to_string(),
                    here(),
                    read_limited(name, io::stdin().lock(), self.bytes_left)?,
                )
            }
            Spec::Text { name, text } => (
                name.clone(),
                here(),
                read_limited(Path::new(name), text.as_bytes(), self.bytes_left)?,
            ),
        };
        if let Address::Path(path) = &address {
            self.allowed_folders
                .extend(path.parent().map(Path::to_owned));
        }
        let root = self.parse(&name, "", bytes)?;
        self.add(address, String::new(), root.clone());
        Ok(root)
    }

    /// Makes references see what overlays have changed.
    pub fn replace_spec(&mut self, root: Node) {
        self.files[FileId::SPEC.0].root = root;
    }

    pub fn is_split(&self) -> bool {
        self.files.len() > 1
    }

    pub fn open_overlay(&mut self, path: &Path) -> Result<Node, Error> {
        self.inputs.push(path.to_owned());
        let label = path.file_name().unwrap_or_default().to_string_lossy();
        self.parse(
            &path.display().to_string(),
            &label,
            read_file(path, self.bytes_left)?,
        )
    }

    /// Opens the file that `location`, the part of a reference before `#`, names in the file `from`.
    pub fn open(&mut self, from: FileId, location: &str) -> Result<FileId, Unreachable> {
        match &self.files[from.0].address {
            _ if location.is_empty() => Ok(from),
            // A remote file may never refer to a local one.
            Address::Url(base) => {
                self.open_url(remote::join(base, location).map_err(Unreachable::Dangling)?)
            }
            Address::Path(_) if is_url(location) => self.open_url(location.to_owned()),
            Address::Path(base) => {
                let location = location
                    .strip_prefix("file://")
                    .unwrap_or(location)
                    .replace('\\', "/");
                let folder = base.parent().unwrap_or(base);
                let decoded =
                    normalize(&folder.join(&*percent_decode_str(&location).decode_utf8_lossy()));
                let literal = normalize(&folder.join(&location));
                self.open_path(if literal != decoded && literal.is_file() {
                    literal
                } else {
                    decoded
                })
            }
        }
    }

    fn open_path(&mut self, path: PathBuf) -> Result<FileId, Unreachable> {
        if let Some(&file) = self.by_address.get(&Address::Path(path.clone())) {
            return Ok(file);
        }
        let label = self.label_of(&path);
        let shown = self.shown_folder.join(&label).display().to_string();
        // Symbolic links are resolved first, so that one in the folder cannot lead out of it.
        let real = path.canonicalize().unwrap_or_else(|_| path.clone());
        if !self
            .allowed_folders
            .iter()
            .any(|folder| real.starts_with(folder))
        {
            return Err(Unreachable::Dangling(format!(
                "`{shown}` is outside the spec's folder (allow its folder with `--allow-dir`, or `allow_dir` in build.rs)"
            )));
        }
        let address = Address::Path(real.clone());
        let file = match self.by_address.get(&address) {
            Some(&file) => file,
            None => {
                self.inputs.push(real.clone());
                if !real.is_file() {
                    return Err(Unreachable::Dangling(format!("there is no file `{shown}`")));
                }
                let root = self.parse(&shown, &label, read_file(&real, self.bytes_left)?)?;
                self.add(address, label, root)
            }
        };
        self.by_address.insert(Address::Path(path), file);
        Ok(file)
    }

    fn open_url(&mut self, url: String) -> Result<FileId, Unreachable> {
        let address = Address::Url(url.clone());
        if let Some(&file) = self.by_address.get(&address) {
            return Ok(file);
        }
        let name = without_secrets(&url);
        let beside_spec = match &self.files[0].address {
            Address::Url(spec) => remote::join(spec, ".")
                .ok()
                .and_then(|folder| url.strip_prefix(&folder)),
            Address::Path(_) => None,
        };
        if !is_url(&url) {
            return Err(Unreachable::Dangling(format!(
                "`{name}` is not an http or https URL"
            )));
        }
        if beside_spec.is_none() && !self.allow_remote {
            return Err(Unreachable::Dangling(format!(
                "`{name}` was not fetched (allow it with `--allow-remote`, or `allow_remote` in build.rs)"
            )));
        }
        let label = without_secrets(beside_spec.unwrap_or(&url));
        let (found_at, bytes) = self.fetch(&url)?;
        let file = match self.by_address.get(&Address::Url(found_at.clone())) {
            Some(&file) => file,
            None => {
                let root = self.parse(&name, &label, bytes)?;
                self.add(Address::Url(found_at), label, root)
            }
        };
        self.by_address.insert(address, file);
        Ok(file)
    }

    fn fetch(&self, url: &str) -> Result<(String, Vec<u8>), Error> {
        let name = without_secrets(url);
        let (found_at, bytes) = remote::fetch(url, self.bytes_left).map_err(|cause| {
            Error::new(format!("cannot fetch `{name}`: {cause}"))
                .help("check the address, or download the file and pass its path")
        })?;
        if bytes.len() > self.bytes_left {
            Err(too_large(Path::new(&name)))
        } else {
            Ok((found_at, bytes))
        }
    }

    /// `path`, relative to the spec's folder.
    fn label_of(&self, path: &Path) -> String {
        let folder = self
            .allowed_folders
            .last()
            .map_or(Path::new(""), PathBuf::as_path);
        relative(folder, path)
    }

    fn add(&mut self, address: Address, label: String, root: Node) -> FileId {
        let file = FileId(self.files.len());
        self.by_address.insert(address.clone(), file);
        self.files.push(File {
            address,
            label,
            root,
        });
        file
    }

    fn parse(&mut self, name: &str, label: &str, bytes: Vec<u8>) -> Result<Node, Error> {
        if self.files.len() >= MAX_FILES {
            let error = Error::new(format!(
                "`{name}` takes the spec past the limit of {MAX_FILES} files"
            ));
            return Err(error.help("bundle the spec into fewer files"));
        }
        self.bytes_left -= bytes.len();
        let decoded = decode(name, bytes)?;
        let source = SourceText::new(name, decoded.text);
        if let Some(offset) = decoded.guessed_at {
            let mut location = Location::new(&source, offset);
            location.pointer = format!("{label}#");
            let message = "this is not UTF-8, and was read as Windows-1252; if that is wrong, save the file as UTF-8";
            self.warnings.push(Warning::at(location, message));
        }
        // Long descriptions are often kept in Markdown files.
        if label.ends_with(".md") || label.ends_with(".markdown") {
            self.origins.start_file(&source, label);
            return Ok(Node {
                value: source.text.as_str().into(),
                origin: self.origins.add(Step::Root, 0),
            });
        }
        syntax::parse(&source, label, &mut self.origins, &mut self.warnings)
    }
}

/// Reads a small companion file, such as the configuration, in any encoding that a spec may have.
pub(crate) fn read_text(path: &Path) -> Result<String, Error> {
    Ok(decode(&path.display().to_string(), read_file(path, MAX_BYTES)?)?.text)
}

fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| {
        scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https")
    })
}

/// A URL without its user, password and query, any of which may be a credential.
pub(super) fn without_secrets(url: &str) -> String {
    let url = url.split('?').next().unwrap_or(url);
    let Some((scheme, rest)) = url.split_once("://") else {
        return url.to_owned();
    };
    let authority = rest.split('/').next().unwrap_or(rest);
    format!(
        "{scheme}://{}",
        &rest[authority.rfind('@').map_or(0, |at| at + 1)..]
    )
}

fn read_file(path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
    let file = fs::File::open(path).map_err(|error| unreadable(path, &error))?;
    if file
        .metadata()
        .is_ok_and(|metadata| metadata.len() > limit as u64)
    {
        return Err(too_large(path));
    }
    read_limited(path, file, limit)
}

fn read_limited(name: &Path, input: impl Read, limit: usize) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    input
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| unreadable(name, &error))?;
    if bytes.len() > limit {
        Err(too_large(name))
    } else {
        Ok(bytes)
    }
}

fn too_large(name: &Path) -> Error {
    Error::new(format!(
        "`{}` takes the spec past the size limit of {} MiB",
        name.display(),
        MAX_BYTES >> 20
    ))
    .help("remove large examples, or split the API")
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    let name = path.display();
    match error.kind() {
        io::ErrorKind::NotFound => Error::new(format!("`{name}` does not exist"))
            .help("check the path, which starts from the working directory"),
        io::ErrorKind::IsADirectory => Error::new(format!("`{name}` is a folder"))
            .help("name the file in it, such as `openapi.yaml`"),
        _ => Error::new(format!("cannot read `{name}`: {error}")),
    }
}
