//! Lists under the default rules, which key them by their routes.

use normkit::testing::Harness;
use normkit::{Call, Collection, CollectionRules, Edit, Method, Query, Write};
use serde_json::{Value, json};

use crate::api::*;

fn archive() -> Call<Collection<Task>> {
    read("/archive").inferred()
}

fn where_(arguments: Value) -> Call<Collection<Task>> {
    tasks().args(arguments)
}

fn moving(id: u64, body: Value) -> Call<Task, (), Write> {
    write(Method::PATCH, "/tasks/:id", body)
        .args(json!({"id": id}))
        .edit(Edit::<Task>::move_item())
}

/// The titles of each list, with a `?` if it is stale.
fn shown<const N: usize>(test: &Harness, lists: &[Call<Collection<Task>>; N]) -> [String; N] {
    lists.each_ref().map(|list| {
        let state = test.client().peek(list);
        let mark = if state.is_stale() { "?" } else { "" };
        titles(state.value().unwrap()).concat() + mark
    })
}

fn loaded<const N: usize>(lists: &[Call<Collection<Task>>; N]) -> Harness {
    let test = Harness::new();
    for list in lists {
        test.load(list, [task(1, 1, "a")]);
    }
    test
}

#[test]
fn two_routes_with_equal_arguments_are_two_lists() {
    let test = with_two_tasks();
    assert!(test.client().peek(archive()).is_missing());
    test.load(archive(), [task(9, 1, "z")]);
    assert_eq!(shown(&test, &[tasks(), archive()]), ["ab", "z"]);
}

#[test]
fn shared_rules_make_them_one() {
    let (test, shared) = (Harness::new(), || CollectionRules::new().shared());
    test.load(tasks().collection(shared()), [task(1, 1, "a")]);
    assert_eq!(shown(&test, &[archive().collection(shared())]), ["a"]);
}

#[test]
fn a_create_joins_the_lists_that_are_sure_to_have_it_and_makes_the_unsure_stale() {
    let lists = [
        tasks(),
        where_(json!({"done": false})),
        where_(json!({"owner": 2})),
        where_(json!({"limit": 50})),
        where_(json!({"limit": 50, "owner": 2})),
        where_(json!({"owner": [1, 2]})),
        archive(),
    ];
    let test = loaded(&lists);
    let create = create_task(json!({"title": "b", "owner": 1}));
    test.load(create, task(2, 1, "b"));
    let expected = ["ab", "ab", "a", "a?", "a", "a?", "a?"];
    assert_eq!(shown(&test, &lists), expected);
}

#[test]
fn an_optimistic_update_makes_no_list_stale() {
    let lists = [tasks(), where_(json!({"limit": 50})), archive()];
    let test = loaded(&lists);
    let create = create_task(json!({"title": "b", "owner": 1, "done": false}));
    let _call = test.start(test.client().fetch(create.optimistic(true)));
    assert_eq!(shown(&test, &lists), ["ab", "a", "a"]);
}

#[test]
fn a_move_takes_an_item_only_from_the_lists_whose_filter_it_has_left() {
    let lists = [
        tasks_of(1),
        where_(json!({"q": "a"})),
        where_(json!({"q": "a", "owner": 1})),
        where_(json!({"done": "any"})),
        where_(json!({"owner": "all"})),
        archive(),
    ];
    let test = loaded(&lists);
    let empty = [tasks_of(2), where_(json!({"q": "a", "owner": 2}))];
    for list in &empty {
        test.load(list, json!([]));
    }
    test.load(moving(1, json!({"owner": 2})), task(1, 2, "a"));
    assert_eq!(shown(&test, &lists), ["", "a", "", "a", "a?", "a"]);
    assert_eq!(shown(&test, &empty), ["a", "?"]);
}

#[test]
fn an_edit_in_a_transaction_changes_the_lists_of_one_route_and_marks_those_of_several_stale() {
    let test = loaded(&[tasks()]);
    let push = |task| {
        let client = test.client();
        client.transaction(|store| store.edit(Edit::push(), &task))
    };
    push(task(2, 1, "b")).unwrap();
    assert_eq!(shown(&test, &[tasks()]), ["ab"]);
    test.load(archive(), json!([]));
    push(task(3, 1, "c")).unwrap();
    assert_eq!(shown(&test, &[tasks(), archive()]), ["ab?", "?"]);
}

#[test]
fn a_query_finds_a_list_without_its_route() {
    let test = Harness::new();
    let query = Query::<Collection<Task>>::new().with("owner", &1);
    let watched = test.client().watch(query);
    test.load(tasks(), [task(1, 1, "a"), task(2, 2, "b")]);
    assert!(watched.current().is_none());
    test.load(tasks_of(1), [task(1, 1, "a")]);
    assert_eq!(titles(&watched.current().unwrap()), ["a"]);
}

#[test]
fn an_object_that_is_no_map_of_records_is_no_list() {
    let test = Harness::new();
    let envelope = json!({"data": [task(1, 1, "a")], "total": 1});
    for body in [json!({"error": "quota"}), envelope] {
        let refusal = test.refusal(tasks(), body);
        assert!(
            refusal.starts_with("expected a list, found an object"),
            "{refusal}"
        );
    }
    assert_eq!(test.load(tasks(), json!({"1": task(1, 1, "a")})).len(), 1);
}

#[test]
fn an_edit_from_an_unrelated_path_shows_in_the_one_route_and_has_that_checked() {
    let test = loaded(&[tasks()]);
    let create = write::<Task>(Method::POST, "/new-task", json!({})).edit(Edit::<Task>::push());
    test.load(create, task(2, 1, "b"));
    assert_eq!(shown(&test, &[tasks()]), ["ab?"]);
}
