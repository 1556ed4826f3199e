//! Which server a request goes to.

use crate::http::{Failure, Options, Request, url};

/// A base URL checked, escaped, and without its trailing slash. Errors do not quote it, since it
/// may hold a credential.
pub(super) fn base(text: &str, may_be_relative: bool) -> Result<String, Failure> {
    let base = url::clean(text);
    let fault = if url::origin(&base).contains('@') {
        "holds a user name or password; give them with `Credential::basic`"
    } else if base.contains(['?', '#']) {
        "has a query or a fragment; give a key with `Scheme::query`"
    } else if text.contains(['{', '}']) {
        "has a `{variable}` that is not filled in"
    } else if url::is_http(&base) || (may_be_relative && url::is_local(&base)) {
        // A host name that is not ASCII stays unescaped, for the transport to convert to Punycode.
        let is_escaped = text.is_ascii() || text.contains(['\\', '\t', '\r', '\n']);
        let base = if is_escaped { &base } else { text.trim() };
        return Ok(base.trim_end_matches('/').to_owned());
    } else {
        "must start with `http://` or `https://` and a host"
    };
    Err(Failure::request(format!("the base URL {fault}")))
}

/// The base URL of this call: its own, or its operation's server, or the client's.
pub(super) fn of(request: &Request, options: &Options) -> Result<String, Failure> {
    let client_base = base(options.base_url.as_deref().unwrap_or_default(), true)?;
    let parts = request.parts();
    let is_overridden = parts.options.iter().any(|call| call.base_url.is_some());
    let Some(declared) = parts.server.as_deref().filter(|_| !is_overridden) else {
        return Ok(client_base);
    };
    let is_declared = |(from, _): &&(String, String)| {
        from.trim_end_matches('/') == declared.trim_end_matches('/')
    };
    let replacement = options.servers.iter().rfind(is_declared);
    let server = replacement.map_or(declared, |(_, to)| to);
    if url::is_http(server) {
        return base(server, false);
    }
    base(&url::resolve(&format!("{client_base}/"), server), true)
}
