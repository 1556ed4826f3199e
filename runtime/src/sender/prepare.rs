//! Joins a request and the options into what goes on the wire, still without credentials.

use std::sync::Arc;

use super::{credentials, server};
use crate::http::{
    Argument, Credential, ErrorContext, Failure, Headers, Location, Options, Request, Scheme,
    is_token, url,
};
use crate::transport::{Outgoing, origin};
use crate::value::Payload;

pub(super) struct Prepared {
    /// The client's options, overlaid with the request's.
    pub(super) options: Arc<Options>,
    pub(super) outgoing: Outgoing,
    /// The one origin that may see credentials and custom headers.
    pub(super) trusted_origin: String,
    pub(super) credentials: Vec<(Scheme, Credential)>,
    pub(super) context: ErrorContext,
}

pub(super) fn prepare(request: &Request, mut options: Arc<Options>) -> Result<Prepared, Failure> {
    if let Some(own) = request.parts().options.as_deref() {
        options = Arc::new(Options::clone(&options).merge(own.clone()));
    }
    let locate = |failure: Failure| request.locate(&failure);
    let server = server::of(request, &options).map_err(locate)?;
    let path = request.own_url()?;
    let needs_slash = !path.is_empty() && !path.starts_with(['/', '?']);
    let slash = if needs_slash { "/" } else { "" };
    let mut target = [&server, slash, &path].concat();
    if let Some(link) = &request.parts().follow {
        target = url::resolve(&target, link);
    }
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
    let headers = headers(request, &options, body.as_ref());
    check_headers(&headers).map_err(locate)?;
    let credentials = credentials::select(request, &options);
    let is_secret = |it: &Argument| it.location() == Location::Path && it.is_sensitive();
    let has_secret_path = request.arguments().iter().any(is_secret);
    let max_event_size = options.max_event_size;
    Ok(Prepared {
        context: ErrorContext {
            redacted_url: has_secret_path.then(|| [&server, slash, request.template()].concat()),
            missing_scheme: credentials::missing(request, &credentials)
                .filter(|_| headers.get("authorization").is_none()),
            ..ErrorContext::default()
        },
        outgoing: Outgoing {
            request: request.clone(),
            method: request.method(),
            url: target,
            headers,
            body,
            max_event_size: max_event_size.unwrap_or(Options::DEFAULT_MAX_EVENT_SIZE),
            has_key_header: false,
        },
        trusted_origin: origin(&server),
        credentials,
        options,
    })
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
    let call_options = request.parts().options.as_deref();
    if call_options.is_some_and(|call| call.headers.get("accept").is_some()) {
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
            // What follows a colon or a space may be a credential.
            let name = name.split([':', ' ']).next().unwrap_or_default();
            return Err(Failure::request(format!("{name:?} is not a header name")));
        }
        if value.contains(|c: char| c.is_ascii_control() && c != '\t') {
            return Err(Failure::request(format!(
                "the header `{name}` holds a line break or another control character"
            )));
        }
    }
    Ok(())
}
