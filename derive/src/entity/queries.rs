//! The functions that find an entity in the store.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::Ident;

use super::check::{Column, Key, Record};
use crate::parse::serde::Direction;
use crate::parse::types;
use crate::target::Target;

/// The type of the values that a column is looked up by.
fn value_type(column: &Column<'_>, target: &Target<'_>) -> TokenStream {
    let runtime = &target.runtime;
    match column.field.map(|field| types::required(field.ty)) {
        Some(ty) if !types::is_wrapped_in(ty, &["Ref", "Link", "Lazy"]) => {
            types::without_self(ty, &target.ty())
        }
        _ => quote!(#runtime::Key),
    }
}

/// Tells a resource the type of the key.
pub fn keyed(key: &Key<'_>, target: &Target<'_>) -> TokenStream {
    let runtime = &target.runtime;
    let ty = match key {
        Key::Columns(columns) if columns.len() == 1 => value_type(&columns[0], target),
        _ => quote!(#runtime::Key),
    };
    let header = target.implement(quote!(#runtime::plumbing::KeyedBy<#ty>));
    quote!(#header {})
}

/// A function's parameter for a column, and an expression that serde writes as its value.
fn parameter(column: &Column<'_>, name: &Ident, target: &Target<'_>) -> (TokenStream, TokenStream) {
    let runtime = &target.runtime;
    if let Some(field) = column.field
        && let Some(write) = field.serde.conversion(Direction::Write)
    {
        let ty = field.ty;
        let value = quote!(#runtime::plumbing::Written::by(|__to| #write(&#name, __to)));
        return (quote!(#name: #ty), value);
    }
    let ty = value_type(column, target);
    (quote!(#name: impl #runtime::Arg<#ty>), quote!(#name))
}

fn field_name(column: &Column<'_>) -> Option<Ident> {
    let mut name = column.field?.ident?.clone();
    name.set_span(Span::call_site());
    Some(name)
}

pub fn expand(
    record: &Record<'_>,
    key: Option<&Key<'_>>,
    indexes: &[Column<'_>],
    target: &Target<'_>,
) -> TokenStream {
    let (runtime, visibility) = (&target.runtime, &target.input.vis);
    // A setter is often named after its field, so those names are left free.
    let mut taken: Vec<_> = record
        .fields
        .iter()
        .filter_map(|field| field.ident.cloned())
        .collect();
    let mut functions = TokenStream::new();
    let mut add = |name: Ident, docs: &str, rest: TokenStream| {
        if !taken.contains(&name) {
            functions.extend(quote!(#[doc = #docs] #[inline] #visibility fn #name #rest));
            taken.push(name);
        }
    };
    let query = quote!(#runtime::Query::<Self>);
    add(
        format_ident!("all"),
        "The query for every record of this type's table.",
        quote!(() -> #runtime::Query<#runtime::Collection<Self>> { #query::all() }),
    );
    let by_key = "The query for the record with this primary key.";
    match key {
        Some(Key::Columns(columns)) if columns.is_empty() => add(
            format_ident!("query"),
            "The query for the one record of this type.",
            quote!(() -> #query { #query::new() }),
        ),
        Some(Key::Columns(columns)) => {
            let each = columns.iter().enumerate().map(|(position, column)| {
                let name = field_name(column).unwrap_or_else(|| format_ident!("key{position}"));
                parameter(column, &name, target)
            });
            let (parameters, values): (Vec<_>, Vec<_>) = each.unzip();
            let name = match field_name(&columns[0]).filter(|_| columns.len() == 1) {
                Some(field) => format_ident!("by_{}", field),
                None => format_ident!("by_key"),
            };
            add(
                name,
                by_key,
                quote!((#(#parameters),*) -> #query { #query::by_key(&(#(#values,)*)) }),
            );
        }
        Some(Key::Function(_)) => add(
            format_ident!("by_key"),
            by_key,
            quote!((key: impl #runtime::Arg<#runtime::Key>) -> #query { #query::by_key(&key) }),
        ),
        Some(Key::Elsewhere) | None => {}
    }
    for column in indexes {
        let Some(name) = field_name(column) else {
            continue;
        };
        let ((parameter, value), wire) = (parameter(column, &name, target), &column.wire);
        add(
            format_ident!("by_{}", name),
            "The query for the record that has this value in the indexed field.",
            quote!((#parameter) -> #query { #query::new().with(#wire, &#value) }),
        );
    }
    let header = target.inherent();
    quote!(#header { #functions })
}
