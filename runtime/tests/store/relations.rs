//! How entities nest, under each of serde's ways to lay out a type.

use std::collections::{BTreeMap, LinkedList};

use normkit::schema::Shape;
use normkit::testing::Harness;
use normkit::{
    Collection, Date, Entity, Fields, Json, Lazy, Link, Model, Query, Ref, Schema, Union,
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

/// Stores `body`, renames task 1, and checks that the new title shows wherever the old one stood.
#[track_caller]
fn follows_the_task<T: Model + Serialize>(body: Value) {
    let test = Harness::new();
    assert_eq!(
        json_of(&serde_json::from_value::<T>(body.clone()).unwrap()),
        body,
        "outside a store"
    );
    assert_eq!(json_of(&test.load(read::<T>("/it"), &body)), body);
    test.client()
        .update(stored_task(1), |task| task.title = "renamed".into())
        .unwrap();
    let expected = body.to_string().replace("\"first\"", "\"renamed\"");
    assert_ne!(expected, body.to_string());
    assert_eq!(json_of(&test.shown(read::<T>("/it"))).to_string(), expected);
}

fn first() -> Value {
    json_of(&task(1, 1, "first"))
}

fn tagged(tag: &str, mut value: Value) -> Value {
    value["kind"] = json!(tag);
    value
}

#[test]
fn containers() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Nest {
        boxed: Box<Option<Ref<Task>>>,
        by_number: BTreeMap<u32, Vec<Option<Ref<Task>>>>,
        pair: (u8, Ref<Task>),
        shared: Ref<Vec<Ref<Task>>>,
    }
    follows_the_task::<Nest>(
        json!({"boxed": first(), "by_number": {"4": [null, first()]}, "pair": [1, first()], "shared": [first()]}),
    );
}

#[test]
fn flattened_structs_and_maps() {
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(rename_all = "camelCase")]
    struct Inner {
        next_task: Ref<Task>,
        tasks: Collection<Task>,
        link: Link<Task>,
    }
    #[derive(Serialize, Deserialize, Entity)]
    struct Outer {
        id: u64,
        #[serde(flatten)]
        inner: Inner,
        #[serde(flatten)]
        rest: BTreeMap<String, Ref<Task>>,
    }
    follows_the_task::<Outer>(
        json!({"id": 1, "nextTask": first(), "tasks": [first()], "link": first(), "other": first()}),
    );
}

