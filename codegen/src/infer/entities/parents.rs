//! The parents under which an id is unique, where only routes and formats count as evidence.

use super::keys::Key;
use super::scopes::{self, Scope};
use super::usages::Evidence;
use crate::config::Role;
use crate::infer::matching::{self, Strength};
use crate::infer::routes::{PathParam, Route};
use crate::infer::{shapes, words};
use crate::model::{Scalar, Type, TypeId};

/// Scopes the id at `main_route` by that route's parents, unless it is shown to be unique without.
pub(super) fn presume_scope(evidence: &Evidence<'_>, id: TypeId, main_route: usize, key: &mut Key) {
    let route = shallowest_route(evidence, id, main_route, &key.pk[0]);
    let (index, end) = route.unwrap_or((main_route, usize::MAX));
    let mut parents = of_route(evidence, id, index);
    parents.retain(|param| param.end < end);
    let is_unique = shapes::field_at(evidence.model, id, &key.pk[0])
        .is_some_and(|field| scopes::has_unique_format(evidence.model, field))
        || takes_uuid(evidence, id, main_route, &key.pk[0]);
    if parents.is_empty() || is_unique || is_given_without_parent(evidence, id, index, &parents) {
        return;
    }
    let named: Vec<_> = parents
        .iter()
        .map(|it| format!("`{{{}}}`", it.name))
        .collect();
    key.why += &format!(
        "; no route or format shows it to be unique everywhere, so it is unique only with {}",
        named.join(" and ")
    );
    key.scope = parents.into_iter().map(Scope::of).collect();
    key.is_scope_presumed = true;
}

/// Adds a scope for each other kind of parent that has such records of its own, as repositories and
/// organizations both have labels.
pub(super) fn add_other_scopes(
    evidence: &Evidence<'_>,
    id: TypeId,
    main_route: usize,
    key: &mut Key,
) {
    let (usages, [field]) = (evidence.of(id), &key.pk[..]) else {
        return;
    };
    let is_name = words::id_owner(field).is_none();
    let is_unique = shapes::field_at(evidence.model, id, field)
        .is_some_and(|field| scopes::has_unique_format(evidence.model, field));
    if key.scope.is_empty() && is_unique {
        return;
    }
    let route = |index: usize| evidence.classified.route(index);
    let is_namesake = |index: usize| route(index).noun() == route(main_route).noun();
    let has_own_records = |index: usize| is_namesake(index) && evidence.is_managed(id, index);
    let is_addressed = !usages.items.is_empty() || !usages.other_item_routes.is_empty();
    let lists = usages.lists.iter().copied();
    let lists = lists.filter(|list| !is_addressed || has_own_records(*list));
    let mut routes: Vec<_> = usages.items.iter().copied().chain(lists).collect();
    routes.sort_by_key(|index| (route(*index).params.len(), &route(*index).pattern));

    let mut all = vec![std::mem::take(&mut key.scope)];
    for index in routes {
        let is_covered = |scope: &Vec<Scope>| {
            let mut parts = scope.iter();
            parts.all(|part| route(index).param_at(&part.slot).is_some())
        };
        let scope: Vec<_> = (of_route(evidence, id, index).into_iter().map(Scope::of)).collect();
        let is_known = |known: &Vec<Scope>| {
            let mut parts = scope.iter();
            parts.all(|part| known.iter().any(|other| other.slot == part.slot))
        };
        // A name may be used again further down, as for the variables of a group and of its
        // projects. So may an id, if the shorter route is no general one: `/admin/hooks/{id}`.
        let is_beside = || {
            let mut own = route(main_route).literals();
            !own.all(|own| route(index).literals().any(|other| other == own))
        };
        let is_other = !all.iter().any(is_covered)
            || (usages.items.contains(&index)
                && has_own_records(index)
                && ((is_name && evidence.is_created(id, main_route)) || is_beside()));
        if is_other && !all.iter().any(is_known) {
            key.why += &format!("; {} has records of its own", evidence.name(index));
            all.push(scope);
        }
    }
    // The store takes the first that a call has the arguments for.
    all.sort_by_key(|scope| std::cmp::Reverse(scope.len()));
    name_apart(&mut all);
    key.scope = all.remove(0);
    key.other_scopes = all;
}

/// Gives parents of different kinds different arguments, where their parameters have one name.
fn name_apart(scopes: &mut [Vec<Scope>]) {
    let all = scopes.concat();
    for own in scopes.iter_mut().flatten() {
        if all
            .iter()
            .any(|it| it.part.argument == own.part.argument && it.slot != own.slot)
        {
            own.part.argument = format!("{}_{}", own.slot.noun, own.part.argument);
        }
    }
}

