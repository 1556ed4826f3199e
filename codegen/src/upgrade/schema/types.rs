//! `type`, and the keywords that stand for a `format`.

use crate::tree::Node;
use crate::upgrade::Context;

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

/// A type's proper name, and the format that an improper one implies.
pub(super) fn known_type(name: &str) -> Option<(&'static str, Option<&'static str>)> {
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

pub(super) fn upgrade_type(schema: &mut Node, context: &mut Context) {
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
            node.as_text().unwrap_or(node.describe_type())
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
pub(super) fn upgrade_content(schema: &mut Node) {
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
