//! Rewrites Swagger 2.0's bodies, parameters, servers and security as OpenAPI 3 has them.
//!
//! It runs on every version, since half-converted documents keep the old forms.

mod bodies;
mod service;

use bodies::{content, form_body, is_file, is_json, keep_binary, whole_body};
use service::{add_servers, security_scheme};

use super::{Context, for_each_operation, for_each_path_item};
use crate::document::STYLE;
use crate::load::Version;
use crate::tree::grammar::dereference;
use crate::tree::{Node, Object};

/// The keywords that Swagger puts on a parameter, and OpenAPI 3 in its schema.
const SCHEMA_KEYWORDS: [&str; 18] = [
    "type",
    "format",
    "items",
    "default",
    "enum",
    "maximum",
    "exclusiveMaximum",
    "minimum",
    "exclusiveMinimum",
    "maxLength",
    "minLength",
    "pattern",
    "maxItems",
    "minItems",
    "uniqueItems",
    "multipleOf",
    "x-nullable",
    "x-ms-enum",
];

pub(super) fn upgrade(root: &mut Node, context: &mut Context) {
    add_servers(root);
    let Some(original) = root.get("components").cloned() else {
        return;
    };
    let mut upgrader = Upgrader {
        consumes: texts(root, "consumes").unwrap_or_default(),
        produces: texts(root, "produces").unwrap_or_default(),
        components: original,
        context,
    };
    for_each_path_item(root, |_, item| upgrader.path_item(item));
    if let Some(components) = root.get_mut("components") {
        upgrader.shared(components);
    }
}

struct Upgrader<'a> {
    consumes: Vec<String>,
    produces: Vec<String>,
    /// As they were before the upgrade.
    components: Node,
    context: &'a mut Context,
}

