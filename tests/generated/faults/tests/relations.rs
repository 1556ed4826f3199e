//! A mutation of one end of a relation changes the other.

use serde_json::{Value, json};

use crate::support::{Test, body, column, fresh, ok};

/// Replaces the records in a relation by their ids, since a link may show either.
fn ids(relation: &Value) -> Value {
    match relation {
        Value::Array(links) => links.iter().map(ids).collect(),
        Value::Object(record) => record["id"].clone(),
        id => id.clone(),
    }
}

#[test]
fn inverse_relation() {
    use normkit_faults::inverse_relation::ops::{edit_boat, edit_dock, list_boats, list_docks};

    /// The dock of boat 1, and of boat 2.
    type Berths = [u64; 2];
    fn boat(berths: &Berths, id: usize) -> Value {
        json!({"id": id, "dock": berths[id - 1]})
    }
    fn dock(berths: &Berths, id: u64) -> Value {
        let boats: Vec<_> = (1..=2).filter(|boat| berths[boat - 1] == id).collect();
        json!({"id": id, "boats": boats})
    }
    let test = Test::new([1, 2], |berths, request| match request.route() {
        "GET /boats" => ok([boat(berths, 1), boat(berths, 2)]),
        "GET /docks" => ok([dock(berths, 1), dock(berths, 2)]),
        "PATCH /boats/1" => {
            berths[0] = request.body["dock"].as_u64().unwrap();
            ok(boat(berths, 1))
        }
        "PATCH /docks/1" => {
            for boat in body::<Vec<usize>>(request.body["boats"].clone()) {
                berths[boat - 1] = 1;
            }
            ok(dock(berths, 1))
        }
        _ => request.unexpected(),
    });
    let (boats, docks) = (test.watch(list_boats()), test.watch(list_docks()));
    let both_ends = || {
        json!({
            "docks of boats": ids(&column(&fresh(&boats), "dock")),
            "boats of docks": ids(&column(&fresh(&docks), "boats")),
        })
    };
    let ends = |docks, boats| json!({"docks of boats": docks, "boats of docks": boats});
    assert_eq!(both_ends(), ends([1, 2], json!([[1], [2]])));

    test.mutate(edit_boat(1, &body(json!({"dock": 2}))));
    assert_eq!(both_ends(), ends([2, 2], json!([[], [1, 2]])));
    test.mutate(edit_dock(1, &body(json!({"boats": [2]}))));
    assert_eq!(both_ends(), ends([2, 1], json!([[2], [1]])));
}

#[test]
fn filter_through_relation() {
    use normkit_faults::filter_through_relation::ops::{edit_dock, list_boats};

    // Each boat lies at the dock with its own number.
    let names = ["North", "South"].map(String::from);
    let test = Test::new(names, |docks, request| match request.route() {
        "GET /boats" => {
            let mut boats = vec![1, 2];
            if let Some(filter) = request.argument::<String>("where") {
                boats.retain(|boat| filter == format!("dock.name:{}", docks[boat - 1]));
            }
            if request.argument::<String>("sort").is_some() {
                boats.sort_by_key(|boat| &docks[boat - 1]);
            }
            let boats = boats.iter().map(|id| json!({"id": id, "dock": id}));
            ok(boats.collect::<Value>())
        }
        "PATCH /docks/1" => {
            docks[0] = body(request.body["name"].clone());
            ok(json!({"id": 1, "name": docks[0]}))
        }
        _ => request.unexpected(),
    });
    let northern = test.watch(list_boats().r#where("dock.name:North"));
    let sorted = test.watch(list_boats().sort("dock.name"));
    assert_eq!(ids(&fresh(&northern)), json!([1]));
    assert_eq!(ids(&fresh(&sorted)), json!([1, 2]));

    test.mutate(edit_dock(1, &body(json!({"name": "West"}))));
    assert_eq!(ids(&fresh(&northern)), json!([]));
    assert_eq!(ids(&fresh(&sorted)), json!([2, 1]));
}

#[test]
fn other_end() {
    use normkit_faults::other_end::{choirs, enrolments};

    let test = Test::new(Vec::new(), |singers, request| match request.route() {
        "GET /choirs/c" => ok(json!({"id": "c", "enrolment_count": singers.len()})),
        "GET /choirs/c/singers" => ok(singers),
        "POST /enrolments" => {
            singers.push(json!({"id": request.body["singer_id"], "name": "alto"}));
            let mut enrolment = request.body.clone();
            enrolment["id"] = "e".into();
            ok(enrolment)
        }
        _ => request.unexpected(),
    });
    let choir = test.watch(choirs::get_choirs_by_id("c"));
    let singers = test.watch(choirs::get_choirs_by_id_singers("c"));
    assert_eq!(fresh(&choir)["enrolment_count"], 0);

    let enrolment = json!({"choir_id": "c", "singer_id": "s"});
    test.mutate(enrolments::post_enrolments(&body(enrolment)));
    assert_eq!(fresh(&choir)["enrolment_count"], 1);
    assert_eq!(fresh(&singers), json!([{"id": "s", "name": "alto"}]));
}
