//! A whole spec in one dialect: what `load` and `upgrade` hand to the later steps.
//!
//! Whatever the version and however many files it had:
//!
//! - Every `$ref` is `#/components/KIND/NAME`, names an existing entry, and is not part of a cycle
//!   of bare references. Path items and operations are never references.
//! - Every schema is a [`SchemaKind::Any`]. Its type is absent or one of JSON Schema's seven. A list
//!   of types has become `nullable` and `anyOf`, a `null` member of a union `nullable`, `const` an
//!   `enum` of one, `false` `not: {}`, and a `$ref` with siblings an `allOf` of one.
//! - What 3.0 cannot say is in the extensions named below, or behind a method of [`Document`].

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::LazyLock;

use indexmap::IndexMap;
use openapiv3::{
    AnySchema, Components, Header, MediaType, OpenAPI, Operation, Parameter, PathItem, ReferenceOr,
    RequestBody, Response, Schema, SchemaKind, SecurityScheme,
};

use crate::diagnostic::{Location, Warning, Warnings};
pub(crate) use crate::tree::pointer::child;
use crate::tree::{Node, Origins, pointer};

// These keys do not start with `x-`, so they cannot clash with the extensions that a user writes.

/// On a schema that could not be read: why it is empty.
pub(crate) const UNTYPED: &str = "normkit:untyped";
/// On a parameter or an encoding: a style that 3.0 lacks, or does not allow in that place.
pub(crate) const STYLE: &str = "normkit:style";
/// On a path or cookie parameter: `allowReserved`.
pub(crate) const RESERVED: &str = "normkit:reserved";
/// On a request body: it says `required: false`, rather than nothing.
pub(crate) const OPTIONAL: &str = "normkit:optional";
/// On a server: its `name`.
pub(crate) const NAME: &str = "normkit:name";
/// On a tuple or a streamed media type: an index into [`Document::nested`]. JSON in an extension
/// would lose the order of properties.
pub(crate) const NESTED: &str = "normkit:nested";
/// The key under which a discriminator's `mapping` holds its `defaultMapping`.
pub(crate) const DEFAULT_MAPPING: &str = "normkit:default";

pub(crate) struct Document {
    pub api: OpenAPI,
    pub(crate) routes: Vec<RouteEntry>,
    pub(crate) nested: Vec<Vec<ReferenceOr<Schema>>>,
    pub(crate) partial: bool,
    /// Whether any `security` names a security scheme, even in an operation that `--only` left out.
    pub(crate) asks_for_credentials: bool,
    /// From 3.1 on, a part of a multipart body that has no `type` is raw bytes.
    pub(crate) has_raw_parts: bool,
    /// What `api` was read from, kept to tell where each part came from.
    pub(crate) tree: Node,
    pub(crate) origins: Origins,
    /// The warnings of loading and upgrading.
    pub(crate) warnings: Vec<Warning>,
}

pub(crate) struct RouteEntry {
    pub method: String,
    pub path: String,
    pub pointer: String,
    pub item_pointer: String,
    /// The key of the path item in `api.paths`.
    pub item: String,
    pub operation: Operation,
}

/// An operation and its place.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Route<'a> {
    /// In upper case, or as spelt in `additionalOperations`.
    pub method: &'a str,
    pub path: &'a str,
    pub pointer: &'a str,
    pub item_pointer: &'a str,
    /// Holds the shared parameters and servers, but no operations.
    pub item: &'a PathItem,
    pub operation: &'a Operation,
}

