//! `#[derive(Object)]`.

use proc_macro2::{Literal, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, ExprPath, Fields, Ident};

use crate::errors::Errors;
use crate::parse::serde::{Direction, Serde};
use crate::parse::settings::Grammar;
use crate::parse::types;
use crate::target::{Common, Target};

const ON_TYPE: Grammar = Grammar {
    attribute: "object",
    forms: &["crate = \"path\""],
    hints: &[],
};

const INSTEAD: &str = "derive `Serialize` and `Deserialize` instead";

struct Property<'a> {
    ident: &'a Ident,
    key: String,
    is_required: bool,
    reads_null_as_empty: bool,
    skip_if: Option<ExprPath>,
}

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut common = Common::default();
    ON_TYPE.read(&input.attrs, errors, |setting, _| common.take(setting));
    let target = Target::new(input, common);
    let properties = properties(input, errors);
    let runtime = &target.runtime;
    let plumbing = quote!(#runtime::plumbing);
    let header = target.implement(quote!(#plumbing::Properties));
    let serialize = target.implement(quote!(#plumbing::serde::Serialize));
    let deserialize = target.implement_deserialize();
    let name = input.ident.unraw().to_string();
    let keys = properties.iter().map(|property| &property.key);
    let required = (0..properties.len()).filter(|&at| properties[at].is_required);
    let read = if errors.is_empty() {
        read(&properties, &plumbing)
    } else {
        quote!(::core::unreachable!())
    };
    let write = properties.iter().map(
        |Property {
             ident,
             key,
             skip_if,
             ..
         }| match skip_if {
            Some(test) => quote!(__to.unless(#key, &self.#ident, #test);),
            None => quote!(__to.field(#key, &self.#ident);),
        },
    );
    quote! {
        #header {
            const NAME: &'static ::core::primitive::str = #name;
            const KEYS: &'static [&'static ::core::primitive::str] = &[#(#keys),*];
            const REQUIRED: &'static [::core::primitive::usize] = &[#(#required),*];

            fn __read<'de, __A: #plumbing::serde::de::MapAccess<'de>>(
                mut __from: #plumbing::Reader<__A>,
            ) -> ::core::result::Result<Self, __A::Error> {
                #read
            }

            fn __write(&self, __to: &mut impl #plumbing::Sink) {
                #(#write)*
            }
        }

        #serialize {
            fn serialize<__S: #plumbing::serde::Serializer>(&self, __to: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                #plumbing::serialize_object(self, __to)
            }
        }

        #deserialize {
            fn deserialize<__D: #plumbing::serde::Deserializer<'de>>(__from: __D) -> ::core::result::Result<Self, __D::Error> {
                #plumbing::deserialize_object(__from)
            }
        }
    }
}

/// There are just two ways out of it, since each has to drop every slot.
fn read(properties: &[Property<'_>], plumbing: &TokenStream) -> TokenStream {
    let count = properties.len();
    let slots: Vec<_> = (0..count).map(|at| format_ident!("__slot{at}")).collect();
    let (mut arms, mut fields) = (Vec::new(), Vec::new());
    for (at, (property, slot)) in properties.iter().zip(&slots).enumerate() {
        let (at, ident) = (Literal::usize_unsuffixed(at), property.ident);
        let (method, value) = match property {
            Property {
                reads_null_as_empty: true,
                ..
            } => (quote!(or_empty), quote!(#slot)),
            Property {
                is_required: true, ..
            } => (quote!(some), quote!(#plumbing::filled(#slot))),
            _ => (quote!(value), quote!(#slot)),
        };
        arms.push(quote!(#at => __from.#method(&mut #slot),));
        fields.push(quote!(#ident: #value));
    }
    quote! {
        let mut __seen = [false; #count];
        #(let mut #slots = #plumbing::slot();)*
        while let ::core::option::Option::Some(__position) = __from.next(&mut __seen)? {
            match __position { #(#arms)* _ => __from.skip() }?;
        }
        ::core::result::Result::Ok(Self { #(#fields),* })
    }
}

fn properties<'a>(input: &'a DeriveInput, errors: &mut Errors) -> Vec<Property<'a>> {
    let fields = match &input.data {
        Data::Struct(data)
            if matches!(data.fields, Fields::Named(_)) && input.generics.params.is_empty() =>
        {
            &data.fields
        }
        _ => {
            errors.at(
                &input.ident,
                format!("`Object` is for structs with named fields and no generics; {INSTEAD}"),
            );
            return Vec::new();
        }
    };
    let container = Serde::of(&input.attrs);
    allow_only(&container, &["rename_all"], errors);
    let case = container.case("rename_all", Direction::Read);
    if let (Some(token), None) = (container.token("rename_all"), case) {
        errors.at(
            token,
            "this is not one of serde's cases, such as \"camelCase\"",
        );
    }
    let property = |field: &'a syn::Field| {
        let (ident, serde) = (field.ident.as_ref()?, Serde::of(&field.attrs));
        allow_only(
            &serde,
            &[
                "rename",
                "default",
                "skip_serializing_if",
                "deserialize_with",
            ],
            errors,
        );
        let reads_null_as_empty = serde
            .text("deserialize_with")
            .is_some_and(|path| path.ends_with("::null_as_empty"));
        let own_default = serde
            .token("default")
            .filter(|_| serde.text("default").is_some());
        let own_reader = serde
            .token("deserialize_with")
            .filter(|_| !reads_null_as_empty);
        for token in own_default.into_iter().chain(own_reader) {
            errors.at(
                token,
                format!("`Object` cannot call this function; {INSTEAD}"),
            );
        }
        let skip_if = serde
            .text("skip_serializing_if")
            .and_then(|path| syn::parse_str(&path).ok());
        if let (Some(token), None) = (serde.token("skip_serializing_if"), &skip_if) {
            errors.at(
                token,
                "this needs the path of a function, such as \"Option::is_none\"",
            );
        }
        let is_option = types::inside(&field.ty, &["Option"]).is_some() && !reads_null_as_empty;
        Some(Property {
            ident,
            key: serde.name(ident, Direction::Read, |name| {
                case.unwrap_or_default().field(name)
            }),
            is_required: !is_option && !serde.has("default"),
            reads_null_as_empty,
            skip_if,
        })
    };
    fields.iter().filter_map(property).collect()
}

fn allow_only(serde: &Serde, known: &[&str], errors: &mut Errors) {
    for token in serde.others(known) {
        errors.at(
            token,
            format!("`Object` does not support `{token}` in this form; {INSTEAD}"),
        );
    }
}