#[test]
fn each_of_serdes_enums() {
    macro_rules! check {
        ($(#[$attribute:meta])? => $($body:tt),*) => {{
            #[derive(Serialize, Deserialize, Schema)]
            $(#[$attribute])?
            enum Event {
                Moved { task: Ref<Task>, to: u8 },
                Added(Ref<Task>),
                Nothing,
            }
            follows_the_task::<Vec<Event>>(json!([$($body),*]));
        }};
    }
    check!(=> {"Added": first()}, {"Moved": {"task": first(), "to": 2}}, "Nothing");
    check!(#[serde(tag = "kind")] => (tagged("Added", first())), {"kind": "Moved", "task": first(), "to": 2}, {"kind": "Nothing"});
    check!(#[serde(tag = "t", content = "c")] => {"t": "Added", "c": first()}, {"t": "Moved", "c": {"task": first(), "to": 2}});
    check!(#[serde(untagged)] => (first()), {"task": first(), "to": 2}, null);
}

#[test]
fn a_union_whose_tag_a_function_works_out() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Memo {
        id: u64,
        text: String,
    }
    fn kind_of(fields: &Fields) -> Option<String> {
        ["title", "text"]
            .into_iter()
            .find(|name| fields.contains(name))
            .map(str::to_owned)
    }
    #[derive(Union)]
    #[union(tag_with = kind_of)]
    enum Item {
        #[union(value = "title")]
        Task(Ref<Task>),
        #[union(value = "text")]
        Memo(Ref<Memo>),
        #[union(other)]
        Other(Json),
    }
    follows_the_task::<Collection<Item>>(
        json!([{"id": 1, "text": "memo"}, first(), {"id": 1, "unheard": "of"}]),
    );
}

#[test]
fn a_schema_written_by_hand() {
    #[derive(Serialize, Deserialize)]
    struct Queue(LinkedList<Ref<Task>>);
    impl Schema for Queue {
        fn shape() -> Shape {
            Shape::list::<Ref<Task>>()
        }
    }
    follows_the_task::<Queue>(json!([first()]));
}

#[test]
fn a_bare_key_stands_for_its_record() {
    #[derive(Debug, Serialize, Deserialize, Entity)]
    struct Pin {
        id: u64,
        task: Ref<Task>,
        then: Option<Ref<Task>>,
    }
    let test = with_two_tasks();
    let pin = || read::<Pin>("/pin");
    assert!(
        test.refusal(pin(), json!({"id": 1, "task": 9}))
            .contains("make that field a `Link`")
    );
    assert_eq!(
        test.load(pin(), json!({"id": 1, "task": "2", "then": 3}))
            .task
            .title,
        "b"
    );
    let watched = test.client().watch(pin());
    assert_eq!(watched.current().value().unwrap().then, None);
    test.client().set(stored_task(3), task(3, 1, "c")).unwrap();
    assert_eq!(
        watched
            .current()
            .value()
            .unwrap()
            .then
            .as_ref()
            .unwrap()
            .title,
        "c"
    );
}

#[test]
fn fields_are_converted_on_read_and_stored_as_they_came() {
    fn from_seconds<'de, D: serde::Deserializer<'de>>(
        from: D,
    ) -> Result<std::time::Duration, D::Error> {
        u64::deserialize(from).map(seconds)
    }
    #[derive(Deserialize, Entity)]
    struct Lap {
        id: u64,
        day: Date,
        #[serde(deserialize_with = "from_seconds")]
        took: std::time::Duration,
        wide: u128,
    }
    let test = Harness::new();
    let body = r#"{"id":9007199254740993,"day":"2031-05-06","took":90,"wide":340282366920938463463374607431768211455}"#;
    test.client()
        .set_http_response(read::<Lap>("/lap"), normkit::http::Response::new(200, body))
        .unwrap();
    let lap = test
        .client()
        .query(Query::<Lap>::by_key(&9_007_199_254_740_993_u64))
        .unwrap();
    assert_eq!(
        (lap.id, lap.day.to_string(), lap.took, lap.wide),
        (
            9_007_199_254_740_993,
            "2031-05-06".into(),
            seconds(90),
            u128::MAX
        )
    );
    assert!(
        test.client()
            .query(Query::<Lap>::by_key(&9_007_199_254_740_992_u64))
            .is_none()
    );
}

#[test]
fn no_text_from_a_server_passes_for_a_reference() {
    #[derive(Debug, Serialize, Deserialize, Schema)]
    struct Holder {
        task: Option<Ref<Task>>,
        free: Json,
    }
    let test = with_two_tasks();
    let holder = || read::<Holder>("/holder");
    for free in [
        json!("\u{1}0"),
        json!([0, 0, 0, 0]),
        json!({"$normkit": "\u{1}0"}),
    ] {
        let body = json!({"task": task(1, 1, "a"), "free": free});
        assert_eq!(json_of(&test.load(holder(), &body)), body);
    }
    assert_eq!(
        test.load(holder(), json!({"task": "\u{1}0", "free": 0}))
            .task,
        None
    );
    let raw = normkit::http::Response::new(200, "{\"task\":\u{1}0,\"free\":0}");
    assert!(
        test.client()
            .set_http_response(holder(), raw)
            .unwrap_err()
            .to_string()
            .contains("not valid JSON")
    );
}

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(table = "Card")]
struct FullCard {
    id: u64,
    name: String,
    task: Option<Ref<Task>>,
}

#[derive(Debug, Serialize, Deserialize, Entity)]
#[entity(table = "Card")]
struct BriefCard {
    id: u64,
    name: String,
}

#[test]
fn a_summary_never_stands_in_for_a_full_record() {
    let test = Harness::new();
    let full = || {
        read::<FullCard>("/cards/:id")
            .args(json!({"id": 1}))
            .inferred()
    };
    let brief = test.load(read::<BriefCard>("/brief"), json!({"id": 1, "name": "one"}));
    assert!(
        test.client().peek(full()).is_missing(),
        "although the other field is optional"
    );
    assert!(
        test.client()
            .query(Query::<FullCard>::all())
            .unwrap()
            .is_empty()
    );

    test.load(read::<FullCard>("/other"), json!({"id": 1, "name": "one"}));
    assert!(test.client().peek(full()).is_fresh());
    test.load(full(), json!({"id": 1, "name": "one", "task": first()}));
    assert!(
        Ref::ptr_eq(&brief, &test.shown(read::<BriefCard>("/brief"))),
        "nothing that it shows has changed"
    );
    test.load(read::<BriefCard>("/brief"), json!({"id": 1, "name": "two"}));
    assert_eq!(
        json_of(&test.shown(full())),
        json!({"id": 1, "name": "two", "task": first()})
    );
}

#[test]
fn types_of_one_table_may_see_a_relation_differently() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(table = "Card")]
    struct ByKey {
        id: u64,
        task: u64,
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(table = "Card")]
    struct Untyped {
        id: u64,
        task: Json,
    }
    let test = Harness::new();
    test.load(
        read::<FullCard>("/card"),
        json!({"id": 1, "name": "one", "task": first()}),
    );
    assert_eq!(
        test.client()
            .query(Query::<ByKey>::by_key(&1))
            .unwrap()
            .task,
        1
    );
    test.client()
        .update(stored_task(1), |task| task.done = true)
        .unwrap();
    assert_eq!(
        json_of(&test.client().query(Query::<Untyped>::by_key(&1)))["task"]["done"],
        true
    );

    test.client()
        .set(stored_task(2), task(2, 1, "second"))
        .unwrap();
    test.load(read::<ByKey>("/by-key"), json!({"id": 1, "task": 2}));
    assert_eq!(
        test.shown(read::<FullCard>("/card"))
            .task
            .as_ref()
            .unwrap()
            .title,
        "second"
    );
}

