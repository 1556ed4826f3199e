//! Rewrites Swagger 2.0's bodies, parameters, servers and security as OpenAPI 3 has them.
//!
//! It runs on every version, since half-converted documents keep the old forms.

use super::{Context, for_each_operation, for_each_path_item};
use crate::load::Version;
use crate::tree::grammar::dereference;
use crate::tree::{Node, Object};

const JSON: &str = "application/json";
const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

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
        consumes: media_types(root, "consumes").unwrap_or_default(),
        produces: media_types(root, "produces").unwrap_or_default(),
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
        let shared = self.take_body_parts(item);
        for_each_operation(item, |operation| {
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

            let produces = media_types(operation, "produces");
            for (status, response) in operation
                .get_mut("responses")
                .into_iter()
                .flat_map(Node::entries_mut)
            {
                self.response(response, status, produces.as_deref());
            }
        });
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
                self.context.warn(parameter, "OpenAPI 3 separates values in a path or a header only by commas, so commas are sent");
            }
        }
        if let Some(example) = parameter.remove("x-example") {
            parameter.insert("example", example);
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
        let consumes = media_types(operation, "consumes").unwrap_or_else(|| self.consumes.clone());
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
            // `produces` speaks of the successful answer. Servers report errors in JSON regardless.
            Some(schema)
                if !has_json
                    && !status.starts_with('2')
                    && schema.text("type") != Some("string") =>
            {
                types.clear()
            }
            Some(_) => {}
        }
        let mut content = content(response, &types, schema.as_ref());
        for (name, example) in response.remove("examples").iter().flat_map(Node::entries) {
            if let Some(media) = content.get_mut(name) {
                media.insert("example", example.clone());
            }
        }
        response.insert("content", content);
    }
}

fn is_body_part(parameter: &Node) -> bool {
    matches!(parameter.text("in"), Some("body" | "formData"))
}

fn is_json(media_type: &str) -> bool {
    media_type.contains("json") || media_type == "*/*"
}

fn is_file(schema: &Node) -> bool {
    schema.text("type") == Some("file") || schema.text("format") == Some("binary")
}

/// A file is not JSON, whatever the document's default says.
fn keep_binary(types: &mut Vec<String>) {
    types.retain(|name| !is_json(name));
    if types.is_empty() {
        types.push("application/octet-stream".to_owned());
    }
}

fn media_types(owner: &Node, key: &str) -> Option<Vec<String>> {
    let node = owner.get(key)?;
    let names = node
        .as_array()
        .unwrap_or(std::slice::from_ref(node))
        .iter()
        .filter_map(Node::as_str);
    Some(names.map(str::to_owned).collect())
}

/// The same schema under each media type, or under JSON if there is none.
fn content(owner: &Node, types: &[String], schema: Option<&Node>) -> Node {
    let media = match schema {
        Some(schema) => schema.derive_object([("schema", schema.clone())]),
        None => owner.derive(Object::default()),
    };
    let names = types
        .iter()
        .map(String::as_str)
        .chain(types.is_empty().then_some(JSON));
    media.derive(
        names
            .map(|name| (name.into(), media.clone()))
            .collect::<Object>(),
    )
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

fn whole_body(parameter: &Node, consumes: &[String]) -> Node {
    let mut body = parameter.clone();
    let schema = body
        .remove("schema")
        .or_else(|| body.has("type").then(|| take_schema(&mut body)));
    let mut types = consumes.to_vec();
    if schema.as_ref().is_some_and(is_file) {
        keep_binary(&mut types);
    }
    body.insert("content", content(parameter, &types, schema.as_ref()));
    body
}

fn form_body(fields: &[&Node], consumes: &[String]) -> Node {
    let first = fields[0];
    let (mut properties, mut encodings, mut required) =
        (Object::default(), Object::default(), Vec::new());
    let mut has_file = false;
    for &field in fields {
        let name = field.text("name").unwrap_or_default();
        let mut schema = field
            .get("schema")
            .cloned()
            .unwrap_or_else(|| take_schema(&mut field.clone()));
        if let Some(description) = field.get("description") {
            schema.insert("description", description.clone());
        }
        let holds_files = is_file(schema.get("items").unwrap_or(&schema));
        has_file |= holds_files;
        if schema.text("type") == Some("array") && !holds_files {
            let (style, explode) = style_of(field);
            encodings.insert(
                name.into(),
                field.derive_object([
                    ("style", field.derive(style)),
                    ("explode", field.derive(explode)),
                ]),
            );
        }
        if field.flag("required") == Some(true) {
            required.push(field.derive(name));
        }
        properties.insert(name.into(), schema);
    }
    let accepts = |name| consumes.iter().any(|consumed| consumed.starts_with(name));
    let media_type = if has_file || (accepts(MULTIPART) && !accepts(FORM)) {
        MULTIPART
    } else {
        FORM
    };
    let is_required = first.derive(!required.is_empty());
    let schema = first.derive_object([
        ("type", first.derive("object")),
        ("properties", first.derive(properties)),
        ("required", first.derive(required)),
    ]);
    let media = first.derive_object([("schema", schema), ("encoding", first.derive(encodings))]);
    first.derive_object([
        ("required", is_required),
        ("content", first.derive_object([(media_type, media)])),
    ])
}

fn add_servers(root: &mut Node) {
    let Some(place) = root
        .get("host")
        .or(root.get("basePath"))
        .filter(|_| !root.has("servers"))
    else {
        return;
    };
    let base_path = root.text("basePath").unwrap_or_default().trim_matches('/');
    let base_path = if base_path.is_empty() {
        String::new()
    } else {
        format!("/{base_path}")
    };
    let mut schemes = media_types(root, "schemes").unwrap_or_default();
    schemes.retain(|scheme| scheme == "http" || scheme == "https");
    schemes.sort_by_key(|scheme| scheme != "https");
    let urls = match root.text("host").unwrap_or_default().trim_end_matches('/') {
        "" if base_path.is_empty() => return,
        "" => vec![base_path],
        host if host.contains("://") => vec![format!("{host}{base_path}")],
        host if schemes.is_empty() => vec![format!("https://{host}{base_path}")],
        host => schemes
            .iter()
            .map(|scheme| format!("{scheme}://{host}{base_path}"))
            .collect(),
    };
    let servers: Vec<_> = urls
        .into_iter()
        .map(|url| place.derive_object([("url", place.derive(url))]))
        .collect();
    root.insert("servers", place.derive(servers));
}

fn security_scheme(scheme: &mut Node) {
    let flow = match scheme.text("flow") {
        Some("application") => "clientCredentials",
        Some("accessCode") => "authorizationCode",
        Some("password") => "password",
        Some(_) => "implicit",
        None => return,
    };
    let details = ["authorizationUrl", "tokenUrl", "scopes"]
        .into_iter()
        .filter_map(|key| Some((key.into(), scheme.remove(key)?)));
    let details: Object = details.collect();
    scheme.insert(
        "flows",
        scheme.derive_object([(flow, scheme.derive(details))]),
    );
}
