//! Lists as the generator writes them, in a page that has just hydrated.

use normkit::binding::ServerPage;
use normkit::testing::{Harness, Reply};
use normkit::{Call, Collection, CollectionRules, Edit, Listing, Method, Request, Write};
use normkit_leptos::use_read;
use serde_json::json;

use crate::stage::{Shown, mount};
use crate::todos::{Todo, todo};

fn column(done: bool) -> Call<Collection<Todo>> {
    Call::new(Request::new(Method::GET, "/todos").query("done", &done))
        .listing(Listing::new().filters(&["done"]))
}

fn hydrated() -> Harness {
    let (server, browser) = (Harness::new(), Harness::new());
    server.preload(column(false), Reply::json(&[todo(1, "Paint")]));
    server.preload(column(true), Reply::json(&json!([])));
    ServerPage::restore(browser.client(), &ServerPage::claim(server.client()).save()).unwrap();
    browser
}

fn sizes() -> Shown {
    let columns = [false, true].map(|done| use_read(move || column(done)));
    Shown::by(move || format!("{:?}", columns.map(|it| it.value().unwrap().len())))
}

#[tokio::test]
async fn an_optimistic_update_moves_a_record_between_restored_lists() {
    let harness = hydrated();
    let _root = mount(&harness);
    let sizes = sizes();
    assert_eq!(sizes.next(&harness).await, ["[1, 0]"]);

    let request = Request::new(Method::PATCH, "/todos/{id}").path("id", &1);
    let finish = Call::<Todo, (), Write>::new(request.json(&json!({"done": true})))
        .edit(Edit::<Todo>::partial_update().conservative())
        .optimistic(true);
    let _call = harness.start(harness.client().fetch(finish));
    assert_eq!(sizes.next(&harness).await, ["[0, 1]"]);
}

#[tokio::test]
async fn a_pushed_edit_reaches_the_lists_of_a_route() {
    let harness = hydrated();
    let _root = mount(&harness);
    let sizes = sizes();
    assert_eq!(sizes.next(&harness).await, ["[1, 0]"]);

    let mut finished = todo(1, "Paint");
    finished.done = true;
    let edit = Edit::move_item().collection(CollectionRules::new().name("GET /todos"));
    let client = harness.client();
    client
        .transaction(|store| store.edit(edit, &finished))
        .unwrap();
    assert_eq!(sizes.next(&harness).await, ["[0, 1]"]);
    assert!(harness.mock().requests().is_empty());
}
