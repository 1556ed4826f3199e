//! A document store, whose spec says almost nothing.

use normkit_inferred::records::resources::BoxRecords;
use serde_json::{Value, json};

use crate::support::{Test, body, empty, ok, shown};

#[test]
fn equal_ids_in_two_parents_are_two_records() {
    let test = Test::new();
    test.on(
        "GET /boxes/a/records",
        json!({"data": [{"id": "1", "colour": "red", "size": 2}]}),
    );
    test.on(
        "GET /boxes/b/records",
        json!({"data": [{"id": "1", "colour": "blue"}]}),
    );
    let green = json!({"data": {"id": "1", "colour": "green"}});
    test.on("PUT /boxes/a/records/1", green.clone());
    let (a, b) = (
        test.watch(BoxRecords::list("a")),
        test.watch(BoxRecords::list("b")),
    );
    test.requests();
    assert_eq!(
        test.get(BoxRecords::get("b", "1"))["data"]["colour"],
        "blue"
    );
    test.fetch(BoxRecords::update("a", "1", &body(green.clone())));
    assert_eq!(shown(&a)["data"], json!([green["data"]]));
    assert_eq!(shown(&b)["data"][0]["colour"], "blue");
    assert_eq!(test.requests(), ["PUT /boxes/a/records/1"]);
}

#[test]
fn a_deleted_record_that_is_made_again_comes_back_in_its_failed_view() {
    let test = Test::new();
    let record = json!({"data": {"id": "1", "colour": "red"}});
    test.on("GET /boxes/a/records/1", record.clone());
    test.on(
        "DELETE /boxes/a/records/1",
        json!({"data": {"id": "1", "deleted": true}}),
    );
    test.on("POST /boxes/a/records", record.clone());
    let detail = test.watch(BoxRecords::get("a", "1"));
    test.respond("GET /boxes/a/records/1", empty(404));
    test.fetch(BoxRecords::delete("a", "1"));
    assert_eq!(detail.current().error().unwrap().status(), Some(404));
    test.on("GET /boxes/a/records/1", record.clone());
    test.fetch(BoxRecords::create("a", &body(record.clone())));
    assert_eq!(shown(&detail), record);
}

#[test]
fn a_sync_does_not_write_its_tombstones_into_records() {
    let test = Test::new();
    test.on("GET /boxes/a/records", json!({"data": [{"id": "1"}]}));
    test.on(
        "GET /boxes/a/records?_since=5",
        json!({"data": [{"id": "1", "deleted": true}]}),
    );
    let all = test.watch(BoxRecords::list("a"));
    test.get(BoxRecords::list("a").since(5));
    assert_eq!(shown(&all)["data"][0]["deleted"], Value::Null);
}

#[test]
fn a_cursor_with_no_place_in_the_body_comes_from_a_header() {
    let test = Test::new();
    let first =
        ok(&json!({"data": [{"id": "2"}]})).with_header("Next-Page", "/boxes/a/records?_token=t");
    test.respond("GET /boxes/a/records", first);
    test.on(
        "GET /boxes/a/records?_token=t",
        json!({"data": [{"id": "1"}]}),
    );
    let all = test.watch(BoxRecords::list("a"));
    test.harness
        .run(test.harness.client().load_more(BoxRecords::list("a")))
        .unwrap();
    assert_eq!(shown(&all), json!({"data": [{"id": "2"}, {"id": "1"}]}));
}
