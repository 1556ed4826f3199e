//! Tells the user what the generator has made of a spec.

mod responses;

use serde_json::{Value, json};

use crate::Api;

pub(crate) fn summary(api: &Api) -> String {
    format!(
        "{} operations, {} types",
        api.model.operations.len(),
        api.model.types.len()
    )
}

impl Api {
    /// The report that `normkit inspect --json` prints.
    pub fn to_json(&self) -> String {
        let model = &self.model;
        let types = model
            .types
            .iter()
            .filter(|definition| definition.input_of.is_none());
        let types = types.filter_map(|definition| Some(json!({"schema": definition.schema.as_ref()?, "rust": definition.path().join("::")})));
        let operations = model.operations.iter().map(|operation| {
            json!({"method": operation.method, "path": operation.path, "rust": format!("{}::{}", operation.module, operation.name), "responses": responses::responses(model, operation)})
        });
        let untyped = model.untyped.iter().map(|place| json!({"pointer": self.document.original_pointer(&place.pointer), "why": place.why}));
        let warnings = self
            .warnings()
            .iter()
            .map(|warning| json!({"pointer": warning.pointer(), "message": warning.message()}));
        let report = json!({
            "format": 1,
            "types": Value::from_iter(types),
            "operations": Value::from_iter(operations),
            "untyped": Value::from_iter(untyped),
            "warnings": Value::from_iter(warnings),
        });
        format!("{report:#}")
    }
}
