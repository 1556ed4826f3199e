//! A list's rows answer an item's read only if they are whole, and stubs overwrite nothing.

use normkit::{Collection, Entity};
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::*;

#[derive(Debug, Serialize, Deserialize, Entity)]
struct Zone {
    id: u64,
    notes: Option<String>,
    records: Option<Collection<Task>>,
}

fn zones() -> Call<Collection<Zone>> {
    read("/zones")
}

fn zone(id: u64) -> Call<Zone> {
    read("/zones/:id").args(json!({"id": id})).inferred()
}

fn notes(watch: &Watch<State<Zone>>) -> Option<String> {
    watch.current().value().unwrap().notes.clone()
}

fn asks_the_server(test: &Harness, id: u64, answer: Value) -> bool {
    test.mock().answer(zone(id), Reply::json(&answer));
    test.run(test.client().get(zone(id))).unwrap();
    !test.sent().is_empty()
}

#[test]
fn the_first_item_read_compares_and_whole_rows_then_answer() {
    let test = verified();
    let whole = |id| json!({"id": id, "notes": "n"});
    test.load(zones(), [whole(1), whole(2)]);
    assert!(test.client().peek(zone(1)).is_stale());
    assert!(asks_the_server(&test, 1, whole(1)));
    assert!(!asks_the_server(&test, 2, whole(2)));

    test.load(zones().args(json!({"view": "brief"})), [json!({"id": 3})]);
    assert!(asks_the_server(&test, 3, whole(3)));
    do_act(&test);
    assert!(asks_the_server(&test, 2, whole(2)));
}

#[test]
fn rows_that_omit_blank_or_shorten_a_field_never_answer() {
    for notes in [
        None,
        Some(json!("")),
        Some(json!(null)),
        Some(json!("lo...")),
    ] {
        let test = verified();
        let stub = |id| {
            notes
                .as_ref()
                .map_or(json!({"id": id}), |it| json!({"id": id, "notes": it}))
        };
        test.load(zones(), [stub(1), stub(2)]);
        for id in [1, 2] {
            assert!(
                asks_the_server(&test, id, json!({"id": id, "notes": "long"})),
                "{notes:?}"
            );
        }
    }
}

#[test]
fn rows_that_agreed_by_chance_stop_answering_once_an_item_has_more() {
    let test = verified();
    test.load(zones(), [json!({"id": 1}), json!({"id": 2})]);
    assert!(asks_the_server(&test, 1, json!({"id": 1})));
    assert!(asks_the_server(&test, 9, json!({"id": 9, "notes": "n"})));
    assert!(asks_the_server(&test, 2, json!({"id": 2, "notes": "n"})));
}

#[test]
fn a_route_that_blanks_a_field_leaves_the_items_value_in_either_order() {
    let stubs = json!([{"id": 1, "notes": "", "records": []}]);
    let whole = json!({"id": 1, "notes": "n", "records": [task(1, 1, "a")]});
    for is_list_first in [true, false] {
        let test = verified();
        if is_list_first {
            test.load(zones(), &stubs);
        }
        let watch = watch_answered(&test, zone(1), &whole);
        test.load(zones(), &stubs);
        assert!(!watch.has_changed());
        drop(watch);
        do_act(&test);
        test.load(zones(), &stubs);
        let stored = test.shown(zone(1));
        assert_eq!(
            (
                stored.notes.as_deref(),
                stored.records.as_ref().unwrap().len()
            ),
            (Some("n"), 1)
        );
    }
}

#[test]
fn a_route_that_gives_a_field_may_empty_it_or_leave_it_out() {
    for (emptied, shown) in [
        (json!({"id": 1, "notes": ""}), Some(String::new())),
        (json!({"id": 1}), None),
    ] {
        let test = verified();
        let whole = json!({"id": 1, "notes": "n"});
        let _list = watch_answered(&test, zones(), [&whole]);
        let item = watch_answered(&test, zone(1), &whole);
        assert_eq!(do_act(&test), ["GET /zones"]);
        test.reply("GET /zones", [emptied]);
        assert_eq!(notes(&item), shown);
        assert_eq!(test.sent(), NO_REQUESTS);
    }
}

