//! The builder of an entity's partial updates.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;
use syn::ext::IdentExt;

use crate::parse::field::Field;
use crate::parse::serde::{Direction, Serde};
use crate::parse::types;
use crate::target::Target;

pub fn expand(
    name: &Ident,
    fields: &[Field<'_>],
    container: &Serde,
    target: &Target<'_>,
) -> TokenStream {
    let (runtime, visibility, entity) = (&target.runtime, &target.input.vis, target.ty());
    let (parameters, arguments, own_clause) = target.input.generics.split_for_impl();
    let (declared, clause) = (&target.input.generics, target.where_clause());
    let written = fields
        .iter()
        .filter(|field| !field.serde.is_skipped(Direction::Write));
    let setters = written.filter_map(|field| setter(field, container, target));
    let docs = format!(
        "Changes to some fields of a `{}`. A field that is not set is not sent.",
        target.input.ident.unraw()
    );
    quote! {
        #[doc = #docs]
        #[derive(::core::clone::Clone, ::core::fmt::Debug, ::core::cmp::PartialEq)]
        #[must_use]
        #visibility struct #name #declared (#runtime::plumbing::Changes<#entity>) #own_clause;

        impl #parameters #name #arguments #own_clause {
            /// A patch that changes nothing.
            #visibility fn new() -> Self {
                Self(#runtime::plumbing::Changes::new())
            }

            #(#setters)*
        }

        #[automatically_derived]
        impl #parameters ::core::default::Default for #name #arguments #own_clause {
            fn default() -> Self {
                Self::new()
            }
        }

        #[automatically_derived]
        impl #parameters #runtime::plumbing::serde::Serialize for #name #arguments #own_clause {
            fn serialize<__S: #runtime::plumbing::serde::Serializer>(
                &self,
                __to: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                #runtime::plumbing::serde::Serialize::serialize(&self.0, __to)
            }
        }

        #[automatically_derived]
        impl #parameters #runtime::PatchOf<#entity> for #name #arguments #clause {}
    }
}

fn setter(field: &Field<'_>, container: &Serde, target: &Target<'_>) -> Option<TokenStream> {
    let (runtime, visibility, entity) = (&target.runtime, &target.input.vis, target.ty());
    let case = container
        .case("rename_all", Direction::Write)
        .unwrap_or_default();
    let mut name = field.ident?.clone();
    let wire = field
        .serde
        .name(&name, Direction::Write, |name| case.field(name));
    name.set_span(Span::call_site());
    if name == "new" || name == "default" {
        name = format_ident!("set_{name}");
    }
    let ty = types::without_self(field.ty, &entity);
    let mut docs = "Sets this field.";
    let (parameter, change) = if let Some(write) = field.serde.conversion(Direction::Write) {
        let written = quote!(#runtime::plumbing::Written::by(|__to| #write(&value, __to)));
        let change = if field.is_flattened() {
            quote!(extend(&#written))
        } else {
            quote!(set(#wire, &#written))
        };
        (ty, change)
    } else if field.is_flattened() {
        (quote!(impl #runtime::Arg<#ty>), quote!(extend(&value)))
    } else if let Some(inner) = types::optional(field.ty) {
        docs = "Sets this field to a value, or to null with `None`.";
        let inner = types::without_self(inner, &entity);
        let parameter = quote!(impl ::core::convert::Into<#runtime::Maybe<#inner>>);
        (parameter, quote!(set_maybe(#wire, value.into())))
    } else {
        (quote!(impl #runtime::Arg<#ty>), quote!(set(#wire, &value)))
    };
    let bound = target.depends_on_parameters(field.ty).then(|| {
        let ty = types::without_self(types::required(field.ty), &entity);
        quote!(where #ty: #runtime::plumbing::serde::Serialize)
    });
    Some(quote! {
        #[doc = #docs]
        #visibility fn #name(self, value: #parameter) -> Self #bound {
            Self(self.0.#change)
        }
    })
}
