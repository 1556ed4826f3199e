use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::reply::Wire;
use super::{Fixture, Reply, Sent, lock};
use crate::endpoint::Endpoint;
use crate::executor::{self, BoxFuture, Executor};
use crate::http::{Download, Failure, Response};
use crate::schema::Model;
use crate::transport::{Outgoing, Transport};

/// A [`Transport`] that answers from fixtures and interceptors, and logs each request.
///
/// The latest fixture for the exact call wins, and then the first interceptor for its route. A
/// request that nothing matches stays open for the test to answer, unless there is a
/// [fallback](Self::fall_back_to). Clones share everything.
#[derive(Clone)]
pub struct Mock {
    state: Arc<Mutex<State>>,
    executor: Option<Arc<dyn Executor>>,
}

/// What to answer, if anything, and after how long.
type Planned = (Option<Result<Response, Failure>>, Duration);
type Interceptor = Arc<Mutex<dyn FnMut(&Sent) -> Planned + Send>>;

#[derive(Default)]
struct State {
    fixtures: Vec<Fixture>,
    interceptors: Vec<(String, Interceptor)>,
    fallback: Option<Arc<dyn Transport>>,
    log: Vec<Sent>,
    open: Vec<Sent>,
    /// Each delayed answer that is still awaited holds a clone.
    delayed: Arc<()>,
}

impl Mock {
    /// A mock whose delays run on the built-in executor.
    pub fn new() -> Self {
        Self {
            state: Arc::default(),
            executor: executor::built_in(),
        }
    }

    /// A mock whose delays run on this executor, such as a [`ManualClock`](super::ManualClock).
    pub fn on(executor: impl Executor) -> Self {
        Self {
            state: Arc::default(),
            executor: Some(Arc::new(executor)),
        }
    }

    /// Answers this endpoint, with exactly these arguments, from now on. A mutation's body plays no part.
    pub fn answer<E: Endpoint<Output: Model>>(
        &self,
        endpoint: E,
        reply: Reply<E::Output, E::Error>,
    ) {
        self.add(Fixture::new(endpoint, reply));
    }

    /// Answers the fixture's call from now on.
    pub fn add(&self, fixture: Fixture) {
        lock(&self.state).fixtures.push(fixture);
    }

    /// Answers every call with this endpoint's method and path pattern, whatever its arguments.
    /// The function may keep state.
    pub fn intercept<E: Endpoint>(
        &self,
        endpoint: E,
        mut reply: impl FnMut(&Sent) -> Reply<E::Output, E::Error> + Send + 'static,
    ) {
        let config = endpoint.into_call().config;
        let wire = Wire::of::<E::Error>(&config);
        let plan = move |sent: &Sent| {
            let reply = reply(sent);
            (reply.answer.on_wire(wire), reply.delay)
        };
        lock(&self.state)
            .interceptors
            .push((config.request.route(), Arc::new(Mutex::new(plan))));
    }

    /// Sends the requests that nothing matches through another transport.
    pub fn fall_back_to(&self, transport: impl Transport) {
        lock(&self.state).fallback = Some(Arc::new(transport));
    }

    /// The requests logged so far, oldest first.
    pub fn requests(&self) -> Vec<Sent> {
        lock(&self.state).log.clone()
    }

    /// Like [`requests`](Self::requests), and empties the log.
    pub fn take_requests(&self) -> Vec<Sent> {
        std::mem::take(&mut lock(&self.state).log)
    }

    /// The requests that wait for the test to answer, oldest first.
    pub fn open_requests(&self) -> Vec<Sent> {
        let mut state = lock(&self.state);
        state.open.retain(Sent::is_open);
        state.open.clone()
    }

    pub(super) fn has_delayed_answers(&self) -> bool {
        Arc::strong_count(&lock(&self.state).delayed) > 1
    }

    fn plan(&self, sent: &Sent) -> Option<Planned> {
        let (state, route) = (lock(&self.state), sent.request().route());
        if let Some(fixture) = state.fixtures.iter().rfind(|it| it.matches(sent.request())) {
            return Some((fixture.answer.clone(), fixture.delay));
        }
        let (_, interceptor) = state.interceptors.iter().find(|(it, _)| *it == route)?;
        let interceptor = Arc::clone(interceptor);
        // Unlocked first, since the interceptor may use the mock.
        drop(state);
        Some(lock(&interceptor)(sent))
    }
}

impl Transport for Mock {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        let sent = Sent::new(request.clone());
        lock(&self.state).log.push(sent.clone());
        let planned = self.plan(&sent);
        let mut state = lock(&self.state);
        match (planned, state.fallback.clone()) {
            (Some((Some(answer), delay)), _) => {
                let waiting = self.executor.as_ref().filter(|_| !delay.is_zero());
                let waiting =
                    waiting.map(|executor| (executor.sleep(delay), Arc::clone(&state.delayed)));
                Box::pin(async move {
                    if let Some((sleep, _counted)) = waiting {
                        sleep.await;
                    }
                    answer.map(Download::from)
                })
            }
            (None, Some(fallback)) => {
                drop(state);
                fallback.send(request)
            }
            _ => {
                let answer = sent.keep_open();
                state.open.retain(Sent::is_open);
                state.open.push(sent);
                let gone = |_| Failure::transport("the mock is gone");
                Box::pin(async move { answer.await.map_err(gone)?.map(Download::from) })
            }
        }
    }
}

impl Default for Mock {
    fn default() -> Self {
        Self::new()
    }
}

crate::opaque_debug!(Mock, |it| requests = it.requests());
