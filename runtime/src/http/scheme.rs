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

    /// Where it puts a credential, in words that keys can rely on.
    pub(super) fn identity(&self) -> [&'static str; 2] {
        match self.place {
            Place::Authorization(prefix) => ["in authorization", prefix],
            Place::Header(name) => ["in header", name],
            Place::Query(name) => ["in query", name],
            Place::Cookie(name) => ["in cookie", name],
        }
    }

    pub(crate) fn shares_place_with(&self, other: &Self) -> bool {
        let is_header =
            |scheme: &Self| matches!(scheme.place, Place::Authorization(_) | Place::Header(_));
        self.place == other.place
            || (is_header(self)
                && is_header(other)
                && self.field().eq_ignore_ascii_case(other.field()))
    }

    pub(crate) fn place(self, secret: &Secret) -> Placed {
        let (prefix, value) = match (self.place, secret.is_basic) {
            (Place::Authorization(prefix), true) => (prefix, STANDARD.encode(&*secret.text)),
            (Place::Header(_), true) => ("Basic", STANDARD.encode(&*secret.text)),
            // `user:password` given as plain text: base64 has no colon, so it cannot be encoded yet.
            (Place::Authorization(prefix), false)
                if prefix.eq_ignore_ascii_case("basic") && secret.text.contains(':') =>
            {
                (prefix, STANDARD.encode(&*secret.text))
            }
            (Place::Authorization(prefix), false) => (prefix, secret.text.to_string()),
            _ => ("", secret.text.to_string()),
        };
        Placed {
            scheme: self,
            value: if prefix.is_empty() {
                value
            } else {
                format!("{prefix} {value}")
            },
        }
    }
}

/// A credential as it stands in a request.
pub(crate) struct Placed {
    scheme: Scheme,
    value: String,
}

impl Placed {
    pub(crate) fn field(&self) -> &str {
        self.scheme.field()
    }

    pub(crate) fn apply(&self, target: &mut String, headers: &mut Headers) {
        match self.scheme.place {
            Place::Authorization(_) | Place::Header(_) => {
                headers.insert(self.scheme.field(), &self.value)
            }
            Place::Cookie(name) => {
                headers.add_cookies(&format!("{name}={}", encode(&self.value, Keep::Cookie)))
            }
            Place::Query(name) => {
                *target = url::without_query_pairs(target, &|other, _| other == name);
                url::add_query(
                    target,
                    &[name, &self.value]
                        .map(|text| encode(text, Keep::Unreserved))
                        .join("="),
                );
            }
        }
    }

    /// `link` without this credential, which a server may have copied into it from the query.
    pub(crate) fn remove_from(&self, link: &str) -> String {
        let Place::Query(name) = self.scheme.place else {
            return link.to_owned();
        };
        url::without_query_pairs(link, &|other, value| {
            other == name && value.replace(' ', "+") == self.value.replace(' ', "+")
        })
    }
}
