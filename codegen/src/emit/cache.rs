//! What inference adds to the generated code.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::Scope;
use crate::diagnostic::Error;
use crate::model::{Definition, EntityFacts, Field, Model, Operation};
use crate::output::SourceFile;

/// A module at the root of the generated code.
pub(super) struct Module {
    pub name: &'static str,
    /// One line of documentation.
    pub summary: &'static str,
    pub files: Vec<SourceFile>,
}

/// Attributes after the derives of a struct.
pub(super) fn entity_attributes(definition: &Definition, _scope: &mut Scope<'_>) -> TokenStream {
    let Some(entity) = &definition.entity else {
        return TokenStream::new();
    };
    let table = &entity.table;
    let key = match &entity.pk[..] {
        [] => quote!(singleton),
        fields => quote!(#(pk = #fields),*),
    };
    let scopes = entity.scope.iter().map(|part| &part.argument);
    let (indexes, lenses) = (&entity.indexes, &entity.lenses);
    quote! {
        #[entity(table = #table, #key #(, scope = #scopes)* #(, viewpoint = #lenses)* #(, index = #indexes)*)]
    }
}

/// Attributes of one of its fields.
pub(super) fn field_attributes(
    definition: &Definition,
    field: &Field,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let mut plain = scope.model.facts.inline.iter();
    let is_plain_inline =
        plain.any(|(holder, wire)| *holder == definition.pointer && *wire == field.wire);
    let own = |entity: &EntityFacts| entity.inline.contains(&field.wire);
    match &definition.entity {
        Some(entity) if own(entity) => quote!(#[entity(inline)]),
        None if is_plain_inline && definition.input_of.is_none() => quote!(#[schema(inline)]),
        _ => TokenStream::new(),
    }
}

/// Method calls that follow `Call::new(self.0)`.
pub(super) fn call_steps(_operation: &Operation, _scope: &mut Scope<'_>) -> TokenStream {
    TokenStream::new()
}

/// Items that follow an operation's endpoint.
pub(super) fn operation_items(_operation: &Operation, _scope: &mut Scope<'_>) -> TokenStream {
    TokenStream::new()
}

pub(super) fn modules(_model: &Model) -> Result<Vec<Module>, Error> {
    Ok(Vec::new())
}
