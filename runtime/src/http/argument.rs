use std::borrow::Cow;
use std::fmt;

use super::raw_json::RawJson;
use super::{Scheme, Style};

/// Where a parameter goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Location {
    /// A place in the path.
    Path,
    /// The part of the URL after `?`.
    Query,
    /// A header field.
    Header,
    /// A cookie.
    Cookie,
}

/// A parameter of a [`Request`](super::Request) that has a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Argument {
    pub(super) name: Box<str>,
    pub(super) location: Location,
    pub(super) style: Style,
    pub(super) json: String,
    pub(super) is_sensitive: bool,
}

impl Argument {
    /// The name on the wire.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it goes.
    pub fn location(&self) -> Location {
        self.location
    }

    /// The value as plain text, not encoded: a string without quotes, a list joined by commas,
    /// an object as JSON.
    pub fn text(&self) -> Cow<'_, str> {
        self.value().joined_text()
    }

    /// The value as JSON text.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Whether the value may be a credential, as a cookie, by its name or a member's, or because
    /// a security scheme of the operation has its name. Keys hold a digest of such a value, and
    /// `Debug` leaves it out.
    pub fn is_sensitive(&self) -> bool {
        self.is_sensitive
    }

    /// Works out [`Self::is_sensitive`], for an operation with these security schemes.
    pub(super) fn update_sensitivity(&mut self, security: &[&[Scheme]]) {
        let is_secret = |name: &str| {
            let mut schemes = security.iter().copied().flatten();
            is_sensitive_name(name)
                || (self.location != Location::Path
                    && schemes.any(|scheme| scheme.field().eq_ignore_ascii_case(name)))
        };
        self.is_sensitive = self.location == Location::Cookie
            || is_secret(&self.name)
            || self.value().members().any(|(name, _)| is_secret(&name));
    }

    pub(super) fn value(&self) -> RawJson<'_> {
        RawJson(&self.json)
    }

    pub(super) fn is(&self, location: Location, name: &str) -> bool {
        let ignores_case = location == Location::Header;
        self.location == location
            && (*self.name == *name || (ignores_case && self.name.eq_ignore_ascii_case(name)))
    }
}

/// Whether `name` suggests a credential. Adding an ending changes request keys, which are saved.
pub(crate) fn is_sensitive_name(name: &str) -> bool {
    const ENDINGS: [&str; 20] = [
        "accesskey",
        "apikey",
        "appkey",
        "auth",
        "authentication",
        "authkey",
        "authorization",
        "cookie",
        "credential",
        "credentials",
        "jwt",
        "passphrase",
        "passwd",
        "password",
        "privatekey",
        "secret",
        "secretkey",
        "signature",
        "subscriptionkey",
        "token",
    ];
    // The last letters of the name, in lower case, at the end of the buffer.
    let mut tail = [0; 16];
    let letters = name.bytes().rev().filter(u8::is_ascii_alphabetic);
    for (slot, letter) in tail.iter_mut().rev().zip(letters) {
        *slot = letter.to_ascii_lowercase();
    }
    ENDINGS
        .iter()
        .any(|ending| tail.ends_with(ending.as_bytes()))
}

impl fmt::Debug for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_hidden = self.is_sensitive || self.location == Location::Header;
        let value = if is_hidden { "..." } else { &self.json };
        write!(f, "{:?} {}={value}", self.location, self.name)
    }
}
