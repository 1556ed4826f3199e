//! Rewrites one schema, of any draft of JSON Schema, with the keywords of OpenAPI 3.0.

use super::{Context, values};
use crate::document::UNTYPED;
use crate::load::{Version, weigh};
use crate::tree::{Node, Object, Value};

/// The keywords that apply to values of one type alone.
const KEYWORDS_BY_TYPE: [(&[&str], &[&str]); 4] = [
    (
        &["object"],
        &[
            "properties",
            "required",
            "additionalProperties",
            "minProperties",
            "maxProperties",
        ],
    ),
    (
        &["array"],
        &[
            "items",
            "prefixItems",
            "minItems",
            "maxItems",
            "uniqueItems",
        ],
    ),
    (
        &["string"],
        &["pattern", "minLength", "maxLength", "format"],
    ),
    (
        &["integer", "number"],
        &[
            "minimum",
            "maximum",
            "exclusiveMinimum",
            "exclusiveMaximum",
            "multipleOf",
            "format",
        ],
    ),
];

pub(super) fn before_parts(schema: &mut Node, context: &mut Context) {
    if !schema.is_object() {
        return replace_non_object(schema, context);
    }
    if schema.has("$ref") && schema.entries().count() == 1 {
        return;
    }
    for alias in ["x-nullable", "x-isnullable"] {
        if schema.flag(alias) == Some(true) {
            schema.set("nullable", true);
        }
    }
    if schema.reference().is_some() && wrap_reference(schema, context.version) {
        return;
    }
    if let Some(constant) = schema.remove("const") {
        schema.insert("enum", constant.derive(vec![constant.clone()]));
    }
    if let (false, Some([example, ..])) = (
        schema.has("example"),
        schema.get("examples").map(Node::items),
    ) {
        schema.insert("example", example.clone());
    }
    if let Some(name) = schema
        .get("discriminator")
        .filter(|node| node.as_str().is_some())
    {
        schema.insert(
            "discriminator",
            name.derive_object([("propertyName", name.clone())]),
        );
    }
    upgrade_bounds(schema);
    upgrade_items(schema);
    upgrade_properties(schema, context);
    upgrade_type(schema, context);
    upgrade_content(schema);
    values::check(schema, context);
}

pub(super) fn after_parts(schema: &mut Node, context: &mut Context) {
    remove_null_members(schema);
    widen_object_with_items(schema, context);
}

/// Authors write `type: object` with `items` for a list, and also for one such item.
fn widen_object_with_items(schema: &mut Node, context: &mut Context) {
    /// Nested faults would otherwise double the schema at each level.
    const MOST_COPIED: usize = 2000;
    let others = [
        "properties",
        "additionalProperties",
        "allOf",
        "anyOf",
        "oneOf",
    ];
    if schema.text("type") != Some("object") || others.iter().any(|key| schema.has(key)) {
        return;
    }
    let Some(item) = schema
        .get("items")
        .filter(|item| weigh(item) <= MOST_COPIED)
        .cloned()
    else {
        return;
    };
    context.warn(&item, "the type is `object`, but `items` is for lists; both a list and a single item are accepted");
    let list = item.derive_object([("type", item.derive("array")), ("items", item.clone())]);
    schema.remove("type");
    schema.remove("items");
    schema.set("anyOf", vec![list, item]);
}

/// Turns the `null` members of a union into `nullable`.
fn remove_null_members(schema: &mut Node) {
    for keyword in ["anyOf", "oneOf"] {
        let Some(members) = schema.get_mut(keyword).and_then(Node::as_array_mut) else {
            continue;
        };
        if members.iter().any(is_null_schema) && !members.iter().all(is_null_schema) {
            members.retain(|member| !is_null_schema(member));
            schema.set("nullable", true);
        }
    }
}

fn is_null_schema(schema: &Node) -> bool {
    schema.text("type") == Some("null")
        || matches!(schema.get("enum").map(Node::items), Some([only]) if only.is_null())
}

fn replace_non_object(schema: &mut Node, context: &mut Context) {
    let written = std::mem::replace(schema, schema.derive(Object::default()));
    match (written.as_flag(), written.as_str().and_then(known_type)) {
        (Some(true), _) => {}
        (Some(false), _) => schema.set("not", Object::default()),
        (None, Some(_)) => {
            context.warn(
                &written,
                "a schema is an object; this name is read as its `type`",
            );
            schema.insert("type", written);
            upgrade_type(schema, context);
        }
        (None, None) => {
            context.warn(
                &written,
                format!(
                    "expected a schema, found {}; the value is raw JSON",
                    written.sort()
                ),
            );
            if !written.is_null() {
                schema.set(UNTYPED, format!("the schema is {}", written.sort()));
            }
        }
    }
}

/// Moves a reference with siblings into `allOf`. True if it has stayed a bare reference.
///
/// Before 3.1 siblings are to be ignored. Those that only annotate are kept, as authors expect.
fn wrap_reference(schema: &mut Node, version: Version) -> bool {
    let Some(members) = schema.as_object_mut() else {
        return true;
    };
    members.retain(|key, _| match &**key {
        "$ref" | "description" | "nullable" | "readOnly" | "writeOnly" | "deprecated"
        | "default" => true,
        "type" | "title" | "summary" | "example" | "examples" | "$comment" | "xml" => false,
        key if key.starts_with("x-") => key.starts_with("x-normkit-"),
        _ => version >= Version::V3_1,
    });
    if members.len() == 1 {
        return true;
    }
    let reference = schema
        .remove("$ref")
        .map(|reference| schema.derive_object([("$ref", reference)]));
    let others = schema.remove("allOf");
    let parts: Vec<_> = reference
        .into_iter()
        .chain(others.iter().flat_map(Node::items).cloned())
        .collect();
    schema.set("allOf", parts);
    false
}

