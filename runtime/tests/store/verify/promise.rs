//! The three core rules, and which calls they apply to.

use normkit::http::{Options, Response};
use normkit::{Collection, Edit, Entity, Error, Id, NewId, StaleReason};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::*;

#[test]
fn a_watched_read_is_checked_at_once_and_wakes_only_for_a_difference() {
    let test = verified();
    let watch = watch_answered(&test, total(), 1);
    assert_eq!(do_act(&test), ["GET /total"]);
    assert!(watch.current().is_fresh() && test.client().peek(total()).is_fresh());
    test.reply("GET /total", 1);
    assert!(!watch.has_changed());

    assert_eq!(do_act(&test), ["GET /total"]);
    test.reply("GET /total", 2);
    assert!(watch.has_changed() && watch.current().is_fresh());
    assert_eq!(number(&watch), 2);
}

#[test]
fn an_unwatched_read_is_sent_only_when_it_is_asked_for() {
    let test = verified();
    let served = serve_total(&test);
    test.run(test.client().get(total())).unwrap();
    *served.lock().unwrap() = 5;
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.advance(seconds(40));
    assert_eq!(test.sent(), NO_REQUESTS);
    assert_eq!(
        test.client().stale_reason(total()),
        Some(StaleReason::Behind)
    );
    for _ in 0..2 {
        assert_eq!(*test.run(test.client().get(total())).unwrap(), 5);
    }
    assert_eq!(test.sent(), ["GET /total"]);
}

#[test]
fn a_new_watcher_of_a_read_that_is_behind_shows_it_as_stale() {
    let test = verified();
    test.load(total(), 1);
    do_act(&test);
    let watch = test.client().watch(total());
    assert!(watch.current().is_stale());
    test.reply("GET /total", 1);
    assert!(watch.current().is_fresh());
}

#[test]
fn get_does_not_join_a_request_from_before_the_mutation() {
    let test = verified();
    let early = test.start(test.client().get(total()));
    let first = test.open_request("GET /total");
    do_act(&test);
    let late = test.start(test.client().get(total()));
    first.respond_json(&1);
    assert_eq!(*early.output().unwrap().unwrap(), 1);
    assert!(late.output().is_none());
    test.reply("GET /total", 2);
    assert_eq!(*late.output().unwrap().unwrap(), 2);
}

#[test]
fn a_first_load_that_overlaps_a_mutation_is_followed_by_one_check() {
    let test = verified();
    let watch = test.client().watch(total());
    assert_eq!(do_act(&test), NO_REQUESTS);
    test.reply("GET /total", 1);
    test.reply("GET /total", 2);
    assert_eq!((number(&watch), test.sent().len()), (2, 1));
}

#[test]
fn get_gives_the_error_and_offline_the_stored_value() {
    let test = verified();
    test.load(total(), 1);
    do_act(&test);
    test.mock().answer(total(), Reply::status(503));
    for _ in 0..2 {
        let error = test.run(test.client().get(total())).unwrap_err();
        assert_eq!(error.status(), Some(503));
    }
    test.client().set_online(false);
    assert_eq!(*test.run(test.client().get(total())).unwrap(), 1);
}

#[test]
fn a_mutation_counts_unless_it_was_refused() {
    let replies = [
        (Reply::network_failure(), true),
        (Reply::status(500), true),
        (Reply::status(504), true),
        (Reply::json(&"no task"), true),
        (Reply::status(400), false),
        (Reply::status(503), false),
    ];
    for (case, (reply, counts)) in replies.into_iter().enumerate() {
        let test = verified();
        let _watch = watch_answered(&test, total(), 1);
        let sent = mutate(&test, create_task(json!({})), reply);
        assert_eq!(sent.len(), usize::from(counts), "case {case}");
    }
}

#[test]
fn a_dropped_mutation_and_one_through_send_count_and_a_direct_write_does_not() {
    let test = verified();
    serve_total(&test);
    let _watch = test.client().watch(total());
    test.sent();
    drop(test.start(test.client().mutate(act())));
    assert_eq!(test.sent(), ["POST /act", "GET /total"]);
    drop(test.start(test.client().send(act())));
    assert_eq!(test.sent(), ["POST /act", "GET /total"]);
    for (status, requests) in [(204, 2), (422, 1)] {
        test.mock().answer(act(), Reply::status(status));
        let _ = test.run(test.client().send(act()));
        assert_eq!(test.sent().len(), requests);
    }
    (test.client().store().set(stored_task(1), task(1, 1, "a"))).unwrap();
    assert_eq!(test.sent(), NO_REQUESTS);
}

#[test]
fn either_call_turns_it_on_and_either_turns_it_off() {
    fn set<O, F>(call: Call<O, (), F>, verify: Option<bool>) -> Call<O, (), F> {
        verify.into_iter().fold(call, Call::verify)
    }
    for read in [None, Some(true), Some(false)] {
        for mutation in [None, Some(true), Some(false)] {
            let test = Harness::new();
            let _watch = watch_answered(&test, set(total(), read), 1);
            let sent = mutate(&test, set(act(), mutation), Reply::status(204));
            let both = [read, mutation];
            let is_on = both.contains(&Some(true)) && !both.contains(&Some(false));
            assert_eq!(sent.len(), usize::from(is_on), "{both:?}");
        }
    }
}

