use std::fmt;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::statuses::{Content, Statuses};
use crate::http::{Failure, FailureKind, Response};
use crate::json::{self, DecodeError};
use crate::{Ref, SnapshotError};

/// Why a call failed. `E` is the error body that the endpoint documents.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error<E = ()> {
    /// The server answered with a documented error.
    #[non_exhaustive]
    Api {
        /// The decoded body.
        body: Ref<E>,
        /// The response as it came.
        response: Response,
    },
    /// The server answered with a status that is not documented, or with another body than the
    /// documented one.
    Status(Response),
    /// The server reported success, but the body is not what the endpoint's type reads. Nothing
    /// was stored.
    #[non_exhaustive]
    Decode {
        /// What is wrong, and where.
        error: DecodeError,
        /// The response as it came.
        response: Response,
    },
    /// There was no whole answer: the network failed, time ran out, or a limit was passed.
    Transport(Failure),
    /// An argument or a setting is wrong. Nothing was sent.
    Request(Failure),
    /// A middleware swallowed the call.
    Cancelled,
    /// The client was [reset](crate::Client::reset) while the read was waiting for its answer, or the
    /// mutation for its turn to be sent.
    Reset,
}

impl<E> Error<E> {
    /// A documented error, for fixtures and for endpoints that are functions.
    pub fn api(status: u16, body: E) -> Self
    where
        E: Serialize,
    {
        let response = Response::new(status, json::to_text(&body).unwrap_or_default());
        Self::Api {
            body: Ref::new(body),
            response: response.with_header("content-type", "application/json"),
        }
    }

    /// The response, if there was one.
    pub fn response(&self) -> Option<&Response> {
        match self {
            Self::Api { response, .. } | Self::Status(response) | Self::Decode { response, .. } => {
                Some(response)
            }
            _ => None,
        }
    }

    /// The response's status, if there was a response.
    pub fn status(&self) -> Option<u16> {
        self.response().map(Response::status)
    }

    /// The documented error body, if that is what came.
    pub fn body(&self) -> Option<&E> {
        match self {
            Self::Api { body, .. } => Some(body),
            _ => None,
        }
    }

    /// The error under any other body type, so that calls of different endpoints can share one.
    /// A documented error becomes a plain [`Status`](Self::Status).
    pub fn untyped<Other>(self) -> Error<Other> {
        match self {
            Self::Api { response, .. } | Self::Status(response) => Error::Status(response),
            Self::Decode { error, response } => Error::Decode { error, response },
            Self::Transport(failure) => Error::Transport(failure),
            Self::Request(failure) => Error::Request(failure),
            Self::Cancelled => Error::Cancelled,
            Self::Reset => Error::Reset,
        }
    }

    /// Whether the server may have carried out the request despite this error.
    pub(crate) fn leaves_outcome_unknown(&self) -> bool {
        // A gateway gives these when it has lost touch with the server behind it.
        let is_from_gateway = matches!(self.status(), Some(502 | 504));
        is_from_gateway || matches!(self, Self::Transport(_) | Self::Decode { .. })
    }

    /// Whether the server says that there is no such resource.
    pub(crate) fn is_gone(&self) -> bool {
        matches!(self.status(), Some(404 | 410))
    }

    /// Whether it is transient, or the server is merely busy.
    pub(crate) fn may_pass(&self) -> bool {
        self.is_transient() || matches!(self.status(), Some(408 | 429))
    }

    /// Whether trying again later may well succeed.
    pub(crate) fn is_transient(&self) -> bool {
        match self {
            Self::Api { response, .. } | Self::Status(response) => response.status() >= 500,
            Self::Transport(failure) => failure.kind() != FailureKind::Limit,
            _ => false,
        }
    }
}

