//! `client.store()` is the same `Store` as one that stands alone.

use std::sync::{Arc, Mutex};

use normkit::prelude::*;
use normkit::testing::Harness;
use normkit::{CollectionRules, Edit, Fields};
use serde::Deserialize;
use serde_json::json;

use crate::api::*;

/// Written against no client.
fn titles_seen(store: &Store) -> Vec<Option<String>> {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let subscription = store.subscribe(stored_task(1), move |task| {
        log.lock()
            .unwrap()
            .push(task.map(|task| task.title.clone()));
    });
    store
        .set_json(stored_task(1), &json_of(&task(1, 1, "a")).to_string())
        .unwrap();
    store.set(stored_task(1), task(1, 1, "a")).unwrap();
    store
        .update(stored_task(1), |task| task.title.push('b'))
        .unwrap();
    store.delete(stored_task(1));
    drop(subscription);
    store.set(stored_task(1), task(1, 1, "c")).unwrap();
    seen.lock().unwrap().clone()
}

#[test]
fn one_function_serves_both_and_sends_nothing() {
    let test = Harness::new();
    let expected = [None, Some("a".to_owned()), Some("ab".to_owned()), None];
    assert_eq!(titles_seen(&Store::new()), expected);
    assert_eq!(titles_seen(&test.client().store()), expected);
    assert_eq!(test.shown(get_task(1)).title, "c");
    assert_eq!(test.sent(), NO_REQUESTS);
}

#[test]
fn a_store_saved_by_either_opens_in_the_other() {
    let (alone, test) = (Store::new(), Harness::new());
    alone
        .restore(&with_two_tasks().client().store().save())
        .unwrap();
    assert_eq!(
        titles(&alone.query(tasks().collection_key().query()).unwrap()),
        ["a", "b"]
    );
    alone.set(stored_task(3), task(3, 1, "c")).unwrap();
    test.client().store().restore(&alone.save()).unwrap();
    assert!(test.client().peek(tasks()).is_fresh());
    // Nothing is known of its age.
    assert!(test.client().peek(get_task(3)).is_stale());
}

#[test]
fn a_view_and_a_transaction_take_the_clients_types_with_no_import() {
    let store = with_two_tasks().client().store();
    let first = store.query(stored_task(1)).unwrap();
    let edited = store.transaction(|store| {
        store.edit(Edit::<Task>::remove(), &first)?;
        store.edit_result(read::<Vec<u8>>("/bytes"), |old| {
            old.is_none().then(|| vec![7])
        })
    });
    edited.unwrap();
    store.view(|view| {
        assert_eq!(titles(view.peek(tasks()).value().unwrap()), ["b"]);
        assert_eq!(**view.peek(read::<Vec<u8>>("/bytes")).value().unwrap(), [7]);
    });
}

#[test]
fn a_collection_key_follows_the_rules_of_its_call_or_its_field() {
    fn by_owner() -> CollectionRules {
        CollectionRules::new().args_key(|it| Fields::new().with("owner", &it.get::<u64>("owner")))
    }
    #[derive(Deserialize, Schema)]
    struct Envelope {
        #[schema(collection = by_owner)]
        data: Option<Collection<Task>>,
    }
    #[derive(Resource)]
    #[resource(path = "/tasks/:id", entity = Task, list = Envelope)]
    struct Tasks {
        owner: Option<u64>,
        token: Option<String>,
    }
    let test = Harness::new();
    let loaded = test.load(
        Tasks::list().owner(1).token("secret"),
        json!({"data": [task(1, 1, "a")]}),
    );
    let key = Tasks::list().owner(1).collection_key();
    assert_eq!(key, tasks_of(1).collection(by_owner()).collection_key());
    assert_ne!(key, tasks_of(1).collection_key());
    assert_eq!(
        test.client().query(key.query()).as_deref(),
        loaded.data.as_ref()
    );

    let with_token = tasks().args(json!({"token": "secret"})).collection_key();
    assert!(!format!("{with_token} {with_token:?}").contains("secret"));
    let pushed = test.client().store().transaction(|store| {
        assert!(!store.push(with_token.query(), task(2, 1, "b"))?);
        Ok(())
    });
    assert!(pushed.is_ok() && test.client().query(with_token.query()).is_none());
}
