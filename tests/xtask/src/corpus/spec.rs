//! Reads a spec without the generator's loader, so that the two can be compared.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::task::Result;

const METHODS: [&str; 9] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace", "query",
];

/// The files of a spec. Each `$ref` in them starts with its file's key.
pub struct Spec {
    main: String,
    files: HashMap<String, Value>,
}

impl Spec {
    pub fn read(path: &Path) -> Result<Self> {
        let main = path.canonicalize()?;
        let mut spec = Self {
            main: main.display().to_string(),
            files: HashMap::new(),
        };
        let mut pending = vec![main];
        while let Some(path) = pending.pop() {
            if spec.files.contains_key(&path.display().to_string()) {
                continue;
            }
            let mut root = parse(&path).or_else(|error| {
                if spec.files.is_empty() {
                    Err(error)
                } else {
                    Ok(Value::Null)
                }
            })?;
            qualify(&mut root, &path, &mut pending);
            spec.files.insert(path.display().to_string(), root);
        }
        Ok(spec)
    }

    pub fn root(&self) -> &Value {
        &self.files[&self.main]
    }

    /// What the `$ref` in `value` leads to.
    pub fn target(&self, value: &Value) -> Option<&Value> {
        let (file, pointer) = value["$ref"].as_str()?.split_once('#')?;
        self.files
            .get(file)?
            .pointer(&percent_decode_str(pointer).decode_utf8_lossy())
    }

    /// The end of the chain of references that starts at `value`.
    pub fn resolve<'a>(&'a self, value: &'a Value) -> &'a Value {
        std::iter::successors(Some(value), |value| self.target(value))
            .take(50)
            .last()
            .unwrap_or(value)
    }

    /// Each operation, with its method in upper case and its path.
    pub fn operations(&self) -> Vec<(String, &str, &Value)> {
        let mut operations = Vec::new();
        for (path, item) in
            members(self.resolve(&self.root()["paths"])).filter(|(path, _)| path.starts_with('/'))
        {
            let item = self.resolve(item);
            let usual = members(item)
                .filter(|(key, operation)| METHODS.contains(key) && operation.is_object());
            let all = usual.chain(members(&item["additionalOperations"]));
            operations.extend(
                all.map(|(method, operation)| {
                    (method.to_uppercase(), path, self.resolve(operation))
                }),
            );
        }
        operations
    }

    pub fn schemas(&self) -> &Value {
        self.root()
            .get("definitions")
            .unwrap_or(&self.root()["components"]["schemas"])
    }
}

pub fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value
        .as_object()
        .into_iter()
        .flatten()
        .map(|(key, value)| (key.as_str(), value))
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn parse(path: &Path) -> Result<Value> {
    let text = fs::read_to_string(path)?;
    let options = serde_saphyr::options! {
        strict_booleans: true,
        duplicate_keys: serde_saphyr::DuplicateKeyPolicy::LastWins,
        budget: None,
        with_snippet: false,
    };
    Ok(serde_json::from_str(&text)
        .or_else(|_| serde_saphyr::from_str_with_options(&text, options))?)
}

fn qualify(value: &mut Value, file: &Path, found: &mut Vec<PathBuf>) {
    if let Some(Value::String(reference)) = value.get_mut("$ref") {
        let (location, pointer) = reference.split_once('#').unwrap_or((reference, ""));
        let target = if location.is_empty() {
            Ok(file.to_owned())
        } else {
            file.with_file_name("").join(location).canonicalize()
        };
        if let Ok(target) = target {
            *reference = format!("{}#{pointer}", target.display());
            found.extend((target != file).then_some(target));
        }
    }
    match value {
        Value::Object(members) => members
            .values_mut()
            .for_each(|member| qualify(member, file, found)),
        Value::Array(items) => items.iter_mut().for_each(|item| qualify(item, file, found)),
        _ => {}
    }
}