/// From 3.1 on, `exclusiveMinimum` is the bound itself.
fn upgrade_bounds(schema: &mut Node) {
    for (exclusive, bound) in [
        ("exclusiveMinimum", "minimum"),
        ("exclusiveMaximum", "maximum"),
    ] {
        if let Some(number) = schema
            .get(exclusive)
            .filter(|node| node.as_number().is_some())
        {
            schema.insert(bound, number.clone());
            schema.set(exclusive, true);
        }
    }
}

fn upgrade_items(schema: &mut Node) {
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

fn upgrade_properties(schema: &mut Node, context: &mut Context) {
    if let Some(properties) = schema.get("properties").filter(|node| !node.is_object()) {
        if !properties.is_null() && properties.as_array() != Some(&[]) {
            context.warn(
                properties,
                format!(
                    "`properties` is {}, not an object; it is ignored",
                    properties.sort()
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

/// A type's proper name, and the format that an improper one implies.
fn known_type(name: &str) -> Option<(&'static str, Option<&'static str>)> {
    Some(match name.trim().to_ascii_lowercase().as_str() {
        "string" | "str" | "text" => ("string", None),
        "integer" | "int" => ("integer", None),
        "int32" => ("integer", Some("int32")),
        "long" | "int64" => ("integer", Some("int64")),
        "number" | "float" | "double" | "decimal" => ("number", None),
        "boolean" | "bool" => ("boolean", None),
        "object" | "dict" | "map" | "hash" => ("object", None),
        "array" | "list" => ("array", None),
        "null" => ("null", None),
        "file" | "binary" => ("string", Some("binary")),
        "date" => ("string", Some("date")),
        "datetime" | "date-time" => ("string", Some("date-time")),
        "uuid" => ("string", Some("uuid")),
        _ => return None,
    })
}

fn upgrade_type(schema: &mut Node, context: &mut Context) {
    let Some(stated) = schema.get("type").cloned() else {
        return;
    };
    if matches!(
        stated.as_str(),
        Some("string" | "integer" | "number" | "boolean" | "object" | "array")
    ) {
        return;
    }
    let mut types = Vec::new();
    for node in stated.as_array().unwrap_or(std::slice::from_ref(&stated)) {
        // An unquoted `null` in YAML is the value, not the name.
        let name = if node.is_null() {
            "null"
        } else {
            node.as_text().unwrap_or(node.sort())
        };
        let Some((proper, format)) = known_type(name) else {
            context.warn(node, format!("`{name}` is not a type; `type` is ignored"));
            schema.remove("type");
            return;
        };
        if name != proper && name != "file" {
            context.warn(
                node,
                format!("`{name}` is not a type; it is read as `{proper}`"),
            );
        }
        if let Some(format) = format {
            schema.set("format", format);
        }
        if !types.contains(&proper) {
            types.push(proper);
        }
    }
    let has_null = types.contains(&"null");
    let has_number = types.contains(&"number");
    types.retain(|&name| name != "null" && !(name == "integer" && has_number));
    if has_null {
        schema.set("nullable", true);
    }
    let is_described = ["anyOf", "oneOf", "allOf", "enum"]
        .iter()
        .any(|key| schema.has(key));
    match types[..] {
        [] if has_null && !(stated.is_null() && (is_described || schema.has("properties"))) => {
            schema.insert("type", stated.derive("null"))
        }
        [only] => schema.insert("type", stated.derive(only)),
        [_, _, ..] if !is_described => split_by_type(schema, &stated, &types),
        _ => drop(schema.remove("type")),
    }
}

/// `type: [a, b]` becomes `anyOf`, each member with the keywords of its type.
fn split_by_type(schema: &mut Node, stated: &Node, types: &[&str]) {
    let member = |name: &&str| {
        let mut member = stated.derive_object([("type", stated.derive(*name))]);
        let keywords = KEYWORDS_BY_TYPE
            .iter()
            .filter(|(types, _)| types.contains(name))
            .flat_map(|(_, keywords)| *keywords);
        for (key, node) in keywords.filter_map(|key| Some((key, schema.get(key)?))) {
            member.insert(key, node.clone());
        }
        member
    };
    let members: Vec<_> = types.iter().map(member).collect();
    for key in KEYWORDS_BY_TYPE
        .iter()
        .flat_map(|(_, keywords)| *keywords)
        .chain(&["type"])
    {
        schema.remove(key);
    }
    schema.insert("anyOf", stated.derive(members));
}

/// From 3.1 on, bytes are told by `contentEncoding` and `contentMediaType`, not by `format`.
fn upgrade_content(schema: &mut Node) {
    if schema.has("format") || !matches!(schema.text("type"), None | Some("string")) {
        return;
    }
    let is_text = |media: &str| {
        media.starts_with("text/")
            || ["json", "xml", "yaml", "jwt"]
                .iter()
                .any(|word| media.contains(word))
    };
    let format = match (
        schema.text("contentEncoding"),
        schema.text("contentMediaType"),
    ) {
        (Some("base64"), _) => "byte",
        (Some("binary"), _) => "binary",
        (None, Some(media)) if !is_text(media) => "binary",
        _ => return,
    };
    schema.set("type", "string");
    schema.set("format", format);
}
