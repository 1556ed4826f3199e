//! One attempt at a request: adds credentials, follows redirects and refreshes a refused token.

use super::prepare::{Prepared, check_headers};
use crate::http::{
    Download, Failure, FailureKind, Method, Options, Scheme, Secret, is_sensitive_name, url,
};
use crate::transport::{Outgoing, Transport, origin};

const DEFAULT_MAX_REDIRECTS: u32 = 10;

/// The only headers that another origin sees, since any other may hold a credential.
const CROSS_ORIGIN_HEADERS: [&str; 9] = [
    "accept",
    "accept-encoding",
    "accept-language",
    "content-encoding",
    "content-type",
    "if-range",
    "last-event-id",
    "range",
    "user-agent",
];

/// The headers that describe a body, beside those named `Content-`.
const BODY_HEADERS: [&str; 5] = [
    "digest",
    "expect",
    "last-modified",
    "repr-digest",
    "transfer-encoding",
];

type Secrets = [(Scheme, Secret)];

impl Prepared {
    pub(super) async fn attempt(&self, transport: &dyn Transport) -> Result<Download, Failure> {
        let max_redirects = self.options.max_redirects.unwrap_or(DEFAULT_MAX_REDIRECTS);
        let mut outgoing = self.outgoing.clone();
        let mut secrets = self.secrets().await?;
        let (mut redirects, mut is_trusted, mut was_refreshed) = (0, true, false);
        loop {
            outgoing.url = without_secrets(outgoing.url, &secrets);
            // After a hop to another origin, a redirect back gets no credentials either.
            is_trusted &= origin(&outgoing.url) == self.trusted_origin;
            let hop = authorize(outgoing.clone(), is_trusted.then_some(&secrets))?;
            let answer = match transport.send(hop).await {
                // The kind `Request` promises that nothing was sent, but an earlier hop was.
                Err(failure) if redirects > 0 && failure.kind() == FailureKind::Request => {
                    let message = "the server redirected to a URL that cannot be followed";
                    return Err(Failure::transport(message).with_source(failure));
                }
                answer => answer?,
            };

            // Only the refused hop is repeated: an earlier one may have been a mutation that took effect.
            if answer.status() == 401 && is_trusted && !was_refreshed {
                let refreshable = secrets.iter().filter(|(_, secret)| secret.invalidate());
                if refreshable.count() > 0 && outgoing.is_repeatable() {
                    drop(answer);
                    (secrets, was_refreshed) = (self.secrets().await?, true);
                    continue;
                }
            }
            let Some(next) = redirect(&outgoing, &answer).filter(|_| max_redirects > 0) else {
                return Ok(self.finish(answer, outgoing.url, &secrets));
            };
            if redirects == max_redirects {
                let message = format!("the server redirected more than {max_redirects} times");
                return Err(Failure::new(FailureKind::Limit, message));
            }
            (outgoing, redirects) = (next, redirects + 1);
        }
    }

    async fn secrets(&self) -> Result<Vec<(Scheme, Secret)>, Failure> {
        let mut secrets = Vec::new();
        for (scheme, credential) in &self.credentials {
            secrets.push((*scheme, credential.secret().await?));
        }
        Ok(secrets)
    }

    /// Gives the final answer its URL, its size limit and the context for an error.
    fn finish(&self, mut answer: Download, url: String, secrets: &Secrets) -> Download {
        answer.head.url = match answer.url() {
            "" => url.into(),
            // The transport has followed redirects itself.
            url => without_secrets(url.to_owned(), secrets).into(),
        };
        *answer.head.context = self.context.clone();
        if answer.status() >= 400 {
            answer.head.context.secrets = self.sent_secrets(secrets);
        }
        let max_size = self.options.max_response_size;
        answer.max_size = max_size.unwrap_or(Options::DEFAULT_MAX_RESPONSE_SIZE);
        answer
    }

    /// The credentials as they were given and as they were sent, since a server may quote either.
    fn sent_secrets(&self, secrets: &Secrets) -> Vec<String> {
        let (mut query, mut headers) = (String::new(), self.outgoing.headers.clone());
        for (scheme, secret) in secrets {
            scheme.apply(secret, &mut query, &mut headers);
        }
        let in_headers = headers.iter().filter(|(name, _)| is_sensitive_name(name));
        let arguments = self.outgoing.request.arguments().iter();
        let in_arguments = arguments.filter(|argument| argument.is_sensitive());
        (secrets.iter().map(|(_, secret)| secret.text.to_string()))
            .chain(in_headers.map(|(_, value)| value.to_owned()))
            .chain(in_arguments.map(|argument| argument.text().into_owned()))
            .chain([query])
            .collect()
    }
}

fn without_secrets(link: String, secrets: &Secrets) -> String {
    let remove = |link, (scheme, secret): &(Scheme, Secret)| scheme.remove_from(secret, link);
    secrets.iter().fold(link, remove)
}

/// Adds the credentials. An untrusted origin is given `None`, and loses the custom headers too.
fn authorize(mut hop: Outgoing, secrets: Option<&Secrets>) -> Result<Outgoing, Failure> {
    if secrets.is_none() {
        hop.headers
            .retain(|name| CROSS_ORIGIN_HEADERS.contains(&name));
    }
    let secrets = secrets.unwrap_or_default();
    for (scheme, secret) in secrets {
        scheme.apply(secret, &mut hop.url, &mut hop.headers);
    }
    let is_key = |(name, _): (&str, &str)| {
        let mut fields = secrets.iter().map(|(scheme, _)| scheme.field());
        !matches!(name, "authorization" | "cookie")
            && (is_sensitive_name(name) || fields.any(|field| field.eq_ignore_ascii_case(name)))
    };
    hop.has_key_header = hop.headers.iter().any(is_key);
    check_headers(&hop.headers).map_err(|failure| hop.request.locate(&failure))?;
    Ok(hop)
}

/// The next request (RFC 9110, 15.4), if `answer` is a redirect that can be followed.
fn redirect(sent: &Outgoing, answer: &Download) -> Option<Outgoing> {
    let becomes_get = match answer.status() {
        301 | 302 => sent.method == Method::POST,
        303 => sent.method != Method::HEAD,
        307 | 308 => false,
        _ => return None,
    };
    let mut next = sent.clone();
    next.url = url::resolve(&sent.url, answer.headers().get("location")?);
    if becomes_get {
        (next.method, next.body) = (Method::GET, None);
        next.headers
            .retain(|name| !name.starts_with("content-") && !BODY_HEADERS.contains(&name));
    }
    ((url::is_http(&next.url) || url::is_local(&next.url)) && next.is_repeatable()).then_some(next)
}
