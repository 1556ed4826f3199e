//! Tells JSON from YAML by content, whatever the file is called, and reads it.

use std::sync::Arc;

use super::builder::Builder;
use super::{json, yaml};
use crate::diagnostic::{Error, Location, SourceText, Warning};
use crate::tree::{Node, Origins};

type Reader = fn(&mut Builder<'_>) -> Result<Node, Error>;

/// `label` names the file in pointers.
pub(super) fn parse(
    source: &Arc<SourceText>,
    label: &str,
    origins: &mut Origins,
    warnings: &mut Vec<Warning>,
) -> Result<Node, Error> {
    refuse_other_formats(source)?;
    let mut attempt = |source: &Arc<SourceText>, read: Reader| {
        origins.start_file(source, label);
        let mut builder = Builder {
            source,
            origins,
            warnings: Vec::new(),
        };
        let root = read(&mut builder)?;
        warnings.append(&mut builder.warnings);
        Ok(root)
    };
    let start = source.text.trim_start();
    if start.starts_with(['{', '[']) || start.starts_with("//") || start.starts_with("/*") {
        // Flow-style YAML starts with a bracket too, but would misread JSON that lacks a comma.
        let has_quoted_keys = start[1..].trim_start().starts_with('"');
        return attempt(source, json::parse).or_else(|error| {
            if has_quoted_keys {
                Err(error)
            } else {
                attempt(source, yaml::parse).map_err(|_| error)
            }
        });
    }
    attempt(source, yaml::parse).or_else(|error: Error| match repair_yaml(&source.text) {
        Some(text) => attempt(&SourceText::new(&source.name, text), yaml::parse),
        None => Err(error),
    })
}

fn refuse_other_formats(source: &Arc<SourceText>) -> Result<(), Error> {
    let start = source.text.trim_start();
    let head = start[..start.floor_char_boundary(1024)].to_ascii_lowercase();
    let (what, help) = if start.is_empty() {
        let error = Error::new(format!("`{}` is empty", source.name));
        return Err(error.help("check the download or the command that wrote it"));
    } else if head.starts_with('<')
        && ["<!doctype html", "<html", "<head", "<body"]
            .iter()
            .any(|tag| head.contains(tag))
    {
        (
            "an HTML page",
            "use the raw document that the page shows, often at `/openapi.json` or `/swagger.json`; it may need a login",
        )
    } else if head.starts_with('<') && !head.starts_with("<<") {
        ("XML or HTML", "pass an OpenAPI document in JSON or YAML")
    } else if head.starts_with("```") {
        (
            "a Markdown code block",
            "remove the lines of backticks around the document",
        )
    } else if head.starts_with("version https://git-lfs") {
        (
            "a Git LFS pointer",
            "run `git lfs pull` to get the file itself",
        )
    } else {
        return Ok(());
    };
    let location = Location::new(source, source.text.len() - start.len());
    Err(Error::new(format!(
        "`{}` is {what}, not an OpenAPI document",
        source.name
    ))
    .at(location)
    .help(help))
}

/// Mends what editors do to YAML, where only one reading is possible: control characters in text,
/// no-break spaces in place of spaces, and a file that is indented with tabs throughout.
fn repair_yaml(text: &str) -> Option<String> {
    let indents_with_spaces = text
        .lines()
        .any(|line| line.starts_with(' ') && !line.trim().is_empty());
    let mut repaired = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let content = line.trim_start_matches([' ', '\t', '\u{a0}']);
        for c in line[..line.len() - content.len()].chars() {
            repaired.push_str(match c {
                '\t' if indents_with_spaces => "\t",
                '\t' => "  ",
                _ => " ",
            });
        }
        let content = content.replacen(":\u{a0}", ": ", 1);
        let is_forbidden = |c: char| c.is_control() && !matches!(c, '\t' | '\n');
        repaired.extend(content.chars().map(|c| {
            if is_forbidden(c) {
                char::REPLACEMENT_CHARACTER
            } else {
                c
            }
        }));
    }
    (repaired != text).then_some(repaired)
}
