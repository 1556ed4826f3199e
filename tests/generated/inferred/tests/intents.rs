//! Which operations are taken for reads and which for acts, each on the smallest spec that shows it.

use normkit_codegen::{Generator, OperationSettings, Role};
use serde_json::{Value, json};

/// Each line is `METHOD PATH ANSWER | id | summary | description`, and the last three may be left
/// out. An answer may end in a status, as `pet:201` does, or in `<pet` if the body is a pet too.
fn generator(lines: &str) -> Generator {
    let pet = json!({"$ref": "#/components/schemas/Pet"});
    let mut paths = json!({});
    for line in lines.split(';') {
        let mut parts = line.split('|').map(str::trim);
        let route: Vec<_> = parts.next().unwrap().split(' ').collect();
        let (answer, body) = route[2].split_once('<').unwrap_or((route[2], ""));
        let (answer, status) = answer.split_once(':').unwrap_or((answer, "200"));
        let schema = match answer {
            "pet" => pet.clone(),
            "pets" => json!({"type": "array", "items": pet}),
            "number" => json!({"type": "integer"}),
            _ => json!({"properties": {"value": {"type": "string"}, "at": {"type": "string"}}}),
        };
        let content = |schema: &Value| json!({"content": {"application/json": {"schema": schema}}});
        let response = if answer == "nothing" {
            json!({})
        } else {
            content(&schema)
        };
        let events = json!({"content": {"text/event-stream": {}}});
        let response = if answer == "events" { events } else { response };
        let mut operation = json!({"responses": {status: response}});
        if !body.is_empty() {
            operation["requestBody"] = content(&pet);
        }
        for (key, text) in ["operationId", "summary", "description"]
            .into_iter()
            .zip(parts)
        {
            if !text.is_empty() {
                operation[key] = text.into();
            }
        }
        paths[route[1]][route[0].to_lowercase()] = operation;
    }
    let pet = json!({"required": ["id"], "properties": {"id": {"type": "integer"}, "name": {"type": "string"}}});
    let spec = json!({"openapi": "3.0.3", "paths": paths, "components": {"schemas": {"Pet": pet}}});
    Generator::from_text("spec.json", spec.to_string())
}

/// The report on the operation of the first line.
fn first(generator: &Generator, lines: &str) -> Value {
    let report: Value = serde_json::from_str(&generator.analyze().unwrap().to_json()).unwrap();
    let route: Vec<_> = lines.split(' ').collect();
    let mut operations = report["operations"].as_array().unwrap().iter();
    let is_it = |it: &&Value| it["method"] == route[0] && it["path"] == route[1];
    operations.find(is_it).unwrap().clone()
}

