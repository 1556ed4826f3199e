use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::percent::{Keep, encode};
use super::{Headers, Secret, url};

/// How a credential is put into a request: an OpenAPI security scheme.
///
/// ```
/// use normkit::http::Scheme;
///
/// const SITE_KEY: Scheme = Scheme::query("site").named("siteKey");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Scheme {
    name: &'static str,
    place: Place,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Authorization(&'static str),
    Header(&'static str),
    Query(&'static str),
    Cookie(&'static str),
}

impl Scheme {
    /// `Authorization: Bearer ...`, which OAuth2 and OpenID Connect use too.
    pub const fn bearer() -> Self {
        Self::http("Bearer")
    }

    /// `Authorization: Basic ...`, for a [`Credential::basic`](super::Credential::basic).
    pub const fn basic() -> Self {
        Self::http("Basic")
    }

    /// `Authorization`, with `prefix` and a space before the credential.
    pub const fn http(prefix: &'static str) -> Self {
        Self::at(Place::Authorization(prefix))
    }

    /// A key in the header `name`.
    pub const fn header(name: &'static str) -> Self {
        Self::at(Place::Header(name))
    }

    /// A key in the query parameter `name`.
    pub const fn query(name: &'static str) -> Self {
        Self::at(Place::Query(name))
    }

    /// A key in the cookie `name`.
    pub const fn cookie(name: &'static str) -> Self {
        Self::at(Place::Cookie(name))
    }

    const fn at(place: Place) -> Self {
        Self { name: "", place }
    }

    /// Gives the scheme the name under which [`Options::credential`](super::Options::credential) finds it.
    #[must_use]
    pub const fn named(mut self, name: &'static str) -> Self {
        self.name = name;
        self
    }

    /// The scheme's name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The name of the header, query parameter or cookie.
    pub(crate) fn field(&self) -> &'static str {
        match self.place {
            Place::Authorization(_) => "authorization",
            Place::Header(name) | Place::Query(name) | Place::Cookie(name) => name,
        }
    }

    /// Where the credential goes. Request keys are made from this text, so it must not change.
    pub(super) fn identity(&self) -> [&'static str; 2] {
        match self.place {
            Place::Authorization(prefix) => ["in authorization", prefix],
            Place::Header(name) => ["in header", name],
            Place::Query(name) => ["in query", name],
            Place::Cookie(name) => ["in cookie", name],
        }
    }

    /// Whether both schemes write the same header, query parameter or cookie.
    pub(crate) fn shares_place_with(&self, other: &Self) -> bool {
        let is_header =
            |scheme: &Self| matches!(scheme.place, Place::Authorization(_) | Place::Header(_));
        self.place == other.place
            || (is_header(self)
                && is_header(other)
                && self.field().eq_ignore_ascii_case(other.field()))
    }

    /// Puts `secret` into a request's URL or headers.
    pub(crate) fn apply(self, secret: &Secret, target: &mut String, headers: &mut Headers) {
        let text = &*secret.text;
        match self.place {
            Place::Authorization(prefix) => {
                // Base64 has no colon, so text with one is a `user:password` yet to be encoded.
                let is_login = prefix.eq_ignore_ascii_case("basic") && text.contains(':');
                let needs_base64 = secret.is_basic || is_login;
                let text = if needs_base64 {
                    &STANDARD.encode(text)
                } else {
                    text
                };
                // `Headers` trims the space after an empty prefix.
                headers.insert("authorization", format!("{prefix} {text}"));
            }
            Place::Header(name) if secret.is_basic => {
                headers.insert(name, format!("Basic {}", STANDARD.encode(text)));
            }
            Place::Header(name) => headers.insert(name, text),
            Place::Cookie(name) => {
                headers.add_cookies(&format!("{name}={}", encode(text, Keep::Cookie)));
            }
            Place::Query(name) => {
                *target = url::without_query_pairs(target, &|other, _| other == name);
                let pair = [name, text].map(|text| encode(text, Keep::Unreserved));
                url::add_query(target, &pair.join("="));
            }
        }
    }

    /// `link` without `secret`, which a server may have copied into it from the request's query.
    pub(crate) fn remove_from(self, secret: &Secret, link: String) -> String {
        let Place::Query(name) = self.place else {
            return link;
        };
        url::without_query_pairs(&link, &|other, value| {
            other == name && value.replace(' ', "+") == secret.text.replace(' ', "+")
        })
    }
}
