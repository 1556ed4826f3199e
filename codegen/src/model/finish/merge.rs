//! Merges equal anonymous types, which are most of the compile time of some APIs.
//!
//! Each keeps its name, as an alias, so merging is invisible to code that uses them.

use std::collections::hash_map::Entry;

use foldhash::HashMap;
use serde_json::Value;

use crate::model::{Content, Definition, Docs, EntityFacts, Model, Shape, Type, TypeId, graph};

/// What makes two definitions the same code, but for their names and their own docs.
#[derive(PartialEq, Eq, Hash)]
struct Signature<'m> {
    kind: std::mem::Discriminant<Shape>,
    tag: Option<&'m str>,
    parts: Vec<Part<'m>>,
    types: Vec<Type>,
    entity: Option<&'m EntityFacts>,
    derives: &'m [String],
}

#[derive(PartialEq, Eq, Hash)]
enum Part<'m> {
    Field {
        wire: &'m str,
        name: &'m str,
        required: bool,
        docs: &'m Docs,
    },
    Constant {
        value: &'m Value,
        name: &'m str,
        docs: &'m Docs,
    },
    Member {
        name: &'m str,
        tags: &'m [Value],
    },
    Status {
        status: &'m str,
        content: std::mem::Discriminant<Content>,
    },
}

pub(super) fn equal_types(model: &mut Model) {
    let mut original: Vec<TypeId> = model.type_ids().collect();
    let mut known = HashMap::default();
    for id in graph::leaves_first(&graph::cycles(&graph::uses(model))) {
        if let Some(signature) = signature(&model[id], &original) {
            match known.entry(signature) {
                Entry::Occupied(first) => original[id.0] = *first.get(),
                Entry::Vacant(slot) => _ = slot.insert(id),
            }
        }
    }
    // Errors and docs show the name of the type that remains, so keep the shortest.
    let mut plainest = original.clone();
    let length = |id: TypeId| {
        model[id]
            .path()
            .iter()
            .map(|name| name.len())
            .sum::<usize>()
    };
    for id in model.type_ids() {
        let best = &mut plainest[original[id.0].0];
        if length(id) < length(*best) {
            *best = id;
        }
    }
    let original = original.iter().map(|first| plainest[first.0]);
    for (index, (definition, original)) in model.types.iter_mut().zip(original).enumerate() {
        if original.0 != index {
            definition.shape = Shape::Alias(Type::named(original));
            definition.entity = None;
            definition.derives.clear();
        }
    }
}

fn signature<'m>(definition: &'m Definition, original: &[TypeId]) -> Option<Signature<'m>> {
    if definition.is_root || definition.rename.is_some() || definition.input_of.is_some() {
        return None;
    }
    let mut tag = None;
    let parts = match &definition.shape {
        Shape::Struct(shape) => {
            let fields = shape.fields.iter();
            fields
                .map(|f| Part::Field {
                    wire: &f.wire,
                    name: &f.name,
                    required: f.required,
                    docs: &f.docs,
                })
                .collect()
        }
        Shape::Choice(choice) => {
            let options = choice.options.iter();
            options
                .map(|o| Part::Constant {
                    value: &o.value,
                    name: &o.name,
                    docs: &o.docs,
                })
                .collect()
        }
        Shape::Union(union) => {
            tag = union.tag.as_deref();
            union
                .members
                .iter()
                .map(|m| Part::Member {
                    name: &m.name,
                    tags: &m.tags,
                })
                .collect()
        }
        Shape::Statuses(variants) => {
            let variants = variants.iter();
            variants
                .map(|v| Part::Status {
                    status: &v.status,
                    content: std::mem::discriminant(&v.content),
                })
                .collect()
        }
        Shape::Alias(_) | Shape::Newtype(_) | Shape::External(_) => return None,
    };
    let mut types: Vec<Type> = definition.shape.types().into_iter().cloned().collect();
    if let Shape::Choice(choice) = &definition.shape {
        types.push(choice.unlisted.clone());
    }
    for ty in &mut types {
        ty.walk_mut(&mut |part| {
            if let Type::Named(id, _) | Type::Collection(id) = part {
                *id = original[id.0];
            }
        });
    }
    let kind = std::mem::discriminant(&definition.shape);
    Some(Signature {
        kind,
        tag,
        parts,
        types,
        entity: definition.entity.as_ref(),
        derives: &definition.derives,
    })
}
