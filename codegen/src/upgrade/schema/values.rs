//! Makes a schema's `enum`, `default` and `example` agree with its type.

use crate::tree::{Node, Value};
use crate::upgrade::Context;

pub(super) fn check(schema: &mut Node, context: &mut Context) {
    move_misplaced_enum(schema);
    let Some(type_name) = schema.text("type").map(str::to_owned) else {
        return;
    };
    if let Some(values) = schema.get_mut("enum").and_then(Node::as_array_mut) {
        let converted: Vec<_> = values
            .iter()
            .filter_map(|value| convert(value, &type_name))
            .collect();
        if let Some(value) = values
            .iter()
            .find(|value| convert(value, &type_name).is_none())
        {
            context.warn(value, format!("the value is {}, but the type is `{type_name}`; such values of `enum` are ignored", value.describe_type()));
        }
        *values = converted;
    }
    for key in ["default", "example"] {
        let Some(value) = schema.get(key).filter(|value| !fits(value, &type_name)) else {
            continue;
        };
        let converted = convert(value, &type_name);
        let outcome = if converted.is_some() {
            "it is converted"
        } else {
            "it is ignored"
        };
        context.warn(
            value,
            format!(
                "the {key} is {}, but the type is `{type_name}`; {outcome}",
                value.describe_type()
            ),
        );
        match converted {
            Some(value) => schema.insert(key, value),
            None => drop(schema.remove(key)),
        }
    }
}

/// An `enum` of scalars on an array is meant for its items. On an object, the `type` is wrong.
fn move_misplaced_enum(schema: &mut Node) {
    let is_scalars = |values: &&Node| {
        !values.items().is_empty() && values.items().iter().all(|value| value.as_text().is_some())
    };
    let Some(values) = schema.get("enum").filter(is_scalars).cloned() else {
        return;
    };
    match schema.text("type") {
        Some("array") => {
            schema.remove("enum");
            match schema.get_mut("items") {
                Some(items) if items.has("enum") || items.has("$ref") => {}
                Some(items) => items.insert("enum", values),
                None => schema.insert("items", values.derive_object([("enum", values.clone())])),
            }
        }
        Some("object") if !schema.has("properties") => drop(schema.remove("type")),
        _ => {}
    }
}

fn fits(value: &Node, type_name: &str) -> bool {
    match (&value.value, type_name) {
        (Value::Number(text), "integer") => {
            !text.contains(['.', 'e', 'E']) || text.starts_with("0x")
        }
        (Value::Null, _)
        | (Value::Number(_), "number")
        | (Value::Bool(_), "boolean")
        | (Value::String(_), "string")
        | (Value::Array(_), "array")
        | (Value::Object(_), "object") => true,
        _ => false,
    }
}

/// The value as one of the type, if it is the same value with or without quotes.
fn convert(value: &Node, type_name: &str) -> Option<Node> {
    if fits(value, type_name) {
        return Some(value.clone());
    }
    let converted = match type_name {
        "string" => value.as_text()?.into(),
        "boolean" => value.as_flag()?.into(),
        "number" => Value::Number(value.as_number()?.to_string().into()),
        "integer" => {
            let number = value.as_number()?;
            let whole = number.as_f64().filter(|float| float.fract() == 0.0)?;
            Value::Number(
                if number.is_f64() {
                    format!("{whole:.0}")
                } else {
                    number.to_string()
                }
                .into(),
            )
        }
        _ => return None,
    };
    Some(Node {
        value: converted,
        origin: value.origin,
    })
}
