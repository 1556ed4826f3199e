//! The format of a file of scenarios.

use std::collections::BTreeMap;

use normkit::http::Response;
use serde::{Deserialize, Deserializer};
use serde_json::{Map, Value};

/// The error says what differed, or what the driver could not do.
pub type Outcome<T = ()> = Result<T, String>;

#[derive(Deserialize)]
pub struct File {
    pub format: u32,
    pub scenarios: Vec<Scenario>,
}

#[derive(Deserialize)]
pub struct Scenario {
    pub name: String,
    /// Read one at a time, so that a step which is not understood fails only its scenario.
    pub steps: Vec<Value>,
}

#[derive(Default, Deserialize)]
pub struct Arguments(pub Map<String, Value>);

/// A field that the driver does not know may be a check, so it fails the step.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub op: String,
    pub h: String,
    pub endpoint: String,
    pub query: String,
    pub args: Arguments,
    pub body: Value,
    /// A number in an action, and a word in an observation.
    pub status: Value,
    #[serde(deserialize_with = "present")]
    pub json: Option<Value>,
    text: Option<String>,
    bytes: Option<Vec<u8>>,
    r#type: Option<String>,
    pub ms: u64,
    pub delay: u64,
    pub value: Value,
    pub error: Value,
    pub sent: Vec<Request>,
    pub done: BTreeMap<String, Value>,
    pub id: Option<String>,
    pub same: Option<Same>,
}

/// Tells `null` from a missing field.
fn present<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(from).map(Some)
}

#[derive(Deserialize)]
pub struct Request {
    pub h: String,
    pub method: String,
    pub url: String,
    #[serde(default, deserialize_with = "present")]
    pub body: Option<Value>,
}

#[derive(Deserialize)]
pub struct Same {
    pub r#as: String,
    pub instances: Vec<String>,
}

impl Step {
    /// The response that the step describes. Its status is 200 unless stated.
    pub fn response(&self) -> Outcome<Response> {
        let status = Option::<u16>::deserialize(&self.status)
            .map_err(|error| format!("the status: {error}"))?;
        let text = self
            .json
            .as_ref()
            .map(Value::to_string)
            .or_else(|| self.text.clone());
        let body = text.map(String::into_bytes).or_else(|| self.bytes.clone());
        let response = Response::new(status.unwrap_or(200), body.unwrap_or_default());
        Ok(
            match self
                .r#type
                .as_deref()
                .or(self.json.as_ref().map(|_| "application/json"))
            {
                Some(label) => response.with_header("content-type", label),
                None => response,
            },
        )
    }
}

/// Where `found` first differs from `expected`, in which `"$any"` matches anything.
pub fn compare(path: &str, expected: &Value, found: &Value) -> Outcome {
    match (expected, found) {
        (Value::String(any), _) if any == "$any" => Ok(()),
        (Value::Array(left), Value::Array(right)) if left.len() == right.len() => {
            let mut pairs = left.iter().zip(right).enumerate();
            pairs.try_for_each(|(at, (left, right))| compare(&format!("{path}[{at}]"), left, right))
        }
        (Value::Object(left), Value::Object(right))
            if left.len() == right.len() && left.keys().all(|name| right.contains_key(name)) =>
        {
            left.iter()
                .try_for_each(|(name, left)| compare(&format!("{path}.{name}"), left, &right[name]))
        }
        _ if expected == found => Ok(()),
        _ => Err(format!("{path}: expected {expected}, found {found}")),
    }
}
