//! Servers, security schemes and tags.

use openapiv3::{APIKeyLocation, SecurityScheme};

use super::annotations::described;
use crate::document::{Document, NAME};
use crate::model::{Credential, CredentialKind, Docs, Server, Variable, spelling};

/// A server is named after its description only if that is this short.
const LONGEST_LABEL: usize = 4;

pub(super) fn tags(document: &Document) -> Vec<(String, Docs)> {
    let tag = |tag: &openapiv3::Tag| {
        let link = tag.external_docs.as_ref().map(|docs| docs.url.clone());
        (
            tag.name.clone(),
            Docs {
                link,
                ..described(tag.description.as_deref())
            },
        )
    };
    document.api.tags.iter().map(tag).collect()
}

/// The first is `primary`; the others are called by their names, descriptions or URLs.
pub(super) fn servers(document: &Document) -> Vec<Server> {
    let mut servers: Vec<Server> = Vec::new();
    for server in document.api.servers.iter().map(server) {
        if !servers
            .iter()
            .any(|other| other.template == server.template)
        {
            servers.push(server);
        }
    }
    let label = |(index, server): (usize, &Server)| {
        let description = server.docs.description.as_deref();
        let host = server
            .template
            .split_once("://")
            .map_or(&*server.template, |(_, host)| host);
        match description.filter(|text| text.split_whitespace().count() <= LONGEST_LABEL) {
            _ if index == 0 => "primary".to_owned(),
            _ if !server.name.is_empty() => server.name.clone(),
            Some(description) => description.to_owned(),
            None if server.template.starts_with("http:") => format!("http {host}"),
            None => host.to_owned(),
        }
    };
    let labels: Vec<String> = servers.iter().enumerate().map(label).collect();
    let claims = labels.iter().map(|label| spelling::Claim {
        name: spelling::snake(label),
        rank: 0,
    });
    let names = spelling::assign_distinct(claims.collect(), &[], |at| {
        vec![spelling::snake(&servers[at].template)]
    });
    servers
        .into_iter()
        .zip(names)
        .map(|(server, name)| Server { name, ..server })
        .collect()
}

pub(super) fn server(server: &openapiv3::Server) -> Server {
    let mut placeholders: Vec<(&str, Option<&str>)> = Vec::new();
    for name in server
        .url
        .split('{')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('}')?.0))
    {
        if !placeholders.contains(&(name, None)) {
            placeholders.push((name, None));
        }
    }
    let names = spelling::assign_spelt(&placeholders, &["url", "clone", "into"], spelling::snake);
    let variable = |((wire, _), name): (&(&str, _), String)| {
        let declared = server
            .variables
            .as_ref()
            .and_then(|variables| variables.get(*wire));
        Variable {
            wire: (*wire).to_owned(),
            name,
            default: declared
                .map(|variable| variable.default.clone())
                .unwrap_or_default(),
            options: declared
                .map(|variable| variable.enumeration.clone())
                .unwrap_or_default(),
            docs: described(declared.and_then(|variable| variable.description.as_deref())),
        }
    };
    let name = server.extensions.get(NAME).and_then(|name| name.as_str());
    Server {
        name: name.unwrap_or_default().to_owned(),
        template: template(&server.url),
        variables: placeholders.iter().zip(names).map(variable).collect(),
        docs: described(server.description.as_deref()),
    }
}

/// An absolute URL or a path from the root, with no slash at its end.
fn template(url: &str) -> String {
    let url = url.trim().trim_start_matches("./").trim_end_matches('/');
    let first = url.split('/').next().unwrap_or_default();
    match url {
        "" | "." => String::new(),
        _ if url.starts_with("//") => format!("https:{url}"),
        _ if url.contains("://") || url.starts_with(['/', '{']) => url.to_owned(),
        _ if first.contains(['.', ':']) && first != ".." => format!("https://{url}"),
        _ => format!("/{url}"),
    }
}

pub(super) fn credentials(document: &Document) -> Vec<Credential> {
    let schemes = &document.components().security_schemes;
    let wires: Vec<_> = schemes.keys().map(|wire| (wire.as_str(), None)).collect();
    let names = spelling::assign_spelt(
        &wires,
        &["clone", "default", "into", "new"],
        spelling::snake,
    );
    let credential = |((wire, scheme), name): ((&String, _), String)| {
        let (kind, description) = kind(document.resolve(scheme, "").0);
        Credential {
            wire: wire.clone(),
            name,
            kind,
            docs: described(description.as_deref()),
        }
    };
    schemes.iter().zip(names).map(credential).collect()
}

fn kind(scheme: &SecurityScheme) -> (CredentialKind, &Option<String>) {
    match scheme {
        SecurityScheme::APIKey {
            location,
            name,
            description,
            ..
        } => {
            let kind = match location {
                APIKeyLocation::Header => CredentialKind::Header(name.clone()),
                APIKeyLocation::Query => CredentialKind::Query(name.clone()),
                APIKeyLocation::Cookie => CredentialKind::Cookie(name.clone()),
            };
            (kind, description)
        }
        SecurityScheme::HTTP {
            scheme,
            description,
            ..
        } => {
            let kind = match scheme.to_ascii_lowercase().as_str() {
                "basic" => CredentialKind::Basic,
                "bearer" => CredentialKind::Bearer,
                _ => CredentialKind::Http(scheme.clone()),
            };
            (kind, description)
        }
        SecurityScheme::OAuth2 { description, .. }
        | SecurityScheme::OpenIDConnect { description, .. } => {
            (CredentialKind::Bearer, description)
        }
    }
}
