use std::time::Duration;

use dioxus::prelude::*;
use normkit::testing::{Harness, Reply};
use normkit::{Ref, State};
use normkit_dioxus::{Mutation, use_field, use_live, use_mutation, use_query, use_read};
use serde_json::json;

use crate::stage::{Stage, note_render, take_renders, use_id};
use crate::todos::{Todo, get, list, pages, rename, todo};

fn filled() -> Harness {
    let harness = Harness::new();
    harness.preload(list(), Reply::json(&[todo(1, "Paint"), todo(2, "Sand")]));
    harness
}

#[test]
fn reads_start_in_parallel_and_suspend() {
    let mut stage = Stage::new(Harness::new(), || {
        let (first, second) = (use_read(get(1)), use_read(get(2)));
        let (first, second) = (first.suspend()?, second.suspend()?);
        rsx! { "{first.title} {second.title}" }
    });
    assert_eq!(stage.html(), "suspended");
    assert_eq!(
        stage.harness.mock().open_requests(),
        ["GET /todos/1", "GET /todos/2"]
    );

    stage.answer("GET /todos/1", &todo(1, "Paint"));
    assert_eq!(stage.html(), "suspended");
    stage.answer("GET /todos/2", &todo(2, "Sand"));
    assert_eq!(stage.html(), "Paint Sand");

    stage.harness.client().invalidate(get(1));
    assert_eq!(stage.html(), "suspended");
    stage
        .harness
        .open_request("GET /todos/1")
        .respond_status(404);
    assert_eq!(stage.html(), "failed");
}

#[test]
fn a_read_goes_through_its_states() {
    let mut stage = Stage::new(Harness::new(), || {
        let read = use_read(use_id().map(get));
        let text = match read.state() {
            State::Missing if read.is_loading() => "loading".to_owned(),
            State::Missing => "absent".to_owned(),
            State::Fresh(todo) => todo.title.clone(),
            State::Stale(todo) => format!("stale {}", todo.title),
            State::Failed(error) => format!("error {:?}", error.status()),
        };
        rsx! { "{text} {read.is_fetching()}" }
    });
    assert_eq!(stage.html(), "absent false");
    stage.set_id(Some(1));
    assert_eq!(stage.html(), "loading true");
    stage
        .harness
        .open_request("GET /todos/1")
        .respond_status(404);
    assert_eq!(stage.html(), "error Some(404) false");

    stage.set_id(Some(2));
    assert_eq!(stage.html(), "loading true");
    stage.answer("GET /todos/2", &todo(2, "Sand"));
    assert_eq!(stage.html(), "Sand false");
    stage.harness.client().expire(get(2));
    assert_eq!(stage.html(), "stale Sand true");
    assert_eq!(stage.harness.mock().requests().len(), 3);
}

#[test]
fn arguments_may_change_or_go_while_suspended() {
    let mut stage = Stage::new(Harness::new(), || {
        let todo = use_read(use_id().map(get)).suspend_if_present()?;
        rsx! { {todo.map_or("absent".to_owned(), |todo| todo.title.clone())} }
    });
    assert_eq!(stage.html(), "absent");
    for id in [1, 2] {
        stage.set_id(Some(id));
        assert_eq!(stage.html(), "suspended");
    }
    assert_eq!(stage.harness.mock().open_requests(), ["GET /todos/2"]);
    stage.answer("GET /todos/2", &todo(2, "Sand"));
    assert_eq!(stage.html(), "Sand");

    stage.set_id(Some(3));
    assert_eq!(stage.html(), "suspended");
    stage.set_id(None);
    assert_eq!(stage.html(), "absent");
}

#[component]
fn Row(todo: Ref<Todo>) -> Element {
    note_render(todo.id);
    rsx! { li { "{todo.title}" } }
}

#[test]
fn an_edit_renders_one_row_of_a_thousand() {
    let harness = Harness::new();
    let todos = Vec::from_iter((0..1000).map(|id| todo(id, "Paint")));
    harness.preload(list(), Reply::json(&todos));
    let mut stage = Stage::new(harness, || {
        let todos = use_read(list()).suspend()?;
        rsx! {
            for todo in todos.iter() {
                Row { key: "{todo.id}", todo: todo.clone() }
            }
        }
    });
    stage.html();
    assert_eq!(take_renders().len(), 1000);

    let _call = stage
        .harness
        .start(stage.harness.client().fetch(rename(500, "Sand")));
    assert_eq!(stage.html().matches("Sand").count(), 1);
    stage.answer("PATCH /todos/500", &todo(500, "Sand"));
    stage.html();
    assert_eq!(take_renders(), ["500"]);
}

