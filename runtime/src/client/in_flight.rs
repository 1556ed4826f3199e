//! Requests in flight. Equal reads share one, which lives as long as anyone waits for it.

use std::sync::Arc;

use foldhash::HashMap;
use futures_channel::oneshot;
use futures_util::FutureExt;
use futures_util::future::{Either, Shared as SharedFuture, WeakShared, select};

use super::Client;
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use super::turns::Earlier;
use super::verify::{Ending, MembersAtStart, Revalidation};
use crate::StaleReason;
use crate::endpoint::{CallConfig, Error, Prepared};
use crate::executor::BoxFuture;
use crate::http::{Request, Response};
use crate::schema::Fields;
use crate::store::{CallKind, CallOrder, Mark, Node, ResultKey, Stamp, Timestamp, Value};

/// A call's decoded response, or its error.
pub(crate) type Answer = Result<Value, Error>;

type Work = BoxFuture<'static, Answer>;

/// The reads in flight, by the key of their result.
#[derive(Default)]
pub(super) struct Flights(HashMap<ResultKey, Vec<Flight>>);

struct Flight {
    order: CallOrder,
    time: Timestamp,
    node: &'static Node,
    page_key: Option<String>,
    members: MembersAtStart,
    work: WeakShared<Work>,
    /// Ends the wait early, with another answer.
    interrupt: oneshot::Sender<Answer>,
    interrupted: SharedFuture<oneshot::Receiver<Answer>>,
}

/// When a call began: among other calls, and on the clock.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) order: CallOrder,
    pub(super) time: Timestamp,
    /// It is a background check, which nobody has asked for.
    pub(super) is_check: bool,
}

impl Start {
    pub(super) fn stamp(self, expires: Timestamp) -> Stamp {
        Stamp {
            order: self.order,
            started: self.time,
            expires,
        }
    }
}

impl Flights {
    pub(super) fn has(&self, key: &ResultKey) -> bool {
        self.0.contains_key(key)
    }

    pub(super) fn members_at_start(&self, key: &ResultKey, order: CallOrder) -> MembersAtStart {
        let own = self
            .0
            .get(key)
            .into_iter()
            .flatten()
            .find(|it| it.order == order);
        own.map(|flight| flight.members.clone()).unwrap_or_default()
    }

    fn remove_if(&mut self, key: &ResultKey, test: impl FnMut(&mut Flight) -> bool) -> Vec<Flight> {
        let Some(flights) = self.0.get_mut(key) else {
            return Vec::new();
        };
        let removed = flights.extract_if(.., test).collect();
        if flights.is_empty() {
            self.0.remove(key);
        }
        removed
    }
}

impl Flight {
    fn wait(&self, work: SharedFuture<Work>) -> Work {
        let either = select(work, self.interrupted.clone());
        Box::pin(async move {
            match either.await {
                Either::Left((answer, _)) | Either::Right((Ok(answer), _)) => answer,
                Either::Right((Err(oneshot::Canceled), work)) => work.await,
            }
        })
    }
}

impl ClientState {
    /// The start of a write that makes no request.
    pub(super) fn start_now(&mut self) -> Start {
        let (order, time) = (self.store.begin_call(CallKind::Instant), self.now);
        Start {
            order,
            time,
            is_check: false,
        }
    }

    /// The equal reads in flight that began after `cause`, the result's marks and the last mutation.
    fn joinable(&mut self, call: &Prepared, cause: Option<Mark>) -> impl Iterator<Item = &Flight> {
        let fresh_after = self.view().result_info(&call.key).fresh_after;
        let not_before = cause.map_or(fresh_after, |mark| mark.order.max(fresh_after));
        let not_before = not_before.max(self.verifier.last_mutation(&call.config));
        let caught_up = self.verifier.caught_up_at(&call.config);
        let flights = self.flights.0.get(&call.key).into_iter().flatten();
        flights.filter(move |it| {
            it.order > not_before
                && Some(it.time) >= caught_up
                && it.node.is(call.node)
                && it.page_key == call.page_key
        })
    }

    fn join(&mut self, call: &Prepared, cause: Option<Mark>) -> Option<Work> {
        (self.joinable(call, cause)).find_map(|it| Some(it.wait(it.work.upgrade()?)))
    }

    pub(super) fn can_join(&mut self, call: &Prepared, cause: Option<Mark>) -> bool {
        self.joinable(call, cause).next().is_some()
    }

    /// Gives `answer` to everyone who waits for the key. Their requests go on, and may still bring
    /// other records.
    pub(super) fn answer_waiting(&mut self, call: &Prepared, answer: &Answer) {
        let answered = self.flights.remove_if(&call.key, |flight| {
            flight.page_key == call.page_key && (flight.node.is(call.node) || answer.is_err())
        });
        for flight in answered {
            let answer = answer.clone();
            self.afterwards(move |client| {
                if let Some(work) = flight.work.upgrade() {
                    client.spawn(work);
                }
                let _ = flight.interrupt.send(answer);
            });
        }
    }

    pub(super) fn fail_waiting_reads(&mut self) {
        for flight in std::mem::take(&mut self.flights).0.into_values().flatten() {
            self.afterwards(|_| drop(flight.interrupt.send(Err(Error::Reset))));
        }
    }

    /// Ends a call, and rolls back its optimistic update. Ending it twice is harmless.
    pub(super) fn end_call(&mut self, call: &Prepared, order: CallOrder, ending: Ending) {
        if self.store.end_call(order, call.read_key()) {
            if !call.config.is_read {
                self.end_mutation(&call.config, order, ending);
            }
            self.end_turn(order);
            self.scheduler.is_due = true;
            self.watchers.refresh_waiting();
            for flight in self.flights.remove_if(&call.key, |it| it.order == order) {
                self.drop_afterwards(flight);
            }
        }
    }
}

