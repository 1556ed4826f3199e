//! Decides whether a key is unique only under the parents in its path, and whether each parent's
//! key comes from the record or from the path.

use super::keys::Key;
use super::parents;
use super::usages::Evidence;
use crate::infer::matching::{self, Strength};
use crate::infer::routes::{PathParam, Slot};
use crate::infer::shapes::{self, Class};
use crate::infer::words::{self, ID_WORDS};
use crate::model::{Field, Model, Scalar, ScopePart, Type, TypeId};

/// The names of kinds of id that are unique everywhere.
const GLOBAL_IDS: &[&str] = &["gid", "sid", "arn", "urn"];

/// A parent whose key is in the path, and is no part of the record's key.
#[derive(Debug, Clone)]
pub(in crate::infer) struct Scope {
    pub slot: Slot,
    pub part: ScopePart,
}

impl Scope {
    pub fn of(param: &PathParam) -> Self {
        let name = words::flat(&param.name);
        // A bare `id` would be mistaken for the record's own.
        let is_bare = ID_WORDS.contains(&name.as_str())
            || matches!(name.as_str(), "name" | "key" | "slug" | "number" | "index");
        let argument = if is_bare {
            format!("{}_{}", param.slot.noun, param.name)
        } else {
            param.name.clone()
        };
        Self {
            slot: param.slot.clone(),
            part: ScopePart {
                parameter: param.name.clone(),
                argument,
            },
        }
    }

    /// The scope for a parameter whose routes `--only` has all left out.
    pub fn absent(name: &str) -> Self {
        Self::of(&PathParam {
            name: name.to_owned(),
            slot: Slot {
                noun: name.to_owned(),
                ordinal: 0,
            },
            end: 0,
        })
    }
}

/// Extends `key` with the parents in `main_route`, the struct's shortest route, if it is unique
/// only under them. `how` says how well that route's last parameter matches the key.
pub(super) fn add(
    evidence: &Evidence<'_>,
    id: TypeId,
    main_route: usize,
    how: Option<Strength>,
    key: &mut Key,
) {
    let (model, route) = (evidence.model, evidence.classified.route(main_route));
    let mut parents: Vec<_> = route.parents().collect();
    if how.is_none() && evidence.of(id).lists.contains(&main_route) {
        parents.extend(route.item_param());
    }
    let field = shapes::field_at(model, id, &key.pk[0]);
    match reason(evidence, id, main_route, how, &key.pk[0]).filter(|_| !parents.is_empty()) {
        Some(reason) => extend(evidence, id, parents, reason, key),
        None if model.options.strict_keys => parents::presume_scope(evidence, id, main_route, key),
        None if !parents.is_empty() && field.is_some_and(|it| !is_uuid(it) && says_scoped(it)) => {
            key.scope = parents.into_iter().map(Scope::of).collect();
            key.why += "; its description limits it to a parent";
            key.is_scope_late = true;
        }
        None => {}
    }
    if model.options.strict_keys {
        parents::add_other_scopes(evidence, id, main_route, key);
    }
}

fn extend(
    evidence: &Evidence<'_>,
    id: TypeId,
    parents: Vec<&PathParam>,
    reason: &str,
    key: &mut Key,
) {
    let mut named = Vec::new();
    for param in parents.into_iter().rev() {
        let path =
            matching::parent(evidence.model, id, param).filter(|path| !key.pk.contains(path));
        let Some(path) = path else {
            key.scope.insert(0, Scope::of(param));
            named.insert(0, format!("`{{{}}}`", param.name));
            continue;
        };
        let is_enough = shapes::field_at(evidence.model, id, &path)
            .is_some_and(|field| is_unique_anywhere(evidence.model, field));
        named.insert(0, format!("`{path}`"));
        key.pk.insert(0, path);
        if is_enough {
            break;
        }
    }
    key.why += &format!(
        "; {reason}, so it is unique only with {}",
        named.join(" and ")
    );
}

