//! A failure never makes data fresh, and only some take it away.

use serde_json::json;

use super::*;

#[test]
fn a_failed_refetch_leaves_the_value_stale_beside_its_error() {
    for status in [400, 429, 500] {
        let test = verified();
        let mut watch = watch_answered(&test, total(), 1);
        test.client().expire(total());
        test.next(&mut watch);
        test.reply_status("GET /total", status);
        assert!(watch.has_changed() && watch.current().is_stale());
        assert!(test.client().peek(total()).is_stale() && !watch.is_deleted());
        assert_eq!(
            (number(&watch), watch.last_error().unwrap().status()),
            (1, Some(status))
        );
    }
}

#[test]
fn a_403_takes_the_value_away_unless_it_answers_a_check() {
    let test = verified();
    let watch = watch_answered(&test, total(), 1);
    do_act(&test);
    test.reply_status("GET /total", 403);
    assert!(watch.current().is_stale());
    test.mock().answer(total(), Reply::status(403));
    test.run(test.client().fetch(total())).unwrap_err();
    assert_eq!(watch.current().error().unwrap().status(), Some(403));
}

#[test]
fn a_read_that_is_gone_stays_gone_through_failures_and_is_still_checked() {
    let test = verified();
    let watch = watch_answered(&test, total(), 1);
    do_act(&test);
    test.reply_status("GET /total", 404);
    assert!(watch.is_deleted() && watch.current().value().is_none());
    test.run(test.client().settled()).unwrap();
    test.advance(seconds(100));
    assert_eq!(do_act(&test), ["GET /total"]);
    assert_eq!(watch.current().error().unwrap().status(), Some(404));
    test.reply_status("GET /total", 503);
    assert!(watch.current().value().is_none());
    test.advance(seconds(1));
    test.reply("GET /total", 2);
    assert!(!watch.is_deleted() && number(&watch) == 2);
}

#[test]
fn a_watcher_knows_of_a_delete_before_the_server_is_asked_again() {
    let test = verified();
    let watch = watch_answered(&test, get_task(1), task(1, 1, "a"));
    assert_eq!(
        mutate(&test, delete_task(1), Reply::status(204)),
        ["GET /tasks/1"]
    );
    assert!(watch.is_deleted());
}

#[test]
fn a_refusal_that_names_an_old_copy_refetches_the_record_and_its_lists() {
    for status in [404, 409, 410, 412] {
        let test = verified();
        let list = watch_answered(&test, tasks(), [task(1, 1, "a")]);
        let _other = watch_answered(&test, tasks_of(2), [task(2, 2, "b")]);
        let sent = mutate(&test, patch_task(1, json!({})), Reply::status(status));
        assert!(
            sent == ["GET /tasks"] && list.current().is_stale(),
            "{sent:?}"
        );
    }
}

#[test]
fn a_404_of_an_item_that_its_list_still_has_starts_no_loop() {
    let test = verified();
    test.mock().answer(tasks(), Reply::json(&[task(1, 1, "a")]));
    test.mock().answer(get_task(1), Reply::status(404));
    let list = test.client().watch(tasks());
    test.sent();
    let item = test.client().watch(get_task(1));
    test.advance(seconds(50));
    assert_eq!(test.sent(), ["GET /tasks/1", "GET /tasks"]);
    assert!(item.is_deleted() && list.current().is_fresh());
    test.run(test.client().fetch(get_task(1))).unwrap_err();
    assert_eq!(test.sent(), ["GET /tasks/1"]);
}

#[test]
fn without_verify_the_error_behind_a_value_can_be_asked_for_too() {
    let test = Harness::new();
    let watch = watch_answered(&test, total(), 1);
    test.mock().answer(total(), Reply::status(500));
    test.run(test.client().fetch(total())).unwrap_err();
    assert!(!watch.has_changed());
    assert_eq!(watch.last_error().unwrap().status(), Some(500));
}

#[test]
fn without_verify_a_success_that_does_not_decode_still_marks_the_reads_that_it_names() {
    let test = Harness::new();
    let _named = watch_answered(&test, total(), 1);
    let _following = watch_answered(&test, read::<u64>("/count").follows::<Task>(), 1);
    let create = create_task(json!({})).expires("GET /total");
    assert_eq!(
        mutate(&test, create, Reply::json(&[1])),
        ["GET /total", "GET /count"]
    );
}

#[test]
fn a_first_load_that_failed_is_tried_again_unless_it_acts() {
    for (call, requests) in [(total(), 3), (total().sent_as_mutation(), 1)] {
        let test = verified();
        test.mock().answer(total(), Reply::status(503));
        let watch = test.client().watch(call);
        test.advance(seconds(5));
        assert_eq!(test.sent().len(), requests);
        assert_eq!(watch.current().error().unwrap().status(), Some(503));
    }
}
