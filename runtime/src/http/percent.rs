//! Percent-encoding, with each set of characters that a standard leaves as they are.

use percent_encoding::{percent_decode_str, percent_encode_byte};

/// What is left unescaped beside letters and digits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// RFC 3986's unreserved characters.
    Unreserved,
    /// A value of the colon grammar, as JavaScript's `encodeURIComponent` writes it.
    Component,
    /// `application/x-www-form-urlencoded`, where a space is `+`.
    Form,
    /// RFC 6570's reserved expansion, less what would end a path segment.
    ReservedInPath,
    /// RFC 6570's reserved expansion, less what is illegal in a query or would end the value.
    ReservedInQuery,
    /// The literal text of a template: whatever RFC 3986 allows in a path or a query.
    Literal,
    /// Text that is already part of a URL: only what no URL may hold is escaped.
    Url,
    /// RFC 6570's reserved expansion, less what would end a cookie.
    ReservedInCookie,
    /// All but `;` and control characters, since a cookie must go back as the server set it.
    Cookie,
    /// Like `Cookie`, less `=`, which would end the name.
    CookieName,
    /// Everything: header values are not encoded.
    All,
}

impl Keep {
    fn allows(self, character: char) -> bool {
        let punctuation = match self {
            Self::Unreserved => "-._~",
            Self::Component => "-._~!*'()",
            Self::Form => "-._*",
            Self::ReservedInPath => "-._~:@!$&'()*+,;=",
            Self::ReservedInQuery => "-._~:/?@!$'()*,;=",
            Self::Literal => "-._~:/?@!$&'()*+,;=",
            Self::Url => "-._~:/?#[]@!$&'()*+,;=",
            Self::ReservedInCookie => "-._~:/?#[]@!$&'()*+,=",
            Self::Cookie => return !character.is_ascii_control() && character != ';',
            Self::CookieName => return Self::Cookie.allows(character) && character != '=',
            Self::All => return true,
        };
        character.is_ascii_alphanumeric() || punctuation.contains(character)
    }
}

pub(super) fn encode(text: &str, keep: Keep) -> String {
    let mut out = String::with_capacity(text.len());
    write(&mut out, text, keep);
    out
}

pub(super) fn write(out: &mut String, text: &str, keep: Keep) {
    let keeps_escapes = !matches!(keep, Keep::Unreserved | Keep::Component | Keep::Form);
    for (at, character) in text.char_indices() {
        if keep.allows(character) || (keeps_escapes && starts_with_escape(&text[at..])) {
            out.push(character);
        } else if character == ' ' && keep == Keep::Form {
            out.push('+');
        } else {
            let bytes = text[at..].bytes().take(character.len_utf8());
            out.extend(bytes.map(percent_encode_byte));
        }
    }
}

fn starts_with_escape(text: &str) -> bool {
    matches!(text.as_bytes(), [b'%', a, b, ..] if a.is_ascii_hexdigit() && b.is_ascii_hexdigit())
}

/// Decodes a name or a value of a query.
pub(super) fn decode_form(text: &str) -> String {
    let text = text.replace('+', " ");
    percent_decode_str(&text).decode_utf8_lossy().into_owned()
}
