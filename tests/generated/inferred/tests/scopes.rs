//! Each rule of edition 2 about scopes and shared tables, on the smallest spec that shows it.

use normkit_codegen::{Api, Generator};
use serde_json::{Value, json};

use crate::rules::{self, check_api, generator};

fn analyze(spec: &str) -> Api {
    generator(spec).edition(2).analyze().unwrap()
}

#[track_caller]
fn check(spec: &str, expected: &[&str]) {
    check_api(&analyze(spec), expected);
}

fn report(api: &Api) -> Value {
    serde_json::from_str(&api.to_json()).unwrap()
}

/// The paths whose responses stay out of their schema's table.
fn kept_out(api: &Api) -> Vec<String> {
    let report = report(api);
    let operations = report["operations"].as_array().unwrap().iter();
    let apart = operations.filter(|it| it.to_string().contains("the same records as another"));
    apart
        .map(|it| it["path"].as_str().unwrap().into())
        .collect()
}

const NESTED: &str = "GET /posts/{post_id}/comments/{id} Comment";

#[test]
fn an_id_under_a_parent_is_scoped() {
    for route in [
        NESTED,
        "GET /posts/{post_id}/comments [Comment]",
        "GET /posts/{post_id}/comment Comment",
        "GET /posts/{post_id}/comments [Comment]; DELETE /posts/{post_id}/comments/{id} int",
    ] {
        for id in ["id:int", "id"] {
            let spec = format!("{route}; Comment {id} text");
            check(&spec, &["Comment id/post_id"]);
        }
    }
    check(
        "GET /repos/{owner}/{repo} Repo; Repo id:int name",
        &["Repo id"],
    );
}

#[test]
fn a_format_or_a_shorter_route_shows_that_an_id_is_global() {
    check(&format!("{NESTED}; Comment id:uuid text"), &["Comment id"]);
    for route in [
        "GET /comments/{id} Comment",
        "DELETE /comments/{id} int",
        "POST /comments/{comment_id}/like int",
        "GET /comments [Comment]",
    ] {
        let spec = format!("{NESTED}; {route}; Comment id:int text");
        check(&spec, &["Comment id"]);
    }
}

#[test]
fn the_route_of_a_namesake_or_of_a_mixed_feed_shows_nothing() {
    check(
        &format!("{NESTED}; GET /comments/{{id}} Remark; Comment id:int text; Remark id:int tone"),
        &["Comment id/post_id", "Remark id"],
    );
    check(
        &format!("{NESTED}; GET /feed [Comment]; Comment id:int text"),
        &["Comment id/post_id"],
    );
}

#[test]
fn a_scope_starts_at_the_nearest_parent_that_is_unique_by_itself() {
    let spec = |id: &str| {
        format!(
            "GET /blogs/{{blog}}/posts/{{post_id}} Post; Post id:{id} title; Comment id:int text;
             GET /blogs/{{blog}}/posts/{{post_id}}/comments/{{id}} Comment"
        )
    };
    check(&spec("uuid"), &["Comment id/post_id", "Post id"]);
    check(&spec("int"), &["Comment id/blog,post_id", "Post id/blog"]);
}

#[test]
fn a_scope_comes_from_the_record_or_from_its_holder() {
    let post = "GET /posts/{id} Post; Post id:int title";
    check(
        &format!("{NESTED}; GET /comments [Comment]; Comment id:int post_id:int"),
        &["Comment id/post_id post_id=post_id"],
    );
    check(
        &format!("{NESTED}; {post}; Comment id:int post:Post"),
        &["Comment id/post_id post_id=post.id", "Post id"],
    );
    check(
        &format!("{NESTED}; {post} comments:[Comment]; Comment id:int text"),
        &["Comment id/post_id", "Post id post_id=id"],
    );
    check(
        "GET /posts/{slug} Post; GET /posts/{slug}/comments/{id} Comment;
         Post id:int slug comments:[Comment]; Comment id:int text",
        &["Comment id/slug", "Post id post_slug=slug #slug"],
    );
    // `{post}` is text, so it may be a slug.
    check(
        "GET /posts/{post}/comments/{id} Comment; Comment id:int post_id:int",
        &["Comment id/post"],
    );
}

#[test]
fn a_holder_that_is_not_the_parent_keeps_a_private_copy() {
    let spec =
        format!("{NESTED}; GET /users/{{id}} User; User id:int last:Comment; Comment id:int text");
    let report = report(&analyze(&spec));
    let mut entities = report["entities"].as_array().unwrap().iter();
    let user = entities.find(|it| it["schema"] == "User").unwrap();
    assert_eq!(user["inline"], json!(["last"]));
}

