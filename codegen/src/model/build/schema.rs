//! From schemas to types: which become definitions, and which kind of type each is.

use openapiv3::Schema;

use super::Builder;
use super::annotations::{Annotations, is_nullable};
use super::node::{Node, Placement, Source, Stack, has_structure, included, is_blank};
use super::{choice, scalar};
use crate::document::{UNTYPED, child, component_name, keywords};
use crate::model::{Definition, Namespace, Section, Shape, Type, TypeId, spelling};

/// How deep anonymous types may nest. Only merging recursive schemas comes near it.
const DEEPEST: usize = 64;

/// How many definitions there may be before merged schemas stop being typed.
const MOST_TYPES: usize = 200_000;

/// Identifies an anonymous type by the addresses of its schemas. A merge of several schemas has no
/// place of its own in the document, so each namespace gets its own copy.
pub(super) type SchemaSet = (Vec<usize>, Option<Namespace>);

pub(super) enum Progress {
    /// Still being built. It has an id once the type has turned out to contain itself.
    Started(Option<TypeId>),
    Done(Type),
}

impl<'d> Builder<'d> {
    /// The definition of a component, which is filled in later.
    pub(super) fn component(&mut self, name: &str) -> TypeId {
        if let Some(&id) = self.components.get(name) {
            return id;
        }
        let namespace = Namespace::Component(Section::Schemas, name.to_owned());
        let pointer = child("#/components/schemas", name);
        let id = self.reserve(&Placement::new(namespace, ""), &pointer);
        self.model[id].schema = Some(name.to_owned());
        self.components.insert(name.to_owned(), id);
        self.unfilled.push_back(id);
        id
    }

    pub(super) fn fill_components(&mut self) {
        while let Some(id) = self.unfilled.pop_front() {
            let definition = &self.model[id];
            let name = definition.schema.as_deref().unwrap_or_default();
            let Some(schema) = self.document.schemas().get(name) else {
                continue;
            };
            let placement = Placement::new(definition.namespace.clone(), "");
            let nodes = [Node::new(
                schema,
                definition.pointer.clone(),
                placement.clone(),
            )];
            let shape = match self.sole_component(&nodes, true) {
                Some(other) => Shape::Alias(Type::named(other)),
                None => self.shape(&nodes, &placement),
            };
            let shape = match shape {
                Shape::Alias(ty) if is_nullable(self.document, &nodes) => {
                    Shape::Alias(ty.nullable())
                }
                other => other,
            };
            self.define(id, &nodes, shape);
        }
    }

