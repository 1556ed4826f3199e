//! Schemas as they are met in the document, and the layers that `allOf` stacks them into.

use std::rc::Rc;

use indexmap::IndexMap;
use openapiv3::{AdditionalProperties, AnySchema, ReferenceOr, Schema};
use serde_json::Value;

use crate::document::{Document, child, component_name, keywords};
use crate::model::{Namespace, Section, spelling};

/// Past this length, a nested type's name loses words from its start.
const LONGEST_NAME: usize = 80;

/// Where an anonymous type would live, and what it would be called.
#[derive(Debug, Clone)]
pub(super) struct Placement {
    pub namespace: Rc<Namespace>,
    /// Empty for the component that the namespace is named after.
    pub name: String,
}

impl Placement {
    pub fn new(namespace: Namespace, name: &str) -> Self {
        Self {
            namespace: Rc::new(namespace),
            name: name.to_owned(),
        }
    }

    pub fn child(&self, name: &str) -> Self {
        let mut name = spelling::joined(&self.name, name);
        let excess = name.len().saturating_sub(LONGEST_NAME);
        if excess > 0 {
            name.drain(..excess + name[excess..].find(char::is_uppercase).unwrap_or_default());
        }
        Self {
            namespace: self.namespace.clone(),
            name,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Source<'d> {
    Reference(&'d str),
    Inline(&'d Schema),
}

impl<'d> From<&'d ReferenceOr<Schema>> for Source<'d> {
    fn from(schema: &'d ReferenceOr<Schema>) -> Self {
        match schema {
            ReferenceOr::Reference { reference } => Self::Reference(reference),
            ReferenceOr::Item(schema) => Self::Inline(schema),
        }
    }
}

impl<'d> From<&'d ReferenceOr<Box<Schema>>> for Source<'d> {
    fn from(schema: &'d ReferenceOr<Box<Schema>>) -> Self {
        match schema {
            ReferenceOr::Reference { reference } => Self::Reference(reference),
            ReferenceOr::Item(schema) => Self::Inline(schema),
        }
    }
}

impl<'d> Source<'d> {
    pub fn schema(self, document: &'d Document) -> &'d Schema {
        match self {
            Self::Reference(reference) => document.follow::<Schema>(reference).0,
            Self::Inline(schema) => schema,
        }
    }

    /// A memory address that identifies this place in the document.
    pub fn address(self) -> usize {
        match self {
            Self::Reference(reference) => reference.as_ptr().addr(),
            Self::Inline(schema) => std::ptr::from_ref(schema).addr(),
        }
    }
}

/// A schema or a reference to one, with its place.
#[derive(Debug, Clone)]
pub(super) struct Node<'d> {
    pub source: Source<'d>,
    pub pointer: String,
    pub placement: Placement,
}

impl<'d> Node<'d> {
    pub fn new(source: impl Into<Source<'d>>, pointer: String, placement: Placement) -> Self {
        Self {
            source: source.into(),
            pointer,
            placement,
        }
    }
}

/// One of the schemas that a value has to match.
#[derive(Debug, Clone)]
pub(super) struct Layer<'d> {
    pub schema: &'d Schema,
    pub keywords: &'d AnySchema,
    pub pointer: String,
    pub placement: Placement,
    /// The component that it is, if it was reached by a reference.
    pub component: Option<String>,
    /// Whether a reference lies between it and the schema being read.
    pub is_inherited: bool,
    /// Whether the schema is only one of several alternatives, so that its `required` is ignored.
    pub is_optional: bool,
}

impl<'d> Layer<'d> {
    /// The members of one of its `allOf`, `oneOf` and `anyOf`.
    pub fn members(&self, keyword: &str, members: &'d [ReferenceOr<Schema>]) -> Vec<Node<'d>> {
        let node = |(index, member): (usize, &'d ReferenceOr<Schema>)| {
            Node::new(
                member,
                format!("{}/{keyword}/{index}", self.pointer),
                self.placement.clone(),
            )
        };
        members.iter().enumerate().map(node).collect()
    }

    pub fn items(&self) -> Option<Node<'d>> {
        let schema = self.keywords.items.as_ref()?;
        Some(Node::new(
            schema,
            format!("{}/items", self.pointer),
            self.placement.child("item"),
        ))
    }

