//! What a call does to the store: its optimistic update when it starts, and its response or error
//! when it ends.

use std::sync::Arc;

use foldhash::HashSet;

use super::Client;
use super::in_flight::{Answer, Start};
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::verify::{Ending, Revalidation};
use crate::endpoint::{Error, ErrorPolicy, Prepared, Progress, response_text};
use crate::http::Response;
use crate::lists::{self, Mutation, Reach};
use crate::store::{
    self, CallOrder, Engine, Received, Severity, SlotId, Source, Target, Value, Write,
};
use crate::{DecodeError, Fields, StaleReason, Transaction};

impl Client {
    pub(super) fn show_optimistic_update(&self, call: &Arc<Prepared>, start: Start) {
        let (config, settings) = (&call.config, &self.0.settings);
        let is_optimistic = config.is_optimistic.unwrap_or(settings.is_optimistic);
        let has_update = config.expected_response.is_some() || !config.edits.is_empty();
        if !is_optimistic || !has_update || config.write.is_unnormalized {
            return;
        }
        let stamp = start.stamp(start.time + config.lifetime.unwrap_or(settings.lifetime));
        let call = Arc::clone(call);
        self.locked(|state| {
            if start.order > state.reset_order {
                state
                    .store
                    .add_layer(stamp, Arc::new(move |it| apply_expected(it, &call)));
            }
        });
    }

    /// Stores a call's response or error, and returns what its caller gets.
    pub(super) fn settle(
        &self,
        call: &Prepared,
        start: Start,
        response: Result<Response, Error>,
        revalidation: Revalidation,
    ) -> Answer {
        let answer =
            response.and_then(|response| self.succeed(call, start, &response, revalidation));
        if let Err(error) = &answer {
            let mut action = Action::of_call(ActionKind::Error, call, start.order);
            action.error = Some(error);
            self.dispatch(action, || self.fail(call, start, error));
        }
        answer
    }

    fn succeed(
        &self,
        call: &Prepared,
        start: Start,
        response: &Response,
        revalidation: Revalidation,
    ) -> Answer {
        let (config, undecodable) = (&call.config, |error| Error::undecodable(error, response));
        let text = response_text(response, config.form_of(response)?).map_err(undecodable)?;
        let mut progress = call.progress.clone();
        if progress.is_none() && call.paging().is_some() {
            let first = progress.insert(Progress::default());
            config.advance(first, &config.request, response)?;
        }
        // Only edits look at the request's body and at the raw response.
        let (mut body, mut raw) = (Fields::new(), "");
        if !config.edits.is_empty() {
            body = Fields::parse(config.body());
            raw = str::from_utf8(response.body()).unwrap_or_default();
        }
        let source = Source::Foreign {
            max_nesting: config.nesting,
        };
        let expires = self.now() + config.lifetime.unwrap_or(self.0.settings.lifetime);
        let mut write = call.as_write(&text, source, start.stamp(expires));
        write.appends = call.page_key.is_some();
        let (mutation, progress) = (call.as_mutation(&body, raw), progress.as_ref());
        let store = |state: &mut ClientState| {
            if start.order <= state.reset_order
                || progress.is_some_and(|own| state.is_overtaken(call, own, start))
            {
                return None;
            }
            let stored = state.store_response((call, response), write, mutation, progress);
            if stored.is_ok() {
                state.keep_validators(call, start.order, (response, revalidation));
            }
            // A read whose response cannot be stored stays in flight until its error is stored.
            if stored.is_ok() || !config.is_read {
                let ending = stored.as_ref().map_or(Ending::Unseen, |_| Ending::Stored);
                state.end_call(call, start.order, ending);
            }
            Some(stored)
        };
        let mut action = Action::of_call(ActionKind::Response, call, start.order);
        action.response = Some(response);
        // A response that is not stored is decoded in an empty store, for its caller alone.
        self.dispatch(action, || self.locked(store))
            .flatten()
            .unwrap_or_else(|| Engine::default().receive(&write, false, &mut |_, _, _, _| Ok(())))
            .map_err(undecodable)
    }

