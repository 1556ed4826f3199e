use std::fmt;
use std::sync::{Arc, Mutex};

use futures_channel::oneshot;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::lock;
use super::reply::{json_response, network_failure, text_of};
use crate::http::{Failure, Headers, Method, Request, Response};
use crate::json;
use crate::transport::Outgoing;

type Responder = oneshot::Sender<Result<Response, Failure>>;

/// A request that reached a [`Mock`](super::Mock). It equals its own `"METHOD url"`.
#[derive(Clone)]
pub struct Sent {
    outgoing: Outgoing,
    responder: Arc<Mutex<Option<Responder>>>,
}

impl Sent {
    pub(super) fn new(outgoing: Outgoing) -> Self {
        Self {
            outgoing,
            responder: Arc::default(),
        }
    }

    /// Keeps the request open until the test answers it.
    pub(super) fn keep_open(&self) -> oneshot::Receiver<Result<Response, Failure>> {
        let (responder, answer) = oneshot::channel();
        *lock(&self.responder) = Some(responder);
        answer
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.outgoing.method()
    }

    /// The URL, encoded.
    pub fn url(&self) -> &str {
        self.outgoing.url()
    }

    /// The headers, credentials included.
    pub fn headers(&self) -> &Headers {
        self.outgoing.headers()
    }

    /// The request that this was made from.
    pub fn request(&self) -> &Request {
        self.outgoing.request()
    }

    /// One argument, if it is set and is a `T`.
    pub fn argument<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        json::decode(self.request().argument(name)?.json()).ok()
    }

    /// The body's bytes, if there is a body.
    pub fn body(&self) -> Option<&[u8]> {
        self.outgoing.body().map(|body| &**body.bytes())
    }

    /// The body, if it is the JSON of a `T`.
    pub fn json<T: DeserializeOwned>(&self) -> Option<T> {
        json::decode_foreign(str::from_utf8(self.body()?).ok()?, json::DEFAULT_NESTING).ok()
    }

    /// Whether the client is waiting for the test to answer. A cancelled request is not open.
    pub fn is_open(&self) -> bool {
        lock(&self.responder)
            .as_ref()
            .is_some_and(|responder| !responder.is_canceled())
    }

    /// Answers an open request. Any other is left as it is.
    pub fn respond(&self, response: Response) {
        self.finish(Ok(response));
    }

    /// Answers an open request with status 200 and this JSON.
    pub fn respond_json<T: Serialize + ?Sized>(&self, body: &T) {
        self.respond(json_response(200, text_of(body)));
    }

    /// Answers an open request with this status and no body.
    pub fn respond_status(&self, status: u16) {
        self.respond(Response::new(status, Vec::new()));
    }

    /// Ends an open request with a failure of the network.
    pub fn fail(&self) {
        self.finish(Err(network_failure()));
    }

    fn finish(&self, answer: Result<Response, Failure>) {
        let responder = lock(&self.responder).take();
        let _ = responder.map(|responder| responder.send(answer));
    }
}

impl PartialEq<&str> for Sent {
    fn eq(&self, line: &&str) -> bool {
        line.split_once(' ') == Some((self.method().as_str(), self.url()))
    }
}

impl fmt::Display for Sent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.method(), self.url())
    }
}

impl fmt::Debug for Sent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_string(), f)
    }
}
