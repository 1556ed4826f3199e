//! Chooses the type of each nested entity: a `Ref`, a `Link`, a `Lazy` or a private copy.

use std::collections::BTreeSet;

use super::entities::{Entities, Scope};
use super::shapes;
use crate::diagnostic::Error;
use crate::model::{
    EntityFacts, Field, Indirection, InferredEntity, Model, Shape, Type, TypeId, graph,
};
use crate::overrides::{Overrides, selector};

pub(super) fn apply(
    model: &mut Model,
    entities: &Entities,
    overrides: &Overrides,
) -> Result<(), Error> {
    let inline = inline_fields(model, entities, overrides);
    for id in model.type_ids() {
        link_ids_or_objects(model, entities, id, &inline);
    }
    let cycles = graph::cycles(&graph::uses(model));
    for (index, definition) in model.types.iter_mut().enumerate() {
        let indirection = |part: &mut Type| {
            if let Type::Named(id, indirection @ Indirection::Inline) = part
                && entities.found.contains_key(id)
            {
                *indirection = if cycles[id.0] == cycles[index] {
                    Indirection::Link
                } else {
                    Indirection::Ref
                };
            }
        };
        let types = match &mut definition.shape {
            Shape::Struct(shape) => {
                let fields = shape.fields.iter_mut().enumerate();
                let normalized = fields.filter(|(at, _)| !inline.contains(&(TypeId(index), *at)));
                normalized
                    .map(|(_, field)| &mut field.ty)
                    .chain(shape.rest.iter_mut().map(|rest| &mut rest.ty))
                    .collect()
            }
            // Aliases are expanded at each use, and get their `Ref` or `Link` there.
            Shape::Alias(Type::Named(..)) => Vec::new(),
            other => other.types_mut(),
        };
        types
            .into_iter()
            .for_each(|ty| ty.walk_mut(&mut { indirection }));
    }
    for ty in model
        .operations
        .iter_mut()
        .filter_map(|op| op.output.content.ty_mut())
    {
        ty.walk_mut(&mut |part| {
            if let Type::Named(id, indirection) = part
                && entities.found.contains_key(id)
            {
                *indirection = Indirection::Ref;
            }
        });
    }
    record(model, entities, &inline);
    make_lazy(model, entities, overrides)
}

/// The fields, by their struct and position, whose entities stay private copies.
fn inline_fields(
    model: &Model,
    entities: &Entities,
    overrides: &Overrides,
) -> BTreeSet<(TypeId, usize)> {
    let mut inline = BTreeSet::new();
    for id in model
        .type_ids()
        .filter(|id| entities.found.contains_key(id) || overrides.schemas.contains_key(id))
    {
        for (at, field) in shapes::fields(model, id).iter().enumerate() {
            let given = overrides
                .schema(id)
                .fields
                .get(&field.wire)
                .and_then(|own| own.inline);
            let inferred =
                || entities.found.contains_key(&id) && is_private(model, entities, id, field);
            if given.unwrap_or_else(inferred) {
                inline.insert((id, at));
            }
        }
    }
    inline
}

fn is_private(model: &Model, entities: &Entities, container: TypeId, field: &Field) -> bool {
    // The request's path gives the container's scope, and fields may give more of a nested entity's.
    let has_unknown_scope = |id: &TypeId| {
        let has_field = |id: &TypeId, part: &Scope| {
            let fields = entities.scope_fields.get(id);
            fields.is_some_and(|fields| fields.contains_key(&part.part.argument))
        };
        let is_known = |part: &Scope| {
            let holder = entities.table(container).filter(|it| !it.is_scope_late);
            holder.is_some_and(|holder| holder.has_in_scope(&part.slot))
                || has_field(&container, part)
                || has_field(id, part)
        };
        let scoped = entities
            .table(*id)
            .filter(|it| !it.scope.is_empty() && !it.is_scope_late);
        scoped.is_some_and(|table| {
            !table
                .scopes()
                .any(|scope| !scope.is_empty() && scope.iter().all(is_known))
        })
    };
    let listed = shapes::list_item(&field.ty).and_then(Type::id);
    listed.is_some_and(|id| entities.container_dependent.contains(&id))
        || nearest_entities(model, entities, &field.ty)
            .iter()
            .any(has_unknown_scope)
}

/// The outermost entities in a type: the search does not descend into an entity.
pub(super) fn nearest_entities(model: &Model, entities: &Entities, ty: &Type) -> Vec<TypeId> {
    let (mut pending, mut seen, mut found) = (Vec::new(), BTreeSet::new(), Vec::new());
    ty.each_id(&mut |id| pending.push(id));
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
        } else if entities.found.contains_key(&id) {
            found.push(id);
        } else {
            for ty in model[id].shape.types() {
                ty.each_id(&mut |next| pending.push(next));
            }
        }
    }
    found.sort();
    found
}

