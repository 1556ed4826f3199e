//! `oneOf`, `anyOf`, and parents whose discriminator picks a child.

use std::collections::HashSet;
use std::slice;

use foldhash::HashMap;
use openapiv3::{Discriminator, Schema};

use super::Builder;
use super::annotations::described;
use super::node::{Layer, Node, Placement, Source, Stack, has_structure, is_blank};
use super::tag::{self, Candidate};
use crate::document::{DEFAULT_MAPPING, Document, child, component_name};
use crate::model::{Member, Namespace, Section, Shape, Type, Union};

/// Several unions on one value multiply. Past this many combinations they become one struct.
const MOST_COMBINATIONS: usize = 24;

/// A `oneOf` or `anyOf` whose member is still to be chosen.
struct Open<'d> {
    discriminator: Option<&'d Discriminator>,
    is_any_of: bool,
    candidates: Vec<Candidate<'d>>,
}

/// For each schema with a discriminator, by its address, the components that extend it.
pub(super) fn descendants(document: &Document) -> HashMap<usize, Vec<Node<'_>>> {
    let mut descendants: HashMap<usize, Vec<Node<'_>>> = HashMap::default();
    for (name, schema) in document.schemas() {
        let Some(schema) = schema.as_item() else {
            continue;
        };
        if crate::document::keywords(schema).all_of.is_empty() {
            continue;
        }
        let placement = Placement::new(Namespace::Component(Section::Schemas, name.clone()), "");
        let node = Node::new(
            Source::Inline(schema),
            child("#/components/schemas", name),
            placement,
        );
        for layer in Stack::of(document, slice::from_ref(&node)).layers {
            if layer.is_inherited && layer.schema.schema_data.discriminator.is_some() {
                let address = Source::Inline(layer.schema).address();
                descendants.entry(address).or_default().push(node.clone());
            }
        }
    }
    descendants
}

