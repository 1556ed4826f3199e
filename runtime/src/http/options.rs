use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use super::{Credential, Headers, Request, Response, Retry, Scheme};
use crate::json::push_string;

type PostProcess = dyn Fn(&Request, Response) -> Response + Send + Sync;

/// How requests are sent: for a whole client, or with [`Request::options`] for one call, where
/// whatever is set wins over the client's.
///
/// ```
/// use std::time::Duration;
/// use normkit::http::{Options, Retry, Scheme};
///
/// let options = Options::new()
///     .authorize(Scheme::bearer(), "secret")
///     .timeout(Duration::from_secs(10))
///     .retry(Retry::times(3));
/// assert!(!format!("{options:?}").contains("secret"));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Options {
    pub(crate) base_url: Option<String>,
    pub(crate) servers: Vec<(String, String)>,
    pub(crate) headers: Headers,
    pub(crate) credentials: Vec<(String, Credential)>,
    /// The credentials from [`Options::authorize`], which go with every request.
    pub(crate) always: Vec<(Scheme, Credential)>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) retry: Option<Retry>,
    pub(crate) max_response_size: Option<u64>,
    pub(crate) max_event_size: Option<u64>,
    pub(crate) max_redirects: Option<u32>,
    pub(crate) post_process: Vec<Arc<PostProcess>>,
}

impl Options {
    pub(crate) const DEFAULT_MAX_RESPONSE_SIZE: u64 = 128 << 20;
    pub(crate) const DEFAULT_MAX_EVENT_SIZE: u64 = 16 << 20;

    /// Nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the base URL. On one call, it also wins over the operation's own server.
    pub fn base_url(mut self, url: impl Into<String>) -> Self {
        self.base_url = Some(url.into());
        self
    }

    /// Sends to `url` the operations that name `declared` as their own [server](Request::server).
    pub fn replace_server(mut self, declared: impl Into<String>, url: impl Into<String>) -> Self {
        self.servers.push((declared.into(), url.into()));
        self
    }

    /// Sends a header, unless the request has a parameter of that name.
    pub fn header(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.insert(name, value);
        self
    }

    /// Gives the credential for the security scheme called `scheme`. It is sent only with
    /// operations that [ask for it](Request::security).
    pub fn credential(mut self, scheme: &str, credential: impl Into<Credential>) -> Self {
        self.credentials
            .push((scheme.to_owned(), credential.into()));
        self
    }

    /// Sends a credential with every request, whatever it asks for.
    pub fn authorize(mut self, scheme: Scheme, credential: impl Into<Credential>) -> Self {
        self.always.push((scheme, credential.into()));
        self
    }

    /// Limits each attempt, from its start to the last byte; for a streamed response, the wait
    /// for the headers and for each chunk. `Duration::MAX` sets no limit.
    ///
    /// The default is 100 seconds, except for a streamed upload, the pauses in a stream of
    /// messages, and a transport of your own.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = Some(timeout);
        self
    }

    /// Retries reads that fail. The default is [`Retry::NEVER`].
    pub fn retry(mut self, retry: Retry) -> Self {
        self.retry = Some(retry);
        self
    }

    /// Limits a body that is read into memory, after decompression. The default is 128 MiB.
    pub fn max_response_size(mut self, bytes: u64) -> Self {
        self.max_response_size = Some(bytes);
        self
    }

    /// Limits one message of a stream. The default is 16 MiB.
    pub fn max_event_size(mut self, bytes: u64) -> Self {
        self.max_event_size = Some(bytes);
        self
    }

    /// Limits the redirects of one request. The default is 10. With 0, a redirect is returned
    /// like any other status. A browser follows redirects by its own rules.
    pub fn max_redirects(mut self, redirects: u32) -> Self {
        self.max_redirects = Some(redirects);
        self
    }

    /// Rewrites each response that is not streamed, of any status, before it is decoded. Several
    /// run in the order given, the client's before a call's.
    pub fn post_process(
        mut self,
        rewrite: impl Fn(&Request, Response) -> Response + Send + Sync + 'static,
    ) -> Self {
        self.post_process.push(Arc::new(rewrite));
        self
    }

    /// These options, overlaid with whatever `other` sets.
    pub fn merge(mut self, other: Self) -> Self {
        self.base_url = other.base_url.or(self.base_url);
        self.servers.extend(other.servers);
        self.headers.overlay(&other.headers);
        self.credentials.extend(other.credentials);
        self.always.extend(other.always);
        self.timeout = other.timeout.or(self.timeout);
        self.retry = other.retry.or(self.retry);
        self.max_response_size = other.max_response_size.or(self.max_response_size);
        self.max_event_size = other.max_event_size.or(self.max_event_size);
        self.max_redirects = other.max_redirects.or(self.max_redirects);
        self.post_process.extend(other.post_process);
        self
    }

    /// The settings that can change a server's answer, as text that may hold secrets.
    pub(super) fn identity(&self) -> Option<String> {
        let mut all = String::new();
        let mut add =
            |pieces: &[&str]| pieces.iter().for_each(|piece| push_string(&mut all, piece));
        for (name, value) in self.headers.iter() {
            add(&["header", name, value]);
        }
        for (declared, url) in &self.servers {
            add(&["server", declared, url]);
        }
        for (name, credential) in &self.credentials {
            add(&["credential", name, &credential.identity()]);
        }
        for (scheme, credential) in &self.always {
            add(&scheme.identity());
            add(&[&credential.identity()]);
        }
        Some(all).filter(|all| !all.is_empty())
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("headers", &self.headers)
            .field("credentials", &self.credentials)
            .field("timeout", &self.timeout)
            .field("retry", &self.retry)
            .field("max_response_size", &self.max_response_size)
            .finish_non_exhaustive()
    }
}
