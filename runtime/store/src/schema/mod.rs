//! Descriptions of types, which tell the store where the entities are.
//!
//! The derives write these descriptions. Implement [`Schema`] by hand for a container or a scalar
//! of your own:
//!
//! ```
//! use normkit_store::schema::{Schema, Shape};
//!
//! #[derive(serde::Deserialize)]
//! struct Queue<T>(std::collections::LinkedList<T>);
//!
//! impl<T: Schema> Schema for Queue<T> {
//!     fn shape() -> Shape {
//!         Shape::list::<T>()
//!     }
//! }
//! ```

mod argument;
pub(crate) mod entity;
pub(crate) mod fields;
mod fit;
pub(crate) mod handoff;
mod impls;
mod key;
pub(crate) mod lookups;
#[doc(hidden)]
pub(crate) mod node;
mod object;
pub(crate) mod relation;
pub(crate) mod rules;
mod scope;
pub(crate) mod sending;
pub(crate) mod shape;
mod variants;

use serde::de::DeserializeOwned;

pub use argument::{Arg, PatchOf};
pub use entity::EntityShape;
pub(crate) use entity::KeyRule;
pub use fields::Fields;
pub use key::Key;
pub(crate) use key::{KeyText, key_parts, push_key_part};
pub(crate) use node::{Node, Value};
pub(crate) use object::Field;
pub(crate) use object::FieldId;
pub use object::ObjectShape;
pub use rules::CollectionRules;
pub(crate) use rules::ORIGIN_ENTRY;
pub(crate) use scope::{Scope, ScopeValue};
pub use shape::Shape;
pub(crate) use shape::{CollectionShape, Container, Hint, Kind};
pub use variants::VariantsShape;
pub(crate) use variants::{REFERENCE_MEMBER, Selector, Variant, holds_table};

/// A type that may be nested in an entity or in an endpoint's output.
///
/// Entities themselves are not `Schema`: they nest through [`Ref`](crate::Ref),
/// [`Link`](crate::Link) or [`Lazy`](crate::Lazy), so none is ever left as a private copy by
/// accident.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be nested like this, since the store would miss entities in it",
    label = "an entity without `Ref`, or a type without `Schema`",
    note = "if `{Self}` is an entity, nest it as `Ref<{Self}>`, or as `Link<{Self}>` on a cycle",
    note = "if it is a plain type of yours, add `#[derive(Schema)]` to it",
    note = "to keep a field out of the store's tables, mark it `#[entity(inline)]` or `#[schema(inline)]`"
)]
pub trait Schema: 'static {
    /// Describes the JSON that this type reads.
    fn shape() -> Shape;
}

/// A type that the store can read: an [`Entity`], or any [`Schema`] that serde can decode.
#[diagnostic::on_unimplemented(
    message = "the store cannot read `{Self}`",
    label = "neither an `Entity` nor a `Schema`",
    note = "derive `Deserialize`, and `Entity` or `Schema`, on your own types",
    note = "inside a list, a map or an option, an entity goes in a `Ref`: `Vec<Ref<Todo>>`"
)]
pub trait Model: DeserializeOwned + Send + Sync + 'static {
    #[doc(hidden)]
    const LOOKUPS: lookups::Lookups = lookups::Lookups::unkeyed(&[]);

    /// Describes the JSON that this type reads.
    fn describe() -> Shape;

    /// Checks a decoded value. A refused response is not stored; a refused row reads as deleted.
    fn validate(&self) -> Result<(), String> {
        Ok(())
    }
}

impl<T: Schema + DeserializeOwned + Send + Sync> Model for T {
    fn describe() -> Shape {
        T::shape()
    }
}

/// A record with a primary key, of which the store keeps one copy.
///
/// Its [`Model::describe`] gives a [`Shape::entity`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an entity",
    note = "add `#[derive(Entity)]` to it"
)]
pub trait Entity: Model {
    /// The record's primary key, for [`Query::by_key`](crate::Query::by_key). It has no scope;
    /// [`Query::of`](crate::Query::of) takes that from a [`Ref`](crate::Ref).
    ///
    /// The derive gives `None` only if a part of the key is null, or cannot be serialized.
    fn pk(&self) -> Option<Key> {
        None
    }
}
