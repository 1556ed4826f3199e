//! A call as the store sees it: its keys and its arguments.

use std::sync::Arc;

use serde_json::value::RawValue;

use super::{CallConfig, Endpoint, Paging, Progress};
use crate::digest::digest;
use crate::http::{Argument, Failure, Location, Method, Request};
use crate::json::{self, JsonKind, ObjectWriter};
use crate::lists::{ANY_EDIT, EditSpec, Mutation, NOWHERE, REQUEST_ENTRY, RequestPath};
use crate::store::{
    DRAFT_PREFIX, Node, ResultKey, ResultRead, SentBody, Source, Stamp, Value, Write, is_draft,
};
use crate::{DecodeError, Fields, Model, Transaction, View};

#[derive(Clone)]
pub(crate) struct Prepared {
    pub(crate) config: CallConfig,
    pub(crate) node: &'static Node,
    /// Where the result is stored. A further page has its list's key.
    pub(crate) key: ResultKey,
    /// The key of the request itself, if it is a further page.
    pub(crate) page_key: Option<String>,
    pub(crate) arguments: Fields,
    /// Set if the call changes other reads.
    path: Option<Arc<RequestPath>>,
    /// For a paged list: the pages loaded before this call, or including it once it is answered.
    pub(crate) progress: Option<Progress>,
    /// The least number of pages to request when the list is refetched.
    pub(crate) least_pages: u32,
}

impl Prepared {
    /// Like `Client::prepare`, for use under the client's lock.
    pub(crate) fn of<E: Endpoint<Output: Model>>(endpoint: E, store: &View<'_>) -> Self {
        let mut config = endpoint.into_call().config;
        config.follow_saved_drafts(store);
        Self::new(config, Node::of::<E::Output>())
    }

    pub(crate) fn new(mut config: CallConfig, node: &'static Node) -> Self {
        config.resolve_varying_arguments();
        config.write = EditSpec::write_options(&config.edits, config.write);
        // A call that is only exempt from checks is no less exact for that.
        config.write.is_lossless = config.verify.is_some();
        if node.holds_collections() || !config.edits.is_empty() {
            config.write.rules.origin = Some(config.request.template().into());
        }
        let page_argument = config
            .page_argument
            .filter(|name| config.request.argument(name).is_some());
        let list = page_argument.map(|name| config.request.clone().without(name));
        let request = list.as_ref().unwrap_or(&config.request);
        let key = if config.is_keyed_by_body {
            request.key()
        } else {
            request.key_without_body()
        };
        let mut arguments = arguments(&config, request);
        if config.listing.is_some() {
            // Arguments alone miss a form, a whole query, and a name that is used in two places.
            arguments.set(REQUEST_ENTRY, &key);
        }
        Self {
            key: ResultKey {
                group: request.route(),
                key,
            },
            page_key: list.is_some().then(|| config.request.key()),
            arguments,
            path: (!config.edits.is_empty() || !config.affected_routes.is_empty())
                .then(|| Arc::new(RequestPath::of(request))),
            progress: None,
            least_pages: 0,
            node,
            config,
        }
    }

    /// The call's paging, unless the user chose the page through `page_of`.
    pub(crate) fn paging(&self) -> Option<&Paging> {
        let is_placed = self.page_key.is_some() && self.progress.is_none();
        self.config.paging.as_ref().filter(|_| !is_placed)
    }

    /// The key of the result, if the call is a read.
    pub(crate) fn read_key(&self) -> Option<&ResultKey> {
        self.config.is_read.then_some(&self.key)
    }

    /// The key that equal requests share. Each page has its own.
    pub(crate) fn request_key(&self) -> &str {
        self.page_key.as_deref().unwrap_or(&self.key.key)
    }

    pub(crate) fn as_read(&self) -> ResultRead<'_> {
        let follows_all = self.config.listing.is_some() || self.config.has_varying_argument();
        ResultRead {
            key: &self.key,
            node: self.node,
            arguments: &self.arguments,
            rules: &self.config.write.rules,
            may_infer: self.config.may_infer && !self.config.write.is_unnormalized,
            is_invalid_if_stale: self.config.is_invalid_if_stale,
            topics: &self.config.follows,
            topic_if_unnormalized: follows_all.then_some(ANY_EDIT),
        }
    }

    /// A write of `text` as the call's output.
    pub(crate) fn as_write<'a>(&'a self, text: &'a str, source: Source, stamp: Stamp) -> Write<'a> {
        Write {
            source,
            ..Write::new(self.node, text, stamp, &self.config.write, &self.arguments)
        }
    }

    /// The call as the list engine sees it, given the fields of its body and its response.
    pub(crate) fn as_mutation<'a>(&'a self, body: &'a Fields, response: &'a str) -> Mutation<'a> {
        Mutation {
            edits: &self.config.edits,
            path: self.path.as_deref().unwrap_or(&NOWHERE),
            route: self.config.write.rules.origin.as_deref(),
            arguments: &self.arguments,
            body,
            response,
        }
    }

    /// Runs the hooks that were added with `Call::transaction`.
    pub(crate) fn run_hooks(
        &self,
        transaction: &mut Transaction<'_>,
        output: &Value,
    ) -> Result<(), DecodeError> {
        let mut hooks = self.config.hooks.iter();
        hooks.try_for_each(|hook| hook(transaction, output))
    }
}

