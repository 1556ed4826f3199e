//! Hooks on entities, and hooks that misbehave.

use normkit::testing::Harness;
use normkit::{Entity, Fields, Key, Query, Ref};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[test]
fn process_runs_before_the_key_is_taken() {
    fn tidy(record: &mut Fields, arguments: &Fields) {
        record.rename("Id", "id");
        record.set("room", &arguments.text("room"));
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(process = tidy)]
    struct Lamp {
        id: u64,
        room: String,
        task: Ref<Task>,
    }
    let test = Harness::new();
    test.load(
        read::<Lamp>("/lamp").args(json!({"room": "hall"})),
        json!({"Id": 4, "task": task(1, 1, "a")}),
    );
    assert_eq!(
        test.client().query(Query::<Lamp>::by_key(&4)).unwrap().room,
        "hall"
    );
    assert!(test.client().query(stored_task(1)).is_some());
}

#[test]
fn a_key_function_also_finds_the_record() {
    fn lower_case(record: &Fields, _: &Fields) -> Option<Key> {
        Some(record.text("name")?.to_lowercase().into())
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(pk_with = lower_case)]
    struct Tag {
        name: String,
    }
    let test = Harness::new();
    test.load(read::<Vec<Ref<Tag>>>("/tags"), json!([{"name": "Rust"}]));
    assert_eq!(
        test.shown(
            read::<Tag>("/tags/:name")
                .args(json!({"name": "RUST"}))
                .inferred()
        )
        .name,
        "Rust"
    );
}

#[test]
fn validation_refuses_a_response_and_hides_a_merged_row() {
    fn in_order(range: &Range) -> Result<(), String> {
        let is_sound = range
            .low
            .zip(range.high)
            .is_none_or(|(low, high)| low <= high);
        if is_sound {
            Ok(())
        } else {
            Err("low is above high".into())
        }
    }
    #[derive(Debug, Serialize, Deserialize, Entity)]
    #[entity(validate = in_order)]
    struct Range {
        id: u64,
        low: Option<u8>,
        high: Option<u8>,
    }
    let test = Harness::new();
    let ranges = || read::<Vec<Ref<Range>>>("/ranges");
    assert_eq!(
        test.refusal(ranges(), json!([{"id": 1, "low": 2, "high": 1}])),
        "at `[0]`: low is above high"
    );
    test.load(ranges(), json!([{"id": 1, "low": 2}, {"id": 2}]));
    test.load(read::<Range>("/range"), json!({"id": 1, "high": 1}));
    assert_eq!(test.shown(ranges()).len(), 1);
}

#[test]
fn merge_sees_the_older_fields_whichever_came_first() {
    fn keep_labels(older: &Fields, newer: &mut Fields) {
        let labels = |fields: &Fields| fields.get::<Vec<String>>("labels").unwrap_or_default();
        newer.set("labels", &[labels(older), labels(newer)].concat());
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(merge = keep_labels)]
    struct Issue {
        id: u64,
        labels: Vec<String>,
    }
    let test = Harness::new();
    let _slow = test.start(test.client().fetch(read::<Issue>("/slow")));
    test.load(read::<Issue>("/issue"), json!({"id": 1, "labels": ["b"]}));
    test.load(read::<Issue>("/issue"), json!({"id": 1, "labels": ["c"]}));
    test.reply("GET /slow", json!({"id": 1, "labels": ["a"]}));
    assert_eq!(test.shown(read::<Issue>("/issue")).labels, ["a", "b", "c"]);
}

/// The store is as it was, and still works.
#[track_caller]
fn assert_unharmed(test: &Harness) {
    let list = test.client().watch(tasks());
    assert_eq!(titles(list.current().value().unwrap()), ["a", "b"]);
    test.client()
        .update(stored_task(2), |task| task.done = !task.done)
        .unwrap();
    assert!(Ref::ptr_eq(
        &list.current().value().unwrap()[1],
        &test.shown(get_task(2))
    ));
}

#[test]
fn a_hook_that_panics_fails_its_write_alone() {
    fn explode(_: &Fields, _: &mut Fields) {
        panic!("no merging");
    }
    #[derive(Debug, Serialize, Deserialize, Entity)]
    #[entity(merge = explode)]
    struct Bomb {
        id: u64,
        task: Ref<Task>,
    }
    let test = with_two_tasks();
    test.load(
        read::<Bomb>("/bomb"),
        json!({"id": 1, "task": task(1, 1, "a")}),
    );
    let refusal = test.refusal(
        read::<Bomb>("/bomb"),
        json!({"id": 1, "task": task(1, 1, "changed")}),
    );
    assert_eq!(refusal, "a hook panicked: no merging");
    assert_unharmed(&test);

    let update = patch_task(1, json!({})).transaction(|_, _| panic!("no updating"));
    assert_eq!(
        test.refusal(update, task(1, 1, "changed")),
        "a hook panicked: no updating"
    );
    let _pending = test.start(
        test.client()
            .fetch(patch_task(1, json!({})).optimistic_response(|_| panic!("no response"))),
    );
    assert_unharmed(&test);
}

#[test]
fn a_hook_that_calls_the_client_fails_rather_than_deadlocks() {
    let test = with_two_tasks();
    let client = test.client().clone();
    let refusal = test.client().update(stored_task(1), |task| {
        task.owner = client.query(stored_task(2)).unwrap().id
    });
    assert!(
        refusal
            .unwrap_err()
            .message()
            .contains("the client was called from one of its own hooks")
    );
    assert_unharmed(&test);
}

#[test]
fn a_watch_may_be_dropped_inside_a_hook() {
    let test = with_two_tasks();
    let watch = test.client().watch(tasks().poll_every(seconds(1)));
    test.client().view(|_| drop(watch));
    test.advance(seconds(5));
    assert_eq!(test.sent(), NO_REQUESTS);
}

#[test]
fn a_projection_may_call_the_client_and_its_panic_stays_in_its_watch() {
    let test = with_two_tasks();
    let client = test.client().downgrade();
    let watch = test.client().watch(stored_task(1)).field(move |task| {
        assert!(!task.done);
        client
            .upgrade()
            .unwrap()
            .query(stored_task(2))
            .unwrap()
            .title
            .clone()
    });
    assert_eq!(watch.current().as_deref(), Some("b"));
    test.client()
        .update(stored_task(1), |task| task.done = true)
        .unwrap();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| watch.current())).is_err());
    assert_unharmed(&test);
}
