//! Reads a document into a model.

mod aliases;
mod annotations;
mod body;
mod choice;
mod inputs;
mod media;
mod members;
mod node;
mod object;
mod operation;
mod parameter;
mod prune;
mod response;
mod scalar;
mod schema;
mod service;
mod tag;
mod union;

use std::collections::{HashSet, VecDeque};

use foldhash::HashMap;

use self::node::{Node, Placement};
use self::schema::{Progress, SchemaSet};
use super::{Model, Namespace, Section, Type, TypeId, Untyped};
use crate::diagnostic::Warnings;
use crate::document::{Document, component_name};

/// Every operation of `document`, and its types: all of them, unless only some operations were
/// chosen. Nothing makes this fail; what cannot be typed is listed in `Model::untyped`.
pub(crate) fn build(document: &Document, warnings: &mut Warnings) -> Model {
    let info = &document.api.info;
    let model = Model {
        title: info.title.clone(),
        version: info.version.clone(),
        description: annotations::text(info.description.as_deref()),
        tags: service::tags(document),
        servers: service::servers(document),
        credentials: service::credentials(document),
        extensions: annotations::normkit_extensions(&document.api.extensions),
        ..Model::default()
    };
    let mut builder = Builder {
        document,
        warnings,
        model,
        components: HashMap::default(),
        unfilled: VecDeque::new(),
        anonymous: HashMap::default(),
        descendants: union::descendants(document),
        depth: 0,
    };
    if !document.is_partial() {
        for name in document.schemas().keys() {
            builder.component(name);
        }
        builder.fill_components();
    }
    for route in document.operations() {
        let operation = builder.operation(route);
        builder.model.operations.push(operation);
    }
    builder.fill_components();

    let mut model = builder.model;
    members::simplify(&mut model);
    response::resolve_outcomes(&mut model);
    inputs::split(&mut model);
    prune::unused(&mut model);
    let mut seen = HashSet::new();
    model
        .untyped
        .retain(|place| seen.insert(place.pointer.clone()));
    model
}

struct Builder<'d> {
    document: &'d Document,
    warnings: &'d mut Warnings,
    model: Model,
    components: HashMap<String, TypeId>,
    /// Components that have been mentioned and not yet read.
    unfilled: VecDeque<TypeId>,
    anonymous: HashMap<SchemaSet, Progress>,
    descendants: HashMap<usize, Vec<Node<'d>>>,
    /// How many anonymous types are being read, one inside the other.
    depth: usize,
}

impl Builder<'_> {
    /// Falls back to raw JSON for one schema, and records why.
    fn untyped(&mut self, pointer: &str, why: &str) -> Type {
        self.model.untyped.push(Untyped {
            pointer: pointer.to_owned(),
            why: why.to_owned(),
        });
        Type::Any
    }

    /// Where the anonymous types of a parameter, body or response go: with the component if it is
    /// one, and otherwise with the operation being read, under `name`.
    fn placement(&self, section: Section, pointer: &str, name: &str) -> Placement {
        match pointer.strip_prefix("#/components/") {
            Some(_) => Placement::new(
                Namespace::Component(section, component_name(pointer).into_owned()),
                "",
            ),
            None => {
                Placement::new(Namespace::Operation(self.model.operations.len()), "").child(name)
            }
        }
    }
}
