use std::marker::PhantomData;
use std::time::Duration;

use serde::Serialize;

use crate::endpoint::{Content, Statuses};
use crate::http::{Failure, Response};
use crate::json;
use crate::value::{Bytes, Payload};

/// How a mock answers a call whose output is `O` and whose error body is `E`.
#[must_use]
pub struct Reply<O, E = ()> {
    pub(super) answer: Answer,
    pub(super) delay: Duration,
    types: PhantomData<fn() -> (O, E)>,
}

#[derive(Clone)]
pub(super) enum Answer {
    Output(String),
    Error(u16, String),
    /// Given as it is. With `None`, the request stays open.
    Raw(Option<Result<Response, Failure>>),
}

/// How an endpoint's values go on the wire.
#[derive(Clone, Copy)]
pub(super) struct Wire {
    pub(super) outputs: (Statuses, Content),
    pub(super) errors: (Statuses, Content),
}

impl<O, E> Reply<O, E> {
    fn new(answer: Answer) -> Self {
        Self {
            answer,
            delay: Duration::ZERO,
            types: PhantomData,
        }
    }

    /// A success with this output.
    pub fn ok(output: &O) -> Self
    where
        O: Serialize,
    {
        Self::new(Answer::Output(text_of(output)))
    }

    /// The documented error with this status and body.
    pub fn error(status: u16, body: &E) -> Self
    where
        E: Serialize,
    {
        Self::new(Answer::Error(status, text_of(body)))
    }

    /// This status, with no body.
    pub fn status(status: u16) -> Self {
        Self::response(Response::new(status, Vec::new()))
    }

    /// Status 200 with any JSON, whether or not the output's type reads it.
    pub fn json<T: Serialize + ?Sized>(body: &T) -> Self {
        Self::json_with_status(200, body)
    }

    /// This status with any JSON, whether or not the error's type reads it.
    pub fn json_with_status<T: Serialize + ?Sized>(status: u16, body: &T) -> Self {
        Self::response(json_response(status, text_of(body)))
    }

    /// Exactly this response.
    pub fn response(response: Response) -> Self {
        Self::new(Answer::Raw(Some(Ok(response))))
    }

    /// A failure of the network.
    pub fn network_failure() -> Self {
        Self::new(Answer::Raw(Some(Err(network_failure()))))
    }

    /// No answer, as for a loading state. The test may still give one, through [`Sent`](super::Sent).
    pub fn never() -> Self {
        Self::new(Answer::Raw(None))
    }

    /// Holds the answer back for this long.
    pub fn after(self, delay: Duration) -> Self {
        Self { delay, ..self }
    }
}

impl Answer {
    /// `None` for no answer.
    pub(super) fn on_wire(self, wire: Wire) -> Option<Result<Response, Failure>> {
        match self {
            Self::Output(text) => Some(Ok(encode(None, &text, wire.outputs))),
            Self::Error(status, text) => Some(Ok(encode(Some(status), &text, wire.errors))),
            Self::Raw(answer) => answer,
        }
    }
}

pub(super) fn text_of<T: Serialize + ?Sized>(value: &T) -> String {
    json::to_text(value).unwrap_or_else(|error| panic!("a mock's value {error}"))
}

pub(super) fn network_failure() -> Failure {
    Failure::transport("the mock's network failed")
}

pub(super) fn json_response(status: u16, text: String) -> Response {
    Response::new(status, text).with_header("content-type", "application/json")
}

/// The response from which the client would read the value whose JSON is `text`.
fn encode(status: Option<u16>, text: &str, (statuses, content): (Statuses, Content)) -> Response {
    // An enum of statuses is written `{"404": body}`, or `"204"` for a unit variant.
    let variant = json::members(text)
        .next()
        .or_else(|| Some((json::scalar_text(text)?, "null")));
    let listed = variant.and_then(|(name, text)| Some((statuses.content_of(&name)?, name, text)));
    let (content, named, text) = match listed {
        Some((content, name, text)) => (content, name.replace(['X', 'x'], "0").parse().ok(), text),
        None => (content, None, text),
    };
    let status = status.or(named).unwrap_or(200);
    match content {
        Content::Empty => Response::new(status, Vec::new()),
        Content::Json => json_response(status, text.to_owned()),
        Content::Text => {
            let text = json::scalar_text(text).unwrap_or_default().into_owned();
            Response::new(status, text).with_header("content-type", "text/plain; charset=utf-8")
        }
        Content::Bytes => Response::new(status, json::decode::<Bytes>(text).unwrap_or_default()),
        Content::Payload => {
            let payload = json::decode::<Payload>(text).unwrap_or_default();
            let response = Response::new(status, payload.bytes().clone());
            match payload.content_type() {
                Some(label) => response.with_header("content-type", label),
                None => response,
            }
        }
    }
}

impl<O, E> Clone for Reply<O, E> {
    fn clone(&self) -> Self {
        Self::new(self.answer.clone()).after(self.delay)
    }
}

crate::opaque_debug!(Reply<O, E>, |it| delay = it.delay);
