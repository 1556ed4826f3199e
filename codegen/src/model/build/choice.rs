//! Enums of scalar constants.

use std::collections::HashSet;

use serde_json::Value;

use super::annotations::described;
use super::node::{Layer, Stack};
use crate::model::{Choice, Constant, Docs, Scalar, Type};

/// Where documents put names and descriptions for the values of an `enum`, in its order.
const NAMES: &[&str] = &["x-enum-varnames", "x-enumNames", "x-enum-names"];
const DESCRIPTIONS: &[&str] = &["x-enum-descriptions", "x-enumDescriptions"];

pub(super) fn of(stack: &Stack<'_>) -> Option<Choice> {
    let constants = stack.constants();
    let is_scalar = |value: &&Value| !value.is_array() && !value.is_object();
    // An enum of `true` and `false` would only be a clumsier `bool`.
    if matches!(stack.kind(), Some("array" | "object"))
        || !constants.iter().all(is_scalar)
        || constants.iter().all(|value| value.is_boolean())
    {
        return None;
    }
    let layer = stack
        .layers
        .iter()
        .rfind(|layer| !layer.keywords.enumeration.is_empty())?;
    let options = constants.iter().map(|value| constant(stack, layer, value));
    Some(from_options(
        options.collect(),
        stack.kind() == Some("number"),
    ))
}

/// Drops repeated values, and finds the type that holds an unlisted one.
pub(super) fn from_options(mut options: Vec<Constant>, may_be_fraction: bool) -> Choice {
    let mut seen = HashSet::new();
    options.retain(|option| seen.insert(option.value.to_string()));
    let all = |test: fn(&Value) -> bool| options.iter().all(|option| test(&option.value));
    let unlisted = match () {
        () if all(Value::is_string) => Type::Scalar(Scalar::String),
        () if all(Value::is_i64) && !may_be_fraction => Type::Scalar(Scalar::I64),
        () if all(Value::is_number) => Type::Scalar(Scalar::Number),
        () => Type::Any,
    };
    Choice { options, unlisted }
}

fn constant(stack: &Stack<'_>, layer: &Layer<'_>, value: &Value) -> Constant {
    let listed = |keys: &[&str]| {
        let extensions = &layer.schema.schema_data.extensions;
        let list = keys
            .iter()
            .find_map(|key| extensions.get(*key)?.as_array())?;
        let index = layer
            .keywords
            .enumeration
            .iter()
            .position(|other| other == value)?;
        list.get(index)?.as_str().filter(|text| !text.is_empty())
    };
    let mut docs = listed(DESCRIPTIONS).map_or_else(Docs::default, |text| described(Some(text)));
    let name = match value {
        // A string is its own best name, and the one that a reader of the API's docs will guess.
        Value::String(text) => text.clone(),
        _ => match (listed(NAMES), titled(stack, value)) {
            (Some(name), _) => name.to_owned(),
            (None, Some(data)) => {
                docs = described(data.description.as_deref());
                data.title.clone().unwrap_or_default()
            }
            (None, None) => value.to_string(),
        },
    };
    Constant {
        value: whole(value),
        name,
        docs,
    }
}

/// The member of a `oneOf` of constants that gives `value` a title.
fn titled<'d>(stack: &Stack<'d>, value: &Value) -> Option<&'d openapiv3::SchemaData> {
    let members = stack.layers.iter().flat_map(|layer| &layer.keywords.one_of);
    let mut schemas = members.filter_map(|member| member.as_item());
    let schema = schemas.find(|schema| {
        crate::document::keywords(schema).enumeration == std::slice::from_ref(value)
    })?;
    Some(&schema.schema_data).filter(|data| data.title.is_some())
}

/// `2.0` as `2`: they are one number, and must be one variant.
fn whole(value: &Value) -> Value {
    match value.as_f64() {
        Some(number) if value.is_f64() && number.fract() == 0.0 && number.abs() < 9e15 => {
            Value::from(number as i64)
        }
        _ => value.clone(),
    }
}