#[component]
fn Polled() -> Element {
    use_live(get(1), Duration::from_secs(100));
    rsx! {}
}

#[test]
fn unmounting_stops_polling_and_releases_the_data() {
    let mut stage = Stage::new(
        Harness::new(),
        || rsx! { if use_id().is_none() { Polled {} } },
    );
    stage
        .harness
        .mock()
        .answer(get(1), Reply::ok(&todo(1, "Paint")));
    stage.answer("GET /todos/1", &todo(1, "Paint"));
    stage.harness.advance(Duration::from_secs(350));
    assert_eq!(stage.harness.mock().take_requests().len(), 4);

    stage.set_id(Some(1));
    stage.html();
    stage.harness.advance(Duration::from_secs(1000));
    stage.harness.client().sweep();
    assert!(stage.harness.mock().requests().is_empty());
    assert!(stage.harness.client().query(Todo::by_id(1)).is_none());
}

#[test]
fn a_query_follows_its_arguments_and_the_store() {
    let mut stage = Stage::new(filled(), || {
        let todo = use_query(use_id().map(Todo::by_id));
        rsx! { {todo.map_or("none".to_owned(), |todo| todo.title.clone())} }
    });
    assert_eq!(stage.html(), "none");
    stage.set_id(Some(2));
    assert_eq!(stage.html(), "Sand");
    stage.harness.client().delete(Todo::by_id(2));
    assert_eq!(stage.html(), "none");
    assert!(stage.harness.mock().requests().is_empty());
}

#[test]
fn a_field_ignores_the_other_fields() {
    let mut stage = Stage::new(filled(), || {
        note_render(use_field(Todo::by_id(1), |todo| todo.title.clone()).unwrap());
        rsx! {}
    });
    let changes: [fn(&mut Todo); 2] = [|todo| todo.done = true, |todo| todo.title.push('!')];
    for change in changes {
        stage
            .harness
            .client()
            .update(Todo::by_id(1), change)
            .unwrap();
        stage.html();
    }
    assert_eq!(take_renders(), ["Paint", "Paint!"]);
}

#[test]
fn a_mutation_is_pending_and_then_fails() {
    type Save = Mutation<&'static str, Todo>;
    let mut stage = Stage::new(filled(), || {
        let id = use_id().unwrap_or(1);
        let save: Save = use_mutation(move |title| rename(id, title));
        use_hook(|| dioxus::core::provide_root_context(save));
        let todo = use_read(get(id)).suspend()?;
        let status = save.error().and_then(|error| error.status());
        rsx! { "{todo.title} {save.is_pending()} {status:?}" }
    });
    stage.set_id(Some(2));
    assert_eq!(stage.html(), "Sand false None");

    stage
        .dom
        .in_scope(ScopeId::APP, || consume_context::<Save>().call("Plane"));
    assert_eq!(stage.html(), "Plane true None");
    stage
        .harness
        .open_request("PATCH /todos/2")
        .respond_status(500);
    assert_eq!(stage.html(), "Sand false Some(500)");
}

#[test]
fn shows_a_value_beside_its_error_and_tells_a_deleted_record() {
    let harness = Harness::with(|builder| builder.verify(true));
    harness.preload(get(1), Reply::json(&todo(1, "Paint")));
    let mut stage = Stage::new(harness, || {
        let read = use_read(get(1));
        let title = read
            .value()
            .map_or_else(String::new, |todo| todo.title.clone());
        let status = read.last_error().and_then(|error| error.status());
        rsx! { "{title} {status:?} {read.is_deleted()}" }
    });
    assert_eq!(stage.html(), "Paint None false");
    for (status, expected) in [(400, "Paint Some(400) false"), (404, " Some(404) true")] {
        stage.harness.client().expire(get(1));
        stage
            .harness
            .open_request("GET /todos/1")
            .respond_status(status);
        assert_eq!(stage.html(), expected);
    }
}

#[test]
fn loads_more() {
    let harness = Harness::new();
    harness.preload(
        pages(),
        Reply::json(&json!({"items": [todo(1, "Paint")], "next": "b"})),
    );
    let mut stage = Stage::new(harness, || {
        let read = use_read(pages());
        use_hook(|| read.load_more());
        let count = read.suspend()?.items.len();
        rsx! { "{count} more={read.has_more()} loading={read.is_loading_more()}" }
    });
    assert_eq!(stage.html(), "1 more=true loading=true");
    stage.answer("GET /pages?cursor=b", &json!({"items": [todo(2, "Sand")]}));
    assert_eq!(stage.html(), "2 more=false loading=false");
}
