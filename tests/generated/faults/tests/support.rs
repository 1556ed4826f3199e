//! A client whose server is a state, and a function that answers from it.

use std::fmt::Debug;
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard};

use normkit::executor::{BoxFuture, Executor};
use normkit::http::{Failure, Response};
use normkit::testing::{Harness, ManualClock};
use normkit::transport::{Outgoing, Transport};
use normkit::{ClientBuilder, Download, Endpoint, Model, ReadOnly, State, Watch, Write};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// A request, as a server sees it.
pub struct Request {
    /// The method and the path, such as `GET /kites`.
    route: String,
    outgoing: Outgoing,
    /// The JSON body, or null.
    pub body: Value,
    /// The clock's milliseconds.
    pub time: u64,
}

impl Request {
    pub fn route(&self) -> &str {
        &self.route
    }

    /// The value of a path or query parameter.
    pub fn argument<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        serde_json::from_str(self.outgoing.request().argument(name)?.json()).ok()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.outgoing.headers().get(name)
    }

    pub fn unexpected(&self) -> ! {
        panic!("the server has no route for {}", self.route)
    }
}

type Handler<S> = fn(&mut S, &Request) -> Response;

struct Server<S> {
    state: Arc<Mutex<S>>,
    handler: Handler<S>,
    clock: ManualClock,
}

impl<S: Send + 'static> Transport for Server<S> {
    fn send(&self, outgoing: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        let path = outgoing.url().split('?').next().unwrap();
        let body = outgoing.body().map(|body| body.bytes());
        let request = Request {
            route: format!("{} {path}", outgoing.method()),
            body: body.map_or(Value::Null, |body| serde_json::from_slice(body).unwrap()),
            time: self.clock.now(),
            outgoing,
        };
        let response = (self.handler)(&mut self.state.lock().unwrap(), &request);
        Box::pin(async move { Ok(response.into()) })
    }
}

pub struct Test<S> {
    harness: Harness,
    state: Arc<Mutex<S>>,
}

impl<S: Send + 'static> Test<S> {
    pub fn new(state: S, handler: Handler<S>) -> Self {
        Self::with(|builder| builder, state, handler)
    }

    pub fn with(
        configure: impl FnOnce(ClientBuilder) -> ClientBuilder,
        state: S,
        handler: Handler<S>,
    ) -> Self {
        let (harness, state) = (Harness::with(configure), Arc::new(Mutex::new(state)));
        harness.mock().fall_back_to(Server {
            state: Arc::clone(&state),
            handler,
            clock: harness.clock().clone(),
        });
        Self { harness, state }
    }

    /// The server's state, to change behind the client's back.
    pub fn server(&self) -> MutexGuard<'_, S> {
        self.state.lock().unwrap()
    }

    pub fn watch<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        read: E,
    ) -> Watch<State<E::Output, E::Error>> {
        let watch = self.client().watch(read);
        self.settle();
        watch
    }

    #[track_caller]
    pub fn get<E: Endpoint<Output: Model + Serialize, Effect: ReadOnly, Error: Debug>>(
        &self,
        read: E,
    ) -> Value {
        serde_json::to_value(self.run(self.client().get(read)).unwrap()).unwrap()
    }

    #[track_caller]
    pub fn mutate<E: Endpoint<Output: Model, Effect = Write, Error: Debug>>(&self, mutation: E) {
        self.run(self.client().mutate(mutation)).unwrap();
    }

    /// The requests since the last call of this.
    pub fn requests(&self) -> Vec<String> {
        let requests = self.mock().take_requests();
        requests.iter().map(ToString::to_string).collect()
    }
}

impl<S> Deref for Test<S> {
    type Target = Harness;

    fn deref(&self) -> &Harness {
        &self.harness
    }
}

pub fn ok(body: impl Serialize) -> Response {
    Response::new(200, serde_json::to_string(&body).unwrap())
        .with_header("content-type", "application/json")
}

pub fn status(status: u16) -> Response {
    Response::new(status, "")
}

/// A request's body, of whatever type the operation takes.
pub fn body<T: DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

/// What a watch shows, be it fresh or stale.
#[track_caller]
pub fn shown<T, E>(watch: &Watch<State<T, E>>) -> Value
where
    T: Serialize + Debug + Send + Sync + 'static,
    E: Debug + Send + Sync + 'static,
{
    let state = watch.current();
    let Some(value) = state.value() else {
        panic!("the view has no value: {state:?}");
    };
    serde_json::to_value(value).unwrap()
}

/// What a watch shows, which must be fresh.
#[track_caller]
pub fn fresh<T, E>(watch: &Watch<State<T, E>>) -> Value
where
    T: Serialize + Debug + Send + Sync + 'static,
    E: Debug + Send + Sync + 'static,
{
    let state = watch.current();
    assert!(state.is_fresh(), "the view is not fresh: {state:?}");
    shown(watch)
}

/// One field of each row of a list.
#[track_caller]
pub fn column(rows: &Value, field: &str) -> Value {
    let rows = rows.as_array().expect("a list");
    rows.iter().map(|row| row[field].clone()).collect()
}
