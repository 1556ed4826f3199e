//! Which files there are, and the modules that only declare others.

use std::collections::BTreeMap;
use std::fmt::Write;

use quote::quote;

use super::scope::{Scope, ident};
use super::{auth, cache, definition, docs, endpoint, lints, markdown, print, servers};
use crate::diagnostic::Error;
use crate::emit::SourceFile;
use crate::model::{Definition, Docs, Group, Model, TypeId, graph};

/// To prove that a type is `Send`, the compiler goes this many steps down for each type within it.
const STEPS_PER_TYPE: usize = 6;
const USUAL_RECURSION_LIMIT: usize = 128;

/// Makes one file. Jobs share nothing but the model, so any thread may run any of them.
pub(super) type Job<'m> = Box<dyn Fn() -> Result<SourceFile, Error> + Sync + 'm>;

/// The definitions of each module that has any. The type that a module is named after comes first.
type Namespaces<'m> = BTreeMap<&'m [String], Vec<TypeId>>;

pub(super) fn jobs<'m>(model: &'m Model) -> Vec<Job<'m>> {
    let mut namespaces = Namespaces::new();
    for id in model.type_ids() {
        namespaces.entry(&model[id].module).or_default().push(id);
    }
    for ids in namespaces.values_mut() {
        ids.sort_by_key(|&id| (!model[id].is_root, &model[id].name));
    }
    let mut jobs: Vec<Job<'m>> = Vec::new();
    // The largest files go first, so that no thread is left alone with one at the end.
    if !model.facts.resources.is_empty() {
        jobs.push(Box::new(|| cache::resources::file(model)));
    }
    for group in &model.groups {
        let children = children(&namespaces, std::slice::from_ref(&group.name));
        let children: Vec<String> = children.map(|(name, _)| name.to_owned()).collect();
        jobs.push(Box::new(move || operations(model, group, &children)));
    }
    let mut parents: Vec<&[String]> = namespaces
        .keys()
        .flat_map(|module| [&module[..1], &module[..module.len() - 1]])
        .collect();
    parents.retain(|parent| parent[0] == "types");
    parents.sort();
    parents.dedup();
    for &parent in &parents {
        let file = index(model, &namespaces, parent, &parents);
        jobs.push(Box::new(move || Ok(file.clone())));
    }
    let has_types = !parents.is_empty();
    jobs.push(Box::new(move || Ok(root(model, has_types))));
    if !model.credentials.is_empty() {
        jobs.push(Box::new(|| auth::file(model)));
    }
    if !model.servers.is_empty() {
        jobs.push(Box::new(|| servers::file(model)));
    }
    for (module, ids) in namespaces {
        jobs.push(Box::new(move || {
            let locals = ids.iter().map(|&id| model[id].name.clone());
            let scope = Scope::new(model, module.to_vec(), locals);
            print::file(scope, &ids, |&id, scope| {
                definition::items(&model[id], scope)
            })
        }));
    }
    jobs
}

fn children<'h>(
    namespaces: &'h Namespaces<'_>,
    parent: &'h [String],
) -> impl Iterator<Item = (&'h str, &'h [TypeId])> {
    namespaces
        .iter()
        .filter_map(move |(module, ids)| match module.split_last() {
            Some((name, own)) if own == parent => Some((name.as_str(), &ids[..])),
            _ => None,
        })
}

