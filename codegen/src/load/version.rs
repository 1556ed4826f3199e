//! Tells which version of OpenAPI a document is, or what else it is.

use super::files::Files;
use crate::diagnostic::Error;
use crate::tree::Node;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Version {
    Swagger2,
    V3_0,
    /// From here on, schemas are JSON Schema 2020-12.
    V3_1,
    V3_2,
}

const SUPPORTED: &str = "normkit reads Swagger 2.0 and OpenAPI 3.0, 3.1 and 3.2";

pub(super) fn identify(root: &Node, files: &mut Files<'_>) -> Result<Version, Error> {
    let name = files.origins.locate(root.origin).file().to_owned();
    let Some(stated) = root
        .get("openapi")
        .or_else(|| root.get("swagger"))
        .filter(|node| !node.is_object())
    else {
        return guess(root, &name, files);
    };
    let text = stated.as_text().unwrap_or_default().trim();
    let mut numbers = text
        .trim_start_matches(['v', 'V'])
        .split(['.', '-'])
        .map(|part| part.parse::<u32>().ok());
    let version = match (numbers.next().flatten(), numbers.next().flatten()) {
        (Some(2), _) => Version::Swagger2,
        (Some(3), None | Some(0)) => Version::V3_0,
        (Some(3), Some(1)) => Version::V3_1,
        (Some(3), Some(minor)) => {
            if minor > 2 {
                files.warn(
                    stated.origin,
                    format!("OpenAPI {text} is newer than this normkit; it is read as 3.2"),
                );
            }
            Version::V3_2
        }
        _ => {
            return Err(files
                .error(
                    stated.origin,
                    format!("`{name}` has the unsupported version `{text}`"),
                )
                .help(SUPPORTED));
        }
    };
    let parts = ["paths", "components", "webhooks", "definitions"];
    if !parts
        .iter()
        .any(|part| root.get(part).is_some_and(|part| !part.is_null()))
    {
        return Err(files
            .error(
                stated.origin,
                format!("`{name}` has no `paths` and no `components`, so it may be cut short"),
            )
            .help("download or export the file again"));
    }
    match root
        .get("paths")
        .filter(|paths| !paths.is_object() && !paths.is_null() && paths.as_array() != Some(&[]))
    {
        Some(paths) => Err(files
            .error(
                paths.origin,
                format!("`paths` is {}, not an object", paths.describe_type()),
            )
            .help("give it one key for each path, such as `/pets`")),
        None => Ok(version),
    }
}

fn guess(root: &Node, name: &str, files: &mut Files<'_>) -> Result<Version, Error> {
    let has_paths = root
        .get("paths")
        .is_some_and(|paths| paths.entries().any(|(path, _)| path.starts_with('/')));
    if has_paths && root.has("info") {
        let is_swagger = ["definitions", "host", "basePath"]
            .iter()
            .any(|key| root.has(key));
        let (version, text) = if is_swagger {
            (Version::Swagger2, "Swagger 2.0")
        } else {
            (Version::V3_0, "OpenAPI 3.0")
        };
        files.warn(
            root.origin,
            format!("there is no `openapi` version; the document is read as {text}"),
        );
        return Ok(version);
    }
    let (cause, help) = if root.is_null() {
        (
            "it is empty".to_owned(),
            "check the download or the command that wrote it",
        )
    } else if root.as_str().is_some() {
        (
            "it holds plain text".to_owned(),
            "pass the document itself, in JSON or YAML",
        )
    } else if !root.is_object() {
        (
            format!("it holds {}, not an object", root.describe_type()),
            "pass the description of the API, not one of its answers",
        )
    } else if root.has("asyncapi") {
        ("it is an AsyncAPI document".to_owned(), SUPPORTED)
    } else if root.has("swaggerVersion") {
        (
            "it is Swagger 1".to_owned(),
            "convert it to Swagger 2.0 or OpenAPI 3 first",
        )
    } else if root.has("overlay") {
        (
            "it is an Overlay".to_owned(),
            "pass the spec first, and this file with `--overlay`",
        )
    } else if root.has("item") && root.has("info") {
        (
            "it is a Postman collection".to_owned(),
            "export or convert it to OpenAPI first",
        )
    } else if root.has("$schema") || root.has("properties") {
        (
            "it is a JSON Schema".to_owned(),
            "pass the OpenAPI document that refers to it",
        )
    } else {
        (
            "it has no `openapi` or `swagger` field".to_owned(),
            "pass the spec's main file, which starts with a line such as `openapi: 3.1.0`",
        )
    };
    Err(files
        .error(
            root.origin,
            format!("`{name}` is not an OpenAPI document: {cause}"),
        )
        .help(help))
}
