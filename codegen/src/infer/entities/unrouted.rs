//! Decides whether a struct that has an id and no item route is an entity.

use super::keys::{Key, KeyDecision, VERSION_NOUNS, finish, is_atypical_id, kind_field, missed};
use super::usages::Evidence;
use super::{parents, scopes};
use crate::config::Role;
use crate::infer::shapes::{self, Class};
use crate::infer::words;
use crate::model::{Field, TypeId};

/// Whether the struct is only a reference to a record: an id, perhaps with a type or a link.
pub(super) fn is_stub(evidence: &Evidence<'_>, id: TypeId) -> bool {
    const POINTERS: &[&str] = &[
        "type",
        "kind",
        "object",
        "resourcetype",
        "href",
        "url",
        "uri",
        "self",
        "link",
        "links",
        "meta",
        "deleted",
    ];
    let points = |field: &Field| {
        words::id_owner(&field.wire).is_some() || words::is_among(&field.wire, POINTERS)
    };
    let shape = evidence.model[id].as_struct();
    shape.is_none_or(|shape| {
        shape.rest.is_none() && shape.fields.iter().all(points) && shape.fields.len() < 4
    })
}

/// Takes the struct's own id field as its key, unless there are signs that it is not a record.
pub(super) fn by_own_id(evidence: &Evidence<'_>, id: TypeId) -> KeyDecision {
    let (model, usages, stem) = (evidence.model, evidence.of(id), &evidence.stems[id.0]);
    let Some(own) = shapes::own_id(model, id, &usages.nouns) else {
        return KeyDecision::Undecided;
    };
    let field = own.wire.as_str();
    let field_name =
        |(container, at): &(TypeId, usize)| shapes::fields(model, *container)[*at].wire.as_str();
    // A struct with only an id may be a real record whose fields the spec leaves out.
    let is_bare_thing = own.required
        && shapes::fields(model, id).len() == 1
        && usages
            .containers
            .iter()
            .any(|usage| stem.whole() == words::flat(field_name(usage)));
    if (is_stub(evidence, id) && !is_bare_thing)
        || matches!(
            stem.last(),
            "ref"
                | "reference"
                | "link"
                | "stub"
                | "identifier"
                | "pointer"
                | "relationship"
                | "relation"
        )
    {
        return missed(field, "it only refers to a record");
    }
    if matches!(
        stem.last(),
        "error" | "problem" | "fault" | "exception" | "failure" | "violation"
    ) {
        return missed(field, "it describes an error");
    }
    if usages
        .containers
        .iter()
        .map(field_name)
        .any(|name| words::is_among(name, &["metadata", "meta", "sys"]))
    {
        return missed(field, "it is a part of the record that holds it");
    }
    if let Some(value) = container_dependent_field(evidence, id).filter(|_| usages.lists.is_empty())
    {
        return missed(
            field,
            format!("`{value}` may depend on the record that holds it"),
        );
    }
    let strict = shapes::strict_stem(model, id);
    let is_general = matches!(
        if usages
            .nouns
            .iter()
            .any(|noun| stem.is_called(noun) && noun != "search")
        {
            stem.last()
        } else {
            strict.last()
        },
        "result"
            | "item"
            | "entity"
            | "resource"
            | "object"
            | "hit"
            | "match"
            | "actor"
            | "target"
            | "subject"
            | "owner"
            | "parent"
            | "source"
            | "principal"
            | "node"
    );
    if let Some(kind) = kind_field(evidence, id).filter(|_| is_general) {
        return missed(
            field,
            format!("its `{kind}` suggests records of several kinds, whose ids may be equal"),
        );
    }
    let route = |index: &usize| evidence.classified.route(*index);
    let Some(&list) = usages
        .lists
        .iter()
        .min_by_key(|index| (route(index).params.len(), &route(index).pattern))
    else {
        return without_routes(evidence, id, own);
    };
    if is_atypical_id(evidence, own, &[])
        && route(&list).parents().count() > 0
        && !scopes::is_unique_anywhere(model, own)
    {
        return missed(
            field,
            format!("`{field}` is text where other ids are numbers, so it may be a hash or a name"),
        );
    }
    let has_number = shapes::fields(model, id)
        .iter()
        .any(|field| words::has_word(&field.wire, VERSION_NOUNS));
    if VERSION_NOUNS.contains(&route(&list).noun().as_str())
        && route(&list).parents().count() > 0
        && has_number
    {
        return missed(
            field,
            format!(
                "{} lists versions, which may share one `{field}`",
                evidence.name(list)
            ),
        );
    }
    let unnamed = |index: &&usize| {
        !stem.is_called(&route(index).noun())
            && route(index).params.len() == route(&list).params.len()
    };
    let is_named = usages.nouns.iter().any(|noun| stem.is_called(noun));
    let other = usages
        .lists
        .iter()
        .filter(unnamed)
        .find(|index| route(index).noun() != route(&list).noun());
    let is_small = shapes::fields(model, id).len() <= 4;
    if let Some(&other) =
        other.filter(|_| !is_named && is_small && !scopes::is_unique_anywhere(model, own))
    {
        let (list, other) = (evidence.name(list), evidence.name(other));
        return missed(
            field,
            format!("{list} and {other} both give it, so one `{field}` may name two records"),
        );
    }
    let why = format!(
        "{} gives it, and `{field}` is named as its id",
        evidence.name(list)
    );
    finish(evidence, id, field, list, None, why)
}

