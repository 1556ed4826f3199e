//! Generated clients keep different records apart, and one record in one piece.

use normkit::Entity;
use normkit::testing::Harness;
use normkit_inferred::identity::boards::ops;
use normkit_inferred::identity::boards::types::Change;
use normkit_inferred::identity::{articles, first_articles, first_ports, first_queues};
use normkit_inferred::identity::{kites, ports, queues, quilts, sheds};
use serde_json::{Value, json};

use crate::support::{Test, body, shown, wire};

#[test]
fn a_description_does_not_make_two_projects_share_a_queue() {
    let test = Test::new();
    for (project, size) in [("north", 1), ("south", 2)] {
        let line = format!("GET /projects/{project}/queues/mail");
        test.on(&line, json!({"name": "mail", "size": size}));
    }
    let projects = ["north", "south"];
    let views = projects.map(|it| test.watch(queues::queues::get_queue(it, "mail")));
    assert_eq!(views.map(|it| shown(&it)["size"].take()), [1, 2]);
    test.harness.client().reset();
    let views = projects.map(|it| test.watch(first_queues::queues::get_queue(it, "mail")));
    assert_eq!(views.map(|it| shown(&it)["size"].take()), [1, 2]);
}

#[test]
fn entries_with_one_id_are_all_listed() {
    let test = Test::new();
    let patch = |id: &str, row: u64| json!({"id": id, "row": row, "column": 1});
    let lists = [
        ("a", json!([patch("x", 1), patch("y", 2), patch("x", 3)])),
        ("b", json!([patch("x", 4), patch("y", 5)])),
    ];
    let views = lists.each_ref().map(|(name, list)| {
        test.on(&format!("GET /quilts/{name}/patches"), list.clone());
        test.watch(quilts::resources::QuiltPatches::list(*name))
    });
    assert_eq!(views.each_ref().map(shown), lists.map(|(_, list)| list));
}

#[test]
fn routes_that_end_alike_show_their_own_records() {
    let test = Test::new();
    let [port, airport] = ["port", "airport"].map(|name| json!({"id": 1, "name": name}));
    test.on("GET /ports/1", port.clone());
    test.on("GET /airports/1", airport.clone());
    let expected = [port, airport];
    let second = (
        test.watch(ports::records::get_first(1)),
        test.watch(ports::records::get_second(1)),
    );
    assert_eq!([shown(&second.0), shown(&second.1)], expected);
    test.harness.client().reset();
    let first = (
        test.watch(first_ports::records::get_first(1)),
        test.watch(first_ports::records::get_second(1)),
    );
    assert_eq!([shown(&first.0), shown(&first.1)], expected);
}

#[test]
fn a_route_that_borrows_a_schema_neither_writes_nor_deletes_its_records() {
    let test = Test::new();
    let [port, airport] = ["port", "airport"].map(|text| json!({"id": 1, "text": text}));
    test.on("GET /ports/1", port.clone());
    test.on("GET /airports/1", airport.clone());
    test.on("DELETE /airports/1", Value::Null);
    test.get(ops::get_port(1));
    assert_eq!(test.get(ops::get_airport(1)), airport);
    test.fetch(ops::delete_airport(1));
    let stored = test.harness.client().peek(ops::get_port(1));
    assert_eq!(wire(&stored.value()), port);
}

#[test]
fn a_grant_belongs_to_its_shed() {
    use sheds::resources::ShedGrants;
    let test = Test::new();
    let grant = |role: &str| json!({"id": "ann", "role": role});
    let views = [("1", "owner"), ("2", "guest")].map(|(shed, role)| {
        test.on(&format!("GET /sheds/{shed}/grants"), json!([grant(role)]));
        test.on(&format!("GET /sheds/{shed}/grants/ann"), grant(role));
        test.watch(ShedGrants::list(shed))
    });
    let lists = || views.each_ref().map(shown);
    assert_eq!(lists(), [json!([grant("owner")]), json!([grant("guest")])]);
    assert_eq!(test.get(ShedGrants::get("1", "ann")), grant("owner"));

    test.on("DELETE /sheds/2/grants/ann", Value::Null);
    test.on("GET /sheds/2/grants", json!([]));
    test.fetch(ShedGrants::delete("2", "ann"));
    test.harness.settle();
    assert_eq!(lists(), [json!([grant("owner")]), json!([])]);
}

fn board(id: u64, slug: &str, texts: [&str; 2]) -> Value {
    let card = |id: u64, text: &str| json!({"id": id, "notes": [{"id": 1, "text": text}]});
    json!({"id": id, "slug": slug, "cards": [card(1, texts[0]), card(2, texts[1])]})
}