#[test]
fn lazy_relations_of_each_kind() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Team {
        id: u64,
        lead: Lazy<Task>,
        named: Lazy<BTreeMap<String, Task>>,
        backlog: Lazy<Collection<Task>>,
    }
    let test = Harness::new();
    let body =
        json!({"id": 1, "lead": first(), "named": {"x": first(), "y": 5}, "backlog": [first()]});
    let team = test.load(read::<Team>("/team"), body);
    assert_eq!(
        json_of(&team),
        json!({"id": 1, "lead": 1, "named": {"x": 1, "y": 5}, "backlog": null})
    );
    test.client()
        .update(stored_task(1), |task| task.title = "renamed".into())
        .unwrap();
    assert!(Ref::ptr_eq(&team, &test.shown(read::<Team>("/team"))));
    assert_eq!(
        test.client().query(team.lead.query()).unwrap().title,
        "renamed"
    );
    assert_eq!(
        Vec::from_iter(test.client().query(team.named.query()).unwrap().keys()),
        ["x"]
    );
    assert_eq!(
        titles(&test.client().query(team.backlog.query()).unwrap()),
        ["renamed"]
    );
    let refusal = test.refusal(
        read::<Team>("/team"),
        json!({"id": 1, "lead": {"id": 4}, "named": {}, "backlog": []}),
    );
    assert_eq!(refusal, "in `Task` 4: missing field `owner` of `Task`");
}

#[test]
fn parts_of_a_key_never_run_together() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Pair {
        #[entity(pk)]
        left: String,
        #[entity(pk)]
        right: String,
    }
    let test = Harness::new();
    test.load(
        read::<Vec<Ref<Pair>>>("/pairs"),
        json!([{"left": "a:b", "right": "c"}, {"left": "a", "right": "b:c"}]),
    );
    assert_eq!(
        test.client()
            .query(Query::<Pair>::by_key(&("a", "b:c")))
            .unwrap()
            .left,
        "a"
    );
    assert_eq!(test.client().query(Query::<Pair>::all()).unwrap().len(), 2);
}

