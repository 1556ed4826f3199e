//! Watchers find out what the server holds when the client cannot know.

use normkit::testing::Harness;
use serde_json::json;

use crate::api::*;

#[test]
fn a_mutation_whose_outcome_is_unknown_makes_its_watchers_ask() {
    type Ending = fn(&Harness);
    let endings: [(Ending, bool); 5] = [
        (|test| test.open_request("PATCH /tasks/1").fail(), true),
        (|test| test.reply("PATCH /tasks/1", "no task"), true),
        (|test| test.reply_status("PATCH /tasks/1", 504), true),
        (|_| {}, true),
        (|test| test.reply_status("PATCH /tasks/1", 500), false),
    ];
    for (end, is_unknown) in endings {
        let test = with_two_tasks();
        let _watches = [1, 2].map(|id| test.client().watch(get_task(id)));
        let call = test.start(
            test.client()
                .fetch(patch_task(1, json!({"title": "x"})).optimistic(true)),
        );
        end(&test);
        test.settle();
        drop(call);
        assert_eq!(test.shown(get_task(1)).title, "a");
        assert_eq!(
            test.sent()[1..],
            ["GET /tasks/1"][..usize::from(is_unknown)]
        );
    }
}

#[test]
fn a_create_whose_outcome_is_unknown_makes_the_lists_ask() {
    let test = with_two_tasks();
    let _watches = (
        test.client().watch(tasks()),
        test.client().watch(get_task(1)),
    );
    let _call = test.start(test.client().fetch(create_task(json!({}))));
    test.open_request("POST /tasks").fail();
    assert_eq!(test.sent(), ["POST /tasks", "GET /tasks"]);
}

#[test]
fn a_read_that_overlaps_and_contradicts_a_mutation_is_checked() {
    for (read_comes_first, title_read, is_checked) in [
        (true, "a", true),
        (false, "a", true),
        (true, "x", false),
        (false, "x", false),
    ] {
        let test = with_two_tasks();
        let watches = [1, 2].map(|id| test.client().watch(get_task(id)));
        let _edit = test.start(test.client().fetch(patch_task(1, json!({"title": "x"}))));
        let _read = test.start(test.client().fetch(tasks()));
        let mut answers = [
            ("PATCH /tasks/1", json!(task(1, 1, "x"))),
            (
                "GET /tasks",
                json!([task(1, 1, title_read), task(2, 1, "c")]),
            ),
        ];
        answers.rotate_left(usize::from(read_comes_first));
        answers
            .iter()
            .for_each(|(line, body)| test.reply(line, body));
        assert_eq!(
            test.sent()[2..],
            ["GET /tasks/1"][..usize::from(is_checked)]
        );
        if is_checked {
            test.reply("GET /tasks/1", task(1, 1, "x"));
        }
        assert_eq!(
            (
                &*watches[0].current().value().unwrap().title,
                test.sent().len()
            ),
            ("x", 0)
        );
    }
}

#[test]
fn a_watcher_whose_answer_is_ignored_asks_once_more() {
    let test = Harness::new();
    let one = test.client().watch(get_task(1));
    test.settle();
    test.client().delete(stored_task(1));
    test.reply("GET /tasks/1", task(1, 1, "from before the delete"));
    test.reply_status("GET /tasks/1", 404);
    assert_eq!(
        (one.current().error().unwrap().status(), test.sent().len()),
        (Some(404), 2)
    );
}
