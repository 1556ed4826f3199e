//! The methods that tell what the store has for an endpoint, and never make a request.

use super::lock::ClientState;
use super::state::unreadable;
use super::{Client, State};
use crate::endpoint::{Endpoint, Prepared, ReadOnly, Write};
use crate::store::{Node, Reading, Rows, Source, StoredRead, Value, WatcherId};
use crate::{DecodeError, Model, StaleReason, View};

impl ClientState {
    pub(super) fn view(&mut self) -> View<'_> {
        self.store.view(self.now, None)
    }

    pub(super) fn read(&mut self, call: &Prepared, watcher: Option<WatcherId>) -> Reading {
        let mut view = self.store.view(self.now, watcher);
        view.result(&call.as_read()).unwrap_or_else(unreadable)
    }
}

impl Client {
    /// What the store has for a read, right now.
    pub fn peek<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> State<E::Output, E::Error> {
        self.state_of(endpoint)
    }

    /// Why a read is stale or invalidated, if it is.
    pub fn stale_reason<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> Option<StaleReason> {
        let call = self.prepare(endpoint.into_call().config, Node::of::<E::Output>());
        Some(self.locked(|state| state.read(&call, None)).cause()?.reason)
    }

    /// How the latest mutation with this method and URL ended, if it was told to
    /// [keep its outcome](crate::Call::keep_outcome). The records in it are the store's present ones.
    pub fn last_outcome<E: Endpoint<Output: Model, Effect = Write>>(
        &self,
        endpoint: E,
    ) -> State<E::Output, E::Error> {
        self.state_of(endpoint)
    }

    fn state_of<E: Endpoint<Output: Model>>(&self, endpoint: E) -> State<E::Output, E::Error> {
        let call = self.prepare(endpoint.into_call().config, Node::of::<E::Output>());
        State::of(
            &self.locked(|state| state.read(&call, None)),
            call.config.errors,
        )
    }
}

/// Lets `View::peek` and `Transaction::edit_result` take endpoints.
pub struct AnyEndpoint;

impl<E: Endpoint<Output: Model, Effect: ReadOnly>> StoredRead<AnyEndpoint, E> for () {
    type Output = E::Output;
    type State = State<E::Output, E::Error>;

    fn peek(view: &mut View<'_>, endpoint: E) -> Self::State {
        let call = Prepared::of(endpoint, view);
        let reading = view.result(&call.as_read()).unwrap_or_else(unreadable);
        State::of(&reading, call.config.errors)
    }

    fn edit_result(
        rows: &mut Rows<'_>,
        endpoint: E,
        edit: &mut dyn FnMut(Option<Value>) -> Result<Option<String>, DecodeError>,
    ) -> Result<(), DecodeError> {
        let call = Prepared::of(endpoint, &rows.view());
        let old = match rows.view().result_info(&call.key).row {
            Some(row) => rows.read(call.node, &row.text, &call.arguments)?,
            None => None,
        };
        if let Some(text) = edit(old)? {
            let written = rows.write(&call.as_write(&text, Source::Names, rows.stamp))?;
            rows.set_result(&call.key, written.root);
        }
        Ok(())
    }
}
