//! What inference adds to the generated code.

use proc_macro2::TokenStream;

use super::scope::Scope;
use crate::diagnostic::Error;
use crate::model::{Definition, Field, Model, Operation};
use crate::output::SourceFile;

/// A module at the root of the generated code.
pub(super) struct Module {
    pub name: &'static str,
    /// One line of documentation.
    pub summary: &'static str,
    pub files: Vec<SourceFile>,
}

/// Attributes after the derives of a struct.
pub(super) fn entity_attributes(_definition: &Definition, _scope: &mut Scope<'_>) -> TokenStream {
    TokenStream::new()
}

/// Attributes of one of its fields.
pub(super) fn field_attributes(
    _definition: &Definition,
    _field: &Field,
    _scope: &mut Scope<'_>,
) -> TokenStream {
    TokenStream::new()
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
