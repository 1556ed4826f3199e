//! What a call does to the store: its optimistic update when it starts, and its response or error
//! when it ends.

use std::sync::Arc;

use super::in_flight::{Answer, Start};
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::{Client, pages};
use crate::endpoint::{Error, Prepared, Progress, response_text};
use crate::http::Response;
use crate::lists::{self, Mutation, Reach};
use crate::store::{
    self, CallOrder, Engine, Severity, Source, Stamp, Target, Timestamp, Value, Write,
};
use crate::{DecodeError, Fields, StaleReason, Transaction};

impl Client {
    fn stamp(&self, call: &Prepared, start: Start, arrived: Timestamp) -> Stamp {
        Stamp {
            order: start.order,
            started: start.time,
            expires: arrived + call.config.lifetime.unwrap_or(self.0.settings.lifetime),
        }
    }

    pub(super) fn show_optimistic_update(&self, call: &Arc<Prepared>, start: Start) {
        let config = &call.config;
        if (config.expected_response.is_some() || !config.edits.is_empty())
            && !config.write.is_unnormalized
            && config
                .is_optimistic
                .unwrap_or(self.0.settings.is_optimistic)
        {
            let (call, stamp) = (Arc::clone(call), self.stamp(call, start, start.time));
            self.locked(|state| {
                if start.order > state.reset_order {
                    state
                        .store
                        .add_layer(stamp, Arc::new(move |it| apply_expected(it, &call)));
                }
            });
        }
    }

    /// Stores how a call ended, and gives its caller's answer.
    pub(super) fn settle(
        &self,
        call: &Prepared,
        start: Start,
        response: Result<Response, Error>,
    ) -> Answer {
        let answer = response.and_then(|response| self.succeed(call, start, &response));
        if let Err(error) = &answer {
            let action = Action {
                id: Some(start.order),
                error: Some(error),
                ..Action::about(ActionKind::Error, call)
            };
            self.dispatch(action, || self.fail(call, start, error));
        }
        answer
    }

    fn succeed(&self, call: &Prepared, start: Start, response: &Response) -> Answer {
        let (config, undecodable) = (&call.config, |error| Error::undecodable(error, response));
        let text = response_text(response, config.form_of(response)?).map_err(undecodable)?;
        let mut progress = call.progress.clone();
        if progress.is_none() && call.paging().is_some() {
            pages::advance(
                config,
                progress.insert(Progress::default()),
                &config.request,
                response,
            )?;
        }
        let (body, raw) = match config.edits.is_empty() {
            true => (Fields::new(), ""),
            false => (
                Fields::parse(config.body()),
                str::from_utf8(response.body()).unwrap_or_default(),
            ),
        };
        let source = Source::Foreign {
            max_nesting: config.nesting,
        };
        let write = Write {
            appends: call.page_key.is_some(),
            ..call.as_write(&text, source, self.stamp(call, start, self.now()))
        };
        let store = |state: &mut ClientState| {
            let is_overtaken = progress
                .as_ref()
                .is_some_and(|own| state.is_overtaken(call, own, start));
            (start.order > state.reset_order && !is_overtaken).then(|| {
                let stored = state.store_response(
                    call,
                    write,
                    call.as_mutation(&body, raw),
                    progress.as_ref(),
                );
                // A response that cannot be stored is still in flight until its error is.
                if stored.is_ok() || !config.is_read {
                    state.end_call(call, start.order);
                }
                stored
            })
        };
        let action = Action {
            id: Some(start.order),
            response: Some(response),
            ..Action::about(ActionKind::Response, call)
        };
        // The caller gets its answer even where the store does not.
        self.dispatch(action, || self.locked(store))
            .flatten()
            .unwrap_or_else(|| Engine::default().receive(&write, &mut |_, _, _| Ok(())))
            .map_err(undecodable)
    }

    fn fail(&self, call: &Prepared, start: Start, error: &Error) {
        let is_soft = call.config.error_policy.is_soft(error);
        let lifetime = call
            .config
            .error_lifetime
            .unwrap_or(self.0.settings.error_lifetime);
        self.locked(|state| {
            state.end_call(call, start.order);
            if call.config.keeps_outcome
                && call.page_key.is_none()
                && start.order > state.reset_order
            {
                let stamp = Stamp {
                    order: start.order,
                    started: start.time,
                    expires: state.now + lifetime,
                };
                let error = Arc::new(error.clone());
                state.store.record(
                    &call.key,
                    store::Answer::Failure { error, is_soft },
                    stamp,
                    state.now,
                );
            }
        });
    }
}

