//! A mutation changes a record that its response does not hold.

use serde_json::{Value, json};

use crate::support::{Test, body, column, fresh, ok, status};

#[test]
fn action_under_singleton() {
    use normkit_faults::action_under_singleton::ops::{get_pilot, note_hill};

    let pilot = json!({"id": 1, "hill": "down"});
    let test = Test::new(pilot, |pilot, request| match request.route() {
        "GET /pilot" => ok(pilot),
        "PATCH /pilot/seen/hill" => {
            pilot["hill"] = request.body["hill"].clone();
            status(204)
        }
        _ => request.unexpected(),
    });
    let pilot = test.watch(get_pilot());
    assert_eq!(fresh(&pilot)["hill"], "down");

    test.mutate(note_hill(&body(json!({"hill": "tor"}))));
    assert_eq!(fresh(&pilot), json!({"id": 1, "hill": "tor"}));
}

#[test]
fn keyless_singleton() {
    use normkit_faults::keyless_singleton::ops::{edit_harbour, get_harbour};

    let unsaved = json!({"id": null, "motto": "none yet"});
    let test = Test::new(unsaved, |harbour, request| match request.route() {
        "GET /harbour" => ok(harbour),
        "PATCH /harbour" => {
            *harbour = json!({"id": 1, "motto": request.body["motto"]});
            ok(harbour)
        }
        _ => request.unexpected(),
    });
    let harbour = test.watch(get_harbour());
    assert_eq!(fresh(&harbour)["motto"], "none yet");

    for motto in ["fair winds", "safe haven"] {
        test.mutate(edit_harbour(&body(json!({"motto": motto}))));
        assert_eq!(fresh(&harbour), json!({"id": 1, "motto": motto}));
    }
}

#[test]
fn bulk_spares_items() {
    use normkit_faults::bulk_spares_items::{alarms, clubs};

    let test = Test::new(true, |ringing, request| match request.route() {
        "GET /alarms/a" | "GET /alarms/b" => {
            ok(json!({"id": request.argument::<String>("id"), "ringing": ringing}))
        }
        "PUT /clubs/c/alarms" => {
            *ringing = false;
            status(204)
        }
        _ => request.unexpected(),
    });
    let watched = test.watch(alarms::get_alarms_by_id("a"));
    assert_eq!(fresh(&watched)["ringing"], true);
    assert_eq!(test.get(alarms::get_alarms_by_id("b"))["ringing"], true);
    test.requests();

    test.mutate(clubs::put_clubs_by_club_id_alarms("c"));
    assert_eq!(fresh(&watched)["ringing"], false);
    // A read that nobody watches waits until it is asked for.
    assert_eq!(test.requests(), ["PUT /clubs/c/alarms", "GET /alarms/a"]);
    assert_eq!(test.get(alarms::get_alarms_by_id("b"))["ringing"], false);
}

#[test]
fn child_changes_parent() {
    use normkit_faults::child_changes_parent::ops::{add_line, get_kite};

    let test = Test::new(0, |lines, request| match request.route() {
        "GET /kites/1" => ok(json!({"id": 1, "tethered": *lines > 0})),
        "POST /kites/1/lines" => {
            *lines += 1;
            ok(json!({"id": lines, "metres": request.body["metres"]}))
        }
        _ => request.unexpected(),
    });
    let kite = test.watch(get_kite(1));
    assert_eq!(fresh(&kite)["tethered"], false);

    test.mutate(add_line(1, &body(json!({"metres": 30}))));
    assert_eq!(fresh(&kite)["tethered"], true);
}

#[test]
fn effect_on_other_route() {
    use normkit_faults::effect_on_other_route::ops::{add_ban, list_kites};

    let kites = vec![
        json!({"id": 1, "name": "red", "bannedBy": []}),
        json!({"id": 2, "name": "blue", "bannedBy": []}),
    ];
    let test = Test::new(kites, |kites, request| match request.route() {
        "GET /kites" => ok(kites),
        "POST /bans" => {
            let pattern = &request.body["pattern"];
            for kite in kites.iter_mut().filter(|kite| kite["name"] == *pattern) {
                kite["bannedBy"] = json!([7]);
            }
            ok(json!({"id": 7, "pattern": pattern}))
        }
        _ => request.unexpected(),
    });
    let kites = test.watch(list_kites());
    assert_eq!(column(&fresh(&kites), "bannedBy"), json!([[], []]));

    test.mutate(add_ban(&body(json!({"pattern": "red"}))));
    assert_eq!(column(&fresh(&kites), "bannedBy"), json!([[7], []]));
}

