//! Conditional requests. A response that has a validator is kept, and a 304 stands for it.

use std::any::Any;
use std::sync::{Arc, Weak};

use foldhash::HashMap;

use crate::client::Client;
use crate::client::local::read;
use crate::client::lock::ClientState;
use crate::endpoint::{CallConfig, Endpoint, Error, Prepared, ReadOnly};
use crate::http::{Method, Request, Response};
use crate::schema::Model;
use crate::store::{CallOrder, ResultKey};

#[derive(Default)]
pub(in crate::client) struct Validators(HashMap<ResultKey, Validated>);

/// The responses of a read: one for each page, with its request's key.
type Pages = Vec<(String, Response)>;

struct Validated {
    pages: Pages,
    order: CallOrder,
    /// What the store showed just after them. Any change gives another instance.
    value: Weak<dyn Any + Send + Sync>,
    url: String,
    /// The latest entity tag of that URL, which a mutation may have given.
    tag: Option<String>,
}

/// The validators that one fetch of a read may send, and those that it gets.
#[derive(Default)]
pub(in crate::client) struct Revalidation {
    is_on: bool,
    earlier: Pages,
    /// A date counts whole seconds, so it cannot tell a change that came just after it.
    may_send_date: bool,
    received: Pages,
}

impl Revalidation {
    /// Sends one request of the read. A 304 is given as the response that it confirms.
    pub(in crate::client) async fn send(
        &mut self,
        client: &Client,
        config: &CallConfig,
        request: Request,
    ) -> Result<Response, Error> {
        if !self.is_on {
            return client.transmit(config, request).await;
        }
        let (key, own) = (request.key(), request.own_headers());
        let is_conditional = own.iter().any(|(name, _)| name.starts_with("if-"));
        let earlier = self.earlier.iter().find(|(other, _)| *other == key);
        let earlier = earlier.map(|(_, it)| it).filter(|_| !is_conditional);
        let header = |name| earlier?.headers().get(name);
        let date = header("last-modified").filter(|_| self.may_send_date);
        let condition = (header("etag").map(|tag| ("If-None-Match", tag)))
            .or(date.map(|date| ("If-Modified-Since", date)));
        let mut request = request.bypassing_cache();
        if let Some((name, value)) = condition {
            request = request.header(name, value);
        }
        let mut response = client.transmit(config, request).await?;
        if let Some(earlier) = earlier.filter(|_| condition.is_some() && response.status() == 304) {
            response = earlier.clone().renewed_by(&response);
        }
        let has = |name| response.headers().get(name).is_some();
        if (has("etag") || has("last-modified")) && !response.forbids_storing() {
            self.received.push((key, response.clone()));
        }
        Ok(response)
    }
}

impl ClientState {
    /// Validators are sent only while the store shows exactly what their response left in it.
    pub(in crate::client) fn revalidation(&mut self, call: &Prepared) -> Revalidation {
        let config = &call.config;
        let is_get = config.request.method() == Method::GET && config.function.is_none();
        let is_on = config.is_read && is_get && self.verifier.covers(config);
        let mut revalidation = Revalidation {
            is_on,
            ..Revalidation::default()
        };
        // A browser revalidates by itself, and without a preflight request.
        if is_on
            && !cfg!(target_arch = "wasm32")
            && let Some(stored) = self.verifier.validators.0.get(&call.key)
            && let reading = read(&mut self.store.view(self.now, None), call)
            && let Some(value) = &reading.value
            && std::ptr::addr_eq(Arc::as_ptr(value), stored.value.as_ptr())
        {
            revalidation.earlier.clone_from(&stored.pages);
            revalidation.may_send_date =
                reading.mark.is_none() && self.verifier.api(config).has_never_mutated();
        }
        revalidation
    }

    /// Keeps the validators of a response that has just been stored.
    pub(in crate::client) fn keep_validators(
        &mut self,
        call: &Prepared,
        order: CallOrder,
        (response, revalidation): (&Response, Revalidation),
    ) {
        let validators = &mut self.verifier.validators.0;
        if validators.is_empty() && revalidation.received.is_empty() {
            return;
        }
        let url = call.config.request.url().unwrap_or_default();
        let tag = response.headers().get("etag").map(String::from);
        if !call.config.is_read {
            let same = validators.values_mut().filter(|it| it.url == url);
            return same.for_each(|it| it.tag.clone_from(&tag));
        }
        if call.page_key.is_some() || validators.get(&call.key).is_some_and(|it| it.order > order) {
            return;
        }
        validators.remove(&call.key);
        let pages = revalidation.received;
        if !pages.is_empty()
            && let Some(value) = read(&mut self.store.view(self.now, None), call).value
        {
            let value = Arc::downgrade(&value);
            let validated = Validated {
                pages,
                order,
                value,
                url,
                tag,
            };
            validators.insert(call.key.clone(), validated);
        }
    }

    /// Drops the responses whose results are no longer stored.
    pub(in crate::client) fn prune_validators(&mut self) {
        if !self.verifier.validators.0.is_empty() {
            let results = self.store.inspect().results();
            let stored = results.filter(|(_, result)| result.row.is_some());
            let all = &mut self.verifier.validators.0;
            *all = stored
                .filter_map(|(key, _)| all.remove_entry(&key))
                .collect();
        }
    }
}

impl Client {
    /// The entity tag that the server last gave for a [verified](crate::Call::verify) read, or for a
    /// mutation of its URL. Send it as `If-Match`, so that a save cannot undo another's change.
    pub fn etag<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> Option<String> {
        let call = self.prepare(endpoint);
        self.locked(|state| state.verifier.validators.0.get(&call.key)?.tag.clone())
    }
}
