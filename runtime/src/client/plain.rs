//! Calls that bypass the store.

use std::sync::Arc;

use super::Client;
use super::verify::Ending;
use crate::endpoint::{CallConfig, Endpoint, Error, Exchange, Incoming, Output};
use crate::executor::BoxFuture;
use crate::http::{Download, Request, Response};
use crate::store::CallOrder;

impl Client {
    /// Makes a plain typed call, which neither reads nor changes the store, and which no
    /// middleware sees. After a [verified](crate::Call::verify) mutation, views are still checked.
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
        let mut config = self.with_settings(endpoint.into_call().config);
        self.restore_relations(&mut config, None);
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
            let mut mutation = (!config.is_read).then(|| SentMutation::begin(&client, &config));
            let received = client.send_or_download(&config, request, is_streamed).await;
            if let Some(mutation) = &mut mutation {
                let head = received.as_ref().map_err(Error::clone);
                let form = head.and_then(|(response, _)| config.form_of(response));
                mutation.ending = form.map_or_else(|error| Ending::of(&error), |_| Ending::Unseen);
            }
            received
        })
    }

    async fn send_or_download(
        &self,
        config: &CallConfig,
        request: Request,
        is_streamed: bool,
    ) -> Result<(Response, Option<Download>), Error> {
        if !is_streamed || config.function.is_some() {
            return Ok((self.transmit(config, request).await?, None));
        }
        let download = self.0.sender.download(request).await?;
        let head = download.head();
        match config.form_of(&head) {
            Ok(_) => Ok((head, Some(download))),
            Err(_) => Ok((download.into_response().await?, None)),
        }
    }
}

/// Counts a mutation that bypasses the store as finished, even if its future is dropped.
struct SentMutation {
    client: Client,
    config: Arc<CallConfig>,
    order: CallOrder,
    ending: Ending,
}

impl SentMutation {
    fn begin(client: &Client, config: &CallConfig) -> Self {
        let order = client.locked(|state| {
            let order = state.start_now().order;
            state.begin_mutation(config, order);
            order
        });
        Self {
            client: client.clone(),
            config: Arc::new(config.clone()),
            order,
            ending: Ending::Unseen,
        }
    }
}

impl Drop for SentMutation {
    fn drop(&mut self) {
        let (config, order, ending) = (Arc::clone(&self.config), self.order, self.ending);
        self.client.locked_soon(move |state| {
            state.end_mutation(&config, order, ending);
            state.scheduler.is_due = true;
            state.drop_afterwards(config);
        });
    }
}
