//! What tells the members of a union apart: on the wire, and by name.

use std::collections::HashSet;
use std::slice;

use openapiv3::Discriminator;
use serde_json::Value;

use super::node::{Node, Source, Stack, included};
use crate::document::{Document, component_name, keywords};
use crate::model::{Namespace, Section, spelling};

/// A longer title is a description, and makes no name.
const LONGEST_TITLE: usize = 48;

/// A member of a union, before it has a type.
pub(super) struct Candidate<'d> {
    pub node: Node<'d>,
    pub stack: Stack<'d>,
    /// The component that it is, or wraps.
    pub component: Option<String>,
    pub tags: Vec<Value>,
}

impl<'d> Candidate<'d> {
    pub fn new(document: &'d Document, node: Node<'d>) -> Self {
        let stack = Stack::of(document, slice::from_ref(&node));
        Self {
            component: wrapped(node.source),
            node,
            stack,
            tags: Vec::new(),
        }
    }

    /// For a node that is a component's own schema.
    pub fn component(document: &'d Document, node: &Node<'d>) -> Self {
        let component = match &*node.placement.namespace {
            Namespace::Component(Section::Schemas, name) if node.placement.name.is_empty() => {
                Some(name.clone())
            }
            _ => None,
        };
        Self {
            component,
            ..Self::new(document, node.clone())
        }
    }

    fn constants(&self, document: &'d Document, property: &str) -> Vec<Value> {
        let stack = self.stack.property(document, property);
        let is_scalar = |value: &&Value| !value.is_array() && !value.is_object();
        stack
            .constants()
            .into_iter()
            .filter(is_scalar)
            .cloned()
            .collect()
    }

    /// The values that `discriminator` maps to this member, in the tag's own type.
    fn mapped(&self, document: &'d Document, discriminator: &Discriminator) -> Vec<Value> {
        let kind = self
            .stack
            .property(document, &discriminator.property_name)
            .kind();
        let value = |key: &String| match kind {
            Some("integer" | "number" | "boolean") => {
                key.parse().unwrap_or_else(|_| Value::from(&**key))
            }
            _ => Value::from(&**key),
        };
        let is_this = |target: &String| self.component.as_deref() == Some(&component_name(target));
        let keys = discriminator
            .mapping
            .iter()
            .filter(|(_, target)| is_this(target));
        keys.map(|(key, _)| value(key)).collect()
    }
}

fn wrapped(source: Source<'_>) -> Option<String> {
    match source {
        Source::Reference(reference) => Some(component_name(reference).into_owned()),
        Source::Inline(schema) => {
            let mut members = included(keywords(schema)).flat_map(|(_, members)| members);
            let only = members.next().filter(|_| members.next().is_none())?;
            wrapped(only.into()).filter(|_| keywords(schema).properties.is_empty())
        }
    }
}

/// Finds the property that picks the member, and gives each member its values of it.
pub(super) fn assign<'d>(
    document: &'d Document,
    base: &Stack<'d>,
    discriminator: Option<&Discriminator>,
    candidates: &mut [Candidate<'d>],
) -> Option<String> {
    if !candidates
        .iter()
        .all(|candidate| matches!(candidate.stack.kind(), None | Some("object")))
    {
        return None;
    }
    let stated = discriminator.and_then(|discriminator| {
        let tags = stated(document, discriminator, candidates);
        tell_apart(&tags).then(|| (discriminator.property_name.clone(), tags))
    });
    let (property, tags) = stated.or_else(|| implied(document, base, candidates))?;
    for (candidate, tags) in candidates.iter_mut().zip(tags) {
        candidate.tags = tags;
    }
    Some(property)
}

/// Like [`assign`], for a parent's children. The parent is the last candidate, and may get no
/// value.
pub(super) fn assign_in_family<'d>(
    document: &'d Document,
    discriminator: &Discriminator,
    candidates: &mut [Candidate<'d>],
) -> Option<String> {
    let mut tags = stated(document, discriminator, candidates);
    let (parent, children) = tags.split_last_mut()?;
    if !tell_apart(children) {
        return None;
    }
    parent.retain(|value| !children.iter().any(|tags| tags.contains(value)));
    for (candidate, tags) in candidates.iter_mut().zip(tags) {
        candidate.tags = tags;
    }
    Some(discriminator.property_name.clone())
}

