//! The keywords for a list's items and an object's properties.

use crate::document::UNTYPED;
use crate::tree::{Node, Value};
use crate::upgrade::Context;

pub(super) fn upgrade_items(schema: &mut Node) {
    if let Some(list) = schema
        .get("items")
        .filter(|items| items.as_array().is_some())
        .cloned()
    {
        schema.remove("items");
        match list.items() {
            [] => {}
            // One schema in brackets nearly always means a list of it, not a tuple of one.
            [only] if !schema.has("additionalItems") => schema.insert("items", only.clone()),
            _ => schema.insert("prefixItems", list),
        }
    }
    let rest = [
        schema.remove("additionalItems"),
        schema.remove("unevaluatedItems"),
    ]
    .into_iter()
    .flatten()
    .next();
    if let (Some(rest), false, true) = (rest, schema.has("items"), schema.has("prefixItems")) {
        schema.insert("items", rest);
    }
    if schema.flag("items") == Some(false) {
        schema.remove("items");
        schema.set(
            "maxItems",
            schema
                .get("prefixItems")
                .map_or(0, |prefix| prefix.items().len()),
        );
    }
}

pub(super) fn upgrade_properties(schema: &mut Node, context: &mut Context) {
    if let Some(properties) = schema.get("properties").filter(|node| !node.is_object()) {
        if !properties.is_null() && properties.as_array() != Some(&[]) {
            context.warn(
                properties,
                format!(
                    "`properties` is {}, not an object; it is ignored",
                    properties.describe_type()
                ),
            );
            schema.set(UNTYPED, "`properties` is not an object");
        }
        schema.remove("properties");
    }
    collect_required(schema);
    add_conditional_properties(schema);

    // `unevaluatedProperties: false` only validates, and responses may always have more.
    let unevaluated = schema
        .remove("unevaluatedProperties")
        .filter(|node| node.as_flag() != Some(false));
    let additional = schema
        .get("additionalProperties")
        .cloned()
        .or(unevaluated)
        .filter(|node| !node.is_null());
    let patterns = schema.remove("patternProperties");
    let mut choices: Vec<_> = patterns
        .iter()
        .flat_map(Node::entries)
        .map(|(_, node)| node.clone())
        .collect();
    choices.retain(|choice| choice.as_flag() != Some(false));
    choices.extend(
        additional
            .clone()
            .filter(|node| node.as_flag() != Some(false)),
    );
    match any_of(choices).or(additional) {
        Some(values) => schema.insert("additionalProperties", values),
        None => drop(schema.remove("additionalProperties")),
    }
}

fn any_of(mut choices: Vec<Node>) -> Option<Node> {
    choices.dedup();
    match &choices[..] {
        [] | [_] => choices.pop(),
        [first, ..] => Some(first.derive_object([("anyOf", first.derive(choices.clone()))])),
    }
}

/// Draft 3, and many authors since, write `required: true` on the property.
fn collect_required(schema: &mut Node) {
    let properties = schema.get("properties").into_iter().flat_map(Node::entries);
    let marked = properties.filter(|(_, property)| {
        property
            .get("required")
            .is_some_and(|flag| flag.value == Value::Bool(true))
    });
    let mut names: Vec<_> = marked
        .map(|(name, property)| property.derive(name))
        .collect();
    match schema.get("required") {
        Some(name) if name.as_str().is_some() && name.as_flag().is_none() => {
            names.insert(0, name.clone())
        }
        _ if names.is_empty() => return,
        listed => drop(names.splice(
            0..0,
            listed.map(Node::items).unwrap_or_default().iter().cloned(),
        )),
    }
    schema.set("required", names);
}

/// Properties that only `then`, `else` or `dependentSchemas` declare become optional ones.
fn add_conditional_properties(schema: &mut Node) {
    let dependent = schema.remove("dependentSchemas");
    let dependent = dependent
        .iter()
        .flat_map(Node::entries)
        .map(|(_, branch)| branch.clone());
    let branches: Vec<_> = [schema.remove("then"), schema.remove("else")]
        .into_iter()
        .flatten()
        .chain(dependent)
        .collect();
    // With `allOf` the name may be declared in a part, which a branch only narrows.
    if branches.is_empty() || schema.has("allOf") {
        return;
    }
    let Some(properties) = schema.get_mut("properties") else {
        return;
    };
    let declared = || {
        branches
            .iter()
            .filter_map(|branch| branch.get("properties"))
    };
    for (name, _) in declared().flat_map(Node::entries) {
        let choices = declared()
            .filter_map(|properties| properties.get(name))
            .cloned()
            .collect();
        if let (false, Some(property)) = (properties.has(name), any_of(choices)) {
            properties.insert(name, property);
        }
    }
}
