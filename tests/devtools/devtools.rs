use std::time::Duration;

use normkit::devtools::panel::Tab;
use normkit::devtools::{QueryStatus, Report};
use normkit::http::{Options, Scheme};
use normkit::testing::{Harness, Reply};
use normkit::{Endpoint, StaleReason};
use serde_json::{Value, json};

use crate::todos::{Todo, get, list, rename, todo};

fn filled() -> Harness {
    let harness = Harness::new();
    harness.client().devtools();
    harness.preload(list(), Reply::json(&[todo(10, "Paint"), todo(9, "Sand")]));
    harness
}

fn report(harness: &Harness) -> Report {
    harness.settle();
    harness.client().devtools().report()
}

fn as_json(report: &Report) -> Value {
    serde_json::from_str(&report.to_json()).unwrap()
}

#[test]
fn lists_rows_by_key_with_their_references() {
    let tables = as_json(&report(&filled()))["tables"].take();
    let row = |id: u32, title| json!({"key": id.to_string(), "value": todo(id, title), "is_optimistic": false});
    assert_eq!(
        tables[0],
        json!({"name": "Todo", "size": 2, "rows": [row(9, "Sand"), row(10, "Paint")]})
    );
    assert_eq!(tables[1]["name"], "[Todo]");
    assert_eq!(
        tables[1]["rows"][0]["value"],
        json!([{"$ref": "Todo/10"}, {"$ref": "Todo/9"}])
    );
}

