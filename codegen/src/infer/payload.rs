//! Looks through envelopes for the record or the list that a response is about.

use std::collections::BTreeSet;

use super::routes::Route;
use super::shapes::{self, Class};
use super::words;
use crate::model::{Field, Model, Shape, Type, TypeId};

const DEEPEST: usize = 3;

/// Generic names for the field that holds an envelope's content.
const CONTENT_NAMES: &[&str] = &[
    "data",
    "result",
    "item",
    "value",
    "record",
    "content",
    "payload",
    "response",
    "entry",
    "element",
    "object",
    "resource",
    "entity",
    "row",
    "list",
    "hit",
    "embedded",
    "body",
    "doc",
    "hydramember",
    "node",
    "d",
];

/// The fields of an envelope that are about the response, and not its content.
const SIDE_NAMES: &[&str] = &[
    "error",
    "warning",
    "link",
    "included",
    "include",
    "meta",
    "metadata",
    "message",
    "facet",
    "pagination",
    "paging",
    "page",
    "pageinfo",
    "pageable",
    "sort",
    "cursor",
    "status",
    "filter",
    "aggregation",
    "operation",
    "responsemetadata",
    "permission",
];

#[derive(Debug, Clone)]
pub(super) struct Payload {
    /// The envelopes, outermost first, each with the wire name of the field that leads on.
    pub path: Vec<(TypeId, String)>,
    pub is_list: bool,
    /// The record, or the list's item.
    pub item: Type,
}

impl Payload {
    pub fn place(&self) -> String {
        let names: Vec<_> = self.path.iter().map(|(_, name)| name.as_str()).collect();
        names.join(".")
    }

    /// The payload's type in the model: a field of the innermost envelope, or the operation's
    /// output.
    pub fn slot_mut<'m>(&self, model: &'m mut Model, index: usize) -> Option<&'m mut Type> {
        let Some((id, name)) = self.path.last() else {
            return model.operations[index].output.content.ty_mut();
        };
        let Shape::Struct(shape) = &mut model[*id].shape else {
            return None;
        };
        let field = shape.fields.iter_mut().find(|field| field.wire == *name);
        field.map(|field| &mut field.ty)
    }

    /// Goes on into the payload's only list, if it is no record and has just one.
    pub fn enter_only_list(&mut self, model: &Model, route: &Route) -> bool {
        let Some((id, shape)) = model.as_struct(&self.item) else {
            return false;
        };
        let is_content = |field: &&Field| !SIDE_NAMES.contains(&words::noun(&field.wire).as_str());
        let fields = shape.fields.iter().filter(is_content);
        let lists = fields.filter_map(|field| Some((field, shapes::list_item(&field.ty)?)));
        let [(field, item)] = Vec::from_iter(lists)[..] else {
            return false;
        };
        if self.is_list || is_record(model, id, route) {
            return false;
        }
        self.path.push((id, field.wire.clone()));
        (self.is_list, self.item) = (true, item.clone());
        true
    }

    /// The envelopes' other fields, which do not lead to the payload.
    pub fn extras<'m>(&self, model: &'m Model) -> impl Iterator<Item = &'m Field> {
        self.path.iter().flat_map(move |(id, name)| {
            let fields = shapes::fields(model, *id).iter();
            fields.filter(move |field| field.wire != *name)
        })
    }
}

/// Unwraps the envelopes of a response type. `place` is the user's `paging.items`, if set.
pub(super) fn find(
    model: &Model,
    ty: &Type,
    route: &Route,
    place: Option<&str>,
    records: &BTreeSet<TypeId>,
) -> Payload {
    let mut payload = Payload {
        path: Vec::new(),
        is_list: false,
        item: ty.non_null().clone(),
    };
    let mut names = place.map(|place| place.split('.'));
    while let Some((id, shape)) = model.as_struct(&payload.item)
        && payload.path.len() < DEEPEST
    {
        let next = match &mut names {
            Some(names) => names.next().and_then(|name| shape.field(name)),
            None if records.contains(&id) => None,
            None => content(model, id, route),
        };
        let Some(field) = next else { break };
        payload.path.push((id, field.wire.clone()));
        payload.item = field.ty.non_null().clone();
    }
    if let Some(item) = shapes::list_item(&payload.item) {
        (payload.is_list, payload.item) = (true, item.clone());
    }
    payload
}

