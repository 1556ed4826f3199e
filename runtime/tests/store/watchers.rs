//! Who is woken, and when a watcher fetches.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Wake, Waker};

use normkit::testing::{Harness, Reply};
use normkit::{Query, Watch};
use serde_json::json;

use crate::api::*;

#[derive(Default)]
struct Wakes(AtomicUsize);

impl Wake for Wakes {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }
}

/// Takes what the watch has, and counts the wakes of a task that then waits for more.
fn park<S: Clone + Send + 'static>(watch: &mut Watch<S>) -> Arc<Wakes> {
    let wakes = Arc::<Wakes>::default();
    let waker = Waker::from(wakes.clone());
    while pin!(watch.changed())
        .poll(&mut Context::from_waker(&waker))
        .is_ready()
    {}
    wakes
}

#[test]
fn a_write_wakes_those_it_affects_once_and_nobody_else() {
    let test = with_two_tasks();
    let client = test.client();
    let (mut list, mut one, mut two) = (
        client.watch(tasks()),
        client.watch(get_task(1)),
        client.watch(stored_task(2)),
    );
    let mut title = client.watch(get_task(1)).field(|task| task.title.clone());
    let mut count = client.watch(Query::<Task>::all()).field(|all| all.len());
    let mut woken_by = |write: &dyn Fn()| {
        let wakes = [
            park(&mut list),
            park(&mut one),
            park(&mut two),
            park(&mut title),
            park(&mut count),
        ];
        write();
        test.settle();
        wakes.map(|wakes| wakes.0.load(Ordering::Relaxed))
    };
    let load = |list: serde_json::Value| drop(test.load(tasks(), list));

    assert_eq!(
        woken_by(&|| client
            .update(stored_task(1), |task| task.done = true)
            .unwrap()),
        [1, 1, 0, 0, 0]
    );
    assert_eq!(
        woken_by(&|| load(json!([task(1, 1, "x"), task(2, 1, "y")]))),
        [1, 1, 1, 1, 0]
    );
    assert_eq!(
        woken_by(&|| load(json!([task(1, 1, "x"), task(2, 1, "y")]))),
        [0; 5],
        "equal data"
    );
    assert_eq!(
        woken_by(&|| client
            .patch(stored_task(1), &json!({"unknown": 1}))
            .unwrap()),
        [0; 5],
        "a field nobody shows"
    );
    assert_eq!(
        woken_by(&|| client.set(stored_task(3), task(3, 1, "c")).unwrap()),
        [0, 0, 0, 0, 1]
    );
    assert_eq!(
        woken_by(&|| load(json!([task(2, 1, "y"), task(1, 1, "x")]))),
        [1, 0, 0, 0, 0],
        "a new order"
    );
    let aging = || {
        test.advance(seconds(100));
        client.sweep();
    };
    assert_eq!(woken_by(&aging), [0; 5], "time and a sweep");
}

#[test]
fn an_optimistic_update_that_proves_right_wakes_nobody_again() {
    let test = with_two_tasks();
    let mut list = test.client().watch(tasks());
    let _call = test.start(
        test.client()
            .fetch(patch_task(1, json!({"title": "x"})).optimistic(true)),
    );
    let wakes = park(&mut list);
    test.client()
        .set(stored_task(9), task(9, 1, "unrelated"))
        .unwrap();
    test.reply("PATCH /tasks/1", task(1, 1, "x"));
    assert_eq!(wakes.0.load(Ordering::Relaxed), 0);
}

#[test]
fn a_slow_watcher_sees_the_latest_state_and_queues_nothing() {
    let test = with_two_tasks();
    let mut owner = test.client().watch(stored_task(1)).field(|task| task.owner);
    (0..1000).for_each(|_| {
        test.client()
            .update(stored_task(1), |task| task.owner += 1)
            .unwrap()
    });
    assert_eq!(test.next(&mut owner), Some(1001));
    assert!(!owner.has_changed());
}

#[test]
fn a_watch_goes_from_missing_to_fresh_to_stale_and_back() {
    let test = Harness::new();
    let (mut list, fetching) = (
        test.client().watch(tasks()),
        test.client().watch_fetching(tasks()),
    );
    assert!(test.next(&mut list).is_missing() && fetching.current());
    test.reply("GET /tasks", [task(1, 1, "a")]);
    assert!(test.next(&mut list).is_fresh() && !fetching.current());
    test.client().expire(tasks());
    assert!(test.next(&mut list).is_stale() && fetching.current());
    test.reply("GET /tasks", [task(1, 1, "a")]);
    assert!(test.next(&mut list).is_fresh());
    test.advance(seconds(1000));
    assert_eq!(test.sent().len(), 2, "time alone refetches nothing");
}

#[test]
fn an_error_stays_until_someone_tries_again() {
    let test = Harness::new();
    test.mock().answer(tasks(), Reply::status(500));
    let mut list = test.client().watch(tasks());
    assert_eq!(test.run(list.ready()).unwrap_err().status(), Some(500));
    test.advance(seconds(10));
    test.client().sweep();
    assert_eq!(
        (list.current().error().unwrap().status(), test.sent().len()),
        (Some(500), 1)
    );
    test.mock().answer(tasks(), Reply::json(&json!([])));
    test.client().revalidate();
    assert!(test.run(list.ready()).is_ok());
}

#[test]
fn a_deleted_record_is_asked_for_once_and_only_when_that_is_certain() {
    let test = with_two_tasks();
    let one = test.client().watch(get_task(1));
    let refused = test.start(test.client().fetch(delete_task(1).optimistic(true)));
    assert!(one.current().is_missing());
    test.reply_status("DELETE /tasks/1", 403);
    assert!(refused.output().unwrap().is_err() && one.current().is_fresh());
    let _accepted = test.start(test.client().fetch(delete_task(1).optimistic(true)));
    test.reply_status("DELETE /tasks/1", 204);
    test.reply_status("GET /tasks/1", 404);
    assert_eq!(one.current().error().unwrap().status(), Some(404));
    assert_eq!(
        test.sent(),
        ["DELETE /tasks/1", "DELETE /tasks/1", "GET /tasks/1"]
    );
}

#[test]
fn a_watched_query_holds_its_rows_and_follows_an_index() {
    #[derive(Clone, serde::Serialize, serde::Deserialize, normkit::Entity)]
    struct Account {
        id: u64,
        #[entity(index)]
        email: String,
    }
    let test = Harness::new();
    let found = test
        .client()
        .watch(Query::<Account>::new().with("email", "a"))
        .field(|account| account.id);
    let set = |id: u64, email: &str| {
        test.client()
            .set(
                Query::<Account>::by_key(&id),
                &Account {
                    id,
                    email: email.into(),
                },
            )
            .unwrap();
        found.current()
    };
    assert_eq!(
        [set(1, "a"), set(1, "b"), set(1, "a"), set(2, "a")],
        [Some(1), None, Some(1), Some(2)]
    );
    test.advance(seconds(1000));
    assert_eq!(
        test.client().query(Query::<Account>::all()).unwrap().len(),
        1
    );
    assert_eq!(set(2, "a"), Some(2));
}

#[test]
fn a_client_is_freed_with_its_last_handle() {
    let test = with_two_tasks();
    let (weak, watch) = (
        test.client().downgrade(),
        test.client().watch(get_task(5).poll_every(seconds(1))),
    );
    test.advance(seconds(3));
    drop(watch);
    drop(test);
    assert!(weak.upgrade().is_none());
}
