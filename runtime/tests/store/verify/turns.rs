//! Mutations of one record reach the server in the order in which they were made.

use normkit::{Edit, Entity, Error, Id, NewId};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::*;

fn rename(id: u64, title: &str) -> Call<Task, (), Write> {
    patch_task(id, json!({"title": title}))
}

#[test]
fn edits_of_one_record_go_in_turn_and_each_shows_at_once() {
    let test = verified_with(|builder| builder.optimistic(true));
    let list = watch_answered(&test, tasks(), [task(1, 1, "a"), task(2, 1, "b")]);
    let shown = || titles(list.current().value().unwrap()).join(" ");
    let calls = [
        rename(1, "c"),
        rename(1, "d"),
        rename(2, "e"),
        rename(1, "f"),
    ];
    let _calls = calls.map(|call| test.start(test.client().mutate(call)));
    assert_eq!(test.sent(), ["PATCH /tasks/1", "PATCH /tasks/2"]);
    for (title, is_refused) in [("c", false), ("d", true), ("f", false)] {
        assert_eq!(shown(), "f e");
        let request = test.open_request("PATCH /tasks/1");
        assert_eq!(request.json(), Some(json!({"title": title})));
        match is_refused {
            true => request.respond_status(422),
            false => request.respond_json(&task(1, 1, title)),
        }
        test.settle();
    }
    assert_eq!(shown(), "f e");
}

#[test]
fn what_waits_and_what_goes_side_by_side() {
    let plain = |method, path, id: Option<u64>| {
        write::<Task>(method, path, json!({})).args(json!({"id": id}))
    };
    let by_body = |id: u64| {
        write(Method::POST, "/tasks.update", json!({"id": id})).edit(Edit::<Task>::update())
    };
    let settings = || plain(Method::PUT, "/settings", None);
    let pairs = [
        (
            rename(1, "b"),
            plain(Method::POST, "/tasks/:id/finish", Some(1)),
            1,
        ),
        (rename(1, "b"), by_body(1), 1),
        (settings(), settings(), 1),
        (by_body(1), by_body(2), 2),
        (rename(1, "b"), plain(Method::PUT, "/users/:id", Some(1)), 2),
        (create_task(json!({})), create_task(json!({})), 2),
        (
            rename(1, "b").verify(false),
            rename(1, "c").verify(false),
            2,
        ),
    ];
    for (case, (first, second, requests)) in pairs.into_iter().enumerate() {
        let test = verified();
        let _calls = [first, second].map(|call| test.start(test.client().mutate(call)));
        assert_eq!(test.sent().len(), requests, "case {case}");
    }
}

#[test]
fn a_waiting_edit_that_is_dropped_lets_none_overtake_the_first() {
    let test = verified();
    let start = |title| test.start(test.client().mutate(rename(1, title)));
    let (_first, second, _third) = (start("b"), start("c"), start("d"));
    drop(second);
    assert_eq!(test.sent().len(), 1);
    test.reply("PATCH /tasks/1", task(1, 1, "b"));
    assert_eq!(
        test.open_request("PATCH /tasks/1").json(),
        Some(json!({"title": "d"}))
    );
}

#[test]
fn an_edit_that_still_waits_at_a_reset_is_not_sent_for_the_next_user() {
    let test = verified();
    let start = |title| test.start(test.client().mutate(rename(1, title)));
    let (_first, second) = (start("b"), start("c"));
    test.client().reset();
    test.reply("PATCH /tasks/1", task(1, 1, "b"));
    assert!(matches!(second.output(), Some(Err(Error::Reset))));
    assert_eq!(test.sent().len(), 1);
}

#[test]
fn without_verify_too_a_call_waits_for_the_save_of_a_draft_that_it_names() {
    #[derive(Clone, Debug, Serialize, Deserialize, Entity)]
    struct Note {
        id: Id<Note>,
    }
    for is_saved in [true, false] {
        let (test, id) = (Harness::new(), NewId::<Note>::new());
        let save = write::<Note>(Method::POST, "/notes", json!({})).saves(&id);
        let pin = write::<()>(Method::PUT, "/notes/:id/pin", Value::Null).args(json!({"id": id}));
        let _save = test.start(test.client().mutate(save));
        let pin = test.start(test.client().mutate(pin));
        assert_eq!(test.sent(), ["POST /notes"]);
        if is_saved {
            test.reply("POST /notes", json!({"id": 7}));
            assert_eq!(test.sent(), ["PUT /notes/7/pin"]);
        } else {
            test.reply_status("POST /notes", 422);
            assert!(matches!(pin.output(), Some(Err(Error::Request(_)))));
            assert_eq!(test.sent(), NO_REQUESTS);
        }
    }
}
