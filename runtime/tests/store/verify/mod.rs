//! What holds with `verify`: the promise, its scheduler, and what it costs.

mod conditional;
mod failures;
mod learning;
mod pages;
mod promise;
mod random;
mod scheduling;
mod stubs;
mod turns;

use std::sync::{Arc, Mutex};

use normkit::testing::{Harness, Reply};
use normkit::{Call, ClientBuilder, Method, State, Watch, Write};
use serde_json::Value;

use crate::api::*;

fn verified() -> Harness {
    verified_with(|builder| builder)
}

fn verified_with(configure: impl FnOnce(ClientBuilder) -> ClientBuilder) -> Harness {
    Harness::with(|builder| configure(builder.verify(true)))
}

/// A read that holds no record, so that nothing predicts its changes.
fn total() -> Call<u64> {
    read("/total")
}

/// A mutation with no declared effect.
fn act() -> Call<(), (), Write> {
    write(Method::POST, "/act", Value::Null)
}

/// Watches a read, and gives it its first answer.
fn watch_answered<O: normkit::Model>(
    test: &Harness,
    call: Call<O>,
    body: impl serde::Serialize,
) -> Watch<State<O>> {
    let line = format!("GET {}", call.request().url().unwrap());
    let mut watch = test.client().watch(call);
    test.reply(&line, body);
    test.next(&mut watch);
    test.sent();
    watch
}

/// Makes a mutation that the server answers at once, and gives the requests that follow it.
fn mutate<O: normkit::Model>(
    test: &Harness,
    call: Call<O, (), Write>,
    reply: Reply<O>,
) -> Vec<String> {
    test.mock().answer(call.clone(), reply);
    test.sent();
    let _ = test.run(test.client().mutate(call));
    test.sent().split_off(1)
}

fn do_act(test: &Harness) -> Vec<String> {
    mutate(test, act(), Reply::status(204))
}

/// Answers `total` from now on with whatever the returned cell holds.
fn serve_total(test: &Harness) -> Arc<Mutex<u64>> {
    let cell = Arc::new(Mutex::new(0));
    let served = Arc::clone(&cell);
    (test.mock()).intercept(total(), move |_| Reply::ok(&*served.lock().unwrap()));
    cell
}

fn number(watch: &Watch<State<u64>>) -> u64 {
    **watch.current().value().unwrap()
}
