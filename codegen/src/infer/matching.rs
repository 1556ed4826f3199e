//! Which field of a record a path parameter stands for.

use super::routes::PathParam;
use super::shapes::{self, Class};
use super::words::{self, ID_WORDS};
use crate::model::{Model, Operation, Place, TypeId, spelling};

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
        let parameter = operation
            .parameters
            .iter()
            .find(|p| p.place == Place::Path && p.wire == param.name);
        let is_text = parameter.is_none_or(|p| shapes::class(model, &p.ty) != Some(Class::Integer));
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
