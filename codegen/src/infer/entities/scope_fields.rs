//! Finds the fields that give a scoped record its scope: its own, and those of the records that
//! hold it. Through them, a child is the same row inside its parent as at its own route.

use std::collections::{BTreeMap, BTreeSet};

use super::usages::Evidence;
use super::{Entities, Scope, Table};
use crate::infer::matching;
use crate::infer::routes::PathParam;
use crate::model::{TypeId, graph};

pub(super) fn add(evidence: &Evidence<'_>, entities: &mut Entities) {
    let mut users = vec![Vec::new(); evidence.model.types.len()];
    for (user, used) in graph::uses(evidence.model).into_iter().enumerate() {
        used.into_iter().for_each(|id| users[id].push(TypeId(user)));
    }
    let (mut fields, mut passed_on) = (Vec::new(), Vec::new());
    for table in &entities.tables {
        for part in table.scopes().flatten() {
            let Some((index, param)) = parameter(evidence, table, part) else {
                continue;
            };
            for &id in &table.members {
                let own = parent_field(evidence, id, index, param);
                fields.extend(
                    own.filter(|it| !table.pk.contains(it))
                        .map(|it| (id, part.clone(), it)),
                );
            }
            for (id, position) in holders(entities, &users, table, part) {
                let holder = &entities.tables[position];
                let field = match holder.has_in_scope(&part.slot) {
                    false if is_at(evidence, holder, index, param) => {
                        let operation = &evidence.model.operations[index];
                        let params = &evidence.classified.route(index).params;
                        matching::whole_key(evidence.model, id, operation, params, param)
                    }
                    is_under_it => {
                        passed_on.extend(is_under_it.then(|| (position, part.clone())));
                        let is_own_key = |it: &String| holder.pk.last() == Some(it);
                        parent_field(evidence, id, index, param).filter(|it| !is_own_key(it))
                    }
                };
                fields.extend(field.map(|field| (id, part.clone(), field)));
            }
        }
    }
    // A field that serves parents of several kinds, such as `target_id`, does not say which it names.
    let mut kinds = BTreeMap::<_, BTreeSet<_>>::new();
    for (id, part, field) in &fields {
        kinds
            .entry((id, field))
            .or_default()
            .insert(&part.slot.noun);
    }
    for (id, part, field) in fields
        .iter()
        .filter(|(id, _, field)| kinds[&(id, field)].len() == 1)
    {
        let known = entities.scope_fields.entry(*id).or_default();
        known
            .entry(part.part.argument.clone())
            .or_insert_with(|| field.clone());
    }
    for (position, part) in passed_on {
        entities.tables[position].held_scope.push(part);
    }
}

/// The parameter that a part of a table's scope was taken from, and its operation.
fn parameter<'e>(
    evidence: &Evidence<'e>,
    table: &Table,
    part: &Scope,
) -> Option<(usize, &'e PathParam)> {
    let usages = table.members.iter().map(|id| evidence.of(*id));
    let own = usages.flat_map(|it| it.items.iter().chain(&it.lists).chain(&it.others));
    let mut all = own.copied().chain(0..evidence.model.operations.len());
    all.find_map(|index| {
        Some((
            index,
            evidence.classified.route(index).param_at(&part.slot)?,
        ))
    })
}

fn parent_field(
    evidence: &Evidence<'_>,
    id: TypeId,
    index: usize,
    param: &PathParam,
) -> Option<String> {
    let operation = &evidence.model.operations[index];
    matching::parent_key(evidence.model, id, operation, param)
}

/// The entities that hold a table's records, each with its own table's position. The search goes
/// on through those that are under the same parent.
fn holders(
    entities: &Entities,
    users: &[Vec<TypeId>],
    table: &Table,
    part: &Scope,
) -> Vec<(TypeId, usize)> {
    let mut seen: BTreeSet<_> = table.members.iter().copied().collect();
    let (mut pending, mut found) = (table.members.clone(), Vec::new());
    while let Some(id) = pending.pop() {
        for &user in users[id.0].iter().filter(|user| seen.insert(**user)) {
            found.extend(entities.position(user).map(|position| (user, position)));
            if entities
                .table(user)
                .is_none_or(|it| it.has_in_scope(&part.slot))
            {
                pending.push(user);
            }
        }
    }
    found
}

/// Whether a parameter of the route `index` picks one of this table's records.
fn is_at(evidence: &Evidence<'_>, table: &Table, index: usize, param: &PathParam) -> bool {
    let route = evidence.classified.route(index);
    let list = route.pattern_to(param.end - param.slot.ordinal - 1);
    let usages = table.members.iter().map(|id| evidence.of(*id));
    let mut own = usages.flat_map(|it| it.items.iter().chain(&it.lists));
    own.any(|own| {
        let own = evidence.classified.route(*own);
        own.pattern_to(own.list_length()) == list
            || (table.scope.is_empty() && own.noun() == param.slot.noun)
    })
}
