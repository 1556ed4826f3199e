//! Security schemes and requirements.

use openapiv3::{
    APIKeyLocation, AuthorizationCodeOAuth2Flow, ClientCredentialsOAuth2Flow, ImplicitOAuth2Flow,
    OAuth2Flows, PasswordOAuth2Flow, SecurityRequirement, SecurityScheme,
};

use super::{Reader, extensions, members, text, texts};
use crate::tree::Node;

impl Reader<'_> {
    pub(super) fn requirements(&mut self, owner: &Node) -> Option<Vec<SecurityRequirement>> {
        let node = owner.get("security").filter(|node| !node.is_null())?;
        let requirement = |node: &Node| match node.as_str() {
            Some(name) => SecurityRequirement::from([(name.to_owned(), Vec::new())]),
            None => node
                .entries()
                .map(|(name, _)| (name.to_owned(), texts(node, name)))
                .collect(),
        };
        if node.as_array().is_none() {
            self.context.warn(
                node,
                "`security` is not a list; it is read as a list of one",
            );
        }
        Some(
            node.as_array()
                .unwrap_or(std::slice::from_ref(node))
                .iter()
                .map(requirement)
                .collect(),
        )
    }

    pub(super) fn security_scheme(&mut self, node: &Node) -> Option<SecurityScheme> {
        security_scheme(node)
            .inspect_err(|why| {
                self.context
                    .warn(node, format!("{why}; the scheme is left out"))
            })
            .ok()
    }
}

fn security_scheme(node: &Node) -> Result<SecurityScheme, &'static str> {
    let lower = |key| node.text(key).unwrap_or_default().to_ascii_lowercase();
    let (description, extensions) = (text(node, "description"), extensions(node));
    Ok(match lower("type").as_str() {
        "apikey" => {
            let location = match lower("in").as_str() {
                "header" => APIKeyLocation::Header,
                "query" => APIKeyLocation::Query,
                "cookie" => APIKeyLocation::Cookie,
                _ => return Err("an API key needs `in: header`, `query` or `cookie`"),
            };
            let name = text(node, "name").ok_or("an API key needs a `name`")?;
            SecurityScheme::APIKey {
                location,
                name,
                description,
                extensions,
            }
        }
        name @ ("http" | "basic" | "bearer") => {
            let scheme = if name == "http" {
                text(node, "scheme").ok_or("HTTP authentication needs a `scheme`")?
            } else {
                name.to_owned()
            };
            SecurityScheme::HTTP {
                scheme,
                bearer_format: text(node, "bearerFormat"),
                description,
                extensions,
            }
        }
        "oauth2" => SecurityScheme::OAuth2 {
            flows: flows(node.get("flows").unwrap_or(node)),
            description,
            extensions,
        },
        "openidconnect" => {
            let open_id_connect_url = text(node, "openIdConnectUrl").unwrap_or_default();
            SecurityScheme::OpenIDConnect {
                open_id_connect_url,
                description,
                extensions,
            }
        }
        "mutualtls" => {
            return Err("a client certificate is set on the transport, not sent with requests");
        }
        _ => return Err("the `type` is not `apiKey`, `http`, `oauth2` or `openIdConnect`"),
    })
}

fn flows(node: &Node) -> OAuth2Flows {
    let url = |flow: &Node, key| text(flow, key).unwrap_or_default();
    let scopes = |flow: &Node| {
        members(flow, "scopes")
            .map(|(name, about)| {
                (
                    name.to_owned(),
                    about.as_text().unwrap_or_default().to_owned(),
                )
            })
            .collect()
    };
    OAuth2Flows {
        implicit: node.get("implicit").map(|flow| ImplicitOAuth2Flow {
            authorization_url: url(flow, "authorizationUrl"),
            refresh_url: text(flow, "refreshUrl"),
            scopes: scopes(flow),
            extensions: extensions(flow),
        }),
        password: node.get("password").map(|flow| PasswordOAuth2Flow {
            token_url: url(flow, "tokenUrl"),
            refresh_url: text(flow, "refreshUrl"),
            scopes: scopes(flow),
            extensions: extensions(flow),
        }),
        client_credentials: node
            .get("clientCredentials")
            .map(|flow| ClientCredentialsOAuth2Flow {
                token_url: url(flow, "tokenUrl"),
                refresh_url: text(flow, "refreshUrl"),
                scopes: scopes(flow),
                extensions: extensions(flow),
            }),
        authorization_code: node
            .get("authorizationCode")
            .map(|flow| AuthorizationCodeOAuth2Flow {
                authorization_url: url(flow, "authorizationUrl"),
                token_url: url(flow, "tokenUrl"),
                refresh_url: text(flow, "refreshUrl"),
                scopes: scopes(flow),
                extensions: extensions(flow),
            }),
        extensions: Default::default(),
    }
}
