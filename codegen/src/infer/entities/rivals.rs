//! Finds the routes that give one schema for different records, whose keys may be equal.

use super::keys::{Key, KeyDecision, kind_field, missed};
use super::scopes;
use super::usages::Evidence;
use crate::infer::routes::{Route, Segment};
use crate::infer::{shapes, words};
use crate::model::{TypeId, spelling};

/// One schema for `/countries/{id}` and `/cities/{id}` has two records for each id. Adds the field
/// that tells them apart to the key, keeps some routes out of the table, or rejects the struct.
///
/// `routes` are the item routes that take the key's `field`, the shallowest first.
pub(super) fn separate(
    evidence: &Evidence<'_>,
    id: TypeId,
    field: &str,
    mut routes: Vec<usize>,
    key: &mut Key,
) -> Option<KeyDecision> {
    let (model, stem) = (evidence.model, &evidence.stems[id.0]);
    let route = |index: usize| evidence.classified.route(index);
    let is_called = routes.iter().any(|it| stem.is_called(&route(*it).noun()));
    let is_named = |index: &usize| stem.is_named(&route(*index).noun());
    let has_named = routes.iter().any(is_named);
    let depth = route(*routes.first()?).parents().count();
    routes.retain(|&index| evidence.subjects(index).len() == 1);
    let count = routes.partition_point(|it| route(*it).parents().count() == depth);
    let peers = &routes[..count];
    let main = *peers.iter().find(|it| is_named(it)).or(peers.first())?;
    if scopes::is_unique_anywhere(model, shapes::field_at(model, id, field)?) {
        return None;
    }

    let is_strict = model.options.strict_keys;
    let is_rival = |index: &usize| match (is_strict, peers.contains(index)) {
        (true, _) => !is_shown_same(evidence, id, (main, has_named), *index),
        (false, is_peer) => is_peer && !has_named && !end_alike(route(main), route(*index)),
    };
    let rivals: Vec<_> = routes.iter().copied().filter(is_rival).collect();
    // Rejecting a struct changes generated types, so the first edition does it only where it did.
    let is_spelt_apart = |index: &&usize| {
        let (own, first) = (route(**index).noun(), route(peers[0]).noun());
        !is_called && !own.ends_with(&first) && !first.ends_with(&own)
    };
    let decisive = match is_strict {
        true => rivals.iter().find(|it| !has_named && peers.contains(it)),
        false => peers.iter().find(is_spelt_apart),
    };
    let Some(&other) = decisive else {
        let lists = rivals
            .iter()
            .map(|it| route(*it).pattern_to(route(*it).list_length()));
        key.rival_lists = lists.collect();
        return None;
    };
    let both = format!(
        "{} and {} both give it",
        evidence.name(peers[0]),
        evidence.name(other)
    );
    let Some(kind) = kind_field(evidence, id) else {
        let why = format!("{both}, so one `{field}` may name two records");
        return Some(missed(field, why));
    };
    key.pk.insert(0, kind.to_owned());
    key.why += &format!("; {both}, and `{kind}` tells them apart");
    None
}

/// Whether there is evidence that the route `index` gives the records of `main`. `is_named` says
/// that a route has the schema's own name.
fn is_shown_same(
    evidence: &Evidence<'_>,
    id: TypeId,
    (main, is_named): (usize, bool),
    index: usize,
) -> bool {
    let [main, other] = [main, index].map(|it| evidence.classified.route(it));
    let owner = other.item_param().and_then(|it| words::id_owner(&it.name));
    let owner = owner.filter(|it| !it.is_empty());
    // `/admins/{user_id}` says whose id it takes.
    if owner.is_some_and(|it| it == main.noun() || evidence.stems[id.0].is_named(&it)) {
        return true;
    }
    if main.owners() == other.owners() {
        // `/admin/users/{id}` and `/users/by-id/{id}` only add to `/users/{id}`.
        let [own, theirs] = [main, other].map(nouns);
        let includes = |all: &[String], some: &[String]| some.iter().all(|it| all.contains(it));
        return includes(&own, &theirs) || includes(&theirs, &own);
    }
    // `PUT /orders/{id}/items/{item_id}` answers with the order, unless that path can be read too.
    let get = evidence.classified.routes.find("GET", &other.pattern);
    if other.pattern.starts_with(&format!("{}/", main.pattern))
        && get.is_none_or(|get| !evidence.of(id).items.contains(&get))
    {
        return true;
    }
    // Under other parents, scopes keep namesakes apart. `/teams/{team}/members/{id}` is a relation
    // to users, unless its members can be changed there.
    main.noun() == other.noun() || (is_named && !evidence.is_managed(id, index))
}

fn last_literal(route: &Route) -> &str {
    match route.segments[..route.list_length()].last() {
        Some(Segment::Literal(text)) => text,
        _ => "",
    }
}

/// A path's literals in the singular. The last counts even if it looks like a version: `/1099s`.
fn nouns(route: &Route) -> Vec<String> {
    let literals = route.literals().chain([last_literal(route)]);
    literals.map(words::noun).collect()
}

/// Whether one route's name ends with the whole words of the other's: `/pets` and `/lost-pets`.
fn end_alike(left: &Route, right: &Route) -> bool {
    let ends_with = |long: &Route, short: &Route| {
        let (parts, noun) = (
            spelling::words(last_literal(long)),
            words::noun(last_literal(short)),
        );
        (0..parts.len()).any(|start| words::noun(&parts[start..].concat()) == noun)
    };
    let is_same = left.noun() == right.noun() && !left.noun().is_empty();
    is_same
        || last_literal(left) == last_literal(right)
        || ends_with(left, right)
        || ends_with(right, left)
}
