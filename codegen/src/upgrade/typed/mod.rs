//! Reads the upgraded tree into `openapiv3`'s types.
//!
//! Their own `Deserialize` buffers each schema once per level of nesting, loses the order of
//! operations, and gives up on the whole document at the first fault. Examples of bodies and
//! parameters, and extensions that mean nothing here, are left out: they can be most of a spec.

mod content;
mod operation;
mod schema;
mod security;

use indexmap::IndexMap;
use openapiv3::{
    Components, ExternalDocumentation, Info, License, OpenAPI, ReferenceOr, Schema, Server,
    ServerVariable, Tag,
};

use super::Context;
use crate::document::{Document, NAME, NESTED, STYLE, UNTYPED};
use crate::load::Version;
use crate::tree::Node;
use crate::tree::grammar::dereference;

type Extensions = IndexMap<String, serde_json::Value>;

pub(super) fn read(root: Node, context: Context) -> Document {
    let components = root.get("components").unwrap_or(&root);
    let mut reader = Reader {
        context,
        components,
        nested: Vec::new(),
    };
    let (paths, routes) = reader.paths(&root);
    let api = OpenAPI {
        openapi: "3.0.3".to_owned(),
        info: root.get("info").map(info).unwrap_or_default(),
        servers: reader.servers(&root),
        paths,
        components: Some(reader.components()),
        security: reader.requirements(&root),
        tags: list(&root, "tags").iter().filter_map(tag).collect(),
        external_docs: external_docs(&root),
        extensions: extensions(&root),
    };
    let own = routes.iter().map(|route| &route.operation.security);
    let asks_for_credentials = own
        .chain([&api.security])
        .flatten()
        .flatten()
        .any(|schemes| !schemes.is_empty());
    let Reader {
        context: Context {
            version,
            origins,
            warnings,
        },
        nested,
        ..
    } = reader;
    Document {
        api,
        asks_for_credentials,
        has_raw_parts: version >= Version::V3_1,
        routes,
        nested,
        partial: false,
        tree: root,
        origins,
        warnings,
    }
}

struct Reader<'a> {
    context: Context,
    components: &'a Node,
    nested: Vec<Vec<ReferenceOr<Schema>>>,
}

impl Reader<'_> {
    fn components(&mut self) -> Components {
        let node = self.components;
        let schemes = members(node, "securitySchemes").filter_map(|(name, node)| {
            Some((
                name.to_owned(),
                ReferenceOr::Item(self.security_scheme(node)?),
            ))
        });
        Components {
            security_schemes: schemes.collect(),
            schemas: self.map(node, "schemas", Self::schema),
            responses: self.map(node, "responses", Self::response),
            parameters: self.map(node, "parameters", Self::parameter),
            request_bodies: self.map(node, "requestBodies", Self::request_body),
            headers: self.map(node, "headers", Self::header),
            ..Components::default()
        }
    }

    fn or_reference<T>(&mut self, node: &Node, read: fn(&mut Self, &Node) -> T) -> ReferenceOr<T> {
        match node.reference() {
            Some(reference) => ReferenceOr::ref_(reference),
            None => ReferenceOr::Item(read(self, node)),
        }
    }

    /// Leaves out references to the components that were unusable, which have been reported.
    fn map<T>(
        &mut self,
        owner: &Node,
        key: &str,
        read: fn(&mut Self, &Node) -> T,
    ) -> IndexMap<String, ReferenceOr<T>> {
        let components = self.components;
        let usable =
            members(owner, key).filter(|(_, node)| dereference(components, node).is_some());
        usable
            .map(|(name, node)| (name.to_owned(), self.or_reference(node, read)))
            .collect()
    }

    /// Keeps schemas that 3.0 has no field for.
    fn nest(&mut self, extensions: &mut Extensions, schemas: &[Node]) {
        if !schemas.is_empty() {
            let schemas = schemas
                .iter()
                .map(|node| self.or_reference(node, Self::schema))
                .collect();
            extensions.insert(NESTED.to_owned(), self.nested.len().into());
            self.nested.push(schemas);
        }
    }

    /// Warns if a value that should be an object is something else, and so is read as empty.
    fn expect_object(&mut self, node: &Node, what: &str) {
        if !node.is_object() && !node.is_null() && node.as_array() != Some(&[]) {
            self.context.warn(
                node,
                format!(
                    "expected {what}, found {}; it is read as empty",
                    node.describe_type()
                ),
            );
        }
    }

    /// Warns of a key that is one typo away from a keyword which would change the code.
    fn check_spelling(&mut self, node: &Node) {
        const KEYWORDS: [&str; 12] = [
            "additionalProperties",
            "allOf",
            "anyOf",
            "discriminator",
            "explode",
            "items",
            "nullable",
            "oneOf",
            "properties",
            "readOnly",
            "required",
            "writeOnly",
        ];
        for (key, value) in node.entries() {
            let is_meant = |word: &&str| {
                word.len().abs_diff(key.len()) <= 1
                    && key.starts_with(&word[..1])
                    && !node.has(word)
                    && strsim::osa_distance(word, key) == 1
            };
            if let Some(word) = KEYWORDS.into_iter().find(is_meant) {
                self.context.warn(
                    value,
                    format!("`{key}` is no keyword (did you mean `{word}`?); it is ignored"),
                );
            }
        }
    }

    fn servers(&mut self, owner: &Node) -> Vec<Server> {
        list(owner, "servers")
            .iter()
            .filter_map(|node| self.server(node))
            .collect()
    }

    fn server(&mut self, node: &Node) -> Option<Server> {
        let Some(url) = node.as_str().or(node.text("url")) else {
            self.context
                .warn(node, "the server has no `url`; it is left out");
            return None;
        };
        let variable = |node: &Node| {
            let enumeration = texts(node, "enum");
            let default = text(node, "default")
                .or_else(|| enumeration.first().cloned())
                .unwrap_or_default();
            ServerVariable {
                enumeration,
                default,
                description: text(node, "description"),
                extensions: extensions(node),
            }
        };
        let variables =
            members(node, "variables").map(|(name, node)| (name.to_owned(), variable(node)));
        let mut extensions = extensions(node);
        extensions.extend(text(node, "name").map(|name| (NAME.to_owned(), name.into())));
        Some(Server {
            url: url.trim().to_owned(),
            description: text(node, "description"),
            variables: node.has("variables").then(|| variables.collect()),
            extensions,
        })
    }
}