/// Decides on a struct that appears only inside others, or in the response of an action.
fn without_routes(evidence: &Evidence<'_>, id: TypeId, own: &Field) -> KeyDecision {
    let (model, usages, stem) = (evidence.model, evidence.of(id), &evidence.stems[id.0]);
    let field = own.wire.as_str();
    if model[id].schema.is_none() {
        return KeyDecision::Undecided;
    }
    let containing_field =
        |(container, at): &(TypeId, usize)| &shapes::fields(model, *container)[*at];
    let is_referred_to = |usage: &Field| {
        shapes::list_item(&usage.ty).is_none() && stem.is_called(&words::noun(&usage.wire))
    };
    let is_created = |field: &Field| {
        words::has_word(&field.wire, &["created", "creation", "updated", "modified"])
            && shapes::class(model, &field.ty).is_some()
    };
    let named_by = usages.others.iter().find(|&&index| {
        evidence
            .classified
            .route(index)
            .literals()
            .any(|literal| stem.is_called(&words::noun(literal)))
            || evidence.classified.roles[index] == Role::Get
    });
    // A struct that serves both countries and cities has a generic name, such as `NamedEntity`.
    const SHAPES: &[&str] = &[
        "named", "name", "generic", "common", "lookup", "id", "pair", "entity", "item", "option",
        "value", "code", "object", "resource", "thing", "element", "entry", "enum", "base",
        "simple",
    ];
    let is_shape = words::has_word(&stem.words(), SHAPES)
        && !usages
            .containers
            .iter()
            .any(|usage| is_referred_to(containing_field(usage)));
    let is_single =
        |usage: &Field| own.required && !is_shape && shapes::list_item(&usage.ty).is_none();
    let has_release = |field: &Field| {
        field.wire == "version" && shapes::class(model, &field.ty) == Some(Class::Text)
    };
    let takes_it = |index: &&usize| {
        let operation = &model.operations[**index];
        operation.is_read
            && operation
                .parameters
                .iter()
                .any(|p| p.required && words::flat(&p.wire) == words::flat(field))
    };
    let reason = if let Some(&index) = usages.others.iter().find(takes_it) {
        Some(format!(
            "{} gives one by that parameter",
            evidence.name(index)
        ))
    } else if scopes::says_scoped(own)
        || (named_by.is_none() && shapes::fields(model, id).iter().any(has_release))
    {
        None
    } else if let Some(&index) = named_by {
        Some(format!("{} gives it", evidence.name(index)))
    } else if scopes::is_uuid(own) {
        Some("its id is a UUID".to_owned())
    } else if let Some(date) = shapes::fields(model, id)
        .iter()
        .find(|field| is_created(field))
    {
        Some(format!("it has a `{}` of its own", date.wire))
    } else if shapes::class(model, &own.ty) == Some(Class::Integer)
        || evidence.usual_id == Some(Class::Text)
    {
        let usage = usages.containers.iter().find(|usage| {
            is_referred_to(containing_field(usage)) || is_single(containing_field(usage))
        });
        usage.map(|usage| format!("`{}` refers to one", containing_field(usage).wire))
    } else {
        None
    };
    let routes = usages.others.iter().copied();
    let main_route = routes.min_by_key(|index| evidence.classified.route(*index).params.len());
    let is_doubtful = model.options.strict_keys
        && main_route.is_none()
        && !scopes::has_unique_format(model, own)
        && is_child(evidence, id);
    let Some(reason) = reason.filter(|_| !is_doubtful) else {
        let why = format!(
            "no route gives or lists it, so `{field}` may be unique only within its holder"
        );
        return missed(field, why);
    };
    let mut key = Key {
        pk: vec![field.to_owned()],
        why: format!("{reason}, and `{field}` is named as its id"),
        ..Key::default()
    };
    if let Some(main_route) = main_route.filter(|_| model.options.strict_keys) {
        parents::presume_scope(evidence, id, main_route, &mut key);
    }
    KeyDecision::Keyed(key)
}

/// Whether each struct that holds this one has a list of them, and so may number them itself.
fn is_child(evidence: &Evidence<'_>, id: TypeId) -> bool {
    let containers = &evidence.of(id).containers;
    let is_list = |(container, at): &(TypeId, usize)| {
        shapes::list_item(&shapes::fields(evidence.model, *container)[*at].ty).is_some()
    };
    let has_list = |holder: TypeId| containers.iter().any(|it| it.0 == holder && is_list(it));
    containers.iter().all(|(holder, _)| has_list(*holder))
}

/// A field, such as `quantity`, whose value seems to depend on the record that contains this one.
pub(super) fn container_dependent_field<'m>(
    evidence: &Evidence<'m>,
    id: TypeId,
) -> Option<&'m str> {
    let is_value = |field: &&Field| {
        let name = words::flat(&field.wire);
        matches!(
            name.as_str(),
            "quantity" | "qty" | "selected" | "displayvalue" | "textvalue" | "numbervalue"
        ) || (name == "value"
            && !shapes::own_id(evidence.model, id, &[]).is_some_and(scopes::is_uuid)
            && evidence.stems[id.0].last() != "value")
    };
    shapes::fields(evidence.model, id)
        .iter()
        .find(is_value)
        .map(|field| field.wire.as_str())
}