fn operations(model: &Model, group: &Group, children: &[String]) -> Result<SourceFile, Error> {
    let operations = || {
        group
            .operations
            .iter()
            .map(|&index| &model.operations[index])
    };
    let locals = operations()
        .map(|operation| operation.type_name.clone())
        .chain(children.iter().cloned());
    let scope = Scope::new(model, vec![group.name.clone()], locals);
    print::file(scope, operations(), |operation, scope| {
        let mut items = endpoint::items(operation, scope);
        let module = operation.types_module();
        if children.contains(&module) {
            let docs = docs::line(&format!(
                "The types of {}.",
                docs::function_link(&operation.name)
            ));
            let allow = lints::allow((module == group.name).then_some("module_inception"));
            let module = ident(&module);
            items.extend(quote!(#docs #allow pub mod #module;));
        }
        items
    })
}

/// `types` or one of its sections: a module for each component, and the component by its name.
fn index(
    model: &Model,
    namespaces: &Namespaces<'_>,
    parent: &[String],
    parents: &[&[String]],
) -> SourceFile {
    let (mut modules, mut exports) = (String::new(), String::new());
    for section in parents
        .iter()
        .filter(|other| other.len() > parent.len())
        .filter_map(|other| other.last())
    {
        _ = writeln!(
            modules,
            "/// The types of the {section} that operations share.\npub mod {section};"
        );
    }
    for (name, ids) in children(namespaces, parent) {
        let root: Option<&Definition> = ids
            .first()
            .map(|&id| &model[id])
            .filter(|first| first.is_root);
        let is_public = root.is_none() || ids.len() > 1;
        if let Some(root) = root {
            _ = writeln!(exports, "pub use {name}::{};", root.name);
        }
        _ = match root {
            Some(root) if is_public => {
                writeln!(
                    modules,
                    "/// The types that go with {}.",
                    docs::type_link(&root.name)
                )
            }
            None => writeln!(modules, "/// The types within `{name}`."),
            Some(_) => Ok(()),
        };
        if parent.last().is_some_and(|own| own == name) {
            modules.push_str("#[allow(clippy::module_inception)]\n");
        }
        _ = writeln!(
            modules,
            "{}mod {name};",
            if is_public { "pub " } else { "" }
        );
    }
    let text = if exports.is_empty() {
        modules
    } else {
        format!("{modules}\n{exports}")
    };
    SourceFile {
        path: format!("{}.rs", parent.join("/")),
        text,
    }
}

fn root(model: &Model, has_types: bool) -> SourceFile {
    let mut text = String::new();
    let title = format!("{} {}", model.title.trim(), model.version.trim());
    let title = if title.trim().is_empty() {
        "an API"
    } else {
        title.trim()
    };
    let mut lines = markdown::plain(&format!("A client for {title}."));
    docs::append(
        &mut lines,
        markdown::lines(model.description.as_deref().unwrap_or_default()),
    );
    let limit = (STEPS_PER_TYPE * graph::depth(model)).next_power_of_two();
    let limit =
        (limit > USUAL_RECURSION_LIMIT).then(|| format!("#![recursion_limit = \"{limit}\"]"));
    let advice =
        |limit| format!("Its types nest deeply: a crate that holds this code may need `{limit}`.");
    docs::append(&mut lines, limit.iter().map(advice).collect());
    write_comment(&mut text, "//!", &lines);
    text.extend(limit.map(|limit| limit + "\n"));

    let own = [
        (
            "auth",
            "The credentials that the API takes.",
            !model.credentials.is_empty(),
        ),
        (
            "servers",
            "Where the API is served.",
            !model.servers.is_empty(),
        ),
        (
            "resources",
            "The operations, grouped by the records that they are about.",
            !model.facts.resources.is_empty(),
        ),
        ("types", "The API's schemas.", has_types),
    ];
    let own = own
        .into_iter()
        .filter(|(.., exists)| *exists)
        .map(|(name, summary, _)| (name, summary));
    let mut modules: BTreeMap<&str, Vec<String>> = own
        .map(|(name, summary)| (name, vec![summary.to_owned()]))
        .collect();
    for group in &model.groups {
        let summary = group
            .docs
            .description
            .is_none()
            .then(|| format!("The `{}` operations.", group.name));
        modules.insert(
            &group.name,
            docs::lines(&Docs {
                summary,
                ..group.docs.clone()
            }),
        );
    }
    for (name, lines) in modules {
        text.push('\n');
        write_comment(&mut text, "///", &lines);
        // The files are formatted already, and formatting them another way would count as drift.
        _ = writeln!(text, "#[rustfmt::skip]\npub mod {name};");
    }
    SourceFile {
        path: "lib.rs".to_owned(),
        text,
    }
}

fn write_comment(text: &mut String, mark: &str, lines: &[String]) {
    for line in lines {
        _ = writeln!(
            text,
            "{mark}{}{line}",
            if line.is_empty() { "" } else { " " }
        );
    }
}
