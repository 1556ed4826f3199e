use std::fmt;
use std::time::Duration;

use super::Reply;
use super::reply::Wire;
use crate::Client;
use crate::endpoint::{CallConfig, Content, Endpoint, Error};
use crate::http::{Failure, Request, Response};
use crate::schema::Model;
use crate::store::Node;

/// One exact call and its reply. It can [answer](super::Mock::add) that call, or
/// [preload](Self::preload) a store as if the call had been made.
#[derive(Clone)]
pub struct Fixture {
    config: CallConfig,
    node: &'static Node,
    pub(super) answer: Option<Result<Response, Failure>>,
    pub(super) delay: Duration,
}

impl Fixture {
    /// The fixture that gives `reply` for this endpoint with these arguments.
    pub fn new<E: Endpoint<Output: Model>>(endpoint: E, reply: Reply<E::Output, E::Error>) -> Self {
        let config = endpoint.into_call().config;
        let answer = reply.answer.on_wire(Wire::of::<E::Error>(&config));
        Self {
            config,
            node: Node::of::<E::Output>(),
            answer,
            delay: reply.delay,
        }
    }

    /// Stores the reply at once, be it a value or an error.
    ///
    /// # Panics
    /// If it is a success that the endpoint's type cannot read.
    pub fn preload(&self, client: &Client) {
        let Some(answer) = self.answer.clone() else {
            return;
        };
        let call = client.prepare_config(self.config.clone(), self.node);
        if let Err(error @ Error::Decode { .. }) =
            client.settle_now(&call, answer.map_err(Error::from))
        {
            panic!("the fixture for {} cannot be stored: {error}", call.key.key);
        }
    }

    /// A mutation's body plays no part.
    pub(super) fn matches(&self, request: &Request) -> bool {
        let key = if self.config.is_keyed_by_body {
            Request::key
        } else {
            Request::key_without_body
        };
        key(&self.config.request) == key(request)
    }
}

impl Wire {
    pub(super) fn of<E: 'static>(config: &CallConfig) -> Self {
        Self {
            outputs: (config.outputs, config.content),
            errors: (config.errors, Content::of::<E>()),
        }
    }
}

impl fmt::Debug for Fixture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Fixture")
            .field(&self.config.request)
            .finish()
    }
}