    fn fail(&self, call: &Prepared, start: Start, error: &Error) {
        let (config, settings) = (&call.config, &self.0.settings);
        let mut is_soft = config.error_policy.is_soft(error);
        let lifetime = config.error_lifetime.unwrap_or(settings.error_lifetime);
        self.locked(|state| {
            state.end_call(call, start.order, Ending::of(error));
            if state.verifier.covers(config) && start.order > state.reset_order {
                is_soft = state.keeps_value(call, start, error).unwrap_or(is_soft);
                state.learn_from_error(call, error);
            }
            // The server has done it, so the reads that it names are out of date.
            if !config.is_read && matches!(error, Error::Decode { .. }) {
                let no_body = Fields::new();
                let mutation = call.as_mutation(&no_body, "");
                state.with_rows(|rows| {
                    config
                        .edits
                        .iter()
                        .for_each(|edit| edit.mark_followers(rows))
                });
                state.mark_other_reads(call, mutation);
            }
            if config.keeps_outcome && call.page_key.is_none() && start.order > state.reset_order {
                let (error, stamp) = (Arc::new(error.clone()), start.stamp(state.now + lifetime));
                let failure = store::Answer::Failure(error, is_soft, stamp);
                state.with_rows(|rows| rows.record(&call.key, failure));
            }
        });
    }
}

impl ClientState {
    /// Whether a verified read's value outlasts this error, unless the call has a policy of its own.
    fn keeps_value(&mut self, call: &Prepared, start: Start, error: &Error) -> Option<bool> {
        let earlier = self.view().result_info(&call.key).outcome;
        let was_taken = earlier.error.is_some() && !earlier.is_soft;
        let is_denied = matches!(error.status(), Some(401 | 403)) && !start.is_check;
        let is_default = matches!(call.config.error_policy, ErrorPolicy::SoftIfTransient);
        is_default.then_some(!(was_taken || is_denied || error.is_gone()))
    }

    /// Whether the call is for a further page, and its list was refetched after the call began, or
    /// may have been changed by a mutation.
    fn is_overtaken(&mut self, call: &Prepared, own: &Progress, start: Start) -> bool {
        let is_latest = self.view().result_info(&call.key).outcome.succeeded < start.order
            && self.verifier.last_mutation(&call.config) < start.order;
        let follows_on = |stored: Progress| stored.pages + 1 == own.pages;
        call.page_key.is_some() && !(is_latest && self.progress(call).is_some_and(follows_on))
    }

    fn store_response(
        &mut self,
        (call, response): (&Prepared, &Response),
        write: Write<'_>,
        mutation: Mutation<'_>,
        progress: Option<&Progress>,
    ) -> Result<Value, DecodeError> {
        let (config, stamp) = (&call.config, write.stamp);
        let result = config.keeps_outcome.then_some(&call.key);
        let earlier = result
            .filter(|_| write.appends)
            .and_then(|key| self.view().result_info(key).row);
        let list_read = call.as_list_read(progress);
        let write = Write { result, ..write };
        let (engine, now) = (&mut self.store, self.now);
        let (verifier, watchers) = (&mut self.verifier, &self.watchers);
        let is_verified = verifier.covers(config);
        let members = self.flights.members_at_start(&call.key, stamp.order);
        let is_late = write.appends && verifier.last_mutation(config) > stamp.order;
        let mut renames = Vec::new();
        let value = engine.receive(
            &write,
            is_verified,
            &mut |transaction, value, written, received| {
                let rows = transaction.rows();
                if is_verified {
                    verifier.receive(rows, (call, response), received, &members, watchers);
                }
                renames = mutation.apply(rows, &written.items)?;
                if let Some(read) = &list_read
                    && let Some(row) = rows.view().result_info(&call.key).row
                    && row.stamp.order == stamp.order
                {
                    lists::note_lists(rows, &row, read);
                }
                call.run_hooks(transaction, value)?;
                let rows = transaction.rows();
                if let (Some(earlier), Some(paging)) = (&earlier, call.paging())
                    && let Some(row) = rows.view().result_info(&call.key).row
                    && let Some(joined) = paging.join(&earlier.text, &row.text)
                {
                    rows.record(&call.key, store::Answer::Edited(joined));
                }
                if let Some(key) = result {
                    let next_page = progress.map(Progress::to_text);
                    if !(is_verified && write.appends) {
                        rows.record(key, store::Answer::Success(next_page, now));
                        return Ok(());
                    }
                    rows.record(key, store::Answer::Appended(next_page));
                    let has_shifted = progress.is_some_and(|it| it.has_shifted)
                        || (progress.is_none_or(|it| !it.always_overlaps) && overlaps(received));
                    if has_shifted || is_late {
                        rows.mark(Target::Result(key), Severity::Stale, StaleReason::Shifted);
                    }
                }
                Ok(())
            },
        )?;
        self.mark_other_reads(call, mutation);
        for rename in &renames {
            self.follow_rename(call, rename, stamp);
        }
        Ok(value)
    }

