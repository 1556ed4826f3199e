//! Direct writes, transactions, replacing, and computed queries.

use std::sync::atomic::{AtomicUsize, Ordering};

use normkit::testing::Harness;
use normkit::{Entity, Method, Query, Ref};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::api::*;

#[test]
fn set_by_function_changes_only_what_the_function_did() {
    let test = with_two_tasks();
    let _pending = test.start(
        test.client()
            .fetch(patch_task(1, json!({"title": "guess"})).optimistic(true)),
    );
    test.client()
        .update(stored_task(1), |task| task.owner += 1)
        .unwrap();
    test.client()
        .update(stored_task(9), |_| panic!("there is no such task"))
        .unwrap();
    test.reply_status("PATCH /tasks/1", 500);
    assert_eq!(*test.shown(get_task(1)), task(1, 2, "a"));
}

#[test]
fn a_transaction_is_all_or_nothing() {
    let test = with_two_tasks();
    let before = test.shown(tasks());
    let failed = test.client().transaction(|store| {
        store.delete(stored_task(1));
        store.patch(stored_task(2), &json!({"title": "x"}))?;
        assert_eq!(store.query(Query::<Task>::all()).unwrap()[0].title, "x");
        store.patch(Query::<Task>::new(), &json!({"title": "no key"}))
    });
    assert_eq!(
        failed.unwrap_err().message(),
        "this `Task` cannot be stored, since neither it nor the query gives its whole key"
    );
    assert!(Ref::ptr_eq(&before, &test.shown(tasks())));
    assert_eq!(
        titles(&test.client().query(Query::<Task>::all()).unwrap()),
        ["a", "b"]
    );
}

#[test]
fn a_response_that_fails_half_way_changes_nothing() {
    let test = with_two_tasks();
    let before = test.shown(tasks());
    let refusal = test.refusal(
        tasks_of(1),
        json!([task(1, 1, "changed"), task(3, 1, "new"), {"id": 2, "owner": "me"}]),
    );
    assert_eq!(
        refusal,
        "at `[2].owner`: invalid type: a string, expected u64"
    );
    assert!(Ref::ptr_eq(&before, &test.shown(tasks())));
    assert_eq!(test.client().query(stored_task(3)), None);
}

#[test]
fn equal_data_keeps_its_instances_however_it_is_spelt() {
    let test = Harness::new();
    let load = |text: &str| {
        test.client()
            .set_http_response(tasks(), normkit::http::Response::new(200, text))
            .unwrap()
    };
    let first = load(r#"[{"id":1,"owner":1,"title":"é","done":false}]"#);
    load(
        "[ {\n \"done\": false, \"title\": \"\\u00e9\", \"owner\": 1.0, \"id\": 1, \"unknown\": [ ] } ]",
    );
    assert!(Ref::ptr_eq(&first, &test.shown(tasks())));
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Entity)]
struct Profile {
    id: u64,
    bio: Option<String>,
    friend: Option<normkit::Link<Profile>>,
}

#[test]
fn a_replacing_call_clears_what_its_top_records_leave_out() {
    let test = Harness::new();
    let profile = || read::<Profile>("/profile");
    test.load(
        profile(),
        json!({"id": 1, "bio": "mine", "friend": {"id": 2, "bio": "theirs"}}),
    );
    test.load(profile(), json!({"id": 1, "friend": {"id": 2}}));
    assert_eq!(test.shown(profile()).bio.as_deref(), Some("mine"));

    let _slow = test.start(test.client().fetch(read::<Profile>("/slow").replace()));
    test.load(profile().replace(), json!({"id": 1, "friend": {"id": 2}}));
    test.reply("GET /slow", json!({"id": 1, "bio": "from before"}));
    let expected =
        json!({"id": 1, "bio": null, "friend": {"id": 2, "bio": "theirs", "friend": null}});
    assert_eq!(json_of(&test.shown(profile())), expected);
}

