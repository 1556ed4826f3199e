//! Each way in which a plain spec could lead the store to show wrong data.

use normkit_inferred::forge::resources::*;
use serde_json::{Value, json};

use crate::support::{Test, body, empty, shown};

fn ann() -> Value {
    json!({"id": 1, "login": "ann", "name": "Ann", "bio": "Rows."})
}

#[test]
fn an_item_route_by_another_field_is_an_index() {
    let test = Test::new();
    test.on("GET /users/bob/followers", json!([ann()]));
    test.get(UserFollowers::list("bob"));
    assert_eq!(test.get(Users::get("ann")), ann());
    assert_eq!(test.requests(), ["GET /users/bob/followers"]);
}

#[test]
fn a_summary_follows_edits_and_never_stands_in_for_the_full_record() {
    let test = Test::new();
    test.on(
        "GET /users",
        json!([{"id": 1, "login": "ann", "name": "Ann"}]),
    );
    test.on("GET /users/ann", ann());
    test.on(
        "PATCH /users/ann",
        json!({"id": 1, "login": "ann", "name": "Anne"}),
    );
    let all = test.watch(Users::list());
    assert_eq!(test.get(Users::get("ann")), ann());
    test.fetch(Users::partial_update(
        "ann",
        &body(json!({"name": "Anne", "bio": ""})),
    ));
    assert_eq!(
        shown(&all),
        json!([{"id": 1, "login": "ann", "name": "Anne"}])
    );
    // The server leaves out the field that the patch emptied.
    assert_eq!(test.get(Users::get("ann")).get("bio"), None);
    assert_eq!(
        test.requests(),
        ["GET /users", "GET /users/ann", "PATCH /users/ann"]
    );
}

#[test]
fn lists_of_two_routes_stay_apart_and_a_field_edit_refetches_neither() {
    let test = Test::new();
    test.on("GET /users/bob/followers", json!([ann()]));
    test.on("GET /users/bob/following", json!([]));
    test.on(
        "PATCH /users/ann",
        json!({"id": 1, "login": "ann", "name": "Anne"}),
    );
    let (followers, following) = (
        test.watch(UserFollowers::list("bob")),
        test.watch(UserFollowing::list("bob")),
    );
    test.requests();
    test.fetch(Users::partial_update("ann", &body(json!({"name": "Anne"}))));
    assert_eq!(
        (&shown(&followers)[0]["name"], shown(&following)),
        (&json!("Anne"), json!([]))
    );
    assert_eq!(test.requests(), ["PATCH /users/ann"]);
}

#[test]
fn a_relation_is_neither_answered_from_the_store_nor_a_delete() {
    let test = Test::new();
    test.on("GET /users/ann", ann());
    test.on("GET /teams/1/members", json!([ann()]));
    test.on("DELETE /teams/1/members/ann", Value::Null);
    let (user, members) = (
        test.watch(Users::get("ann")),
        test.watch(TeamMembers::list(1)),
    );
    let outside = test
        .harness
        .run(test.harness.client().get(TeamMembers::get(2, "ann")));
    assert_eq!(outside.unwrap_err().status(), Some(404));
    test.on("GET /teams/1/members", json!([]));
    test.fetch(TeamMembers::delete(1, "ann"));
    assert_eq!((shown(&user), shown(&members)), (ann(), json!([])));
}

#[test]
fn a_name_is_scoped_by_its_parent_and_stays_inline_where_that_is_unknown() {
    let test = Test::new();
    let main = |sha: &str| json!({"name": "main", "sha": sha});
    test.on("GET /repos/a/branches", json!([main("aaa")]));
    test.on("GET /repos/b/branches", json!([main("bbb")]));
    test.on(
        "GET /repos/a/pulls/1",
        json!({"id": 7, "number": 1, "head": main("fork")}),
    );
    test.on("DELETE /repos/b/branches/main", Value::Null);
    let (first, second) = (
        test.watch(RepoBranches::list("a")),
        test.watch(RepoBranches::list("b")),
    );
    let pull = test.watch(RepoPulls::get("a", 1));
    test.requests();
    assert_eq!(test.get(RepoBranches::get("b", "main")), main("bbb"));
    test.fetch(RepoBranches::delete("b", "main"));
    assert_eq!(
        (shown(&first), shown(&second)),
        (json!([main("aaa")]), json!([]))
    );
    assert_eq!(shown(&pull)["head"], main("fork"));
    assert_eq!(test.requests(), ["DELETE /repos/b/branches/main"]);
}

