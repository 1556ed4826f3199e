//! Joins a request and the options into what goes on the wire, still without credentials.

use crate::http::{Credential, Failure, Headers, Options, Request, Scheme, is_token, url};
use crate::transport::Outgoing;
use crate::value::Payload;

pub(super) struct Prepared {
    pub(super) outgoing: Outgoing,
    /// The one origin that may see credentials and custom headers.
    pub(super) home: String,
    pub(super) credentials: Vec<(Scheme, Credential)>,
}

impl Prepared {
    pub(super) fn can_be_repeated(&self) -> bool {
        !self.outgoing.body.as_ref().is_some_and(Payload::is_stream)
    }
}

pub(super) fn prepare(request: &Request, options: &Options) -> Result<Prepared, Failure> {
    let locate = |failure: Failure| request.locate(&failure);
    let server = server(request, options).map_err(locate)?;
    let path = request.own_url()?;
    let slash = if path.is_empty() || path.starts_with(['/', '?']) {
        ""
    } else {
        "/"
    };
    let own = [&server, slash, &path].concat();
    let target = request
        .followed()
        .map_or_else(|| own.clone(), |link| url::resolve(&own, link));
    if !url::is_http(&target) && !url::is_local(&target) {
        return Err(request.locate(&"its URL is neither HTTP nor a path, or holds a user name"));
    }
    if !is_token(request.method().as_str()) {
        return Err(request.locate(&"that is not a method"));
    }

    let body = request.encode_body()?;
    if body.as_ref().is_some_and(Payload::is_spent) {
        return Err(request.locate(&"its streamed body was already sent; make a new stream"));
    }
    let headers = headers(request, options, body.as_ref());
    check_headers(&headers).map_err(locate)?;
    Ok(Prepared {
        outgoing: Outgoing {
            request: request.clone(),
            method: request.method(),
            url: target,
            headers,
            body,
            max_event_size: options
                .max_event_size
                .unwrap_or(Options::DEFAULT_MAX_EVENT_SIZE),
            has_key_header: false,
        },
        home: url::origin(&server),
        credentials: credentials(request, options),
    })
}

/// A base URL checked, escaped, and without its trailing slash. Errors don't quote it, since what
/// is wrong with it may be a credential.
pub(super) fn base(text: &str, may_be_relative: bool) -> Result<String, Failure> {
    let base = url::clean(text);
    let fault = if url::origin(&base).contains('@') {
        "holds a user name or password; give them with `Credential::basic`"
    } else if base.contains(['?', '#']) {
        "has a query or a fragment; give a key with `Scheme::query`"
    } else if text.contains(['{', '}']) {
        "has a `{variable}` that is not filled in"
    } else if url::is_http(&base) || (may_be_relative && url::is_local(&base)) {
        // Transports know how to write a host name that is not ASCII.
        let base = if text.is_ascii() || text.contains(['\\', '\t', '\r', '\n']) {
            &base
        } else {
            text.trim()
        };
        return Ok(base.trim_end_matches('/').to_owned());
    } else {
        "must start with `http://` or `https://` and a host"
    };
    Err(Failure::request(format!("the base URL {fault}")))
}

fn server(request: &Request, options: &Options) -> Result<String, Failure> {
    let client_base = base(options.base_url.as_deref().unwrap_or_default(), true)?;
    let is_overridden = request
        .own_options()
        .is_some_and(|own| own.base_url.is_some());
    let Some(declared) = request.own_server().filter(|_| !is_overridden) else {
        return Ok(client_base);
    };
    let is_declared = |(from, _): &&(String, String)| {
        from.trim_end_matches('/') == declared.trim_end_matches('/')
    };
    let server = options
        .servers
        .iter()
        .rfind(is_declared)
        .map_or(declared, |(_, to)| to);
    if url::is_http(server) {
        return base(server, false);
    }
    base(&url::resolve(&format!("{client_base}/"), server), true)
}

fn headers(request: &Request, options: &Options, body: Option<&Payload>) -> Headers {
    let mut own = request.own_headers();
    if let Some(content_type) = body.and_then(Payload::content_type) {
        // A parameter may choose the type, except where that would lose the multipart boundary.
        if own.get("content-type").is_none() || content_type.starts_with("multipart/") {
            own.insert("content-type", content_type);
        }
    }
    // The operation's `Accept` wins over the client's, but not over one given for this call.
    if request
        .own_options()
        .is_some_and(|call| call.headers.get("accept").is_some())
    {
        own.remove("accept");
    }
    if let (Some(cookies), Some(_)) = (options.headers.get("cookie"), own.get("cookie")) {
        own.add_cookies(cookies);
    }
    let mut headers = options.headers.clone();
    headers.overlay(&own);
    headers
}

pub(super) fn check_headers(headers: &Headers) -> Result<(), Failure> {
    for (name, value) in headers.iter() {
        if !is_token(name) {
            return Err(Failure::request(format!(
                "{:?} is not a header name",
                name.split([':', ' ']).next().unwrap_or_default()
            )));
        }
        if value.contains(|c: char| c.is_ascii_control() && c != '\t') {
            return Err(Failure::request(format!(
                "the header `{name}` holds a line break or another control character"
            )));
        }
    }
    Ok(())
}

fn credentials(request: &Request, options: &Options) -> Vec<(Scheme, Credential)> {
    let known = |schemes: &[Scheme]| -> Vec<(Scheme, Credential)> {
        let find = |scheme: &Scheme| {
            options
                .credentials
                .iter()
                .rfind(|(name, _)| name == scheme.name())
        };
        schemes
            .iter()
            .filter_map(|scheme| Some((*scheme, find(scheme)?.1.clone())))
            .collect()
    };
    let candidates = || {
        request
            .alternatives()
            .iter()
            .map(|schemes| (schemes.len(), known(schemes)))
    };
    let complete = candidates().find(|(needed, found)| *needed > 0 && found.len() == *needed);
    let asked = complete.or_else(|| candidates().rev().max_by_key(|(_, found)| found.len()));

    // Of several for one header or parameter the last wins: the client's, the operation's, the call's.
    let for_this_call = request.own_options().map_or(0, |own| own.always.len());
    let (of_client, of_call) = options
        .always
        .split_at(options.always.len() - for_this_call);
    let mut chosen: Vec<(Scheme, Credential)> = Vec::new();
    for (scheme, credential) in [of_client, &asked.unwrap_or_default().1, of_call].concat() {
        chosen.retain(|(earlier, _)| !earlier.shares_place_with(&scheme));
        chosen.push((scheme, credential));
    }
    chosen
}