fn arguments(config: &CallConfig, request: &Request) -> Fields {
    let mut fields = Fields::new();
    let is_in_path = |argument: &&Argument| argument.location() == Location::Path;
    let all = request.arguments().iter();
    // Where a name is used twice, the path's value is set last and wins.
    let others = all.clone().filter(|argument| !is_in_path(argument));
    for argument in others.chain(all.filter(is_in_path)) {
        // Arguments become collection keys, which are saved and shown, so secrets are digested.
        let value = match argument.is_sensitive() && !is_in_path(&argument) {
            true => quoted_digest(argument.json().as_bytes()),
            false => argument.json().to_owned(),
        };
        let renames = config.renames.iter();
        let mut names = renames.filter(|it| it.0 == argument.name()).peekable();
        match names.peek() {
            None => fields.set_json(argument.name(), value),
            Some(_) => names.for_each(|(_, to)| fields.set_json(to, value.clone())),
        }
    }
    let is_http_read = config.is_keyed_by_body && config.function.is_none();
    if let Some(body) = request.json_body().filter(|_| is_http_read) {
        fields.set_json("$body", quoted_digest(body));
    }
    fields
}

fn quoted_digest(bytes: &[u8]) -> String {
    format!("\"{}\"", digest(&[bytes]))
}

impl CallConfig {
    /// The JSON of the record that the request sends; empty if it has no body.
    pub(crate) fn body(&self) -> &str {
        let text = self.body_text();
        let record = self.body_at.map(|path| json::field(text, path));
        record.map_or(text, Option::unwrap_or_default)
    }

    fn body_text(&self) -> &str {
        str::from_utf8(self.request.json_body().unwrap_or_default()).unwrap_or_default()
    }

    /// Whether the call may be sending back a record that was read.
    pub(crate) fn may_send_records(&self) -> bool {
        !self.is_read && self.request.body_source().is_some()
    }

    /// Gives the relations in the body the form in which they came. `output` is the call's, if known.
    pub(crate) fn restore_relations(
        &mut self,
        output: Option<&'static Node>,
        store: &mut View<'_>,
    ) {
        let Some(source) = self.request.body_source() else {
            return;
        };
        let restored = store.as_received(&SentBody {
            text: self.body_text(),
            source,
            arguments: &arguments(self, &self.request),
            subjects: &Vec::from_iter(self.edits.iter().map(|edit| edit.item).chain(output)),
            is_partial: self.request.method() == Method::PATCH,
        });
        if let Some(body) = restored.and_then(|text| RawValue::from_string(text).ok()) {
            self.request = self.request.clone().json(&body);
        }
    }

    fn draft_arguments(&self) -> impl Iterator<Item = &Argument> {
        let arguments = self.request.arguments().iter();
        arguments.filter(|argument| argument.json().contains(DRAFT_PREFIX))
    }

    /// Whether an argument or the body holds the JSON of this draft's id.
    pub(crate) fn mentions(&self, id: &str) -> bool {
        self.draft_arguments().any(|it| it.json().contains(id)) || self.body_text().contains(id)
    }

    pub(crate) fn mentions_drafts(&self) -> bool {
        let mentions = |body| memchr::memmem::find(body, DRAFT_PREFIX.as_bytes()).is_some();
        self.draft_arguments().next().is_some() || self.request.json_body().is_some_and(mentions)
    }

    /// Redirects a call that names a draft to the saved record, if the draft has been saved.
    pub(crate) fn follow_saved_drafts(&mut self, store: &View<'_>) {
        if let Some(draft) = self.write.saves.as_mut().filter(|it| it.body.is_empty()) {
            let body = self.request.json_body().unwrap_or_default();
            draft.body = String::from_utf8_lossy(body).into();
        }
        if self.mentions_drafts()
            && let Ok(request) = self.request_without_drafts(store)
        {
            self.request = request;
        }
    }

    /// The request with each draft id, which no server knows, replaced by its saved key.
    pub(crate) fn request_without_drafts(&self, store: &View<'_>) -> Result<Request, Failure> {
        let own = self.write.saves.as_ref().map(|draft| draft.key.to_json());
        let swap = |text: &str| {
            let swapped = swap_drafts(text, own.as_deref(), store).ok_or_else(|| {
                self.request.locate(&"it names a record that is not saved yet; save that one first, with `Call::saves`")
            })?;
            RawValue::from_string(swapped).map_err(|error| self.request.locate(&error))
        };
        let mut request = self.request.clone();
        for argument in self.draft_arguments() {
            request = request.arg(argument.name(), &swap(argument.json())?);
        }
        if self.body_text().contains(DRAFT_PREFIX) {
            request = request.json(&swap(self.body_text())?);
        }
        Ok(request)
    }
}

/// `None` if a draft is not saved. Members that hold `own`, the draft being saved, are dropped.
fn swap_drafts(text: &str, own: Option<&str>, store: &View<'_>) -> Option<String> {
    Some(match json::kind(text) {
        JsonKind::Object => {
            let members = json::members(text).filter(|(_, value)| Some(*value) != own);
            let members =
                members.map(|(name, value)| Some((name, swap_drafts(value, own, store)?)));
            ObjectWriter::of(members.collect::<Option<Vec<_>>>()?)
        }
        JsonKind::Array => {
            let items = json::items(text).map(|item| swap_drafts(item, own, store));
            json::array(items.collect::<Option<Vec<_>>>()?)
        }
        _ => match json::scalar_text(text).filter(|key| is_draft(key)) {
            Some(draft) => store.saved_key(&draft)?.to_json(),
            None => text.to_owned(),
        },
    })
}