    pub fn property(&self, name: &str) -> Option<Node<'d>> {
        let schema = self.keywords.properties.get(name)?;
        let pointer = child(&format!("{}/properties", self.pointer), name);
        Some(Node::new(schema, pointer, self.placement.child(name)))
    }
}

/// The schemas that a schema includes outright: its `allOf`, and any union of one.
pub(super) fn included(
    keywords: &AnySchema,
) -> impl Iterator<Item = (&str, &[ReferenceOr<Schema>])> {
    let unions = [
        ("oneOf", &keywords.one_of[..]),
        ("anyOf", &keywords.any_of[..]),
    ];
    let single = unions.into_iter().filter(|(_, members)| members.len() == 1);
    single.chain([("allOf", &keywords.all_of[..])])
}

/// Whether the schema's own keywords give a value parts or constants, and not just a kind.
pub(super) fn has_structure(document: &Document, schema: &Schema) -> bool {
    let keywords = keywords(schema);
    !keywords.properties.is_empty()
        || keywords.items.is_some()
        || !keywords.enumeration.is_empty()
        || keywords.one_of.len() > 1
        || keywords.any_of.len() > 1
        || matches!(
            keywords.additional_properties,
            Some(AdditionalProperties::Schema(_))
        )
        || !document.prefix_items(schema).is_empty()
}

/// Whether the schema only documents or bounds a value whose type is stated elsewhere.
pub(super) fn is_blank<'d>(document: &'d Document, source: Source<'d>) -> bool {
    let schema = source.schema(document);
    let keywords = keywords(schema);
    keywords.typ.is_none()
        && keywords.format.is_none()
        && !has_structure(document, schema)
        && included(keywords).all(|(_, members)| members.is_empty())
}

/// Every schema that a value has to match at once, the most general first.
#[derive(Debug, Clone, Default)]
pub(super) struct Stack<'d> {
    pub layers: Vec<Layer<'d>>,
}

