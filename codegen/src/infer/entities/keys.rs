//! Infers a struct's primary key from its item routes, or explains why it has none.

use super::rivals;
use super::scopes::{self, Scope};
use super::unrouted::is_stub;
use super::usages::Evidence;
use crate::config::Role;
use crate::infer::matching::{self, Match, Strength};
use crate::infer::shapes::{self, Class};
use crate::infer::words;
use crate::model::{Field, Place, Scalar, Type, TypeId};

/// Path segments under which the records are earlier versions of one record, and share its id.
pub(in crate::infer) const VERSION_NOUNS: &[&str] = &["version", "revision", "history", "historie"];

#[derive(Debug, Clone, Default)]
pub(super) struct Key {
    pub pk: Vec<String>,
    pub scope: Vec<Scope>,
    /// The scopes of the records that are under other kinds of parent.
    pub other_scopes: Vec<Vec<Scope>>,
    /// The scope rests on no evidence but the lack of any against it.
    pub is_scope_presumed: bool,
    /// The first edition had no scope here, and its generated types must stay as they are.
    pub is_scope_late: bool,
    /// The paths of the lists whose records have this schema, but may be other records.
    pub rival_lists: Vec<String>,
    pub indexes: Vec<String>,
    pub why: String,
}

/// Why a struct stays inline, and the field that would have been its key.
#[derive(Debug, Clone)]
pub(super) struct Miss {
    pub why: String,
    pub pk: String,
}

pub(super) enum KeyDecision {
    Keyed(Key),
    Missed(Miss),
    /// There is no evidence either way.
    Undecided,
}

pub(super) fn missed(field: &str, why: impl Into<String>) -> KeyDecision {
    KeyDecision::Missed(Miss {
        why: why.into(),
        pk: field.to_owned(),
    })
}

/// Infers the key from the routes that address one record, such as `/pets/{id}`.
pub(super) fn by_item_route(evidence: &Evidence<'_>, id: TypeId) -> KeyDecision {
    let (model, usages) = (evidence.model, evidence.of(id));
    let own = shapes::own_id(model, id, &usages.nouns);
    let matches = |own: Option<&Field>| {
        let found = usages
            .items
            .iter()
            .chain(&usages.other_item_routes)
            .filter_map(|&index| {
                let param = evidence.classified.route(index).item_param()?;
                let own = own.map(|field| field.wire.as_str());
                Some((
                    index,
                    matching::item(model, id, own, &model.operations[index], param)?,
                ))
            });
        let mut found: Vec<(usize, Match)> = found.collect();
        found.sort_by_key(|(index, found)| {
            let route = evidence.classified.route(*index);
            (
                route.parents().count(),
                found.strength,
                model.operations[*index].method != "GET",
                &route.pattern,
            )
        });
        found
    };
    if let Some(miss) = own.and_then(|own| by_kind_of_name(evidence, id, own)) {
        return miss;
    }
    let mut found = matches(own);
    let mut own = own;
    if own.is_some_and(|own| is_atypical_id(evidence, own, &found)) && !matches(None).is_empty() {
        (own, found) = (None, matches(None));
    }
    let Some((first, best)) = found.first() else {
        return match (own, usages.items.first()) {
            (Some(own), Some(&index)) if !is_stub(evidence, id) => {
                let why = format!(
                    "{} gives one, and `{}` is named as its id",
                    evidence.name(index),
                    own.wire
                );
                finish(evidence, id, &own.wire, index, None, why)
            }
            _ => KeyDecision::Undecided,
        };
    };

    let is_version = VERSION_NOUNS.contains(&evidence.classified.route(*first).noun().as_str());
    let is_generated = |path: &str| words::id_owner(path).is_some_and(|owner| owner.is_empty());
    let addressed = |path: &str| found.iter().find(|(_, found)| found.path == path);
    let field = match own {
        Some(own) if addressed(&own.wire).is_some() => &own.wire,
        Some(own) if !is_version && !is_generated(&best.path) => &own.wire,
        _ => &best.path,
    };
    if own.is_none() && !has_identity(evidence, id, *first, best) {
        let why = format!(
            "{} answers with it, but is about something else",
            evidence.name(*first)
        );
        return missed(field, why);
    }
    let (main_route, how) = addressed(field).map_or((*first, None), |(index, found)| {
        (*index, Some(found.strength))
    });
    let param = evidence
        .classified
        .route(main_route)
        .item_param()
        .map_or("", |param| &param.name);
    let why = match how {
        Some(_) => format!(
            "`{{{param}}}` of {} is its `{field}`",
            evidence.name(main_route)
        ),
        None => format!(
            "{} gives one by `{}`, and `{field}` is named as its id",
            evidence.name(main_route),
            best.path
        ),
    };
    let mut decision = finish(evidence, id, field, main_route, how, why);
    if let KeyDecision::Keyed(key) = &mut decision {
        for (index, found) in &found {
            let route = evidence.classified.route(*index);
            let is_unique = route
                .parents()
                .all(|param| key.scope.iter().any(|scope| scope.slot == param.slot));
            // A `name` field that is only a likely match may be a display name, which is not
            // unique.
            let is_sure = found.strength == Strength::Named
                || (found.strength == Strength::Likely && !found.path.ends_with("name"));
            let is_new = !key.pk.contains(&found.path) && !key.indexes.contains(&found.path);
            if is_unique && is_sure && is_new && usages.items.contains(index) {
                key.indexes.push(found.path.clone());
            }
        }
        if !is_generated(field) {
            extend_by_longer_route(evidence, id, main_route, key);
            extend_by_query(evidence, id, main_route, key);
        }
        let by_key = found.iter().filter(|(_, found)| found.path == *field);
        let routes = by_key.map(|(index, _)| *index);
        let routes = routes
            .filter(|index| usages.items.contains(index))
            .collect();
        if let Some(miss) = rivals::separate(evidence, id, field, routes, key) {
            return miss;
        }
    }
    decision
}

