//! Each rule about entities, on the smallest spec that shows it.

use normkit_codegen::{Api, Generator, SchemaSettings};
use serde_json::{Map, Value, json};

/// `int`, `uuid`, `Name`, `[type]`, or text.
fn schema(ty: &str) -> Value {
    match ty {
        "int" => json!({"type": "integer"}),
        "uuid" => json!({"type": "string", "format": "uuid"}),
        _ if ty.starts_with('[') => json!({"type": "array", "items": schema(&ty[1..ty.len() - 1])}),
        _ if ty.starts_with(char::is_uppercase) => {
            json!({"$ref": format!("#/components/schemas/{ty}")})
        }
        _ => json!({"type": "string"}),
    }
}

/// Each line is a route, `GET /pets/{id} Pet`, or a schema, `Pet id:int name owner:User`. A `!`
/// after a field makes it required. A route that gives `-` takes a body, and answers with none.
pub fn generator(lines: &str) -> Generator {
    let (mut paths, mut schemas) = (json!({}), Map::new());
    for line in lines.split(';') {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [method, path, output] if path.starts_with('/') => {
                let names = path
                    .split('{')
                    .skip(1)
                    .filter_map(|rest| rest.split('}').next());
                let parameters: Value = names.map(|name| json!({"name": name, "in": "path", "required": true, "schema": schema("")})).collect();
                let content = json!({"application/json": {"schema": schema(output)}});
                let status = if method == "PUT" { "201" } else { "200" };
                paths[path][method.to_lowercase()] = json!({"parameters": parameters, "responses": {status: {"description": "", "content": content}}});
                if output == "-" {
                    paths[path][method.to_lowercase()] = json!({"parameters": parameters, "requestBody": {"content": content}, "responses": {"204": {"description": ""}}});
                }
            }
            [name, ref fields @ ..] => {
                let parts = |field: &&str| {
                    let (name, ty) = field
                        .trim_end_matches('!')
                        .split_once(':')
                        .unwrap_or((field.trim_end_matches('!'), ""));
                    (name.to_owned(), schema(ty))
                };
                let required: Vec<_> = fields
                    .iter()
                    .filter(|field| field.ends_with('!'))
                    .map(|field| parts(field).0)
                    .collect();
                let properties: Map<_, _> = fields.iter().map(parts).collect();
                schemas.insert(
                    name.to_owned(),
                    json!({"type": "object", "required": required, "properties": properties}),
                );
            }
            [] => {}
        }
    }
    let spec = json!({"openapi": "3.0.3", "info": {"title": "Rules", "version": "1"}, "paths": paths, "components": {"schemas": schemas}});
    Generator::from_text("spec.json", spec.to_string())
}

pub fn analyze(lines: &str) -> Api {
    generator(lines).analyze().unwrap()
}

/// Each entity as `Schema key/scope #index @Table`, where it has those.
#[track_caller]
fn check(spec: &str, expected: &[&str]) {
    check_api(&analyze(spec), expected);
}

