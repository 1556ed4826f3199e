//! The constructors, builder methods and conversions of the types that requests send.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::{Scope, ident};
use super::{argument, docs, lints, markdown};
use crate::model::{Definition, Field, Indirection, Presence, Scalar, Shape, Struct, Type, Union};

pub(super) fn for_struct(
    definition: &Definition,
    shape: &Struct,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let name = ident(&definition.name);
    let (constructor, has_arguments) = constructor(shape, scope);
    let setters: Vec<_> = shape
        .setters()
        .map(|(method, field)| setter(&method, field, scope))
        .collect();
    let has_constants = shape.fields.iter().any(|field| field.required);
    let default = (has_constants && !has_arguments).then(|| {
        let default = scope.std("Default");
        quote!(impl #default for #name { fn default() -> Self { Self::new() } })
    });
    let allow = lints::constructor(&definition.name);
    quote!(#allow impl #name { #constructor #(#setters)* } #default)
}

/// `new`, and whether it has arguments.
fn constructor(shape: &Struct, scope: &mut Scope<'_>) -> (TokenStream, bool) {
    if shape.fields.iter().all(|field| !field.required) {
        let docs = docs::line("With nothing set.");
        return (
            quote!(#docs pub fn new() -> Self { Self::default() }),
            false,
        );
    }
    let (mut taken, mut arguments, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for field in &shape.fields {
        let name = ident(&field.name);
        values.push(match (field.presence(), only_value(&field.ty, scope)) {
            (Presence::Optional, _) => quote!(#name: None),
            (Presence::OptionalOrNull, _) => {
                let maybe = scope.runtime("Maybe");
                quote!(#name: #maybe::Absent)
            }
            (Presence::Required, Some(value)) => quote!(#name: #value),
            (Presence::Required, None) => {
                let argument::Argument {
                    ty,
                    value,
                    is_plain,
                } = argument::of(&name, &field.ty, scope);
                taken.push((field.name.as_str(), &field.ty));
                arguments.push(quote!(#name: #ty));
                if is_plain {
                    quote!(#name)
                } else {
                    quote!(#name: #value)
                }
            }
        });
    }
    values.extend(shape.rest.iter().map(|rest| {
        let (name, map) = (
            ident(&rest.name),
            scope.import("std::collections", "BTreeMap"),
        );
        quote!(#name: #map::new())
    }));
    let (docs, allow) = (
        docs::line("Takes the required fields, and leaves the others unset."),
        lints::allow(lints::function(&taken)),
    );
    (
        quote!(#docs #allow pub fn new(#(#arguments),*) -> Self { Self { #(#values),* } }),
        !taken.is_empty(),
    )
}

/// The value of a type that lists just one, which a caller need not spell out.
fn only_value(ty: &Type, scope: &mut Scope<'_>) -> Option<TokenStream> {
    let id = ty.id()?;
    let Shape::Choice(choice) = &scope.model[scope.model.original(id)].shape else {
        return None;
    };
    let [only] = &choice.options[..] else {
        return None;
    };
    let (ty, variant) = (scope.named(id), ident(&only.name));
    Some(quote!(#ty::#variant))
}

fn setter(method: &str, field: &Field, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&field.name);
    let (ty, value) = match (&field.ty, field.presence()) {
        (Type::Nullable(inner), _) => {
            let (into, maybe, inner) = (scope.std("Into"), scope.runtime("Maybe"), scope.ty(inner));
            (quote!(impl #into<#maybe<#inner>>), quote!(#name.into()))
        }
        (ty, presence) => {
            let argument::Argument { ty, value, .. } = argument::of(&name, ty, scope);
            let wrapper = match presence {
                Presence::OptionalOrNull => scope
                    .runtime("Maybe")
                    .into_iter()
                    .chain(quote!(::Value))
                    .collect(),
                _ => quote!(Some),
            };
            (ty, quote!(#wrapper(#value)))
        }
    };
    let null = if matches!(field.ty, Type::Nullable(_)) {
        "; `None` sends null"
    } else {
        ""
    };
    let docs = docs::line(&format!("Sets {}{null}.", markdown::code(&field.wire)));
    let (allow, method) = (lints::setter(&field.name, &field.ty), ident(method));
    quote! {
        #docs #[must_use] #allow
        pub fn #method(mut self, #name: #ty) -> Self {
            self.#name = #value;
            self
        }
    }
}

/// `From` for each member whose type no other member has.
pub(super) fn for_union(
    definition: &Definition,
    union: &Union,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let name = ident(&definition.name);
    let types: Vec<_> = union
        .members
        .iter()
        .map(|member| scope.model.rust_type(&member.ty))
        .collect();
    let mut items = TokenStream::new();
    for (member, own) in union.members.iter().zip(&types) {
        if own.is_none()
            || *own == Some(Type::Any)
            || types.iter().filter(|other| *other == own).count() > 1
        {
            continue;
        }
        let (from, variant, ty) = (
            scope.std("From"),
            ident(&member.name),
            scope.bare(&member.ty),
        );
        let is_wrapped =
            matches!(member.ty, Type::Named(_, indirection) if indirection != Indirection::Inline);
        let value = if is_wrapped {
            quote!(value.into())
        } else {
            quote!(value)
        };
        items.extend(quote!(impl #from<#ty> for #name { fn from(value: #ty) -> Self { Self::#variant(#value) } }));
        if *own == Some(Type::Scalar(Scalar::String)) {
            items.extend(quote! {
                impl #from<&str> for #name { fn from(value: &str) -> Self { Self::#variant(value.to_owned()) } }
            });
        }
    }
    items
}