fn text(owner: &Node, key: &str) -> Option<String> {
    owner.text(key).map(str::to_owned)
}

fn is_set(owner: &Node, key: &str) -> bool {
    owner.flag(key) == Some(true)
}

fn json(owner: &Node, key: &str) -> Option<serde_json::Value> {
    owner.get(key).map(Node::to_json)
}

/// The elements of a list, or a lone text as a list of one.
fn list<'a>(owner: &'a Node, key: &str) -> &'a [Node] {
    match owner.get(key) {
        Some(node) if node.as_str().is_some() => std::slice::from_ref(node),
        Some(node) => node.items(),
        None => &[],
    }
}

fn texts(owner: &Node, key: &str) -> Vec<String> {
    list(owner, key)
        .iter()
        .filter_map(Node::as_text)
        .map(str::to_owned)
        .collect()
}

fn members<'a>(owner: &'a Node, key: &str) -> impl Iterator<Item = (&'a str, &'a Node)> + use<'a> {
    owner.get(key).into_iter().flat_map(Node::entries)
}

fn extensions(owner: &Node) -> Extensions {
    let is_used = |key: &str| match key.strip_prefix("x-") {
        Some(name) => {
            name.starts_with("normkit-")
                || name.starts_with("enum")
                || name.ends_with("discriminator-value")
        }
        None => [STYLE, UNTYPED].contains(&key),
    };
    let used = owner.entries().filter(|(key, _)| is_used(key));
    used.map(|(key, node)| (key.to_owned(), node.to_json()))
        .collect()
}

fn external_docs(owner: &Node) -> Option<ExternalDocumentation> {
    let node = owner.get("externalDocs")?;
    Some(ExternalDocumentation {
        url: text(node, "url")?,
        description: text(node, "description"),
        extensions: extensions(node),
    })
}

fn info(node: &Node) -> Info {
    let license = |node: &Node| {
        Some(License {
            name: text(node, "name")?,
            url: text(node, "url"),
            extensions: extensions(node),
        })
    };
    Info {
        title: text(node, "title").unwrap_or_default(),
        description: text(node, "description").or_else(|| text(node, "summary")),
        terms_of_service: text(node, "termsOfService"),
        contact: None,
        license: node.get("license").and_then(license),
        version: text(node, "version").unwrap_or_default(),
        extensions: extensions(node),
    }
}

fn tag(node: &Node) -> Option<Tag> {
    Some(Tag {
        name: node.as_str().or(node.text("name"))?.to_owned(),
        description: text(node, "description").or_else(|| text(node, "summary")),
        external_docs: external_docs(node),
        extensions: extensions(node),
    })
}