/// Further scopes follow as `|scope`, and scope fields as `argument=field`.
#[track_caller]
pub fn check_api(api: &Api, expected: &[&str]) {
    let report: Value = serde_json::from_str(&api.to_json()).unwrap();
    let describe = |entity: &Value| {
        let part = |mark: &str, name: &str| {
            let names: Vec<_> = entity[name]
                .as_array()
                .unwrap()
                .iter()
                .filter_map(Value::as_str)
                .collect();
            if names.is_empty() {
                String::new()
            } else {
                format!("{mark}{}", names.join(","))
            }
        };
        let (schema, table) = (
            entity["schema"].as_str().unwrap(),
            entity["table"].as_str().unwrap(),
        );
        let table = if schema == table {
            String::new()
        } else {
            format!(" @{table}")
        };
        let others = entity["other_scopes"].as_array().unwrap().iter();
        let others = others.map(|scope| format!("|{scope}").replace(['[', ']', '"'], ""));
        let fields = entity["scope_fields"].as_object().unwrap().iter();
        let fields = fields.map(|(name, field)| format!(" {name}={}", field.as_str().unwrap()));
        [
            schema,
            &part(" ", "pk"),
            &part("/", "scope"),
            &others.chain(fields).collect::<String>(),
            &part(" #", "index"),
            &table,
        ]
        .concat()
    };
    let mut found: Vec<_> = report["entities"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect();
    found.sort();
    assert_eq!(found, expected, "{:#}", report["near_misses"]);
}

#[test]
fn the_item_routes_last_parameter_names_the_key() {
    check(
        "GET /pools/{pool_name} Pool; Pool name slots:int",
        &["Pool name"],
    );
    check(
        "GET /configs/{configId} ConfigModel; ConfigModel configId productId name",
        &["ConfigModel configId"],
    );
    check("GET /boards/{id} Board; Board key name", &["Board key"]);
    check(
        "GET /licenses/{license} License; License key name",
        &["License key"],
    );
    check("GET /tasks/{task_gid} Task; Task gid name", &["Task gid"]);
    check(
        "GET /users/{login} User; User id:int login",
        &["User id #login"],
    );
    check(
        "GET /namespaces/{namespace}/pods/{name} Pod; Pod metadata:Meta; Meta name namespace uid",
        &["Pod metadata.namespace,metadata.name"],
    );
}

#[test]
fn envelopes_are_looked_through() {
    check(
        "GET /pets/{id} Answer; Answer data:Pet status; Pet id name",
        &["Pet id"],
    );
    check(
        "GET /pets Listing; Listing pets:[Pet] total:int; Pet id name",
        &["Pet id"],
    );
}

#[test]
fn keys_under_a_parent_are_scoped_from_the_body_or_the_path() {
    check(
        "GET /repos/{owner}/{repo}/tags/{name} Tag; Tag name sha",
        &["Tag name/owner,repo"],
    );
    check(
        "GET /apps/{AppSid}/maps/{MapSid}/items/{Key} Item; Item key map_sid app_sid",
        &["Item map_sid,key"],
    );
    check(
        "GET /posts/{id}/comments/{comment_id} Comment; Comment id:int text",
        &["Comment id"],
    );
    check(
        "PUT /boxes/{box}/notes/{id} Note; Note id text",
        &["Note id/box"],
    );
    check(
        "GET /users/{id} User; GET /teams/{id}/members/{user_id} Member; User id:int name; Member id:int role",
        &["Member id/id", "User id"],
    );
    check(
        "GET /runs/{name} Run; GET /runs/{name}/{attempt} Run; Run name attempt:int",
        &["Run name,attempt"],
    );
}

#[test]
fn some_schemas_with_an_id_are_no_entities() {
    let holder = |rest: &str| format!("GET /orders/{{id}} Order; Order id:int part:{rest}");
    for part in [
        "Reference; Reference id! type!",
        "UserRef; UserRef id:int! name",
        "[Line]; Line id:int! product",
        "[Setting]; Setting id:uuid display_value",
        "NamedThing; NamedThing id:int! name",
        "Actor; Actor id:int! actor_type name",
        "Tool; Tool id:uuid version",
        "Address; Address user_id:int! street",
    ] {
        check(&holder(part), &["Order id"]);
    }
    check("POST /jobs/run ApiError; ApiError id:uuid message", &[]);
    check("GET /weather/{city} Report; Report city degrees:int", &[]);
    check(
        "GET /search [SearchResult]; SearchResult id:int type title",
        &[],
    );
    check(
        "GET /docs/{id}/versions [Edition]; Edition id:int version:int",
        &[],
    );
    check("NewPet id name", &[]);
}

#[test]
fn a_nested_schema_needs_evidence_of_its_own() {
    check(
        "GET /pens/{id} Pen; Pen id:int occupant:Hound; Hound id:int! name",
        &["Hound id", "Pen id"],
    );
    check(
        "GET /pens/{id} Pen; Pen id:int visits:[Visit]; Visit id:int created_at",
        &["Pen id", "Visit id"],
    );
}

#[test]
fn one_schema_for_two_resources_needs_its_type_in_the_key() {
    check(
        "GET /cities/{id} Place; GET /rivers/{id} Place; Place id:int name",
        &[],
    );
    check(
        "GET /cities/{id} Place; GET /rivers/{id} Place; Place id:int type name",
        &["Place type,id"],
    );
}

#[test]
fn views_share_a_table_only_if_they_are_one_thing_and_agree() {
    let routes = "GET /pets [PetSummary]; GET /pets/{id} Pet; Pet id:int name age:int;";
    check(
        &format!("{routes} PetSummary id:int name"),
        &["Pet id", "PetSummary id @Pet"],
    );
    check(
        &format!("{routes} PetSummary id:int age"),
        &["Pet id", "PetSummary id"],
    );
    check(
        "GET /orders/{id} Order; GET /carts/{id}/items [OrderItem]; Order id:int name; OrderItem id:int name",
        &["Order id", "OrderItem id"],
    );
    check(
        "GET /cats/{id} Cat; GET /dogs/{id} Dog; Cat id:int name; Dog id:int name",
        &["Cat id", "Dog id"],
    );
}

#[test]
fn another_schema_or_route_renames_nothing() {
    let names = |spec: &str| {
        let report: Value = serde_json::from_str(&analyze(spec).to_json()).unwrap();
        let pets = report["operations"]
            .as_array()
            .unwrap()
            .iter()
            .find(|op| op["path"] == "/v1/pets/{id}")
            .unwrap();
        ["resource", "function", "table", "rust"].map(|name| pets[name].clone())
    };
    let spec = "GET /v1/pets/{id} Pet; Pet id name";
    assert_eq!(
        names(spec),
        names(&format!(
            "GET /shops/{{id}}/pets [Pets]; Pets id size; {spec}"
        ))
    );
    assert_eq!(names(spec)[..3], ["Pets", "get", "Pet"]);
}

#[test]
fn the_segment_before_an_id_may_name_another_id() {
    let user = "GET /users/{id} User; User id:int legacy_id:int name";
    check(
        &format!("{user}; GET /users/by-legacy-id/{{id}} User"),
        &["User id #legacy_id"],
    );

    let api = analyze("GET /users/by-outside-id/{id} User; User id:int name");
    let report: Value = serde_json::from_str(&api.to_json()).unwrap();
    assert_eq!(report["operations"][0]["effects"], json!([]));
}

#[test]
fn a_key_that_a_near_miss_suggests_is_scoped_by_its_parents() {
    let spec = generator("GET /runs/{run}/entries/{key} Outcome; Outcome key value");
    let report = |spec: &Generator| -> Value {
        serde_json::from_str(&spec.analyze().unwrap().to_json()).unwrap()
    };
    assert_eq!(
        report(&spec)["near_misses"][0]["setting"],
        r#"schemas.Outcome.pk = "key""#
    );
    let spec = spec.schema("Outcome", SchemaSettings::new().pk(["key"]));
    assert_eq!(report(&spec)["entities"][0]["scope"], json!(["run"]));
}

#[test]
fn functions_are_named_without_needless_words() {
    let api = analyze(
        "GET /runs/{id} Run; PATCH /runs/{id}/setNote Run; PATCH /runs/{id}/{step}/setNote Run;
         GET /shelves/-/books [Book]; Run id:int name; Book id:int name",
    );
    let report: Value = serde_json::from_str(&api.to_json()).unwrap();
    let name = |op: &Value| format!("{}::{}", op["resource"], op["function"]).replace('"', "");
    let mut names: Vec<_> = report["operations"]
        .as_array()
        .unwrap()
        .iter()
        .map(name)
        .collect();
    names.sort();
    assert_eq!(
        names,
        [
            "Runs::get",
            "Runs::set_note",
            "Runs::set_note_by_step",
            "ShelfBooks::list"
        ]
    );
}
