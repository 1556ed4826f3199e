//! Which requests a mutation costs.

use std::time::Duration;

use normkit::testing::Reply;
use normkit::{Call, Edit, Method, Request, Write};
use normkit_inferred::todos::resources::Todos;
use normkit_inferred::todos::types::Todo;
use serde_json::{Value, json};

use crate::convergence::Server;
use crate::support::{Test, body, shown};

fn start(order: &'static str) -> Test {
    let test = Test::new();
    Server::start(
        &test,
        order,
        &[("a", "ann"), ("b", "bob"), ("c", "ann"), ("d", "bob")],
    );
    test
}

fn ids(list: &Value) -> Vec<u64> {
    let items = list.get("results").unwrap_or(list).as_array().unwrap();
    items
        .iter()
        .map(|todo| todo["id"].as_u64().unwrap())
        .collect()
}

#[test]
fn a_plain_edit_costs_no_request() {
    let test = start("id");
    let (all, anns) = (
        test.watch(Todos::list()),
        test.watch(Todos::list().owner("ann")),
    );
    let (paged, detail) = (test.watch(Todos::pages()), test.watch(Todos::get(1)));
    assert_eq!(test.requests().len(), 3);
    test.fetch(Todos::partial_update(
        1,
        &body(json!({"title": "z", "done": true})),
    ));
    for todo in [
        &shown(&all)[0],
        &shown(&anns)[0],
        &shown(&paged)["results"][0],
        &shown(&detail),
    ] {
        assert_eq!(todo["title"], "z");
    }
    assert_eq!(test.requests(), ["PATCH /todos/1"]);
}

#[test]
fn whole_lists_in_the_order_of_their_keys_are_edited_without_a_request() {
    let test = start("id");
    let (anns, bobs) = (
        test.watch(Todos::list().owner("ann")),
        test.watch(Todos::list().owner("bob")),
    );
    test.requests();
    test.fetch(Todos::create(&body(json!({"title": "e", "owner": "ann"}))));
    test.fetch(Todos::partial_update(2, &body(json!({"owner": "ann"}))));
    test.fetch(Todos::delete(1));
    assert_eq!(
        (ids(&shown(&anns)), ids(&shown(&bobs))),
        (vec![2, 3, 5], vec![4])
    );
    assert_eq!(
        test.requests(),
        ["POST /todos", "PATCH /todos/2", "DELETE /todos/1"]
    );
}

#[test]
fn only_the_lists_that_cannot_be_decided_are_refetched() {
    let test = start("id");
    let _decided = [
        Todos::list().owner("bob").q("a"),
        Todos::list().sort("owner"),
    ]
    .map(|list| test.watch(list));
    let _others = [Todos::list().q("a"), Todos::list().sort("-title")].map(|list| test.watch(list));
    test.requests();
    test.fetch(Todos::partial_update(1, &body(json!({"title": "z"}))));
    assert_eq!(
        test.requests(),
        ["PATCH /todos/1", "GET /todos?q=a", "GET /todos?sort=-title"]
    );
}

#[test]
fn a_list_that_was_in_flight_during_a_mutation_is_asked_for_again() {
    let test = start("id");
    let slow = std::sync::atomic::AtomicBool::new(true);
    let todo = json!({"id": 5, "title": "e", "owner": "ann", "done": false});
    test.harness.mock().intercept(Todos::list(), move |_| {
        match slow.swap(false, std::sync::atomic::Ordering::SeqCst) {
            true => Reply::json(&json!([])).after(Duration::from_secs(1)),
            false => Reply::json(&[&todo]),
        }
    });
    let all = test.harness.client().watch(Todos::list());
    test.fetch(Todos::create(&body(json!({"title": "e", "owner": "ann"}))));
    test.harness.settle();
    assert_eq!(ids(&shown(&all)), [5]);
}

#[test]
fn one_switch_shows_edits_at_once_and_a_failure_takes_them_back() {
    let test = Test::with(|builder| builder.optimistic(true));
    Server::start(&test, "id", &[("a", "ann"), ("b", "bob")]);
    let (anns, bobs) = (
        test.watch(Todos::list().owner("ann")),
        test.watch(Todos::list().owner("bob")),
    );
    test.requests();
    let give = || Todos::partial_update(1, &body(json!({"owner": "bob"})));
    test.harness
        .mock()
        .answer(give(), Reply::status(403).after(Duration::from_secs(1)));
    let _call = test.harness.start(test.harness.client().fetch(give()));
    assert_eq!(
        (ids(&shown(&anns)), ids(&shown(&bobs))),
        (vec![], vec![2, 1])
    );
    test.harness.settle();
    assert_eq!((ids(&shown(&anns)), ids(&shown(&bobs))), (vec![1], vec![2]));
    assert_eq!(test.requests(), ["PATCH /todos/1"]);
}

