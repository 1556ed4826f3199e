//! When refetches are sent, and how many.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use normkit::Edit;
use normkit::testing::{Harness, Reply, Sent};
use normkit_faults::posts::resources::Posts;
use normkit_faults::posts::types::NewPost;
use normkit_faults::tasks::resources::Tasks;
use normkit_faults::tasks::types::Task;
use serde_json::{Value, json};

use crate::support::{Test, body, column, fresh, ok, shown, status};

fn post(id: i64) -> Value {
    json!({"id": id, "title": "post"})
}

fn page(posts: &[i64], offset: Option<usize>, limit: Option<usize>) -> Value {
    let items = posts.iter().skip(offset.unwrap_or(0));
    let items: Vec<_> = items.take(limit.unwrap_or(50)).copied().map(post).collect();
    json!({"items": items, "total": posts.len()})
}

/// Answers the open requests one at a time, oldest first, until none is left.
fn serve(test: &Harness, posts: &mut Vec<i64>) {
    for _ in 0..500 {
        let Some(request) = test.mock().open_requests().into_iter().next() else {
            return;
        };
        if let Some(id) = request.argument::<i64>("id") {
            posts.retain(|other| *other != id);
            request.respond_status(204);
        } else {
            let [offset, limit] = ["offset", "limit"].map(|name| request.argument(name));
            request.respond_json(&page(posts, offset, limit));
        }
    }
    panic!("the requests never end");
}

#[test]
fn burst_of_mutations_refetches_each() {
    for pages in [1, 10] {
        let (test, mut posts) = (Harness::new(), Vec::from_iter((1..=60).rev()));
        let client = test.client();
        let list = client.watch(Posts::list().limit(3));
        serve(&test, &mut posts);
        for _ in 1..pages {
            let _more = test.start(client.load_more(Posts::list().limit(3)));
            serve(&test, &mut posts);
        }
        test.mock().take_requests();

        let delete = |id| test.start(client.mutate(Posts::delete(id)));
        let _deletes: Vec<_> = (41..=60).map(delete).collect();
        serve(&test, &mut posts);
        let mut reads: Vec<Sent> = test.mock().take_requests();
        reads.retain(|request| request.method().as_str() == "GET");
        // Two refetches, each of which may take one page more than was loaded.
        let most = if pages == 1 { 2 } else { 2 * (pages + 1) };
        assert!(reads.len() <= most, "for {pages} pages: {reads:?}");
        let ids = column(&fresh(&list)["items"], "id");
        assert_eq!(ids, json!(posts[..3 * pages]));
    }
}

#[test]
fn a_list_that_brings_its_rows_whole_revalidates_them() {
    let posts = Vec::from_iter(1..=30);
    let test = Test::new(posts, |posts, request| match request.argument("id") {
        Some(id) => ok(post(id)),
        None => ok(page(posts, None, None)),
    });
    let list = test.watch(Posts::list());
    let rows: Vec<_> = (1..=30).map(|id| test.watch(Posts::get(id))).collect();
    test.requests();

    test.advance(Duration::from_secs(61));
    test.client().revalidate();
    let requests = test.requests();
    assert!((1..=2).contains(&requests.len()), "{requests:?}");
    assert_eq!(
        fresh(&list)["items"],
        Value::from_iter(rows.iter().map(fresh))
    );
}

#[test]
fn lagging_refetch_undoes_write() {
    const LAG: Duration = Duration::from_secs(1);

    // Each state of the posts, and the time from which reads see it.
    let states = vec![(0, vec![1, 2])];
    let lagging = |builder: normkit::ClientBuilder| builder.replica_lag(LAG);
    let test = Test::with(lagging, states, |states, request| {
        let mut posts = states.last().unwrap().1.clone();
        let response = match request.route() {
            "GET /posts" => {
                let seen = states.iter().rfind(|(from, _)| *from <= request.time);
                return ok(page(&seen.unwrap().1, None, None));
            }
            "POST /posts" => {
                posts.push(3);
                ok(post(3))
            }
            "DELETE /posts/1" => {
                posts.retain(|id| *id != 1);
                status(204)
            }
            _ => request.unexpected(),
        };
        states.push((request.time + LAG.as_millis() as u64, posts));
        response
    });
    let list = test.watch(Posts::list());
    let stays = |posts: &[i64]| {
        for _ in 0..100 {
            let mut ids: Vec<i64> = body(column(&shown(&list)["items"], "id"));
            ids.sort();
            assert_eq!(ids, posts);
            test.advance(Duration::from_millis(100));
        }
        assert_eq!(fresh(&list), page(posts, None, None));
    };

    test.mutate(Posts::create(&NewPost::new("post")));
    stays(&[1, 2, 3]);
    test.mutate(Posts::delete(1));
    stays(&[2, 3]);
}

#[test]
fn steady_changes_starve_refetch() {
    let test = Harness::new();
    let stored = Arc::new(Mutex::new(Vec::new()));
    let server = Arc::clone(&stored);
    test.mock().intercept(Tasks::list(), move |_| {
        Reply::json(&*server.lock().unwrap()).after(Duration::from_millis(300))
    });
    let list = test.client().watch(Tasks::list());
    test.settle();
    let count = || shown(&list).as_array().unwrap().len();

    // Five pushed creates a second, for 20 seconds.
    for id in 1..=100 {
        let task = json!({"id": id, "title": "task", "done": false});
        stored.lock().unwrap().push(task.clone());
        let pushed: Task = body(task);
        let written = test
            .client()
            .transaction(|store| store.edit(Edit::push(), &pushed));
        written.unwrap();
        test.advance(Duration::from_millis(200));
    }
    assert!(count() >= 90, "{} of 100 tasks are shown", count());

    test.settle();
    assert_eq!(fresh(&list), json!(*stored.lock().unwrap()));
}

#[test]
fn a_first_load_ends_though_it_is_expired_again_and_again() {
    let test = Harness::new();
    let slow = Reply::json(&json!([])).after(Duration::from_secs(3));
    test.mock().answer(Tasks::list(), slow);
    let list = test.client().watch(Tasks::list());

    for _ in 0..4 {
        test.advance(Duration::from_secs(1));
        test.client().expire(Tasks::list());
    }
    assert!(list.current().is_stale(), "{:?}", list.current());
    assert_eq!(test.mock().requests().len(), 2);
}

#[test]
fn an_item_that_its_list_has_just_checked_is_fresh() {
    // Each create changes post 1 too.
    let test = Test::new(0, |creates: &mut i64, request| {
        let first = json!({"id": 1, "title": creates.to_string()});
        match request.route() {
            "GET /posts" => {
                let mut all = page(&Vec::from_iter(1..=*creates + 1), None, None);
                all["items"][0] = first;
                ok(all)
            }
            "GET /posts/1" => ok(first),
            "POST /posts" => {
                *creates += 1;
                ok(post(*creates + 1))
            }
            _ => request.unexpected(),
        }
    });
    let _list = test.watch(Posts::list());
    let item = test.watch(Posts::get(1));

    // Well past the lifetime of the item's own response.
    for creates in 1..=10 {
        test.advance(Duration::from_secs(20));
        test.mutate(Posts::create(&NewPost::new("post")));
        assert_eq!(fresh(&item)["title"], creates.to_string());
    }
}
