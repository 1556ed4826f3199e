//! Which field of a record a path parameter stands for.

use super::routes::{PathParam, Route};
use super::shapes::{self, Class};
use super::words::{self, ID_WORDS};
use crate::model::{Model, Operation, Place, Type, TypeId, spelling};

/// Names for one thing, of which a route may use one and the record another.
const SYNONYMS: &[&[&str]] = &[
    &["username", "login", "handle"],
    &["number", "index", "iid"],
];

/// Fields that are usually unique, best first.
const HANDLES: &[&str] = &["login", "username", "slug", "handle", "key", "code"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Strength {
    /// The parameter is named after the field.
    Named,
    /// The parameter is named after the record, as `{branch}` is, and this is the likeliest field.
    Likely,
    /// The parameter is another record's id, as in `/members/{user_id}`, which `id` repeats.
    Borrowed,
}

#[derive(Debug, Clone)]
pub(super) struct Match {
    pub path: String,
    pub strength: Strength,
}

/// Finds the field that an item route's last parameter stands for. `own` is the record's own id
/// field, if it has one that can be trusted.
pub(super) fn item(
    model: &Model,
    id: TypeId,
    own: Option<&str>,
    operation: &Operation,
    param: &PathParam,
) -> Option<Match> {
    let (fields, stem) = (shapes::key_fields(model, id), shapes::stem(model, id));
    let leaves: Vec<_> = fields
        .iter()
        .map(|(path, _)| words::flat_leaf(path))
        .collect();
    let named = |name: &str| {
        leaves
            .iter()
            .position(|leaf| leaf == name)
            .map(|at| fields[at].0.as_str())
    };
    let found = |path: &str, strength| Match {
        path: path.to_owned(),
        strength,
    };
    let noun = &param.slot.noun;
    let is_thing = |name: &str| {
        let name = words::singular(name);
        name == *noun
            || stem.is_called(&name)
            || (name.len() > 2 && (noun.ends_with(&name) || noun.starts_with(&name)))
    };
    let (wanted, parts) = (words::flat(&param.name), spelling::words(&param.name));

    // `/by-external-id/{id}` takes another id than the record's own.
    if wanted == "id"
        && let Some(kind) = kind_of_id(operation, param).filter(|kind| !is_thing(kind))
    {
        let name = format!("{kind}id");
        let at = leaves
            .iter()
            .position(|leaf| leaf != "id" && name.ends_with(leaf.as_str()))?;
        return Some(found(&fields[at].0, Strength::Named));
    }
    let unprefixed = || {
        (1..parts.len())
            .filter(|&at| (wanted != *noun || own.is_none()) && is_thing(&parts[..at].concat()))
            .find_map(|at| named(&parts[at..].concat()))
    };
    let synonym = || {
        SYNONYMS
            .iter()
            .filter(|group| group.contains(&wanted.as_str()))
            .flat_map(|group| *group)
            .find_map(|name| named(name))
    };
    if let Some(path) = named(&wanted)
        .or_else(unprefixed)
        .or_else(|| named(&format!("{noun}{wanted}")))
        .or_else(|| {
            named(
                wanted
                    .strip_prefix(noun.as_str())
                    .filter(|_| parts.len() == 1)?,
            )
        })
        .or_else(synonym)
    {
        return Some(found(path, Strength::Named));
    }
    if let Some(owner) = words::id_owner(&param.name) {
        let is_own = owner.is_empty() || is_thing(&owner) || is_thing(&parts[0]);
        let by_id = own.map(|own| {
            found(
                own,
                if is_own {
                    Strength::Named
                } else {
                    Strength::Borrowed
                },
            )
        });
        let handle = HANDLES
            .iter()
            .find_map(|name| named(name))
            .filter(|_| is_own);
        return by_id.or(handle.map(|path| found(path, Strength::Likely)));
    }
    if is_thing(&wanted)
        || ID_WORDS.contains(&parts[0].as_str())
        || parts.iter().any(|part| part == "identifier")
    {
        let is_text = type_of(operation, param)
            .is_none_or(|ty| shapes::class(model, ty) != Some(Class::Integer));
        let class_of = |path: &str| {
            shapes::field_at(model, id, path).and_then(|field| shapes::class(model, &field.ty))
        };
        let by_id = own.filter(|own| is_text == (class_of(own) != Some(Class::Integer)));
        let by_name = || {
            HANDLES
                .iter()
                .chain(&["name"])
                .find_map(|name| named(name))
                .filter(|_| is_text)
        };
        return by_id
            .or_else(by_name)
            .or(own)
            .map(|path| found(path, Strength::Likely));
    }
    // Matches `{name}` to the only field that ends in `name`, or `{secret_name}` to `name`.
    let ends_so = |(path, _): &&(String, _)| spelling::words(path).last() == Some(&wanted);
    let mut ending = fields.iter().filter(ends_so).filter(|(path, _)| {
        !words::has_word(path, &["display", "full", "first", "last", "friendly"])
    });
    let mut ending =
        std::iter::from_fn(|| ending.find(|(path, _)| !names_a_parent(operation, path)));
    let only = ending
        .next()
        .filter(|_| ending.next().is_none())
        .map(|(path, _)| path.as_str());
    let last = parts
        .last()
        .filter(|_| parts.len() > 1)
        .and_then(|last| named(last));
    only.or(last).map(|path| found(path, Strength::Likely))
}

/// Returns `external` if the segment before the parameter is `by-external-id`, and so on.
fn kind_of_id(operation: &Operation, param: &PathParam) -> Option<String> {
    let (before, _) = operation
        .template
        .rsplit_once(&format!("/{{{}}}", param.name))?;
    let words = spelling::words(
        before
            .rsplit('/')
            .next()
            .filter(|text| !text.contains('{'))?,
    );
    let (last, kind) = words.rsplit(|word| word == "by").next()?.split_last()?;
    (last == "id" && !kind.is_empty()).then(|| kind.concat())
}

fn names_a_parent(operation: &Operation, field: &str) -> bool {
    let first = spelling::words(field).swap_remove(0);
    let mut in_path = operation
        .parameters
        .iter()
        .filter(|p| p.place == Place::Path);
    in_path.any(|parameter| spelling::words(&parameter.wire)[0] == first)
}

pub(super) fn type_of<'o>(operation: &'o Operation, param: &PathParam) -> Option<&'o Type> {
    let mut parameters = operation.parameters.iter();
    let found = parameters.find(|it| it.place == Place::Path && it.wire == param.name);
    found.map(|it| it.ty.non_null())
}

