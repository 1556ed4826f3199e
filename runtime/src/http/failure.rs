use std::error::Error;
use std::fmt;
use std::sync::Arc;

/// Why a request has no response. An error status is a response, not a failure.
#[derive(Debug, Clone)]
pub struct Failure {
    kind: FailureKind,
    message: Arc<str>,
    source: Option<Arc<dyn Error + Send + Sync>>,
}

/// The kinds of [`Failure`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// The request cannot be written: an argument or a setting is wrong. Nothing was sent.
    Request,
    /// The network failed, or a token could not be had. The server may have got the request.
    Transport,
    /// The time ran out. The server may have got the request.
    Timeout,
    /// The answer is too large, or redirects too often.
    Limit,
}

impl Failure {
    /// A failure of `kind`. The message must hold no credential.
    pub fn new(kind: FailureKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into().into(),
            source: None,
        }
    }

    pub(crate) fn transport(message: impl Into<String>) -> Self {
        Self::new(FailureKind::Transport, message)
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self::new(FailureKind::Request, message)
    }

    /// Whether sending the request again may help.
    pub(crate) fn is_transient(&self) -> bool {
        matches!(self.kind, FailureKind::Transport | FailureKind::Timeout)
    }

    /// Attaches the error behind this one.
    #[must_use]
    pub fn with_source(mut self, source: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        self.source = Some(source.into().into());
        self
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> FailureKind {
        self.kind
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for Failure {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.source.as_deref().map(|source| source as _)
    }
}
