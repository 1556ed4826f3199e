//! The API in our own terms: the types and operations that a document describes.
//!
//! `build` reads a document, inference fills the slots that it leaves, and `finish` settles what
//! depends on both. After that nothing is left for `emit` to decide.

mod build;
mod facts;
mod finish;
pub(crate) mod graph;
mod operation;
mod service;
pub(crate) mod spelling;
mod types;

use std::ops::{Index, IndexMut};

pub(crate) use build::build;
pub(crate) use facts::*;
pub(crate) use finish::finish;
pub(crate) use operation::*;
pub(crate) use service::*;
pub(crate) use types::*;

use crate::config::Options;

/// The `x-normkit-*` extensions of one object, keyed without that prefix.
pub(crate) type Extensions = indexmap::IndexMap<String, serde_json::Value>;

/// Everything that is generated for one document.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub title: String,
    pub version: String,
    pub description: Option<String>,
    /// The tags that the document describes.
    pub tags: Vec<(String, Docs)>,
    pub servers: Vec<Server>,
    pub credentials: Vec<Credential>,
    /// Indexed by [`TypeId`].
    pub types: Vec<Definition>,
    /// In the document's order.
    pub operations: Vec<Operation>,
    /// The modules that hold operations. Filled by `finish`.
    pub groups: Vec<Group>,
    pub untyped: Vec<Untyped>,
    pub extensions: Extensions,
    pub options: Options,
    pub facts: ModelFacts,
}

/// A place where the document has structure and the code has raw JSON.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Untyped {
    pub pointer: String,
    pub why: String,
}

/// What the document says about an item, for its documentation.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Docs {
    pub summary: Option<String>,
    pub description: Option<String>,
    pub deprecated: bool,
    /// The default that the receiver assumes, as JSON.
    pub default: Option<String>,
    pub link: Option<String>,
}

impl Model {
    pub fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(TypeId)
    }

    pub fn add(&mut self, definition: Definition) -> TypeId {
        self.types.push(definition);
        TypeId(self.types.len() - 1)
    }

    /// Every use of a type, in definitions and in operations.
    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let shapes = self.types.iter_mut().map(|own| &mut own.shape);
        let in_operations = self.operations.iter_mut().flat_map(Operation::types_mut);
        shapes.flat_map(Shape::types_mut).chain(in_operations)
    }

    /// The definition that `id` was merged into, or else `id`.
    pub fn original(&self, id: TypeId) -> TypeId {
        match &self[id].shape {
            Shape::Alias(Type::Named(original, Indirection::Inline)) => *original,
            _ => id,
        }
    }

    /// A canonical form of `ty`, equal for types that are the same to the compiler. `None` if it
    /// contains a type of the user's own.
    pub fn rust_type(&self, ty: &Type) -> Option<Type> {
        let (mut ty, mut is_known) = (ty.clone(), true);
        ty.walk_mut(&mut |part| match part {
            Type::Scalar(Scalar::Binary) => *part = Type::Scalar(Scalar::String),
            Type::Named(id, _) | Type::Collection(id) => {
                *id = self.original(*id);
                is_known &= !matches!(self[*id].shape, Shape::External(_));
            }
            _ => {}
        });
        is_known.then(|| ty.id().map_or(ty, Type::named))
    }

    /// Whether `ty` is one value, with no items or properties.
    pub fn is_scalar(&self, ty: &Type) -> bool {
        match ty {
            Type::Named(id, _) => matches!(self[self.original(*id)].shape, Shape::Choice(_)),
            other => matches!(other, Type::Scalar(_)),
        }
    }

    /// The struct that `ty` names, looking through null.
    pub fn as_struct(&self, ty: &Type) -> Option<(TypeId, &Struct)> {
        let id = ty.non_null().id()?;
        self[id].as_struct().map(|shape| (id, shape))
    }
}

impl Index<TypeId> for Model {
    type Output = Definition;

    fn index(&self, id: TypeId) -> &Definition {
        &self.types[id.0]
    }
}

impl IndexMut<TypeId> for Model {
    fn index_mut(&mut self, id: TypeId) -> &mut Definition {
        &mut self.types[id.0]
    }
}
