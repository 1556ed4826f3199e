//! Entries of one response that repeat a key with different data are all kept.

use normkit::testing::Harness;
use normkit::{Call, Collection, Entity, Link, Query, Ref};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Debug, Serialize, Deserialize, Entity)]
struct Patch {
    id: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    row: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    beside: Option<Link<Patch>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    owner: Option<Ref<Task>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tasks: Option<Collection<Task>>,
}

fn patches() -> Call<Collection<Patch>> {
    read("/patches")
}

/// The response and the stored result, which must be equal.
#[track_caller]
fn read_back(test: &Harness, answer: &Value) -> Value {
    let own = json_of(&test.load(patches(), answer));
    assert_eq!(own, json_of(&test.shown(patches())));
    own
}

fn row_of(test: &Harness, id: u64) -> Option<u64> {
    test.client().query(Query::<Patch>::by_key(&id))?.row
}

#[test]
fn entries_that_differ_anywhere_read_back_as_they_came() {
    let (a, b) = (task(1, 1, "a"), task(1, 1, "b"));
    for answer in [
        json!([{"id": 1, "row": 1}, {"id": 2}, {"id": 1, "row": 2}, {"id": 1, "row": 1}]),
        json!([{"id": 1, "row": 1}, {"id": 1}]),
        json!([{"id": 1, "owner": a}, {"id": 2, "owner": b}]),
        json!([{"id": 1, "owner": a}, {"id": 1, "owner": b}]),
        json!([{"id": 1, "tasks": [a]}, {"id": 1, "tasks": [task(2, 1, "a")]}]),
        json!([{"id": 1, "tasks": [a, b]}]),
    ] {
        let test = verifying();
        for _ in 0..2 {
            assert_eq!(read_back(&test, &answer), answer);
        }
    }
}

#[test]
fn they_leave_the_stored_record_alone_and_the_other_entries_shared() {
    let test = verifying();
    test.load(read::<Patch>("/patches/1"), json!({"id": 1, "row": 7}));
    let answer = json!([{"id": 1, "row": 1}, {"id": 1, "row": 2}, {"id": 2, "row": 3}]);
    assert_eq!(read_back(&test, &answer), answer);
    assert_eq!([row_of(&test, 1), row_of(&test, 2)], [Some(7), Some(3)]);
}

#[test]
fn a_record_at_the_top_keeps_its_row_against_a_nested_stub() {
    let (whole, holder) = (
        json!({"id": 1, "row": 5}),
        json!({"id": 2, "beside": {"id": 1, "row": 0}}),
    );
    for answer in [json!([whole, holder]), json!([holder, whole])] {
        let test = verifying();
        let list = test.load(patches(), answer);
        let stub = list.iter().find_map(|patch| patch.beside.as_ref()?.value());
        assert_eq!((row_of(&test, 1), stub.unwrap().row), (Some(5), Some(0)));
    }
}

#[test]
fn repeats_that_agree_are_one_record() {
    let test = verifying();
    let answer = json!([{"id": 1, "row": 1}, {"id": 2, "beside": {"id": 1}}, {"id": 1, "row": 1}]);
    let list = test.load(patches(), answer);
    assert_eq!(list.len(), 2);
    assert_eq!(
        list[1].beside.as_ref().unwrap().value().unwrap().row,
        Some(1)
    );
    assert_eq!(row_of(&test, 1), Some(1));
}

#[test]
fn without_verify_they_merge_in_order() {
    let answer = json!([{"id": 1, "row": 1}, {"id": 1, "row": 2}]);
    let merged = read_back(&Harness::new(), &answer);
    assert_eq!(merged, json!([{"id": 1, "row": 2}]));
}
