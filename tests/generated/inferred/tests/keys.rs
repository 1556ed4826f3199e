//! The keys of generated records and lists.

use normkit::{Collection, CollectionKey, Endpoint, Entity, Query};
use normkit_inferred::nested::resources::Pets;
use normkit_inferred::records::resources::BoxRecords;
use normkit_inferred::todos::resources::Todos;
use normkit_inferred::todos::types::Todo;
use normkit_inferred::tuned::types::Badge;
use serde_json::{Value, json};

use crate::support::{Test, body, shown, wire};

fn todo(id: u64) -> Value {
    json!({"id": id, "title": "a", "owner": "ann", "done": false})
}

#[test]
fn a_record_gives_its_key_even_from_a_nested_one() {
    assert_eq!(body::<Todo>(todo(5)).pk(), Some(5.into()));
    let badge: Badge = body(json!({"owner": {"id": 2, "name": "b"}}));
    assert_eq!(badge.pk(), Some(2.into()));
}

#[test]
fn a_scoped_record_is_found_through_its_ref_or_by_arguments() {
    let test = Test::new();
    let lists = ["a", "b"].map(|name| {
        let records = json!({"data": [{"id": "1", "colour": name}]});
        test.on(&format!("GET /boxes/{name}/records"), records);
        test.watch(BoxRecords::list(name))
    });
    let store = test.harness.client().store();
    let second = store
        .query(BoxRecords::list("b").collection_key().query())
        .unwrap()[0]
        .clone();
    store
        .patch(Query::of(&second), &json!({"colour": "red"}))
        .unwrap();
    let colours = lists
        .each_ref()
        .map(|list| shown(list)["data"][0]["colour"].take());
    assert_eq!(colours, ["a", "red"]);

    let by_arguments = Query::by_key(&second.pk().unwrap()).with("box_id", "b");
    assert_eq!(store.query(by_arguments), store.query(Query::of(&second)));
}

#[test]
fn a_list_is_queried_watched_and_edited_by_its_key() {
    let test = Test::new();
    test.on("GET /todos?owner=ann", json!([todo(1)]));
    let key: CollectionKey<Collection<Todo>> = Todos::list().owner("ann").collection_key();
    assert_ne!(key, Todos::list().owner("bob").collection_key());
    assert_ne!(key, Todos::pages().owner("ann").collection_key());
    let client = test.harness.client();
    let by_key = client.watch(key.query());
    assert!(by_key.current().is_none());

    let list = test.watch(Todos::list().owner("ann"));
    assert_eq!(wire(&by_key.current()), json!([todo(1)]));
    let edited = client.store().transaction(|store| {
        assert!(store.push(key.query(), body::<Todo>(todo(2)))?);
        store.remove(key.query(), Todo::by_id(1));
        Ok(())
    });
    edited.unwrap();
    assert_eq!(
        (shown(&list), wire(&by_key.current())),
        (json!([todo(2)]), json!([todo(2)]))
    );
    assert_eq!(test.requests(), ["GET /todos?owner=ann"]);
}

#[test]
fn a_list_in_an_envelope_has_a_key_at_any_depth() {
    let test = Test::new();
    let pets = json!([{"id": 1, "name": "Rex"}]);
    test.on(
        "GET /todos/pages",
        json!({"count": 1, "results": [todo(1)]}),
    );
    test.on("GET /pets", json!({"data": {"items": pets, "total": 1}}));
    test.get(Todos::pages());
    test.get(Pets::list());
    let store = test.harness.client().store();
    assert_eq!(
        wire(&store.query(Todos::pages().collection_key().query())),
        json!([todo(1)])
    );
    assert_eq!(
        wire(&store.query(Pets::list().collection_key().query())),
        pets
    );
}