    fn mark_other_reads(&mut self, call: &Prepared, Mutation { edits, path, .. }: Mutation<'_>) {
        let (affected, expired) = (&call.config.affected_routes, &call.config.expired_routes);
        let conservative = edits.iter().find(|edit| edit.reach == Reach::Everything);
        let may_create = conservative.is_some_and(|edit| edit.kind.may_create());
        if may_create || !affected.is_empty() || !expired.is_empty() {
            self.with_rows(|rows| {
                if may_create {
                    lists::retry_failed_under(rows, path);
                }
                for route in affected {
                    lists::mark_affected(rows, route, path);
                }
                for route in expired {
                    rows.mark(Target::Group(route), Severity::Stale, StaleReason::Affected);
                }
            });
        }
    }

    /// A snapshot holds no list descriptions. Until a read supplies them, an edit can only mark
    /// restored lists as stale.
    pub(super) fn describe_restored_lists(&mut self, call: &Prepared) {
        let stored = self.view().result_info(&call.key).row;
        if let Some(row) = stored.filter(|row| row.stamp.order == CallOrder::OLDEST)
            && let Some(read) = call.as_list_read(self.progress(call).as_ref())
        {
            self.with_rows(|rows| lists::note_lists(rows, &row, &read));
        }
    }
}

/// Whether a further page has an item that its list holds already.
fn overlaps(page: &[Received]) -> bool {
    let mut lists = page.iter().filter(|row| !row.is_record);
    lists.any(|list| {
        let is_joined = list.is_top_level || list.text.contains('[');
        let held = list.before.iter().flat_map(|row| SlotId::all_in(&row.text));
        let held: HashSet<_> = held.filter(|_| is_joined).collect();
        let is_item = |row: &&Received| row.is_record && row.is_top_level;
        page.iter()
            .filter(is_item)
            .any(|item| held.contains(&item.slot))
    })
}

/// Applies an optimistic update. It runs again whenever the data beneath it changes.
fn apply_expected(transaction: &mut Transaction<'_>, call: &Prepared) -> Result<(), DecodeError> {
    let (config, rows) = (&call.config, transaction.rows());
    let body = Fields::parse(config.body());
    let normalized = match &config.expected_response {
        None => {
            let mutation = call.as_mutation(&body, "");
            let is_merge_patch = config.request.is_merge_patch();
            mutation.apply_expected(
                rows,
                call.node,
                &config.write,
                config.body(),
                is_merge_patch,
            )?
        }
        Some(expected) => {
            let Some(text) = expected(&mut rows.view()) else {
                return Ok(());
            };
            let text = rows.with_left_out(call.node, text, &call.arguments);
            let written = rows.write(&call.as_write(&text, Source::Expected, rows.stamp))?;
            call.as_mutation(&body, &text).apply(rows, &written.items)?;
            Some(written.root)
        }
    };
    if config.hooks.is_empty() {
        return Ok(());
    }
    // A delete has no expected response, and its output `()` decodes from null.
    let text = normalized.as_deref().unwrap_or("null");
    let output = rows.read(call.node, text, &call.arguments)?;
    output.map_or(Ok(()), |output| call.run_hooks(transaction, &output))
}