fn reason(
    evidence: &Evidence<'_>,
    id: TypeId,
    main_route: usize,
    how: Option<Strength>,
    path: &str,
) -> Option<&'static str> {
    let (model, usages, route) = (
        evidence.model,
        evidence.of(id),
        evidence.classified.route(main_route),
    );
    let field = shapes::field_at(model, id, path)?;
    let owner = words::id_owner(&field.wire);
    let has_role = || {
        shapes::fields(model, id).iter().any(|field| {
            words::is_among(
                &field.wire,
                &[
                    "role",
                    "roles",
                    "rolename",
                    "accesslevel",
                    "permission",
                    "permissions",
                ],
            )
        })
    };
    let is_member_list = matches!(
        route.noun().as_str(),
        "member" | "collaborator" | "contributor" | "participant"
    ) && !matches!(
        evidence.stems[id.0].last(),
        "user" | "account" | "person" | "membership"
    );
    let has_global_route = usages
        .lists
        .iter()
        .chain(&usages.others)
        .any(|&index| evidence.classified.route(index).is_global());
    let is_foreign_key = owner.as_ref().is_some_and(|owner| {
        let stem = &evidence.stems[id.0];
        let is_own = if how.is_some() {
            stem.is_called(owner) || route.noun().ends_with(owner.as_str())
        } else {
            stem.whole().is_empty()
                || stem.whole() == *owner
                || !evidence.is_noun_elsewhere(owner, route)
        };
        !owner.is_empty() && !is_own
    });
    let id_owner = route
        .item_param()
        .and_then(|param| words::id_owner(&param.name));
    let is_borrowed = how == Some(Strength::Borrowed)
        && (has_role() || id_owner.is_some_and(|noun| evidence.is_noun_elsewhere(&noun, route)));
    let class = shapes::class(model, &field.ty);
    // `/members/{userId}` gives users, which exist without that parent.
    let is_link = |owner: &str| {
        evidence.stems[id.0].whole() == owner && !evidence.stems[id.0].is_called(&route.noun())
    };

    if is_foreign_key
        || (!has_global_route && (is_borrowed || (is_member_list && how != Some(Strength::Named))))
    {
        Some("that is another thing's id, which each parent may have")
    } else if is_unique_anywhere(model, field) {
        None
    } else if says_scoped(field) {
        Some("its description limits it to a parent")
    } else if owner.is_none() {
        Some("each parent may use that value")
    } else if how.is_none() || has_global_route {
        None
    } else if is_chosen_by_client(evidence, id, main_route) || is_free_form(model, id) {
        Some("clients choose it")
    } else if class == Some(Class::Integer) && evidence.usual_id == Some(Class::Text) {
        Some("it is a number where other ids are not")
    } else if class == Some(Class::Text)
        && owner.is_some_and(|owner| !owner.is_empty() && !is_link(&owner))
    {
        Some("it may be a name")
    } else {
        None
    }
}

/// Whether the struct is an open document. A server that accepts any fields accepts the id too.
fn is_free_form(model: &Model, id: TypeId) -> bool {
    let shape = model[id].as_struct().filter(|_| model[id].schema.is_none());
    shape.is_some_and(|shape| shape.rest.is_some() && shape.fields.len() < 5)
}

/// Whether clients choose the id, because a `PUT` creates the record that its path names.
fn is_chosen_by_client(evidence: &Evidence<'_>, id: TypeId, main_route: usize) -> bool {
    let (routes, route) = (
        &evidence.classified.routes,
        evidence.classified.route(main_route),
    );
    let is_about_it = |put: &usize| {
        evidence
            .subjects(*put)
            .iter()
            .any(|other| shapes::overlap(evidence.model, id, *other))
    };
    let put = routes.find("PUT", &route.pattern).filter(is_about_it);
    // Some specs give every mutation a 201, so a `POST` that cannot take an id is counter-evidence.
    let post = routes.find("POST", &route.parent_pattern());
    let takes_id = |post: usize| {
        let body = evidence.model.operations[post]
            .body
            .as_ref()
            .and_then(|body| body.ty.as_ref());
        let is_open = evidence.model[id]
            .as_struct()
            .is_some_and(|shape| shape.rest.is_some());
        let own = |body| shapes::own_id(evidence.model, body, &[route.noun()]);
        is_open || body.and_then(Type::id).and_then(own).is_some()
    };
    post.is_none_or(takes_id)
        && put.is_some_and(|put| {
            evidence.model.operations[put]
                .responses
                .iter()
                .any(|response| response.status == "201")
        })
}

pub(super) fn is_uuid(field: &Field) -> bool {
    *field.ty.non_null() == Type::Scalar(Scalar::Uuid)
        || words::has_word(&field.wire, &["uuid", "guid"])
}

/// Whether the field's type or name gives it a format in which no two values are equal, and its
/// description does not limit that.
pub(super) fn has_unique_format(model: &Model, field: &Field) -> bool {
    let is_text = shapes::class(model, &field.ty) != Some(Class::Integer);
    is_text && (is_uuid(field) || words::has_word(&field.wire, GLOBAL_IDS)) && !says_scoped(field)
}

/// A description shows this only in the first edition.
pub(super) fn is_unique_anywhere(model: &Model, field: &Field) -> bool {
    if model.options.strict_keys {
        return has_unique_format(model, field);
    }
    is_uuid(field)
        || words::has_word(&field.wire, GLOBAL_IDS)
        || says(
            field,
            &["globally unique", "fully qualified", "fully-qualified"],
        )
        || (field.wire == "name" && says(field, &["resource name", "/{", "/*"]))
}

pub(super) fn says_scoped(field: &Field) -> bool {
    says(
        field,
        &[
            "unique within",
            "unique only",
            "only unique",
            "unique per",
            "unique inside",
            "scoped to",
            "relative to",
            "local to",
            "numbered per",
            "numbered within",
            "starts at 1",
            "not globally",
        ],
    )
}

fn says(field: &Field, phrases: &[&str]) -> bool {
    let text = field
        .docs
        .description
        .as_deref()
        .unwrap_or_default()
        .to_lowercase();
    let is_said = |phrase: &&str| text.contains(phrase) && !text.contains(&format!("not {phrase}"));
    phrases.iter().any(is_said)
}
