//! What a verified call's response or error says about data other than its own.

use std::sync::Arc;
use std::time::Duration;

use super::Verifier;
use super::members::{MembersAtStart, merge_members};
use super::sources::Arrival;
use crate::StaleReason;
use crate::client::lock::ClientState;
use crate::client::watchers::{Source, Watchers};
use crate::endpoint::{Error, Prepared};
use crate::http::{Response, Retry};
use crate::store::{NeverSaved, Received, RowEdit, Rows, Search, Severity, Target};
use crate::{json, lists};

/// How long a 429 that names no time stops background requests.
const DEFAULT_PAUSE: Duration = Duration::from_secs(10);

impl Verifier {
    /// Runs in the transaction that stores a response, just after its rows were merged.
    pub(in crate::client) fn receive(
        &mut self,
        rows: &mut Rows<'_>,
        (call, response): (&Prepared, &Response),
        received: &[Received],
        members: &MembersAtStart,
        watchers: &Watchers,
    ) {
        if response.forbids_storing() {
            let note = Arc::new(NeverSaved);
            (received.iter()).for_each(|row| rows.edit(row.slot, RowEdit::Note(note.clone())));
        }
        let (api, order) = (self.api(&call.config), rows.stamp.order);
        let is_comparable = match call.config.is_read {
            true => api.is_quiet_since(order),
            false => api.is_alone(order),
        };
        let watched = |rows: &mut Rows<'_>| {
            let record = |source: &Source| match source {
                Source::Live(call) => Some(rows.view().record_of(&call.as_read())?.slot),
                _ => None,
            };
            watchers
                .all
                .values()
                .map(|it| &it.source)
                .filter_map(record)
                .collect()
        };
        let top_level = received.iter().filter(|it| it.is_top_level);
        let top_level = Vec::from_iter(top_level.take(2).map(|it| it.is_record));
        let arrival = Arrival {
            call,
            order,
            rows: received,
            is_item: call.config.is_read && top_level == [true] && !is_in_array(rows, call),
            comparable_from: is_comparable.then(|| api.last_for(Some(true))),
            watched: &watched,
        };
        self.sources.receive(rows, &arrival);
        merge_members(rows, received, members);
    }
}

/// Whether the result's one record is an item of a plain list.
fn is_in_array(rows: &mut Rows<'_>, call: &Prepared) -> bool {
    let holds = |text: &str| text.starts_with('[') && json::has_marker(text);
    let result = call
        .read_key()
        .and_then(|key| rows.view().result_info(key).row);
    result.is_some_and(|row| holds(&row.text) || json::members(&row.text).any(|it| holds(it.1)))
}

impl ClientState {
    /// Obeys a server that asks for a pause, and marks the record that it calls missing or changed.
    pub(in crate::client) fn learn_from_error(&mut self, call: &Prepared, error: &Error) {
        let Some(response) = error.response() else {
            return;
        };
        let asked = response.headers().get("retry-after");
        let asked = asked.and_then(|value| Retry::parse_retry_after(value, self.now.0));
        if let Some(pause) = asked.or((response.status() == 429).then_some(DEFAULT_PAUSE)) {
            let api = self.verifier.api_mut(&call.config);
            api.paused_until = api.paused_until.max(self.now + pause);
        }
        if !matches!(response.status(), 404 | 409 | 410 | 412) {
            return;
        }
        let earlier = self.view().result_info(&call.key).outcome.error;
        let earlier = earlier.and_then(|error| error.downcast_ref::<Error>()?.status());
        if call.page_key.is_none() && !(call.config.is_read && earlier == error.status()) {
            self.with_rows(|rows| mark_outdated(rows, call));
        }
    }
}

/// Marks the record that a call names, and with it every list that holds it.
fn mark_outdated(rows: &mut Rows<'_>, call: &Prepared) {
    let mut records = Vec::new();
    if call.config.is_read {
        records.extend(rows.view().record_of(&call.as_read()).map(|it| it.slot));
    } else {
        let items = call.config.edits.iter().map(|edit| edit.item);
        for item in items.chain([call.node]) {
            records.extend(rows.find(Search::Record(item, &call.arguments)));
        }
        let (request, template) = (&call.config.request, call.config.request.template());
        let path = lists::RequestPath::of(request);
        lists::mark_affected(rows, &format!("GET {template}"), &path);
    }
    for record in records {
        if rows.get(record).row.is_some_and(|row| row.stale.is_none()) {
            rows.mark(Target::Row(record), Severity::Stale, StaleReason::Refused);
        }
    }
}
