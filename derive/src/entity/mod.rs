//! `#[derive(Entity)]`.

mod check;
mod key;
mod parse;
mod patch;
mod queries;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, DeriveInput, Fields};

use self::check::{Column, Key, Record};
use self::parse::{ScopeField, Settings};
use crate::errors::Errors;
use crate::parse::field::{self, Field};
use crate::parse::serde::{Direction, Serde};
use crate::shape;
use crate::target::Target;

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut settings = Settings::parse(input, errors);
    let serde = Serde::of(&input.attrs);
    let case = serde.case("rename_all", Direction::Read);
    let fields = Field::all(struct_fields(input, errors), case, &parse::ON_FIELD, errors);
    let wrapped = field::only(&fields, &serde).map(|field| field.ty.clone());
    let source = serde.source().or(wrapped);
    let record = Record {
        name: &input.ident,
        fields: &fields,
        is_open: source.is_some()
            || settings.given("process").is_some()
            || fields.iter().any(Field::is_flattened),
    };
    crate::parse::serde::check_bounds(input, errors);
    record.check_lens(&settings, errors);
    let key = record.key(&settings, errors);
    let indexes = record.indexes(&settings, errors);
    let version = record.version(&settings, errors);

    let mut target = Target::new(input, std::mem::take(&mut settings.common));
    target.require_decodable();
    let runtime = target.runtime.clone();
    let object = match &source {
        Some(source) => {
            let part = shape::inherited(source, &mut target);
            quote!(#runtime::plumbing::object(&[#part.flattened()]))
        }
        None => shape::object(&fields, &serde, true, &mut target),
    };
    let lookups = lookups(&key, &indexes, &runtime);
    let mut steps = TokenStream::new();
    if let Key::Function(function) = &key {
        steps.extend(quote!(.pk_with(#function)));
    }
    steps.extend(version.map(|field| version_step(field, &mut target)));
    steps.extend(settings.steps.clone());
    for ScopeField { argument, field } in &settings.scope_fields {
        let field = record.column(field, errors).wire;
        steps.extend(quote!(.scope_field(#argument, #field)));
    }
    let validate = settings.validate.as_ref().map(|check| {
        quote! {
            fn validate(&self) -> ::core::result::Result<(), ::std::string::String> {
                #runtime::plumbing::validate(self, #check)
            }
        }
    });
    let model = target.implement(quote!(#runtime::Model));
    let entity = target.implement(quote!(#runtime::Entity));
    let keyed = queries::keyed(&key, &target);
    let is_found_by_key = settings.given("within_parent").is_none();
    let has_queries = is_found_by_key && !settings.omits_queries;
    let pk = key::expand(&key, &fields, (source.is_some(), has_queries), &target);
    let queries = (!settings.omits_queries)
        .then(|| queries::expand(&record, is_found_by_key.then_some(&key), &indexes, &target));
    let patch = settings
        .patch
        .as_ref()
        .map(|name| patch::expand(name, &fields, &serde, &target));
    quote! {
        #model {
            const LOOKUPS: #runtime::plumbing::Lookups = #lookups;

            #[inline]
            fn describe() -> #runtime::schema::Shape {
                let __lookups = <Self as #runtime::Model>::LOOKUPS;
                #runtime::schema::Shape::entity(__lookups.entity(#object) #steps)
            }
            #validate
        }
        #entity { #pk }
        #keyed #queries #patch
    }
}

fn struct_fields<'a>(input: &'a DeriveInput, errors: &mut Errors) -> &'a Fields {
    match &input.data {
        Data::Struct(data) if matches!(data.fields, Fields::Named(_)) || data.fields.len() == 1 => {
            return &data.fields;
        }
        Data::Enum(data) => errors.at(
            data.enum_token,
            "an entity is a struct; derive `Entity` on each member, and `Union` on an enum of `Ref`s to them",
        ),
        _ => errors.at(&input.ident, "an entity is a struct with named fields"),
    }
    &Fields::Unit
}

/// The constant that names the key and the indexes. A resource checks its path against it.
fn lookups(key: &Key<'_>, indexes: &[Column<'_>], runtime: &TokenStream) -> TokenStream {
    let names = |columns: &[Column<'_>]| {
        let names = columns.iter().map(|column| &column.wire);
        quote!(&[#(#names),*])
    };
    let (indexes, key) = match key {
        Key::Columns(columns) => (names(indexes), names(columns)),
        _ => {
            let indexes = names(indexes);
            return quote!(#runtime::plumbing::Lookups::unkeyed(#indexes));
        }
    };
    quote!(#runtime::plumbing::Lookups::new(#key, #indexes))
}

fn version_step(field: &Field<'_>, target: &mut Target<'_>) -> TokenStream {
    let (ty, name) = (field.ty, &field.wire);
    target.require(
        ty,
        |runtime| quote!(::core::cmp::PartialOrd + #runtime::plumbing::serde::de::DeserializeOwned),
    );
    let runtime = &target.runtime;
    let read = match field.serde.conversion(Direction::Read) {
        Some(function) => quote!(#function),
        None => quote!(#runtime::plumbing::serde::Deserialize::deserialize),
    };
    let compare = quote_spanned!(ty.span()=> is_older::<#ty>);
    quote! {
        .is_older(|__stored, __incoming| {
            #runtime::plumbing::#compare(#name, __stored, __incoming, |__from| #read(__from))
        })
    }
}
