//! The methods that answer a call in the server's place.

use serde::Serialize;

use super::Client;
use super::calls::typed;
use super::in_flight::{Answer, Start};
use crate::endpoint::{Content, Endpoint, Error, Prepared, ReadOnly, Statuses};
use crate::http::{Failure, Response};
use crate::store::Node;
use crate::{Model, Ref, json};

impl Client {
    /// Acts as if the call had started and been answered with `output` just now. Whoever waits for
    /// that read gets it too.
    pub fn set_response<E>(
        &self,
        endpoint: E,
        output: &E::Output,
    ) -> Result<Ref<E::Output>, Error<E::Error>>
    where
        E: Endpoint<Output: Model + Serialize>,
    {
        let text = json::to_text(output)
            .map_err(|error| Failure::request(format!("the output {error}")))?;
        let mut call = endpoint.into_call();
        (call.config.content, call.config.outputs) = (Content::Json, Statuses::one(&[]));
        self.set_http_response(call, Response::new(200, text))
    }

    /// Like [`set_response`](Self::set_response), with a response as a server would send it, of
    /// any status.
    pub fn set_http_response<E>(
        &self,
        endpoint: E,
        response: Response,
    ) -> Result<Ref<E::Output>, Error<E::Error>>
    where
        E: Endpoint<Output: Model>,
    {
        let call = self.prepare(endpoint.into_call().config, Node::of::<E::Output>());
        typed(self.settle_now(&call, Ok(response)), call.config.errors)
    }

    /// Acts as if the read had started and failed just now. Whoever waits for it fails too.
    pub fn set_error<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
        error: Error<E::Error>,
    ) {
        let call = self.prepare(endpoint.into_call().config, Node::of::<E::Output>());
        let _ = self.settle_now(&call, Err(error.untyped()));
    }

    pub(crate) fn settle_now(&self, call: &Prepared, response: Result<Response, Error>) -> Answer {
        let start = self.locked(|state| Start {
            order: state.store.next_order(),
            time: state.now,
        });
        let answer = self.settle(call, start, response);
        self.locked(|state| state.answer_waiting(call, &answer));
        answer
    }
}
