use std::sync::{Arc, Mutex};
use std::time::Duration;

use normkit::binding::{Changed, FollowedRead, Mutations, QueryIdentity, ServerPage};
use normkit::http::Response;
use normkit::testing::{Harness, Reply};

use crate::todos::{Todo, get, list, rename, todo};

#[test]
fn a_read_tells_its_state_from_its_activity() {
    let (harness, heard) = (Harness::new(), Arc::new(Mutex::new(Vec::new())));
    harness.mock().answer(get(1), Reply::ok(&todo(1, "Paint")));
    let log = Arc::clone(&heard);
    let read = FollowedRead::start(harness.client(), get(1), move |it| {
        log.lock().unwrap().push(it)
    });
    harness.run(read.ready());
    assert!(!read.is_fetching());
    read.refetch();
    harness.settle();
    assert_eq!(
        *heard.lock().unwrap(),
        [Changed::State, Changed::Activity, Changed::Activity]
    );
}

#[test]
fn dropping_a_read_ends_the_waits_on_it() {
    let harness = Harness::new();
    let read = FollowedRead::start(harness.client(), get(1), |_| ());
    let waiting = harness.start(read.ready());
    assert_eq!(waiting.output(), None);
    drop(read);
    assert_eq!(waiting.output(), Some(()));
    assert!(harness.mock().open_requests().is_empty());
}

#[test]
fn a_later_success_does_not_hide_an_earlier_failure() {
    let harness = Harness::new();
    let calls = Mutations::new(harness.client(), || ());
    let first = calls.dispatch(rename(1, "One"));
    calls.dispatch(rename(2, "Two"));
    harness.open_request("PATCH /todos/1").respond_status(500);
    assert!(harness.run(first).is_err() && calls.is_pending());

    harness
        .open_request("PATCH /todos/2")
        .respond_json(&todo(2, "Two"));
    harness.settle();
    assert!(!calls.is_pending());
    assert_eq!(calls.value().unwrap().id, 2);
    assert_eq!(calls.error().unwrap().status(), Some(500));
}

#[test]
fn queries_are_the_same_only_with_the_same_arguments() {
    let identity = |id| QueryIdentity::of(&Todo::by_id(id));
    assert_eq!(identity(1), identity(1));
    assert_ne!(identity(1), identity(2));
    assert_ne!(identity(1), QueryIdentity::of(&Todo::all()));
}

#[test]
fn a_page_carries_values_and_failures_as_text() {
    let server = Harness::new();
    let page = ServerPage::claim(server.client());
    let refusal = |status, body: &'static str| Reply::response(Response::new(status, body));
    server.preload(list(), Reply::json(&[todo(1, "</script>")]));
    server.preload(get(2), refusal(404, "</script> not here"));
    server.preload(get(3), refusal(500, "a stack trace"));
    server.preload(get(4), Reply::network_failure());
    let text = page.save();
    assert!(
        !text.contains('<') && !text.contains("stack trace"),
        "{text}"
    );

    let browser = Harness::new();
    let client = browser.client();
    ServerPage::restore(client, &text).unwrap();
    browser.advance(Duration::from_secs(5));
    let watches = [1, 2, 3, 4].map(|id| client.watch(get(id)));
    let [found, missing, broken, unreached] = watches.each_ref().map(|watch| watch.current());
    assert_eq!(found.value().unwrap().title, "</script>");
    assert_eq!(
        missing.error().unwrap().response().unwrap().text(),
        "</script> not here"
    );
    assert_eq!(broken.error().unwrap().status(), Some(500));
    assert_eq!(unreached.error().unwrap().status(), None);
    assert!(browser.mock().requests().is_empty());
}

#[test]
fn a_damaged_page_changes_nothing() {
    let server = Harness::new();
    server.preload(get(1), Reply::status(404));
    let (text, browser) = (ServerPage::claim(server.client()).save(), Harness::new());
    for bad in ["", "[\n", &text[..text.len() - 1]] {
        assert!(ServerPage::restore(browser.client(), bad).is_err());
    }
    assert!(browser.client().peek(get(1)).is_missing());
}

#[test]
fn a_page_does_not_poll() {
    let harness = Harness::new();
    ServerPage::claim(harness.client());
    harness.mock().answer(get(1), Reply::ok(&todo(1, "Paint")));
    let call = get(1).poll_every(Duration::from_secs(1));
    let _read = FollowedRead::start(harness.client(), call, |_| ());
    harness.advance(Duration::from_secs(10));
    assert_eq!(harness.mock().requests(), ["GET /todos/1"]);
}

#[test]
#[should_panic(expected = "build a client for each request")]
fn a_client_renders_one_page() {
    let harness = Harness::new();
    ServerPage::claim(harness.client());
    ServerPage::claim(harness.client());
}
