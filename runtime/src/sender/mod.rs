//! Turns a request into a response: base URL, credentials, redirects, timeouts, retries and limits.

mod attempt;
mod credentials;
mod deadline;
mod prepare;
mod server;

use std::sync::Arc;
use std::time::Duration;

use futures_util::TryFutureExt;

use self::prepare::{Prepared, check_headers, prepare};
use crate::executor::{self, BoxFuture, Executor};
use crate::http::{Credential, Download, Failure, Options, Request, Response, Retry, StreamSource};
use crate::transport::{self, Outgoing, Transport};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(100);

/// A client's options, transport and executor.
#[derive(Clone)]
pub(crate) struct Sender {
    options: Arc<Options>,
    transport: Arc<dyn Transport>,
    executor: Arc<dyn Executor>,
    /// Only the built-in transport has one, so that a mock's call can stay open on a manual clock.
    default_timeout: Option<Duration>,
}

impl Sender {
    /// A missing transport or executor is the built-in one.
    pub(crate) fn new(
        base_url: &str,
        options: Options,
        transport: Option<Arc<dyn Transport>>,
        executor: Option<Arc<dyn Executor>>,
    ) -> Result<Self, Failure> {
        let options = Options::new().base_url(base_url).merge(options);
        let may_be_relative = transport.is_some() || cfg!(target_arch = "wasm32");
        let base_url = options.base_url.as_deref().unwrap_or_default();
        server::base(base_url, may_be_relative)?;
        check_headers(&options.headers)?;
        let missing = |what, feature| {
            Failure::request(format!(
                "the client has no {what}; give it one, or turn on the feature `{feature}`"
            ))
        };
        Ok(Self {
            options: Arc::new(options),
            default_timeout: transport.is_none().then_some(DEFAULT_TIMEOUT),
            transport: transport
                .or_else(transport::built_in)
                .ok_or_else(|| missing("transport", "reqwest"))?,
            executor: executor
                .or_else(executor::built_in)
                .ok_or_else(|| missing("executor", "tokio"))?,
        })
    }

    pub(crate) fn executor(&self) -> &Arc<dyn Executor> {
        &self.executor
    }

    pub(crate) fn forget_tokens(&self) {
        let named = self.options.credentials.iter().map(|(_, it)| it);
        let always = self.options.always.iter().map(|(_, it)| it);
        named.chain(always).for_each(Credential::forget_token);
    }

    /// Sends `request` and reads the whole response, whatever its status.
    pub(crate) fn send(&self, request: Request) -> BoxFuture<'static, Result<Response, Failure>> {
        let sender = self.clone();
        Box::pin(async move {
            let prepared = prepare(&request, sender.options.clone())?;
            let attempt = || prepared.attempt(&*sender.transport);
            let read = || attempt().and_then(Download::into_response);
            let response = sender.with_retries(&prepared, read, |it| it).await?;
            let rewrites = prepared.options.post_process.iter();
            Ok(rewrites.fold(response, |response, rewrite| rewrite(&request, response)))
        })
    }

    /// Sends `request` and is ready with the headers of the response, whatever its status.
    pub(crate) fn download(
        &self,
        request: Request,
    ) -> BoxFuture<'static, Result<Download, Failure>> {
        let sender = self.clone();
        Box::pin(async move {
            let prepared = prepare(&request, sender.options.clone())?;
            let attempt = || prepared.attempt(&*sender.transport);
            let mut download = sender
                .with_retries(&prepared, attempt, |it| &it.head)
                .await?;
            if let Some(timeout) = sender.timeout(&prepared)
                && (prepared.options.timeout.is_some() || !download.may_idle())
            {
                let executor = sender.executor.clone();
                download = download.map_body(|body| deadline::per_chunk(executor, timeout, body));
            }
            download.source = Some(Arc::new(sender.into_stream_source(prepared.outgoing)));
            Ok(download)
        })
    }

    fn into_stream_source(self, sent: Outgoing) -> StreamSource {
        StreamSource {
            last_id: sent.headers.get("last-event-id").unwrap_or_default().into(),
            is_idempotent: sent.request.parts().is_idempotent,
            executor: self.executor.clone(),
            max_event_size: sent.max_event_size,
            reopen: Box::new(move |last_id| {
                self.download(sent.request.clone().header("Last-Event-ID", &last_id))
            }),
        }
    }

    fn timeout(&self, prepared: &Prepared) -> Option<Duration> {
        // A streamed upload may take any time.
        let default = self
            .default_timeout
            .filter(|_| prepared.outgoing.is_repeatable());
        let timeout = prepared.options.timeout.or(default);
        timeout.filter(|timeout| *timeout != Duration::MAX)
    }

    /// Runs `attempt` under the timeout until it succeeds or the retries are used up.
    async fn with_retries<T, F: Future<Output = Result<T, Failure>>>(
        &self,
        prepared: &Prepared,
        attempt: impl Fn() -> F,
        head: fn(&T) -> &Response,
    ) -> Result<T, Failure> {
        let outgoing = &prepared.outgoing;
        let may_retry = outgoing.request.parts().is_idempotent && outgoing.is_repeatable();
        let retry = prepared
            .options
            .retry
            .filter(|_| may_retry)
            .unwrap_or_default();
        let (timeout, mut retries) = (self.timeout(prepared), 0);
        loop {
            let outcome = deadline::within(&*self.executor, timeout, attempt()).await;
            let retry_after = match outcome.as_ref().map(head) {
                Ok(head) if Retry::is_transient_status(head.status()) => {
                    head.headers().get("retry-after")
                }
                Err(failure) if failure.is_transient() => None,
                _ => return outcome,
            };
            let Some(pause) = retry.pause(retries, retry_after, self.executor.now()) else {
                return outcome;
            };
            drop(outcome);
            self.executor.sleep(pause).await;
            retries += 1;
        }
    }
}
