//! A record whose key changes is followed.

use normkit::testing::Harness;
use normkit::{Call, Edit, Entity, Method, Query, Ref, Resource, State, Watch};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[entity(patch)]
struct Tag {
    #[entity(pk)]
    name: String,
    color: Option<String>,
}

#[derive(Resource)]
#[resource(path = "/tags/:name", entity = Tag)]
struct Tags;

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
#[entity(patch)]
struct Article {
    id: u64,
    #[entity(index)]
    slug: String,
    tag: Option<Ref<Tag>>,
}

#[derive(Resource)]
#[resource(path = "/articles/:slug", entity = Article)]
struct Articles {
    slug: String,
}

fn tag(name: &str) -> Value {
    json!({"name": name, "color": "red"})
}

fn article(slug: &str) -> Value {
    json!({"id": 1, "slug": slug, "tag": tag("bug")})
}

/// Answers each open request from a table of URLs, and any other with a 404. Gives their lines.
fn serve(test: &Harness, answers: Value) -> Vec<String> {
    let mut lines = Vec::new();
    test.clock().run_until_idle();
    while let Some(request) = test.mock().open_requests().first() {
        lines.push(request.to_string());
        assert!(lines.len() < 50, "the requests never end");
        match answers.get(request.url()) {
            Some(answer) => request.respond_json(answer),
            None => request.respond_status(404),
        }
        test.clock().run_until_idle();
    }
    lines.sort();
    lines
}

#[track_caller]
fn fresh<T: Serialize + Send + Sync + 'static>(watch: &Watch<State<T, ()>>) -> Value {
    assert!(watch.current().is_fresh());
    json_of(watch.current().value().unwrap())
}

fn both() -> [Harness; 2] {
    [Harness::new(), verifying()]
}

fn rename_tag() -> Call<Tag, (), normkit::Write> {
    Tags::partial_update("bug", TagPatch::new().name("defect"))
}

fn rename_article() -> Call<Article, (), normkit::Write> {
    Articles::partial_update("old", ArticlePatch::new().slug("new"))
}

#[test]
fn a_new_primary_key_takes_the_old_ones_place_everywhere() {
    for test in both() {
        let client = test.client();
        let list = client.watch(Tags::list());
        let (page, holder) = (
            client.watch(Tags::get("bug")),
            client.watch(Articles::get("a")),
        );
        let before = json!({"/tags": [tag("bug"), tag("chore")], "/tags/bug": tag("bug"), "/articles/a": article("a")});
        serve(&test, before);
        let _call = test.start(client.fetch(rename_tag()));
        test.reply("PATCH /tags/bug", json!({"name": "defect"}));
        assert_eq!(
            json_of(&list.current().value()),
            json!([tag("defect"), tag("chore")])
        );
        assert_eq!(fresh(&page), tag("defect"));
        assert_eq!(fresh(&holder)["tag"], tag("defect"));

        // The old key is free for another record.
        let sorted = json!([tag("bug"), tag("chore"), tag("defect")]);
        let holder = json!({"id": 1, "slug": "a", "tag": tag("defect")});
        assert!(client.query(Tag::by_name("bug")).is_none());
        assert!(!client.peek(Tags::get("bug")).is_fresh());
        let _create = test.start(client.fetch(Tags::create(&Tag {
            name: "bug".into(),
            color: None,
        })));
        test.reply("POST /tags", tag("bug"));
        let after = json!({"/tags": sorted, "/tags/defect": tag("defect"), "/articles/a": holder});
        assert!(!serve(&test, after).contains(&"GET /tags/bug".into()));
        assert_eq!((fresh(&list), fresh(&page)), (sorted, tag("defect")));
    }
}

#[test]
fn a_page_follows_its_slug_however_it_was_loaded_and_whatever_comes_later() {
    for is_listed in [false, true] {
        for test in both() {
            if is_listed {
                test.load(Articles::list(), [article("old")]);
            }
            let page = test.client().watch(Articles::get("old"));
            let _is_taken = test.start(test.client().get(Articles::get("newer")));
            serve(&test, json!({"/articles/old": article("old")}));
            let _call = test.start(test.client().fetch(rename_article()));
            test.reply("PATCH /articles/old", article("new"));
            assert_eq!(fresh(&page), article("new"));
            let asked = serve(&test, json!({"/articles/new": article("new")}));
            assert!(asked.iter().all(|line| line == "GET /articles/new"));

            let again = Articles::partial_update("new", ArticlePatch::new().slug("newer"));
            let _call = test.start(test.client().fetch(again));
            test.reply("PATCH /articles/new", article("newer"));
            serve(&test, json!({"/articles/newer": article("newer")}));
            test.advance(seconds(3600));
            test.client().revalidate();
            let asked = serve(&test, json!({"/articles/newer": article("newer")}));
            assert_eq!(asked, ["GET /articles/newer"]);
            assert_eq!(fresh(&page), article("newer"));
        }
    }
}

