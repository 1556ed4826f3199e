//! Decodes the examples of a spec's schemas and responses with the generated types.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::spec::{Spec, items, members};
use super::validate::validate;
use crate::task::{self, Result};

const SUFFIX: &str = "-examples";

/// Reads lines of a type's number and an example, and prints each as the type writes it back.
const PROGRAM: &str = r#"#![allow(deprecated, unused_imports)]
use ::api::*;

fn echo<T: ::serde::Serialize + ::serde::de::DeserializeOwned>(json: &str) -> ::serde_json::Result<String> {
    ::serde_json::to_string(&::serde_json::from_str::<T>(json)?)
}

fn main() {
    let path = ::std::env::args().nth(1).unwrap();
    for line in ::std::fs::read_to_string(path).unwrap().lines() {
        let (number, json) = line.split_once(' ').unwrap();
        match TYPES[number.parse::<usize>().unwrap()](json) {
            Ok(json) => println!("{json}"),
            Err(error) => println!("!{}", error.to_string().escape_debug()),
        }
    }
}

type Echo = fn(&str) -> ::serde_json::Result<String>;
"#;

pub enum Verdict {
    Decoded,
    BreaksSchema(String),
    OurFault(String),
}

struct Example {
    place: String,
    rust: String,
    value: Value,
    /// How the example breaks its schema, if it does.
    breach: Option<String>,
}

/// The examples of one spec, and the program that decodes them.
pub struct Examples {
    all: Vec<Example>,
    package: String,
    input: PathBuf,
}

/// The package of the program for the client `package`.
pub fn package(package: &str) -> String {
    format!("{package}{SUFFIX}")
}

/// The client that a member of the workspace belongs to.
pub fn owner(package: &str) -> &str {
    package.strip_suffix(SUFFIX).unwrap_or(package)
}

impl Examples {
    /// Writes the program, if the spec has any examples.
    pub fn prepare(
        spec: &Spec,
        report: &Value,
        workspace: &Path,
        client: &str,
    ) -> Result<Option<Self>> {
        let all = collect(spec, report);
        if all.is_empty() {
            return Ok(None);
        }
        let types = Vec::from_iter(BTreeSet::from_iter(
            all.iter().map(|example| example.rust.as_str()),
        ));
        let table: String = types
            .iter()
            .map(|rust| format!("    echo::<{rust}>,\n"))
            .collect();
        let lines = all.iter().map(|example| {
            format!(
                "{} {}\n",
                types.partition_point(|rust| **rust < *example.rust),
                example.value
            )
        });
        let package = package(client);
        let manifest = format!(
            r#"[package]
name = "{package}"
edition = "2024"

[dependencies]
api = {{ package = "{client}", path = "../{client}" }}
normkit = {{ path = {runtime:?} }}
serde = "1"
serde_json = "1"
"#,
            runtime = task::root().join("runtime"),
        );
        let folder = workspace.join(&package);
        fs::create_dir_all(folder.join("src"))?;
        write_if_changed(&folder.join("Cargo.toml"), &manifest)?;
        write_if_changed(
            &folder.join("src/main.rs"),
            &format!("{PROGRAM}\nconst TYPES: &[Echo] = &[\n{table}];\n"),
        )?;
        let input = folder.join("examples.txt");
        fs::write(&input, lines.collect::<String>())?;
        Ok(Some(Self {
            all,
            package,
            input,
        }))
    }

    pub fn decode(&self) -> Result<Vec<(&str, Verdict)>> {
        let printed = task::run(
            Command::new(task::folder("build")?.join("debug").join(&self.package)).arg(&self.input),
        )?;
        if printed.lines().count() != self.all.len() {
            return Err("the program did not answer each example".into());
        }
        self.all
            .iter()
            .zip(printed.lines())
            .map(|(example, line)| Ok((example.place.as_str(), judge(example, line)?)))
            .collect()
    }
}

fn judge(example: &Example, line: &str) -> Result<Verdict> {
    let fault = match line.strip_prefix('!') {
        Some(error) => Some(error.to_owned()),
        None => difference(&example.value, &serde_json::from_str(line)?, ""),
    };
    Ok(match (fault, &example.breach) {
        (None, _) => Verdict::Decoded,
        (Some(_), Some(breach)) => Verdict::BreaksSchema(breach.clone()),
        (Some(fault), None) => Verdict::OurFault(fault),
    })
}

