//! The methods that may make a request, and go through the store.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::Client;
use super::in_flight::Answer;
use super::local::read;
use super::lock::ClientState;
use super::state::error_of;
use crate::endpoint::{CallConfig, Endpoint, Error, Prepared, ReadOnly, Statuses, Write};
use crate::store::{CallOrder, Mark, Node, Reading, Status};
use crate::{Model, Ref, StaleReason};

/// What a call through the store gives.
pub(super) type Stored<E> = Result<Ref<<E as Endpoint>::Output>, Error<<E as Endpoint>::Error>>;

impl Client {
    /// Reads from the store if that is fresh, and otherwise makes one request.
    ///
    /// Equal reads in flight share the request. The value is the store's, with pending optimistic
    /// updates. If the request fails [softly](crate::ErrorPolicy), an older value is given.
    ///
    /// A [verified](crate::Call::verify) read never gives an answer from before the client's last
    /// mutation. If its request fails it gives the error, and while offline the stored value.
    pub fn get<E>(&self, endpoint: E) -> impl Future<Output = Stored<E>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Model, Effect: ReadOnly>,
    {
        let (client, config) = (self.clone(), endpoint.into_call().config);
        async move {
            let (errors, node) = (config.errors, Node::of::<E::Output>());
            typed(client.get_value(config, node).await, errors)
        }
    }

    /// Makes the request whatever the store has, and stores the response.
    ///
    /// The value is the response itself, without optimistic updates. Dropping the future cancels
    /// the request, unless others wait for it too. For a mutation, prefer [`mutate`](Self::mutate).
    pub fn fetch<E>(&self, endpoint: E) -> impl Future<Output = Stored<E>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Model>,
    {
        let (client, config) = (self.clone(), endpoint.into_call().config);
        async move {
            let errors = config.errors;
            let call = Arc::new(client.prepare_config(config, Node::of::<E::Output>()));
            typed(client.begin(call, None).await, errors)
        }
    }

    /// Sends a mutation, and updates every view from its response.
    ///
    /// The value is the response itself. Dropping the future cancels the request and rolls back its
    /// optimistic update.
    pub fn mutate<E>(
        &self,
        endpoint: E,
    ) -> impl Future<Output = Stored<E>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Model, Effect = Write>,
    {
        self.fetch(endpoint)
    }

    /// Starts in the background what [`get`](Self::get) would, so that several reads run at once.
    pub fn prefetch<E: Endpoint<Output: Model, Effect: ReadOnly>>(&self, endpoint: E) {
        let call = self.prepare(endpoint);
        let (reading, behind) = self.locked(|state| state.read_for_caller(&call));
        let is_needed = reading.needs_fetch() || behind.is_some() || call.page_key.is_some();
        if is_needed && call.config.is_read {
            self.spawn(self.begin(Arc::new(call), behind.or(reading.cause())));
        }
    }

    pub(super) fn prepare<E: Endpoint<Output: Model>>(&self, endpoint: E) -> Prepared {
        self.prepare_config(endpoint.into_call().config, Node::of::<E::Output>())
    }

    pub(crate) fn prepare_config(&self, mut config: CallConfig, node: &'static Node) -> Prepared {
        self.restore_relations(&mut config, Some(node));
        if config.mentions_drafts() {
            self.locked(|state| config.follow_saved_drafts(&state.view()));
        }
        Prepared::new(self.with_settings(config), node)
    }

    pub(super) fn restore_relations(&self, config: &mut CallConfig, output: Option<&'static Node>) {
        if config.may_send_records() {
            self.locked(|state| config.restore_relations(output, &mut state.view()));
        }
    }

    pub(super) fn with_settings(&self, mut config: CallConfig) -> CallConfig {
        config.nesting = self.0.settings.nesting;
        config.verify = config
            .verify
            .or(self.0.settings.is_verified.then_some(true));
        config
    }

    pub(super) async fn get_value(&self, config: CallConfig, node: &'static Node) -> Answer {
        let call = self.prepare_config(config, node);
        if call.page_key.is_some() || !call.config.is_read {
            return self.begin(Arc::new(call), None).await;
        }
        let (reading, behind, is_verified, is_offline, lag) = self.locked(|state| {
            let (reading, behind) = state.read_for_caller(&call);
            let caught_up = state.verifier.caught_up_at(&call.config);
            let lag = caught_up.map(|time| time.since(state.now));
            (
                reading,
                behind,
                state.verifier.covers(&call.config),
                state.is_offline,
                lag,
            )
        });
        let is_current = !reading.needs_fetch() && behind.is_none();
        if let Some(answer) = shown(&reading)
            && (is_current || (is_verified && is_offline && answer.is_ok()))
        {
            return answer;
        }
        if let Some(lag) = lag.filter(|lag| !lag.is_zero()) {
            self.executor().sleep(lag).await;
        }
        let call = Arc::new(call);
        let own = self
            .begin(Arc::clone(&call), behind.or(reading.cause()))
            .await;
        if matches!(own, Err(Error::Reset | Error::Cancelled)) || (is_verified && own.is_err()) {
            return own;
        }
        // The store's value wins, since it has optimistic updates and outlasts a soft error.
        let stored = shown(&self.read(&call));
        stored
            .filter(|it| it.is_ok() || own.is_err())
            .unwrap_or(own)
    }
}

impl ClientState {
    /// The stored reading, and why a verified read must be fetched even if that looks fresh.
    fn read_for_caller(&mut self, call: &Prepared) -> (Reading, Option<Mark>) {
        let reading = read(&mut self.view(), call);
        let hides_error = reading.error.is_some() && reading.status != Status::Failed;
        let reason = if hides_error && self.verifier.covers(&call.config) {
            Some(StaleReason::Failed)
        } else {
            let has_answer = reading.status != Status::Missing;
            (has_answer && self.is_behind(call, &reading)).then_some(StaleReason::Behind)
        };
        let order = CallOrder::OLDEST;
        let cause = reason.map(|reason| reading.mark.unwrap_or(Mark { order, reason }));
        (reading, cause)
    }
}

fn shown(reading: &Reading) -> Option<Answer> {
    match reading.status {
        Status::Missing => None,
        Status::Failed => error_of(reading).map(Err),
        Status::Fresh | Status::Stale => reading.value.clone().map(Ok),
    }
}

pub(super) fn typed<T, E>(answer: Answer, errors: Statuses) -> Result<Ref<T>, Error<E>>
where
    T: Model,
    E: DeserializeOwned + 'static,
{
    let value = answer.map_err(|error| error.typed(errors))?;
    Ok(Ref::downcast(value).expect("a node decodes its own type"))
}
