//! Structs, maps, lists and tuples.

use std::collections::HashSet;

use openapiv3::AdditionalProperties;

use super::Builder;
use super::annotations::Annotations;
use super::node::{Layer, Node, Placement, Stack};
use crate::model::{Field, Member, Rest, Shape, Struct, Type, Union};

/// The longest tuple that the standard library's traits cover.
const LONGEST_TUPLE: usize = 12;

impl<'d> Builder<'d> {
    pub(super) fn object(&mut self, stack: &Stack<'d>, placement: &Placement) -> Shape {
        let rest = self.rest(stack, placement);
        let is_closed = stack.is_closed();
        if !stack.has_properties() && !is_closed {
            // Go and Java write a bare `type: object` for a value of any kind.
            return Shape::Alias(rest.map_or(Type::Any, |ty| Type::Map(Box::new(ty))));
        }
        let required: HashSet<&str> = stack.required().collect();
        let mut fields = Vec::new();
        for (wire, layers) in stack.properties() {
            fields.push(self.field(wire, &layers, required.contains(wire), placement));
        }
        if rest.is_none() && !is_closed {
            fields.extend(undeclared(stack));
        }
        let rest = rest.map(|ty| Rest {
            name: String::new(),
            ty,
        });
        Shape::Struct(Struct { fields, rest })
    }

    fn field(
        &mut self,
        wire: &str,
        layers: &[&Layer<'d>],
        required: bool,
        placement: &Placement,
    ) -> Field {
        let is_optional = layers.iter().all(|layer| layer.is_optional);
        let layers = layers
            .iter()
            .filter(|layer| layer.is_optional == is_optional);
        let nodes: Vec<_> = layers.filter_map(|layer| layer.property(wire)).collect();
        let ty = match &nodes[..] {
            [node] => self.type_of(&nodes, &node.placement),
            _ if is_optional => self.any_of(&nodes, &placement.child(wire)),
            _ => self.type_of(&nodes, &placement.child(wire)),
        };
        let annotations = Annotations::of(self.document, &nodes);
        // An optional field reads null anyway.
        let ty = if required && annotations.mentions_null {
            ty.nullable()
        } else {
            ty
        };
        let pointer = nodes.into_iter().next_back().map(|node| node.pointer);
        Field {
            required,
            read_only: annotations.read_only && !annotations.write_only,
            write_only: annotations.write_only && !annotations.read_only,
            docs: annotations.docs,
            extensions: annotations.extensions,
            ..new_field(wire, pointer.unwrap_or_default(), ty)
        }
    }

    /// The type of a value that matches at least one of `nodes`.
    fn any_of(&mut self, nodes: &[Node<'d>], placement: &Placement) -> Type {
        let mut members: Vec<Member> = Vec::new();
        let mut is_nullable = false;
        for (index, node) in nodes.iter().enumerate() {
            let schema = node.source.schema(self.document);
            if !nodes[..index]
                .iter()
                .any(|other| other.source.schema(self.document) == schema)
            {
                let ty = self.type_of(std::slice::from_ref(node), placement);
                is_nullable |= matches!(ty, Type::Nullable(_));
                members.push(Member {
                    name: String::new(),
                    ty,
                    tags: Vec::new(),
                });
            }
        }
        let id = self.reserve(placement, nodes.first().map_or("", |node| &node.pointer));
        self.model[id].shape = Shape::Union(Union { tag: None, members });
        if is_nullable {
            Type::named(id).nullable()
        } else {
            Type::named(id)
        }
    }

    /// The type of the additional properties, if the schema explicitly allows any.
    fn rest(&mut self, stack: &Stack<'d>, placement: &Placement) -> Option<Type> {
        let mut nodes = Vec::new();
        let mut is_open = false;
        for layer in &stack.layers {
            match &layer.keywords.additional_properties {
                Some(AdditionalProperties::Schema(schema)) => {
                    let pointer = format!("{}/additionalProperties", layer.pointer);
                    nodes.push(Node::new(
                        &**schema,
                        pointer,
                        layer.placement.child("value"),
                    ));
                    is_open = true;
                }
                Some(AdditionalProperties::Any(allowed)) => is_open = *allowed,
                None => {}
            }
        }
        is_open.then(|| self.type_of(&nodes, &placement.child("value")))
    }

    pub(super) fn list(&mut self, stack: &Stack<'d>, placement: &Placement) -> Type {
        let nodes: Vec<_> = stack.layers.iter().filter_map(Layer::items).collect();
        Type::list(self.type_of(&nodes, &placement.child("item")))
    }

    /// A tuple where the length is fixed, and otherwise a list of any of the positions' types.
    pub(super) fn tuple(&mut self, stack: &Stack<'d>, placement: &Placement) -> Type {
        let document = self.document;
        let has_positions = |layer: &&Layer<'d>| !document.prefix_items(layer.schema).is_empty();
        let Some(layer) = stack.layers.iter().rfind(has_positions) else {
            return self.list(stack, placement);
        };
        let mut nodes = layer.members("prefixItems", document.prefix_items(layer.schema));
        for (index, node) in nodes.iter_mut().enumerate() {
            node.placement = placement.child(&format!("item {index}"));
        }
        let shortest = stack
            .last(|layer| layer.keywords.min_items)
            .unwrap_or(nodes.len());
        let longest = stack.last(|layer| layer.keywords.max_items);
        let rest = layer
            .items()
            .filter(|_| longest.is_none_or(|longest| longest > nodes.len()));
        let is_fixed = rest.is_none()
            && shortest == nodes.len()
            && longest.is_none_or(|longest| longest == nodes.len());
        if is_fixed && nodes.len() <= LONGEST_TUPLE {
            let types = nodes
                .iter()
                .map(|node| self.type_of(std::slice::from_ref(node), placement));
            return Type::Tuple(types.collect());
        }
        nodes.extend(rest);
        Type::list(self.any_of(&nodes, &placement.child("item")))
    }
}

/// Optional fields for the properties that are required but never declared. A request may need
/// them, but the name is often a typo, so a response may lack them.
fn undeclared(stack: &Stack<'_>) -> Vec<Field> {
    let mut fields: Vec<Field> = Vec::new();
    for layer in &stack.layers {
        for wire in &layer.keywords.required {
            if !stack.declares(wire) && !fields.iter().any(|field| field.wire == *wire) {
                fields.push(new_field(
                    wire,
                    format!("{}/required", layer.pointer),
                    Type::Any,
                ));
            }
        }
    }
    fields
}

fn new_field(wire: &str, pointer: String, ty: Type) -> Field {
    Field {
        wire: wire.to_owned(),
        name: String::new(),
        rename: None,
        pointer,
        ty,
        required: false,
        read_only: false,
        write_only: false,
        docs: Default::default(),
        extensions: Default::default(),
    }
}