/// Cleans up after a call however it ends, even if its future is dropped.
struct CallGuard {
    client: Client,
    call: Arc<Prepared>,
    order: CallOrder,
    is_under_way: bool,
    /// The server may have carried out this mutation, though no response was stored.
    is_uncertain: bool,
    /// How it ends if no response or error is stored.
    ending: Ending,
}

impl Drop for CallGuard {
    fn drop(&mut self) {
        let (call, order, ending) = (Arc::clone(&self.call), self.order, self.ending);
        let (is_cancelled, is_uncertain) = (self.is_under_way, self.is_uncertain);
        self.client.locked_soon(move |state| {
            state.end_call(&call, order, ending);
            if is_uncertain && order > state.reset_order {
                let no_body = Fields::new();
                let mutation = call.as_mutation(&no_body, "");
                state.with_rows(|rows| mutation.recheck_targets(rows, call.node));
            }
            state.afterwards(move |client| {
                if is_cancelled && !std::thread::panicking() {
                    client.dispatch(Action::of_call(ActionKind::Cancel, &call, order), || ());
                }
            });
        });
    }
}

impl Client {
    /// Joins an equal read that started after `cause`, or else starts the call. Nothing is sent
    /// until the future is polled.
    pub(super) fn begin(&self, call: Arc<Prepared>, cause: Option<Mark>) -> Work {
        self.locked(|state| {
            if call.config.is_read
                && let Some(joined) = state.join(&call, cause)
            {
                state.drop_afterwards(call);
                return joined;
            }
            let kind = call.read_key().map_or(CallKind::Mutation, CallKind::Read);
            let (order, time) = (state.store.begin_call(kind), state.now);
            let guard = CallGuard {
                client: self.clone(),
                call: Arc::clone(&call),
                order,
                is_under_way: false,
                is_uncertain: false,
                ending: Ending::Refused,
            };
            let earlier = state.take_turn(&call, order);
            let is_check = cause.is_some_and(|mark| mark.reason == StaleReason::Check);
            let start = Start {
                order,
                time,
                is_check,
            };
            let work: Work = Box::pin(run(guard, start, cause, earlier, state.revalidation(&call)));
            if !call.config.is_read {
                state.begin_mutation(&call.config, order);
                return work;
            }
            let (work, (interrupt, interrupted)) = (work.shared(), oneshot::channel());
            let flight = Flight {
                order,
                time,
                node: call.node,
                page_key: call.page_key.clone(),
                members: state.members_at_start(&call),
                work: work.downgrade().expect("it has not been polled"),
                interrupt,
                interrupted: interrupted.shared(),
            };
            let waiting = flight.wait(work);
            let flights = state.flights.0.entry(call.key.clone()).or_default();
            flights.push(flight);
            waiting
        })
    }

    /// The request to send, with saved keys in the place of draft ids.
    pub(super) fn outgoing(&self, config: &CallConfig) -> Result<Request, Error> {
        let request = match config.mentions_drafts() {
            true => self.locked(|state| config.request_without_drafts(&state.view()))?,
            false => config.request.clone(),
        };
        // A mutation is retried only if its request says that it may be.
        Ok(if config.is_read {
            request.idempotent(true)
        } else if request.method().is_safe() {
            request.idempotent(false)
        } else {
            request
        })
    }

    pub(super) async fn transmit(
        &self,
        config: &CallConfig,
        request: Request,
    ) -> Result<Response, Error> {
        match &config.function {
            Some(function) => function().await,
            None => Ok(self.0.sender.send(request).await?),
        }
    }
}

async fn run(
    mut guard: CallGuard,
    start: Start,
    cause: Option<Mark>,
    earlier: Earlier,
    mut revalidation: Revalidation,
) -> Answer {
    let (client, call) = (guard.client.clone(), Arc::clone(&guard.call));
    guard.is_under_way = true;
    let mut action = Action::of_call(ActionKind::Fetch, &call, start.order);
    action.reason = cause.map(|mark| mark.reason);
    let request = client.dispatch(action, || {
        let request = earlier.is_empty().then(|| client.outgoing(&call.config));
        if !matches!(request, Some(Err(_))) {
            client.show_optimistic_update(&call, start);
        }
        request
    });
    let request = match request.ok_or(Error::Cancelled)? {
        Some(request) => request,
        None => {
            earlier.ended().await;
            match client.locked(|state| start.order < state.reset_order) {
                true => Err(Error::Reset),
                false => client.outgoing(&call.config),
            }
        }
    };
    let mut paged = None;
    let response = match request {
        Ok(_) if let Some(paging) = call.paging() => {
            let pages = client
                .transmit_pages(&call, paging, &mut revalidation)
                .await;
            pages.map(|(done, response)| {
                paged = Some(done);
                response
            })
        }
        Ok(request) => {
            (guard.is_uncertain, guard.ending) = (!call.config.is_read, Ending::Unseen);
            revalidation.send(&client, &call.config, request).await
        }
        Err(error) => Err(error),
    };
    guard.is_under_way = false;
    let answer = client.settle(
        paged.as_ref().unwrap_or(&call),
        start,
        response,
        revalidation,
    );
    guard.ending = answer.as_ref().map_or_else(Ending::of, |_| Ending::Unseen);
    guard.is_uncertain &= answer.as_ref().is_err_and(Error::leaves_outcome_unknown);
    answer
}
