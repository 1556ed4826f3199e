//! A value that has not changed keeps its instance and wakes nobody, whatever changed beneath it.

use normkit::testing::Harness;
use normkit::{Call, Collection, CollectionMap, Edit, Entity, Link, Method, Model, Ref, Schema};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct User {
    id: u64,
    name: String,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Entity)]
struct Post {
    id: u64,
    title: String,
    author: Ref<User>,
    editor: Option<Ref<User>>,
}

/// Like a post, with no row of its own.
#[derive(Debug, Deserialize, Schema)]
struct Entry {
    #[expect(dead_code, reason = "without it the entry is hidden")]
    author: Ref<User>,
    editor: Ref<User>,
}

fn user(id: u64) -> Value {
    json!({"id": id, "name": "a"})
}

/// Its editor is user 9, unless user 2 wrote it.
fn post(id: u64, author: u64) -> Value {
    let editor = user(if author == 2 { 2 } else { 9 });
    json!({"id": id, "title": "a", "author": user(author), "editor": editor})
}

fn rename(test: &Harness, id: u64, name: &str) {
    test.client()
        .store()
        .patch(User::by_id(id), &json!({"name": name}))
        .unwrap();
}

/// Hides the posts of user 1, and then changes all that only they show.
fn assert_hidden_changes_wake_nobody<T: Model>(body: Value) {
    let (test, list) = (Harness::new(), read::<T>("/posts"));
    let client = test.client();
    test.load(&list, body);
    client.store().delete(User::by_id(1));
    let mut watch = client.watch(&list);
    let before = test.run(watch.ready()).unwrap();

    let create = write::<Post>(Method::POST, "/posts", json!({"title": "b", "author": 1}));
    let patch = write::<Post>(Method::PATCH, "/posts/:id", json!({"title": "b"}));
    for (line, call) in [
        ("POST /posts", create.edit(Edit::<Post>::push())),
        (
            "PATCH /posts/1",
            patch.args(json!({"id": 1})).edit(Edit::<Post>::update()),
        ),
    ] {
        let _call = test.start(client.mutate(call.optimistic(true)));
        test.reply_status(line, 422);
    }
    rename(&test, 9, "b");
    client
        .store()
        .patch(Post::by_id(1), &json!({"title": "c"}))
        .unwrap();
    client.sweep();

    assert!(!watch.has_changed(), "{}", std::any::type_name::<T>());
    assert!(Ref::ptr_eq(&before, &test.shown(&list)));
}

#[test]
fn a_list_is_untouched_by_changes_to_its_hidden_items() {
    for posts in [
        json!([post(1, 1), post(2, 1)]),
        json!([post(1, 1), post(2, 2)]),
    ] {
        assert_hidden_changes_wake_nobody::<Collection<Post>>(posts.clone());
        assert_hidden_changes_wake_nobody::<Vec<Ref<Post>>>(posts.clone());
        assert_hidden_changes_wake_nobody::<Vec<Entry>>(posts);
    }
    assert_hidden_changes_wake_nobody::<CollectionMap<Post>>(
        json!({"a": post(1, 1), "b": post(2, 2)}),
    );
    assert_hidden_changes_wake_nobody::<(Option<Ref<Post>>, Collection<Post>)>(json!([
        post(1, 1),
        [post(1, 1)]
    ]));
}

#[test]
fn a_list_with_hidden_items_still_follows_those_that_it_shows() {
    let (test, list) = (Harness::new(), read::<Vec<Entry>>("/posts"));
    test.load(&list, json!([post(1, 1), post(2, 2)]));
    test.client().store().delete(User::by_id(1));
    let names = || Vec::from_iter(test.shown(&list).iter().map(|it| it.editor.name.clone()));
    assert_eq!(names(), ["a"]);
    rename(&test, 2, "b");
    rename(&test, 2, "c");
    assert_eq!(names(), ["c"]);
    test.load(read::<User>("/users/1"), user(1));
    assert_eq!(names(), ["a", "c"]);
}

#[test]
fn a_link_without_a_target_is_no_change_at_a_sweep() {
    #[derive(Deserialize, Entity)]
    struct Ticket {
        id: u64,
        owner: Link<User>,
    }
    let (test, ticket): (_, Call<Ticket>) = (Harness::new(), read("/ticket"));
    test.load(&ticket, json!({"id": 1, "owner": 7}));
    let mut watch = test.client().watch(&ticket);
    assert_eq!(test.run(watch.ready()).unwrap().id, 1);
    test.client().sweep();
    assert!(!watch.has_changed());
    test.load(read::<User>("/users/7"), user(7));
    assert!(watch.current().value().unwrap().owner.value().is_some());
}

#[test]
fn a_map_that_repeats_a_name_loses_its_other_entries() {
    let store = normkit::Store::new();
    let query = normkit::Query::<normkit::CollectionMap<Task>>::new;
    let [one, two] = [1, 2].map(|id| json_of(&task(id, 1, "a")));
    let names_after = |json: String| {
        store.set_json(query(), &json).unwrap();
        Vec::from_iter(store.query(query()).unwrap().keys().cloned())
    };
    let (both, repeated) = (
        format!(r#"{{"a": {one}, "b": {two}}}"#),
        format!(r#"{{"a": {one}, "a": {one}}}"#),
    );
    assert_eq!(names_after(both), ["a", "b"]);
    assert_eq!(names_after(repeated), ["a"]);
}
