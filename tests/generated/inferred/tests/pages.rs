//! Each style of paging, by `load_more` and by `items`.

use std::fmt::Debug;

use normkit::http::{Options, Scheme};
use normkit::{Endpoint, Model, Page, ReadOnly};
use normkit_inferred::pages as api;
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{Test, empty, ok, shown, wire};

fn items(ids: &[u64]) -> Value {
    ids.iter().map(|id| json!({"id": id})).collect()
}

/// Both ways give `expected`, by exactly `requests`.
#[track_caller]
fn check<E>(test: &Test, list: E, expected: &Value, requests: &[&str])
where
    E: Endpoint<Output: Model + Page<Item: Serialize>, Effect: ReadOnly, Error: Debug> + Clone,
{
    let (harness, client) = (&test.harness, test.harness.client());
    assert_eq!(
        wire(&harness.run(client.items(list.clone()).into_vec()).unwrap()),
        *expected
    );
    assert_eq!(test.requests(), requests);
    let watch = test.watch(list.clone());
    while client.has_more(list.clone()) {
        harness.run(client.load_more(list.clone())).unwrap();
    }
    harness.run(client.load_more(list)).unwrap();
    assert_eq!(wire(&watch.current().value().unwrap().items()), *expected);
    assert_eq!(test.requests(), requests);
}

#[test]
fn page_numbers_end_with_a_short_page() {
    let test = Test::new();
    let requests = [
        "GET /numbered?per_page=2",
        "GET /numbered?per_page=2&page=2",
    ];
    test.on(requests[0], items(&[1, 2]));
    test.on(requests[1], items(&[3]));
    check(
        &test,
        api::numbered::numbered().per_page(2),
        &items(&[1, 2, 3]),
        &requests,
    );
}

#[test]
fn a_page_that_was_only_guessed_at_may_be_missing_or_a_repeat() {
    for last in [empty(404), ok(&items(&[1, 2])), ok(&items(&[]))] {
        let test = Test::new();
        test.on("GET /numbered", items(&[1, 2]));
        test.respond("GET /numbered?page=2", last);
        check(
            &test,
            api::numbered::numbered(),
            &items(&[1, 2]),
            &["GET /numbered", "GET /numbered?page=2"],
        );
    }
}

#[test]
fn pages_may_count_from_zero() {
    let test = Test::new();
    let requests = ["GET /zeroed", "GET /zeroed?page=1"];
    test.on(
        requests[0],
        json!({"content": items(&[1]), "totalPages": 2}),
    );
    test.on(
        requests[1],
        json!({"content": items(&[2]), "totalPages": 2}),
    );
    check(&test, api::zeroed::zeroed(), &items(&[1, 2]), &requests);
}

#[test]
fn offsets_end_at_the_total() {
    let test = Test::new();
    let requests = ["GET /offset?limit=9", "GET /offset?limit=9&offset=2"];
    test.on(requests[0], json!({"items": items(&[1, 2]), "total": 4}));
    test.on(requests[1], json!({"items": items(&[3, 4]), "total": 4}));
    check(
        &test,
        api::offset::offset().limit(9),
        &items(&[1, 2, 3, 4]),
        &requests,
    );
}

#[test]
fn cursors_pass_over_empty_pages() {
    let test = Test::new();
    let requests = [
        "GET /cursor",
        "GET /cursor?cursor=a",
        "GET /cursor?cursor=b",
        "GET /cursor?cursor=c",
    ];
    test.on(
        requests[0],
        json!({"data": items(&[1]), "meta": {"next_cursor": "a"}}),
    );
    test.on(
        requests[1],
        json!({"data": [], "meta": {"next_cursor": "b"}}),
    );
    test.on(
        requests[2],
        json!({"data": items(&[2]), "meta": {"next_cursor": "c"}}),
    );
    test.on(requests[3], json!({"meta": {}}));
    check(&test, api::cursor::cursor(), &items(&[1, 2]), &requests);
}

#[test]
fn the_last_key_may_be_the_cursor() {
    let test = Test::new();
    let requests = ["GET /after", "GET /after?starting_after=2"];
    test.on(
        requests[0],
        json!({"data": items(&[1, 2]), "has_more": true}),
    );
    test.on(requests[1], json!({"data": items(&[3]), "has_more": false}));
    check(&test, api::after::after(), &items(&[1, 2, 3]), &requests);
}