fn is_object(model: &Model, ty: &Type) -> bool {
    match ty.non_null() {
        Type::Map(_) => true,
        Type::Named(id, _) => {
            shapes::class(model, ty).is_none()
                && matches!(model[*id].shape, Shape::Struct(_) | Shape::Union(_))
        }
        _ => false,
    }
}

/// The field that holds an envelope's content; `None` if the struct is no envelope.
fn content<'m>(model: &'m Model, id: TypeId, route: &Route) -> Option<&'m Field> {
    let (fields, noun) = (shapes::fields(model, id), route.noun());
    let is_list = |field: &Field| shapes::list_item(&field.ty).is_some();
    let holds_objects =
        |field: &Field| is_object(model, shapes::list_item(&field.ty).unwrap_or(&field.ty));
    let candidates: Vec<_> = fields
        .iter()
        .filter(|field| holds_objects(field) || is_list(field))
        .map(|field| (field, words::noun(&field.wire)))
        .filter(|(_, name)| *name == noun || !SIDE_NAMES.contains(&name.as_str()))
        .collect();
    if candidates.is_empty() || is_record(model, id, route) {
        return None;
    }
    let is_named_by_route = |name: &str| {
        let mut literals = route.literals().map(words::noun);
        name == noun
            || (name.len() > 2 && noun.len() > 2 && (name.ends_with(&noun) || noun.ends_with(name)))
            || (route.tail().is_some()
                && literals.any(|literal| literal == name)
                && candidates.len() == 1)
    };
    let only = |test: &dyn Fn(&Field, &str) -> bool| {
        let mut passing = candidates.iter().filter(|(field, name)| test(field, name));
        passing
            .next()
            .filter(|_| passing.next().is_none())
            .map(|(field, _)| *field)
    };
    let has_own_data = || {
        let is_data = |field: &&Field| {
            shapes::class(model, &field.ty) == Some(Class::Text) && !is_about_response(&field.wire)
        };
        fields.iter().filter(is_data).count() > 1
    };
    only(&|_, name| name == noun)
        .or_else(|| {
            only(&|field, name| {
                CONTENT_NAMES.contains(&name) && (is_list(field) || !has_own_data())
            })
        })
        .or_else(|| {
            only(&|field, name| is_named_by_route(name) && holds_objects(field) && !has_own_data())
        })
        .or_else(|| {
            let is_alone = candidates.len() == 1 && !has_own_data();
            // One object beside a flag or a count may be any part of a record.
            only(&|field, _| {
                is_alone && holds_objects(field) && (is_list(field) || fields.len() == 1)
            })
        })
}

fn is_about_response(name: &str) -> bool {
    const WORDS: &[&str] = &[
        "api",
        "code",
        "context",
        "cursor",
        "error",
        "etag",
        "first",
        "href",
        "kind",
        "last",
        "link",
        "marker",
        "message",
        "next",
        "object",
        "page",
        "prev",
        "previous",
        "query",
        "request",
        "self",
        "sort",
        "status",
        "timestamp",
        "token",
        "type",
        "uri",
        "url",
        "version",
    ];
    words::has_word(name, WORDS)
}

/// Whether the struct has a key of its own.
pub(super) fn is_record(model: &Model, id: TypeId, route: &Route) -> bool {
    let noun = route.noun();
    let names_item = |param: &super::routes::PathParam| {
        let wanted = words::flat(&param.name);
        let own = shapes::key_fields(model, id);
        own.iter().any(|(path, _)| {
            let leaf = words::flat_leaf(path);
            wanted == leaf
                || wanted == format!("{noun}{leaf}")
                || (wanted == noun && leaf == "name")
        })
    };
    shapes::own_id(model, id, std::slice::from_ref(&noun)).is_some()
        || route.item_param().is_some_and(names_item)
}
