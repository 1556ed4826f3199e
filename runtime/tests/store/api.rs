//! A small API that most of the tests share, and their helpers.

use std::time::Duration;

use normkit::testing::{Harness, Reply};
use normkit::{
    Call, Collection, Edit, Endpoint, Entity, Method, Model, Query, Read, Ref, Request, Write,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
pub struct Task {
    pub id: u64,
    pub owner: u64,
    pub title: String,
    pub done: bool,
}

pub fn task(id: u64, owner: u64, title: &str) -> Task {
    Task {
        id,
        owner,
        title: title.to_owned(),
        done: false,
    }
}

pub fn read<O: 'static>(path: &str) -> Call<O> {
    Call::new(Request::pattern(Method::GET, path))
}

pub fn write<O: 'static>(method: Method, path: &str, body: Value) -> Call<O, (), Write> {
    let request = Request::pattern(method, path);
    Call::new(if body.is_null() {
        request
    } else {
        request.json(&body)
    })
}

pub trait WithArguments: Sized {
    fn args(self, arguments: Value) -> Self;
}

impl<O, E, F> WithArguments for Call<O, E, F> {
    fn args(self, arguments: Value) -> Self {
        self.map_request(|request| request.args(&arguments))
    }
}

pub fn tasks() -> Call<Collection<Task>> {
    read("/tasks").inferred()
}

pub fn tasks_of(owner: u64) -> Call<Collection<Task>> {
    tasks().args(json!({"owner": owner}))
}

pub fn get_task(id: u64) -> Call<Task> {
    read("/tasks/:id").args(json!({"id": id})).inferred()
}

pub fn create_task(body: Value) -> Call<Task, (), Write> {
    write(Method::POST, "/tasks", body).edit(Edit::<Task>::push())
}

pub fn patch_task(id: u64, body: Value) -> Call<Task, (), Write> {
    write(Method::PATCH, "/tasks/:id", body)
        .args(json!({"id": id}))
        .edit(Edit::<Task>::partial_update())
}

pub fn delete_task(id: u64) -> Call<(), (), Write> {
    write(Method::DELETE, "/tasks/:id", Value::Null)
        .args(json!({"id": id}))
        .edit(Edit::<Task>::delete())
}

pub fn stored_task(id: u64) -> Query<Task> {
    Query::by_key(&id)
}

pub fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

pub fn json_of(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

pub fn titles(list: &[Ref<Task>]) -> Vec<&str> {
    list.iter().map(|task| task.title.as_str()).collect()
}

pub trait Shortcuts {
    /// Stores `body` as the call's response, and gives the call's own value.
    fn load<E: Endpoint<Output: Model>>(&self, endpoint: E, body: impl Serialize)
    -> Ref<E::Output>;
    /// The error with which `body` is refused as the call's response.
    fn refusal<E: Endpoint<Output: Model>>(&self, endpoint: E, body: impl Serialize) -> String;
    /// The value that the store has for a read.
    fn shown<E: Endpoint<Output: Model, Effect = Read>>(&self, endpoint: E) -> Ref<E::Output>;
    /// The requests since the last time.
    fn sent(&self) -> Vec<String>;
    /// Answers the latest open request with this line, and runs what that sets off.
    fn reply(&self, line: &str, body: impl Serialize);
    fn reply_status(&self, line: &str, status: u16);
}

fn response(body: impl Serialize) -> normkit::http::Response {
    normkit::http::Response::new(200, serde_json::to_vec(&body).unwrap())
}

impl Shortcuts for Harness {
    #[track_caller]
    fn load<E: Endpoint<Output: Model>>(
        &self,
        endpoint: E,
        body: impl Serialize,
    ) -> Ref<E::Output> {
        match self.client().set_http_response(endpoint, response(body)) {
            Ok(value) => value,
            Err(error) => panic!("{error}"),
        }
    }

    #[track_caller]
    fn refusal<E: Endpoint<Output: Model>>(&self, endpoint: E, body: impl Serialize) -> String {
        match self.client().set_http_response(endpoint, response(body)) {
            Err(normkit::Error::Decode { error, .. }) => error.to_string(),
            _ => panic!("the response was not refused as undecodable"),
        }
    }

    #[track_caller]
    fn shown<E: Endpoint<Output: Model, Effect = Read>>(&self, endpoint: E) -> Ref<E::Output> {
        self.clock().run_until_idle();
        self.client()
            .peek(endpoint)
            .value()
            .expect("the store has no value")
            .clone()
    }

    fn sent(&self) -> Vec<String> {
        self.mock()
            .take_requests()
            .iter()
            .map(ToString::to_string)
            .collect()
    }

    #[track_caller]
    fn reply(&self, line: &str, body: impl Serialize) {
        self.open_request(line).respond_json(&body);
        self.clock().run_until_idle();
    }

    #[track_caller]
    fn reply_status(&self, line: &str, status: u16) {
        self.open_request(line).respond_status(status);
        self.clock().run_until_idle();
    }
}

pub fn verifying() -> Harness {
    Harness::with(|client| client.verify(true))
}

/// A harness whose store holds the list of tasks 1 (`a`) and 2 (`b`).
pub fn with_two_tasks() -> Harness {
    let test = Harness::new();
    test.preload(
        tasks(),
        Reply::ok(&vec![task(1, 1, "a"), task(2, 1, "b")].into()),
    );
    test
}

pub const NO_REQUESTS: [&str; 0] = [];

/// How many rounds a random test makes: `quick`, times `NORMKIT_ROUNDS` if that is set.
pub fn rounds(quick: u64) -> u64 {
    quick * std::env::var("NORMKIT_ROUNDS").map_or(1, |scale| scale.parse().unwrap())
}
