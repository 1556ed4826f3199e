//! The testing kit itself.

use normkit::executor::Executor;
use normkit::testing::{Fixture, Harness, Mock, Reply};
use normkit::{Content, Method, Ref, Schema, Statuses};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[test]
fn one_fixture_preloads_or_answers() {
    let fixture = Fixture::new(get_task(1), Reply::ok(&task(1, 1, "a")));
    let (preloaded, answering) = (Harness::new(), Harness::new());
    fixture.preload(preloaded.client());
    answering.mock().add(fixture);
    for (test, requests) in [(preloaded, 0), (answering, 1)] {
        assert_eq!(test.run(test.client().get(get_task(1))).unwrap().title, "a");
        assert_eq!(test.sent().len(), requests);
    }
}

#[test]
fn an_interceptor_keeps_state_and_settle_waits_out_its_delay() {
    let test = with_two_tasks();
    let mut next_id = 10;
    test.mock().intercept(create_task(json!({})), move |sent| {
        next_id += 1;
        let title = sent.json::<serde_json::Value>().unwrap()["title"].to_string();
        Reply::ok(&task(next_id, 1, title.trim_matches('"'))).after(seconds(next_id))
    });
    let (start, _polling) = (
        test.clock().now(),
        test.client().poll(get_task(1), seconds(1)),
    );
    let _calls = ["c", "d"]
        .map(|title| test.start(test.client().fetch(create_task(json!({"title": title})))));
    test.settle();
    assert_eq!(
        (titles(&test.shown(tasks())), test.clock().now() - start),
        (vec!["a", "b", "c", "d"], 12_000)
    );
}

#[test]
fn a_call_that_never_ends_shows_the_loading_state() {
    let test = Harness::new();
    test.mock().answer(tasks(), Reply::never());
    let list = test.client().watch(tasks());
    test.advance(seconds(10_000));
    assert!(list.current().is_missing());
}

#[test]
#[should_panic(expected = "the requests without an answer are [\"GET /tasks\"]")]
fn a_wait_that_would_hang_names_the_open_requests() {
    let test = Harness::new();
    let _ = test.run(test.client().get(tasks()));
}

#[test]
fn unmatched_requests_may_go_to_another_transport() {
    let (test, outside) = (Harness::new(), Mock::new());
    outside.answer(get_task(2), Reply::ok(&task(2, 1, "outside")));
    test.mock().fall_back_to(outside);
    assert_eq!(
        test.run(test.client().get(get_task(2))).unwrap().title,
        "outside"
    );
}

#[test]
fn a_typed_reply_takes_its_variants_status() {
    #[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
    enum Outcome {
        #[serde(rename = "201")]
        Created(Ref<Task>),
        #[serde(rename = "204")]
        Unchanged,
    }
    let call = || {
        write::<Outcome>(Method::PUT, "/task", json!({})).outputs(Statuses::each(&[
            ("201", Content::Json),
            ("204", Content::Empty),
        ]))
    };
    let test = Harness::new();
    for (outcome, status) in [
        (Outcome::Created(task(1, 1, "a").into()), 201),
        (Outcome::Unchanged, 204),
    ] {
        test.mock().answer(call(), Reply::ok(&outcome));
        assert_eq!(
            test.run(test.client().exchange(call())).unwrap().status(),
            status
        );
        assert_eq!(*test.run(test.client().fetch(call())).unwrap(), outcome);
    }
    assert!(test.client().query(stored_task(1)).is_some());
}
