//! Polling, going offline, and revalidating.

use normkit::testing::{Harness, Reply};

use crate::api::*;

fn answering() -> Harness {
    let test = Harness::new();
    test.mock().intercept(get_task(0), |sent| {
        Reply::ok(&task(sent.argument("id").unwrap(), 1, "a"))
    });
    test
}

fn requests_in(test: &Harness, span: u64) -> usize {
    test.advance(seconds(span));
    test.sent().len()
}

#[test]
fn a_watch_polls_while_it_lives() {
    let test = answering();
    let watch = test.client().watch(get_task(1).poll_every(seconds(10)));
    assert_eq!(
        [0, 9, 1, 30].map(|span| requests_in(&test, span)),
        [1, 0, 1, 3]
    );
    drop(watch);
    assert_eq!(requests_in(&test, 100), 0);
}

#[test]
fn the_shortest_period_wins_while_it_is_there() {
    let test = answering();
    let _slow = test.client().poll(get_task(1), seconds(10));
    let fast = test.client().poll(get_task(1), seconds(2));
    assert_eq!(requests_in(&test, 10), 6);
    drop(fast);
    assert_eq!(requests_in(&test, 20), 2);
}

#[test]
fn polling_pauses_offline_and_catches_up_once() {
    let test = answering();
    let _polling = test.client().poll(get_task(1), seconds(10));
    assert_eq!(requests_in(&test, 5), 1);
    test.client().set_online(false);
    assert_eq!(requests_in(&test, 100), 0);
    test.client().set_online(true);
    assert_eq!([0, 9, 1].map(|span| requests_in(&test, span)), [1, 0, 1]);
}

#[test]
fn revalidating_refetches_what_is_watched_and_stale() {
    let test = answering();
    let _old = test.client().watch(get_task(1));
    test.run(test.client().get(get_task(2))).unwrap();
    test.advance(seconds(61));
    let _fresh = test.client().watch(get_task(3));
    assert_eq!(test.sent().len(), 3);
    test.client().revalidate();
    assert_eq!(test.sent(), ["GET /tasks/1"]);
}
