//! The attributes of an entity.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{DeriveInput, Ident, LitBool, LitInt, LitStr, Token};

use crate::errors::Errors;
use crate::parse::settings::{Grammar, Setting};
use crate::target::Common;

const ON_TYPE: Grammar = Grammar {
    attribute: "entity",
    forms: &[
        "table = \"Name\"",
        "pk = \"field\", ..",
        "pk_with = function",
        "singleton",
        "index = \"field\", ..",
        "scope = \"argument\", ..",
        "or_scope = \"argument\", ..",
        "scope_field(argument = \"field\"), ..",
        "viewpoint = \"argument\", ..",
        "within_parent",
        "lens = \"argument\"",
        "cell_of = Entity",
        "max_depth = 8",
        "replace",
        "process = function",
        "validate = function",
        "accept = function",
        "is_older = function",
        "merge = function",
        "patch",
        "queries = false",
        "crate = \"path\"",
        "bound = \"T: Trait\"",
    ],
    hints: &[
        (
            "key name",
            "name the table with `table = \"..\"`, or the primary key's field with `pk = \"..\"`",
        ),
        (
            "id primary_key",
            "name the primary key's field with `pk = \"..\"`",
        ),
        ("inline collection version", "`{}` goes on a field"),
    ],
};

pub const ON_FIELD: Grammar = Grammar {
    attribute: "entity",
    forms: &[
        "pk",
        "index",
        "version",
        "inline",
        "collection = rules_function",
    ],
    hints: &[
        ("key id primary_key", "mark the primary key with `pk`"),
        (
            "scope_field",
            "`{}` goes on the struct, as `scope_field(argument = \"field\")`",
        ),
        (
            "rename alias skip default flatten with",
            "write `#[serde({} ..)]`, which the store follows",
        ),
        (
            "table pk_with singleton scope or_scope viewpoint within_parent lens cell_of max_depth replace process validate accept is_older merge patch",
            "`{}` goes on the struct, not on a field",
        ),
    ],
};

/// How the struct's own attributes say that it is keyed.
pub enum KeySetting {
    Names(Vec<LitStr>),
    Function(TokenStream),
    Singleton,
    CellOf,
}

/// `task_id = "id"`. An argument whose name is no identifier stands in quotes.
pub struct ScopeField {
    pub argument: String,
    pub field: LitStr,
}

impl Parse for ScopeField {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let span = input.span();
        let parts = || {
            let argument = match input.parse::<Option<LitStr>>()? {
                Some(quoted) => quoted.value(),
                None => Ident::parse_any(input)?.unraw().to_string(),
            };
            input.parse::<Token![=]>()?;
            let field = input.parse()?;
            Ok(Self { argument, field })
        };
        parts().map_err(|_: syn::Error| {
            syn::Error::new(span, "write it as `scope_field(argument = \"field\")`")
        })
    }
}

#[derive(Default)]
pub struct Settings {
    pub common: Common,
    pub key: Option<KeySetting>,
    pub indexes: Vec<LitStr>,
    pub scope_fields: Vec<ScopeField>,
    /// Calls of `EntityShape`'s builder that need no checking against the fields.
    pub steps: TokenStream,
    pub validate: Option<TokenStream>,
    pub patch: Option<Ident>,
    pub omits_queries: bool,
    given: Vec<(&'static str, Span)>,
}

impl Settings {
    pub fn parse(input: &DeriveInput, errors: &mut Errors) -> Self {
        let mut settings = Self::default();
        ON_TYPE.read(&input.attrs, errors, |setting, _| {
            settings.given.push((setting.name, setting.span));
            settings.take(setting, &input.ident)
        });
        settings
    }

    pub fn given(&self, name: &str) -> Option<Span> {
        let found = self.given.iter().find(|(given, _)| *given == name);
        found.map(|(_, span)| *span)
    }

    fn take(&mut self, setting: &Setting<'_>, entity: &Ident) -> syn::Result<()> {
        let step = Ident::new(setting.name, Span::call_site());
        match setting.name {
            "pk" => {
                let names = setting.values()?;
                match &mut self.key {
                    _ if names.is_empty() => {
                        return Err(setting.error("name at least one field, or write `singleton`"));
                    }
                    Some(KeySetting::Names(earlier)) => earlier.extend(names),
                    _ => self.key_by(setting, KeySetting::Names(names))?,
                }
            }
            "pk_with" => self.key_by(setting, KeySetting::Function(setting.function()?))?,
            "singleton" => self.key_by(setting, KeySetting::Singleton)?,
            "cell_of" => {
                let owner = setting.ty()?;
                self.steps.extend(quote!(.cell_of::<#owner>()));
                self.key_by(setting, KeySetting::CellOf)?;
            }
            "index" => self.indexes.extend(setting.values()?),
            "table" | "lens" => {
                let name: LitStr = setting.value()?;
                if name.value().is_empty() || name.value().starts_with(['[', '{']) {
                    return Err(syn::Error::new(
                        name.span(),
                        "expected a name, such as \"User\"",
                    ));
                }
                self.steps.extend(match setting.name {
                    "lens" => quote!(.lens(#name)),
                    _ => quote!(.table(#name)),
                });
            }
            "scope" | "viewpoint" => {
                let names: Vec<LitStr> = setting.values()?;
                self.steps.extend(quote!(#(.#step(#names))*));
            }
            "or_scope" => {
                if self.given("scope").is_none() {
                    return Err(setting
                        .error("`or_scope` is an alternative to a `scope`; write that first"));
                }
                let names: Vec<LitStr> = setting.values()?;
                self.steps.extend(quote!(.or_scope(&[#(#names),*])));
            }
            "scope_field" => self.scope_fields.extend(setting.values()?),
            "within_parent" | "replace" => self.steps.extend(quote!(.#step())),
            "max_depth" => {
                let rows: LitInt = setting.value()?;
                let rows: u8 = rows.base10_parse().map_err(|_| {
                    syn::Error::new(rows.span(), "the depth is a number from 0 to 255")
                })?;
                self.steps.extend(quote!(.max_depth(#rows)));
            }
            "process" | "accept" | "is_older" | "merge" => {
                let hook = setting.function()?;
                self.steps.extend(quote!(.#step(#hook)));
            }
            "validate" => self.validate = Some(setting.function()?),
            "patch" if setting.has_value() => self.patch = Some(setting.maybe_quoted()?),
            "patch" => self.patch = Some(format_ident!("{entity}Patch", span = Span::call_site())),
            "queries" => self.omits_queries = !setting.value::<LitBool>()?.value,
            _ => self.common.take(setting)?,
        }
        Ok(())
    }

    fn key_by(&mut self, setting: &Setting<'_>, key: KeySetting) -> syn::Result<()> {
        if self.key.is_some() {
            return Err(setting.error(
                "the key is given already; keep one of `pk`, `pk_with`, `singleton` and `cell_of`",
            ));
        }
        self.key = Some(key);
        Ok(())
    }
}
