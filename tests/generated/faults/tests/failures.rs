//! A call fails, and the views still tell the truth.

use std::time::Duration;

use normkit::{Endpoint, Error};
use serde_json::{Value, json};

use crate::support::{Test, body, column, fresh, ok, shown, status};

#[test]
fn undecodable_write() {
    use normkit_faults::undecodable_write::ops::{add_kite, list_kites};

    let kites = vec![json!({"id": 1, "name": "red"})];
    let test = Test::new(kites, |kites, request| match request.route() {
        "GET /kites" if request.argument::<String>("fields").is_some() => {
            let names = kites.iter().map(|kite| json!({"name": kite["name"]}));
            ok(names.collect::<Value>())
        }
        "GET /kites" => ok(kites),
        // The spec says that the answer is a list.
        "POST /kites" => {
            kites.push(json!({"id": 2, "name": request.body["name"]}));
            ok(kites.last())
        }
        _ => request.unexpected(),
    });
    let all = test.watch(list_kites());
    let names = test.watch(list_kites().fields("name"));
    assert_eq!(fresh(&names), json!([{"name": "red"}]));

    let create = add_kite(&body(json!({"name": "blue"})));
    let outcome = test.run(test.client().mutate(create));
    assert!(matches!(outcome, Err(Error::Decode { .. })), "{outcome:?}");
    assert_eq!(column(&fresh(&all), "name"), json!(["red", "blue"]));
    assert_eq!(column(&fresh(&names), "name"), json!(["red", "blue"]));
}

/// A server whose list of one task fails with the status in its state, if there is one.
fn tasks() -> Test<Option<u16>> {
    Test::new(None, |failure, _| match failure {
        Some(failure) => status(*failure),
        None => ok(json!([{"id": 1, "title": "task", "done": false}])),
    })
}

#[test]
fn failed_refetch_reads_as_fresh() {
    use normkit_faults::tasks::resources::Tasks;

    let test = tasks();
    let list = test.watch(Tasks::list().into_call().poll_every(Duration::from_secs(5)));
    *test.server() = Some(503);
    test.advance(Duration::from_secs(602));
    assert!(list.current().is_stale(), "{:?}", list.current());
    assert_eq!(column(&shown(&list), "id"), json!([1]));
    assert_eq!(list.last_error().and_then(|it| it.status()), Some(503));

    *test.server() = None;
    test.advance(Duration::from_secs(600));
    assert!(list.last_error().is_none());
}

#[test]
fn a_failed_refetch_leaves_the_value_stale_beside_its_error() {
    use normkit_faults::tasks::resources::Tasks;

    for failure in [503, 429] {
        let test = tasks();
        let list = test.watch(Tasks::list());
        *test.server() = Some(failure);
        test.client().expire(Tasks::list());

        for seconds in [0, 2, 60] {
            test.advance(Duration::from_secs(seconds));
            let (watched, peeked) = (list.current(), test.client().peek(Tasks::list()));
            assert!(watched.is_stale(), "after a {failure}: {watched:?}");
            assert!(peeked.is_stale(), "after a {failure}: {peeked:?}");
            assert_eq!(column(&shown(&list), "id"), json!([1]));
        }
        assert_eq!(list.last_error().and_then(|it| it.status()), Some(failure));
    }
}