/// Whether a likely match may be wrong: `{issue}` could be the issue's `number` rather than its `id`.
pub(super) fn is_ambiguous(model: &Model, id: TypeId, found: &Match) -> bool {
    let is_number = |wire: &str| words::is_among(wire, &["number", "iid", "index"]);
    found.strength == Strength::Likely
        && shapes::fields(model, id)
            .iter()
            .any(|it| is_number(&it.wire))
        && shapes::field_at(model, id, &found.path)
            .is_some_and(|field| shapes::class(model, &field.ty) == Some(Class::Integer))
}

/// The field of a record that `param` stands for. If several of `params` name the record together,
/// as `{owner}` and `{repo}` do, it must have a field for each.
pub(super) fn whole_key(
    model: &Model,
    id: TypeId,
    operation: &Operation,
    params: &[PathParam],
    param: &PathParam,
) -> Option<String> {
    let own = shapes::own_id(model, id, std::slice::from_ref(&param.slot.noun));
    let mut together = params.iter().filter(|it| it.slot.noun == param.slot.noun);
    let own = own.filter(|_| together.clone().count() == 1);
    let field = |param: &PathParam| {
        let found = item(model, id, own.map(|it| it.wire.as_str()), operation, param)?;
        (!is_ambiguous(model, id, &found)).then_some(found.path)
    };
    field(param).filter(|_| together.all(|it| field(it).is_some()))
}

/// Like [`parent`], but only a field that is sure to hold the parameter's very value. It may be in
/// a nested copy of the parent: `task.id`.
pub(super) fn parent_key(
    model: &Model,
    id: TypeId,
    operation: &Operation,
    param: &PathParam,
) -> Option<String> {
    let is_integer = |ty: &Type| shapes::class(model, ty) == Some(Class::Integer);
    // `{repo}` may be a name where `repo_id` is a number.
    let is_sure = |path: &String| {
        (words::id_owner(&param.name).is_some() && words::id_owner(path).is_some())
            || shapes::field_at(model, id, path).map(|field| is_integer(&field.ty))
                == type_of(operation, param).map(is_integer)
    };
    let nested = || {
        let params = Route::of(operation).params;
        shapes::fields(model, id).iter().find_map(|field| {
            let (copy, _) = model.as_struct(&field.ty).filter(|_| !field.write_only)?;
            let is_parent = words::is_same_word(&words::flat(&field.wire), &param.slot.noun);
            let path = is_parent.then(|| whole_key(model, copy, operation, &params, param))??;
            Some(format!("{}.{path}", field.wire))
        })
    };
    parent(model, id, param).filter(is_sure).or_else(nested)
}

/// The field in which a record repeats the key of a parent in its path.
pub(super) fn parent(model: &Model, id: TypeId, param: &PathParam) -> Option<String> {
    let (wanted, noun) = (words::flat(&param.name), &param.slot.noun);
    let is_bare = ID_WORDS.contains(&wanted.as_str())
        || matches!(wanted.as_str(), "name" | "key" | "slug" | "number");
    let mut names = Vec::new();
    if is_bare {
        names.push(format!("{noun}{wanted}"));
    } else {
        names.push(wanted.clone());
    }
    if wanted == *noun {
        names.push(format!("{noun}id"));
    } else if param.slot.ordinal == 0 && words::id_owner(&param.name).is_some() {
        names.push(noun.clone());
    }
    let fields = shapes::key_fields(model, id);
    let named = |name: &String| {
        fields
            .iter()
            .find(|(path, _)| words::flat_leaf(path) == *name)
    };
    names.iter().find_map(named).map(|(path, _)| path.clone())
}