#[test]
fn many_watched_rows_cost_one_comparison_and_their_list_renews_them() {
    let test = verified();
    let rows = Vec::from_iter((0..30).map(|id| task(id, 1, "a")));
    let _list = watch_answered(&test, tasks(), &rows);
    let items = Vec::from_iter((0..30).map(|id| test.client().watch(get_task(id))));
    assert_eq!(test.sent(), ["GET /tasks/0"]);
    test.reply("GET /tasks/0", &rows[0]);
    assert!(test.sent().is_empty() && items.iter().all(|item| item.current().is_fresh()));

    assert_eq!(do_act(&test), ["GET /tasks"]);
    test.reply("GET /tasks", &rows[1..]);
    assert_eq!(test.sent(), ["GET /tasks/0"]);
}

#[test]
fn a_mutations_stub_does_not_spare_the_items_check() {
    let test = verified();
    let _item = watch_answered(&test, zone(1), json!({"id": 1, "notes": "n"}));
    let update = write::<Zone>(Method::PUT, "/zones/1", json!({}));
    assert_eq!(
        mutate(&test, update, Reply::json(&json!({"id": 1}))),
        ["GET /zones/1"]
    );
}

#[test]
fn a_later_stub_that_comes_first_changes_nothing_of_that() {
    let brief = || zones().args(json!({"view": "brief"}));
    let whole = json!({"id": 1, "notes": "n"});
    let blanked = json!({"id": 1, "notes": ""});
    for (first, then, shown) in [
        (&blanked, &blanked, Some("n")),
        (&whole, &json!({"id": 1}), None),
    ] {
        let test = verified();
        let _list = watch_answered(&test, zones(), [first]);
        let _brief = watch_answered(&test, brief(), [json!({"id": 1})]);
        let item = watch_answered(&test, zone(1), &whole);
        do_act(&test);
        test.reply("GET /zones?view=brief", [json!({"id": 1})]);
        test.reply("GET /zones", [then]);
        assert_eq!(notes(&item).as_deref(), shown);
    }
}

#[test]
fn an_item_that_has_outlived_its_lifetime_is_fresh_after_its_check() {
    let test = verified();
    let _list = watch_answered(&test, tasks(), [task(1, 1, "a")]);
    let item = watch_answered(&test, get_task(1), task(1, 1, "a"));
    test.advance(seconds(61));
    test.mock().answer(tasks(), Reply::json(&[task(1, 1, "b")]));
    test.mock().answer(get_task(1), Reply::ok(&task(1, 1, "b")));
    do_act(&test);
    assert!(item.current().is_fresh());
}

#[test]
fn no_other_response_answers_a_read_whose_arguments_do_not_name_its_record() {
    let test = verified();
    let _list = watch_answered(&test, tasks(), [task(1, 1, "a")]);
    let by_title = read::<Task>("/titles/:title")
        .args(json!({"title": "a"}))
        .inferred();
    let _reads =
        [read("/tasks/latest"), by_title].map(|call| watch_answered(&test, call, task(1, 1, "a")));
    let rename = patch_task(1, json!({"title": "b"}));
    let mut sent = mutate(&test, rename, Reply::ok(&task(1, 1, "b")));
    test.reply("GET /tasks", [task(1, 1, "b")]);
    sent.extend(test.sent());
    assert_eq!(sent, ["GET /tasks", "GET /tasks/latest", "GET /titles/a"]);
}

#[test]
fn a_form_that_keeps_contradicting_a_watched_item_stops_overwriting_it() {
    let test = verified();
    let embedding = json!([{"id": 1, "records": [task(1, 1, "for strangers")]}]);
    let item = watch_answered(&test, get_task(1), task(1, 1, "own"));
    let title = || item.current().value().unwrap().title.clone();
    let _list = watch_answered(&test, zones(), &embedding);
    // Once, it may be someone else's change.
    assert_eq!(title(), "for strangers");
    for is_item_first in [true, false, true] {
        mutate(&test, act(), Reply::network_failure());
        let mut answers = [
            ("GET /zones", embedding.clone()),
            ("GET /tasks/1", json!(task(1, 1, "own"))),
        ];
        answers.rotate_left(is_item_first.into());
        answers
            .into_iter()
            .for_each(|(line, body)| test.reply(line, body));
        assert_eq!(title(), "own");
    }
}

#[test]
fn a_field_that_an_update_and_then_its_list_leave_out_is_gone() {
    let test = verified();
    let list = watch_answered(&test, zones(), [json!({"id": 1, "notes": "n"})]);
    for answer in [json!({"id": 1, "notes": "n"}), json!({"id": 1})] {
        mutate(
            &test,
            write::<Zone>(Method::PUT, "/zones/1", json!({})),
            Reply::json(&answer),
        );
        test.reply("GET /zones", [answer]);
    }
    assert_eq!(list.current().value().unwrap()[0].notes, None);
}
