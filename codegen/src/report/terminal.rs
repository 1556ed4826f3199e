//! `inspect`: the report for a person at a terminal.

use super::{effects, freshness, key, name, setting, summary, tables, unpredicted};
use crate::Api;
use crate::model::{Model, NearMiss, Operation};

pub(super) fn report(api: &Api) -> String {
    let model = &api.model;
    let mut lines = vec![
        format!(
            "{} {}: {}",
            model.title.trim(),
            model.version.trim(),
            summary(api)
        ),
        freshness(model),
    ];
    let mut section = |title: &str, body: Vec<String>| {
        if !body.is_empty() {
            lines.extend([String::new(), title.to_owned()]);
            lines.extend(body);
        }
    };
    section("Entities", entities(model));
    section("Resources", resources(model));
    let is_loose = |operation: &&Operation| {
        operation.facts.resource.is_none() && !effects::of(model, operation).is_empty()
    };
    let loose = model.operations.iter().filter(is_loose);
    section(
        "Other operations that use the store",
        loose
            .flat_map(|own| operation(model, own, "  ", ""))
            .collect(),
    );
    for part in unpredicted::sections(model) {
        let routes = part.routes.iter().map(|route| format!("  {route}"));
        section(
            &format!("{} ({})", part.title, part.advice),
            routes.collect(),
        );
    }
    section(
        "Left inline (each line of normkit.toml would make one an entity)",
        near_misses(model),
    );
    section(
        "Warnings",
        api.warnings()
            .iter()
            .map(|warning| format!("  {}: {}", warning.pointer(), warning.message()))
            .collect(),
    );

    // A spec must not be able to send escape sequences to the terminal.
    let printable = |line: &String| line.replace(char::is_control, "\u{fffd}") + "\n";
    lines.iter().map(printable).collect()
}

fn entities(model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    for (table, views) in tables(model) {
        lines.push(format!("  {table}, {}", key(&views)));
        let (named, anonymous): (Vec<_>, Vec<_>) = views
            .iter()
            .skip(1)
            .partition(|view| model[view.id].schema.is_some());
        lines.push(format!("    {}", views[0].why));
        let mut others: Vec<_> = views
            .iter()
            .take(1)
            .chain(named)
            .filter_map(|view| model[view.id].schema.clone())
            .filter(|name| name != table)
            .collect();
        others
            .extend((!anonymous.is_empty()).then(|| format!("{} without a name", anonymous.len())));
        lines.extend(
            (!others.is_empty())
                .then(|| format!("    schemas in this table: {}", others.join(", "))),
        );
        let mut inline: Vec<_> = views
            .iter()
            .flat_map(|view| view.facts.inline.clone())
            .collect();
        inline.sort();
        inline.dedup();
        lines.extend(
            (!inline.is_empty())
                .then(|| format!("    keeps private copies in: {}", inline.join(", "))),
        );
    }
    lines
}

fn resources(model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    for resource in &model.facts.resources {
        lines.push(format!("  {}", resource.name));
        for (function, index) in &resource.members {
            lines.extend(operation(
                model,
                &model.operations[*index],
                "    ",
                &format!("{function}: "),
            ));
        }
    }
    lines
}

fn operation(model: &Model, operation: &Operation, indent: &str, label: &str) -> Vec<String> {
    let head = format!("{indent}{label}{}", operation.route());
    let effects = effects::of(model, operation)
        .into_iter()
        .map(|effect| format!("{indent}    {effect}"));
    [head].into_iter().chain(effects).collect()
}

fn near_misses(model: &Model) -> Vec<String> {
    let mut misses: Vec<_> = model.facts.near_misses.iter().collect();
    misses.sort_by_key(|miss| (model[miss.id].schema.is_none(), name(model, miss.id)));
    let lines = |miss: &NearMiss| {
        [
            format!("  {}: {}", name(model, miss.id), miss.why),
            format!("    {}", setting(model, miss)),
        ]
    };
    misses.into_iter().flat_map(lines).collect()
}
