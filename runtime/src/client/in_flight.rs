//! Requests in flight. Equal reads share one, which lives as long as anyone waits for it.

use std::sync::Arc;

use foldhash::HashMap;
use futures_channel::oneshot;
use futures_util::FutureExt;
use futures_util::future::{Either, Shared as SharedFuture, WeakShared, select};

use super::Client;
use super::lock::ClientState;
use super::middleware::{Action, ActionKind};
use crate::endpoint::{CallConfig, Error, Prepared};
use crate::executor::BoxFuture;
use crate::http::{Request, Response};
use crate::schema::Fields;
use crate::store::{CallOrder, Mark, Node, ResultKey, Timestamp, Value};

/// A call's own response, as a value.
pub(crate) type Answer = Result<Value, Error>;

type Work = BoxFuture<'static, Answer>;

/// The reads in flight, by the key of their result.
#[derive(Default)]
pub(super) struct Flights(HashMap<ResultKey, Vec<Flight>>);

struct Flight {
    order: CallOrder,
    node: &'static Node,
    page_key: Option<String>,
    work: WeakShared<Work>,
    /// Ends the wait early, with another answer.
    interrupt: oneshot::Sender<Answer>,
    interrupted: SharedFuture<oneshot::Receiver<Answer>>,
}

/// A call's place in time.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub(super) order: CallOrder,
    pub(super) time: Timestamp,
}

impl Flights {
    pub(super) fn has(&self, key: &ResultKey) -> bool {
        self.0.contains_key(key)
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
    /// Gives `answer` to everyone who waits for the key. Their requests go on, and may still bring
    /// other records.
    pub(super) fn answer_waiting(&mut self, call: &Prepared, answer: &Answer) {
        let Some(flights) = self.flights.0.get_mut(&call.key) else {
            return;
        };
        let is_answered = |flight: &mut Flight| {
            flight.page_key == call.page_key && (flight.node.is(call.node) || answer.is_err())
        };
        let answered: Vec<_> = flights.extract_if(.., is_answered).collect();
        if flights.is_empty() {
            self.flights.0.remove(&call.key);
        }
        let answer = answer.clone();
        self.afterwards(move |client| {
            for flight in answered {
                flight
                    .work
                    .upgrade()
                    .into_iter()
                    .for_each(|work| client.spawn(work));
                let _ = flight.interrupt.send(answer.clone());
            }
        });
    }

    pub(super) fn fail_waiting_reads(&mut self) {
        let flights = std::mem::take(&mut self.flights).0;
        self.afterwards(|_| {
            flights
                .into_values()
                .flatten()
                .for_each(|flight| drop(flight.interrupt.send(Err(Error::Reset))))
        });
    }

    /// Ends a call, and rolls back its optimistic update. It does no harm to do it twice.
    pub(super) fn end_call(&mut self, call: &Prepared, order: CallOrder) {
        if !self
            .store
            .end_call(order, call.config.is_read.then_some(&call.key))
        {
            return;
        }
        self.watchers.refresh_waiting();
        if let Some(flights) = self.flights.0.get_mut(&call.key) {
            let ended: Vec<_> = flights
                .extract_if(.., |flight| flight.order == order)
                .collect();
            if flights.is_empty() {
                self.flights.0.remove(&call.key);
            }
            self.drop_afterwards(ended);
        }
    }
}

/// Cleans up after a call however it ends, dropped half-way included.
struct CallGuard {
    client: Client,
    call: Arc<Prepared>,
    order: CallOrder,
    is_under_way: bool,
    /// It is a mutation that the server may have carried out without the store knowing.
    is_uncertain: bool,
}

impl Drop for CallGuard {
    fn drop(&mut self) {
        let (call, order, is_cancelled) = (Arc::clone(&self.call), self.order, self.is_under_way);
        let is_uncertain = self.is_uncertain;
        self.client.locked_soon(move |state| {
            state.end_call(&call, order);
            if is_uncertain && order > state.reset_order {
                state.with_rows(|rows| {
                    call.as_mutation(&Fields::new(), "")
                        .recheck_targets(rows, call.node)
                });
            }
            state.afterwards(move |client| {
                if is_cancelled && !std::thread::panicking() {
                    client.dispatch(
                        Action {
                            id: Some(order),
                            ..Action::about(ActionKind::Cancel, &call)
                        },
                        || (),
                    );
                }
            });
        });
    }
}

impl Client {
    /// Joins an equal read that started after `cause`, or else starts the call. Nothing is sent
    /// until the future is polled.
    pub(crate) fn begin(&self, call: Arc<Prepared>, cause: Option<Mark>) -> Work {
        self.locked(|state| {
            if call.config.is_read {
                let fresh_after = state.view().result_info(&call.key).fresh_after;
                let not_before = cause.map_or(fresh_after, |mark| mark.order.max(fresh_after));
                let is_equal = |flight: &&Flight| {
                    flight.order > not_before
                        && flight.node.is(call.node)
                        && flight.page_key == call.page_key
                };
                let mut equal = state
                    .flights
                    .0
                    .get(&call.key)
                    .into_iter()
                    .flatten()
                    .filter(is_equal);
                if let Some(joined) =
                    equal.find_map(|flight| Some(flight.wait(flight.work.upgrade()?)))
                {
                    state.drop_afterwards(call);
                    return joined;
                }
            }
            let start = Start {
                order: state
                    .store
                    .begin_call(call.config.is_read.then_some(&call.key)),
                time: state.now,
            };
            let guard = CallGuard {
                client: self.clone(),
                call: Arc::clone(&call),
                order: start.order,
                is_under_way: false,
                is_uncertain: false,
            };
            let work: Work = Box::pin(run(guard, start, cause));
            if !call.config.is_read {
                return work;
            }
            let (work, (interrupt, interrupted)) = (work.shared(), oneshot::channel());
            let flight = Flight {
                order: start.order,
                node: call.node,
                page_key: call.page_key.clone(),
                work: work.downgrade().expect("it has not been polled"),
                interrupt,
                interrupted: interrupted.shared(),
            };
            let waiting = flight.wait(work);
            state
                .flights
                .0
                .entry(call.key.clone())
                .or_default()
                .push(flight);
            waiting
        })
    }

    /// The request as it goes out.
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
            None => Ok(self.sender().send(request).await?),
        }
    }
}

async fn run(mut guard: CallGuard, start: Start, cause: Option<Mark>) -> Answer {
    let (client, call) = (guard.client.clone(), Arc::clone(&guard.call));
    guard.is_under_way = true;
    let action = Action {
        id: Some(start.order),
        reason: cause.map(|mark| mark.reason),
        ..Action::about(ActionKind::Fetch, &call)
    };
    let request = client.dispatch(action, || {
        client
            .outgoing(&call.config)
            .inspect(|_| client.show_optimistic_update(&call, start))
    });
    let mut paged = None;
    let response = match request.ok_or(Error::Cancelled)? {
        Ok(_) if let Some(paging) = call.paging() => {
            let pages = client.transmit_pages(&call, paging).await;
            pages.map(|(done, response)| {
                paged = Some(done);
                response
            })
        }
        Ok(request) => {
            guard.is_uncertain = !call.config.is_read;
            client.transmit(&call.config, request).await
        }
        Err(error) => Err(error),
    };
    guard.is_under_way = false;
    let answer = client.settle(paged.as_ref().unwrap_or(&call), start, response);
    guard.is_uncertain &= answer.as_ref().is_err_and(Error::leaves_outcome_unknown);
    answer
}
