//! Paths and operations.

use openapiv3::{Operation, Parameter, PathItem, Paths, ReferenceOr, Responses, StatusCode};

use super::{Reader, extensions, external_docs, is_set, text, texts};
use crate::document::RouteEntry;
use crate::tree::grammar::is_method;
use crate::tree::{Node, pointer};
use crate::upgrade::is_paths;

impl Reader<'_> {
    pub(super) fn paths(&mut self, root: &Node) -> (Paths, Vec<RouteEntry>) {
        let (mut paths, mut routes) = (Paths::default(), Vec::new());
        for (section, items) in root.entries().filter(|(key, _)| is_paths(key)) {
            for (key, node) in items.entries().filter(|(key, _)| !key.starts_with("x-")) {
                if paths.paths.contains_key(key) {
                    self.context
                        .warn(node, "the path is described twice; this one is left out");
                    continue;
                }
                self.expect_object(node, "a path item");
                self.add_routes(
                    pointer::child(&pointer::child("#", section), key),
                    key,
                    node,
                    &mut routes,
                );
                paths
                    .paths
                    .insert(key.to_owned(), ReferenceOr::Item(self.path_item(node)));
            }
        }
        (paths, routes)
    }

    fn path_item(&mut self, node: &Node) -> PathItem {
        PathItem {
            summary: text(node, "summary"),
            description: text(node, "description"),
            servers: self.servers(node),
            parameters: self.parameters(node),
            extensions: extensions(node),
            ..PathItem::default()
        }
    }

    fn add_routes(
        &mut self,
        item_pointer: String,
        key: &str,
        item: &Node,
        routes: &mut Vec<RouteEntry>,
    ) {
        let mut path = key.trim().to_owned();
        if !path.starts_with('/') {
            self.context
                .warn(item, "the path does not start with `/`; one is added");
            path.insert(0, '/');
        }
        let mut operations = Vec::new();
        for (name, node) in item.entries() {
            let at = pointer::child(&item_pointer, name);
            if is_method(name) {
                operations.push((name.to_ascii_uppercase(), at, node));
            } else if name == "additionalOperations" {
                operations.extend(
                    node.entries().map(|(method, node)| {
                        (method.to_owned(), pointer::child(&at, method), node)
                    }),
                );
            } else if node.has("responses") && !name.starts_with("x-") {
                self.context.warn(node, format!("`{name}` is not an HTTP method that a path item may hold; put it under `additionalOperations`"));
            }
        }
        for (method, pointer, node) in operations {
            // Serializers write `null` for each method that a path does not have.
            if !node.is_null() {
                let operation = self.operation(node);
                routes.push(RouteEntry {
                    method,
                    path: path.clone(),
                    pointer,
                    item_pointer: item_pointer.clone(),
                    item: key.to_owned(),
                    operation,
                });
            }
        }
    }

    fn operation(&mut self, node: &Node) -> Operation {
        self.expect_object(node, "an operation");
        let body = node.get("requestBody").filter(|body| !body.is_null());
        Operation {
            tags: texts(node, "tags"),
            summary: text(node, "summary"),
            description: text(node, "description"),
            external_docs: external_docs(node),
            operation_id: text(node, "operationId"),
            parameters: self.parameters(node),
            request_body: body.map(|body| self.or_reference(body, Self::request_body)),
            responses: node
                .get("responses")
                .map(|node| self.responses(node))
                .unwrap_or_default(),
            callbacks: Default::default(),
            deprecated: is_set(node, "deprecated"),
            security: self.requirements(node),
            servers: self.servers(node),
            extensions: extensions(node),
        }
    }

    fn parameters(&mut self, owner: &Node) -> Vec<ReferenceOr<Parameter>> {
        let parameters = owner.get("parameters").map(Node::items).unwrap_or_default();
        parameters
            .iter()
            .map(|node| self.or_reference(node, Self::parameter))
            .collect()
    }

    fn responses(&mut self, node: &Node) -> Responses {
        self.expect_object(node, "a map of statuses");
        let mut responses = Responses {
            extensions: extensions(node),
            ..Responses::default()
        };
        for (key, node) in node.entries().filter(|(key, _)| !key.starts_with("x-")) {
            if key.eq_ignore_ascii_case("default") {
                responses.default = Some(self.or_reference(node, Self::response));
            } else if let Some(status) = status(key) {
                responses
                    .responses
                    .insert(status, self.or_reference(node, Self::response));
            } else {
                self.context.warn(
                    node,
                    format!("`{key}` is not a status code; the response is left out"),
                );
            }
        }
        responses
    }
}

fn status(key: &str) -> Option<StatusCode> {
    match key.trim().as_bytes() {
        [class @ b'1'..=b'5', b'x' | b'X', b'x' | b'X'] => {
            Some(StatusCode::Range(u16::from(class - b'0')))
        }
        _ => key
            .trim()
            .parse()
            .ok()
            .filter(|code| (100..1000).contains(code))
            .map(StatusCode::Code),
    }
}
