use std::time::Duration;

use leptos::prelude::*;
use leptos::reactive::computed::suspense::SuspenseContext;
use normkit::State;
use normkit::testing::{Harness, Reply};
use normkit_leptos::{Read, use_field, use_live, use_mutation, use_query, use_read};
use serde_json::json;

use crate::stage::{Shown, mount, settle};
use crate::todos::{Todo, get, list, pages, rename, todo};

const NOTHING: [&str; 0] = [];

fn describe(read: Read<Todo>) -> String {
    match read.state() {
        State::Missing if read.is_loading() => "loading".to_owned(),
        State::Missing => "absent".to_owned(),
        State::Fresh(todo) => todo.title.clone(),
        State::Stale(todo) => format!("stale {}", todo.title),
        State::Failed(error) => format!("error {}", error.status().unwrap()),
    }
}

#[tokio::test]
async fn a_read_goes_through_its_states() {
    let harness = Harness::new();
    let _root = mount(&harness);
    let read = use_read(|| get(1));
    let shown = Shown::by(move || describe(read));
    let fetching = Shown::by(move || read.is_fetching().to_string());
    assert_eq!(shown.next(&harness).await, ["loading"]);

    harness.open_request("GET /todos/1").respond_status(404);
    assert_eq!(shown.next(&harness).await, ["error 404"]);

    read.refetch();
    assert_eq!(shown.next(&harness).await, NOTHING);
    harness
        .open_request("GET /todos/1")
        .respond_json(&todo(1, "Paint"));
    assert_eq!(shown.next(&harness).await, ["Paint"]);

    harness.client().expire(get(1));
    assert_eq!(shown.next(&harness).await, ["stale Paint"]);
    assert_eq!(
        fetching.next(&harness).await,
        ["true", "false", "true", "false", "true"]
    );
}

#[tokio::test]
async fn arguments_are_reactive_and_may_be_absent() {
    let harness = Harness::new();
    let _root = mount(&harness);
    let id = RwSignal::new(None);
    let read = use_read(move || id.get().map(get));
    let shown = Shown::by(move || describe(read));
    assert_eq!(shown.next(&harness).await, ["absent"]);
    assert!(read.await.is_none() && harness.mock().requests().is_empty());

    id.set(Some(1));
    assert_eq!(shown.next(&harness).await, ["loading"]);
    id.set(Some(2));
    assert_eq!(shown.next(&harness).await, ["loading"]);
    assert_eq!(harness.mock().open_requests(), ["GET /todos/2"]);

    harness
        .open_request("GET /todos/2")
        .respond_json(&todo(2, "Sand"));
    assert_eq!(shown.next(&harness).await, ["Sand"]);
    assert_eq!(read.await.unwrap().unwrap().title, "Sand");
}

#[tokio::test]
async fn reads_start_in_parallel_before_any_is_shown() {
    let harness = Harness::new();
    let _root = mount(&harness);
    let _reads = (use_read(|| get(1)), use_read(|| get(2)));
    assert_eq!(
        harness.mock().open_requests(),
        ["GET /todos/1", "GET /todos/2"]
    );
}

#[tokio::test]
async fn suspends_and_keeps_the_old_value_for_a_transition() {
    let harness = Harness::new();
    let _root = mount(&harness);
    let tasks = ArcRwSignal::default();
    provide_context(SuspenseContext {
        tasks: tasks.clone(),
    });
    let is_suspended = || !tasks.read_untracked().is_empty();
    let id = RwSignal::new(1);
    let read = use_read(move || get(id.get()));
    let shown = Shown::by(move || read.map(|todo| todo.title.clone()).unwrap_or_default());
    assert_eq!(shown.next(&harness).await, [""]);
    assert!(is_suspended());

    harness
        .open_request("GET /todos/1")
        .respond_json(&todo(1, "Paint"));
    assert_eq!(shown.next(&harness).await, ["Paint"]);
    assert!(!is_suspended());

    id.set(2);
    assert_eq!(shown.next(&harness).await, ["Paint"]);
    assert!(is_suspended());
    harness
        .open_request("GET /todos/2")
        .respond_json(&todo(2, "Sand"));
    assert_eq!(shown.next(&harness).await, ["Sand"]);

    harness.client().reset();
    assert_eq!(shown.next(&harness).await, [""]);
    assert!(is_suspended());
}

#[tokio::test]
async fn unmounting_stops_polling_and_releases_the_data() {
    let harness = Harness::new();
    let root = mount(&harness);
    harness.mock().answer(get(1), Reply::ok(&todo(1, "Paint")));
    let component = root.child();
    component.with(|| use_live(|| get(1), Duration::from_secs(100)));
    harness.advance(Duration::from_secs(350));
    assert_eq!(harness.mock().take_requests().len(), 4);

    component.cleanup();
    settle(&harness).await;
    harness.advance(Duration::from_secs(1000));
    harness.client().sweep();
    assert!(harness.mock().requests().is_empty());
    assert!(harness.client().query(Todo::by_id(1)).is_none());
}