#[test]
fn a_child_without_any_route_stays_in_its_parent() {
    let spec = "GET /pens/{id} Pen; Pen id:int visits:[Visit]; Visit created_at id";
    check(&format!("{spec}:int"), &["Pen id"]);
    check(&format!("{spec}:uuid"), &["Pen id", "Visit id"]);
}

#[test]
fn each_kind_of_parent_has_a_scope_of_its_own() {
    check(
        "GET /orgs/{org}/labels/{id} Label; GET /repos/{owner}/{repo}/labels/{id} Label; Label id:int text",
        &["Label id/owner,repo|org"],
    );
    check(
        "PUT /variables/{name} Variable; PUT /apps/{app}/variables/{name} Variable; Variable name text",
        &["Variable name/app|"],
    );
    check(
        "PUT /users/{login} User; GET /teams/{team}/users/{login} User; User login text",
        &["User login"],
    );
    // The field does not say which kind of parent it names.
    check(
        "GET /bugs/{target_id}/notes/{id} Note; GET /wikis/{target_id}/notes/{id} Note; Note id:int target_id:int",
        &["Note id/target_id|target_id"],
    );
}

fn described(field: &str, mut schema: Value, description: &str) -> Generator {
    schema["description"] = description.into();
    let parameter = |name| json!({"name": name, "in": "path", "required": true, "schema": {}});
    let content = json!({"application/json": {"schema": {"$ref": "#/components/schemas/Queue"}}});
    let get = json!({"parameters": [parameter("project"), parameter(field)], "responses": {"200": {"description": "", "content": content}}});
    let spec = json!({
        "openapi": "3.0.3",
        "info": {"title": "Queues", "version": "1"},
        "paths": {format!("/projects/{{project}}/queues/{{{field}}}"): {"get": get}},
        "components": {"schemas": {"Queue": {"type": "object", "properties": {field: schema, "size": {"type": "integer"}}}}},
    });
    Generator::from_text("spec.json", spec.to_string())
}

#[test]
fn a_description_narrows_a_key_and_never_widens_one() {
    let text = || json!({"type": "string"});
    for field in ["name", "id"] {
        let scoped = format!("Queue {field}/project");
        for claim in [
            "Resource name.",
            "Globally unique.",
            "The fully qualified name.",
        ] {
            let api = described(field, text(), claim).edition(2).analyze();
            check_api(&api.unwrap(), &[&scoped]);
        }
        let limit = "Unique within the project. Not guaranteed to be globally unique.";
        check_api(
            &described(field, text(), limit).analyze().unwrap(),
            &[&scoped],
        );
    }
    let uuid = json!({"type": "string", "format": "uuid"});
    let api = described("id", uuid, "Unique within the project.").edition(2);
    check_api(&api.analyze().unwrap(), &["Queue id/project"]);
}

#[test]
fn routes_that_are_only_spelt_alike_share_no_table() {
    for [first, second] in [
        ["ports", "airports"],
        ["1099s", "1040s"],
        ["ships", "memberships"],
    ] {
        let spec =
            format!("GET /{first}/{{id}} Entry; GET /{second}/{{id}} Entry; Entry id:int name");
        check(&spec, &[]);
        check(&format!("{spec} type"), &["Entry type,id"]);
        // Without an edition it stays an entity, for one of the two routes.
        assert_eq!(kept_out(&rules::analyze(&spec)).len(), 1, "{spec}");
    }
    check(
        "GET /keys/{id} Key; GET /public-keys [PublicKey]; Key id:int name; PublicKey id:int name",
        &["Key id", "PublicKey id"],
    );
}

#[test]
fn a_second_route_shares_a_named_schemas_table_only_on_evidence() {
    let second = |route: &str| {
        let spec = format!("GET /ports/{{id}} Port; {route} Port; Port id:int name");
        kept_out(&analyze(&spec))
    };
    for route in ["/airports/{id}", "/air-ports/{id}", "/harbours/{id}"] {
        assert_eq!(second(&format!("GET {route}")), [route]);
    }
    assert_eq!(second("PATCH /lands/{land}/airports/{id}").len(), 1);
    assert_eq!(second("PATCH /ports/{id}/docks/{dock_id}").len(), 0);
    for route in [
        "/v2/ports/{id}",
        "/admin/ports/{id}",
        "/harbours/{port_id}",
        "/ships/{ship}/stops/{id}",
    ] {
        assert_eq!(second(&format!("GET {route}")), [""; 0], "{route}");
    }
}

#[test]
fn parents_have_names_of_their_own_although_their_writes_answer_with_nothing() {
    for write in ["PUT", "POST"] {
        let routes = ["/me", "/teams/{team}"].map(|parent| {
            let item = format!("{parent}/variables/{{name}}");
            format!("GET {item} Variable; {write} {item} -")
        });
        let spec = format!("{}; Variable name! value", routes.join("; "));
        check(&spec, &["Variable name/team|"]);
    }
}
