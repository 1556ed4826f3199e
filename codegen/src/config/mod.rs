//! The user's settings: from `normkit.toml`, from the builder, and from `x-normkit-*` in the spec.

mod resolve;
mod settings;
mod values;

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

pub(crate) use resolve::{Overrides, resolve, selector};
pub use settings::{
    FieldSettings, OperationSettings, PagingSettings, ParameterRole, ParameterSettings, Role,
    SchemaSettings,
};

use values::Names;

use crate::diagnostic::{Error, Location, nearest};
use crate::generator::Generator;

/// Settings by what they name. Of two for one thing, the later wins.
#[derive(Debug, Clone, Default)]
pub(crate) struct Config {
    derives: Vec<String>,
    schemas: Vec<Entry<SchemaSettings>>,
    operations: Vec<Entry<OperationSettings>>,
}

#[derive(Debug, Clone)]
struct Entry<T> {
    name: String,
    settings: T,
    location: Option<Location>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    derives: Names,
    schemas: BTreeMap<Spanned<String>, SchemaSettings>,
    operations: BTreeMap<Spanned<String>, OperationSettings>,
}

/// The extensions at the top of a spec.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct DocumentSettings {
    derives: Names,
}

impl Config {
    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let parsed: File = toml::from_str(text).map_err(|fault| {
            let place = Location::in_text(file, text, fault.span().unwrap_or_default());
            explained(fault.message()).at(place)
        })?;
        Ok(Self {
            derives: parsed.derives.0,
            schemas: entries(parsed.schemas, file, text),
            operations: entries(parsed.operations, file, text),
        })
    }

    pub fn overlaid(mut self, top: &Self) -> Self {
        self.derives.extend_from_slice(&top.derives);
        self.schemas.extend_from_slice(&top.schemas);
        self.operations.extend_from_slice(&top.operations);
        self
    }
}

fn entries<T>(table: BTreeMap<Spanned<String>, T>, file: &str, text: &str) -> Vec<Entry<T>> {
    let entry = |(name, settings): (Spanned<String>, T)| Entry {
        location: Some(Location::in_text(file, text, name.span())),
        name: name.into_inner(),
        settings,
    };
    table.into_iter().map(entry).collect()
}

/// Turns serde's "unknown field `a`, expected one of `b`, `c`" into a suggestion.
fn explained(message: &str) -> Error {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let what = match message.split(' ').take(2).collect::<Vec<_>>()[..] {
        ["unknown", "field"] => "setting",
        ["unknown", "variant"] => "value",
        _ => return Error::new(message),
    };
    let name = quoted.next().unwrap_or_default();
    unknown(format!("unknown {what} `{name}`"), name, quoted)
}

/// The error for a name that matches nothing, with the nearest one or else those that there are.
pub(crate) fn unknown<'a>(
    message: String,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Error {
    const MOST_LISTED: usize = 20;
    let known: Vec<_> = known.into_iter().collect();
    let help = match nearest(name, known.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None if known.is_empty() => "there are none here; remove the setting".to_owned(),
        None if known.len() <= MOST_LISTED => format!("there are `{}`", known.join("`, `")),
        None => "`normkit inspect --json` lists the names".to_owned(),
    };
    Error::new(message).help(help)
}

impl Generator {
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
}
