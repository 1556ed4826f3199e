//! Records that are not saved yet.

use normkit::testing::Harness;
use normkit::{
    Call, Collection, Edit, Entity, Error, Id, Method, NewId, Query, Ref, SavedId, Write,
};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct Project {
    id: Id<Project>,
    name: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Ticket {
    id: u64,
    project_id: Id<Project>,
    project: Ref<Project>,
}

fn projects() -> Call<Collection<Project>> {
    read("/projects")
}

fn save(test: &Harness, id: &NewId<Project>) -> Call<Project, (), Write> {
    let draft = test.client().query(id.query()).unwrap();
    write(Method::POST, "/projects", json_of(&draft))
        .edit(Edit::<Project>::push())
        .saves(id)
}

/// The list holds project 1, a draft, and project 2.
fn with_draft() -> (Harness, NewId<Project>) {
    let (test, id) = (Harness::new(), NewId::new());
    test.load(projects(), json!([{"id": 1, "name": "one"}]));
    let draft = Project {
        id: id.clone().into(),
        name: "draft".into(),
    };
    let later = Project {
        id: SavedId::new(2).into(),
        name: "two".into(),
    };
    test.client()
        .transaction(|store| {
            [draft, later]
                .iter()
                .try_for_each(|item| store.edit(Edit::push(), item))
        })
        .unwrap();
    (test, id)
}

fn names(test: &Harness) -> String {
    Vec::from_iter(
        test.shown(projects())
            .iter()
            .map(|project| project.name.clone()),
    )
    .join(" ")
}

#[test]
fn every_earlier_handle_leads_to_the_saved_record() {
    let (test, id) = with_draft();
    let (client, watched) = (test.client(), test.client().watch(id.query()));
    let ticket = |number| Ticket {
        id: number,
        project_id: id.clone().into(),
        project: watched.current().unwrap(),
    };
    let (earlier, written_late) = (ticket(1), ticket(2));
    client.set(Query::<Ticket>::by_key(&1), &earlier).unwrap();
    client
        .update(id.query(), |draft| draft.name = "edited".into())
        .unwrap();
    assert_eq!(names(&test), "one edited two");

    let _call = test.start(client.fetch(save(&test, &id).optimistic(true)));
    assert_eq!(
        test.open_request("POST /projects").json(),
        Some(json!({"name": "edited"}))
    );
    assert_eq!(names(&test), "one edited two");
    test.reply("POST /projects", json!({"id": 9, "name": "saved"}));

    let saved = Project {
        id: SavedId::new(9).into(),
        name: "saved".into(),
    };
    assert_eq!(names(&test), "one saved two");
    assert_eq!(
        (
            &*watched.current().unwrap(),
            &*client.query(id.query()).unwrap()
        ),
        (&saved, &saved)
    );
    assert_eq!(
        json_of(&client.query(Query::<Ticket>::by_key(&1))),
        json!({"id": 1, "project_id": 9, "project": saved})
    );
    client
        .set(Query::<Ticket>::by_key(&2), &written_late)
        .unwrap();
    assert_eq!(
        client
            .query(Query::<Ticket>::by_key(&2))
            .unwrap()
            .project_id,
        saved.id
    );
    assert_eq!(client.query(Query::<Project>::all()).unwrap().len(), 3);
}

#[test]
fn a_list_never_shows_both() {
    let (test, id) = with_draft();
    let _call = test.start(test.client().fetch(save(&test, &id)));
    let pushed = Project {
        id: SavedId::new(9).into(),
        name: "saved".into(),
    };
    test.client()
        .transaction(|store| store.edit(Edit::push(), &pushed))
        .unwrap();
    test.reply("POST /projects", &pushed);
    assert_eq!(names(&test), "one saved two");
}

#[test]
fn a_new_id_never_reaches_the_server() {
    let (test, id) = with_draft();
    let rename = || {
        write::<()>(Method::PUT, "/projects/:id", json!({"parents": [id]})).args(json!({"id": id}))
    };
    let Err(Error::Request(refusal)) = test.run(test.client().fetch(rename())) else {
        panic!("it was sent")
    };
    assert!(refusal.to_string().contains("not saved yet"));
    test.load(save(&test, &id), json!({"id": 9, "name": "saved"}));
    let _call = test.start(test.client().fetch(rename()));
    assert_eq!(
        test.open_request("PUT /projects/9").json(),
        Some(json!({"parents": [9]}))
    );
}

#[test]
fn a_draft_outlives_a_failed_save_a_sweep_and_a_restart() {
    let (test, id) = with_draft();
    let _call = test.start(test.client().fetch(save(&test, &id)));
    test.reply_status("POST /projects", 500);
    test.advance(seconds(100_000));
    test.client().sweep();
    let restarted = Harness::new();
    restarted.client().restore(&test.client().save()).unwrap();
    restarted.load(save(&restarted, &id), json!({"id": 9, "name": "saved"}));
    assert_eq!(
        restarted.client().query(id.query()).unwrap().id.saved(),
        Some(&SavedId::new(9))
    );
}

#[test]
fn an_optimistic_create_has_a_new_id_until_it_is_answered() {
    let test = Harness::new();
    test.load(projects(), json!([]));
    let create = write::<Project>(Method::POST, "/projects", json!({"name": "x"}))
        .edit(Edit::<Project>::push());
    let _call = test.start(test.client().fetch(create.optimistic(true)));
    assert!(matches!(test.shown(projects())[0].id, Id::New(_)));
}

#[test]
fn a_read_filtered_by_a_saved_draft_is_found_from_a_view_and_a_transaction_too() {
    let (test, id) = with_draft();
    test.load(save(&test, &id), json!({"id": 9, "name": "saved"}));
    let labels = || read::<Vec<String>>("/labels").args(json!({"project": id}));
    test.load(labels(), ["red"]);
    let client = test.client();
    let viewed = client.view(|view| view.peek(labels()));
    assert_eq!(**viewed.value().unwrap(), ["red"]);
    let add_blue = |old: Option<Ref<Vec<String>>>| Some([&old?[..], &["blue".into()]].concat());
    client
        .transaction(|store| store.edit_result(labels(), add_blue))
        .unwrap();
    assert_eq!(*test.shown(labels()), ["red", "blue"]);
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Line {
    id: Id<Line>,
    article: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parts: Vec<Ref<Line>>,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Order {
    id: Id<Order>,
    lines: Vec<Ref<Line>>,
}

/// Saves a draft line with this body and response. Gives the request that then deletes it, if any.
fn deletion_after<O: normkit::Model>(
    body: impl Fn(serde_json::Value) -> serde_json::Value,
    response: serde_json::Value,
) -> Vec<String> {
    let (test, id) = (Harness::new(), NewId::<Line>::new());
    test.load(read::<Line>("/old"), json!({"id": 5, "article": "Glue"}));
    let line = json!({"id": id, "article": "Glue"});
    let store = test.client().store();
    store.set_json(id.query(), &line.to_string()).unwrap();
    let save = write::<O>(Method::PUT, "/save", body(line)).edit(Edit::<O>::update());
    let call = test.start(test.client().fetch(save.saves(&id).optimistic(true)));
    test.reply("PUT /save", response);
    assert!(call.output().unwrap().is_ok());
    test.sent();
    let delete = write::<()>(Method::DELETE, "/lines/:id", json!(null)).args(json!({"id": id}));
    let _call = test.start(test.client().fetch(delete));
    test.sent()
}

fn line(id: u64, article: &str) -> serde_json::Value {
    json!({"id": id, "article": article})
}

#[test]
fn a_draft_saved_through_its_parent_takes_its_own_key() {
    let saved = |lines| {
        let body = |draft| json!({"id": 3, "lines": [line(21, "Glue"), draft]});
        deletion_after::<Order>(body, json!({"id": 3, "lines": lines}))
    };
    let (sibling, own) = (line(21, "Glue"), line(22, "Glue"));
    assert_eq!(saved(json!([own])), ["DELETE /lines/22"]);
    assert_eq!(
        saved(json!([line(23, "Postage"), line(5, "Glue"), own, sibling])),
        ["DELETE /lines/22"]
    );
    for unclear in [
        json!([]),
        json!([sibling]),
        json!([line(5, "Glue")]),
        json!([line(23, "Postage")]),
        json!([own, line(23, "Glue")]),
    ] {
        assert_eq!(saved(unclear.clone()), [""; 0], "{unclear}");
    }
}

#[test]
fn a_draft_takes_no_key_from_a_parent_or_a_neighbour_in_its_own_table() {
    let kit = |parts| json!({"id": 3, "article": "Glue", "parts": parts});
    let saved = |parts| deletion_after::<Line>(|draft| kit(json!([draft])), kit(parts));
    assert_eq!(saved(json!([line(22, "Glue")])), ["DELETE /lines/22"]);
    assert_eq!(saved(json!([])), [""; 0]);
    assert_eq!(
        deletion_after::<Vec<Ref<Line>>>(
            |draft| json!([{"article": "Nails"}, draft]),
            json!([line(21, "Nails"), line(22, "Glue")])
        ),
        ["DELETE /lines/22"]
    );
    assert_eq!(
        deletion_after::<Line>(|draft| json!({"line": draft}), line(22, "Wood glue")),
        ["DELETE /lines/22"]
    );
}

#[test]
fn an_optimistic_parent_does_not_take_its_childs_draft_key() {
    let (test, id) = (Harness::new(), NewId::<Line>::new());
    let orders = || read::<Collection<Order>>("/orders");
    test.load(orders(), json!([]));
    let body = json!({"lines": [], "new_lines": [{"id": id, "article": "Glue"}]});
    let create = write::<Order>(Method::POST, "/orders", body).edit(Edit::<Order>::push());
    let _call = test.start(test.client().fetch(create.saves(&id).optimistic(true)));
    assert_ne!(test.shown(orders())[0].id.key(), id.key());
}
