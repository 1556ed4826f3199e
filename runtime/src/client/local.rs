//! The methods that take an endpoint and make no request: they read its result, mark it as stale,
//! or answer it in the server's place.

use serde::Serialize;

use super::calls::{Stored, typed};
use super::in_flight::Answer;
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::state::unreadable;
use super::verify::Revalidation;
use super::watchers::{Source::Live, Watcher, show_verified};
use super::{Client, State};
use crate::endpoint::{Content, Endpoint, Error, Prepared, ReadOnly, Statuses, Write};
use crate::http::{Failure, Response};
use crate::store::Answer::Edited;
use crate::store::{Reading, Rows, Severity, Source, Status, StoredRead, Target, Value};
use crate::{DecodeError, Model, StaleReason, View, json};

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
        let call = self.prepare(endpoint);
        Some(self.locked(|state| state.shown(&call)).cause()?.reason)
    }

    /// How the latest mutation with this method and URL ended, if it was told to
    /// [keep its outcome](crate::Call::keep_outcome). Its records are read from the store.
    pub fn last_outcome<E: Endpoint<Output: Model, Effect = Write>>(
        &self,
        endpoint: E,
    ) -> State<E::Output, E::Error> {
        self.state_of(endpoint)
    }

    fn state_of<E: Endpoint<Output: Model>>(&self, endpoint: E) -> State<E::Output, E::Error> {
        let call = self.prepare(endpoint);
        State::of(&self.locked(|state| state.shown(&call)), call.config.errors)
    }

    pub(super) fn read(&self, call: &Prepared) -> Reading {
        self.locked(|state| read(&mut state.view(), call))
    }

    /// Hides a read's value and error until it is fetched again. Its records stay, and its watchers
    /// refetch.
    pub fn invalidate<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_read(&self.prepare(endpoint), Severity::Invalid);
    }

    /// Marks a read as stale. Its value is still shown, and its watchers refetch.
    pub fn expire<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, endpoint: E) {
        self.mark_read(&self.prepare(endpoint), Severity::Stale);
    }

    /// [Invalidates](Self::invalidate) every read with this one's method and path pattern, whatever
    /// its arguments.
    pub fn invalidate_all<E: Endpoint<Effect: ReadOnly>>(&self, endpoint: E) {
        let route = endpoint.into_call().request().route();
        self.mark_route(&route, Severity::Invalid, StaleReason::Requested);
    }

    /// [Expires](Self::expire) every read with this one's method and path pattern, whatever its
    /// arguments.
    pub fn expire_all<E: Endpoint<Effect: ReadOnly>>(&self, endpoint: E) {
        let route = endpoint.into_call().request().route();
        self.mark_route(&route, Severity::Stale, StaleReason::Requested);
    }

    fn mark_read(&self, call: &Prepared, severity: Severity) {
        let action = Action::about(ActionKind::Expire, call);
        let target = Target::Result(&call.key);
        self.mark(action, target, severity, StaleReason::Requested);
    }

    pub(super) fn mark_route(&self, route: &str, severity: Severity, reason: StaleReason) {
        let mut action = Action::new(ActionKind::Expire);
        action.route = Some(route);
        self.mark(action, Target::Group(route), severity, reason);
    }

    /// Marks `target`, unless a middleware swallows `action`, whose kind and reason are set here.
    pub(super) fn mark(
        &self,
        mut action: Action<'_>,
        target: Target<'_>,
        severity: Severity,
        reason: StaleReason,
    ) {
        action.reason = Some(reason);
        if severity == Severity::Invalid {
            action.kind = ActionKind::Invalidate;
        }
        self.dispatch(action, || {
            self.locked(|state| state.with_rows(|rows| rows.mark(target, severity, reason)));
        });
    }

    /// Acts as if the call had started and been answered with `output` just now. Whoever waits for
    /// that read gets it too.
    pub fn set_response<E>(&self, endpoint: E, output: &E::Output) -> Stored<E>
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
    pub fn set_http_response<E>(&self, endpoint: E, response: Response) -> Stored<E>
    where
        E: Endpoint<Output: Model>,
    {
        let call = self.prepare(endpoint);
        typed(self.settle_now(&call, Ok(response)), call.config.errors)
    }

    /// Acts as if the read had started and failed just now. Whoever waits for it fails too.
    pub fn set_error<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
        error: Error<E::Error>,
    ) {
        let _ = self.settle_now(&self.prepare(endpoint), Err(error.untyped()));
    }

    pub(crate) fn settle_now(&self, call: &Prepared, response: Result<Response, Error>) -> Answer {
        let start = self.locked(|state| state.start_now());
        let answer = self.settle(call, start, response, Revalidation::default());
        self.locked(|state| state.answer_waiting(call, &answer));
        answer
    }
}

impl ClientState {
    /// What a read shows to whoever does not watch it.
    pub(super) fn shown(&mut self, call: &Prepared) -> Reading {
        let mut reading = read(&mut self.view(), call);
        if call.config.is_read && self.verifier.covers(&call.config) {
            let is_being_checked = |watcher: &Watcher| {
                watcher.reading.status == Status::Fresh
                    && matches!(&watcher.source, Live(own) if own.key == call.key)
            };
            let is_stale =
                self.is_behind(call, &reading) && !self.watchers.all.values().any(is_being_checked);
            show_verified(&mut reading, is_stale.then_some(StaleReason::Behind));
        }
        reading
    }
}

pub(super) fn read(view: &mut View<'_>, call: &Prepared) -> Reading {
    view.result(&call.as_read()).unwrap_or_else(unreadable)
}

/// Lets `View::peek` and `Transaction::edit_result` take endpoints.
pub struct AnyEndpoint;

impl<E: Endpoint<Output: Model, Effect: ReadOnly>> StoredRead<AnyEndpoint, E> for () {
    type Output = E::Output;
    type State = State<E::Output, E::Error>;

    fn peek(view: &mut View<'_>, endpoint: E) -> Self::State {
        let call = Prepared::of(endpoint, view);
        State::of(&read(view, &call), call.config.errors)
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
            rows.record(&call.key, Edited(written.root));
        }
        Ok(())
    }
}
