//! `Entity::pk`, which works out a record's key from its fields.

use proc_macro2::TokenStream;
use quote::quote;

use super::check::Key;
use crate::parse::field::Field;
use crate::parse::serde::Direction;
use crate::parse::types;
use crate::target::Target;

/// `is_converted` says that the JSON is another type's. `has_queries` says that `by_key` is written,
/// and so that the key's own serializing functions exist.
pub fn expand(
    key: &Key<'_>,
    fields: &[Field<'_>],
    (is_converted, has_queries): (bool, bool),
    target: &Target<'_>,
) -> Option<TokenStream> {
    let is_packed = |attribute: &syn::Attribute| {
        matches!(&attribute.meta, syn::Meta::List(list)
            if list.path.is_ident("repr") && list.tokens.to_string().contains("packed"))
    };
    // A packed struct's fields cannot be borrowed.
    if target.input.attrs.iter().any(is_packed) {
        return None;
    }
    let runtime = &target.runtime;
    let is_column = |field: &Field<'_>| match key {
        Key::Columns(columns) => columns.iter().any(|column| column.wire == field.wire),
        _ => false,
    };
    let is_needed = |field: &&Field<'_>| match key {
        Key::Columns(columns) if !field.is_flattened() => columns.iter().any(|column| {
            let rest = column.wire.strip_prefix(&field.wire);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        }),
        Key::Columns(columns) => columns.iter().any(|column| column.field.is_none()),
        Key::Function(_) | Key::Elsewhere => true,
    };
    let add_field = |field: &Field<'_>| {
        let (name, wire) = (field.ident?, &field.wire);
        let value = quote!(#runtime::plumbing::key_field(&__record.#name));
        let json = match field.serde.conversion(Direction::Write) {
            None if is_column(field) => quote!(#value.key_json()),
            None => quote!(#value.whole_json()),
            Some(write) if is_column(field) && has_queries => {
                let written =
                    quote!(#runtime::plumbing::Written::by(|__to| #write(&__record.#name, __to)));
                quote!(#runtime::plumbing::key_field(&#written).whole_json())
            }
            Some(_) => return None,
        };
        Some(if field.is_flattened() {
            quote!(.flattened(#json))
        } else {
            quote!(.named(#wire, #json))
        })
    };
    let needed = fields
        .iter()
        .filter(|field| field.is_read())
        .filter(is_needed);
    let by_fields = needed.map(add_field).collect::<Option<TokenStream>>();
    let steps = by_fields.filter(|_| !is_converted).unwrap_or_else(
        || quote!(.flattened(#runtime::plumbing::key_field(__record).whole_json())),
    );

    let (entity, (parameters, ..)) = (target.ty(), target.input.generics.split_for_impl());
    let clause = types::without_self(&target.where_clause(), &entity);
    // The fields are read in a derived `Clone`, which the `dead_code` lint overlooks. Otherwise an
    // `#[expect(dead_code)]` on a key that the user never reads would turn into a warning.
    Some(quote! {
        #[inline]
        fn pk(&self) -> ::core::option::Option<#runtime::Key> {
            struct __Keyed<'a, T>(&'a T, ::core::option::Option<#runtime::Key>);
            #[automatically_derived]
            impl #parameters ::core::clone::Clone for __Keyed<'_, #entity> #clause {
                #[inline]
                fn clone(&self) -> Self {
                    let __record = self.0;
                    Self(__record, #runtime::plumbing::KeyFields::default() #steps .key::<#entity>())
                }
            }
            ::core::clone::Clone::clone(&__Keyed(self, ::core::option::Option::None)).1
        }
    })
}
