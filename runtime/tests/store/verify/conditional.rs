//! Conditional requests.

use normkit::http::Response;
use serde_json::json;

use super::*;

const DATE: &str = "Tue, 01 Dec 2026 10:00:00 GMT";

fn with_header(name: &str, value: &str) -> Response {
    Response::new(200, json!(task(1, 1, "a")).to_string()).with_header(name, value)
}

fn watch_task(test: &Harness, response: Response) -> Watch<State<Task>> {
    let mut watch = test.client().watch(get_task(1));
    test.open_request("GET /tasks/1").respond(response);
    test.settle();
    test.next(&mut watch);
    watch
}

fn sent_header(test: &Harness, name: &str) -> Option<String> {
    let request = test.open_request("GET /tasks/1");
    request.headers().get(name).map(String::from)
}

fn revalidate(test: &Harness) {
    test.advance(seconds(61));
    test.client().revalidate();
}

#[test]
fn a_304_renews_the_data_and_wakes_nobody() {
    let test = verified();
    let watch = watch_task(&test, with_header("ETag", "\"1\""));
    for _ in 0..2 {
        revalidate(&test);
        assert_eq!(sent_header(&test, "if-none-match").unwrap(), "\"1\"");
        test.reply_status("GET /tasks/1", 304);
        assert!(!watch.has_changed() && test.client().peek(get_task(1)).is_fresh());
    }
}

#[test]
fn a_304_never_confirms_a_local_edit() {
    let test = verified();
    let watch = watch_task(&test, with_header("ETag", "\"1\""));
    let edit = || (test.client().store()).patch(stored_task(1), &json!({"title": "wrong"}));
    edit().unwrap();
    do_act(&test);
    assert_eq!(sent_header(&test, "if-none-match"), None);
    (test.open_request("GET /tasks/1")).respond(with_header("ETag", "\"1\""));
    assert_eq!(do_act(&test), ["GET /tasks/1"]);
    assert!(sent_header(&test, "if-none-match").is_some());
    test.reply_status("GET /tasks/1", 304);
    assert_eq!(watch.current().value().unwrap().title, "a");
}

#[test]
fn a_date_is_sent_only_before_the_first_mutation() {
    let test = verified();
    let _watch = watch_task(&test, with_header("Last-Modified", DATE));
    revalidate(&test);
    assert_eq!(sent_header(&test, "if-modified-since").unwrap(), DATE);
    test.reply_status("GET /tasks/1", 304);
    do_act(&test);
    assert_eq!(sent_header(&test, "if-modified-since"), None);
}

#[test]
fn no_validator_is_sent_without_verify_or_after_no_store() {
    let tagged = || with_header("ETag", "\"1\"");
    let private = tagged().with_header("Cache-Control", "no-store");
    for (test, response) in [(Harness::new(), tagged()), (verified(), private)] {
        let _watch = watch_task(&test, response);
        revalidate(&test);
        assert_eq!(sent_header(&test, "if-none-match"), None);
    }
}

#[test]
fn the_app_can_ask_for_the_latest_tag() {
    let test = verified();
    let _watch = watch_task(&test, with_header("ETag", "\"1\""));
    assert_eq!(test.client().etag(get_task(1)).unwrap(), "\"1\"");
    let saved = Reply::response(with_header("ETag", "\"2\""));
    mutate(&test, patch_task(1, json!({})), saved);
    assert_eq!(test.client().etag(get_task(1)).unwrap(), "\"2\"");
    test.client().reset();
    assert_eq!(test.client().etag(get_task(1)), None);
}
