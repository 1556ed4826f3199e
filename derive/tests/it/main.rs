//! The derives, used as a user would: each type goes through a store.

mod choices;
mod endpoints;
mod entities;
mod hygiene;
mod patches;
mod resources;
mod serde_attributes;
mod unions;

use normkit::testing::{Harness, Reply};
use normkit::{Call, Entity, Error, Method, Model, Ref, Request};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct User {
    id: u64,
    name: String,
}

fn ann(name: &str) -> Value {
    json!({"id": 1, "name": name})
}

fn call<T: Model>() -> Call<T> {
    Call::new(Request::pattern(Method::GET, "/"))
}

/// Takes `body` as the answer to a request for a `T`.
fn receive<T: Model>(test: &Harness, body: Value) -> Result<Ref<T>, Error> {
    test.mock().answer(call::<T>(), Reply::json(&body));
    test.run(test.client().fetch(call::<T>()))
}

fn to_json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

/// Stores a `T` that holds the user "Ann", renames her, and gives what the `T` then reads as.
#[track_caller]
fn after_renaming<T: Model>(body: Value) -> Ref<T> {
    let test = Harness::new();
    receive::<T>(&test, body).unwrap();
    let rename = |user: &mut User| user.name = "Bea".into();
    test.client().update(User::by_id(1), rename).unwrap();
    test.client()
        .peek(call::<T>())
        .value()
        .expect("a value")
        .clone()
}

/// Checks that a `T` is written as it is read, and that it shows the store's one copy of the user.
#[track_caller]
fn follows_the_user<T: Model + Serialize>(body: impl Fn(Value) -> Value) {
    assert_eq!(
        to_json(&after_renaming::<T>(body(ann("Ann")))),
        body(ann("Bea"))
    );
    let plain: T = serde_json::from_value(body(ann("Ann"))).unwrap();
    assert_eq!(to_json(&plain), body(ann("Ann")));
}

#[test]
fn each_misuse_is_one_error() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
