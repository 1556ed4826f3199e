//! The fields of an endpoint or a resource, which are the arguments of its calls.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Fields, Ident, LitStr, Type};

use super::case::Case;
use super::serde::{Direction, Serde};
use super::settings::{Grammar, Setting};
use super::types;
use crate::errors::Errors;

/// Where an argument goes in the request.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// In the path if the pattern names it, and else after `?`.
    Url,
    Header,
    /// Each of its own fields goes in the URL.
    Flattened,
    /// The body, set with this method of `Request`.
    Body(&'static str),
    Nowhere,
}

pub struct Argument<'a> {
    pub ident: &'a Ident,
    pub ty: &'a Type,
    /// Its name in the request, and to the store.
    pub wire: String,
    pub place: Place,
    /// The other settings that it has.
    flags: Vec<(&'static str, Span)>,
    serde: Serde,
}

impl<'a> Argument<'a> {
    pub fn all(
        input: &'a DeriveInput,
        case: Option<Case>,
        grammar: &Grammar,
        errors: &mut Errors,
    ) -> Vec<Self> {
        let case = case.or_else(|| Serde::of(&input.attrs).case("rename_all", Direction::Write));
        let fields = match &input.data {
            Data::Struct(data) if !matches!(data.fields, Fields::Unnamed(_)) => &data.fields,
            _ => {
                errors.at(
                    &input.ident,
                    "expected a struct whose named fields are the arguments",
                );
                return Vec::new();
            }
        };
        let parse = |field| Self::parse(field, case.unwrap_or_default(), grammar, errors);
        let arguments: Vec<_> = fields.iter().filter_map(parse).collect();
        check_distinct(&arguments, errors);
        arguments
    }

    fn parse(
        field: &'a syn::Field,
        case: Case,
        grammar: &Grammar,
        errors: &mut Errors,
    ) -> Option<Self> {
        let (ident, serde) = (field.ident.as_ref()?, Serde::of(&field.attrs));
        let (mut place, mut renamed, mut flags) = (None, None::<LitStr>, Vec::new());
        grammar.read(&field.attrs, errors, |setting, _| {
            if setting.name == "rename" || (setting.name == "header" && setting.has_value()) {
                renamed = Some(setting.value()?);
            }
            match place_of(setting)? {
                Some(_) if place.is_some() => {
                    return Err(setting.error("a field goes to one place in the request; keep one"));
                }
                Some(given) => place = Some(given),
                None => flags.push((setting.name, setting.span)),
            }
            Ok(())
        });
        let place = match place {
            Some(place) => place,
            None if serde.is_skipped(Direction::Write) => Place::Nowhere,
            None if serde.has("flatten") => Place::Flattened,
            None => Place::Url,
        };
        let case = if place == Place::Header {
            Case::Kebab
        } else {
            case
        };
        let wire = match renamed {
            Some(name) => name.value(),
            None => serde.name(ident, Direction::Write, |name| case.field(name)),
        };
        Some(Self {
            ident,
            ty: &field.ty,
            wire,
            place,
            flags,
            serde,
        })
    }

    pub fn flag(&self, name: &str) -> Option<Span> {
        let found = self.flags.iter().find(|(flag, _)| *flag == name);
        found.map(|(_, span)| *span)
    }

    pub fn rust_name(&self) -> String {
        self.ident.unraw().to_string()
    }

    pub fn is_optional(&self) -> bool {
        types::optional(self.ty).is_some()
    }

    pub fn is_converted(&self) -> bool {
        self.serde.conversion(Direction::Write).is_some()
    }

    /// The call of a method of `Request` that sets this argument, under `name`, to `value`.
    pub fn setter(&self, name: &str, value: TokenStream, runtime: &TokenStream) -> TokenStream {
        let value = match self.serde.conversion(Direction::Write) {
            Some(write) => quote!(#runtime::plumbing::Written::by(|__to| #write(&#value, __to))),
            None => value,
        };
        match self.place {
            Place::Url => quote!(.arg(#name, &#value)),
            Place::Header => quote!(.header(#name, &#value)),
            Place::Flattened => quote!(.args(&#value)),
            Place::Body(method) => {
                let reference = (!matches!(method, "text" | "body")).then(|| quote!(&));
                let method = Ident::new(method, Span::call_site());
                quote!(.#method(#reference #value))
            }
            Place::Nowhere => TokenStream::new(),
        }
    }
}

fn place_of(setting: &Setting<'_>) -> syn::Result<Option<Place>> {
    Ok(Some(match setting.name {
        "header" => Place::Header,
        "flatten" => Place::Flattened,
        "skip" => Place::Nowhere,
        "body" if !setting.has_value() => Place::Body("json"),
        "body" => {
            let kind: Ident = setting.maybe_quoted()?;
            Place::Body(match &*kind.to_string() {
                "json" => "json",
                "form" => "form",
                "multipart" => "multipart",
                "text" => "text",
                "bytes" => "body",
                _ => {
                    let message = "a body is `json`, `form`, `multipart`, `text` or `bytes`";
                    return Err(syn::Error::new(kind.span(), message));
                }
            })
        }
        _ => return Ok(None),
    }))
}

fn check_distinct(arguments: &[Argument<'_>], errors: &mut Errors) {
    for (position, argument) in arguments.iter().enumerate() {
        for earlier in &arguments[..position] {
            let first = earlier.ident;
            let message = match (earlier.place, argument.place) {
                (Place::Body(_), Place::Body(_)) => {
                    format!("`{first}` is the body already; put both in one struct")
                }
                (Place::Url, Place::Url) | (Place::Header, Place::Header)
                    if earlier.wire == argument.wire =>
                {
                    format!(
                        "`{first}` is sent as `{}` already; rename one of the two",
                        earlier.wire
                    )
                }
                _ if earlier.flag("page").and(argument.flag("page")).is_some() => {
                    format!("`{first}` is the `page` already; only one field can be")
                }
                _ => continue,
            };
            errors.at(argument.ident, message);
            break;
        }
        if argument.flag("page").is_some() && !argument.is_optional() {
            errors.at(
                argument.ty,
                "the first page is asked for without this; make it an `Option`",
            );
        }
    }
}
