//! What a call does to the store: its guess when it starts, and its response or error when it ends.

use std::sync::Arc;

use super::flight::{Answer, Start};
use super::middleware::{Action, ActionKind};
use super::{Client, pages};
use crate::endpoint::{Error, Prepared, Progress, response_text};
use crate::http::Response;
use crate::json::DecodeError;
use crate::schema::{Fields, Value};
use crate::store::read::View;
use crate::store::write::{Site, Source, Transaction, Write};
use crate::store::{Mark, Row, Stamp, Store};

impl Client {
    fn stamp(&self, call: &Prepared, start: Start, arrived: u64) -> Stamp {
        let lifetime = call.spec.lifetime.unwrap_or(self.0.settings.lifetime);
        Stamp {
            order: start.order,
            started: start.time,
            expires: arrived.saturating_add(lifetime),
        }
    }

    pub(super) fn show_guess(&self, call: &Arc<Prepared>, start: Start) {
        let spec = &call.spec;
        let has_guess = spec.guess.is_some() || !spec.plan.changes.is_empty();
        if has_guess
            && !spec.plan.is_unnormalized
            && spec.is_optimistic.unwrap_or(self.0.settings.is_optimistic)
        {
            let (call, stamp) = (Arc::clone(call), self.stamp(call, start, start.time));
            self.locked(|shared| {
                if start.order > shared.reset_order {
                    shared.store.add_guess(
                        start.order,
                        Arc::new(move |store| apply_guess(store, &call, stamp)),
                    );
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
        let undecodable = |error| Error::undecodable(error, response);
        let text = response_text(response, call.spec.form_of(response)?).map_err(undecodable)?;
        let mut progress = call.progress.clone();
        if progress.is_none() && call.paging().is_some() {
            pages::advance(
                &call.spec,
                progress.insert(Progress::default()),
                &call.spec.request,
                response,
            )?;
        }
        let body = Fields::parse(if call.spec.is_read {
            ""
        } else {
            call.spec.body()
        });
        let raw = if call.spec.plan.changes.is_empty() {
            ""
        } else {
            str::from_utf8(response.body()).unwrap_or_default()
        };
        let write = Write {
            body: &body,
            raw,
            appends: call.page_key.is_some(),
            nesting: Some(self.0.settings.nesting),
            ..Write::new(
                call.node,
                &text,
                self.stamp(call, start, self.now()),
                &call.spec.plan,
                &call.arguments,
            )
        };

        let action = Action {
            id: Some(start.order),
            response: Some(response),
            ..Action::about(ActionKind::Response, call)
        };
        let stored = self.dispatch(action, || {
            self.locked(|shared| {
                if start.order < shared.reset_order {
                    return None;
                }
                if progress
                    .as_ref()
                    .is_some_and(|own| is_overtaken(&mut shared.store, call, own, start))
                {
                    return None;
                }
                let arrived = shared.now;
                shared.withdraw_guess(start.order);
                let stored =
                    store_response(&mut shared.store, call, write, progress.as_ref(), arrived);
                // A response that cannot be stored is still in flight until its error is.
                if stored.is_ok() || !call.spec.is_read {
                    shared.end_call(call, start.order);
                }
                shared.store.settle_guesses();
                Some(stored)
            })
        });
        // The caller gets its answer even where the store does not.
        stored
            .flatten()
            .unwrap_or_else(|| Store::default().receive(&write, &mut |_, _| Ok(())))
            .map_err(undecodable)
    }

    fn fail(&self, call: &Prepared, start: Start, error: &Error) {
        let is_soft = call.spec.error_policy.is_soft(error);
        let lifetime = call
            .spec
            .error_lifetime
            .unwrap_or(self.0.settings.error_lifetime);
        self.locked(|shared| {
            shared.end_call(call, start.order);
            shared.store.settle_guesses();
            if call.spec.keeps_outcome
                && call.page_key.is_none()
                && start.order > shared.reset_order
            {
                let stamp = Stamp {
                    order: start.order,
                    started: start.time,
                    expires: shared.now.saturating_add(lifetime),
                };
                let slot = shared.store.result_slot(&call.key);
                shared.store.record_error(
                    slot,
                    stamp,
                    shared.now,
                    Arc::new(error.clone()),
                    is_soft,
                );
            }
        });
    }
}

/// Whether this is a further page of a list that has been fetched again since it was asked for.
fn is_overtaken(store: &mut Store, call: &Prepared, own: &Progress, start: Start) -> bool {
    let slot = store.result_slot(&call.key);
    let is_latest = store
        .outcome(slot)
        .is_some_and(|outcome| outcome.succeeded < start.order);
    let follows_on = |stored: Progress| stored.pages + 1 == own.pages;
    call.page_key.is_some() && !(is_latest && pages::progress(store, call).is_some_and(follows_on))
}

fn store_response(
    store: &mut Store,
    call: &Prepared,
    write: Write<'_>,
    progress: Option<&Progress>,
    arrived: u64,
) -> Result<Value, DecodeError> {
    let result = call
        .spec
        .keeps_outcome
        .then(|| store.result_slot(&call.key));
    let earlier = result
        .filter(|_| write.appends)
        .and_then(|slot| store.row(slot).cloned());
    let value = store.receive(&Write { result, ..write }, &mut |store, value| {
        let has_ended = progress.is_some_and(|progress| !progress.has_more());
        if let Some((slot, list)) = result.zip(call.spec.list_call(has_ended)) {
            store.note_list(slot, list, write.stamp.order);
        }
        run_updates(store, call, write.stamp, value, false)
    })?;
    // A page of a list that is not in the store leaves no result.
    if let Some(slot) = result.filter(|slot| store.row(*slot).is_some()) {
        let joined = |earlier: Row| call.paging()?.after(&earlier.text, &store.row(slot)?.text);
        if let Some(text) = earlier.and_then(joined) {
            store.transact(|store| {
                store.edit_result(slot, text, write.stamp);
                Ok(())
            })?;
        }
        store.record_success(slot, write.stamp, arrived, progress.map(Progress::to_text));
    }
    let mut judged = call
        .spec
        .plan
        .changes
        .iter()
        .filter(|change| change.is_judged);
    if judged.next().is_some_and(|change| change.kind.may_create()) {
        store.retry_failed_under(&Site::of(&call.spec.request), arrived);
    }
    for route in &call.spec.affected_routes {
        store.mark_near(route, &Site::of(&call.spec.request), arrived);
    }
    call.spec
        .expired_routes
        .iter()
        .for_each(|route| store.mark_route(route, Mark::Stale, arrived));
    Ok(value)
}

fn run_updates(
    store: &mut Store,
    call: &Prepared,
    stamp: Stamp,
    output: &Value,
    is_guess: bool,
) -> Result<(), DecodeError> {
    let mut transaction = Transaction {
        store,
        stamp,
        is_guess,
    };
    call.spec
        .updates
        .iter()
        .try_for_each(|update| update(&mut transaction, output))
}

fn apply_guess(store: &mut Store, call: &Prepared, stamp: Stamp) -> Result<(), DecodeError> {
    let spec = &call.spec;
    let normalized = match &spec.guess {
        None => store.guess(call.node, &spec.plan, &call.arguments, spec.body(), stamp)?,
        Some(guess) => {
            let Some(text) = guess(&mut View::new(store, stamp.started, None)) else {
                return Ok(());
            };
            let write = Write::new(call.node, &text, stamp, &spec.plan, &call.arguments);
            Some(store.apply(&Write {
                source: Source::Guess,
                body: &Fields::parse(spec.body()),
                ..write
            })?)
        }
    };
    if spec.updates.is_empty() {
        return Ok(());
    }
    // A delete foretells no text, but `()` reads from none.
    match store.read_text(
        call.node,
        normalized.as_deref().unwrap_or("null"),
        &call.arguments,
    )? {
        Some(output) => run_updates(store, call, stamp, &output, true),
        None => Ok(()),
    }
}
