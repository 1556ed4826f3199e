//! What an optimistic JSON Merge Patch shows until it is answered.

use std::collections::BTreeMap;

use normkit::testing::Harness;
use normkit::{Call, Edit, Entity, Method, Ref, Request, Schema, Write};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Serialize, Deserialize, Schema)]
struct Address {
    street: Option<String>,
    town: Option<String>,
}

#[derive(Serialize, Deserialize, Entity)]
struct Keeper {
    id: u64,
    name: String,
    address: Option<Address>,
}

#[derive(Serialize, Deserialize, Entity)]
struct Shop {
    id: u64,
    address: Option<Address>,
    hours: BTreeMap<String, Vec<u8>>,
    keeper: Ref<Keeper>,
}

fn stored() -> Value {
    let address = json!({"street": "Quay", "town": "Rye"});
    json!({"id": 1, "address": address, "hours": {"mon": [9, 17], "tue": [9, 12]},
           "keeper": {"id": 7, "name": "A", "address": address}})
}

fn shown(request: fn(Request) -> Request, edit: Edit<Shop>, patch: Value) -> Value {
    let (test, shop) = (Harness::new(), || read::<Shop>("/shop"));
    test.load(shop(), stored());
    let request = request(Request::pattern(Method::PATCH, "/shops/:id").arg("id", &1));
    let call = Call::<Shop, (), Write>::new(request.json(&patch)).edit(edit);
    let _call = test.start(test.client().fetch(call.optimistic(true)));
    assert_eq!(test.open_request("PATCH /shops/1").json(), Some(patch));
    let pending = json_of(&test.shown(shop()));
    test.reply_status("PATCH /shops/1", 422);
    assert_eq!(json_of(&test.shown(shop())), stored());
    pending
}

fn merging(request: Request) -> Request {
    request.content_type("application/merge-patch+json")
}

#[test]
fn nested_fields_that_it_does_not_name_stay() {
    let patch = json!({"address": {"street": null}, "hours": {"mon": [8], "tue": null, "wed": [1]},
                       "keeper": {"address": {"town": "Deal"}}});
    let expected = json!({"id": 1, "address": {"street": null, "town": "Rye"}, "hours": {"mon": [8], "wed": [1]},
                          "keeper": {"id": 7, "name": "A", "address": {"street": "Quay", "town": "Deal"}}});
    let by_header = |it: Request| {
        it.header(
            "Content-Type",
            "Application/Merge-Patch+JSON; charset=utf-8",
        )
    };
    assert_eq!(
        shown(merging, Edit::partial_update(), patch.clone()),
        expected
    );
    assert_eq!(shown(merging, Edit::update(), patch.clone()), expected);
    assert_eq!(shown(by_header, Edit::partial_update(), patch), expected);
}

#[test]
fn a_null_clears_a_field_and_another_key_names_another_record() {
    let patch = json!({"address": null, "keeper": {"id": 8, "name": "B"}});
    let shop = shown(merging, Edit::partial_update(), patch);
    assert_eq!(shop["address"], Value::Null);
    assert_eq!(
        shop["keeper"],
        json!({"id": 8, "name": "B", "address": null})
    );
}

#[test]
fn a_plain_patch_replaces_a_nested_object() {
    let shop = shown(
        |it| it,
        Edit::partial_update(),
        json!({"hours": {"wed": [1]}}),
    );
    assert_eq!(shop["hours"], json!({"wed": [1]}));
}
