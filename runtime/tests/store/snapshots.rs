//! Saving and restoring the store.

use normkit::http::{Options, Scheme};
use normkit::testing::{Harness, Reply};
use normkit::{Entity, Query, Ref, Scalar, SnapshotError};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(lens = "currency")]
struct Offer {
    id: String,
    #[entity(index)]
    code: String,
    price: Scalar<u32>,
    task: Option<Ref<Task>>,
}

fn offers() -> normkit::Call<Vec<Ref<Offer>>> {
    read("/offers").args(json!({"currency": "EUR"}))
}

fn restored(from: &Harness) -> Harness {
    let test = Harness::new();
    test.client().restore(&from.client().save()).unwrap();
    test
}

#[test]
fn a_restored_store_answers_and_changes_as_the_saved_one_would() {
    let saved = with_two_tasks();
    let body = json!([{"id": "</script>", "code": "c", "price": 5, "task": task(2, 1, "b")}]);
    saved.load(offers(), &body);
    saved.client().delete(stored_task(1));
    assert!(!saved.client().save().contains(&b'<'));

    let test = restored(&saved);
    assert_eq!(test.client().save(), saved.client().save());
    assert_eq!(
        json_of(&test.run(test.client().get(offers())).unwrap()),
        body
    );
    assert_eq!(
        test.client()
            .query(Query::<Offer>::new().with("code", "c"))
            .unwrap()
            .id,
        "</script>"
    );
    test.load(create_task(json!({})), task(3, 1, "c"));
    test.load(patch_task(2, json!({})), task(2, 1, "edited"));
    assert_eq!(titles(&test.shown(tasks())), ["edited", "c"]);
    assert_eq!(
        test.shown(offers())[0].task.as_ref().unwrap().title,
        "edited"
    );
    assert_eq!(test.sent(), NO_REQUESTS);
    test.advance(seconds(61));
    assert!(test.client().peek(offers()).is_stale());
}

#[test]
fn it_holds_no_optimistic_update_no_error_and_no_credential() {
    let saved = Harness::with(|client| {
        client.options(Options::new().authorize(Scheme::query("key"), "hunter2"))
    });
    let secret_list = || tasks().args(json!({"access_token": "hunter2"}));
    saved
        .mock()
        .answer(secret_list(), Reply::json(&[task(1, 1, "a")]));
    saved.run(saved.client().get(secret_list())).unwrap();
    saved.preload(get_task(5), Reply::status(404));
    let _calls = [
        patch_task(1, json!({"title": "guess"})),
        create_task(json!({"title": "guess", "access_token": "hunter2"})),
    ]
    .map(|call| saved.start(saved.client().fetch(call.optimistic(true))));
    let text = String::from_utf8(saved.client().save()).unwrap();
    assert!(
        !text.contains("hunter2") && !text.contains("guess"),
        "{text}"
    );
    let test = restored(&saved);
    assert_eq!(titles(&test.shown(secret_list())), ["a"]);
    assert!(test.client().peek(get_task(5)).is_missing());
}

#[test]
fn restoring_fills_gaps_wakes_watchers_and_keeps_marks() {
    let saved = with_two_tasks();
    saved.client().expire(tasks());
    let test = Harness::new();
    test.client()
        .set(stored_task(1), task(1, 1, "newer"))
        .unwrap();
    let list = test.client().observe(tasks());
    test.client().restore(&saved.client().save()).unwrap();
    assert!(list.current().is_stale());
    assert_eq!(titles(list.current().value().unwrap()), ["newer", "b"]);
}

#[test]
fn damaged_or_newer_bytes_are_refused_and_change_nothing() {
    let bytes = with_two_tasks().client().save();
    let test = Harness::new();
    let empty = test.client().save();
    for position in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[position] ^= 0x10;
        assert!(
            test.client().restore(&changed).is_err(),
            "with byte {position} changed"
        );
        assert!(
            test.client().restore(&bytes[..position]).is_err(),
            "cut at {position}"
        );
    }
    assert_eq!(
        test.client().restore(b"{}"),
        Err(SnapshotError::NotASnapshot)
    );
    let newer = test
        .client()
        .restore(b"normkit-store 2 anything")
        .unwrap_err();
    assert_eq!(
        newer.to_string(),
        "the saved store has format 2, and this release reads up to 1; upgrade normkit, or start without it"
    );
    assert_eq!(test.client().save(), empty);
}
