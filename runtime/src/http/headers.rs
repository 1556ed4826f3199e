use std::fmt;

/// Header fields, in order. Names are kept in lower case and looked up in any case.
///
/// `Debug` shows the values of only a few standard fields, since any other may be a credential.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Headers(Vec<(String, String)>);

impl Headers {
    /// No headers.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first value of `name`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    }

    /// Every value of `name`.
    pub fn get_all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.iter()
            .filter(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    }

    /// Every name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Sets `name`, in place of any values that it had.
    pub fn insert(&mut self, name: &str, value: impl Into<String>) {
        self.remove(name);
        self.append(name, value);
    }

    /// Adds a value of `name`. Spaces and tabs around it are no part of it (RFC 9110, 5.5).
    pub fn append(&mut self, name: &str, value: impl Into<String>) {
        let value = value.into().trim_matches([' ', '\t']).to_owned();
        self.0.push((name.to_ascii_lowercase(), value));
    }

    /// Removes every value of `name`.
    pub fn remove(&mut self, name: &str) {
        self.retain(|key| !key.eq_ignore_ascii_case(name));
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.0.retain(|(name, _)| keep(name));
    }

    /// Adds the fields of `other`, in place of any with the same names.
    pub(crate) fn overlay(&mut self, other: &Self) {
        self.retain(|name| other.get(name).is_none());
        self.0.extend_from_slice(&other.0);
    }

    /// Adds `name=value` pairs to the one `Cookie` field that a request may have.
    pub(crate) fn add_cookies(&mut self, pairs: &str) {
        let all = self
            .get("cookie")
            .map_or_else(|| pairs.to_owned(), |old| format!("{old}; {pairs}"));
        self.insert("cookie", all);
    }
}

/// Whether `text` may be a method or a header name (RFC 9110, 5.6.2).
pub(crate) fn is_token(text: &str) -> bool {
    let is_allowed = |b: u8| b.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(&b);
    !text.is_empty() && text.bytes().all(is_allowed)
}

impl<N: AsRef<str>, V: Into<String>> FromIterator<(N, V)> for Headers {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(fields: I) -> Self {
        let mut headers = Self::new();
        headers.extend(fields);
        headers
    }
}

impl<N: AsRef<str>, V: Into<String>> Extend<(N, V)> for Headers {
    fn extend<I: IntoIterator<Item = (N, V)>>(&mut self, fields: I) {
        for (name, value) in fields {
            self.append(name.as_ref(), value);
        }
    }
}

impl fmt::Debug for Headers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const PUBLIC: [&str; 8] = [
            "accept",
            "cache-control",
            "content-length",
            "content-type",
            "date",
            "etag",
            "retry-after",
            "user-agent",
        ];
        let shown = self
            .iter()
            .map(|(name, value)| (name, if PUBLIC.contains(&name) { value } else { "..." }));
        f.debug_map().entries(shown).finish()
    }
}
