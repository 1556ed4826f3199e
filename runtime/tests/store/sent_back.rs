//! A record that was read and is sent back has its relations as the server gave them.

use std::collections::BTreeMap;

use normkit::testing::Harness;
use normkit::{
    Call, Collection, Edit, Entity, Link, Method, Ref, Request, Resource, Schema, Write,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Clone, Serialize, Deserialize, Entity)]
#[entity(patch)]
struct Boat {
    id: u64,
    name: String,
    dock: Link<Dock>,
}

#[derive(Clone, Serialize, Deserialize, Entity)]
struct Dock {
    id: u64,
    boats: Vec<Link<Boat>>,
}

#[derive(Clone, Serialize, Deserialize, Entity)]
struct Label {
    id: u64,
    name: String,
}

#[derive(Clone, Serialize, Deserialize, Entity)]
#[entity(patch)]
struct Book {
    id: u64,
    title: String,
    shelf: Option<Ref<Label>>,
    labels: Vec<Ref<Label>>,
}

#[derive(Resource)]
#[resource(path = "/books/:id", entity = Book)]
struct Books;

fn put() -> Request {
    Request::pattern(Method::PUT, "/it")
}

fn call(request: Request) -> Call<(), (), Write> {
    Call::new(request)
}

fn bytes<O: normkit::Model>(test: &Harness, call: Call<O, (), Write>) -> String {
    let _call = test.start(test.client().fetch(call));
    let request = test.mock().open_requests().pop().unwrap();
    String::from_utf8(request.body().unwrap().to_vec()).unwrap()
}

fn sent(test: &Harness, body: &impl Serialize) -> String {
    bytes(test, call(put().json(body)))
}

fn boat(test: &Harness, dock: Value) -> Boat {
    test.load(
        read::<Boat>("/boat"),
        json!({"id": 1, "name": "Tern", "dock": dock}),
    );
    Boat::clone(&test.shown(read::<Boat>("/boat")))
}

fn dock() -> Value {
    json!({"id": 4, "boats": [1, 2]})
}

const BY_KEY: &str = r#"{"id":1,"name":"Tern","dock":4}"#;
const EXPANDED: &str = r#"{"id":1,"name":"Tern","dock":{"id":4,"boats":[1,2]}}"#;

