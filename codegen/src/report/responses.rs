//! The type of each JSON response of an operation, for `inspect --json`.

use serde_json::{Value, json};

use crate::model::{Model, Operation, Scalar, Type};

pub(super) fn responses(model: &Model, operation: &Operation) -> Value {
    let typed = operation
        .responses
        .iter()
        .filter_map(|response| Some((&response.status, response.content.ty()?)));
    typed
        .map(|(status, ty)| json!({"status": status, "rust": spell(model, ty)}))
        .collect()
}

/// A type that reads the value outside a store, with paths from the crate's root.
fn spell(model: &Model, ty: &Type) -> String {
    match ty {
        Type::Any => "normkit::Json".to_owned(),
        Type::Scalar(scalar) => spell_scalar(*scalar).to_owned(),
        Type::Named(id, _) => model[*id].path().join("::"),
        Type::Collection(id) => format!("Vec<{}>", model[*id].path().join("::")),
        Type::Lazy(inner) => spell(model, inner),
        Type::List(item) => format!("Vec<{}>", spell(model, item)),
        Type::Nullable(inner) => format!("Option<{}>", spell(model, inner)),
        Type::Map(value) => format!(
            "std::collections::BTreeMap<String, {}>",
            spell(model, value)
        ),
        Type::Tuple(items) => format!(
            "({})",
            items
                .iter()
                .map(|item| spell(model, item) + ",")
                .collect::<String>()
        ),
    }
}

fn spell_scalar(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Bool => "bool",
        Scalar::I32 => "i32",
        Scalar::I64 => "i64",
        Scalar::U32 => "u32",
        Scalar::U64 => "u64",
        Scalar::F64 => "f64",
        Scalar::String | Scalar::Binary => "String",
        Scalar::Number => "normkit::Number",
        Scalar::Date => "normkit::Date",
        Scalar::DateTime => "normkit::DateTime",
        Scalar::Uuid => "normkit::Uuid",
        Scalar::Base64 => "normkit::Bytes",
        Scalar::File => "normkit::File",
    }
}