    /// The type of a value that matches all of `nodes`. `placement` names it if they are several.
    pub(super) fn type_of(&mut self, nodes: &[Node<'d>], placement: &Placement) -> Type {
        let is_nullable = is_nullable(self.document, nodes);
        let ty = match nodes {
            [_] => self.merged_type(nodes, placement),
            _ => self.merged_type(&self.essential(nodes), placement),
        };
        if is_nullable { ty.nullable() } else { ty }
    }

    /// Drops the nodes that add nothing, and those that a later one contradicts.
    fn essential(&self, nodes: &[Node<'d>]) -> Vec<Node<'d>> {
        let document = self.document;
        let mut kept: Vec<Node<'d>> = Vec::new();
        let mut kind = None;
        for node in nodes.iter().rev() {
            let schema = node.source.schema(document);
            let says_nothing =
                is_blank(document, node.source) && keywords(schema).required.is_empty();
            let own = keywords(schema)
                .typ
                .as_deref()
                .map(|typ| typ.replace("integer", "number"));
            let is_overridden = own.is_some() && kind.is_some() && own != kind;
            let is_repeated = kept
                .iter()
                .any(|other| other.source.schema(document) == schema);
            if !says_nothing && !is_overridden && !is_repeated {
                kind = kind.or(own);
                kept.insert(0, node.clone());
            }
        }
        if kept.is_empty() {
            nodes.last().cloned().into_iter().collect()
        } else {
            kept
        }
    }

    /// Like `type_of`, but with every node as it is, and never nullable.
    pub(super) fn merged_type(&mut self, nodes: &[Node<'d>], placement: &Placement) -> Type {
        let Some(last) = nodes.last() else {
            return Type::Any;
        };
        if let Some(id) = self.sole_component(nodes, false) {
            return Type::named(id);
        }
        let is_merge = nodes.len() > 1;
        let placement = if is_merge { placement } else { &last.placement };
        let addresses = nodes.iter().map(|node| node.source.address()).collect();
        let schema_set: SchemaSet = (
            addresses,
            is_merge.then(|| Namespace::clone(&placement.namespace)),
        );
        match self.anonymous.get(&schema_set) {
            Some(Progress::Done(ty)) => return ty.clone(),
            Some(Progress::Started(Some(id))) => return Type::named(*id),
            Some(Progress::Started(None)) => {
                let id = self.reserve(placement, &last.pointer);
                self.anonymous
                    .insert(schema_set, Progress::Started(Some(id)));
                return Type::named(id);
            }
            None if self.depth >= DEEPEST || (is_merge && self.model.types.len() > MOST_TYPES) => {
                return self.untyped(&last.pointer, "its schemas nest or combine too deeply");
            }
            None => {}
        }
        self.anonymous
            .insert(schema_set.clone(), Progress::Started(None));
        self.depth += 1;
        let shape = self.shape(nodes, placement);
        self.depth -= 1;
        let reserved = match self.anonymous.get(&schema_set) {
            Some(Progress::Started(id)) => *id,
            _ => None,
        };
        let ty = match (shape, reserved) {
            (Shape::Alias(ty), None) => ty,
            (shape, _) => {
                let id = reserved.unwrap_or_else(|| self.reserve(placement, &last.pointer));
                self.define(id, nodes, shape);
                Type::named(id)
            }
        };
        self.anonymous
            .insert(schema_set, Progress::Done(ty.clone()));
        ty
    }

    pub(super) fn reserve(&mut self, placement: &Placement, pointer: &str) -> TypeId {
        let is_root = placement.name.is_empty();
        let name = match &*placement.namespace {
            Namespace::Component(_, name) if is_root => spelling::pascal(name),
            _ if !placement.name.starts_with(char::is_uppercase) => format!("N{}", placement.name),
            _ => placement.name.clone(),
        };
        let namespace = Namespace::clone(&placement.namespace);
        let definition =
            Definition::new(name, namespace, pointer.to_owned(), Shape::Alias(Type::Any));
        self.model.add(Definition {
            is_root,
            ..definition
        })
    }

    fn define(&mut self, id: TypeId, nodes: &[Node<'d>], shape: Shape) {
        let annotations = Annotations::of(self.document, nodes);
        let stack = Stack::of(self.document, nodes);
        let definition = &mut self.model[id];
        definition.shape = shape;
        definition.docs = annotations.docs;
        definition.docs.default = None;
        definition.extensions = annotations.extensions;
        let own_title = |layer: &super::node::Layer<'_>| {
            layer
                .schema
                .schema_data
                .title
                .clone()
                .filter(|_| !layer.is_inherited)
        };
        definition.title = stack.last(own_title);
        definition.bases = stack
            .layers
            .into_iter()
            .filter_map(|layer| layer.component)
            .collect();
    }

    /// The component that `nodes` amount to, if they only wrap, document or bound it.
    ///
    /// An inline schema that only adds `required` keeps the component's type, and so shares its
    /// table in the store. A component that does the same is a type of its own.
    fn sole_component(&mut self, nodes: &[Node<'d>], is_component: bool) -> Option<TypeId> {
        let document = self.document;
        let mut references: Vec<&'d str> = Vec::new();
        let mut annotated: Vec<&'d str> = Vec::new();
        let mut pending: Vec<Source<'d>> = nodes.iter().map(|node| node.source).collect();
        while let Some(source) = pending.pop() {
            match source {
                Source::Reference(reference) if references.contains(&reference) => {}
                Source::Reference(reference) => references.push(reference),
                Source::Inline(schema) => {
                    let keywords = keywords(schema);
                    let only_annotates = self.only_annotates_properties(schema);
                    let narrows = !keywords.required.is_empty() || only_annotates;
                    let is_parent = schema.schema_data.discriminator.is_some();
                    if (has_structure(document, schema) && !only_annotates)
                        || (is_component && (narrows || is_parent))
                    {
                        return None;
                    }
                    annotated.extend(keywords.properties.keys().map(String::as_str));
                    pending.extend(
                        included(keywords)
                            .flat_map(|(_, list)| list)
                            .map(Source::from),
                    );
                }
            }
        }
        let placement = &nodes.first()?.placement;
        let stack = |reference: &'d str| {
            Stack::of(
                document,
                &[Node::new(
                    Source::Reference(reference),
                    String::new(),
                    placement.clone(),
                )],
            )
        };
        let reference = match (&references[..], nodes) {
            (
                [only],
                [
                    Node {
                        source: Source::Reference(_),
                        ..
                    },
                ],
            ) => only,
            _ => {
                references.retain(|&reference| {
                    let source = Source::Reference(reference);
                    let requires = !keywords(source.schema(document)).required.is_empty();
                    !is_blank(document, source) || (is_component && requires)
                });
                references.iter().find(|&&reference| {
                    let stack = stack(reference);
                    let includes =
                        |other: &&'d str| stack.contains(document.follow::<Schema>(other).0);
                    references.iter().all(includes)
                        && annotated.iter().all(|name| stack.declares(name))
                })?
            }
        };
        Some(self.component(&component_name(reference)))
    }

    fn only_annotates_properties(&self, schema: &'d Schema) -> bool {
        let keywords = keywords(schema);
        let annotates = |property: Source<'d>| {
            let data = &property.schema(self.document).schema_data;
            is_blank(self.document, property)
                && !(data.nullable || data.read_only || data.write_only)
        };
        !keywords.properties.is_empty()
            && keywords.one_of.len() + keywords.any_of.len() == 0
            && keywords
                .properties
                .values()
                .all(|property| annotates(property.into()))
    }

    /// What `nodes` are as a definition; an alias where they need none.
    fn shape(&mut self, nodes: &[Node<'d>], placement: &Placement) -> Shape {
        let mut stack = Stack::of(self.document, nodes);
        for layer in &stack.layers {
            if let Some(why) = layer.schema.schema_data.extensions.get(UNTYPED) {
                self.untyped(&layer.pointer, why.as_str().unwrap_or("it cannot be read"));
            }
        }
        if let Some(union) = self.union(nodes, &mut stack, placement) {
            return union;
        }
        if let Some(choice) = choice::of(&stack) {
            return Shape::Choice(choice);
        }
        let is_tuple = stack
            .layers
            .iter()
            .any(|l| !self.document.prefix_items(l.schema).is_empty());
        match stack.kind() {
            Some("array") | None if is_tuple => Shape::Alias(self.tuple(&stack, placement)),
            Some("array") => Shape::Alias(self.list(&stack, placement)),
            Some("object") => self.object(&stack, placement),
            _ => Shape::Alias(scalar::of(&stack).map_or(Type::Any, Type::Scalar)),
        }
    }
}
