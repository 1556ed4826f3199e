//! Names for operations, their modules and their parameters.

use std::collections::{BTreeMap, HashSet};

use crate::diagnostic::Warnings;
use crate::model::spelling::{self, Claim};
use crate::model::{Group, Model, Operation, Place};

/// The generated code's own modules.
const RESERVED_MODULES: &[&str] = &["auth", "resources", "servers", "types"];

/// A builder method with one of these names would hide a method that every endpoint has.
const RESERVED_METHODS: &[&str] = &["clone", "into", "into_call"];

pub(super) fn assign(model: &mut Model, warnings: &mut Warnings) {
    let mut ids = HashSet::new();
    let mut groups: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (index, operation) in model.operations.iter_mut().enumerate() {
        if let Some(id) = operation.id.as_ref().filter(|&id| !ids.insert(id.clone())) {
            let message = format!("the operation id `{id}` is used more than once");
            warnings.push(format!("{}/operationId", operation.pointer), message);
        }
        operation.module = module(topic(operation));
        groups
            .entry(operation.module.clone())
            .or_default()
            .push(index);
        name_parameters(operation);
    }
    for (name, members) in groups {
        let operations: Vec<_> = members
            .iter()
            .map(|&index| &model.operations[index])
            .collect();
        let claims = operations
            .iter()
            .map(|operation| claim(operation))
            .collect();
        let names = spelling::assign_distinct(claims, &[], |at| others(operations[at]));
        for (&index, name) in members.iter().zip(names) {
            model.operations[index].type_name = spelling::pascal(&name);
            model.operations[index].name = name;
        }
        let tag = model.tags.iter().find(|(tag, _)| module(tag) == name);
        let docs = tag.map(|(_, docs)| docs.clone()).unwrap_or_default();
        model.groups.push(Group {
            name,
            docs,
            operations: members,
        });
    }
}

/// The first tag, or else the first part of the route that says what it is about.
fn topic(operation: &Operation) -> &str {
    let is_version = |segment: &str| {
        segment
            .trim_start_matches(['v', 'V'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    let is_meaningful = |segment: &&str| {
        !segment.is_empty()
            && !segment.contains('{')
            && !is_version(segment)
            && !matches!(*segment, "api" | "rest")
    };
    let tag = operation
        .tags
        .iter()
        .map(|tag| tag.trim())
        .find(|tag| !tag.is_empty());
    tag.or_else(|| operation.template.split(['/', ':']).find(is_meaningful))
        .unwrap_or("root")
}

fn module(topic: &str) -> String {
    let name = spelling::module(topic);
    if RESERVED_MODULES.contains(&name.as_str()) {
        name + "_api"
    } else {
        name
    }
}

fn claim(operation: &Operation) -> Claim {
    match (&operation.rename, &operation.id) {
        (Some(rename), _) => Claim {
            name: spelling::snake(rename),
            rank: 0,
        },
        (None, Some(id)) => Claim {
            name: spelling::snake(local(id, &operation.module)),
            rank: 1,
        },
        (None, None) => Claim {
            name: spelling::snake(&route(operation)),
            rank: 2,
        },
    }
}

/// An id such as `repos/get` or `drive.files.list`, without what its module already says.
fn local<'o>(id: &'o str, module_name: &str) -> &'o str {
    let mut start = 0;
    for (end, _) in id.match_indices(['/', '.', ':']) {
        let rest = id[end..].trim_start_matches(['/', '.', ':']);
        if end > start
            && module(&id[start..end]) == module_name
            && rest.starts_with(char::is_alphabetic)
        {
            return rest;
        }
        start = end + 1;
    }
    id
}

/// `GET /pets/{id}` as `get pets by id`.
fn route(operation: &Operation) -> String {
    let path = operation.template.replace('{', " by ").replace('}', " ");
    let path = if path.contains(char::is_alphanumeric) {
        &path
    } else {
        "root"
    };
    format!("{} {path}", operation.method.to_ascii_lowercase())
}

fn others(operation: &Operation) -> Vec<String> {
    let preferred = claim(operation).name;
    let method = operation.method.to_ascii_lowercase();
    let mark = spelling::fingerprint(&format!("{method} {}", operation.path));
    let by_route = operation.id.as_ref().map(|_| route(operation));
    by_route
        .into_iter()
        .chain([format!("{preferred} {mark}")])
        .map(|text| spelling::snake(&text))
        .collect()
}

fn name_parameters(operation: &mut Operation) {
    let mut reserved = RESERVED_METHODS.to_vec();
    if let Some(body) = &mut operation.body {
        body.name = "body".to_owned();
        reserved.push("body");
        reserved.extend(body.is_presumed.then_some("without_body"));
    }
    let parameters = &operation.parameters;
    let claims = parameters
        .iter()
        .map(|p| Claim::new(&p.wire, p.rename.as_deref(), spelling::snake));
    let names = spelling::assign(claims.collect(), &reserved, |at| {
        let parameter = &parameters[at];
        let place = match parameter.place {
            Place::Path => "path",
            Place::Query => "query",
            Place::Header => "header",
            Place::Cookie => "cookie",
        };
        let (wire, name) = (&parameter.wire, spelling::snake(&parameter.wire));
        let mut neighbours = parameters
            .iter()
            .filter(|other| other.place == parameter.place && other.wire != *wire);
        let has_clash = neighbours.any(|other| spelling::snake(&other.wire) == name);
        let distinct = if has_clash {
            spelling::spelt_out(wire)
        } else {
            format!("{wire} {place}")
        };
        let marked = format!("{wire} {place} {}", spelling::fingerprint(wire));
        vec![spelling::snake(&distinct), spelling::snake(&marked)]
    });
    for (parameter, name) in operation.parameters.iter_mut().zip(names) {
        parameter.name = name;
    }
}
