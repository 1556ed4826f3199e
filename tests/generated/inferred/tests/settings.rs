//! Settings from the file, the builder and the spec: what they do, and how they are refused.

use std::time::Duration;

use normkit::Query;
use normkit_codegen::{
    Generator, OperationSettings, PagingSettings, ParameterSettings, Role, SchemaSettings,
};
use normkit_inferred::tuned::resources::{Parts, Prices};
use normkit_inferred::tuned::types::{Badge, Component, Note, Stamp};
use normkit_inferred::{Person, tuned};
use serde_json::{Value, json};

use crate::support::{Test, body, shown};

#[test]
fn keys_lazy_fields_own_types_and_vetoes_take_effect() {
    let test = Test::new();
    let client = test.harness.client();
    let part = |serial: &str, at: &str| {
        let (owner, notes) = (
            json!({"id": 1, "name": "Ann"}),
            json!([{"ref": "n", "text": "Oiled."}]),
        );
        json!({"serial": serial, "maker": "acme", "owner": owner, "notes": notes, "stamp": {"id": 1, "created_at": at}})
    };
    test.on("GET /parts", json!([part("x", "noon"), part("y", "night")]));
    test.get(Parts::list());
    let first = client.query(Component::by_serial("x")).unwrap();
    assert_eq!(first.made_by.as_deref(), Some("acme"));
    assert_eq!(client.query(Person::by_id(1_u64)).unwrap().name, "Ann");
    assert_eq!(
        client
            .query(Query::<Note>::by_key("n"))
            .unwrap()
            .text
            .as_deref(),
        Some("Oiled.")
    );
    assert_eq!(crate::support::wire(&first.notes), json!(["n"]));
    let stamps = std::collections::HashSet::<Stamp>::from_iter(first.stamp.clone());
    assert!(stamps.contains(&body::<Stamp>(json!({"id": 1, "created_at": "noon"}))));
}

#[test]
fn a_key_may_lead_into_another_entity() {
    let test = Test::new();
    let client = test.harness.client();
    let badge = |id, level| json!({"owner": {"id": id, "name": "Ann"}, "level": level});
    test.on("GET /badges", json!([badge(1, 5), badge(2, 6)]));
    let badges = test.watch(tuned::badges::list_badges());
    let mut second = Badge::clone(&client.query(Badge::by_key(2)).unwrap());
    second.level = Some(7);
    client.set(Badge::by_key(2), &second).unwrap();
    assert_eq!(shown(&badges), json!([badge(1, 5), badge(2, 7)]));
    assert_eq!(client.query(Person::by_id(2_u64)).unwrap().name, "Ann");
}

#[test]
fn filters_roles_paging_lifetimes_and_expiry_take_effect() {
    let test = Test::new();
    let part = json!({"serial": "x", "maker": "acme"});
    test.on("GET /parts?brand=acme", json!([part]));
    test.on("GET /parts?brand=acme&p=1", json!([]));
    test.on(
        "GET /parts?flavour=loud",
        json!([{"serial": "x", "maker": "ACME"}]),
    );
    test.on("POST /parts", json!({"serial": "y", "maker": "zed"}));
    test.on("POST /reindex", Value::Null);
    let list = || Parts::list().brand("acme");
    let acmes = test.watch(list());
    test.get(Parts::list().flavour("loud"));
    test.fetch(Parts::create(&body(json!({"maker": "zed"}))));
    assert_eq!(shown(&acmes), json!([part]));
    assert_eq!(test.requests().len(), 3);
    test.fetch(Parts::reindex());
    assert_eq!(test.requests(), ["POST /reindex", "GET /parts?brand=acme"]);
    test.harness.advance(Duration::from_secs(6));
    test.get(list());
    test.harness
        .run(test.harness.client().load_more(list()))
        .unwrap();
    assert_eq!(
        test.requests(),
        ["GET /parts?brand=acme", "GET /parts?brand=acme&p=1"]
    );
}

#[test]
fn a_viewpoint_keeps_a_record_for_each_value_and_polling_repeats() {
    let test = Test::new();
    test.on("GET /prices/1?currency=eur", json!({"id": 1, "amount": 9}));
    test.on("GET /prices/1?currency=usd", json!({"id": 1, "amount": 10}));
    test.on("GET /rate", json!({"value": 1}));
    let prices = ["eur", "usd"].map(|currency| test.watch(Prices::get(1).currency(currency)));
    assert_eq!(
        prices
            .each_ref()
            .map(|price| shown(price)["amount"].clone()),
        [9, 10]
    );
    let _rate = test.watch(tuned::rate::get_rate());
    test.requests();
    test.harness.advance(Duration::from_secs(5));
    assert_eq!(test.requests(), ["GET /rate"]);
}

fn forge() -> Generator {
    Generator::new(concat!(env!("CARGO_MANIFEST_DIR"), "/specs/forge.yaml"))
}