#[tokio::test]
async fn a_query_and_a_field_follow_the_store_alone() {
    let harness = Harness::new();
    let _root = mount(&harness);
    let record = use_query(|| Todo::by_id(1));
    let title = use_field(|| Todo::by_id(1), |todo| todo.title.clone());
    let record = Shown::by(move || format!("{:?}", record.get().map(|todo| todo.done)));
    let title = Shown::by(move || title.get().unwrap_or_default());
    settle(&harness).await;

    harness.preload(list(), Reply::json(&[todo(1, "Paint")]));
    settle(&harness).await;
    let finish = |todo: &mut Todo| todo.done = true;
    harness.client().update(Todo::by_id(1), finish).unwrap();
    assert_eq!(
        record.next(&harness).await,
        ["None", "Some(false)", "Some(true)"]
    );
    assert_eq!(title.next(&harness).await, ["", "Paint"]);
    assert!(harness.mock().requests().is_empty());
}

#[tokio::test]
async fn a_mutation_is_pending_and_then_fails() {
    let harness = Harness::new();
    let _root = mount(&harness);
    harness.preload(get(1), Reply::ok(&todo(1, "Paint")));
    let (read, save) = (use_read(|| get(1)), use_mutation(|title| rename(1, title)));
    let shown = Shown::by(move || {
        let status = save.error().and_then(|error| error.status());
        format!("{} {} {status:?}", describe(read), save.is_pending())
    });
    assert_eq!(shown.next(&harness).await, ["Paint false None"]);

    save.dispatch("Sand");
    assert_eq!(shown.next(&harness).await, ["Sand true None"]);
    harness.open_request("PATCH /todos/1").respond_status(500);
    assert_eq!(shown.next(&harness).await, ["Paint false Some(500)"]);
    save.clear();
    assert_eq!(shown.next(&harness).await, ["Paint false None"]);
}

#[tokio::test]
async fn a_mutation_outlives_its_component() {
    let harness = Harness::new();
    let root = mount(&harness);
    let component = root.child();
    component.with(|| use_mutation(|title| rename(1, title)).dispatch("Sand"));
    component.cleanup();
    harness
        .open_request("PATCH /todos/1")
        .respond_json(&todo(1, "Sand"));
    harness.settle();
    assert_eq!(
        harness.client().query(Todo::by_id(1)).unwrap().title,
        "Sand"
    );
}

#[tokio::test]
async fn shows_a_value_beside_its_error_and_tells_a_deleted_record() {
    let harness = Harness::new();
    let _root = mount(&harness);
    harness.preload(get(1), Reply::json(&todo(1, "Paint")));
    let read = use_read(|| normkit::Endpoint::into_call(get(1)).verify(true));
    let shown = Shown::by(move || {
        let title = read.value().map(|todo| todo.title.clone());
        let status = read.last_error().and_then(|error| error.status());
        format!("{title:?} {status:?} {}", read.is_deleted())
    });
    for (status, expected) in [
        (400, r#"Some("Paint") Some(400) false"#),
        (404, "None Some(404) true"),
    ] {
        read.refetch();
        harness.open_request("GET /todos/1").respond_status(status);
        assert_eq!(shown.next(&harness).await.pop().unwrap(), expected);
    }
}

#[tokio::test]
async fn loads_more_once_at_a_time() {
    let harness = Harness::new();
    let _root = mount(&harness);
    harness.preload(
        pages(),
        Reply::json(&json!({"items": [todo(1, "Paint")], "next": "b"})),
    );
    let read = use_read(pages);
    let shown = Shown::by(move || {
        let (count, failed) = (
            read.value().unwrap().items.len(),
            read.load_more_error().is_some(),
        );
        format!(
            "{count} more={} loading={} failed={failed}",
            read.has_more(),
            read.is_loading_more()
        )
    });
    let now = async || shown.next(&harness).await.pop().unwrap();
    assert_eq!(now().await, "1 more=true loading=false failed=false");

    read.load_more();
    read.load_more();
    assert_eq!(now().await, "1 more=true loading=true failed=false");
    harness
        .open_request("GET /pages?cursor=b")
        .respond_status(404);
    assert_eq!(now().await, "1 more=true loading=false failed=true");

    read.load_more();
    harness
        .open_request("GET /pages?cursor=b")
        .respond_json(&json!({"items": [todo(2, "Sand")]}));
    assert_eq!(now().await, "2 more=false loading=false failed=false");
    assert_eq!(harness.mock().requests().len(), 2);
}