impl Document {
    /// The operations to generate, in the order of the spec.
    pub fn operations(&self) -> impl Iterator<Item = Route<'_>> {
        self.routes.iter().filter_map(|route| {
            Some(Route {
                method: &route.method,
                path: &route.path,
                pointer: &route.pointer,
                item_pointer: &route.item_pointer,
                item: self.api.paths.paths.get(&route.item)?.as_item()?,
                operation: &route.operation,
            })
        })
    }

    /// Whether `--only` left operations out, so that only the types they need are wanted.
    pub fn is_partial(&self) -> bool {
        self.partial
    }

    pub fn components(&self) -> &Components {
        static NONE: LazyLock<Components> = LazyLock::new(Components::default);
        self.api.components.as_ref().unwrap_or(&NONE)
    }

    pub fn schemas(&self) -> &IndexMap<String, ReferenceOr<Schema>> {
        &self.components().schemas
    }

    /// Resolves `item`, which is at the pointer `at`, to its value and that value's pointer.
    pub fn resolve<'a, T: Component>(
        &'a self,
        item: &'a ReferenceOr<T>,
        at: &str,
    ) -> (&'a T, String) {
        match item {
            ReferenceOr::Item(item) => (item, at.to_owned()),
            ReferenceOr::Reference { reference } => {
                let (item, pointer) = self.follow(reference);
                (item, pointer.to_owned())
            }
        }
    }

    /// The item at the end of a chain of references, and its pointer.
    ///
    /// `reference` must come from this document, and from a place that holds a `T`.
    pub fn follow<'a, T: Component>(&'a self, mut reference: &'a str) -> (&'a T, &'a str) {
        loop {
            match &T::section(self.components())[&*component_name(reference)] {
                ReferenceOr::Item(item) => return (item, reference),
                ReferenceOr::Reference { reference: next } => reference = next,
            }
        }
    }

    /// The leading elements of a tuple, at `prefixItems/N`. `items` describes the rest.
    pub fn prefix_items(&self, schema: &Schema) -> &[ReferenceOr<Schema>] {
        self.nested_in(&schema.schema_data.extensions)
    }

    /// The schema of each item of a streamed body, at `itemSchema`.
    pub fn item_schema(&self, media: &MediaType) -> Option<&ReferenceOr<Schema>> {
        self.nested_in(&media.extensions).first()
    }

    fn nested_in(
        &self,
        extensions: &IndexMap<String, serde_json::Value>,
    ) -> &[ReferenceOr<Schema>] {
        let index = extensions.get(NESTED).and_then(serde_json::Value::as_u64);
        index
            .and_then(|index| self.nested.get(index as usize))
            .map_or(&[], Vec::as_slice)
    }

    /// Where the user wrote the value at `pointer`, or else the nearest value around it.
    pub fn locate(&self, pointer: &str) -> Location {
        let mut node = &self.tree;
        for segment in pointer::segments(pointer) {
            let Some(child) = node.child(&segment) else {
                break;
            };
            node = child;
        }
        self.origins.locate(node.origin)
    }

    /// `pointer` as it reads in the user's files.
    pub fn original_pointer(&self, pointer: &str) -> String {
        self.locate(pointer).pointer
    }

    /// The document's own warnings and then `later`, each once, located in the user's files.
    pub fn all_warnings(&self, later: &Warnings) -> Vec<Warning> {
        let later = later
            .iter()
            .map(|warning| Warning::at(self.locate(&warning.pointer), &warning.message));
        let mut seen = HashSet::new();
        let all = self.warnings.iter().cloned().chain(later);
        all.filter(|warning| seen.insert((warning.pointer.clone(), warning.message.clone())))
            .collect()
    }
}

/// The keywords of a schema of a [`Document`].
pub(crate) fn keywords(schema: &Schema) -> &AnySchema {
    static NONE: LazyLock<AnySchema> = LazyLock::new(AnySchema::default);
    match &schema.schema_kind {
        SchemaKind::Any(keywords) => keywords,
        _ => &NONE,
    }
}

/// The name of the component that a reference leads to.
pub(crate) fn component_name(reference: &str) -> Cow<'_, str> {
    pointer::unescape(reference.rsplit('/').next().unwrap_or(reference))
}

/// What a section of `components` holds.
pub(crate) trait Component: Sized {
    fn section(components: &Components) -> &IndexMap<String, ReferenceOr<Self>>;
}

macro_rules! components {
    ($($item:ty => $section:ident),*) => {$(
        impl Component for $item {
            fn section(components: &Components) -> &IndexMap<String, ReferenceOr<Self>> {
                &components.$section
            }
        }
    )*};
}

components!(
    Schema => schemas,
    Parameter => parameters,
    RequestBody => request_bodies,
    Response => responses,
    Header => headers,
    SecurityScheme => security_schemes
);