/// Each member's values: by the mapping, or else its own constants, or else its name.
fn stated<'d>(
    document: &'d Document,
    discriminator: &Discriminator,
    candidates: &[Candidate<'d>],
) -> Vec<Vec<Value>> {
    let property = &discriminator.property_name;
    let constants: Vec<_> = candidates
        .iter()
        .map(|c| c.constants(document, property))
        .collect();
    let is_shared = |list: &Vec<Value>| constants.iter().filter(|other| *other == list).count() > 1;
    let values = |(candidate, own): (&Candidate<'d>, &Vec<Value>)| {
        let mut mapped = candidate.mapped(document, discriminator);
        let schema = candidate.node.source.schema(document);
        let extension = schema
            .schema_data
            .extensions
            .iter()
            .find_map(|(key, value)| {
                (key.ends_with("-discriminator-value") && value.is_string()).then_some(value)
            });
        if !mapped.is_empty() {
            // A mapping overrides only the values that it has, so the schema's name still counts.
            let is_free =
                |name: &&str| own.is_empty() && !discriminator.mapping.contains_key(*name);
            if mapped.iter().all(Value::is_string) {
                mapped.extend(
                    candidate
                        .component
                        .as_deref()
                        .filter(is_free)
                        .map(Value::from),
                );
            }
            return mapped;
        }
        if let Some(value) = extension {
            return vec![value.clone()];
        }
        if !own.is_empty() && (own.len() == 1 || !is_shared(own)) {
            return own.clone();
        }
        // A member that is itself a union is never named by the tag; one of its members is.
        let last = candidate.stack.layers.last().map(|layer| layer.keywords);
        let is_union = last.is_some_and(|last| last.one_of.len() > 1 || last.any_of.len() > 1);
        let Some(name) = candidate.component.as_deref().filter(|_| !is_union) else {
            return Vec::new();
        };
        let is_name = |value: &&Value| {
            value
                .as_str()
                .is_some_and(|v| spelling::snake(v) == spelling::snake(name))
        };
        match own.is_empty() {
            true => vec![Value::from(name)],
            false => own.iter().filter(is_name).cloned().collect(),
        }
    };
    candidates.iter().zip(&constants).map(values).collect()
}

/// A property that every member requires, each with constants of its own.
fn implied<'d>(
    document: &'d Document,
    base: &Stack<'d>,
    candidates: &[Candidate<'d>],
) -> Option<(String, Vec<Vec<Value>>)> {
    let requires =
        |stack: &Stack<'d>, property: &str| stack.required().any(|name| name == property);
    candidates
        .first()?
        .stack
        .properties()
        .keys()
        .find_map(|property| {
            if !requires(base, property) && !candidates.iter().all(|c| requires(&c.stack, property))
            {
                return None;
            }
            let constants = |c: &Candidate<'d>| {
                Some(c.constants(document, property)).filter(|list| !list.is_empty())
            };
            let tags: Vec<_> = candidates.iter().map(constants).collect::<Option<_>>()?;
            tell_apart(&tags).then(|| ((*property).to_owned(), tags))
        })
}

fn tell_apart(tags: &[Vec<Value>]) -> bool {
    let mut seen = HashSet::new();
    tags.iter().all(|values| {
        !values.is_empty() && values.iter().all(|value| seen.insert(value.to_string()))
    })
}

/// A variant name for each member; empty where it is best named after its type.
pub(super) fn names(candidates: &[Candidate<'_>]) -> Vec<String> {
    let name = |(index, candidate): (usize, &Candidate<'_>)| {
        let stack = &candidate.stack;
        if let Some(component) = &candidate.component {
            return component.clone();
        }
        if let Some(Value::String(tag)) = candidate.tags.first() {
            return tag.clone();
        }
        let title = stack.last(|l| {
            l.schema
                .schema_data
                .title
                .as_ref()
                .filter(|_| !l.is_inherited)
        });
        if let Some(title) = title.filter(|title| (1..=LONGEST_TITLE).contains(&title.len())) {
            return title.clone();
        }
        if !stack.has_properties() && stack.required().next().is_none() {
            return String::new();
        }
        let others = || {
            candidates
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
        };
        let is_own = |name: &&str| !others().any(|(_, other)| other.stack.declares(name));
        let is_only_required =
            |name: &&str| !others().any(|(_, o)| o.stack.required().any(|r| r == *name));
        if !others().any(|(_, other)| other.stack.has_properties()) && stack.has_properties() {
            return "Object".to_owned();
        }
        let properties = stack.properties();
        let own = stack
            .required()
            .find(is_own)
            .or_else(|| properties.keys().copied().find(is_own));
        own.or_else(|| stack.required().find(is_only_required))
            .unwrap_or("Object")
            .to_owned()
    };
    candidates.iter().enumerate().map(name).collect()
}
