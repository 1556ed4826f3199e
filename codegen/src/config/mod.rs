//! The user's settings: from `normkit.toml`, from the builder, and from `x-normkit-*` in the spec.

mod edition;
mod settings;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

pub use settings::{
    FieldSettings, OperationSettings, PagingSettings, ParameterRole, ParameterSettings, Role,
    SchemaSettings,
};

use edition::Edition;
pub(crate) use edition::Options;
use values::Names;

use crate::diagnostic::{Error, Location, nearest};

/// The settings, by schema or operation name. Of two entries for one name, the later wins.
#[derive(Debug, Clone, Default)]
pub(crate) struct Config {
    /// The edition's number, and where it was written.
    pub edition: Option<(u32, Option<Location>)>,
    pub verify: Option<bool>,
    pub derives: Vec<String>,
    pub schemas: Vec<Entry<SchemaSettings>>,
    pub operations: Vec<Entry<OperationSettings>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Entry<T> {
    pub name: String,
    pub settings: T,
    pub location: Option<Location>,
}

#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
struct File {
    edition: Option<Spanned<edition::Number>>,
    verify: Option<bool>,
    derives: Names,
    schemas: BTreeMap<Spanned<String>, SchemaSettings>,
    operations: BTreeMap<Spanned<String>, OperationSettings>,
}

/// The extensions at the top of a spec.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct DocumentSettings {
    pub derives: Names,
}

impl Config {
    pub fn parse(file: &str, text: &str) -> Result<Self, Error> {
        let parsed: File = toml::from_str(text).map_err(|fault| {
            let place = Location::in_text(file, text, fault.span().unwrap_or_default());
            explained(fault.message()).at(place)
        })?;
        let located = |number: Spanned<edition::Number>| {
            let place = Location::in_text(file, text, number.span());
            (number.into_inner().0, Some(place))
        };
        Ok(Self {
            edition: parsed.edition.map(located),
            verify: parsed.verify,
            derives: parsed.derives.0,
            schemas: entries(parsed.schemas, file, text),
            operations: entries(parsed.operations, file, text),
        })
    }

    pub fn overlaid(mut self, top: &Self) -> Self {
        self.edition = top.edition.clone().or(self.edition);
        self.verify = top.verify.or(self.verify);
        self.derives.extend_from_slice(&top.derives);
        self.schemas.extend_from_slice(&top.schemas);
        self.operations.extend_from_slice(&top.operations);
        self
    }

    pub fn options(&self) -> Result<Options, Error> {
        let edition = self.edition.as_ref().map(|(number, place)| {
            Edition::numbered(*number).map_err(|error| place.iter().cloned().fold(error, Error::at))
        });
        Ok(Options::new(edition.transpose()?, self.verify))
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
pub(crate) fn explained(message: &str) -> Error {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let what = match message.split(' ').take(2).collect::<Vec<_>>()[..] {
        ["unknown", "field"] => "setting",
        ["unknown", "variant"] => "value",
        _ => return Error::new(message),
    };
    let name = quoted.next().unwrap_or_default();
    unknown(format!("unknown {what} `{name}`"), name, quoted)
}

/// The error for an unknown name. It suggests the nearest known name, or else lists them.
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
