//! Names the entries that bundling adds to `components`.

use std::collections::HashSet;

use heck::ToUpperCamelCase;

use crate::tree::grammar::Kind;

#[derive(Default)]
pub(super) struct Names {
    declared: HashSet<(Kind, String)>,
    /// Without case or punctuation, since those are lost in Rust names.
    taken: HashSet<(Kind, String)>,
}

impl Names {
    /// Reserves a name that the spec gives. False if it has been given already.
    pub fn declare(&mut self, kind: Kind, name: &str) -> bool {
        self.take(kind, name);
        self.declared.insert((kind, name.to_owned()))
    }

    pub fn is_declared(&self, kind: Kind, name: &str) -> bool {
        self.declared.contains(&(kind, name.to_owned()))
    }

    fn take(&mut self, kind: Kind, name: &str) -> bool {
        let letters = name
            .chars()
            .filter(|c| c.is_alphanumeric())
            .flat_map(char::to_lowercase);
        self.taken.insert((kind, letters.collect()))
    }

    /// A free name for the value at `path` in `file`: its own, or else with that of its file and
    /// folders before it.
    pub fn invent(&mut self, kind: Kind, file: &str, path: &[String]) -> String {
        let stem = file
            .rsplit_once('.')
            .filter(|(_, extension)| !extension.contains('/'))
            .map_or(file, |(stem, _)| stem);
        let mut qualifiers = stem.rsplit('/').filter(|part| !is_filler(part));
        let mut words = words(path);
        if words.is_empty() || is_keyword(&path[0]) {
            words.insert(
                0,
                qualifiers
                    .next()
                    .or(stem.rsplit('/').next())
                    .unwrap_or_default(),
            );
        }
        let mut name = match words[..] {
            [""] => "Root".to_owned(),
            [word] => word.to_owned(),
            _ => words.join(" ").to_upper_camel_case(),
        };
        let mut number = 1;
        let mut candidate = name.clone();
        while !self.take(kind, &candidate) {
            match qualifiers.next() {
                Some(qualifier) if squash(&name).contains(&squash(qualifier)) => {}
                Some(qualifier) => name = format!("{qualifier} {name}").to_upper_camel_case(),
                None => number += 1,
            }
            candidate = if number == 1 {
                name.clone()
            } else {
                format!("{name}{number}")
            };
        }
        candidate
    }
}

fn squash(name: &str) -> String {
    name.to_upper_camel_case().to_lowercase()
}

/// Folders and files whose names tell nothing about what is in them.
fn is_filler(part: &str) -> bool {
    matches!(
        part,
        "" | ".."
            | "index"
            | "_index"
            | "schema"
            | "schemas"
            | "models"
            | "components"
            | "definitions"
            | "http:"
            | "https:"
    )
}

/// The keywords by which a pointer goes into a schema that is a whole file.
fn is_keyword(key: &str) -> bool {
    matches!(
        key,
        "properties" | "items" | "additionalProperties" | "allOf" | "anyOf" | "oneOf"
    )
}

/// The meaningful segments of a pointer: `Pet` and `owner` of
/// `#/components/schemas/Pet/properties/owner`.
fn words(path: &[String]) -> Vec<&str> {
    let mut words = Vec::new();
    let mut keys = path.iter().map(String::as_str);
    while let Some(key) = keys.next() {
        match key {
            "components" if words.is_empty() => {
                keys.next();
                words.extend(keys.next());
            }
            "definitions" | "$defs" | "schemas" => words = keys.next().into_iter().collect(),
            "properties" => words.extend(keys.next()),
            "content" if keys.len() > 1 => drop(keys.next()),
            "responses" if !words.is_empty() => words.extend(
                keys.next()
                    .filter(|status| !status.starts_with('2'))
                    .into_iter()
                    .chain(["response"]),
            ),
            "paths" | "schema" | "responses" if path.len() > 1 => {}
            "items" if path.len() > 1 || keys.len() == 0 => words.push("item"),
            "additionalProperties" => words.push("value"),
            "requestBody" => words.push("request"),
            "allOf" => words.push("part"),
            "anyOf" | "oneOf" => words.push("variant"),
            key => words.push(key),
        }
    }
    words
}