#[test]
fn a_slug_is_followed_when_another_route_changes_it_or_a_read_comes_first() {
    for (path, is_overtaken) in [("/by-id/1", false), ("/articles/old", true)] {
        let test = Harness::new();
        test.load(Articles::list(), [article("old")]);
        let page = test.client().watch(Articles::get("old"));
        let call = match is_overtaken {
            true => rename_article(),
            false => write(Method::PATCH, path, Value::Null).edit(Edit::<Article>::touch()),
        };
        let _call = test.start(test.client().fetch(call));
        if is_overtaken {
            test.load(Articles::list(), [article("new")]);
            test.clock().run_until_idle();
            test.reply_status("GET /articles/old", 404);
        }
        test.reply(&format!("PATCH {path}"), article("new"));
        serve(&test, json!({"/articles/new": article("new")}));
        assert_eq!(fresh(&page), article("new"));
    }
}

#[test]
fn reads_beneath_the_path_and_polls_follow_too() {
    for test in both() {
        let views = |slug: &str| read::<u64>("/articles/:at/views").args(json!({"at": slug}));
        test.load(Articles::get("old"), article("old"));
        let watches = ["old", "older"].map(|slug| test.client().watch(views(slug)));
        serve(
            &test,
            json!({"/articles/old/views": 1, "/articles/older/views": 5}),
        );
        let poll = test.client().poll(views("old"), seconds(100));
        let _call = test.start(test.client().fetch(rename_article()));
        test.reply("PATCH /articles/old", article("new"));
        assert_eq!(json_of(&watches[0].current().value()), 1);
        let after = json!({"/articles/new/views": 2, "/articles/older/views": 5});
        serve(&test, after.clone());
        assert_eq!(watches.each_ref().map(fresh), [2, 5]);

        test.advance(seconds(100));
        assert_eq!(serve(&test, after.clone()), ["GET /articles/new/views"]);
        drop(poll);
        test.advance(seconds(300));
        assert_eq!(serve(&test, after), NO_REQUESTS);
    }
}

#[test]
fn an_optimistic_rename_shows_once_and_is_rolled_back() {
    let test = Harness::new();
    let client = test.client();
    test.load(Tags::list(), [tag("bug")]);
    test.load(Articles::list(), [article("old")]);
    let (list, page) = (client.watch(Tags::list()), client.watch(Tags::get("bug")));
    let by_slug = client.watch(Articles::get("old"));
    let shown = || {
        json!([
            fresh(&list)[0]["name"],
            fresh(&page)["name"],
            fresh(&by_slug)["slug"]
        ])
    };
    let _calls = (
        test.start(client.fetch(rename_tag().optimistic(true))),
        test.start(client.fetch(rename_article().optimistic(true))),
    );
    assert_eq!(shown(), json!(["defect", "defect", "new"]));
    assert_eq!(fresh(&list), json!([tag("defect")]));
    let meanwhile = json!([{"name": "bug", "color": "blue"}]);
    assert_eq!(json_of(&test.load(Tags::list(), &meanwhile)), meanwhile);
    assert_eq!(fresh(&list), json!([{"name": "defect", "color": "blue"}]));
    test.reply_status("PATCH /tags/bug", 422);
    test.reply_status("PATCH /articles/old", 422);
    assert_eq!(shown(), json!(["bug", "bug", "old"]));
    assert_eq!(fresh(&list), meanwhile);
    assert_eq!(serve(&test, json!({})), NO_REQUESTS);
}

#[test]
fn an_action_changes_a_key_only_if_it_is_called_rename() {
    for (action, shown) in [("rename", "defect"), ("copy", "bug")] {
        let test = Harness::new();
        test.load(Tags::get("bug"), tag("bug"));
        let page = test.client().watch(Tags::get("bug"));
        let path = format!("/tags/:tag/{action}");
        let call = write::<Tag>(Method::POST, &path, json!({"to": "defect"}));
        let call = call.args(json!({"tag": "bug"})).edit(Edit::<Tag>::touch());
        let _call = test.start(test.client().fetch(call));
        test.reply(&format!("POST /tags/bug/{action}"), tag("defect"));
        assert_eq!(fresh(&page), tag(shown));
    }
}

#[test]
fn an_answer_that_may_be_another_record_renames_nothing() {
    for (method, path) in [
        (Method::POST, "/tags/:name"),
        (Method::PATCH, "/tags/:name/parent"),
    ] {
        let test = Harness::new();
        test.load(Tags::get("bug"), tag("bug"));
        let page = test.client().watch(Tags::get("bug"));
        let call = write::<Tag>(method, path, json!({"color": "red"})).args(json!({"name": "bug"}));
        let _call = test.start(
            test.client()
                .fetch(call.edit(Edit::<Tag>::partial_update())),
        );
        test.reply(
            &format!("{method} {}", path.replace(":name", "bug")),
            tag("copy"),
        );
        assert_eq!(fresh(&page), tag("bug"));
        assert_eq!(test.client().query(Query::<Tag>::all()).unwrap().len(), 2);
    }
}
