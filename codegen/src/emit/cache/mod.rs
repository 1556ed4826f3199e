//! What inference adds to the generated code.

mod call;
pub(super) mod resources;

use proc_macro2::TokenStream;
use quote::quote;

pub(super) use self::call::call_steps;
use super::scope::{Scope, ident};
use crate::model::{Definition, EntityFacts, Field, Indirection, Presence, Type, TypeId};

/// Attributes after the derives of a struct.
pub(super) fn entity_attributes(definition: &Definition) -> TokenStream {
    let Some(entity) = &definition.entity else {
        return TokenStream::new();
    };
    let table = &entity.table;
    let key = match &entity.pk[..] {
        [] => quote!(singleton),
        fields => quote!(#(pk = #fields),*),
    };
    let scopes = entity.scope.iter().map(|part| &part.argument);
    let other_scopes = entity.other_scopes.iter().map(|scope| {
        let arguments = scope.iter().map(|part| &part.argument);
        quote!(or_scope(#(#arguments),*))
    });
    let fields = entity.scope_fields.iter();
    let fields = fields.map(|(argument, field)| quote!(scope_field(#argument = #field)));
    let (indexes, viewpoints) = (&entity.indexes, &entity.viewpoints);
    quote! {
        #[entity(table = #table, #key #(, scope = #scopes)* #(, #other_scopes)* #(, #fields)* #(, viewpoint = #viewpoints)* #(, index = #indexes)*)]
    }
}

/// The `inline` attribute of a field whose entities are private copies.
pub(super) fn field_attributes(
    definition: &Definition,
    field: &Field,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let mut plain = scope.model.facts.inline.iter();
    let is_plain_inline =
        plain.any(|(container, wire)| *container == definition.pointer && *wire == field.wire);
    let own = |entity: &EntityFacts| entity.inline.contains(&field.wire);
    match &definition.entity {
        Some(entity) if own(entity) => quote!(#[entity(inline)]),
        None if is_plain_inline && definition.input_of.is_none() => quote!(#[schema(inline)]),
        _ => TokenStream::new(),
    }
}

/// Items that follow a struct, if it is the envelope of a list.
pub(super) fn struct_items(definition: &Definition, scope: &mut Scope<'_>) -> TokenStream {
    let (page, list_output) = (page(definition, scope), list_output(definition, scope));
    quote!(#page #list_output)
}

/// `derive(Schema)` writes this itself where the collection is one of the envelope's own fields.
fn list_output(definition: &Definition, scope: &mut Scope<'_>) -> Option<TokenStream> {
    let model = scope.model;
    let is_it = |(id, _): &&(TypeId, _)| std::ptr::eq(&model[model.original(*id)], definition);
    let (_, item) = model.facts.nested_collections.iter().find(is_it)?;
    let (collection, name) = (scope.ty(&Type::Collection(*item)), ident(&definition.name));
    let list_output = scope.runtime("ListOutput");
    Some(quote!(impl #list_output<#collection> for #name {}))
}

fn page(definition: &Definition, scope: &mut Scope<'_>) -> TokenStream {
    let model = scope.model;
    let is_it = |(id, _): &&(TypeId, _)| std::ptr::eq(&model[model.original(*id)], definition);
    let Some((root, path)) = model.facts.pages.iter().find(is_it) else {
        return TokenStream::new();
    };
    let (mut ty, mut steps, mut place) = (&Type::named(*root), TokenStream::new(), quote!(self));
    for (at, wire) in path.iter().enumerate() {
        let container = ty
            .non_null()
            .id()
            .and_then(|id| model[model.original(id)].as_struct());
        let Some(field) = container.and_then(|shape| shape.field(wire)) else {
            return TokenStream::new();
        };
        let name = ident(&field.name);
        (ty, place) = (&field.ty, quote!(#place.#name));
        let inner = match field.presence() {
            _ if at + 1 == path.len() => continue,
            Presence::Required if *ty == *ty.non_null() => continue,
            Presence::Required | Presence::Optional => quote!(&#place),
            Presence::OptionalOrNull => quote!(#place.value()),
        };
        steps.extend(quote!(let Some(inner) = #inner else { return &[] };));
        place = quote!(inner);
    }
    let item = match ty.non_null() {
        Type::Collection(id) => scope.ty(&Type::Named(*id, Indirection::Ref)),
        Type::List(item) => scope.ty(item),
        _ => return TokenStream::new(),
    };
    let (page, name) = (scope.runtime("Page"), ident(&definition.name));
    quote! {
        impl #page for #name {
            type Item = #item;
            fn items(&self) -> &[Self::Item] { #steps #page::items(&#place) }
        }
    }
}
