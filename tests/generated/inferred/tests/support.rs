//! A client whose server is a function, or a table of answers.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use normkit::executor::BoxFuture;
use normkit::http::{Failure, Response};
use normkit::testing::Harness;
use normkit::transport::{Outgoing, Transport};
use normkit::{ClientBuilder, Download, Endpoint, Model, ReadOnly, State, Watch};
use serde::Serialize;
use serde_json::Value;

struct Handler<F>(F);

impl<F: Fn(&str, &str, Value) -> Response + Send + Sync + 'static> Transport for Handler<F> {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        let body = request
            .body()
            .and_then(|body| serde_json::from_slice(body.bytes()).ok());
        let response = self.0(
            request.method().as_str(),
            request.url(),
            body.unwrap_or_default(),
        );
        Box::pin(async move { Ok(response.into()) })
    }
}

pub struct Test {
    pub harness: Harness,
    answers: Arc<Mutex<BTreeMap<String, Response>>>,
}

pub fn ok(body: &Value) -> Response {
    Response::new(200, body.to_string()).with_header("content-type", "application/json")
}

pub fn empty(status: u16) -> Response {
    Response::new(status, "")
}

pub fn wire(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

pub fn body<T: serde::de::DeserializeOwned>(value: Value) -> T {
    serde_json::from_value(value).unwrap()
}

/// What a watch shows, which must be fresh.
#[track_caller]
pub fn shown<T: Serialize + Send + Sync + 'static, E: Send + Sync + 'static>(
    watch: &Watch<State<T, E>>,
) -> Value {
    let state = watch.current();
    assert!(
        state.is_fresh(),
        "the view is not fresh: {:?}",
        state.value().map(wire)
    );
    wire(state.value().unwrap())
}

impl Test {
    /// Whatever has no answer is a 404.
    pub fn new() -> Self {
        Self::with(|builder| builder)
    }

    pub fn with(configure: impl FnOnce(ClientBuilder) -> ClientBuilder) -> Self {
        let test = Self {
            harness: Harness::with(configure),
            answers: Arc::default(),
        };
        let answers = Arc::clone(&test.answers);
        test.serve(move |method, url, _| {
            let answer = answers
                .lock()
                .unwrap()
                .get(&format!("{method} {url}"))
                .cloned();
            answer.unwrap_or_else(|| empty(404))
        });
        test
    }

    pub fn serve(&self, handler: impl Fn(&str, &str, Value) -> Response + Send + Sync + 'static) {
        self.harness.mock().fall_back_to(Handler(handler));
    }

    /// `null` stands for a 204.
    pub fn on(&self, line: &str, body: Value) {
        self.respond(
            line,
            if body.is_null() {
                empty(204)
            } else {
                ok(&body)
            },
        );
    }

    pub fn respond(&self, line: &str, response: Response) {
        self.answers
            .lock()
            .unwrap()
            .insert(line.to_owned(), response);
    }

    #[track_caller]
    pub fn get<E: Endpoint<Output: Model + Serialize, Effect: ReadOnly, Error: std::fmt::Debug>>(
        &self,
        endpoint: E,
    ) -> Value {
        wire(
            &self
                .harness
                .run(self.harness.client().get(endpoint))
                .unwrap(),
        )
    }

    #[track_caller]
    pub fn fetch<E: Endpoint<Output: Model, Error: std::fmt::Debug>>(&self, endpoint: E) {
        self.harness
            .run(self.harness.client().fetch(endpoint))
            .unwrap();
    }

    pub fn watch<E: Endpoint<Output: Model, Effect: ReadOnly>>(
        &self,
        endpoint: E,
    ) -> Watch<State<E::Output, E::Error>> {
        let watch = self.harness.client().watch(endpoint);
        self.harness.settle();
        watch
    }

    /// The requests since the last call of this.
    pub fn requests(&self) -> Vec<String> {
        self.harness
            .mock()
            .take_requests()
            .iter()
            .map(ToString::to_string)
            .collect()
    }
}