/// Rejects schemas whose names show that they are not records: receipts, tombstones and errors.
fn by_kind_of_name(evidence: &Evidence<'_>, id: TypeId, own: &Field) -> Option<KeyDecision> {
    let name = evidence.model[id].schema.as_deref()?;
    let has_get_route = evidence
        .of(id)
        .items
        .iter()
        .any(|index| evidence.classified.roles[*index] == Role::Get);
    let is_receipt = words::has_word(name, &["create", "update", "delete"])
        && words::has_word(name, &["response", "output", "result"])
        && shapes::fields(evidence.model, id).len() <= 4;
    let is_tombstone = words::has_word(name, &["deleted"])
        && evidence.model[id].as_struct()?.field("deleted").is_some();
    let is_read = has_get_route
        || evidence
            .of(id)
            .lists
            .iter()
            .any(|index| evidence.classified.roles[*index] == Role::List);
    let is_request_body = evidence.is_sent[id.0]
        && matches!(
            evidence.stems[id.0].last(),
            "update" | "create" | "patch" | "input"
        );
    if is_tombstone
        || (!is_read && (is_receipt || is_request_body || words::has_word(name, &["delete"])))
    {
        return Some(missed(&own.wire, "it only reports on a record"));
    }
    (evidence.stems[id.0].whole() == "error" && !has_get_route)
        .then(|| missed(&own.wire, "it describes an error"))
}

pub(super) fn finish(
    evidence: &Evidence<'_>,
    id: TypeId,
    field: &str,
    main_route: usize,
    how: Option<Strength>,
    why: String,
) -> KeyDecision {
    let mut key = Key {
        pk: vec![field.to_owned()],
        why,
        ..Key::default()
    };
    scopes::add(evidence, id, main_route, how, &mut key);
    KeyDecision::Keyed(key)
}

/// In an API with integer ids, a string `id` that no route takes is probably a hash or a foreign
/// id.
pub(super) fn is_atypical_id(
    evidence: &Evidence<'_>,
    own: &Field,
    found: &[(usize, Match)],
) -> bool {
    evidence.usual_id == Some(Class::Integer)
        && *own.ty.non_null() == Type::Scalar(Scalar::String)
        && !found
            .iter()
            .any(|(_, found)| found.path == own.wire && found.strength == Strength::Named)
}

/// Whether the struct is a record with an identity: it is named after its path, or shows two other
/// signs. `/weather/{city}` returns a report that only repeats the parameter.
fn has_identity(evidence: &Evidence<'_>, id: TypeId, index: usize, found: &Match) -> bool {
    let (usages, route) = (evidence.of(id), evidence.classified.route(index));
    let is_written = evidence
        .classified
        .routes
        .at(&route.pattern)
        .iter()
        .any(|&other| !evidence.model.operations[other].is_read);
    let is_named = evidence.stems[id.0].is_called(&route.noun());
    let signs = [
        found.strength == Strength::Named,
        is_written,
        !usages.lists.is_empty(),
    ];
    is_named || signs.into_iter().filter(|sign| *sign).count() > 1
}

/// `/tasks/{task_id}/{map_index}` shows that `task_id` alone is not enough.
fn extend_by_longer_route(evidence: &Evidence<'_>, id: TypeId, main_route: usize, key: &mut Key) {
    let longer = evidence
        .classified
        .routes
        .items_of(&evidence.classified.route(main_route).pattern);
    for &index in longer
        .iter()
        .filter(|index| evidence.of(id).items.contains(index))
    {
        let Some(param) = evidence.classified.route(index).item_param() else {
            continue;
        };
        let found = matching::item(
            evidence.model,
            id,
            None,
            &evidence.model.operations[index],
            param,
        );
        if let Some(found) =
            found.filter(|found| found.strength == Strength::Named && !key.pk.contains(&found.path))
        {
            key.why += &format!("; {} adds `{}`", evidence.name(index), found.path);
            key.indexes.retain(|index| *index != found.path);
            key.pk.push(found.path);
        }
    }
}

/// Extends the key with each query parameter of the item route that is named after a required
/// integer field.
fn extend_by_query(evidence: &Evidence<'_>, id: TypeId, main_route: usize, key: &mut Key) {
    let operation = &evidence.model.operations[main_route];
    for parameter in operation
        .parameters
        .iter()
        .filter(|p| p.place == Place::Query && operation.is_read)
    {
        let field = evidence.model[id]
            .as_struct()
            .and_then(|shape| shape.field(&parameter.wire));
        let is_part = field.is_some_and(|field| {
            field.required && shapes::class(evidence.model, &field.ty) == Some(Class::Integer)
        });
        if is_part && !key.pk.contains(&parameter.wire) {
            key.why += &format!(
                "; its parameter `{}` picks among such records",
                parameter.wire
            );
            key.pk.push(parameter.wire.clone());
        }
    }
}

pub(super) fn kind_field<'m>(evidence: &Evidence<'m>, id: TypeId) -> Option<&'m str> {
    const KINDS: &[&str] = &[
        "type",
        "kind",
        "resourcetype",
        "objecttype",
        "entitytype",
        "typename",
    ];
    let mut fields = shapes::fields(evidence.model, id).iter();
    let own = format!("{}type", evidence.stems[id.0].last());
    let is_kind = |name: &str| words::is_among(name, KINDS) || words::flat(name) == own;
    let field =
        fields.find(|field| is_kind(&field.wire) && shapes::can_be_key(evidence.model, &field.ty));
    field.map(|field| field.wire.as_str())
}
