//! When refetches, checks and polls are sent.

use std::time::Duration;

use normkit::http::Response;
use serde_json::json;

use super::*;

fn counter(number: u64) -> Call<u64> {
    read("/counters/:number").args(json!({"number": number}))
}

fn watch_counters(test: &Harness, count: u64) -> Vec<Watch<State<u64>>> {
    let watch = |number| watch_answered(test, counter(number), 0);
    (0..count).map(watch).collect()
}

#[test]
fn a_burst_costs_one_request_for_all_watchers_of_a_read() {
    let test = verified();
    let _watches = (
        watch_answered(&test, total(), 0),
        test.client().watch(total()),
    );
    let call = || test.start(test.client().mutate(act().expires("GET /total")));
    let _calls: Vec<_> = (0..20).map(|_| call()).collect();
    test.sent();
    for _ in 0..20 {
        assert_eq!(test.sent(), NO_REQUESTS);
        test.reply_status("POST /act", 204);
    }
    assert_eq!(test.sent(), ["GET /total"]);
    test.reply("GET /total", 20);
    assert_eq!(test.sent(), NO_REQUESTS);
}

#[test]
fn a_mutation_that_takes_long_delays_a_check_only_briefly() {
    let test = verified();
    let _watch = watch_answered(&test, total(), 0);
    let _upload = test.start(test.client().mutate(create_task(json!({}))));
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.advance(Duration::from_millis(500));
    assert_eq!(test.sent(), ["GET /total"]);
}

#[test]
fn a_request_in_flight_finishes_and_one_more_follows() {
    let test = verified();
    let watch = watch_answered(&test, total(), 0);
    (0..5).for_each(|_| test.client().expire(total()));
    assert_eq!(test.sent(), ["GET /total"]);
    test.reply("GET /total", 1);
    assert!(watch.current().is_stale() && number(&watch) == 1);
    test.reply("GET /total", 2);
    assert!(watch.current().is_fresh());
    assert_eq!(test.sent(), ["GET /total"]);
}

#[test]
fn few_run_at_once_and_stale_reads_go_first() {
    let test = verified_with(|builder| builder.max_refetches(2));
    let _watches = (watch_counters(&test, 3), watch_answered(&test, total(), 0));
    let sent = mutate(&test, act().expires("GET /total"), Reply::status(204));
    assert_eq!(sent, ["GET /total", "GET /counters/0"]);
    test.reply("GET /total", 0);
    assert_eq!(test.sent(), ["GET /counters/1"]);
}

#[test]
fn a_dropped_watcher_gives_up_its_place() {
    let test = verified_with(|builder| builder.max_refetches(1));
    let mut watches = watch_counters(&test, 3);
    assert_eq!(do_act(&test), ["GET /counters/0"]);
    drop(watches.drain(..2).rev().collect::<Vec<_>>());
    assert_eq!(test.sent(), ["GET /counters/2"]);
    assert_eq!(test.mock().open_requests().len(), 1);
}

#[test]
fn a_failed_check_is_tried_again_after_longer_and_longer_pauses() {
    let test = verified();
    let watch = watch_answered(&test, total(), 0);
    do_act(&test);
    for pause in [1, 2, 4, 8, 16, 25, 25] {
        test.reply_status("GET /total", 503);
        test.advance(seconds(pause) - Duration::from_millis(1));
        assert!(test.sent().is_empty() && watch.current().is_stale());
        test.advance(Duration::from_millis(1));
        assert_eq!(test.sent(), ["GET /total"]);
    }
    test.reply("GET /total", 1);
    assert!(watch.current().is_fresh() && watch.last_error().is_none());
}

#[test]
fn a_check_that_is_refused_for_good_waits_for_the_next_mutation() {
    let test = verified();
    let watch = watch_answered(&test, total(), 0);
    do_act(&test);
    test.reply_status("GET /total", 400);
    test.advance(seconds(600));
    assert!(test.sent().is_empty() && watch.current().is_stale());
    assert_eq!(do_act(&test), ["GET /total"]);
}

#[test]
fn retry_after_stops_every_check_and_poll_of_the_api() {
    let test = verified();
    let polled = watch_answered(&test, counter(0).poll_every(seconds(5)), 0);
    let _watch = watch_answered(&test, total(), 0);
    do_act(&test);
    let busy = Response::new(429, "").with_header("Retry-After", "120");
    test.open_request("GET /total").respond(busy);
    test.reply("GET /counters/0", 0);
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.advance(seconds(119));
    assert!(test.sent().is_empty() && polled.current().is_stale());
    test.advance(seconds(1));
    assert_eq!(test.sent().len(), 2);
}

#[test]
fn a_view_that_the_budget_leaves_unchecked_turns_stale_at_the_bound() {
    let test = verified_with(|builder| builder.checks_per_minute(2).check_within(seconds(10)));
    let watches = watch_counters(&test, 3);
    test.mock().intercept(counter(0), |_| Reply::ok(&0));
    assert_eq!(do_act(&test).len(), 2);
    test.advance(seconds(9));
    assert!(watches[2].current().is_fresh());
    test.advance(seconds(1));
    assert!(watches[1].current().is_fresh() && watches[2].current().is_stale());
    assert_eq!(test.sent(), NO_REQUESTS);
    test.advance(seconds(50));
    assert_eq!(test.sent(), ["GET /counters/2"]);
    assert!(watches[2].current().is_fresh());
}

#[test]
fn it_rests_while_hidden_unless_asked_to_settle() {
    let test = verified();
    serve_total(&test);
    let _watch = test.client().watch(total().poll_every(seconds(5)));
    test.sent();
    test.client().set_visible(false);
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.advance(seconds(60));
    assert_eq!(test.sent(), NO_REQUESTS);
    test.run(test.client().settled()).unwrap();
    assert_eq!(test.sent(), ["GET /total"]);
    do_act(&test);
    test.client().set_visible(true);
    assert_eq!(test.sent(), ["GET /total"]);
}

#[test]
fn reads_wait_for_replicas_and_an_early_answer_does_not_count() {
    let test = verified_with(|builder| builder.replica_lag(seconds(2)));
    let served = serve_total(&test);
    let watch = test.client().watch(total());
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.run(test.client().fetch(total())).unwrap();
    let get = test.start(test.client().get(total()));
    test.advance(seconds(1));
    *served.lock().unwrap() = 1;
    assert_eq!(test.sent().len(), 1);
    test.advance(seconds(1));
    assert_eq!((number(&watch), *get.output().unwrap().unwrap()), (1, 1));
}

#[test]
fn an_answer_that_later_marks_outrank_is_shown_with_the_edits_made_meanwhile() {
    let test = verified();
    let listing = normkit::Listing::new().counted();
    let rows = |ids: &[u64]| Vec::from_iter(ids.iter().map(|id| task(*id, 1, "a")));
    let watch = watch_answered(&test, tasks().listing(listing), rows(&[1, 2]));
    do_act(&test);
    for (call, id) in [(create_task(json!({})), 4), (create_task(json!({})), 5)] {
        mutate(&test, call, Reply::ok(&task(id, 1, "a")));
    }
    mutate(&test, delete_task(1), Reply::status(204));
    test.reply("GET /tasks", rows(&[1, 2, 3]));
    let mut shown = Vec::from_iter(watch.current().value().unwrap().iter().map(|it| it.id));
    shown.sort_unstable();
    assert_eq!(shown, [2, 3, 4, 5]);
    assert!(watch.current().is_stale());
    assert_eq!(test.sent(), ["GET /tasks"]);
}