impl ClientState {
    /// Whether this is a further page of a list that has been fetched again since it was asked for.
    fn is_overtaken(&mut self, call: &Prepared, own: &Progress, start: Start) -> bool {
        let is_latest = self.view().result_info(&call.key).outcome.succeeded < start.order;
        let follows_on = |stored: Progress| stored.pages + 1 == own.pages;
        call.page_key.is_some() && !(is_latest && self.progress(call).is_some_and(follows_on))
    }

    fn store_response(
        &mut self,
        call: &Prepared,
        write: Write<'_>,
        mutation: Mutation<'_>,
        progress: Option<&Progress>,
    ) -> Result<Value, DecodeError> {
        let (config, stamp) = (&call.config, write.stamp);
        let result = config.keeps_outcome.then_some(&call.key);
        let earlier = result
            .filter(|_| write.appends)
            .and_then(|key| self.view().result_info(key).row);
        let list_read = call.as_list_read(progress.is_some_and(|it| !it.has_more()));
        let value = self.store.receive(
            &Write { result, ..write },
            &mut |transaction, value, written| {
                let rows = transaction.rows();
                mutation.apply(rows, &written.items)?;
                if (list_read.is_some() || earlier.is_some())
                    && let Some(row) = rows.view().result_info(&call.key).row
                {
                    if let Some(read) = list_read
                        .as_ref()
                        .filter(|_| row.stamp.order == stamp.order)
                    {
                        lists::note_lists(rows, &row, read);
                    }
                    let pages = earlier.as_ref().zip(call.paging());
                    if let Some(joined) =
                        pages.and_then(|(earlier, it)| it.after(&earlier.text, &row.text))
                    {
                        rows.set_result(&call.key, joined);
                    }
                }
                run_hooks(transaction, call, value)
            },
        )?;
        if let Some(key) = result {
            let next_page = progress.map(Progress::to_text);
            self.store
                .record(key, store::Answer::Success { next_page }, stamp, self.now);
        }
        self.mark_other_reads(call, mutation);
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
                affected
                    .iter()
                    .for_each(|route| lists::mark_affected(rows, route, path));
                for route in expired {
                    rows.mark(Target::Group(route), Severity::Stale, StaleReason::Affected);
                }
            });
        }
    }

    /// A saved store does not say what its lists' arguments mean. Until a read does, an edit can
    /// only mark them as stale.
    pub(super) fn describe_restored_lists(&mut self, call: &Prepared) {
        let stored = self.view().result_info(&call.key).row;
        if let Some(row) = stored.filter(|row| row.stamp.order == CallOrder::OLDEST)
            && let Some(read) =
                call.as_list_read(self.progress(call).is_some_and(|it| !it.has_more()))
        {
            self.with_rows(|rows| lists::note_lists(rows, &row, &read));
        }
    }
}

fn run_hooks(
    transaction: &mut Transaction<'_>,
    call: &Prepared,
    output: &Value,
) -> Result<(), DecodeError> {
    call.config
        .updates
        .iter()
        .try_for_each(|update| update(transaction, output))
}

/// The layer of an optimistic update.
fn apply_expected(transaction: &mut Transaction<'_>, call: &Prepared) -> Result<(), DecodeError> {
    let (config, rows) = (&call.config, transaction.rows());
    let body = Fields::parse(config.body());
    let normalized = match &config.expected_response {
        None => call.as_mutation(&body, "").apply_expected(
            rows,
            call.node,
            &config.write,
            config.body(),
        )?,
        Some(expected) => {
            let Some(text) = expected(&mut rows.view()) else {
                return Ok(());
            };
            let written = rows.write(&call.as_write(&text, Source::Expected, rows.stamp))?;
            call.as_mutation(&body, &text).apply(rows, &written.items)?;
            Some(written.root)
        }
    };
    if config.updates.is_empty() {
        return Ok(());
    }
    // A delete expects no text, but `()` reads from none.
    match rows.read(
        call.node,
        normalized.as_deref().unwrap_or("null"),
        &call.arguments,
    )? {
        Some(output) => run_hooks(transaction, call, &output),
        None => Ok(()),
    }
}