#[test]
fn side_effect() {
    use normkit_faults::side_effect::{doughs, loaves};

    let test = Test::new(false, |baked, request| match (request.route(), *baked) {
        ("GET /doughs/d", false) => ok(json!({"id": "d", "state": "risen"})),
        ("GET /doughs/d", true) => ok(json!({"id": "d", "state": "baked"})),
        ("GET /loaves", false) => ok(json!([])),
        ("GET /loaves", true) => ok(json!([{"id": "l", "grams": 800}])),
        ("POST /doughs/d/bake", _) => {
            *baked = true;
            status(204)
        }
        _ => request.unexpected(),
    });
    let dough = test.watch(doughs::get_doughs_by_id("d"));
    let loaves = test.watch(loaves::get_loaves());
    assert_eq!(fresh(&loaves), json!([]));

    test.mutate(doughs::post_doughs_by_id_bake("d"));
    assert_eq!(fresh(&dough)["state"], "baked");
    assert_eq!(fresh(&loaves), json!([{"id": "l", "grams": 800}]));
}

#[test]
fn twin_record() {
    use normkit_faults::twin_record::{letters, petitions};

    let test = Test::new("open", |state, request| match request.route() {
        "GET /letters/4" => ok(json!({"id": "l4", "number": 4, "state": state})),
        "GET /petitions/4" => ok(json!({"id": "p4", "number": 4, "state": state})),
        "POST /petitions/4/grant" => {
            *state = "granted";
            status(204)
        }
        _ => request.unexpected(),
    });
    let letter = test.watch(letters::get_letters_by_number(4));
    let petition = test.watch(petitions::get_petitions_by_number(4));
    assert_eq!(fresh(&letter)["state"], "open");

    test.mutate(petitions::post_petitions_by_number_grant(4));
    let granted = |id| json!({"id": id, "number": 4, "state": "granted"});
    assert_eq!(fresh(&letter), granted("l4"));
    assert_eq!(fresh(&petition), granted("p4"));
}

#[test]
fn upsert_by_post() {
    use normkit_faults::upsert_by_post::ops::{get_kite, save_kite};

    let kite = json!({"id": 1, "name": "red"});
    let test = Test::new(kite, |kite, request| match request.route() {
        "GET /kites/1" => ok(kite),
        "POST /kites" => {
            *kite = request.body.clone();
            ok(json!({"kiteID": kite["id"]}))
        }
        _ => request.unexpected(),
    });
    let kite = test.watch(get_kite(1));
    assert_eq!(fresh(&kite)["name"], "red");

    test.mutate(save_kite(&body(json!({"id": 1, "name": "blue"}))));
    assert_eq!(fresh(&kite), json!({"id": 1, "name": "blue"}));
}

#[test]
fn rpc_route() {
    use normkit_faults::rpc_route::{kites_list, kites_retire, reels};

    let kites = vec![json!({"id": "k1"}), json!({"id": "k2"})];
    let state = (kites, vec![json!({"id": "r1", "length": 10})]);
    let test = Test::new(state, |(kites, reels), request| match request.route() {
        "GET /kites.list" => ok(json!({"kites": kites})),
        "POST /kites.retire" => {
            kites.retain(|kite: &Value| kite["id"] != request.body["kite"]);
            status(204)
        }
        "GET /reels/all" => ok(reels),
        "POST /reels/new" => {
            reels.push(json!({"id": "r2", "length": request.body["length"]}));
            ok(json!({"created": "r2"}))
        }
        "DELETE /reels/r1" => {
            reels.retain(|reel| reel["id"] != "r1");
            status(204)
        }
        _ => request.unexpected(),
    });
    let kites = test.watch(kites_list::get_kites_list());
    let all = test.watch(reels::get_reels_all());
    assert_eq!(column(&fresh(&kites)["kites"], "id"), json!(["k1", "k2"]));

    test.mutate(kites_retire::post_kites_retire(&body(
        json!({"kite": "k1"}),
    )));
    assert_eq!(column(&fresh(&kites)["kites"], "id"), json!(["k2"]));
    test.mutate(reels::post_reels_new(&body(json!({"length": 20}))));
    assert_eq!(column(&fresh(&all), "id"), json!(["r1", "r2"]));
    test.mutate(reels::delete_reels_by_id("r1"));
    assert_eq!(fresh(&all), json!([{"id": "r2", "length": 20}]));
}