#[test]
fn a_refetch_keeps_the_loaded_pages_and_a_stale_list_is_reloaded_before_it_grows() {
    let test = start("-id");
    let client = test.harness.client();
    test.get(Todos::pages());
    test.fetch(Todos::create(&body(json!({"title": "e", "owner": "ann"}))));
    let grown = test.harness.run(client.load_more(Todos::pages())).unwrap();
    assert_eq!(ids(&crate::support::wire(&grown)), [5, 4, 3, 2, 1]);
    let paged = test.watch(Todos::pages());
    test.requests();
    test.fetch(Todos::delete(4));
    assert_eq!(
        (ids(&shown(&paged)), &shown(&paged)["count"]),
        (vec![5, 3, 2, 1], &json!(4))
    );
    assert_eq!(
        test.requests(),
        [
            "DELETE /todos/4",
            "GET /todos/pages",
            "GET /todos/pages?page=2"
        ]
    );
}

#[test]
fn an_edit_in_a_transaction_reaches_the_lists_that_it_may_change() {
    let test = Test::new();
    let todo = |id, owner| json!({"id": id, "title": "a", "owner": owner, "done": false});
    test.on("GET /todos?owner=ann", json!([todo(1, "ann")]));
    test.on("GET /todos?owner=bob", json!([todo(2, "bob")]));
    let [anns, bobs] = ["ann", "bob"].map(|owner| test.watch(Todos::list().owner(owner)));
    let hear = |edit: Edit<Todo>, pushed| {
        test.requests();
        let client = test.harness.client();
        let written = client.transaction(|store| store.edit(edit, &body(pushed)));
        written.unwrap();
        test.harness.settle();
        (ids(&shown(&anns)), ids(&shown(&bobs)))
    };

    let grown = json!([todo(1, "ann"), todo(3, "ann")]);
    test.on("GET /todos?owner=ann", grown);
    assert_eq!(hear(Edit::push(), todo(3, "ann")), (vec![1, 3], vec![2]));
    assert_eq!(test.requests(), ["GET /todos?owner=ann"]);

    let grown = json!([todo(1, "bob"), todo(2, "bob")]);
    test.on("GET /todos?owner=bob", grown);
    assert_eq!(hear(Edit::update(), todo(1, "bob")), (vec![3], vec![1, 2]));
    assert_eq!(test.requests(), ["GET /todos?owner=bob"]);

    assert_eq!(hear(Edit::delete(), todo(2, "bob")), (vec![3], vec![1]));
    assert!(test.requests().is_empty());
}

#[test]
fn a_create_written_by_hand_reaches_generated_lists() {
    let test = start("id");
    let [anns, bobs] = ["ann", "bob"].map(|owner| test.watch(Todos::list().owner(owner)));
    test.requests();
    let request =
        Request::pattern(Method::POST, "/todos").json(&json!({"title": "e", "owner": "ann"}));
    test.fetch(Call::<Todo, (), Write>::new(request).edit(Edit::<Todo>::push()));
    assert_eq!(
        (ids(&shown(&anns)), ids(&shown(&bobs))),
        (vec![1, 3, 5], vec![2, 4])
    );
    assert_eq!(test.requests(), ["POST /todos"]);
}

#[test]
fn a_list_that_also_runs_by_a_rank_is_not_taken_to_be_in_the_order_of_its_keys() {
    let test = Test::new();
    let todo = |id, owner, position| json!({"id": id, "title": "a", "owner": owner, "done": false, "position": position});
    let mut bobs = vec![todo(2, "bob", 2), todo(3, "bob", 3)];
    test.on("GET /todos?owner=ann", json!([todo(1, "ann", 1)]));
    test.on("GET /todos?owner=bob", json!(bobs));
    let [_anns, watched] = ["ann", "bob"].map(|owner| test.watch(Todos::list().owner(owner)));
    test.requests();

    bobs.push(todo(4, "bob", 4));
    test.on("POST /todos", todo(4, "bob", 4));
    test.fetch(Todos::create(&body(json!({"owner": "bob"}))));
    assert_eq!(test.requests(), ["POST /todos"]);

    bobs.push(todo(1, "bob", 5));
    test.on("PATCH /todos/1", todo(1, "bob", 5));
    test.on("GET /todos?owner=bob", json!(bobs));
    test.fetch(Todos::partial_update(1, &body(json!({"owner": "bob"}))));
    assert_eq!(ids(&shown(&watched)), [2, 3, 4, 1]);
}