impl Error {
    /// Decodes the body, if the status is documented.
    pub(crate) fn typed<E: DeserializeOwned + 'static>(self, documented: Statuses) -> Error<E> {
        if let Self::Status(response) = &self
            && let Some(form) = documented.error_form(response.status(), Content::of::<E>())
            && let Ok(body) = super::output::decode(response, form, response.nesting())
        {
            return Error::Api {
                body: Ref::new(body),
                response: response.clone(),
            };
        }
        self.untyped()
    }

    pub(crate) fn undecodable(mut error: DecodeError, response: &Response) -> Self {
        if response.body().is_empty() && error.message().starts_with("invalid type: null") {
            error = DecodeError::new(
                "the body is empty; if that is right, make the output `()` or an `Option`, or for a resource add `no_content(..)`",
            );
        }
        Self::Decode {
            error,
            response: response.clone(),
        }
    }
}

impl<E> From<Failure> for Error<E> {
    fn from(failure: Failure) -> Self {
        match failure.kind() {
            FailureKind::Request => Self::Request(failure),
            _ => Self::Transport(failure),
        }
    }
}

/// A write through [`Client::store`](crate::Client::store) was refused.
impl<E> From<DecodeError> for Error<E> {
    fn from(error: DecodeError) -> Self {
        Failure::request(format!("cannot write to the store: {error}")).into()
    }
}

impl<E> From<SnapshotError> for Error<E> {
    fn from(error: SnapshotError) -> Self {
        Failure::request(error.to_string()).into()
    }
}

impl<E> Clone for Error<E> {
    fn clone(&self) -> Self {
        match self {
            Self::Api { body, response } => Self::Api {
                body: body.clone(),
                response: response.clone(),
            },
            Self::Status(response) => Self::Status(response.clone()),
            Self::Decode { error, response } => Self::Decode {
                error: error.clone(),
                response: response.clone(),
            },
            Self::Transport(failure) => Self::Transport(failure.clone()),
            Self::Request(failure) => Self::Request(failure.clone()),
            Self::Cancelled => Self::Cancelled,
            Self::Reset => Self::Reset,
        }
    }
}

/// The sentence in an error's JSON body, unless it quotes a credential or may quote a part of one.
fn reason(response: &Response) -> Option<String> {
    const PLACES: [&str; 6] = [
        "detail",
        "message",
        "error.message",
        "error_description",
        "error",
        "title",
    ];
    const MOST_CHARACTERS: usize = 200;
    if matches!(response.status(), 401 | 403 | 407) {
        return None;
    }
    let body = str::from_utf8(response.body()).ok()?;
    let mut values = PLACES.iter().filter_map(|place| json::field(body, place));
    let text = json::scalar_text(values.find(|value| value.starts_with('"'))?)?;
    (!response.is_credential_in(&text)).then(|| text.chars().take(MOST_CHARACTERS).collect())
}

/// It ends with the server's own reason, if the body has one in a usual place such as `message`.
impl<E> fmt::Display for Error<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.summary())?;
        match self {
            Self::Api { response, .. } | Self::Status(response) => {
                reason(response).map_or(Ok(()), |reason| write!(formatter, ": {reason:?}"))
            }
            _ => Ok(()),
        }
    }
}

impl<E> Error<E> {
    /// What went wrong, with nothing of the body, for traces and devtools.
    pub(crate) fn summary(&self) -> String {
        match self {
            Self::Api { response, .. } | Self::Status(response) => {
                let lack =
                    |scheme| format!("; the client has no credential for the scheme `{scheme}`");
                let lack = response.lacking_credential().map(lack).unwrap_or_default();
                let (answerer, status) = (response.answerer(), response.status());
                format!("{answerer} answered with status {status}{lack}")
            }
            Self::Decode { error, response } => {
                format!("cannot read what {} answered: {error}", response.answerer())
            }
            Self::Transport(failure) | Self::Request(failure) => failure.to_string(),
            Self::Cancelled => "a middleware cancelled the call".to_owned(),
            Self::Reset => "the client was reset before the answer came".to_owned(),
        }
    }
}

impl<E: fmt::Debug> std::error::Error for Error<E> {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::Transport(failure) | Self::Request(failure) => failure.source(),
            _ => None,
        }
    }
}