/// `peek` makes no request, so what it shows comes from the mutation's answer alone.
#[test]
fn a_child_in_a_listed_grandparent_is_the_row_of_its_own_route() {
    let test = Test::new();
    let boards = |last| {
        json!([
            board(1, "north", ["a", "b"]),
            board(2, "south", ["c", last])
        ])
    };
    test.on("GET /boards", boards("d"));
    test.on(
        "GET /boards/south/cards/2",
        boards("d")[1]["cards"][1].take(),
    );
    test.on(
        "GET /boards/south/cards/2/notes",
        json!([{"id": 1, "text": "d"}]),
    );
    assert_eq!(test.get(ops::list_boards()), boards("d"));
    test.get(ops::get_card("south", 2));
    test.get(ops::list_notes("south", 2));

    let edited = json!({"id": 1, "text": "x"});
    test.on("PATCH /boards/south/cards/2/notes/1", edited.clone());
    test.fetch(ops::edit_note("south", 2, 1, &Change::new().text("x")));
    let client = test.harness.client();
    let views = || {
        [
            wire(&client.peek(ops::list_boards()).value())[1]["cards"][1]["notes"].take(),
            wire(&client.peek(ops::get_card("south", 2)).value())["notes"].take(),
            wire(&client.peek(ops::list_notes("south", 2)).value()),
        ]
    };
    assert_eq!(views(), [(); 3].map(|()| json!([edited])));
    assert_eq!(wire(&client.peek(ops::list_boards()).value()), boards("x"));

    test.on("DELETE /boards/south/cards/2/notes/1", Value::Null);
    test.fetch(ops::delete_note("south", 2, 1));
    assert_eq!(views(), [(); 3].map(|()| json!([])));
    assert_eq!(
        wire(&client.peek(ops::list_boards()).value())[0],
        boards("x")[0]
    );
}

#[test]
fn a_record_that_names_its_parent_is_one_row_and_moves_with_it() {
    let test = Test::new();
    let pin = |team: u64, text: &str| json!({"id": 1, "team_id": team, "text": text});
    test.on("GET /pins", json!([pin(1, "a"), pin(2, "b")]));
    test.on("GET /teams/2/pins/1", pin(2, "b"));
    test.get(ops::list_pins());
    let page = test.watch(ops::get_pin(2, 1));

    test.on("PATCH /teams/2/pins/1", pin(3, "x"));
    test.on("GET /teams/3/pins/1", pin(3, "x"));
    test.requests();
    test.fetch(ops::edit_pin(2, 1, &Change::new().team_id(3)));
    test.harness.settle();
    let list = test.harness.client().peek(ops::list_pins());
    assert_eq!(wire(&list.value()), json!([pin(1, "a"), pin(3, "x")]));
    assert_eq!(list.value().unwrap()[1].pk(), Some(1.into()));
    assert_eq!(shown(&page), pin(3, "x"));
    assert!(!test.requests().contains(&"GET /teams/2/pins/1".into()));
}

#[test]
fn one_name_under_different_kinds_of_parent_names_different_records() {
    let test = Test::new();
    let label = |text: &str| json!({"name": "bug", "text": text});
    for parent in ["/teams/1", "/users/1", ""] {
        test.on(&format!("GET {parent}/labels/bug"), label(parent));
    }
    test.get(ops::get_team_label(1, "bug"));
    test.get(ops::get_user_label(1, "bug"));
    test.get(ops::get_label("bug"));
    test.on("PUT /users/1/labels/bug", label("x"));
    test.fetch(ops::put_user_label(1, "bug", &Change::new().text("x")));
    let client = test.harness.client();
    let stored = [
        wire(&client.peek(ops::get_team_label(1, "bug")).value()),
        wire(&client.peek(ops::get_user_label(1, "bug")).value()),
        wire(&client.peek(ops::get_label("bug")).value()),
    ];
    assert_eq!(stored, ["/teams/1", "x", ""].map(label));
}