/// The parents of the records that a route gives, from the nearest one that is unique by itself.
fn of_route<'e>(evidence: &Evidence<'e>, id: TypeId, index: usize) -> Vec<&'e PathParam> {
    let route = evidence.classified.route(index);
    let is_list = evidence.of(id).lists.contains(&index);
    // In `/repos/{owner}/{repo}`, the last two together name the record.
    let own = route
        .parents()
        .filter(|it| is_list || it.end <= route.list_length());
    let mut parents: Vec<_> = own.chain(route.item_param().filter(|_| is_list)).collect();
    let nearest = parents
        .iter()
        .rposition(|it| is_global(evidence, index, it));
    parents.split_off(nearest.unwrap_or(0))
}

/// Whether a parameter names its record without the parameters before it.
fn is_global(evidence: &Evidence<'_>, index: usize, param: &PathParam) -> bool {
    let (classified, route) = (evidence.classified, evidence.classified.route(index));
    let get = classified.routes.find("GET", &route.pattern_to(param.end));
    let is_keyed_globally = |id: TypeId| {
        let own = shapes::own_id(evidence.model, id, &evidence.of(id).nouns);
        let is_alone = |item: &usize| classified.route(*item).params.len() == 1;
        own.is_some_and(|own| {
            takes(evidence, id, index, param, &own.wire)
                && (scopes::has_unique_format(evidence.model, own)
                    || evidence.of(id).items.iter().any(is_alone))
        })
    };
    param.slot.ordinal == 0
        && (is_uuid(evidence, index, param)
            || get.is_some_and(|get| evidence.subjects(get).into_iter().any(is_keyed_globally)))
}

fn is_uuid(evidence: &Evidence<'_>, index: usize, param: &PathParam) -> bool {
    let ty = matching::type_of(&evidence.model.operations[index], param);
    ty == Some(&Type::Scalar(Scalar::Uuid))
}

fn takes(
    evidence: &Evidence<'_>,
    id: TypeId,
    index: usize,
    param: &PathParam,
    field: &str,
) -> bool {
    let operation = &evidence.model.operations[index];
    matching::item(evidence.model, id, Some(field), operation, param)
        .is_some_and(|found| found.path == field && found.strength == Strength::Named)
}

fn takes_uuid(evidence: &Evidence<'_>, id: TypeId, index: usize, field: &str) -> bool {
    let param = evidence.classified.route(index).item_param();
    !evidence.of(id).lists.contains(&index)
        && param
            .is_some_and(|it| is_uuid(evidence, index, it) && takes(evidence, id, index, it, field))
}

/// A route that takes the id with fewer parents, whatever it answers with: `DELETE /comments/{id}`
/// or `POST /comments/{id}/like`. Gives the end of that parameter too.
fn shallowest_route(
    evidence: &Evidence<'_>,
    id: TypeId,
    main_route: usize,
    field: &str,
) -> Option<(usize, usize)> {
    let (routes, main) = (
        &evidence.classified.routes,
        evidence.classified.route(main_route),
    );
    let (noun, depth) = (main.noun(), main.owners().len());
    let is_about_it = |route: &Route, param: &PathParam| {
        let patterns = [param.end - 1, param.end].map(|end| route.pattern_to(end));
        let there = patterns.iter().filter_map(|it| routes.find("GET", it));
        let mut subjects = there.flat_map(|get| evidence.subjects(get));
        subjects.all(|other| other == id || evidence.stems[other.0] == evidence.stems[id.0])
    };
    let found = routes.all.iter().enumerate().filter_map(|(index, route)| {
        let is_it = |param: &PathParam| param.slot.noun == noun && param.slot.ordinal == 0;
        let at = route.params.iter().take(depth).position(is_it)?;
        let (before, param) = (&route.params[..at], &route.params[at]);
        let is_shallower = before.iter().all(|it| main.param_at(&it.slot).is_some());
        (is_shallower && is_about_it(route, param) && takes(evidence, id, index, param, field))
            .then_some((at, index, param.end))
    });
    found.min().map(|(_, index, end)| (index, end))
}

/// Whether a route without a parent gives such records, which then have only their ids to tell
/// them apart. Records that name their parent prove nothing, and lose nothing by a scope.
fn is_given_without_parent(
    evidence: &Evidence<'_>,
    id: TypeId,
    index: usize,
    parents: &[&PathParam],
) -> bool {
    let (usages, noun) = (evidence.of(id), evidence.classified.route(index).noun());
    let gives_all = |other: &usize| {
        let route = evidence.classified.route(*other);
        let is_named = |it: String| it == noun || evidence.stems[id.0].is_named(&it);
        route.is_global()
            && (evidence.classified.roles[*other] == Role::Get
                || route.literals().map(words::noun).any(is_named))
    };
    let operation = &evidence.model.operations[index];
    let is_in_record =
        |param: &&PathParam| matching::parent_key(evidence.model, id, operation, param).is_some();
    usages.lists.iter().chain(&usages.others).any(gives_all) && !parents.iter().all(is_in_record)
}