#[test]
fn versions_and_other_views_of_a_record_leave_it_alone() {
    let test = Test::new();
    let doc = |title: &str| json!({"id": 1, "title": title});
    test.on("GET /docs/1", doc("now"));
    test.on("GET /docs/1/versions/1", doc("first"));
    test.on("GET /docs/1?at=noon", doc("noon"));
    test.on("GET /docs?fields=title", json!([doc("cut")]));
    let now = test.watch(Docs::get(1));
    assert_eq!(test.get(DocVersions::get(1, 1)), doc("first"));
    assert_eq!(test.get(Docs::get(1).at("noon")), doc("noon"));
    let cut = test.watch(Docs::list().fields("title"));
    assert_eq!(
        (shown(&now), shown(&cut)),
        (doc("now"), json!([doc("cut")]))
    );

    test.on("PUT /docs/1", doc("new"));
    test.on("GET /docs?fields=title", json!([doc("new")]));
    test.fetch(Docs::update(1, &body(doc("new"))));
    assert_eq!(
        (shown(&now), shown(&cut)),
        (doc("new"), json!([doc("new")]))
    );
}

#[test]
fn a_put_clears_what_it_leaves_out_and_an_action_updates_the_record() {
    let test = Test::new();
    test.on("GET /docs", json!([{"id": 1, "title": "a", "note": "n"}]));
    test.on("PUT /docs/1", json!({"id": 1, "title": "b"}));
    test.on("POST /docs/1/publish", json!({"id": 1, "title": "c"}));
    let all = test.watch(Docs::list());
    test.fetch(Docs::update(1, &body(json!({"id": 1, "title": "b"}))));
    assert_eq!(shown(&all), json!([{"id": 1, "title": "b"}]));
    test.fetch(Docs::publish(1));
    assert_eq!(shown(&all), json!([{"id": 1, "title": "c"}]));
    assert_eq!(
        test.requests(),
        ["GET /docs", "PUT /docs/1", "POST /docs/1/publish"]
    );
}

#[test]
fn an_edit_with_an_empty_answer_refetches_the_views_of_its_record() {
    let test = Test::new();
    test.on("GET /docs", json!([{"id": 1, "title": "a"}]));
    test.on("PATCH /docs/1", Value::Null);
    let all = test.watch(Docs::list());
    test.on("GET /docs", json!([{"id": 1, "title": "b"}]));
    test.fetch(Docs::partial_update(1, &body(json!({"title": "b"}))));
    assert_eq!(shown(&all), json!([{"id": 1, "title": "b"}]));
}

#[test]
fn an_id_or_object_is_a_link_and_cycles_end() {
    let test = Test::new();
    test.on("GET /users/ann", ann());
    test.on(
        "GET /docs/1",
        json!({"id": 1, "author": 1, "parent": {"id": 2, "parent": {"id": 1}}}),
    );
    test.get(Users::get("ann"));
    let doc = test
        .harness
        .run(test.harness.client().get(Docs::get(1)))
        .unwrap();
    assert_eq!(doc.author.as_ref().unwrap().value().unwrap().login, "ann");
    let parent = doc.parent.as_ref().unwrap().value().unwrap();
    assert_eq!(parent.parent.as_ref().unwrap().key().unwrap().as_str(), "1");
}

#[test]
fn a_new_child_refreshes_the_count_in_its_parent_and_does_not_take_its_id() {
    let test = Test::with(|builder| builder.optimistic(true));
    test.on("GET /docs", json!([{"id": 1, "comment_count": 1}]));
    test.on("GET /docs/1/comments", json!([{"id": 1, "text": "old"}]));
    test.on("GET /docs/2/comments", json!([]));
    let docs = test.watch(Docs::list());
    let (own, other) = (
        test.watch(DocComments::list(1)),
        test.watch(DocComments::list(2)),
    );
    let both = json!([{"id": 1, "text": "old"}, {"id": 2, "text": "new"}]);
    test.on("GET /docs", json!([{"id": 1, "comment_count": 2}]));
    test.on("GET /docs/1/comments", both.clone());

    let create = || DocComments::create(1, &body(json!({"text": "new"})));
    let reply = normkit::testing::Reply::json(&both[1]).after(std::time::Duration::from_secs(1));
    test.harness.mock().answer(create(), reply);
    let _call = test.harness.start(test.harness.client().fetch(create()));
    let pending = shown(&own);
    assert_eq!(
        (&pending[0], &pending[1]["text"]),
        (&both[0], &json!("new"))
    );
    test.harness.settle();
    assert_eq!((shown(&own), shown(&other)), (both, json!([])));
    assert_eq!(shown(&docs)[0]["comment_count"], 2);
    assert_eq!(
        test.requests()
            .iter()
            .filter(|line| line.contains("/2/"))
            .count(),
        1
    );
}

