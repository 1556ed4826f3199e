use std::pin::pin;
use std::sync::Arc;

use futures_util::{FutureExt, StreamExt};
use hydration_context::{SharedContext, SsrSharedContext};
use leptos::prelude::*;
use normkit::testing::{Harness, Reply};
use normkit_leptos::{Rows, provide_client, use_read};

use crate::stage::settle;
use crate::todos::{list, todo};

#[component]
fn Todos() -> impl IntoView {
    let todos = use_read(list);
    view! {
        <h1>{move || todos.value().map_or("no count".to_owned(), |it| format!("{} to do", it.len()))}</h1>
        <ErrorBoundary fallback=|_| "It failed">
            <Suspense fallback=|| "Loading">
                {move || todos.and_then(drop)}
                <Rows each=move || todos.map(|todos| todos.to_vec()) key=|todo| todo.id let:todo>
                    <li>{move || todo.get().title.clone()}</li>
                </Rows>
            </Suspense>
        </ErrorBoundary>
    }
}

/// An `ErrorBoundary` around it would hold the stream back.
#[component]
fn Streamed() -> impl IntoView {
    let todos = use_read(list);
    view! {
        <Suspense fallback=|| "Loading">
            <li>{move || Suspend::new(async move { Some(todos.await?.ok()?[0].title.clone()) })}</li>
        </Suspense>
    }
}

/// The chunks of HTML, and then the scripts, in the order in which Leptos's servers make them.
async fn render(harness: &Harness, is_out_of_order: bool) -> (Vec<String>, String) {
    let _ = any_spawner::Executor::init_tokio();
    let context = Arc::new(SsrSharedContext::new());
    let owner = Owner::new_root(Some(context.clone()));
    let html = owner.with(|| {
        provide_client(harness.client().clone());
        match is_out_of_order {
            true => Streamed().to_html_stream_out_of_order(),
            false => Todos().to_html_stream_in_order(),
        }
    });
    let scripts = context.pending_data().unwrap();
    let mut page = pin!(async { (html.collect().await, scripts.collect().await) });
    for _ in 0..10 {
        if let Some(page) = page.as_mut().now_or_never() {
            return page;
        }
        settle(harness).await;
    }
    panic!("the page never ends");
}

fn answering(title: &str) -> Harness {
    let harness = Harness::new();
    harness
        .mock()
        .answer(list(), Reply::json(&[todo(1, title)]));
    harness
}

#[tokio::test]
async fn a_page_holds_its_own_data_as_text() {
    let (first, second) = (answering("Mine </script><b>"), answering("Theirs"));
    let (html, scripts) = render(&first, false).await;
    assert!(
        html.concat()
            .contains("<li>Mine &lt;/script&gt;&lt;b&gt;</li>"),
        "{html:?}"
    );
    assert!(
        scripts.contains("Mine") && !scripts.contains('<'),
        "{scripts}"
    );
    assert_eq!(first.mock().requests(), ["GET /todos"]);

    let (html, scripts) = render(&second, false).await;
    assert!(scripts.contains("Theirs") && !(html.concat() + &scripts).contains("Mine"));
}

#[tokio::test]
async fn a_streamed_page_sends_the_fallback_first_and_the_store_last() {
    let (html, scripts) = render(&answering("Paint"), true).await;
    assert!(
        html[0].contains("Loading") && !html[0].contains("Paint"),
        "{html:?}"
    );
    assert!(html.concat().contains("<li>Paint</li>") && scripts.contains("Paint"));
}

#[tokio::test]
async fn an_error_reaches_the_boundary() {
    let harness = Harness::new();
    harness.mock().answer(list(), Reply::status(503));
    let (html, scripts) = render(&harness, false).await;
    assert!(html.concat().contains("It failed"), "{html:?}");
    assert!(
        scripts.contains("GET /todos") && scripts.contains("503"),
        "{scripts}"
    );
}

#[tokio::test]
async fn outside_suspense_the_server_shows_no_data() {
    let harness = Harness::new();
    harness.preload(list(), Reply::json(&[todo(1, "Paint")]));
    let html = render(&harness, false).await.0.concat();
    assert!(
        html.contains("no count") && html.contains("<li>Paint</li>"),
        "{html}"
    );
}

#[tokio::test]
#[should_panic(expected = "build a client for each request")]
async fn two_pages_cannot_share_a_client() {
    let harness = answering("Mine");
    render(&harness, false).await;
    render(&harness, false).await;
}