/// A field that is either an entity or its key is a `Link`.
fn link_ids_or_objects(
    model: &mut Model,
    entities: &Entities,
    container: TypeId,
    inline: &BTreeSet<(TypeId, usize)>,
) {
    let target = |union: TypeId| {
        let Shape::Union(shape) = &model[union].shape else {
            return None;
        };
        let [first, second] = &shape.members[..] else {
            return None;
        };
        let (key, id) = first
            .ty
            .id()
            .map_or((&first.ty, second.ty.id()), |id| (&second.ty, Some(id)));
        let table = entities.table(id?).filter(|table| {
            (table.scope.is_empty() || table.is_scope_late) && table.pk.len() == 1
        })?;
        let class = shapes::class(model, &shapes::field_at(model, id?, &table.pk[0])?.ty);
        id.filter(|_| {
            model[union].schema.is_none() && class.is_some() && class == shapes::class(model, key)
        })
    };
    let mut links = Vec::new();
    for (at, field) in shapes::fields(model, container).iter().enumerate() {
        field
            .ty
            .each_id(&mut |id| links.extend(target(id).map(|target| (at, id, target))));
    }
    let Shape::Struct(shape) = &mut model[container].shape else {
        return;
    };
    for (at, union, target) in links
        .into_iter()
        .filter(|(at, ..)| !inline.contains(&(container, *at)))
    {
        shape.fields[at].ty.walk_mut(&mut |part| {
            if part.id() == Some(union) {
                *part = Type::Named(target, Indirection::Link);
            }
        });
    }
}

fn record(model: &mut Model, entities: &Entities, inline: &BTreeSet<(TypeId, usize)>) {
    let plain = inline
        .iter()
        .filter(|(id, _)| !entities.found.contains_key(id));
    model.facts.inline = plain
        .map(|(id, at)| {
            (
                model[*id].pointer.clone(),
                shapes::fields(model, *id)[*at].wire.clone(),
            )
        })
        .collect();
    for (table, id) in entities
        .tables
        .iter()
        .flat_map(|table| table.members.iter().map(move |id| (table, *id)))
    {
        let (_, why) = &entities.found[&id];
        let fields = shapes::fields(model, id).iter().enumerate();
        let (private, shared): (Vec<_>, Vec<_>) =
            fields.partition(|(at, _)| inline.contains(&(id, *at)));
        let mut relations = Vec::new();
        for (_, field) in shared {
            for target in nearest_entities(model, entities, &field.ty)
                .into_iter()
                .filter_map(|id| entities.table(id))
            {
                relations.push((field.wire.clone(), target.name.clone()));
            }
        }
        relations.dedup();
        let has_field = |path: &&String| shapes::field_at(model, id, path).is_some();
        let parts = |scope: &Vec<Scope>| scope.iter().map(|it| it.part.clone()).collect();
        let facts = EntityFacts {
            table: table.name.clone(),
            pk: table.pk.clone(),
            scope: parts(&table.scope),
            other_scopes: table.other_scopes.iter().map(parts).collect(),
            scope_fields: entities.scope_fields.get(&id).cloned().unwrap_or_default(),
            indexes: table.indexes.iter().filter(has_field).cloned().collect(),
            viewpoints: table.viewpoints.clone(),
            inline: private
                .iter()
                .map(|(_, field)| field.wire.clone())
                .collect(),
        };
        model[id].entity = Some(facts.clone());
        model.facts.entities.push(InferredEntity {
            id,
            facts,
            why: why.clone(),
            relations,
        });
    }
    for id in model
        .type_ids()
        .filter(|id| model[*id].input_of.is_none())
        .collect::<Vec<_>>()
    {
        let Shape::Alias(ty) = &model[id].shape else {
            continue;
        };
        let mut found = model.facts.entities.iter();
        if let Some(entity) = found.find(|entity| ty.non_null().id() == Some(entity.id)) {
            let why = format!("it is another name for `{}`", selector(&model[entity.id]));
            model.facts.entities.push(InferredEntity {
                id,
                why,
                ..entity.clone()
            });
        }
    }
}

fn make_lazy(model: &mut Model, entities: &Entities, overrides: &Overrides) -> Result<(), Error> {
    for (&id, placed) in &overrides.schemas {
        let name = selector(&model[id]).to_owned();
        let Shape::Struct(shape) = &mut model[id].shape else {
            continue;
        };
        let is_lazy = |field: &&mut Field| {
            placed
                .settings
                .fields
                .get(&field.wire)
                .is_some_and(|own| own.lazy == Some(true))
        };
        for field in shape.fields.iter_mut().filter(is_lazy) {
            let target = field.ty.non_null().to_plain();
            let item = match &target {
                Type::List(item) | Type::Map(item) => item,
                other => other,
            };
            if item.id().is_none_or(|id| !entities.found.contains_key(&id)) {
                let message = format!(
                    "`{}` of `{name}` cannot be lazy, since it holds no entity",
                    field.wire
                );
                return Err(placed.blame(
                    Error::new(message)
                        .help("only an entity, or a list or a map of them, can be lazy"),
                ));
            }
            let lazy = Type::Lazy(Box::new(target));
            field.ty = if field.ty == *field.ty.non_null() {
                lazy
            } else {
                lazy.nullable()
            };
        }
    }
    Ok(())
}