#[test]
fn a_scoped_key_without_its_scope_stays_inline() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(pk = "name", scope = "repo")]
    struct Branch {
        name: String,
        head: String,
    }
    let branch = |repo: &str| {
        read::<Branch>("/:repo/branches/:name")
            .args(json!({"repo": repo, "name": "main"}))
            .inferred()
    };
    let test = Harness::new();
    test.load(
        read::<Vec<Ref<Branch>>>("/:repo/branches").args(json!({"repo": "a"})),
        json!([{"name": "main", "head": "1"}]),
    );
    test.load(
        read::<Branch>("/latest"),
        json!({"name": "main", "head": "2"}),
    );
    assert_eq!(
        (
            &*test.shown(branch("a")).head,
            &*test.shown(read::<Branch>("/latest")).head
        ),
        ("1", "2")
    );
    assert!(test.client().peek(branch("b")).is_missing());
}

#[test]
fn types_that_hold_themselves_are_looked_up_without_end_or_harm() {
    #[derive(Serialize, Deserialize, Schema)]
    enum Rule {
        Not(Box<Rule>),
        Is(Ref<Task>),
        Within(Box<Scope>),
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Scope {
        outer: Option<Box<Wrapper>>,
        #[serde(flatten)]
        rule: Rule,
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Wrapper {
        scope: Box<Scope>,
    }
    follows_the_task::<Rule>(json!({"Not": {"Not": {"Is": first()}}}));
    let test = with_two_tasks();
    assert!(test.client().query(Query::<Scope>::new()).is_none());
    let delete = write::<()>(normkit::Method::DELETE, "/rule", json!({}))
        .edit(normkit::Edit::<Rule>::delete());
    test.load(delete, json!({"Not": {}}));
    assert_eq!(test.shown(tasks()).len(), 2);
}

#[test]
fn a_flattened_enum_keeps_its_entities_in_the_tables() {
    #[derive(Serialize, Deserialize, Schema)]
    enum External {
        Added(Ref<Task>),
        Moved { task: Ref<Task> },
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(tag = "t", content = "c")]
    enum Adjacent {
        Added(Ref<Task>),
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(tag = "kind")]
    enum Internal {
        Moved { task: Ref<Task> },
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Logged<T> {
        at: u8,
        #[serde(flatten)]
        event: T,
    }
    follows_the_task::<Vec<Logged<External>>>(
        json!([{"at": 1, "Added": first()}, {"at": 2, "Moved": {"task": first()}}]),
    );
    follows_the_task::<Logged<Adjacent>>(json!({"at": 1, "t": "Added", "c": first()}));
    follows_the_task::<Logged<Internal>>(json!({"at": 1, "kind": "Moved", "task": first()}));
}

#[test]
fn a_lazy_follows_its_target_to_another_scope() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(pk = "name", scope = "repo")]
    struct Branch {
        name: String,
        head: String,
    }
    #[derive(Serialize, Deserialize, Entity)]
    struct User {
        id: u64,
    }
    #[derive(Serialize, Deserialize, Entity)]
    struct Build {
        id: u64,
        author: Option<Ref<User>>,
        branch: Lazy<Branch>,
    }
    let store = normkit::Store::new();
    let mut lookups = Vec::new();
    for repo in ["a", "b"] {
        // The author is not in the store, so the build's row has a gap.
        let json = format!(r#"{{"id":1,"author":7,"branch":{{"name":"main","head":"{repo}"}}}}"#);
        let query = Query::<Build>::new().with("repo", repo);
        store.set_json(query, &json).unwrap();
        let build = store.query(Build::by_id(1)).unwrap();
        assert_eq!(store.query(build.branch.query()).unwrap().head, repo);
        lookups.push(build.branch.query().into_lookup());
    }
    // By this a binding tells whether a hook's query has changed.
    assert!(!lookups[0].is_same(&lookups[1]));
}
