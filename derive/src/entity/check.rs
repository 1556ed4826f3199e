//! The rules that tie an entity's attributes to its fields.

use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::{Ident, LitStr};

use super::parse::{KeySetting, Settings};
use crate::errors::{Errors, listed, nearest};
use crate::parse::field::Field;
use crate::parse::types;

/// The fields of an entity, as far as this struct shows them.
pub struct Record<'a> {
    pub name: &'a Ident,
    pub fields: &'a [Field<'a>],
    /// Whether its JSON has fields that are not among these.
    pub is_open: bool,
}

/// A name in JSON by which records are found, and the field that has it, where that can be seen.
pub struct Column<'a> {
    pub wire: String,
    pub field: Option<&'a Field<'a>>,
}

pub enum Key<'a> {
    /// None at all make a singleton.
    Columns(Vec<Column<'a>>),
    Function(TokenStream),
    /// Another entity's, or none because of a mistake.
    Elsewhere,
}

impl<'a> Column<'a> {
    fn of(field: &'a Field<'a>) -> Self {
        Self {
            wire: field.wire.clone(),
            field: Some(field),
        }
    }
}

impl<'a> Record<'a> {
    fn named(&self) -> impl Iterator<Item = &'a Field<'a>> + use<'a> {
        self.fields.iter().filter(|field| field.has_own_name())
    }

    fn by_ident(&self, name: &str) -> Option<&'a Field<'a>> {
        self.named()
            .find(|field| field.ident.is_some_and(|ident| ident.unraw() == name))
    }

    pub fn key(&self, settings: &Settings, errors: &mut Errors) -> Key<'a> {
        let marked: Vec<_> = self.named().filter(|field| field.pk.is_some()).collect();
        if let Some(span) = marked.first().and_then(|field| field.pk) {
            if settings.key.is_some() {
                let message = "the struct's attribute gives the key already; keep one of the two";
                errors.push(syn::Error::new(span, message));
            }
            return Key::Columns(marked.into_iter().map(Column::of).collect());
        }
        match &settings.key {
            Some(KeySetting::Names(names)) => {
                Key::Columns(names.iter().map(|name| self.column(name, errors)).collect())
            }
            Some(KeySetting::Function(function)) => Key::Function(function.clone()),
            Some(KeySetting::Singleton) => Key::Columns(Vec::new()),
            Some(KeySetting::CellOf) => Key::Elsewhere,
            None => self.default_key(errors),
        }
    }

    fn default_key(&self, errors: &mut Errors) -> Key<'a> {
        let by_wire = || self.named().find(|field| field.wire == "id");
        if let Some(field) = self.by_ident("id").or_else(by_wire) {
            return Key::Columns(vec![Column::of(field)]);
        }
        if errors.is_empty() {
            let way_out = if self.is_open {
                "name it with `#[entity(pk = \"id\")]`, since a derive cannot see the fields of another type"
            } else {
                "add an `id` field, mark the key's fields with `#[entity(pk)]`, or write `#[entity(singleton)]` if there is only ever one"
            };
            errors.at(
                self.name,
                format!("`{}` has no primary key; {way_out}", self.name),
            );
        }
        Key::Elsewhere
    }

    pub fn column(&self, name: &LitStr, errors: &mut Errors) -> Column<'a> {
        let wire = name.value();
        if let Some(field) = self.named().find(|field| field.wire == wire) {
            return Column::of(field);
        }
        let leads_there = |field: &Field<'_>| {
            let rest = wire.strip_prefix(&field.wire);
            rest.is_some_and(|rest| rest.starts_with('.'))
        };
        if self.is_open || self.named().any(leads_there) {
            return Column { wire, field: None };
        }
        let first = wire.split('.').next().unwrap_or_default();
        let names = || self.named().map(|field| field.wire.as_str());
        let renamed = self.by_ident(first).map(|field| field.wire.as_str());
        let meant = renamed.or_else(|| nearest(first, names()));
        let help = match meant {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("its fields are {}", listed(names())),
        };
        errors.at(
            name,
            format!(
                "`{}` has no field called `{first}` in JSON; {help}",
                self.name
            ),
        );
        let field = self.named().find(|field| Some(&*field.wire) == meant);
        Column { wire, field }
    }

    pub fn indexes(&self, settings: &Settings, errors: &mut Errors) -> Vec<Column<'a>> {
        let marked = self.named().filter(|field| field.index.is_some());
        let named = settings
            .indexes
            .iter()
            .map(|name| self.column(name, errors));
        marked.map(Column::of).chain(named).collect()
    }

    pub fn version(&self, settings: &Settings, errors: &mut Errors) -> Option<&'a Field<'a>> {
        let mut marked = self
            .named()
            .filter_map(|field| Some((field, field.version?)));
        let (field, span) = marked.next()?;
        if settings.given("is_older").is_some() {
            let message = "`version` and `is_older` both decide which record is older; keep one";
            errors.push(syn::Error::new(span, message));
        }
        for (_, span) in marked {
            let message = "only one field can be the `version`; compare several with `is_older`";
            errors.push(syn::Error::new(span, message));
        }
        Some(field)
    }

    pub fn check_lens(&self, settings: &Settings, errors: &mut Errors) {
        let is_scalar =
            |field: &&Field<'_>| !field.is_inline && types::is_wrapped_in(field.ty, &["Scalar"]);
        let has_lens = settings
            .given("lens")
            .or(settings.given("cell_of"))
            .is_some();
        if let Some(field) = self
            .named()
            .find(is_scalar)
            .filter(|_| !has_lens && errors.is_empty())
        {
            errors.at(
                field.ty,
                "a `Scalar` depends on an argument; name it on the struct with `#[entity(lens = \"..\")]`",
            );
        }
    }
}
