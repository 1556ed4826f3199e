//! Requests in flight. Equal reads share one, which lives as long as anyone waits for it.

use std::sync::Arc;

use foldhash::HashMap;
use futures_channel::oneshot;
use futures_util::FutureExt;
use futures_util::future::{Either, Shared as SharedFuture, WeakShared, select};

use super::Client;
use super::lock::Shared;
use super::middleware::{Action, ActionKind};
use crate::endpoint::{Error, Prepared, Spec};
use crate::executor::BoxFuture;
use crate::http::{Request, Response};
use crate::schema::{Node, Value};
use crate::store::ResultKey;

/// A call's own response, as a value.
pub(crate) type Answer = Result<Value, Error>;

type Work = BoxFuture<'static, Answer>;

/// The reads in flight, by the key of their result.
#[derive(Default)]
pub(super) struct Flights(HashMap<ResultKey, Vec<Flight>>);

struct Flight {
    order: u64,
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
    pub(super) order: u64,
    pub(super) time: u64,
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

impl Shared {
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

    /// Ends a call's claims on the store. It does no harm to do it twice.
    pub(super) fn end_call(&mut self, call: &Prepared, order: u64) {
        if !self.calls.remove(&order) {
            return;
        }
        self.mutations -= usize::from(!call.spec.is_read);
        let oldest = self.calls.first().copied().unwrap_or(u64::MAX);
        self.store.forget_overlaps_before(oldest);
        self.withdraw_guess(order);
        if let Some(flights) = self.flights.0.get_mut(&call.key) {
            let ended: Vec<_> = flights
                .extract_if(.., |flight| flight.order == order)
                .collect();
            if flights.is_empty() {
                self.flights.0.remove(&call.key);
            }
            self.drop_afterwards(ended);
            self.notify_key(&call.key);
        }
    }

    pub(super) fn withdraw_guess(&mut self, order: u64) {
        if let Some(guess) = self.store.withdraw_guess(order) {
            self.drop_afterwards(guess);
            self.watchers.recheck_waiting();
        }
    }

    fn notify_key(&mut self, key: &ResultKey) {
        let slot = self.store.result_slot(key);
        self.store.notify(slot);
    }
}

/// Cleans up after a call however it ends, dropped half-way included.
struct CallGuard {
    client: Client,
    call: Arc<Prepared>,
    order: u64,
    is_under_way: bool,
    /// It is a mutation that the server may have carried out without the store knowing.
    is_uncertain: bool,
}

impl Drop for CallGuard {
    fn drop(&mut self) {
        let (call, order, is_cancelled) = (Arc::clone(&self.call), self.order, self.is_under_way);
        let is_uncertain = self.is_uncertain;
        self.client.locked_soon(move |shared| {
            shared.end_call(&call, order);
            shared.store.settle_guesses();
            if is_uncertain && order > shared.reset_order {
                shared
                    .store
                    .suspect_targets(call.node, &call.spec.plan, &call.arguments);
            }
            shared.afterwards(move |client| {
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
    /// Joins an equal read that started after `not_before`, or else starts the call. Nothing is
    /// sent until the future is polled.
    pub(crate) fn begin(&self, call: Arc<Prepared>, not_before: u64) -> Work {
        self.locked(|shared| {
            if call.spec.is_read {
                let not_before = not_before.max(shared.store.latest_mark(&call.key));
                let is_equal = |flight: &&Flight| {
                    flight.order > not_before
                        && flight.node.is(call.node)
                        && flight.page_key == call.page_key
                };
                let mut equal = shared
                    .flights
                    .0
                    .get(&call.key)
                    .into_iter()
                    .flatten()
                    .filter(is_equal);
                if let Some(joined) =
                    equal.find_map(|flight| Some(flight.wait(flight.work.upgrade()?)))
                {
                    shared.drop_afterwards(call);
                    return joined;
                }
            }
            let start = Start {
                order: shared.store.next_order(),
                time: shared.now,
            };
            shared.calls.insert(start.order);
            shared.mutations += usize::from(!call.spec.is_read);
            if call.spec.is_read && shared.mutations > 0 {
                shared.store.note_overlapping_read(start.order);
            }
            let guard = CallGuard {
                client: self.clone(),
                call: Arc::clone(&call),
                order: start.order,
                is_under_way: false,
                is_uncertain: false,
            };
            let work: Work = Box::pin(run(guard, start));
            if !call.spec.is_read {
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
            shared
                .flights
                .0
                .entry(call.key.clone())
                .or_default()
                .push(flight);
            shared.notify_key(&call.key);
            waiting
        })
    }

    /// The request as it goes out.
    pub(super) fn outgoing(&self, spec: &Spec) -> Result<Request, Error> {
        let request = match spec.mentions_drafts() {
            true => self.locked(|shared| spec.request_without_drafts(&shared.store))?,
            false => spec.request.clone(),
        };
        // A mutation is retried only if its request says that it may be.
        Ok(if spec.is_read {
            request.idempotent(true)
        } else if request.method().is_safe() {
            request.idempotent(false)
        } else {
            request
        })
    }

    pub(super) async fn transmit(&self, spec: &Spec, request: Request) -> Result<Response, Error> {
        match &spec.function {
            Some(function) => function().await,
            None => Ok(self.sender().send(request).await?),
        }
    }
}

async fn run(mut guard: CallGuard, start: Start) -> Answer {
    let (client, call) = (guard.client.clone(), Arc::clone(&guard.call));
    guard.is_under_way = true;
    let action = Action {
        id: Some(start.order),
        ..Action::about(ActionKind::Fetch, &call)
    };
    let request = client.dispatch(action, || {
        client
            .outgoing(&call.spec)
            .inspect(|_| client.show_guess(&call, start))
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
            guard.is_uncertain = !call.spec.is_read;
            client.transmit(&call.spec, request).await
        }
        Err(error) => Err(error),
    };
    guard.is_under_way = false;
    let answer = client.settle(paged.as_ref().unwrap_or(&call), start, response);
    guard.is_uncertain &= answer.as_ref().is_err_and(Error::leaves_outcome_unknown);
    answer
}
