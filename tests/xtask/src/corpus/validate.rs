//! Tells whether an example has the shape that its schema gives.
//!
//! It checks only what could excuse a failure to decode, and gives the example the benefit of any
//! doubt: `oneOf` is read as `anyOf`, and enums, bounds and patterns are not checked, since
//! generated types must tolerate breaches of those.

use serde_json::Value;

use super::spec::{Spec, items, members};

const MAX_DEPTH: usize = 100;

pub fn validate(spec: &Spec, schema: &Value, value: &Value) -> Result<(), String> {
    Validator {
        spec,
        open: Vec::new(),
    }
    .check(schema, value, "")
}

struct Validator<'a> {
    spec: &'a Spec,
    /// The checks under way, since a schema may include itself.
    open: Vec<(*const Value, *const Value)>,
}

impl<'a> Validator<'a> {
    fn check(&mut self, schema: &Value, value: &Value, at: &str) -> Result<(), String> {
        let pair = (std::ptr::from_ref(schema), std::ptr::from_ref(value));
        let is_nullable = schema["nullable"] == true || schema["x-nullable"] == true;
        if (value.is_null() && is_nullable)
            || self.open.contains(&pair)
            || self.open.len() > MAX_DEPTH
        {
            return Ok(());
        }
        self.open.push(pair);
        let outcome = match self.spec.target(schema) {
            Some(target) => self.check(target, value, at),
            None => self.check_keywords(schema, value, at),
        };
        self.open.pop();
        outcome
    }

    fn check_keywords(&mut self, schema: &Value, value: &Value, at: &str) -> Result<(), String> {
        let types = schema["type"]
            .as_array()
            .map_or(std::slice::from_ref(&schema["type"]), Vec::as_slice);
        let mut types: Vec<_> = types.iter().filter_map(Value::as_str).collect();
        if types.is_empty() {
            // Validators would pass any other value here, but authors mean the type.
            types.extend(
                [("properties", "object"), ("items", "array")]
                    .iter()
                    .filter(|(key, _)| schema.get(key).is_some())
                    .map(|(_, name)| name),
            );
        }
        let format = schema["format"].as_str().unwrap_or_default();
        if !types.is_empty() && !types.iter().any(|name| has_type(value, name, format)) {
            return Err(format!(
                "`{at}` is {:.40}, not {} {format}",
                value.to_string(),
                types.join(" or ")
            ));
        }
        for part in items(&schema["allOf"]) {
            self.check(part, value, at)?;
        }
        for keyword in ["oneOf", "anyOf"] {
            let breaches: Option<Vec<_>> = items(&schema[keyword])
                .iter()
                .map(|member| self.check(member, value, at).err())
                .collect();
            if let Some(first) = breaches.as_ref().and_then(|breaches| breaches.first()) {
                return Err(format!(
                    "no member of {keyword} fits; in the first, {first}"
                ));
            }
        }
        if let Some(member) = self.discriminated(schema, value) {
            self.check(member, value, at)?;
        }
        for name in items(&schema["required"]).iter().filter_map(Value::as_str) {
            let is_write_only = self.spec.resolve(&schema["properties"][name])["writeOnly"] == true;
            if value.is_object() && value.get(name).is_none() && !is_write_only {
                return Err(format!("`{at}` lacks the required `{name}`"));
            }
        }
        for (key, member) in members(value) {
            self.check(
                schema["properties"]
                    .get(key)
                    .unwrap_or(&schema["additionalProperties"]),
                member,
                &format!("{at}/{key}"),
            )?;
        }
        for (index, item) in items(value).iter().enumerate() {
            self.check(
                schema["prefixItems"].get(index).unwrap_or(&schema["items"]),
                item,
                &format!("{at}/{index}"),
            )?;
        }
        Ok(())
    }

    /// The schema that the value's tag names.
    fn discriminated(&self, schema: &Value, value: &Value) -> Option<&'a Value> {
        let discriminator = &schema["discriminator"];
        let tag = value
            .get(
                discriminator
                    .as_str()
                    .or(discriminator["propertyName"].as_str())?,
            )?
            .as_str()?;
        let name = discriminator["mapping"][tag]
            .as_str()
            .unwrap_or(tag)
            .rsplit('/')
            .next()?;
        self.spec.schemas().get(name)
    }
}

fn has_type(value: &Value, name: &str, format: &str) -> bool {
    let is_whole = |min: f64, max: f64| {
        value
            .as_f64()
            .is_some_and(|number| number.fract() == 0.0 && (min..=max).contains(&number))
    };
    let is_base64 = |text: &str| {
        let digits = text.trim_end_matches('=');
        digits.len() % 4 != 1
            && digits
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "+/-_".contains(c))
    };
    match (name, format) {
        ("integer", "int32") => is_whole(i32::MIN.into(), i32::MAX.into()),
        ("integer", "int64") => is_whole(i64::MIN as f64, i64::MAX as f64),
        ("integer", _) => is_whole(f64::MIN, f64::MAX),
        ("string", "byte") => value.as_str().is_some_and(is_base64),
        ("string", _) => value.is_string(),
        ("number", _) => value.is_number(),
        ("boolean", _) => value.is_boolean(),
        ("array", _) => value.is_array(),
        ("object", _) => value.is_object(),
        ("null", _) => value.is_null(),
        _ => true,
    }
}
