//! The generator's settings. `pipeline` and `build_script` add the methods that run it.

use std::path::PathBuf;

use crate::config::{Config, Entry, OperationSettings, SchemaSettings};
use crate::load::{Access, Spec};
use crate::progress::{Progress, Stage};

/// Reads an OpenAPI document and works out a client for it.
///
/// In a build script, end with [`build`](Self::build). Elsewhere, [`analyze`](Self::analyze) gives
/// an [`Api`](crate::Api) to report on or to write out.
#[derive(Debug, Clone)]
#[must_use]
pub struct Generator {
    pub(crate) spec: Spec,
    pub(crate) access: Access,
    pub(crate) overlays: Vec<PathBuf>,
    pub(crate) only: Vec<String>,
    pub(crate) config_file: Option<PathBuf>,
    pub(crate) config: Config,
    pub(crate) progress: Progress,
}

impl Generator {
    /// For the spec in a file: Swagger 2.0 or OpenAPI 3.0 to 3.2, in JSON or YAML.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self::of(Spec::File(path.into()))
    }

    /// For the spec at an http or https URL. The files beside and below it are fetched too.
    #[cfg(feature = "remote")]
    pub fn from_url(url: impl Into<String>) -> Self {
        Self::of(Spec::Url(url.into()))
    }

    /// For the spec on standard input. Its references start from the working directory.
    pub fn from_stdin() -> Self {
        Self::of(Spec::Stdin)
    }

    /// For a spec in memory, which messages call `name`. Its references start from the working
    /// directory.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::of(Spec::Text {
            name: name.into(),
            text: text.into(),
        })
    }

    fn of(spec: Spec) -> Self {
        Self {
            spec,
            access: Access::default(),
            overlays: Vec::new(),
            only: Vec::new(),
            config_file: None,
            config: Config::default(),
            progress: Progress::default(),
        }
    }

    /// Reads settings from this file. The default is a `normkit.toml` beside the spec, or else in
    /// the working directory, if there is one.
    pub fn config_file(mut self, path: impl Into<PathBuf>) -> Self {
        self.config_file = Some(path.into());
        self
    }

    /// Takes the defaults of an edition, as `edition` does in `normkit.toml`.
    ///
    /// The latest is 2. Without one, types and requests are those of the first. An unknown edition
    /// is an error when the generator runs.
    ///
    /// ```
    /// let generator = normkit_codegen::Generator::new("openapi.yaml").edition(2);
    /// ```
    pub fn edition(mut self, number: u32) -> Self {
        self.config.edition = Some((number, None));
        self
    }

    /// Sets whether watched reads are checked against the server after each mutation, as `verify`
    /// does in `normkit.toml`. Edition 2 turns it on.
    pub fn verify(mut self, verifies: bool) -> Self {
        self.config.verify = Some(verifies);
        self
    }

    /// Corrects the spec with an OpenAPI Overlay file. Several apply in the order given.
    pub fn overlay(mut self, path: impl Into<PathBuf>) -> Self {
        self.overlays.push(path.into());
        self
    }

    /// Keeps only these operations and the types that they need. Each name is a tag, an operation
    /// id, a path, or a method and a path such as `GET /pets`.
    pub fn only(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.only.extend(names.into_iter().map(Into::into));
        self
    }

    /// Lets references lead to files in `folder`, as well as to those in the spec's own.
    pub fn allow_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.access.folders.push(folder.into());
        self
    }

    /// Lets references lead to any http or https URL.
    #[cfg(feature = "remote")]
    pub fn allow_remote(mut self) -> Self {
        self.access.remote = true;
        self
    }

    /// Overrides what is inferred for a schema, as `[schemas.NAME]` does in `normkit.toml`.
    ///
    /// `name` is a component's name, or the JSON pointer of a schema that has none.
    ///
    /// ```
    /// use normkit_codegen::{Generator, SchemaSettings};
    ///
    /// let generator = Generator::new("openapi.yaml")
    ///     .schema("Branch", SchemaSettings::new().pk(["name"]).scope(["repo"]));
    /// ```
    pub fn schema(mut self, name: impl Into<String>, settings: SchemaSettings) -> Self {
        self.config.schemas.push(Entry {
            name: name.into(),
            settings,
            location: None,
        });
        self
    }

    /// Overrides what is inferred for an operation, as `[operations.NAME]` does in `normkit.toml`.
    ///
    /// `name` is its operation id, or a method and a path such as `GET /pets`.
    pub fn operation(mut self, name: impl Into<String>, settings: OperationSettings) -> Self {
        self.config.operations.push(Entry {
            name: name.into(),
            settings,
            location: None,
        });
        self
    }

    /// Adds derives, by their paths, to every generated struct and enum.
    pub fn derives(mut self, paths: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.config
            .derives
            .extend(paths.into_iter().map(Into::into));
        self
    }

    /// Calls `report` as each stage begins.
    pub fn on_progress(mut self, report: impl Fn(Stage) + Send + Sync + 'static) -> Self {
        self.progress = Progress::new(report);
        self
    }

    /// The configuration file to read, if any.
    pub(crate) fn find_config(&self) -> Option<PathBuf> {
        const NAME: &str = "normkit.toml";
        let beside_spec = match &self.spec {
            Spec::File(path) => Some(path.with_file_name(NAME)),
            Spec::Url(_) | Spec::Stdin => None,
            Spec::Text { .. } => return self.config_file.clone(),
        };
        self.config_file.clone().or_else(|| {
            beside_spec
                .into_iter()
                .chain([NAME.into()])
                .find(|path| path.is_file())
        })
    }
}