fn report(generator: &Generator) -> Value {
    serde_json::from_str(&generator.analyze().unwrap().to_json()).unwrap()
}

#[test]
fn tables_scopes_indexes_and_roles_can_be_set_or_vetoed() {
    let none = || Vec::<String>::new();
    let report = report(
        &forge()
            .schema("Branch", SchemaSettings::new().scope(none()))
            .schema("Pull", SchemaSettings::new().pk(["number"]))
            .schema("User", SchemaSettings::new().index(none()))
            .schema("Review", SchemaSettings::new().table("Comment"))
            .schema("UserSummary", SchemaSettings::new().table("Apart"))
            .operation("deleteDoc", OperationSettings::new().role(Role::None)),
    );
    let find = |list: &str, field: &str, name: &str| {
        report[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|item| item[field] == name)
            .unwrap()
            .clone()
    };
    let entity = |name| find("entities", "schema", name);
    assert_eq!(
        [&entity("Branch")["scope"], &entity("User")["index"]],
        [&json!([]); 2]
    );
    assert_eq!(
        [&entity("Pull")["pk"], &entity("Pull")["scope"]],
        [&json!(["number"]), &json!(["repo"])]
    );
    assert_eq!(
        ["Review", "Comment", "UserSummary", "User"].map(|name| entity(name)["table"].clone()),
        ["Comment", "Comment", "Apart", "User"]
    );
    assert_eq!(
        find("operations", "rust", "docs::delete_doc")["effects"],
        json!([])
    );
}

#[test]
fn a_setting_that_matches_nothing_suggests_the_nearest_name() {
    let (schema, operation) = (SchemaSettings::new, OperationSettings::new);
    let paged = |paging| forge().operation("listDocs", operation().paging(Some(paging)));
    let cases = [
        (forge().schema("Brunch", schema()), "did you mean `Branch`?"),
        (
            forge().schema("Branch", schema().pk(["nam"])),
            "did you mean `name`?",
        ),
        (
            forge().schema("Branch", schema().scope(["rep"])),
            "did you mean `repo`?",
        ),
        (
            forge().schema("Branch", schema().derives(["not a path"])),
            "is not the path of a derive",
        ),
        (
            forge().schema("Branch", schema().derives(["From<u8>"])),
            "is not the path of a derive",
        ),
        (
            forge().schema("Doc", schema().pk(["editor"])),
            "such as `editor.id`",
        ),
        (
            forge().schema("Pull", schema().index(["head"])),
            "`head` is an object, so it cannot be a key",
        ),
        (
            forge().schema("Branch", schema().table("User")),
            "cannot share the table",
        ),
        (
            forge().schema("Settings", schema().entity(true)),
            "name its key fields",
        ),
        (
            forge().operation("GET /doc", operation()),
            "did you mean `GET /docs`?",
        ),
        (
            forge().operation("putDoc", operation().expires(["listDoc"])),
            "did you mean `listDocs`?",
        ),
        (
            forge().operation("putDoc", operation().poll(Duration::from_secs(1))),
            "which is a mutation",
        ),
        (
            forge().operation(
                "listDocs",
                operation().parameter("field", ParameterSettings::new()),
            ),
            "did you mean `fields`?",
        ),
        (
            forge().operation(
                "listDocs",
                operation().parameter("fields", ParameterSettings::new().field("titel")),
            ),
            "did you mean `title`?",
        ),
        (paged(PagingSettings::new()), "needs exactly one style"),
        (
            paged(PagingSettings::new().page("page")),
            "has no parameter `page`",
        ),
    ];
    for (generator, expected) in cases {
        let error = generator.analyze().unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_fault_in_the_file_or_in_an_extension_has_its_place() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("faulty.toml");
    let cases = [
        ("[schemas.Doc]\ntabel = 'x'", 2, "did you mean `table`?"),
        ("\n\n[schemas.Dok]", 3, "did you mean `Doc`?"),
        (
            "[operations.getDoc]\nrole = 'lsit'",
            2,
            "did you mean `list`?",
        ),
        (
            "[operations.getDoc]\nlifetime = 30",
            2,
            "not a length of time",
        ),
        ("[schemas", 1, ""),
    ];
    for (text, line, expected) in cases {
        std::fs::write(&file, text).unwrap();
        let error = forge().config_file(&file).analyze().unwrap_err();
        assert!(error.to_string().contains(expected), "{error}");
        assert_eq!(error.location().unwrap().line(), line, "{error}");
    }
    let spec = "openapi: 3.0.3\npaths: {}\ncomponents:\n  schemas:\n    A: { x-normkit-scop: a, properties: { id: {} } }\n";
    let error = Generator::from_text("spec.yaml", spec)
        .analyze()
        .unwrap_err();
    assert!(
        error.to_string().contains("did you mean `scope`?"),
        "{error}"
    );
    assert_eq!(error.location().unwrap().line(), 5);
}
