//! A delete does more, or less, than remove its record.

use serde_json::{Value, json};

use crate::support::{Test, column, fresh, ok, status};

#[test]
fn cascade() {
    use normkit_faults::cascade::{garden, permits, seedlings};

    let test = Test::new(true, |has_plot, request| {
        match (request.route(), *has_plot) {
            ("GET /seedlings", true) => ok(json!([{"id": "s", "plot_id": "p"}])),
            ("GET /seedlings", false) => ok(json!([{"id": "s"}])),
            ("GET /permits", true) => ok(json!([{"id": "t", "plot": {"id": "p"}}])),
            ("GET /permits", false) => ok(json!([])),
            ("DELETE /garden/beds/p", _) => {
                *has_plot = false;
                status(204)
            }
            _ => request.unexpected(),
        }
    });
    let seedlings = test.watch(seedlings::get_seedlings());
    let permits = test.watch(permits::get_permits());
    assert_eq!(fresh(&seedlings)[0]["plot_id"], "p");
    assert_eq!(fresh(&permits)[0]["plot"]["id"], "p");

    test.mutate(garden::delete_garden_beds_by_id("p"));
    assert_eq!(fresh(&permits), json!([]));
    assert_eq!(fresh(&seedlings), json!([{"id": "s"}]));
}

#[test]
fn count_after_delete() {
    use normkit_faults::count_after_delete::ops::{drop_kite, list_kites};

    let kites = [(1, "red"), (2, "blue"), (3, "red")];
    let kites = kites.map(|(id, name)| json!({"id": id, "name": name}));
    let test = Test::new(kites.to_vec(), |kites, request| {
        if let Some(id) = request.argument::<i64>("id") {
            kites.retain(|kite| kite["id"] != id);
            return status(204);
        }
        let name = request.argument::<String>("q");
        let matches = |kite: &&Value| name.as_ref().is_none_or(|name| kite["name"] == *name);
        let matching: Vec<_> = kites.iter().filter(matches).collect();
        let limit = request.argument("limit").unwrap_or(10).min(matching.len());
        ok(json!({"items": matching[..limit], "total": matching.len()}))
    });
    let all = test.watch(list_kites());
    let red = test.watch(list_kites().q("red").limit(0));
    assert_eq!(fresh(&red), json!({"items": [], "total": 2}));

    for (id, left, red_left) in [(1, 2, 1), (2, 1, 1), (3, 0, 0)] {
        test.mutate(drop_kite(id));
        assert_eq!(fresh(&all)["total"], left);
        assert_eq!(fresh(&red), json!({"items": [], "total": red_left}));
    }
}

#[test]
fn deleted_comes_back() {
    use normkit_faults::deleted_comes_back::ops::{drop_kite, get_kite, list_kites};

    let kites = vec![
        json!({"id": 1, "name": "red"}),
        json!({"id": 2, "name": "blue"}),
    ];
    let test = Test::new(kites, |kites, request| match request.route() {
        "GET /kites" => ok(kites),
        "GET /kites/1" => {
            let blank = json!({"id": 1, "name": ""});
            ok(kites.iter().find(|kite| kite["id"] == 1).unwrap_or(&blank))
        }
        "DELETE /kites/1" => {
            kites.retain(|kite| kite["id"] != 1);
            status(204)
        }
        _ => request.unexpected(),
    });
    let (list, kite) = (test.watch(list_kites()), test.watch(get_kite(1)));
    assert_eq!(column(&fresh(&list), "id"), json!([1, 2]));

    test.mutate(drop_kite(1));
    assert_eq!(column(&fresh(&list), "id"), json!([2]));
    // Nor does the kite rejoin the list when its own read is answered last.
    test.run(test.client().fetch(get_kite(1))).unwrap();
    assert_eq!(fresh(&kite), json!({"id": 1, "name": ""}));
    assert_eq!(column(&fresh(&list), "id"), json!([2]));
}

#[test]
fn soft_delete() {
    use normkit_faults::soft_delete::ops::{drop_kite, list_kites};

    let test = Test::new("flying", |state, request| match request.route() {
        "GET /kites" => ok(json!([{"id": 1, "state": state}, {"id": 2, "state": "flying"}])),
        "DELETE /kites/1" => {
            *state = "expired";
            status(204)
        }
        _ => request.unexpected(),
    });
    let list = test.watch(list_kites());
    assert_eq!(column(&fresh(&list), "state"), json!(["flying", "flying"]));

    test.mutate(drop_kite(1));
    assert_eq!(column(&fresh(&list), "state"), json!(["expired", "flying"]));
}