#[test]
fn link_headers_are_followed() {
    let test = Test::new();
    test.respond(
        "GET /link",
        ok(&items(&[1])).with_header("Link", r#"</link?at=2>; rel="next""#),
    );
    test.on("GET /link?at=2", items(&[2]));
    check(
        &test,
        api::link::link(),
        &items(&[1, 2]),
        &["GET /link", "GET /link?at=2"],
    );
}

#[test]
fn items_that_are_no_entities_are_paged_too() {
    let test = Test::new();
    let requests = ["GET /words", "GET /words?pageToken=t"];
    test.on(
        requests[0],
        json!({"_embedded": {"words": ["a", "a"]}, "nextPageToken": "t"}),
    );
    test.on(requests[1], json!({"_embedded": {"words": ["b"]}}));
    check(
        &test,
        api::words::words(),
        &json!(["a", "a", "b"]),
        &requests,
    );
}

#[test]
fn a_next_url_on_another_origin_gets_no_credentials_and_is_never_saved() {
    let options = Options::new()
        .base_url("http://api.test")
        .authorize(Scheme::bearer(), "secret");
    let test = Test::with(|builder| builder.options(options));
    let (harness, client) = (&test.harness, test.harness.client());
    test.on(
        "GET http://api.test/url",
        json!({"results": items(&[1]), "next": "/url?sig=signed"}),
    );
    test.on(
        "GET http://api.test/url?sig=signed",
        json!({"results": items(&[2]), "next": "http://other.test/3"}),
    );
    test.on("GET http://other.test/3", json!({"results": items(&[3])}));
    assert_eq!(
        wire(
            &harness
                .run(client.items(api::url::url()).into_vec())
                .unwrap()
        ),
        items(&[1, 2, 3])
    );
    let sent = harness.mock().take_requests();
    let is_authorized: Vec<_> = sent
        .iter()
        .map(|sent| sent.headers().get("authorization").is_some())
        .collect();
    assert_eq!(is_authorized, [true, true, false]);

    test.respond(
        "GET http://api.test/link",
        ok(&items(&[1])).with_header("Link", "</link?key=k3y>; rel=next"),
    );
    test.on("GET http://api.test/link?key=k3y", items(&[2]));
    test.get(api::link::link());
    let saved = client.save();
    assert!(!String::from_utf8_lossy(&saved).contains("k3y"));
    client.reset();
    client.restore(&saved).unwrap();
    assert!(client.has_more(api::link::link()));
    assert_eq!(
        wire(&harness.run(client.load_more(api::link::link())).unwrap()),
        items(&[1, 2])
    );
}

#[test]
fn a_repeating_cursor_ends_with_an_error() {
    let test = Test::new();
    let (harness, client) = (&test.harness, test.harness.client());
    for (url, id, next) in [("", 1, "a"), ("?cursor=a", 2, "b"), ("?cursor=b", 3, "a")] {
        test.on(
            &format!("GET /cursor{url}"),
            json!({"data": items(&[id]), "meta": {"next_cursor": next}}),
        );
    }
    let mut stream = client.items(api::cursor::cursor());
    for id in 1..=3 {
        assert_eq!(harness.run(stream.next()).unwrap().unwrap().id, id);
    }
    let error = harness.run(stream.next()).unwrap().unwrap_err().to_string();
    assert!(error.contains("never end"), "{error}");
    assert!(harness.run(stream.next()).is_none());

    let list = test.watch(api::cursor::cursor());
    let loaded = [(); 3].map(|()| harness.run(client.load_more(api::cursor::cursor())).is_ok());
    assert_eq!(
        (loaded, &shown(&list)["data"]),
        ([true, true, false], &items(&[1, 2, 3]))
    );
}

#[test]
fn a_failed_page_leaves_the_list_as_it_was_and_two_callers_share_one() {
    let test = Test::new();
    let (harness, client) = (&test.harness, test.harness.client());
    test.on("GET /after", json!({"data": items(&[1]), "has_more": true}));
    let list = test.watch(api::after::after());
    for broken in [
        empty(500),
        normkit::http::Response::new(200, r#"{"data": [{"id": 2}"#),
    ] {
        test.respond("GET /after?starting_after=1", broken);
        assert!(harness.run(client.load_more(api::after::after())).is_err());
        assert_eq!(shown(&list)["data"], items(&[1]));
    }
    test.requests();
    let page = normkit::testing::Reply::json(&json!({"data": items(&[2]), "has_more": true}));
    harness.mock().answer(
        api::after::after().starting_after(1),
        page.after(std::time::Duration::from_secs(1)),
    );
    let _calls = [(); 2].map(|()| harness.start(client.load_more(api::after::after())));
    harness.settle();
    assert_eq!(
        (&shown(&list)["data"], test.requests().len()),
        (&items(&[1, 2]), 1)
    );
}
