//! Paged lists.

use normkit::{Collection, Paging, Schema};
use serde::Deserialize;
use serde_json::json;

use super::*;

#[derive(Debug, Deserialize, Schema)]
struct Page {
    items: Collection<Task>,
}

fn list() -> Call<Page> {
    read("/pages").paging(Paging::page("page").items("items").total("total"))
}

/// A server with pages of two, and a watcher that has loaded some of them.
struct Scene {
    test: Harness,
    ids: Arc<Mutex<Vec<u64>>>,
    watch: Watch<State<Page>>,
}

impl Scene {
    fn new(test: Harness, call: &Call<Page>, count: u64, pages: usize) -> Self {
        let ids = Arc::new(Mutex::new(Vec::from_iter(1..=count)));
        let served = Arc::clone(&ids);
        test.mock().intercept(list(), move |sent| {
            let (ids, page) = (
                served.lock().unwrap(),
                sent.argument("page").unwrap_or(1_usize),
            );
            let items = ids
                .iter()
                .skip(2 * (page - 1))
                .take(2)
                .map(|id| task(*id, 1, "a"));
            Reply::json(&json!({"items": Vec::from_iter(items), "total": ids.len()}))
                .after(seconds(1))
        });
        let watch = test.client().watch(call.clone());
        test.settle();
        for _ in 1..pages {
            test.run(test.client().load_more(call.clone())).unwrap();
        }
        test.sent();
        Self { test, ids, watch }
    }

    fn shown(&self) -> Vec<u64> {
        self.test.settle();
        let page = self.watch.current().value().unwrap().clone();
        page.items.iter().map(|task| task.id).collect()
    }

    fn load_more(&self) -> Vec<u64> {
        let page = self.test.run(self.test.client().load_more(list())).unwrap();
        page.items.iter().map(|task| task.id).collect()
    }
}

#[test]
fn a_list_is_as_old_as_its_first_page() {
    let scene = Scene::new(verified(), &list(), 8, 1);
    scene.test.advance(seconds(50));
    scene.load_more();
    scene.test.advance(seconds(15));
    assert!(scene.test.client().peek(list()).is_stale());
}

#[test]
fn another_total_or_an_overlap_fetches_the_list_again_once() {
    for changed in [vec![2, 3, 4, 5, 6], vec![9, 1, 2, 3, 4, 5]] {
        let scene = Scene::new(verified(), &list(), 6, 1);
        scene.ids.lock().unwrap().clone_from(&changed);
        assert_eq!(scene.load_more(), changed[..4]);
        scene.test.advance(seconds(20));
        assert_eq!(
            scene.test.sent(),
            ["GET /pages?page=2", "GET /pages", "GET /pages?page=2"]
        );
    }
}

#[test]
fn a_refetch_starts_over_once_if_the_total_changes_under_it() {
    let scene = Scene::new(verified(), &list(), 9, 2);
    scene.test.client().expire(list());
    scene.test.sent();
    scene.ids.lock().unwrap().remove(0);
    assert_eq!(scene.shown(), [2, 3, 4, 5]);
}

#[test]
fn a_page_from_before_a_mutation_brings_back_no_row() {
    let scene = Scene::new(verified(), &list(), 8, 1);
    let more = scene.test.start(scene.test.client().load_more(list()));
    scene.ids.lock().unwrap().retain(|id| *id != 3);
    do_act(&scene.test);
    for _ in 0..8 {
        scene.test.advance(seconds(1));
        let page = scene.watch.current().value().unwrap().clone();
        assert!(page.items.iter().all(|task| task.id != 3));
    }
    assert!(more.output().unwrap().is_ok());
    assert_eq!(scene.shown(), [1, 2, 4, 5]);
}

#[test]
fn a_refetch_takes_one_more_page_only_to_keep_what_the_user_had() {
    let cases = [
        (8, 2, vec![0, 1, 2, 3, 4, 5]),
        (2, 1, vec![0, 1, 2]),
        (8, 1, vec![0, 1]),
    ];
    for (count, pages, shown) in cases {
        let scene = Scene::new(verified(), &list(), count, pages);
        scene.ids.lock().unwrap().insert(0, 0);
        do_act(&scene.test);
        assert_eq!(scene.shown(), shown);
        do_act(&scene.test);
        assert_eq!(scene.shown(), shown);
    }
}

#[test]
fn the_pages_that_are_kept_can_be_limited() {
    let limited = list().max_pages(2);
    let scene = Scene::new(verified(), &limited, 20, 5);
    assert!(!scene.test.client().has_more(limited));
    scene.ids.lock().unwrap().insert(0, 0);
    do_act(&scene.test);
    assert_eq!(scene.shown(), [0, 1, 2, 3]);
}

#[test]
fn a_long_list_turns_stale_unchecked_until_it_is_asked_for() {
    let scene = Scene::new(verified_with(|it| it.max_checked_pages(2)), &list(), 20, 3);
    do_act(&scene.test);
    scene.test.advance(seconds(30));
    assert!(scene.test.sent().is_empty() && scene.watch.current().is_stale());
    scene.test.run(scene.test.client().settled()).unwrap();
    assert!(scene.test.sent().len() == 3 && scene.watch.current().is_fresh());
    do_act(&scene.test);
    scene.test.advance(seconds(30));
    scene.test.client().revalidate();
    assert_eq!(scene.test.sent(), ["GET /pages"]);
}

#[test]
fn a_record_that_moves_between_two_pages_of_a_refetch_shows_once() {
    let test = verified();
    let page =
        |ids: [u64; 2], title| json!({"items": ids.map(|id| task(id, 1, title)), "total": 4});
    let watch = watch_answered(&test, list(), page([1, 2], "a"));
    let _more = test.start(test.client().load_more(list()));
    test.reply("GET /pages?page=2", page([3, 4], "a"));
    test.client().expire(list());
    test.reply("GET /pages", page([1, 2], "a"));
    test.reply("GET /pages?page=2", page([4, 1], "moved"));
    let shown = watch.current().value().unwrap().clone();
    assert_eq!(titles(&shown.items), ["a", "moved", "moved"]);
}
