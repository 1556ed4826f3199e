//! What inference adds to the model.

/// What holds for the API as a whole, such as its resources.
#[derive(Debug, Clone, Default)]
pub(crate) struct ModelFacts {}

/// What makes a struct an entity. Equal structs are merged only if these are equal too.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct EntityFacts {}

/// An operation's resource and role, and what it does to the store.
#[derive(Debug, Clone, Default)]
pub(crate) struct OperationFacts {}