impl Upgrader<'_> {
    fn shared(&mut self, components: &mut Node) {
        for (section, entries) in components.entries_mut() {
            if let ("parameters", Some(parameters)) = (section, entries.as_object_mut()) {
                // These have been copied into the operations that use them.
                parameters.retain(|_, parameter| !is_body_part(parameter));
            }
            for (_, node) in entries.entries_mut() {
                match section {
                    "parameters" | "headers" => self.parameter(node),
                    "requestBodies" => self.request_body(node),
                    "responses" => self.response(node, "default", None),
                    "securitySchemes" => security_scheme(node),
                    _ => break,
                }
            }
        }
    }

    fn path_item(&mut self, item: &mut Node) {
        let headers = item.get("parameters").cloned();
        let shared = self.take_body_parts(item);
        for_each_operation(item, |operation| {
            if self.context.version == Version::Swagger2 {
                self.adopt_media_types(operation, headers.as_ref());
            }
            let mut parts = self.take_body_parts(operation);
            let overridden = |part: &&Node| {
                parts
                    .iter()
                    .any(|own| own.text("name") == part.text("name"))
            };
            let inherited: Vec<_> = shared
                .iter()
                .filter(|part| !overridden(part))
                .cloned()
                .collect();
            parts.splice(0..0, inherited);
            self.add_body(operation, &parts);

            let produces = texts(operation, "produces");
            for (status, response) in operation
                .get_mut("responses")
                .into_iter()
                .flat_map(Node::entries_mut)
            {
                self.response(response, status, produces.as_deref());
            }
        });
    }

    /// Swagger allows `Accept` and `Content-Type` parameters, which APIs use to ask for a version.
    /// The request sets those headers itself, so a JSON type that such a parameter fixes is moved
    /// to `produces` or `consumes`.
    fn adopt_media_types(&self, operation: &mut Node, shared: Option<&Node>) {
        for (header, key, general) in [
            ("accept", "produces", &self.produces),
            ("content-type", "consumes", &self.consumes),
        ] {
            let lists = operation.get("parameters").into_iter().chain(shared);
            let parameter = lists
                .flat_map(Node::items)
                .filter_map(|parameter| dereference(&self.components, parameter))
                .find(|parameter| {
                    parameter.text("in") == Some("header")
                        && parameter
                            .text("name")
                            .is_some_and(|name| name.eq_ignore_ascii_case(header))
                });
            let value =
                parameter.and_then(|parameter| match parameter.get("enum").map(Node::items) {
                    Some([only]) => Some(only),
                    _ => parameter.get("default"),
                });
            let is_new = |name: &str| {
                let listed = texts(operation, key).unwrap_or_else(|| general.clone());
                name.contains("json") && !listed.iter().any(|own| own == name)
            };
            if let Some(value) = value.filter(|value| value.as_str().is_some_and(is_new)) {
                operation.insert(key, value.clone());
            }
        }
    }

    /// Upgrades the parameters of a path item or an operation, and takes out those of the body.
    fn take_body_parts(&mut self, owner: &mut Node) -> Vec<Node> {
        let mut parts = Vec::new();
        if let Some(parameters) = owner.get_mut("parameters").and_then(Node::as_array_mut) {
            parameters.retain(|parameter| {
                let part = dereference(&self.components, parameter)
                    .filter(|parameter| is_body_part(parameter));
                parts.extend(part.cloned());
                part.is_none()
            });
            parameters
                .iter_mut()
                .for_each(|parameter| self.parameter(parameter));
        }
        parts
    }

    /// A parameter or a header.
    fn parameter(&mut self, parameter: &mut Node) {
        if parameter.has("content") || parameter.has("$ref") {
            return;
        }
        let is_old = !parameter.has("schema");
        if is_old {
            let schema = take_schema(parameter);
            parameter.insert("schema", schema);
        }
        let is_list = parameter
            .get("schema")
            .is_some_and(|schema| schema.text("type") == Some("array"));
        let has_old_style =
            self.context.version == Version::Swagger2 || parameter.has("collectionFormat");
        if is_list && has_old_style && !parameter.has("style") {
            let (style, explode) = style_of(parameter);
            if matches!(parameter.text("in"), Some("query" | "cookie")) {
                parameter.set("style", style);
                parameter.set("explode", explode);
            } else if style != "form" {
                parameter.set(STYLE, style);
            }
        }
    }

    fn add_body(&mut self, operation: &mut Node, parts: &[Node]) {
        if let Some(body) = operation.get_mut("requestBody") {
            self.request_body(body);
            if let Some(part) = parts.first() {
                self.context.warn(
                    part,
                    "the operation has a `requestBody` too; this parameter is left out",
                );
            }
            return;
        }
        let consumes = texts(operation, "consumes").unwrap_or_else(|| self.consumes.clone());
        let (bodies, fields): (Vec<_>, Vec<_>) = parts
            .iter()
            .partition(|part| part.text("in") == Some("body"));
        let body = match bodies.split_last() {
            Some((body, others)) => {
                for other in others.iter().chain(&fields) {
                    self.context.warn(
                        other,
                        "the operation has another `body` parameter; this parameter is left out",
                    );
                }
                whole_body(body, &consumes)
            }
            None if fields.is_empty() => return,
            None => form_body(&fields, &consumes),
        };
        operation.insert("requestBody", body);
    }

    /// Wraps a schema that stands directly in a request body.
    fn request_body(&self, body: &mut Node) {
        if !body.has("content") && body.has("schema") {
            *body = whole_body(body, &self.consumes);
        }
    }

    /// `produces` is that of the operation, if it has its own.
    fn response(&mut self, response: &mut Node, status: &str, produces: Option<&[String]>) {
        if response.has("$ref") {
            let shared =
                dereference(&self.components, response).filter(|shared| shared.has("schema"));
            match (shared, produces) {
                (Some(shared), Some(own))
                    if own != self.produces && !own.iter().any(|name| is_json(name)) =>
                {
                    *response = shared.clone()
                }
                _ => return,
            }
        }
        for (_, header) in response
            .get_mut("headers")
            .into_iter()
            .flat_map(Node::entries_mut)
        {
            self.parameter(header);
        }
        if response.has("content") {
            return;
        }
        let mut types = produces.unwrap_or(&self.produces).to_vec();
        let has_json = types.iter().any(|name| is_json(name));
        let schema = response.remove("schema").filter(|schema| !schema.is_null());
        match schema
            .as_ref()
            .and_then(|schema| dereference(&self.components, schema))
        {
            // Downloads often say what they produce, and give no schema.
            None if status == "200" && produces.is_some() && !has_json && !types.is_empty() => {}
            None => return,
            Some(schema) if is_file(schema) => keep_binary(&mut types),
            // `produces` describes the success response. Servers report errors in JSON regardless.
            Some(schema)
                if !has_json
                    && !status.starts_with('2')
                    && schema.text("type") != Some("string") =>
            {
                types.clear()
            }
            Some(_) => {}
        }
        response.insert("content", content(response, &types, schema.as_ref()));
    }
}

fn is_body_part(parameter: &Node) -> bool {
    matches!(parameter.text("in"), Some("body" | "formData"))
}

/// The texts of a list, or a lone one.
fn texts(owner: &Node, key: &str) -> Option<Vec<String>> {
    let node = owner.get(key)?;
    let names = node
        .as_array()
        .unwrap_or(std::slice::from_ref(node))
        .iter()
        .filter_map(Node::as_str);
    Some(names.map(str::to_owned).collect())
}

fn take_schema(parameter: &mut Node) -> Node {
    let keywords = SCHEMA_KEYWORDS
        .iter()
        .filter_map(|&key| Some((key.into(), parameter.remove(key)?)));
    let keywords: Object = keywords.collect();
    let mut schema = parameter.derive(keywords);
    if !schema.has("type") && !schema.has("items") && !schema.has("enum") {
        schema.set("type", "string");
    }
    schema
}

fn style_of(parameter: &Node) -> (&'static str, bool) {
    match parameter.text("collectionFormat") {
        Some("multi") => ("form", true),
        Some("ssv") => ("spaceDelimited", false),
        Some("tsv") => ("tabDelimited", false),
        Some("pipes") => ("pipeDelimited", false),
        _ => ("form", false),
    }
}