impl<'d> Stack<'d> {
    pub fn of(document: &'d Document, nodes: &[Node<'d>]) -> Self {
        enum Step<'d> {
            Enter(Node<'d>, bool),
            Leave(Layer<'d>),
        }
        let mut layers = Vec::new();
        let mut seen = std::collections::BTreeSet::new();
        // A loop and not recursion: a chain of references can be as long as the document.
        let mut steps: Vec<_> = nodes
            .iter()
            .rev()
            .map(|n| Step::Enter(n.clone(), false))
            .collect();
        while let Some(step) = steps.pop() {
            match step {
                Step::Leave(layer) => layers.push(layer),
                Step::Enter(node, is_inherited) => {
                    let layer = Self::layer(document, node, is_inherited);
                    if seen.insert(std::ptr::from_ref(layer.schema)) {
                        let members = included(layer.keywords);
                        let members: Vec<_> = members
                            .flat_map(|(keyword, list)| layer.members(keyword, list))
                            .collect();
                        let is_inherited = layer.is_inherited;
                        steps.push(Step::Leave(layer));
                        steps.extend(
                            members
                                .into_iter()
                                .rev()
                                .map(|n| Step::Enter(n, is_inherited)),
                        );
                    }
                }
            }
        }
        Self { layers }
    }

    fn layer(document: &'d Document, node: Node<'d>, is_inherited: bool) -> Layer<'d> {
        let (schema, pointer, placement, component) = match node.source {
            Source::Inline(schema) => (schema, node.pointer, node.placement, None),
            Source::Reference(reference) => {
                let (schema, pointer) = document.follow::<Schema>(reference);
                let name = component_name(pointer).into_owned();
                let placement =
                    Placement::new(Namespace::Component(Section::Schemas, name.clone()), "");
                (schema, pointer.to_owned(), placement, Some(name))
            }
        };
        let is_inherited = is_inherited || component.is_some();
        let keywords = keywords(schema);
        Layer {
            schema,
            keywords,
            pointer,
            placement,
            component,
            is_inherited,
            is_optional: false,
        }
    }

    pub fn contains(&self, schema: &Schema) -> bool {
        self.layers
            .iter()
            .any(|layer| std::ptr::eq(layer.schema, schema))
    }

    /// The value of a keyword in the most specific layer that has it.
    pub fn last<T>(&self, keyword: impl Fn(&Layer<'d>) -> Option<T>) -> Option<T> {
        self.layers.iter().rev().find_map(keyword)
    }

    /// The stated `type`, or the one that the other keywords imply.
    pub fn kind(&self) -> Option<&'d str> {
        let stated = self.last(|layer| layer.keywords.typ.as_deref());
        let has_properties = self.has_properties();
        let has_items = self
            .layers
            .iter()
            .any(|layer| layer.keywords.items.is_some());
        match stated {
            Some("object") if has_items && !has_properties => Some("array"),
            Some("number") if self.states("integer") => Some("integer"),
            Some(kind) => Some(kind),
            None if has_properties => Some("object"),
            None if has_items => Some("array"),
            None => self.last(|layer| match layer.keywords.format.as_deref() {
                _ if layer.keywords.additional_properties.is_some() => Some("object"),
                Some("int32" | "int64") => Some("integer"),
                Some("float" | "double") => Some("number"),
                Some("date" | "date-time" | "uuid" | "binary" | "byte") => Some("string"),
                _ => None,
            }),
        }
    }

    fn states(&self, kind: &str) -> bool {
        self.layers
            .iter()
            .any(|layer| layer.keywords.typ.as_deref() == Some(kind))
    }

    pub fn format(&self) -> Option<&'d str> {
        self.last(|layer| layer.keywords.format.as_deref())
    }

    pub fn has_properties(&self) -> bool {
        self.layers
            .iter()
            .any(|layer| !layer.keywords.properties.is_empty())
    }

    /// Whether it allows no properties but those listed.
    pub fn is_closed(&self) -> bool {
        let closed = Some(AdditionalProperties::Any(false));
        self.layers
            .iter()
            .any(|layer| layer.keywords.additional_properties == closed)
    }

    pub fn declares(&self, property: &str) -> bool {
        self.layers
            .iter()
            .any(|layer| layer.keywords.properties.contains_key(property))
    }

    pub fn required(&self) -> impl Iterator<Item = &'d str> + use<'_, 'd> {
        let binding = self.layers.iter().filter(|layer| !layer.is_optional);
        binding.flat_map(|layer| layer.keywords.required.iter().map(String::as_str))
    }

    /// Each property, with the layers that declare it.
    pub fn properties(&self) -> IndexMap<&'d str, Vec<&Layer<'d>>> {
        let mut properties: IndexMap<_, Vec<_>> = IndexMap::new();
        for layer in &self.layers {
            for name in layer.keywords.properties.keys() {
                properties.entry(name.as_str()).or_default().push(layer);
            }
        }
        properties
    }

    /// All the schemas that apply to one property.
    pub fn property(&self, document: &'d Document, name: &str) -> Self {
        let nodes: Vec<_> = self
            .layers
            .iter()
            .filter_map(|layer| layer.property(name))
            .collect();
        Self::of(document, &nodes)
    }

    /// The constants that every layer allows, without null. Where they agree on none, the most
    /// specific layer overrides the others.
    pub fn constants(&self) -> Vec<&'d Value> {
        let lists = self
            .layers
            .iter()
            .rev()
            .map(|layer| &layer.keywords.enumeration);
        let mut lists = lists.filter(|list| !list.is_empty());
        let last = lists.next().into_iter().flatten();
        let mut constants: Vec<_> = last.filter(|value| !value.is_null()).collect();
        for list in lists {
            if constants.iter().any(|value| list.contains(value)) {
                constants.retain(|value| list.contains(value));
            }
        }
        constants
    }
}