#[test]
fn another_base_url_is_another_api_and_an_operations_own_server_is_not() {
    let test = verified();
    let _watch = watch_answered(&test, total(), 1);
    let elsewhere = act().options(Options::new().base_url("/other"));
    assert_eq!(mutate(&test, elsewhere, Reply::status(204)), NO_REQUESTS);
    let own_server = act().map_request(|request| request.server("/uploads"));
    assert_eq!(
        mutate(&test, own_server, Reply::status(204)),
        ["GET /total"]
    );
}

#[test]
fn an_update_that_gives_the_whole_record_spares_its_read() {
    let test = verified();
    let _watch = watch_answered(&test, get_task(1), task(1, 1, "a"));
    let rename = |title| patch_task(1, json!({"title": title}));
    assert_eq!(
        mutate(&test, rename("b"), Reply::ok(&task(1, 1, "b"))),
        NO_REQUESTS
    );
    assert_eq!(test.run(test.client().get(get_task(1))).unwrap().title, "b");
    test.run(test.client().settled()).unwrap();
    assert_eq!(test.sent(), NO_REQUESTS);

    let as_it_was = Reply::ok(&task(1, 1, "b"));
    assert_eq!(mutate(&test, rename("c"), as_it_was), ["GET /tasks/1"]);
}

#[test]
fn the_response_of_an_update_that_another_mutation_overlaps_is_not_trusted() {
    let test = verified();
    let watch = watch_answered(&test, get_task(1), task(1, 1, "a"));
    let _update = test.start(test.client().mutate(patch_task(1, json!({"title": "b"}))));
    do_act(&test);
    test.reply("PATCH /tasks/1", task(1, 1, "b"));
    test.reply("GET /tasks/1", task(1, 1, "c"));
    assert_eq!(watch.current().value().unwrap().title, "c");
}

#[test]
fn settled_waits_for_mutations_and_their_checks_and_reports_failures() {
    let test = verified();
    let _watch = watch_answered(&test, total(), 1);
    let _call = test.start(test.client().mutate(act()));
    let settled = test.start(test.client().settled());
    test.reply_status("POST /act", 204);
    assert!(settled.output().is_none());
    test.reply_status("GET /total", 500);
    let report = settled.output().unwrap().unwrap_err();
    let failed = report
        .failed()
        .map(|(key, error)| (key, Error::status(error)));
    assert_eq!(Vec::from_iter(failed), [("GET /total", Some(500))]);

    let settled = test.start(test.client().settled());
    test.reply("GET /total", 2);
    settled.output().unwrap().unwrap();

    test.client().set_online(false);
    assert_eq!(do_act(&test), NO_REQUESTS);
    let report = test.run(test.client().settled()).unwrap_err();
    assert_eq!(Vec::from_iter(report.unsent()), ["GET /total"]);
}

#[test]
fn settled_does_not_wait_for_a_poll() {
    let test = verified();
    let _watch = watch_answered(&test, total().poll_every(seconds(5)), 1);
    test.advance(seconds(5));
    assert_eq!(test.mock().open_requests().len(), 1);
    test.run(test.client().settled()).unwrap();
}

#[test]
fn a_snapshot_has_what_is_behind_as_stale_and_nothing_that_says_no_store() {
    let test = verified();
    test.load(total(), 1);
    do_act(&test);
    test.load(get_task(1), task(1, 1, "public"));
    let secret = Response::new(200, json!(task(2, 1, "secret")).to_string());
    let secret = secret.with_header("Cache-Control", "private, No-Store");
    test.client()
        .set_http_response(get_task(2), secret)
        .unwrap();
    test.load(tasks(), [task(1, 1, "public"), task(2, 1, "secret")]);
    let saved = test.client().save();
    assert!(!String::from_utf8_lossy(&saved).contains("secret"));

    let next = verified();
    next.client().restore(&saved).unwrap();
    assert!(next.client().peek(total()).is_stale() && next.client().peek(tasks()).is_stale());
    assert!(next.client().peek(get_task(1)).is_fresh());
    assert!(next.client().peek(get_task(2)).is_missing());
}

#[test]
fn a_reset_during_a_check_loads_anew() {
    let test = verified();
    let watch = watch_answered(&test, total(), 1);
    do_act(&test);
    test.client().reset();
    assert!(watch.current().is_missing());
    assert_eq!(test.sent(), ["GET /total"]);
    test.reply("GET /total", 7);
    assert!(watch.current().is_fresh());
    assert_eq!(number(&watch), 7);
}

#[test]
fn a_draft_stays_in_its_list_and_is_never_asked_for() {
    #[derive(Clone, Serialize, Deserialize, Entity)]
    struct Note {
        id: Id<Note>,
    }
    let (test, id) = (verified(), NewId::<Note>::new());
    let notes = read::<Collection<Note>>("/notes");
    let list = watch_answered(&test, notes, [json!({"id": 1})]);
    let draft = Note {
        id: id.clone().into(),
    };
    (test
        .client()
        .store()
        .transaction(|store| store.edit(Edit::unshift(), &draft)))
    .unwrap();
    let item = (test.client()).watch(
        read::<Note>("/notes/:id")
            .args(json!({"id": id}))
            .inferred(),
    );
    assert_eq!(do_act(&test), ["GET /notes"]);
    test.reply("GET /notes", [json!({"id": 1}), json!({"id": 2})]);
    let ids = json_of(list.current().value().unwrap());
    assert_eq!(ids, json!([{"id": id}, {"id": 1}, {"id": 2}]));
    assert!(item.current().is_fresh());
}