/// Where a value that was kept came back as another. A struct may leave out undeclared fields.
fn difference(sent: &Value, back: &Value, at: &str) -> Option<String> {
    match (sent, back) {
        (Value::Object(_), Value::Object(_)) => members(sent)
            .find_map(|(key, value)| difference(value, back.get(key)?, &format!("{at}/{key}"))),
        (Value::Array(sent), Value::Array(back)) if sent.len() == back.len() => sent
            .iter()
            .zip(back)
            .enumerate()
            .find_map(|(index, (sent, back))| difference(sent, back, &format!("{at}/{index}"))),
        (Value::Number(a), Value::Number(b))
            if (a.is_f64() || b.is_f64()) && a.as_f64() == b.as_f64() =>
        {
            None
        }
        _ => (sent != back).then(|| {
            format!(
                "`{at}` was {:.80}, and came back as {:.80}",
                sent.to_string(),
                back.to_string()
            )
        }),
    }
}

fn collect(spec: &Spec, report: &Value) -> Vec<Example> {
    let mut all = Vec::new();
    let mut add = |place: &str, rust: &Value, schema: &Value, values: Vec<&Value>| {
        for (value, rust) in values
            .into_iter()
            .filter_map(|value| Some((value, rust.as_str()?)))
        {
            // Many specs give the text of the JSON.
            let parsed = value
                .as_str()
                .filter(|_| validate(spec, schema, value).is_err())
                .and_then(|text| serde_json::from_str(text).ok());
            let value = parsed.unwrap_or_else(|| value.clone());
            all.push(Example {
                place: place.to_owned(),
                rust: rust.to_owned(),
                breach: validate(spec, schema, &value).err(),
                value,
            });
        }
    };
    for found in items(&report["types"]) {
        let name = found["schema"].as_str().unwrap_or_default();
        let schema = &spec.schemas()[name];
        add(
            name,
            &found["rust"],
            schema,
            of_schema(spec.resolve(schema)),
        );
    }
    let operations: HashMap<_, _> = spec
        .operations()
        .into_iter()
        .map(|(method, path, operation)| (format!("{method} {path}"), operation))
        .collect();
    for found in items(&report["operations"]) {
        let route = [&found["method"], &found["path"]]
            .map(|part| part.as_str().unwrap_or_default())
            .join(" ");
        for (status, response) in operations
            .get(&route)
            .into_iter()
            .flat_map(|operation| members(&operation["responses"]))
        {
            let typed = items(&found["responses"]).iter().find(|typed| {
                typed["status"]
                    .as_str()
                    .is_some_and(|text| text.eq_ignore_ascii_case(status))
            });
            if let (Some(typed), Some((schema, values))) =
                (typed, of_response(spec, spec.resolve(response)))
            {
                add(&format!("{route} {status}"), &typed["rust"], schema, values);
            }
        }
    }
    all
}

fn of_schema(schema: &Value) -> Vec<&Value> {
    schema
        .get("example")
        .into_iter()
        .chain(items(&schema["examples"]))
        .collect()
}

/// The schema and the examples of a response's JSON. With several kinds of JSON, the plain one.
fn of_response<'a>(spec: &'a Spec, response: &'a Value) -> Option<(&'a Value, Vec<&'a Value>)> {
    let json = |by_media_type: &'a Value| {
        let kinds: Vec<_> = members(by_media_type)
            .filter(|(name, _)| name.contains("json"))
            .collect();
        by_media_type.get("application/json").or(kinds
            .first()
            .filter(|_| kinds.len() == 1)
            .map(|(_, value)| *value))
    };
    let (schema, mut values) = match json(&response["content"]) {
        Some(media) => {
            let named = members(&media["examples"])
                .filter_map(|(_, example)| spec.resolve(example).get("value"));
            (
                media.get("schema")?,
                Vec::from_iter(media.get("example").into_iter().chain(named)),
            )
        }
        None => (
            response.get("schema")?,
            Vec::from_iter(json(&response["examples"])),
        ),
    };
    values.extend(of_schema(schema));
    Some((schema, values))
}

/// Cargo rebuilds what has a new time.
fn write_if_changed(path: &Path, text: &str) -> Result {
    if fs::read_to_string(path).ok().as_deref() != Some(text) {
        fs::write(path, text)?;
    }
    Ok(())
}