impl<'d> Builder<'d> {
    /// The union that `stack` is, if any. Alternatives that are better read as one struct are
    /// added to `stack` instead.
    pub(super) fn union(
        &mut self,
        nodes: &[Node<'d>],
        stack: &mut Stack<'d>,
        placement: &Placement,
    ) -> Option<Shape> {
        // An `enum` is more specific than any `oneOf` or `anyOf` beside it.
        if stack
            .layers
            .iter()
            .any(|layer| !layer.keywords.enumeration.is_empty())
        {
            return None;
        }
        let mut open = self.open_unions(stack);
        if open.is_empty() {
            return self.family(stack, placement);
        }
        let combinations = open
            .iter()
            .fold(1, |n: usize, o| n.saturating_mul(o.candidates.len()));
        let has_too_many = open.len() > 1 && combinations > MOST_COMBINATIONS;
        if (has_too_many && open.iter().all(Open::is_of_objects))
            || open.iter().all(Open::is_of_mixins)
        {
            let candidates = open.into_iter().flat_map(|open| open.candidates);
            for layer in candidates.flat_map(|candidate| candidate.stack.layers) {
                if !stack.contains(layer.schema) {
                    stack.layers.push(Layer {
                        is_optional: true,
                        ..layer
                    });
                }
            }
            return None;
        }
        if has_too_many {
            let pointer = nodes.last().map_or("", |node| &node.pointer);
            return Some(Shape::Alias(
                self.untyped(pointer, "its unions have too many combinations"),
            ));
        }
        let is_last = open.len() == 1;
        let Open {
            discriminator,
            mut candidates,
            ..
        } = open.swap_remove(0);
        let tag = tag::assign(self.document, stack, discriminator, &mut candidates);
        let names = tag::names(&candidates);
        let mut members = Vec::new();
        for (mut candidate, name) in candidates.into_iter().zip(names) {
            let placement = match candidate.stack.kind() {
                _ if !name.is_empty() => placement.child(&name),
                // Only an array's items can need a name, and they append `Item` themselves.
                Some("array") => placement.clone(),
                _ if !candidate.stack.constants().is_empty() => placement.child("choice"),
                _ => placement.child("member"),
            };
            candidate.node.placement = placement.clone();
            let ty = if is_last && self.stands_alone(stack, &candidate) {
                self.type_of(slice::from_ref(&candidate.node), &placement)
            } else {
                self.narrowed(nodes, candidate.node, &placement)
            };
            members.push(Member {
                name,
                ty,
                tags: candidate.tags,
            });
        }
        Some(union_of(tag, members))
    }

    fn open_unions(&self, stack: &Stack<'d>) -> Vec<Open<'d>> {
        let document = self.document;
        let mut open = Vec::new();
        for layer in &stack.layers {
            for (keyword, list) in [
                ("oneOf", &layer.keywords.one_of),
                ("anyOf", &layer.keywords.any_of),
            ] {
                if list.len() < 2 {
                    continue;
                }
                let own = layer.schema.schema_data.discriminator.as_ref();
                let discriminator =
                    own.or_else(|| stack.last(|l| l.schema.schema_data.discriminator.as_ref()));
                let mut nodes = layer.members(keyword, list);
                nodes.extend(own.into_iter().flat_map(|own| mapped(document, layer, own)));
                let mut seen = HashSet::from([std::ptr::from_ref(layer.schema)]);
                nodes.retain(|node| seen.insert(std::ptr::from_ref(node.source.schema(document))));
                if nodes
                    .iter()
                    .any(|node| stack.contains(node.source.schema(document)))
                {
                    continue;
                }
                let candidates: Vec<_> = nodes
                    .into_iter()
                    .map(|n| Candidate::new(document, n))
                    .collect();
                // A parent's `oneOf` of its children does not apply to a child that extends the
                // parent.
                let is_parent =
                    layer.is_inherited && candidates.iter().any(|c| c.stack.contains(layer.schema));
                if !is_parent && candidates.iter().any(|c| self.adds_to(stack, &c.stack)) {
                    open.push(Open {
                        discriminator,
                        is_any_of: keyword == "anyOf",
                        candidates,
                    });
                }
            }
        }
        open
    }

    /// Whether a member changes the type. Many members only say which properties are required.
    fn adds_to(&self, base: &Stack<'d>, member: &Stack<'d>) -> bool {
        let is_new = |layer: &Layer<'d>| {
            let mut properties = layer.keywords.properties.iter();
            if layer.keywords.properties.is_empty() {
                has_structure(self.document, layer.schema)
            } else {
                properties.any(|(name, schema)| {
                    !base.declares(name) || !is_blank(self.document, schema.into())
                })
            }
        };
        member.kind().is_some_and(|kind| base.kind() != Some(kind))
            || member.layers.iter().any(is_new)
    }

    /// Whether a member is whole without the keywords beside the union.
    fn stands_alone(&self, base: &Stack<'d>, candidate: &Candidate<'d>) -> bool {
        let member = &candidate.stack;
        let is_named = candidate.component.is_some();
        if base.has_properties() {
            let is_object = matches!(member.kind(), None | Some("object"));
            return !is_object
                || (is_named && base.properties().keys().all(|name| member.declares(name)));
        }
        let has_items = base
            .layers
            .iter()
            .any(|layer| layer.keywords.items.is_some());
        let requires = base.required().next().is_some();
        is_named || !(has_items || requires || base.format().is_some() || member.kind().is_none())
    }

    fn narrowed(&mut self, base: &[Node<'d>], member: Node<'d>, placement: &Placement) -> Type {
        let nodes: Vec<_> = base.iter().cloned().chain([member]).collect();
        self.merged_type(&nodes, placement)
    }

    /// A parent with a discriminator and no `oneOf`: any of its children, or itself.
    fn family(&mut self, stack: &Stack<'d>, placement: &Placement) -> Option<Shape> {
        let document = self.document;
        let (parent, discriminator) = stack.layers.iter().rev().find_map(|layer| {
            let discriminator = layer.schema.schema_data.discriminator.as_ref()?;
            let is_plain = layer.keywords.one_of.len() < 2 && layer.keywords.any_of.len() < 2;
            (is_plain && !layer.is_inherited).then_some((layer, discriminator))
        })?;
        let own = stack.layers.last()?;
        let children = self
            .descendants
            .get(&Source::Inline(parent.schema).address());
        let mut candidates: Vec<_> = children
            .into_iter()
            .flatten()
            .map(|n| Candidate::component(document, n))
            .collect();
        for node in mapped(document, parent, discriminator) {
            let schema = node.source.schema(document);
            let is_known = candidates
                .iter()
                .any(|c| std::ptr::eq(c.node.source.schema(document), schema));
            if !is_known && !stack.contains(schema) {
                candidates.push(Candidate::new(document, node));
            }
        }
        if candidates.is_empty() {
            return None;
        }
        let own = Node::new(
            Source::Inline(own.schema),
            own.pointer.clone(),
            own.placement.clone(),
        );
        let pointer = own.pointer.clone();
        candidates.push(Candidate::component(document, &own));
        let tag = tag::assign_in_family(document, discriminator, &mut candidates);
        let tags = candidates.pop()?.tags;
        let mut members = Vec::new();
        for Candidate {
            component, tags, ..
        } in candidates
        {
            let name = component.unwrap_or_default();
            members.push(Member {
                ty: Type::named(self.component(&name)),
                name,
                tags,
            });
        }
        if stack.has_properties() {
            let id = self.reserve(&placement.child("base"), &pointer);
            self.model[id].shape = self.object(stack, placement);
            self.model[id].docs =
                described(Some("The parent's own properties, with none of a child's."));
            members.push(Member {
                name: "Base".to_owned(),
                ty: Type::named(id),
                tags,
            });
        }
        if tag.is_some() {
            members.retain(|member| !member.tags.is_empty());
        }
        Some(union_of(tag, members))
    }
}

fn union_of(tag: Option<String>, mut members: Vec<Member>) -> Shape {
    for Member { tags, .. } in &mut members {
        if tags.iter().any(|value| value == DEFAULT_MAPPING) {
            tags.clear();
        }
    }
    Shape::Union(Union { tag, members })
}

/// The schemas that a discriminator's mapping names.
fn mapped<'d>(
    document: &'d Document,
    layer: &Layer<'d>,
    discriminator: &'d Discriminator,
) -> Vec<Node<'d>> {
    let exists = |reference: &&String| {
        reference.starts_with("#/components/schemas/")
            && document.schemas().contains_key(&*component_name(reference))
    };
    let node = |reference: &'d String| {
        let pointer = document.follow::<Schema>(reference).1.to_owned();
        Node::new(
            Source::Reference(reference),
            pointer,
            layer.placement.clone(),
        )
    };
    discriminator
        .mapping
        .values()
        .filter(exists)
        .map(node)
        .collect()
}

impl Open<'_> {
    fn is_of_objects(&self) -> bool {
        self.candidates.iter().all(|candidate| {
            let stack = &candidate.stack;
            let nests = |l: &Layer<'_>| l.keywords.one_of.len() > 1 || l.keywords.any_of.len() > 1;
            matches!(stack.kind(), None | Some("object")) && !stack.layers.iter().any(nests)
        })
    }

    /// Whether this is an `anyOf` of objects with no property in common. A value may have the
    /// properties of several, which no single member would hold.
    fn is_of_mixins(&self) -> bool {
        let mut seen = HashSet::new();
        self.is_any_of
            && self.discriminator.is_none()
            && self.is_of_objects()
            && self.candidates.iter().all(|candidate| {
                let properties = candidate.stack.properties();
                !properties.is_empty() && properties.keys().all(|name| seen.insert(*name))
            })
    }
}
