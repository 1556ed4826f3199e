//! Writes the descriptions of fields, for `Entity` and `Schema` alike.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use crate::parse::field::Field;
use crate::parse::serde::Serde;
use crate::parse::types;
use crate::target::Target;

/// An expression for the `Part` of a type. A type that the store cannot look into fails here.
pub fn part_of(ty: &Type, target: &mut Target<'_>) -> TokenStream {
    target.require(ty, |runtime| quote!(#runtime::Schema));
    let runtime = &target.runtime;
    if types::is_familiar(ty) {
        return quote!(#runtime::plumbing::part::<#ty>());
    }
    let check = quote_spanned!(ty.span()=> part::<#ty>());
    quote!(#runtime::plumbing::probe::<#ty, _>().#check)
}

pub fn part(field: &Field<'_>, target: &mut Target<'_>) -> TokenStream {
    let (ty, runtime) = (field.ty, &target.runtime);
    if field.is_inline {
        let is_optional = types::optional(ty).is_some();
        quote!(#runtime::plumbing::inline(#is_optional))
    } else if field.is_converted() && !target.depends_on_parameters(ty) {
        let check = quote_spanned!(ty.span()=> converted::<#ty>());
        quote!(#runtime::plumbing::probe::<#ty, _>().#check)
    } else {
        part_of(ty, target)
    }
}

/// The `Part` of a type whose fields an entity takes as its own. It may be another entity.
pub fn inherited(ty: &Type, target: &mut Target<'_>) -> TokenStream {
    target.require(ty, |runtime| quote!(#runtime::Model));
    let runtime = &target.runtime;
    quote!(#runtime::plumbing::inherited::<#ty>())
}

/// An expression for the `ObjectShape` of named fields.
pub fn object(
    fields: &[Field<'_>],
    container: &Serde,
    is_entity: bool,
    target: &mut Target<'_>,
) -> TokenStream {
    let mut members = TokenStream::new();
    let all_have_defaults = container.has("default");
    for field in fields.iter().filter(|field| field.is_read()) {
        if field.is_flattened() {
            let inherits = is_entity && !field.is_inline && !field.is_converted();
            members.extend(if inherits {
                inherited(field.ty, target)
            } else {
                part(field, target)
            });
            members.extend(quote!(.flattened(),));
            continue;
        }
        let (part, name) = (part(field, target), &field.wire);
        members.extend(if all_have_defaults || field.serde.has("default") {
            quote!(#part.defaulted(#name))
        } else {
            quote!(#part.named(#name))
        });
        if let Some(rules) = &field.collection {
            members.extend(quote!(.collection(#rules)));
        }
        let aliases: Vec<_> = field.serde.aliases().collect();
        members.extend(if aliases.is_empty() {
            quote!(,)
        } else {
            quote!(.aliases(&[#(#aliases),*]),)
        });
    }
    let runtime = &target.runtime;
    if let Some(tag) = container.text("tag") {
        members.extend(quote!(#runtime::plumbing::inline(true).named(#tag)));
    }
    quote!(#runtime::plumbing::object(&[#members]))
}