#[test]
fn a_replacing_type_clears_only_its_own_fields() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(table = "Profile", replace)]
    struct Bio {
        id: u64,
        bio: Option<String>,
    }
    let test = Harness::new();
    test.load(
        read::<Profile>("/profile"),
        json!({"id": 1, "bio": "mine", "friend": 2}),
    );
    test.load(read::<Bio>("/bio"), json!({"id": 1}));
    assert_eq!(
        json_of(&test.shown(read::<Profile>("/profile"))),
        json!({"id": 1, "bio": null, "friend": 2})
    );
}

#[test]
fn a_computed_query_runs_once_per_change_and_argument() {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    fn count(done: bool) -> Query<usize> {
        Query::computed(done, |view, done| {
            RUNS.fetch_add(1, Ordering::Relaxed);
            Some(
                view.query(Query::<Task>::all())?
                    .iter()
                    .filter(|task| task.done == *done)
                    .count(),
            )
        })
    }
    let test = with_two_tasks();
    let counts = || [false, true].map(|done| *test.client().query(count(done)).unwrap());
    assert_eq!(
        (counts(), counts(), RUNS.load(Ordering::Relaxed)),
        ([2, 0], [2, 0], 2)
    );
    test.load(read::<Profile>("/profile"), json!({"id": 1}));
    assert_eq!((counts(), RUNS.load(Ordering::Relaxed)), ([2, 0], 2));
    test.client()
        .update(stored_task(1), |task| task.done = true)
        .unwrap();
    assert_eq!((counts(), RUNS.load(Ordering::Relaxed)), ([1, 1], 4));
}

#[test]
fn a_view_reads_queries_and_endpoints_at_one_moment() {
    let test = with_two_tasks();
    let (list, one) = test
        .client()
        .view(|view| (view.peek(tasks()), view.query(stored_task(2))));
    assert!(Ref::ptr_eq(&list.value().unwrap()[1], &one.unwrap()));
}

#[test]
fn an_update_hook_joins_the_optimistic_update_and_the_response() {
    let recent = || read::<Vec<Ref<Task>>>("/recent");
    let create = create_task(json!({"owner": 1, "title": "guess", "done": false}))
        .optimistic(true)
        .transaction(move |store, task| {
            store.edit_result(recent(), |list| {
                Some(
                    [task.clone()]
                        .into_iter()
                        .chain(list?.iter().cloned())
                        .collect(),
                )
            })
        });
    let test = Harness::new();
    test.load(recent(), [task(1, 1, "a")]);
    let _call = test.start(test.client().fetch(create));
    assert_eq!(titles(&test.shown(recent())), ["guess", "a"]);
    test.reply("POST /tasks", task(2, 1, "real"));
    assert_eq!(titles(&test.shown(recent())), ["real", "a"]);
}

#[test]
fn a_mutation_may_expire_other_routes() {
    let test = with_two_tasks();
    let list = test.client().watch(tasks());
    test.load(
        write::<()>(Method::POST, "/import", json!({})).expires("GET /tasks"),
        (),
    );
    assert!(list.current().is_stale());
    assert_eq!(test.sent(), ["GET /tasks"]);
}

#[test]
fn a_patch_of_the_wrong_type_is_refused() {
    let test = with_two_tasks();
    let refusal = test
        .client()
        .patch(stored_task(1), &json!({"done": true, "title": 5}));
    assert_eq!(
        refusal.unwrap_err().message(),
        "the new value of `title` is not of that field's type"
    );
    assert_eq!(*test.shown(get_task(1)), task(1, 1, "a"));
}

#[test]
fn an_update_clears_what_serde_then_leaves_out() {
    #[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
    struct Card {
        id: u64,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        tags: Vec<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        note: Option<String>,
    }
    let test = Harness::new();
    test.load(
        read::<Card>("/card"),
        json!({"id": 1, "tags": ["a"], "note": "b"}),
    );
    let bare = Card {
        id: 1,
        tags: Vec::new(),
        note: None,
    };
    test.client()
        .update(Card::by_id(1), |card| card.clone_from(&bare))
        .unwrap();
    assert_eq!(*test.shown(read::<Card>("/card")), bare);
}