#[test]
fn shows_the_difference_that_a_check_found() {
    let harness = filled();
    let _watch = harness.client().watch(list().into_call().verify(true));
    harness
        .mock()
        .answer(list(), Reply::json(&[todo(9, "Sand")]));
    harness
        .mock()
        .answer(rename(9, "Sand"), Reply::json(&todo(9, "Sand")));
    harness
        .run(harness.client().mutate(rename(9, "Sand")))
        .unwrap();
    let actions = as_json(&report(&harness))["actions"].take();
    let [.., check, response, difference] = &actions.as_array().unwrap()[..] else {
        panic!("{actions}");
    };
    assert_eq!(check["reason"], "check");
    assert_eq!(response["changes"][0]["table"], "[Todo]");
    assert_eq!(difference["kind"], "difference");
    let advice = difference["advice"].as_str().unwrap();
    assert!(
        advice.ends_with(r#"`expires = ["GET /todos"]`"#),
        "{advice}"
    );
    let panel = harness.client().devtools().panel(Tab::Log, "");
    assert!(panel.lines.iter().any(|line| line.note == advice));
}

#[test]
fn says_why_a_query_is_stale_and_why_it_is_fetched_again() {
    let harness = filled();
    harness.client().expire(list());
    assert_eq!(
        as_json(&report(&harness))["queries"][0]["reason"],
        "requested"
    );
    let _watch = harness.client().watch(list());
    let report = report(&harness);
    let refetch = report.actions.last().unwrap();
    assert_eq!(
        (&*refetch.kind, refetch.reason),
        ("fetch", Some(StaleReason::Requested))
    );
    let panel = harness.client().devtools().panel(Tab::Queries, "");
    assert_eq!(panel.lines[0].note, "1 watcher, stale: requested");
}

#[test]
fn gives_each_query_its_status_and_watchers() {
    let harness = filled();
    let client = harness.client();
    harness.preload(get(2), Reply::status(404));
    let _watches = (
        client.watch(get(9)),
        client.watch(get(9)),
        client.watch(get(1).poll_every(Duration::from_secs(600))),
        client.watch(Todo::by_id(10)),
    );
    let summary = || {
        let queries = report(&harness).queries.into_iter();
        Vec::from_iter(
            queries.map(|it| (it.key, it.status, it.watchers, it.is_fetching, it.is_polled)),
        )
    };
    let mut expected = vec![
        ("GET /todos".to_owned(), QueryStatus::Fresh, 0, false, false),
        (
            "GET /todos/1".to_owned(),
            QueryStatus::Missing,
            1,
            true,
            true,
        ),
        (
            "GET /todos/2".to_owned(),
            QueryStatus::Failed,
            0,
            false,
            false,
        ),
        (
            "GET /todos/9".to_owned(),
            QueryStatus::Fresh,
            2,
            false,
            false,
        ),
        ("Todo 10".to_owned(), QueryStatus::Fresh, 1, false, false),
    ];
    assert_eq!(summary(), expected);

    harness.advance(Duration::from_secs(61));
    (expected[0].1, expected[3].1) = (QueryStatus::Stale, QueryStatus::Stale);
    assert_eq!(summary(), expected);
}

#[test]
fn shows_an_optimistic_update_and_then_its_rollback() {
    let harness = filled();
    let _call = harness.start(harness.client().fetch(rename(9, "Plane")));
    let change = |before, after| json!([{"table": "Todo", "key": "9", "before": {"title": before}, "after": {"title": after}}]);

    let during = as_json(&report(&harness));
    assert_eq!(during["pending"][0]["key"], "PATCH /todos/9");
    assert_eq!(during["pending"][0]["changes"], change("Sand", "Plane"));
    assert_eq!(during["tables"][0]["rows"][0]["is_optimistic"], true);

    harness.open_request("PATCH /todos/9").respond_status(500);
    let after = as_json(&report(&harness));
    let last = &after["actions"][2];
    assert_eq!(after["pending"], json!([]));
    assert_eq!(
        (&last["kind"], &last["status"]),
        (&json!("error"), &json!(500))
    );
    assert_eq!(last["call"], after["actions"][1]["call"]);
    assert_eq!(last["changes"], change("Plane", "Sand"));
}

#[test]
fn a_cancelled_call_owns_its_rollback() {
    let harness = filled();
    drop(harness.start(harness.client().fetch(rename(9, "Plane"))));
    let actions = report(&harness).actions;
    let summary = Vec::from_iter(actions.iter().map(|it| (it.kind.as_str(), it.changed)));
    assert_eq!(summary, [("response", 3), ("fetch", 1), ("cancel", 1)]);
}

#[test]
fn the_log_is_bounded_but_keeps_what_is_pending() {
    let harness = filled();
    let _call = harness.start(harness.client().fetch(rename(9, "Plane")));
    for _ in 0..300 {
        harness.client().expire(list());
    }
    let many = Vec::from_iter((100..200).map(|id| todo(id, "More")));
    harness.preload(list(), Reply::json(&many));

    let report = report(&harness);
    let last = report.actions.last().unwrap();
    assert_eq!((report.actions.len(), report.pending.len()), (200, 1));
    assert_eq!((last.changed, last.changes.len()), (101, 50));
}

#[test]
fn searches_keys_and_values_in_any_case() {
    let devtools = filled().client().devtools();
    let found = devtools.search("PAINT");
    assert_eq!((found.tables.len(), found.tables[0].rows.len()), (1, 1));
    assert_eq!((found.queries.len(), found.actions.len()), (0, 1));
    assert_eq!(devtools.search("/todos").queries.len(), 1);
    assert_eq!(devtools.search("nowhere"), Report::default());
    assert_eq!(
        devtools.panel(Tab::Tables, "paint").lines[0].note,
        "1 of 2 rows"
    );
}

#[test]
fn invalidates_and_resets() {
    let harness = filled();
    let (devtools, watch) = (harness.client().devtools(), harness.client().watch(list()));
    devtools.invalidate(&report(&harness).queries[0]);
    assert!(watch.current().is_missing());
    assert_eq!(harness.mock().take_requests(), ["GET /todos"]);

    devtools.reset();
    assert_eq!(report(&harness).tables, []);
    harness
        .open_request("GET /todos")
        .respond_json(&[todo(1, "New")]);
    assert_eq!(report(&harness).actions.last().unwrap().changed, 2);
}

#[test]
fn holds_no_credential() {
    let options = Options::new().authorize(Scheme::query("key"), "hunter2");
    let harness = Harness::with(|builder| builder.options(options));
    harness.client().devtools();
    let call = get(1)
        .into_call()
        .map_request(|it| it.header("authorization", "Bearer hunter2"));
    let _watch = harness.client().watch(call);
    harness.mock().open_requests()[0].respond_status(401);
    let text = report(&harness).to_json();
    assert!(text.contains("401") && !text.contains("hunter2"), "{text}");
}
