//! The methods that may make a request.

use std::sync::Arc;

use serde::de::DeserializeOwned;

use super::Client;
use super::in_flight::Answer;
use super::state::error_of;
use crate::endpoint::{
    CallConfig, Endpoint, Error, Exchange, Incoming, Output, Prepared, ReadOnly, Statuses, Write,
};
use crate::executor::BoxFuture;
use crate::http::{Download, Response};
use crate::store::{Node, Reading, Status};
use crate::{Model, Ref};

/// What a call through the store gives.
pub(super) type Stored<E> = Result<Ref<<E as Endpoint>::Output>, Error<<E as Endpoint>::Error>>;

impl Client {
    /// Reads from the store if that is fresh, and otherwise makes one request.
    ///
    /// Equal reads in flight share the request. The value is the store's, with pending optimistic
    /// updates. If the request fails [softly](crate::ErrorPolicy), an older value is given.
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
        let reading = self.read(&call);
        if reading.needs_fetch() || call.page_key.is_some() {
            self.spawn(self.begin(Arc::new(call), reading.cause()));
        }
    }

    /// Makes a plain typed call, which neither reads nor changes the store, and which no
    /// middleware sees.
    pub fn send<E>(
        &self,
        endpoint: E,
    ) -> impl Future<Output = Result<E::Output, Error<E::Error>>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Output>,
    {
        let exchange = self.exchange(endpoint);
        async move { exchange.await.map(Exchange::into_output) }
    }

    /// Like [`send`](Self::send), with the response's status and headers.
    pub fn exchange<E>(
        &self,
        endpoint: E,
    ) -> impl Future<Output = Result<Exchange<E::Output>, Error<E::Error>>> + Send + 'static + use<E>
    where
        E: Endpoint<Output: Output>,
    {
        let config = self.with_limits(endpoint.into_call().config);
        let receiving = self.receive(config.clone(), <E::Output as Output>::IS_STREAMED);
        async move {
            let exchange = receiving.await.and_then(|(response, download)| {
                let form = config.form_of(&response)?;
                let incoming = Incoming {
                    response: &response,
                    download,
                    form,
                    nesting: config.nesting,
                };
                let output =
                    E::Output::read(incoming).map_err(|it| Error::undecodable(it, &response))?;
                Ok(Exchange { output, response })
            });
            exchange.map_err(|error| error.typed(config.errors))
        }
    }

    /// Sends the request. The body of a streamed success is left unread, in the download.
    fn receive(
        &self,
        config: CallConfig,
        is_streamed: bool,
    ) -> BoxFuture<'static, Result<(Response, Option<Download>), Error>> {
        let client = self.clone();
        Box::pin(async move {
            let request = client.outgoing(&config)?;
            if !is_streamed || config.function.is_some() {
                return Ok((client.transmit(&config, request).await?, None));
            }
            let download = client.0.sender.download(request).await?;
            let head = download.head();
            match config.form_of(&head) {
                Ok(_) => Ok((head, Some(download))),
                Err(_) => Ok((download.into_response().await?, None)),
            }
        })
    }

    pub(super) fn prepare<E: Endpoint<Output: Model>>(&self, endpoint: E) -> Prepared {
        self.prepare_config(endpoint.into_call().config, Node::of::<E::Output>())
    }

    pub(crate) fn prepare_config(&self, mut config: CallConfig, node: &'static Node) -> Prepared {
        if config.mentions_drafts() {
            self.locked(|state| config.follow_saved_drafts(&state.view()));
        }
        Prepared::new(self.with_limits(config), node)
    }

    pub(super) fn with_limits(&self, mut config: CallConfig) -> CallConfig {
        config.nesting = self.0.settings.nesting;
        config
    }

    pub(super) async fn get_value(&self, config: CallConfig, node: &'static Node) -> Answer {
        let call = self.prepare_config(config, node);
        if call.page_key.is_some() {
            return self.begin(Arc::new(call), None).await;
        }
        let reading = self.read(&call);
        if !reading.needs_fetch()
            && let Some(answer) = shown(&reading)
        {
            return answer;
        }
        let call = Arc::new(call);
        let own = self.begin(Arc::clone(&call), reading.cause()).await;
        if matches!(own, Err(Error::Reset | Error::Cancelled)) {
            return own;
        }
        // The store's value wins, since it has optimistic updates and outlasts a soft error.
        let stored = shown(&self.read(&call));
        stored
            .filter(|it| it.is_ok() || own.is_err())
            .unwrap_or(own)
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