#[track_caller]
fn check(is_read: bool, specs: &[&str]) {
    let is_wrong = |lines: &&&str| {
        let role = first(&generator(lines).edition(2), lines)["role"].clone();
        matches!(role.as_str(), Some("list" | "get" | "read")) != is_read
    };
    let wrong: Vec<_> = specs.iter().filter(is_wrong).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_post_whose_path_names_a_read_is_one() {
    check(
        true,
        &[
            "POST /pets/get pet",
            "POST /pets/getByName pet",
            "POST /pets:batchGet pets",
            "POST /pets.list pets",
            "POST /shop.PetService/ListPets pets | PetService_ListPets",
            "POST /#Action=DescribePets other",
            "POST /pets/count number",
            "POST /pets/count-by/{field} pets",
            "POST /pets/paginate pets",
            "POST /pets/page pets",
            "POST /pets/_search other",
            "POST /pets/search pets:201",
            "POST /pets/search pets | pets_search_create",
            "POST /pets/query pets | | Execute a query | Accepts a filter.",
            "POST /issues/filter pets | issueFilter | Issue filter",
            "POST /runs/count number | | Count runs",
        ],
    );
}

#[test]
fn a_post_that_is_described_as_a_read_is_one() {
    check(
        true,
        &[
            "POST /pets/history pets | | Pet History | Query for the history of pets.",
            "POST /pets/weight number | | Get the average weight",
            "POST /pets/nearby pets | findNearbyPets",
            "POST /pets/read pets | | Read pets",
            "POST /queues/{id}/status other | | Read the status of a work queue",
        ],
    );
}

#[test]
fn in_doubt_a_post_is_a_mutation() {
    check(
        false,
        &[
            "POST /pets/history pets",
            "POST /pets/read pets",
            "POST /pets/{id}/list pet",
            "POST /pets/get nothing",
            "POST /stock/count pet",
            "POST /query other",
            "POST /search pet",
            "POST /search other:201",
            "POST /pets/search pets:202",
            "POST /price-list pets",
            "POST /wish/list pets<pet",
            "POST /filter pets; DELETE /filter/{id} nothing",
            "POST /filter pets | createFilter",
            "POST /shopping/list pets | | Add an item",
            "POST /shopping/list pets | | List items; GET /shopping/list pets",
            "POST /query pets | | Query the database with SQL",
            "POST /bookings pet | | Get a booking",
            "POST /pets/{id}/return pet | | Return a pet",
            "POST /errors/reset-count number",
            "POST /pets/getOrCreate pet",
            "POST /pets/find pet | | Finds a pet, or creates one",
            "POST /tasks/fetchAndLock pets",
            "POST /auth/getToken other",
            "POST /files/get-upload-url other",
            "POST /jobs/get pet | | Get the next job",
            "POST /jobs/get pets | | Get jobs from the queue",
            "POST /mail/list pets | | List mail | Gives unread mail. This marks them as read.",
            "POST /profile/get pet | | Get a profile | If there is none, it will be created.",
        ],
    );
}

#[test]
fn a_get_that_acts_is_a_mutation() {
    check(
        false,
        &[
            "GET /logout nothing",
            "GET /auth/sign-out other",
            "GET /session/end other | | Signs the current user out",
            "GET /session.revoke other",
            "GET /files/generateIds other",
            "GET /ids pets | | Issues unique identifiers",
            "GET /nonce other | | Get a new nonce",
            "GET /refresh_token other",
            "GET /raffle/draw other",
            "GET /deletePad other; POST /deletePad other",
            "GET /queues/{id}/messages pets | | Receive messages",
            "GET /queues/{id}/messages pets | receiveMessages",
            "GET /inbox pets | | Get messages | Returns the messages and deletes them.",
            "GET /jobs/head pet | | Get the next job from the queue",
            "GET /pets/delete/{id} pet",
            "GET /pets/{id}/lock pet | | Lock pet",
            "GET /pets/{id}/vote number | | Adds a vote.",
        ],
    );
}

#[test]
fn a_get_that_only_sounds_like_an_act_is_a_read() {
    check(
        true,
        &[
            "GET /jobs/{id}/log other",
            "GET /stop/{id} pet",
            "GET /trips/{id}/stop pets",
            "GET /issue/{id} pet | issueGet | Issue details",
            "GET /import-errors pets | import_errors | Import Errors",
            "GET /update-groups pets | | Update Groups",
            "GET /pets/{id}/delete-protection other | | Get the protection",
            "GET /pets/{id}/reset-policy other; PUT /pets/{id}/reset-policy other",
            "GET /jobs/{id}/cancel other; POST /jobs/{id}/cancel nothing",
            "GET /pets/{id}/check other | petCanDelete",
            "GET /sales other | generateSalesReport | Generate a sales report",
            "GET /chart other | | Takes a chart id and returns its data",
            "GET /editors pets | | List the users who can rename or delete a page",
            "GET /episodes/{id}/next pet | | Get the next episode",
            "GET /pets/new-arrivals pets",
            "GET /subscribe events | | Receive changes",
        ],
    );
}

#[test]
fn a_role_in_the_settings_outranks_the_words() {
    let lines = "GET /logout other | logOut";
    let read = OperationSettings::new().role(Role::Read);
    let report = first(
        &generator(lines).edition(2).operation("logOut", read),
        lines,
    );
    assert_eq!(
        (&report["role"], &report["effects"]),
        (&json!("read"), &json!([]))
    );
}

#[test]
fn a_new_role_renames_no_function() {
    let names = |generator: Generator| {
        let report: Value = serde_json::from_str(&generator.analyze().unwrap().to_json()).unwrap();
        let name = |it: &Value| [&it["rust"], &it["resource"], &it["function"]].map(Value::clone);
        Vec::from_iter(report["operations"].as_array().unwrap().iter().map(name))
    };
    let spec = generator(
        "GET /pets/{id} pet; POST /pets/paginate pets; POST /pets/count number;
        GET /pets/generate pets; GET /shopping/list pets; POST /shopping/list pets",
    );
    assert_eq!(names(spec.clone().edition(2)), names(spec));
}

#[test]
fn without_an_edition_the_report_says_what_one_would_change() {
    let effect = |lines: &str| first(&generator(lines), lines)["effects"][0].to_string();
    assert!(effect("POST /pets/count number").contains("edition 2 lets it be watched"));
    assert!(effect("GET /logout other").contains("edition 2 makes it a mutation"));
    let beside = "POST /shopping/list pets; GET /shopping/list pets";
    assert_eq!(first(&generator(beside), beside)["role"], "action");
}
