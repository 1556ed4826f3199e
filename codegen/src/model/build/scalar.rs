//! The Rust type of a string, number or boolean.

use super::node::Stack;
use crate::model::Scalar;

/// A little over `i64::MAX` and `u64::MAX`, since documents round those limits upwards.
const BEYOND_I64: f64 = 9.3e18;
const BEYOND_U64: f64 = 1.85e19;

pub(super) fn of(stack: &Stack<'_>) -> Option<Scalar> {
    let format = stack.format().unwrap_or_default();
    let constants = stack.constants();
    let is_flag = !constants.is_empty() && constants.iter().all(|value| value.is_boolean());
    Some(match (stack.kind(), format) {
        (Some("string"), "date") => Scalar::Date,
        (Some("string"), "date-time") => Scalar::DateTime,
        (Some("string"), "uuid") => Scalar::Uuid,
        (Some("string"), "byte" | "base64") => Scalar::Base64,
        (Some("string"), "binary") => Scalar::Binary,
        (Some("string"), _) => Scalar::String,
        (Some("integer"), _) => integer(stack, format),
        // A double would round these.
        (Some("number"), "decimal" | "decimal128" | "int64" | "uint64") => Scalar::Number,
        (Some("number"), _) => Scalar::F64,
        (Some("boolean"), _) => Scalar::Bool,
        (None, _) if is_flag => Scalar::Bool,
        _ => return None,
    })
}

/// The format's type, or a wider one where the bounds, the default or the example need it.
fn integer(stack: &Stack<'_>, format: &str) -> Scalar {
    let minimum = stack.last(|layer| layer.keywords.minimum);
    let maximum = stack.last(|layer| layer.keywords.maximum);
    let is_unsigned = format.starts_with("uint") || minimum.is_some_and(|minimum| minimum >= 0.0);
    let (low, high) = (minimum.unwrap_or_default(), maximum.unwrap_or_default());
    let fits = |min: f64, max: f64| low >= min && high <= max;
    // A bound of 2^63 is `i64::MAX` rounded, but a server may send a rounded value just as written.
    let mut samples = stack
        .layers
        .iter()
        .flat_map(|layer| {
            [
                &layer.schema.schema_data.default,
                &layer.schema.schema_data.example,
            ]
        })
        .flatten();
    if format != "uint64" && samples.any(|value| value.is_u64() && !value.is_i64()) {
        return if is_unsigned && fits(0.0, BEYOND_U64) {
            Scalar::U64
        } else {
            Scalar::Number
        };
    }
    match format {
        "int8" | "int16" | "int32" if fits(i32::MIN.into(), i32::MAX.into()) => Scalar::I32,
        "uint8" | "uint16" | "uint32" if fits(0.0, u32::MAX.into()) => Scalar::U32,
        "int128" | "uint128" | "bigint" => Scalar::Number,
        "uint" | "uint64" if fits(0.0, BEYOND_U64) => Scalar::U64,
        _ if fits(-BEYOND_I64, BEYOND_I64) => Scalar::I64,
        _ if is_unsigned && fits(0.0, BEYOND_U64) => Scalar::U64,
        "int64" => Scalar::I64,
        _ => Scalar::Number,
    }
}

#[cfg(test)]
mod tests {
    use crate::Generator;

    #[test]
    fn a_default_or_example_past_i64_widens_the_type() {
        for (keywords, rust) in [
            ("example: 9223372036854775807", "i64"),
            ("maximum: 9223372036854776000", "i64"),
            ("default: 9223372036854776000", "normkit::Number"),
            ("example: 9223372036854776000, minimum: 0", "u64"),
        ] {
            let response =
                format!("content: {{application/json: {{schema: {{type: integer, {keywords}}}}}}}");
            let spec = format!(
                "{{openapi: 3.0.3, paths: {{/a: {{get: {{responses: {{200: {{{response}}}}}}}}}}}}}"
            );
            let api = Generator::from_text("spec", spec).analyze().unwrap();
            let report: serde_json::Value = serde_json::from_str(&api.to_json()).unwrap();
            assert_eq!(
                report["operations"][0]["responses"][0]["rust"], rust,
                "{keywords}"
            );
        }
    }
}