#[test]
fn a_link_that_came_as_a_key_goes_as_that_key() {
    let test = Harness::new();
    test.load(read::<Dock>("/dock"), dock());
    let boat = boat(&test, json!(4));
    assert_eq!(
        serde_json::to_string(&boat).unwrap(),
        EXPANDED,
        "outside a request"
    );
    assert_eq!(sent(&test, &boat), BY_KEY);
    assert_eq!(
        sent(&test, &[("boat", &boat)]),
        format!(r#"[["boat",{BY_KEY}]]"#)
    );
    assert_eq!(
        bytes(&test, call(put().form(&boat))),
        "id=1&name=Tern&dock=4"
    );
    assert_eq!(
        sent(&test, &BoatPatch::new().dock(boat.dock)),
        r#"{"dock":4}"#
    );
    let dock = test.shown(read::<Dock>("/dock"));
    assert_eq!(sent(&test, &dock), r#"{"id":4,"boats":[1,2]}"#);
}

#[test]
fn a_link_that_came_as_an_object_goes_as_one_until_its_form_is_mixed_or_unknown() {
    let (test, restored) = (Harness::new(), Harness::new());
    let expanded = boat(&test, dock());
    assert_eq!(sent(&test, &expanded), EXPANDED);
    restored.client().restore(&test.client().save()).unwrap();
    assert_eq!(
        sent(&restored, &restored.shown(read::<Boat>("/boat"))),
        BY_KEY
    );
    assert_eq!(sent(&test, &boat(&test, json!(4))), BY_KEY);
}

#[test]
fn a_link_that_the_user_set_goes_as_written_and_a_local_write_changes_no_form() {
    let test = Harness::new();
    let dock = test.load(read::<Dock>("/dock"), dock());
    let boat = boat(&test, json!(4));
    test.client().set(Boat::by_id(1), &boat).unwrap();
    assert_eq!(sent(&test, &test.shown(read::<Boat>("/boat"))), BY_KEY);
    let dock = Link::from(dock);
    assert_eq!(sent(&test, &Boat { dock, ..boat }), EXPANDED);
}

fn label(test: &Harness, id: u64) -> Ref<Label> {
    test.load(read::<Label>("/label"), json!({"id": id, "name": "x"}))
}

fn book(test: &Harness) -> Book {
    let body = json!({"id": 1, "title": "Moss", "shelf": 7, "labels": [4, 5, 6]});
    test.load(Books::get(1), body);
    Book::clone(&test.shown(Books::get(1)))
}

const BOOK: &str = r#"{"id":1,"title":"Moss","shelf":7,"labels":[4,5,6]}"#;

#[test]
fn refs_go_as_their_keys_whichever_targets_are_loaded() {
    for loaded in [&[][..], &[5], &[4, 6, 7], &[4, 5, 6, 7]] {
        let test = Harness::new();
        loaded.iter().for_each(|id| drop(label(&test, *id)));
        let title = "Mosses".into();
        let edited = Book {
            title,
            ..book(&test)
        };
        let update = normkit::Endpoint::into_call(Books::update(1, &edited));
        assert_eq!(
            bytes(&test, update.optimistic(true)),
            BOOK.replace("Moss", "Mosses")
        );
    }
}

#[test]
fn refs_survive_in_any_body_that_holds_the_record() {
    #[derive(Serialize)]
    struct Envelope<'a> {
        book: &'a Book,
    }
    let test = Harness::new();
    let book = &book(&test);
    assert_eq!(sent(&test, book), BOOK);
    assert_eq!(sent(&test, &test.shown(Books::get(1))), BOOK);
    assert_eq!(sent(&test, &vec![book]), format!("[{BOOK}]"));
    let wrapped = call(put().json(&Envelope { book })).edit(Edit::<Book>::update());
    assert_eq!(bytes(&test, wrapped), format!(r#"{{"book":{BOOK}}}"#));
    let _call = test.start(test.client().send(call(put().json(book))));
    assert_eq!(test.open_request("PUT /it").body(), Some(BOOK.as_bytes()));

    let restored = Harness::new();
    restored.client().restore(&test.client().save()).unwrap();
    assert_eq!(sent(&restored, &restored.shown(Books::get(1))), BOOK);
}

#[test]
fn a_target_that_is_loaded_after_the_read_is_not_erased() {
    let test = Harness::new();
    let earlier = book(&test);
    label(&test, 7);
    let labels = vec![label(&test, 5), label(&test, 9)];
    assert_eq!(sent(&test, &earlier), BOOK);
    assert_eq!(
        sent(&test, &Book { labels, ..earlier }),
        r#"{"id":1,"title":"Moss","shelf":7,"labels":[4,5,6,9]}"#
    );
}

#[test]
fn what_the_user_cleared_or_deleted_stays_out() {
    let test = Harness::new();
    book(&test);
    assert_eq!(
        sent(&test, &BookPatch::new().shelf(None)),
        r#"{"shelf":null}"#
    );
    let explicit = json!({"id": 1, "title": "Moss", "shelf": null, "labels": []});
    assert_eq!(sent(&test, &explicit), explicit.to_string());

    label(&test, 7);
    label(&test, 5);
    test.client().store().delete(Label::by_id(6));
    let mut book = Book::clone(&test.shown(Books::get(1)));
    (book.shelf, book.labels) = (None, Vec::new());
    assert_eq!(
        sent(&test, &book),
        r#"{"id":1,"title":"Moss","shelf":null,"labels":[4]}"#
    );
}

#[test]
fn a_ref_that_came_as_an_object_or_was_edited_goes_as_one() {
    let test = Harness::new();
    let body = json!({"id": 1, "title": "Moss", "shelf": {"id": 7, "name": "x"}, "labels": [7]});
    let mut book = Book::clone(&test.load(Books::get(1), body));
    book.labels.push(Ref::new(Label {
        id: 8,
        name: "y".into(),
    }));
    assert_eq!(
        sent(&test, &book),
        r#"{"id":1,"title":"Moss","shelf":{"id":7,"name":"x"},"labels":[7,{"id":8,"name":"y"}]}"#
    );
}

#[test]
fn refs_survive_at_any_depth_and_in_fields_that_are_skipped_when_empty() {
    #[derive(Clone, Serialize, Deserialize, Schema)]
    struct Note {
        page: u8,
        label: Option<Ref<Label>>,
    }
    #[derive(Clone, Serialize, Deserialize, Schema)]
    struct Pin {
        label: Ref<Label>,
    }
    #[derive(Clone, Serialize, Deserialize, Entity)]
    struct Loan {
        id: u64,
        book: Ref<Book>,
        notes: Vec<Note>,
        pin: Option<Pin>,
        named: BTreeMap<String, Ref<Label>>,
        all: Collection<Label>,
        #[serde(skip_serializing_if = "Option::is_none")]
        desk: Option<Ref<Label>>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        tags: Vec<Ref<Label>>,
    }
    let body = |notes: &str| {
        format!(
            r#"{{"id":2,"book":{BOOK},"notes":[{notes}],"pin":{{"label":3}},"named":{{"a":4}},"all":[5],"desk":6,"tags":[7]}}"#
        )
    };
    let (first, second) = (r#"{"page":1,"label":1}"#, r#"{"page":2,"label":2}"#);
    let (test, whole) = (Harness::new(), body(&format!("{first},{second}")));
    let loan = test.load(
        read::<Loan>("/loan"),
        serde_json::from_str::<Value>(&whole).unwrap(),
    );
    assert_eq!(sent(&test, &loan), whole);
    let mut loan = Loan::clone(&loan);
    loan.notes.remove(0);
    assert_eq!(sent(&test, &loan), body(second));
}

#[test]
fn a_record_that_is_edited_in_the_store_keeps_the_refs_that_are_not_loaded() {
    let test = Harness::new();
    let (store, book, added) = (test.client().store(), book(&test), label(&test, 9));
    store.set(Book::by_id(1), &book).unwrap();
    store
        .transaction(|it| it.edit(Edit::update(), &book))
        .unwrap();
    store
        .update(Book::by_id(1), |book| book.labels.push(added))
        .unwrap();
    let touch = write::<Book>(Method::POST, "/touch", Value::Null)
        .optimistic_response(|view| Some(Book::clone(&*view.query(Book::by_id(1))?)));
    let _call = test.start(test.client().fetch(touch));
    assert_eq!(
        sent(&test, &test.shown(Books::get(1))),
        BOOK.replace("6]", "6,9]")
    );
}
