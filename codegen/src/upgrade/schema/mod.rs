//! Rewrites one schema, of any draft of JSON Schema, with the keywords of OpenAPI 3.0.

mod parts;
mod types;
mod values;

use parts::{upgrade_items, upgrade_properties};
use types::{known_type, upgrade_content, upgrade_type};

use super::Context;
use crate::document::UNTYPED;
use crate::load::{Version, weigh};
use crate::tree::{Node, Object};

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
                    written.describe_type()
                ),
            );
            if !written.is_null() {
                schema.set(
                    UNTYPED,
                    format!("the schema is {}", written.describe_type()),
                );
            }
        }
    }
}

/// Moves a reference with siblings into `allOf`. True if it has stayed a bare reference.
///
/// Before 3.1 siblings are to be ignored. Those that only annotate are kept, as authors expect.
fn wrap_reference(schema: &mut Node, version: Version) -> bool {
    let types = schema.get("type").map(Node::items).unwrap_or_default();
    if types
        .iter()
        .any(|name| name.is_null() || name.as_str() == Some("null"))
    {
        schema.set("nullable", true);
    }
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