#[test]
fn a_quick_list_outranks_a_full_one_only_for_its_own_fields() {
    use kites::ops::{edit_kite, list_kites};
    for (full_starts_first, full_ends_first) in
        [(true, false), (true, true), (false, false), (false, true)]
    {
        let test = Harness::new();
        let answer = |is_full: bool, name: &str, revision: u64| {
            let mut kite = json!({"id": 1, "name": name});
            if is_full {
                kite["revision"] = revision.into();
            }
            let line = if is_full {
                "GET /kites"
            } else {
                "GET /kites?quick=true"
            };
            test.open_request(line).respond_json(&json!([kite]));
            test.clock().run_until_idle();
        };
        let watch = |is_full| match is_full {
            true => test.client().watch(list_kites()),
            false => test.client().watch(list_kites().quick(true)),
        };
        let views = [full_starts_first, !full_starts_first].map(watch);
        for is_full in [true, false] {
            answer(is_full, "old", 1);
        }

        let _edit = test.start(
            test.client()
                .fetch(edit_kite(1, &body(json!({"name": "new"})))),
        );
        test.open_request("PATCH /kites/1").respond_status(204);
        for is_full in [full_ends_first, !full_ends_first] {
            answer(is_full, "new", 2);
        }
        let full = shown(&views[usize::from(!full_starts_first)]);
        assert_eq!(full, json!([{"id": 1, "name": "new", "revision": 2}]));
    }
}

#[test]
fn a_page_that_was_read_by_its_slug_follows_a_rename_in_every_edition() {
    macro_rules! check {
        ($api:ident) => {
            use $api::resources::Articles;
            let test = Test::new();
            let article = |slug: &str| json!({"id": 1, "slug": slug, "title": "Title"});
            test.on("GET /articles", json!([article("old")]));
            test.on("GET /articles/old", article("old"));
            test.get(Articles::list());
            let page = test.watch(Articles::get("old"));

            test.respond("GET /articles/old", crate::support::empty(404));
            test.on("PATCH /articles/old", article("new"));
            test.on("GET /articles/new", article("new"));
            let edit = $api::types::ArticleEdit::new().slug("new");
            test.requests();
            test.fetch(Articles::partial_update("old", &edit));
            // Any later mutation has the page checked.
            test.on("DELETE /articles/other", Value::Null);
            test.fetch(Articles::delete("other"));
            test.harness.settle();
            assert_eq!(shown(&page), article("new"));
            assert!(!test.requests().contains(&"GET /articles/old".into()));
            let old = test.harness.client().get(Articles::get("old"));
            assert_eq!(test.harness.run(old).unwrap_err().status(), Some(404));
        };
    }
    {
        check!(first_articles);
    }
    check!(articles);
}

#[test]
fn the_children_of_a_renamed_parent_are_asked_for_under_its_new_name() {
    let test = Test::new();
    test.on("GET /boards/north", board(1, "north", ["a", "b"]));
    test.on(
        "GET /boards/north/cards/2/notes",
        json!([{"id": 1, "text": "b"}]),
    );
    let page = test.watch(ops::get_board("north"));
    let notes = test.watch(ops::list_notes("north", 2));

    let renamed = board(1, "polar", ["a", "b"]);
    test.on("PATCH /boards/north", renamed.clone());
    test.on("GET /boards/polar", renamed.clone());
    test.on(
        "GET /boards/polar/cards/2/notes",
        json!([{"id": 1, "text": "b"}]),
    );
    test.fetch(ops::edit_board("north", &Change::new().slug("polar")));
    test.harness.settle();
    assert_eq!(shown(&page), renamed);
    test.requests();

    let edited = json!({"id": 1, "text": "x"});
    test.on("PATCH /boards/polar/cards/2/notes/1", edited.clone());
    test.on("GET /boards/polar", board(1, "polar", ["a", "x"]));
    test.on("GET /boards/polar/cards/2/notes", json!([edited]));
    test.fetch(ops::edit_note("polar", 2, 1, &Change::new().text("x")));
    test.harness.settle();
    assert_eq!(shown(&notes), json!([edited]));
    assert!(test.requests().iter().all(|line| line.contains("/polar")));
}

#[test]
fn a_record_that_is_keyed_by_its_name_keeps_its_page() {
    let test = Test::new();
    let label = |name: &str| json!({"name": name, "text": "a"});
    test.on("GET /teams/1/labels/bug", label("bug"));
    test.on("GET /users/1/labels/bug", label("bug"));
    let own = test.watch(ops::get_team_label(1, "bug"));
    let other = test.watch(ops::get_user_label(1, "bug"));
    test.respond("GET /teams/1/labels/bug", crate::support::empty(404));
    test.on("PUT /teams/1/labels/bug", label("defect"));
    test.on("GET /teams/1/labels/defect", label("defect"));
    test.fetch(ops::put_team_label(1, "bug", &Change::new().name("defect")));
    test.harness.settle();
    assert_eq!([shown(&own), shown(&other)], ["defect", "bug"].map(label));
}
