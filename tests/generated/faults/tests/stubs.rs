//! A list has the item's schema, but its rows hold less than the item does.

use serde_json::json;

use crate::support::{Test, fresh, ok};

#[test]
fn summary_answers_detail() {
    use normkit_faults::summary_answers_detail::ops::{get_kite, list_kites};

    let test = Test::new("red", |name, request| match request.route() {
        "GET /kites" => ok(json!([{"id": 1, "name": name, "code": ""}])),
        "GET /kites/1" => ok(json!({"id": 1, "name": name, "tails": ["long"], "code": "K1"})),
        _ => request.unexpected(),
    });
    let whole = |name| json!({"id": 1, "name": name, "tails": ["long"], "code": "K1"});
    let list = test.watch(list_kites());
    let kite = test.watch(get_kite(1));
    assert_eq!(fresh(&kite), whole("red"));
    assert_eq!(test.requests(), ["GET /kites", "GET /kites/1"]);

    // The list still brings news of the fields that it has, and blanks no other.
    *test.server() = "blue";
    test.run(test.client().fetch(list_kites())).unwrap();
    assert_eq!(fresh(&list)[0]["name"], "blue");
    assert_eq!(fresh(&kite), whole("blue"));
}

#[test]
fn wrong_stub_list() {
    use normkit_faults::wrong_stub_list::recipes::{get_recipes, get_recipes_by_id};

    let test = Test::new((), |(), request| match request.argument::<String>("id") {
        None => ok(json!({"recipes": [{"id": "r1"}, {"id": "r2"}]})),
        Some(id) => ok(json!({"id": id, "title": "Soup", "method": "Boil."})),
    });
    test.get(get_recipes());

    for id in ["r1", "r2"] {
        let recipe = json!({"id": id, "title": "Soup", "method": "Boil."});
        assert_eq!(test.get(get_recipes_by_id(id)), recipe);
    }
    assert_eq!(
        test.requests(),
        ["GET /recipes", "GET /recipes/r1", "GET /recipes/r2"]
    );
}
