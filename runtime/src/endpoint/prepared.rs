//! A call as the store sees it: its keys and its arguments.

use std::sync::Arc;

use serde_json::value::RawValue;

use super::statuses::Form;
use super::{CallConfig, Content, Endpoint, Error, Paging, Progress};
use crate::digest::digest;
use crate::http::{ContentKind, Failure, Request, Response};
use crate::json::{self, JsonKind, ObjectWriter};
use crate::lists::{ANY_EDIT, EditSpec, Mutation, NOWHERE, REQUEST_ENTRY, RequestPath};
use crate::store::{DRAFT_PREFIX, Node, ResultKey, ResultRead, Source, Stamp, Write, is_draft};
use crate::{Fields, Model, View};

#[derive(Clone)]
pub(crate) struct Prepared {
    pub(crate) config: CallConfig,
    pub(crate) node: &'static Node,
    /// Where the result is kept. A page's is its list's.
    pub(crate) key: ResultKey,
    /// The key of the request itself, if it is a further page.
    pub(crate) page_key: Option<String>,
    pub(crate) arguments: Fields,
    /// Set if the call changes other reads.
    path: Option<Arc<RequestPath>>,
    /// For a paged list: the pages before this one, and once it is answered, with this one.
    pub(crate) progress: Option<Progress>,
    /// How many pages to ask for, if the list has fewer.
    pub(crate) least_pages: u32,
}

impl Prepared {
    /// For use while the store is held.
    pub(crate) fn of<E: Endpoint<Output: Model>>(endpoint: E, store: &View<'_>) -> Self {
        let mut config = endpoint.into_call().config;
        config.follow_saved_drafts(store);
        Self::new(config, Node::of::<E::Output>())
    }

    pub(crate) fn new(mut config: CallConfig, node: &'static Node) -> Self {
        config.resolve_varying_arguments();
        config.write = EditSpec::write_options(&config.edits, config.write);
        if node.holds_collections() || !config.edits.is_empty() {
            config.write.rules.origin = Some(config.request.template().into());
        }
        let page_argument = config
            .page_argument
            .filter(|name| config.request.argument(name).is_some());
        let list = page_argument.map(|name| config.request.clone().without(name));
        let request = list.as_ref().unwrap_or(&config.request);
        let key = if config.is_read {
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

    /// Its paging, unless it is a page that the user has placed with `page_of`.
    pub(crate) fn paging(&self) -> Option<&Paging> {
        let is_placed = self.page_key.is_some() && self.progress.is_none();
        self.config.paging.as_ref().filter(|_| !is_placed)
    }

    /// What equal requests have in common.
    pub(crate) fn request_key(&self) -> &str {
        self.page_key.as_deref().unwrap_or(&self.key.key)
    }

    pub(crate) fn as_read(&self) -> ResultRead<'_> {
        ResultRead {
            key: &self.key,
            node: self.node,
            arguments: &self.arguments,
            rules: &self.config.write.rules,
            may_infer: self.config.may_infer && !self.config.write.is_unnormalized,
            is_invalid_if_stale: self.config.is_invalid_if_stale,
            topics: &self.config.follows,
            topic_if_unnormalized: (self.config.listing.is_some()
                || self.config.has_varying_argument())
            .then_some(ANY_EDIT),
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
}

fn arguments(config: &CallConfig, request: &Request) -> Fields {
    let mut fields = Fields::new();
    // Where a name is used twice, the path's value is set last and wins.
    let (path, others): (Vec<_>, Vec<_>) = request
        .arguments()
        .iter()
        .partition(|argument| argument.location() == crate::http::Location::Path);
    for argument in others.into_iter().chain(path) {
        // Arguments key collections, and keys are saved and shown.
        let is_secret =
            argument.is_sensitive() && argument.location() != crate::http::Location::Path;
        let value = if is_secret {
            quoted_digest(argument.json().as_bytes())
        } else {
            argument.json().to_owned()
        };
        let mut names = config
            .renames
            .iter()
            .filter(|(from, _)| *from == argument.name())
            .peekable();
        if names.peek().is_none() {
            fields.set_json(argument.name(), value);
        } else {
            names.for_each(|(_, to)| fields.set_json(to, value.clone()));
        }
    }
    if let Some(body) = request
        .json_body()
        .filter(|_| config.is_read && config.function.is_none())
    {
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
        let text = self
            .request
            .json_body()
            .and_then(|body| str::from_utf8(body).ok())
            .unwrap_or_default();
        self.body_at
            .map_or(Some(text), |path| json::field(text, path))
            .unwrap_or_default()
    }

    /// How to read a response, if it is a success.
    pub(crate) fn form_of(&self, response: &Response) -> Result<Form, Error> {
        let form = self
            .outputs
            .output_form(response.status(), self.content)
            .ok_or_else(|| Error::Status(response.clone().nested_to(self.nesting)))?;
        if self.needs_json_label
            && (form.content, form.variant) == (Content::Json, None)
            && response.kind() != ContentKind::Json
            && !response.body().is_empty()
        {
            let label = response.content_type().unwrap_or_default();
            let error = json::DecodeError::new(format_args!(
                "expected JSON, but the content type is {label:?}"
            ));
            return Err(Error::undecodable(error, response));
        }
        Ok(form)
    }

    pub(crate) fn mentions_drafts(&self) -> bool {
        let mentions =
            |bytes: &[u8]| memchr::memmem::find(bytes, DRAFT_PREFIX.as_bytes()).is_some();
        self.request
            .arguments()
            .iter()
            .any(|argument| argument.json().contains(DRAFT_PREFIX))
            || self.request.json_body().is_some_and(mentions)
    }

    /// A call that names a draft which has been saved is a call about the saved record.
    pub(crate) fn follow_saved_drafts(&mut self, store: &View<'_>) {
        if self.mentions_drafts()
            && let Ok(request) = self.request_without_drafts(store)
        {
            self.request = request;
        }
    }

    /// The request with saved keys in the place of drafts', which no server knows.
    pub(crate) fn request_without_drafts(&self, store: &View<'_>) -> Result<Request, Failure> {
        let own = self.write.saves.as_ref().map(|key| key.to_json());
        let swap = |text: &str| {
            let swapped = swap_drafts(text, own.as_deref(), store).ok_or_else(|| {
                self.request.locate(&"it names a record that is not saved yet; save that one first, with `Call::saves`")
            })?;
            RawValue::from_string(swapped).map_err(|error| self.request.locate(&error))
        };
        let mut request = self.request.clone();
        for argument in self
            .request
            .arguments()
            .iter()
            .filter(|argument| argument.json().contains(DRAFT_PREFIX))
        {
            request = request.arg(argument.name(), &swap(argument.json())?);
        }
        match self
            .request
            .json_body()
            .and_then(|body| str::from_utf8(body).ok())
        {
            Some(body) if body.contains(DRAFT_PREFIX) => Ok(request.json(&swap(body)?)),
            _ => Ok(request),
        }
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
