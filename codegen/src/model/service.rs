//! Where the API is served, and how a caller proves who they are.

use super::Docs;

#[derive(Debug, Clone)]
pub(crate) struct Server {
    /// The name of the function that makes its URL.
    pub name: String,
    /// The URL with `{variable}` placeholders. It may be relative.
    pub template: String,
    pub variables: Vec<Variable>,
    pub docs: Docs,
}

impl Server {
    /// Whether the caller must supply the origin.
    pub fn is_relative(&self) -> bool {
        self.template.is_empty() || self.default_url().starts_with('/')
    }

    pub fn default_url(&self) -> String {
        let fill = |url: String, variable: &Variable| {
            url.replace(&format!("{{{}}}", variable.wire), &variable.default)
        };
        self.variables.iter().fold(self.template.clone(), fill)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Variable {
    pub wire: String,
    pub name: String,
    pub default: String,
    pub options: Vec<String>,
    pub docs: Docs,
}

/// A security scheme.
#[derive(Debug, Clone)]
pub(crate) struct Credential {
    /// The scheme's name in the document.
    pub wire: String,
    /// The name of the function that makes it.
    pub name: String,
    pub kind: CredentialKind,
    pub docs: Docs,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum CredentialKind {
    Basic,
    /// Also the tokens of OAuth2 and OpenID Connect.
    Bearer,
    /// Another scheme of the `Authorization` header.
    Http(String),
    Header(String),
    Query(String),
    Cookie(String),
}
