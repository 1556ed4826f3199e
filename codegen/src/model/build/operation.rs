//! One operation, from its parts.

use super::parameter::Template;
use super::{Builder, annotations, service};
use crate::document::Route;
use crate::model::{Content, CredentialKind, Docs, Operation, Outcome, Parameter, Place};

impl<'d> Builder<'d> {
    pub(super) fn operation(&mut self, route: Route<'d>) -> Operation {
        let operation = route.operation;
        let mut template = Template::parse(&self.with_braces(route));
        let security = self.security(route);
        let mut parameters = self.parameters(route, &mut template);
        // Credentials are set on the client, so a parameter that repeats one is optional.
        for parameter in &mut parameters {
            let kinds = security
                .iter()
                .flatten()
                .map(|&at| &self.model.credentials[at].kind);
            parameter.required &= !kinds.into_iter().any(|kind| carries(parameter, kind));
        }
        let at = format!("{}/requestBody", route.pointer);
        let body = operation
            .request_body
            .as_ref()
            .and_then(|body| self.body(body, &at, route.method));
        let (responses, accept) = self.responses(route);
        let servers = [&operation.servers, &route.item.servers];
        let server = servers.into_iter().find(|servers| !servers.is_empty());
        let is_own = |servers: &&Vec<openapiv3::Server>| {
            !servers.iter().any(|own| {
                self.document
                    .api
                    .servers
                    .iter()
                    .any(|main| main.url == own.url)
            })
        };
        let unresolved = Outcome {
            statuses: Vec::new(),
            content: Content::Empty,
        };
        let mut extensions = annotations::normkit_extensions(&route.item.extensions);
        extensions.extend(annotations::normkit_extensions(&operation.extensions));
        Operation {
            method: route.method.to_owned(),
            path: route.path.to_owned(),
            template: template.path,
            fixed_query: template.fixed_query.join("&"),
            pointer: route.pointer.to_owned(),
            id: annotations::text(operation.operation_id.as_deref()),
            tags: operation.tags.clone(),
            module: String::new(),
            name: String::new(),
            type_name: String::new(),
            rename: None,
            parameters,
            body,
            responses,
            output: unresolved.clone(),
            error: unresolved,
            accept,
            security,
            server: server
                .filter(is_own)
                .map(|servers| service::server(&servers[0]).default_url()),
            is_read: matches!(route.method, "GET" | "HEAD" | "OPTIONS" | "QUERY"),
            docs: Docs {
                summary: annotations::text(
                    operation
                        .summary
                        .as_deref()
                        .or(route.item.summary.as_deref()),
                ),
                description: annotations::text(operation.description.as_deref()),
                deprecated: operation.deprecated,
                default: None,
                link: operation
                    .external_docs
                    .as_ref()
                    .map(|docs| docs.url.clone()),
            },
            extensions,
            facts: Default::default(),
        }
    }

    fn security(&mut self, route: Route<'d>) -> Vec<Vec<usize>> {
        let (requirements, pointer) = match (&route.operation.security, &self.document.api.security)
        {
            (Some(own), _) => (own, format!("{}/security", route.pointer)),
            // If no operation has a `security` requirement, the schemes must be meant for all.
            (None, _) if !self.document.asks_for_credentials => {
                return (0..self.model.credentials.len())
                    .map(|at| vec![at])
                    .collect();
            }
            (None, Some(general)) => (general, "#/security".to_owned()),
            (None, None) => return Vec::new(),
        };
        let mut alternatives = Vec::new();
        for requirement in requirements {
            let mut set = Vec::new();
            for name in requirement.keys() {
                match self
                    .model
                    .credentials
                    .iter()
                    .position(|credential| credential.wire == *name)
                {
                    Some(at) => set.push(at),
                    None => self.warnings.push(
                        &pointer,
                        format!("no usable security scheme is named `{name}`; it is left out"),
                    ),
                }
            }
            if !set.is_empty() && !alternatives.contains(&set) {
                alternatives.push(set);
            }
        }
        alternatives
    }
}

fn carries(parameter: &Parameter, kind: &CredentialKind) -> bool {
    match (parameter.place, kind) {
        (Place::Header, CredentialKind::Header(name)) => parameter.wire.eq_ignore_ascii_case(name),
        (Place::Query, CredentialKind::Query(name))
        | (Place::Cookie, CredentialKind::Cookie(name)) => parameter.wire == *name,
        (
            Place::Header,
            CredentialKind::Basic | CredentialKind::Bearer | CredentialKind::Http(_),
        ) => parameter.wire.eq_ignore_ascii_case("authorization"),
        _ => false,
    }
}