#[test]
fn a_delete_reaches_counts_children_and_the_records_that_refer_to_it() {
    let test = Test::new();
    test.on("GET /docs/count", json!({"count": 1}));
    test.on("GET /docs/1/comments", json!([{"id": 5}]));
    test.on("GET /reviews", json!([{"id": 9, "doc_id": 1}]));
    test.on("DELETE /docs/1", Value::Null);
    let count = test.watch(Docs::count());
    let (comments, reviews) = (
        test.watch(DocComments::list(1)),
        test.watch(Reviews::list()),
    );
    test.on("GET /docs/count", json!({"count": 0}));
    test.respond("GET /docs/1/comments", empty(404));
    test.on("GET /reviews", json!([]));
    test.fetch(Docs::delete(1));
    assert_eq!(
        (shown(&count), shown(&reviews)),
        (json!({"count": 0}), json!([]))
    );
    assert_eq!(comments.current().error().unwrap().status(), Some(404));
    assert!(
        test.harness
            .run(test.harness.client().get(DocComments::get(1, 5)))
            .is_err()
    );
}

#[test]
fn a_dry_run_deletes_nothing() {
    let test = Test::new();
    test.on("GET /docs", json!([{"id": 1}]));
    test.on("DELETE /docs/1?dry_run=true", Value::Null);
    let all = test.watch(Docs::list());
    test.fetch(Docs::delete(1).dry_run(true));
    assert_eq!(shown(&all), json!([{"id": 1}]));
}

#[test]
fn an_edit_that_changes_the_key_leaves_no_old_record_behind() {
    let test = Test::new();
    let article = |name: &str| json!({"slug": name, "title": name});
    test.on("GET /articles", json!([article("old")]));
    test.on("PUT /articles/old", article("new"));
    let all = test.watch(Articles::list());
    test.on("GET /articles", json!([article("new")]));
    test.fetch(Articles::update("old", &body(json!({"title": "new"}))));
    assert_eq!(shown(&all), json!([article("new")]));
}

#[test]
fn a_singleton_without_a_key_is_refetched_after_its_update() {
    let test = Test::new();
    test.on("GET /settings", json!({"theme": "light"}));
    test.on("PUT /settings", Value::Null);
    let settings = test.watch(Settings::get());
    test.on("GET /settings", json!({"theme": "dark"}));
    test.fetch(Settings::update(&body(json!({"theme": "dark"}))));
    assert_eq!(shown(&settings), json!({"theme": "dark"}));
}

#[test]
fn a_filter_named_like_a_path_parameter_has_its_own_list() {
    let test = Test::new();
    test.on("GET /teams/1/members", json!([ann()]));
    test.on("GET /teams/1/members?id=2", json!([]));
    let all = test.watch(TeamMembers::list(1));
    assert_eq!(test.get(TeamMembers::list(1).id_query(2)), json!([]));
    assert_eq!(shown(&all), json!([ann()]));
}

#[test]
fn a_nested_schema_without_a_name_is_the_thing_that_its_field_names() {
    let test = Test::new();
    test.on(
        "GET /reviews",
        json!([{"id": 9, "user": {"id": 1, "name": "Ann"}}]),
    );
    test.on(
        "PATCH /users/ann",
        json!({"id": 1, "login": "ann", "name": "Anne"}),
    );
    let reviews = test.watch(Reviews::list());
    test.fetch(Users::partial_update("ann", &body(json!({"name": "Anne"}))));
    assert_eq!(shown(&reviews)[0]["user"], json!({"id": 1, "name": "Anne"}));
}
