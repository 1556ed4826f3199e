//! From schemas to types: which become definitions, and which kind of type each is.

use openapiv3::Schema;

use super::Builder;
use super::node::{Node, Site, Source, Stack, has_structure, included, is_blank};
use super::notes::{Notes, is_nullable};
use super::{choice, scalar};
use crate::document::{UNTYPED, child, component_name, keywords};
use crate::model::{Definition, Home, Section, Shape, Type, TypeId, spelling};

/// How deep anonymous types may nest. Only merging recursive schemas comes near it.
const DEEPEST: usize = 64;

/// How many definitions there may be before merged schemas stop being typed.
const MOST_TYPES: usize = 200_000;

/// The schemas that an anonymous type is made of. A merge of several has no place of its own in
/// the document, so each home gets its own.
pub(super) type Recipe = (Vec<usize>, Option<Home>);

pub(super) enum Progress {
    /// With a definition, if the type has turned out to contain itself.
    Started(Option<TypeId>),
    Done(Type),
}

impl<'d> Builder<'d> {
    /// The definition of a component, which is filled in later.
    pub(super) fn component(&mut self, name: &str) -> TypeId {
        if let Some(&id) = self.components.get(name) {
            return id;
        }
        let home = Home::Component(Section::Schemas, name.to_owned());
        let pointer = child("#/components/schemas", name);
        let id = self.reserve(&Site::new(home, ""), &pointer);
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
            let site = Site::new(definition.home.clone(), "");
            let nodes = [Node::new(schema, definition.pointer.clone(), site.clone())];
            let shape = match self.sole_component(&nodes, true) {
                Some(other) => Shape::Alias(Type::named(other)),
                None => self.shape(&nodes, &site),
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

    /// The type of a value that matches all of `nodes`. `site` names it if they are several.
    pub(super) fn type_of(&mut self, nodes: &[Node<'d>], site: &Site) -> Type {
        let is_nullable = is_nullable(self.document, nodes);
        let ty = match nodes {
            [_] => self.merged_type(nodes, site),
            _ => self.merged_type(&self.essential(nodes), site),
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
    pub(super) fn merged_type(&mut self, nodes: &[Node<'d>], site: &Site) -> Type {
        let Some(last) = nodes.last() else {
            return Type::Any;
        };
        if let Some(id) = self.sole_component(nodes, false) {
            return Type::named(id);
        }
        let is_merge = nodes.len() > 1;
        let site = if is_merge { site } else { &last.site };
        let addresses = nodes.iter().map(|node| node.source.address()).collect();
        let recipe: Recipe = (addresses, is_merge.then(|| Home::clone(&site.home)));
        match self.anonymous.get(&recipe) {
            Some(Progress::Done(ty)) => return ty.clone(),
            Some(Progress::Started(Some(id))) => return Type::named(*id),
            Some(Progress::Started(None)) => {
                let id = self.reserve(site, &last.pointer);
                self.anonymous.insert(recipe, Progress::Started(Some(id)));
                return Type::named(id);
            }
            None if self.depth >= DEEPEST || (is_merge && self.model.types.len() > MOST_TYPES) => {
                return self.untyped(&last.pointer, "its schemas nest or combine too deeply");
            }
            None => {}
        }
        self.anonymous
            .insert(recipe.clone(), Progress::Started(None));
        self.depth += 1;
        let shape = self.shape(nodes, site);
        self.depth -= 1;
        let reserved = match self.anonymous.get(&recipe) {
            Some(Progress::Started(id)) => *id,
            _ => None,
        };
        let ty = match (shape, reserved) {
            (Shape::Alias(ty), None) => ty,
            (shape, _) => {
                let id = reserved.unwrap_or_else(|| self.reserve(site, &last.pointer));
                self.define(id, nodes, shape);
                Type::named(id)
            }
        };
        self.anonymous.insert(recipe, Progress::Done(ty.clone()));
        ty
    }

    pub(super) fn reserve(&mut self, site: &Site, pointer: &str) -> TypeId {
        let is_root = site.name.is_empty();
        let name = match &*site.home {
            Home::Component(_, name) if is_root => spelling::pascal(name),
            _ if !site.name.starts_with(char::is_uppercase) => format!("N{}", site.name),
            _ => site.name.clone(),
        };
        let home = Home::clone(&site.home);
        let definition = Definition::new(name, home, pointer.to_owned(), Shape::Alias(Type::Any));
        self.model.add(Definition {
            is_root,
            ..definition
        })
    }

    fn define(&mut self, id: TypeId, nodes: &[Node<'d>], shape: Shape) {
        let notes = Notes::of(self.document, nodes);
        let stack = Stack::of(self.document, nodes);
        let definition = &mut self.model[id];
        definition.shape = shape;
        definition.docs = notes.docs;
        definition.docs.default = None;
        definition.extensions = notes.extensions;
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
    /// A use that merely requires more keeps the component's type, and so its place in the store.
    /// A component that does so is a type of its own.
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
        let site = &nodes.first()?.site;
        let stack = |reference: &'d str| {
            Stack::of(
                document,
                &[Node::new(
                    Source::Reference(reference),
                    String::new(),
                    site.clone(),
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
    fn shape(&mut self, nodes: &[Node<'d>], site: &Site) -> Shape {
        let mut stack = Stack::of(self.document, nodes);
        for layer in &stack.layers {
            if let Some(why) = layer.schema.schema_data.extensions.get(UNTYPED) {
                self.untyped(&layer.pointer, why.as_str().unwrap_or("it cannot be read"));
            }
        }
        if let Some(union) = self.union(nodes, &mut stack, site) {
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
            Some("array") | None if is_tuple => Shape::Alias(self.tuple(&stack, site)),
            Some("array") => Shape::Alias(self.list(&stack, site)),
            Some("object") => self.object(&stack, site),
            _ => Shape::Alias(scalar::of(&stack).map_or(Type::Any, Type::Scalar)),
        }
    }
}
