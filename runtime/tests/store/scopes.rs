//! A scoped record is one row wherever its scope can be known, and never another parent's.

use normkit::testing::Harness;
use normkit::{Call, Edit, Entity, Link, Method, Query, Ref};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(scope_field(board = "slug"))]
struct Board {
    id: u64,
    slug: Option<String>,
    cards: Vec<Ref<Card>>,
}

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(scope = "board", scope_field(card = "id"))]
struct Card {
    id: u64,
    notes: Vec<Ref<Note>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    children: Vec<Link<Card>>,
}

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(
    scope("board", "card"),
    scope_field(board = "at.board", card = "at.card")
)]
struct Note {
    id: u64,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    at: Option<Value>,
}

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(scope("owner", "repo"), or_scope("org"), scope_field(org = "org"))]
struct Label {
    id: u64,
    text: String,
    org: Option<String>,
}

fn note(board: &str, card: u64) -> Call<Note> {
    let call = read("/boards/:board/cards/:card/notes/:id").inferred();
    call.args(json!({"board": board, "card": card, "id": 1}))
}

/// The notes come before the key that scopes them.
fn card(id: u64, text: &str) -> Value {
    json!({"notes": [{"id": 1, "text": text}], "id": id})
}

fn boards() -> Call<Vec<Ref<Board>>> {
    read("/boards")
}

#[test]
fn a_child_inside_its_parents_is_the_row_of_its_own_route() {
    let test = Harness::new();
    let north = json!({"id": 1, "slug": "north", "cards": [card(1, "a"), card(2, "b")]});
    let south = json!({"id": 2, "slug": "south", "cards": [card(1, "c")]});
    test.load(boards(), [north, south]);
    let texts = || {
        let boards = test.shown(boards());
        let cards = boards.iter().flat_map(|board| &board.cards);
        let notes = cards.flat_map(|card| &card.notes);
        notes.map(|note| note.text.clone()).collect::<String>()
    };
    assert_eq!(texts(), "abc");
    assert_eq!(test.shown(note("north", 2)).text, "b");

    test.load(note("south", 1), json!({"id": 1, "text": "x"}));
    assert_eq!(texts(), "abx");
    let first = test.shown(note("north", 1));
    test.client().store().delete(Query::of(&first));
    assert_eq!(texts(), "bx");
}

#[test]
fn the_nearest_parent_outranks_outer_ones_and_the_arguments() {
    let test = Harness::new();
    let mut outer = card(1, "outer");
    outer["children"] = json!([card(2, "inner")]);
    let call = read::<Card>("/boards/:board/cards/:card/twin");
    test.load(call.args(json!({"board": "north", "card": 7})), outer);
    let texts = [1, 2].map(|card| test.shown(note("north", card)).text.clone());
    assert_eq!(texts, ["outer", "inner"]);
    assert!(test.client().peek(note("north", 7)).is_missing());
}

#[test]
fn a_parent_that_lacks_its_field_keeps_its_children_to_itself() {
    let test = Harness::new();
    let call = || read::<Board>("/boards/:board/twin").args(json!({"board": "north"}));
    test.load(call(), json!({"id": 2, "cards": [card(1, "a")]}));
    assert_eq!(test.shown(call()).cards[0].notes[0].text, "a");
    assert!(test.client().peek(note("north", 1)).is_missing());
}

#[test]
fn a_record_that_names_its_parents_needs_no_arguments() {
    let test = Harness::new();
    let at = |card: u64| json!({"id": 1, "text": "a", "at": {"board": "north", "card": card}});
    let recent = || read::<Vec<Ref<Note>>>("/recent");
    test.load(recent(), [at(1), at(2)]);
    test.load(note("north", 2), json!({"id": 1, "text": "b"}));
    let texts = || Vec::from_iter(test.shown(recent()).iter().map(|it| it.text.clone()));
    assert_eq!(texts(), ["a", "b"]);

    let delete = write::<()>(Method::DELETE, "/oldest", Value::Null).edit(Edit::<Note>::delete());
    let _call = test.start(test.client().fetch(delete));
    test.reply("DELETE /oldest", at(1));
    assert_eq!(texts(), ["b"]);
}

#[test]
fn records_under_different_kinds_of_parent_stay_apart() {
    let test = Harness::new();
    let of_org = || read::<Label>("/orgs/:org/labels/:id").args(json!({"org": "x", "id": 1}));
    let of_repo = || {
        let call = read::<Vec<Ref<Label>>>("/repos/:owner/:repo/labels");
        call.args(json!({"owner": "x", "repo": "x"}))
    };
    test.load(of_org(), json!({"id": 1, "text": "old"}));
    let inherited = json!({"id": 1, "text": "org", "org": "x"});
    test.load(of_repo(), [json!({"id": 1, "text": "repo"}), inherited]);
    let labels = test.shown(of_repo());
    assert_eq!([&labels[0].text, &labels[1].text], ["repo", "org"]);
    assert_eq!(test.shown(of_org()).text, "org");
    for label in labels.iter() {
        let found = test.client().query(Query::of(label)).unwrap();
        assert_eq!(found.text, label.text);
    }
}
