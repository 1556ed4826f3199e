//! A later response outranks an earlier one only for the fields that it had.

use normkit::testing::Harness;
use normkit::{Call, Edit, Entity, Method, Query};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::api::*;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
#[serde(deny_unknown_fields)]
struct Kite {
    id: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<u64>,
}

const FIELDS: [&str; 2] = ["name", "size"];

fn kite(route: usize) -> Call<Kite> {
    read(&format!("/routes/{route}"))
}

fn stored(test: &Harness) -> Value {
    json_of(&test.client().query(Query::<Kite>::by_key(&1)))
}

/// The kite with the fields that are bits of `mask`, each set to `value`.
fn answer(mask: usize, value: usize) -> Map<String, Value> {
    let fields = FIELDS.iter().enumerate();
    let given = fields.filter(|(bit, _)| mask & (1 << bit) != 0);
    let given = given.map(|(_, name)| (name.to_string(), json!(value)));
    given.chain([("id".to_owned(), json!(1))]).collect()
}

#[test]
fn responses_in_any_order_give_what_they_would_in_the_order_of_their_calls() {
    const ORDERS: [[usize; 3]; 5] = [[0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    // Three bits for each call: the fields that it brings, and whether it replaces the record.
    for (case, is_stored) in (0..512).flat_map(|case| [(case, false), (case, true)]) {
        let bits = |call: usize| (case >> (3 * call)) & 7;
        let replaces = |call: usize| bits(call) & 4 != 0;
        let mut expected = answer(if is_stored { 3 } else { 0 }, 9);
        for call in 0..3 {
            expected.retain(|_, _| !replaces(call));
            expected.extend(answer(bits(call), call));
        }
        for order in ORDERS {
            let test = verifying();
            if is_stored {
                test.load(kite(9), answer(3, 9));
            }
            let _calls = [0, 1, 2].map(|call| match replaces(call) {
                true => test.start(test.client().fetch(kite(call).replace())),
                false => test.start(test.client().fetch(kite(call))),
            });
            for call in order {
                test.reply(&format!("GET /routes/{call}"), answer(bits(call), call));
            }
            assert_eq!(stored(&test), json!(expected), "{case:o} in {order:?}");
        }
    }
}

#[test]
fn a_late_read_brings_back_no_field_that_a_patch_has_cleared() {
    let test = verifying();
    test.load(kite(9), answer(3, 9));
    let _read = test.start(test.client().fetch(kite(0).replace()));
    let patch = write::<Kite>(Method::PATCH, "/kites/1", json!({"size": null}));
    let patch = patch.edit(Edit::<Kite>::partial_update().conservative());
    let _patch = test.start(test.client().fetch(patch));
    test.reply("PATCH /kites/1", answer(1, 1));
    test.reply("GET /routes/0", answer(3, 0));
    assert_eq!(stored(&test), json!({"id": 1, "name": 1}));
}

#[test]
fn an_optimistic_update_that_is_rolled_back_outranks_nothing() {
    let test = verifying();
    test.load(kite(9), answer(3, 9));
    let _reads = [0, 1].map(|call| test.start(test.client().fetch(kite(call))));
    test.reply("GET /routes/1", answer(1, 1));
    let patch = write::<Kite>(Method::PATCH, "/kites/:id", json!({"size": 5}));
    let patch = patch.args(json!({"id": 1})).optimistic(true);
    let _patch = test.start(
        test.client()
            .fetch(patch.edit(Edit::<Kite>::partial_update())),
    );
    assert_eq!(stored(&test)["size"], 5);
    test.reply_status("PATCH /kites/1", 400);
    test.reply("GET /routes/0", answer(3, 0));
    assert_eq!(stored(&test), json!({"id": 1, "name": 1, "size": 0}));
}
