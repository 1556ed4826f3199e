//! Cycles and depth.

use normkit::testing::Harness;
use normkit::{Collection, Entity, Link, Query, Ref};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::*;

#[derive(Debug, PartialEq, Serialize, Deserialize, Entity)]
struct Step {
    id: u64,
    next: Option<Link<Step>>,
}

fn steps() -> normkit::Call<Collection<Step>> {
    read("/steps")
}

fn step(test: &Harness, id: u64) -> Ref<Step> {
    test.client().query(Query::by_key(&id)).unwrap()
}

fn chain(length: u64) -> Value {
    (0..length)
        .map(|id| json!({"id": id, "next": (id + 1 < length).then_some(id + 1)}))
        .collect()
}

/// How many rows the value holds.
fn depth(first: &Ref<Step>) -> usize {
    std::iter::successors(Some(first), |step| step.next.as_ref()?.value()).count()
}

#[test]
fn a_link_stops_at_the_way_back() {
    let test = Harness::new();
    test.load(steps(), json!([{"id": 1, "next": {"id": 2, "next": 1}}]));
    assert_eq!(
        json_of(&step(&test, 1)),
        json!({"id": 1, "next": {"id": 2, "next": 1}})
    );
    assert_eq!(
        json_of(&step(&test, 2)),
        json!({"id": 2, "next": {"id": 1, "next": 2}}),
        "a cut value is not reused"
    );
    assert!(Ref::ptr_eq(&step(&test, 1), &step(&test, 1)));
    test.client()
        .patch(Query::<Step>::by_key(&2), &json!({"next": null}))
        .unwrap();
    assert_eq!(
        json_of(&step(&test, 1)),
        json!({"id": 1, "next": {"id": 2, "next": null}})
    );
}

#[test]
fn a_record_may_link_to_itself() {
    let test = Harness::new();
    test.load(steps(), json!([{"id": 1, "next": 1}]));
    assert_eq!(step(&test, 1).next, Some(Link::to(1)));
}

#[test]
fn links_stop_at_the_depth_limit_wherever_the_read_starts() {
    let test = Harness::new();
    let list = test.load(steps(), chain(200));
    for (id, rows) in [(0, 64), (60, 64), (136, 64), (137, 63), (199, 1)] {
        assert_eq!(
            (depth(&step(&test, id)), depth(&list[id as usize])),
            (rows, rows),
            "from {id}"
        );
    }
}

#[test]
fn the_depth_limit_is_set_per_type() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(table = "Step", max_depth = 2)]
    struct Near {
        id: u64,
        next: Option<Link<Near>>,
    }
    let test = Harness::new();
    test.load(steps(), chain(5));
    assert_eq!(
        json_of(&test.client().query(Query::<Near>::by_key(&0))),
        json!({"id": 0, "next": {"id": 1, "next": 2}})
    );
}

#[test]
fn a_chain_of_100_000_is_read_and_dropped_on_a_small_stack() {
    let run = || {
        let test = Harness::new();
        test.client().transaction(|store| {
            (0..100_000_u64).try_for_each(|id| {
                store.set(
                    Query::<Step>::by_key(&id),
                    &Step {
                        id,
                        next: Some(Link::to(id + 1)),
                    },
                )
            })
        })?;
        // From the end backwards, so that each read could build on the one before.
        let deepest = (0..100_000)
            .rev()
            .step_by(50)
            .map(|id| depth(&step(&test, id)))
            .max();
        test.advance(seconds(600));
        assert_eq!(test.client().query(Query::<Step>::by_key(&0)), None);
        Ok::<_, normkit::DecodeError>(deepest)
    };
    let thread = std::thread::Builder::new()
        .stack_size(1 << 20)
        .spawn(run)
        .unwrap();
    assert_eq!(thread.join().unwrap(), Ok(Some(64)));
}

#[test]
fn a_dense_web_is_read_in_time_linear_in_its_rows() {
    use std::sync::atomic::{AtomicUsize, Ordering};
    static DECODED: AtomicUsize = AtomicUsize::new(0);
    fn count(_: &Peer) -> Result<(), String> {
        DECODED.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(validate = count)]
    struct Peer {
        id: u64,
        peers: Vec<Link<Peer>>,
    }
    let everyone: Vec<u64> = (0..40).collect();
    let web: Value = everyone
        .iter()
        .map(|id| json!({"id": id, "peers": everyone}))
        .collect();
    let peers = Harness::new().load(read::<Vec<Ref<Peer>>>("/peers"), web);
    assert!(peers.iter().all(|peer| {
        peer.peers
            .iter()
            .filter(|link| link.value().is_some())
            .count()
            == 39
    }));
    assert!(DECODED.load(Ordering::Relaxed) <= 2 * 40);
}

#[test]
fn a_cycle_needs_only_one_link() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Author {
        id: u64,
        #[serde(default)]
        books: Vec<Link<Book>>,
    }
    #[derive(Serialize, Deserialize, Entity)]
    struct Book {
        id: String,
        author: Ref<Author>,
    }
    let test = Harness::new();
    test.load(
        read::<Author>("/author"),
        json!({"id": 1, "books": [{"id": "x", "author": {"id": 1}}]}),
    );
    let inner_author = json!({"id": 1, "books": ["x"]});
    assert_eq!(
        json_of(&test.shown(read::<Author>("/author"))),
        json!({"id": 1, "books": [{"id": "x", "author": inner_author}]})
    );
    assert_eq!(
        json_of(&test.client().query(Query::<Book>::by_key("x"))),
        json!({"id": "x", "author": inner_author})
    );
}

#[derive(Debug, Serialize, Deserialize, Entity)]
struct Folder {
    id: u64,
    parent: Option<Ref<Folder>>,
}

#[test]
fn a_cycle_through_ref_names_the_field_and_the_way_out() {
    let test = Harness::new();
    let refusal = test.refusal(
        read::<Folder>("/a"),
        json!({"id": 1, "parent": {"id": 2, "parent": {"id": 1}}}),
    );
    assert_eq!(
        refusal,
        "at `parent.parent`: `Folder` 1 contains itself, which a `Ref` cannot show; make this field a `Link`"
    );

    // Each of these is sound alone.
    test.load(read::<Folder>("/a"), json!({"id": 1, "parent": {"id": 2}}));
    test.load(read::<Folder>("/b"), json!({"id": 2, "parent": {"id": 1}}));
    assert!(
        test.client()
            .peek(read::<Folder>("/a"))
            .error()
            .unwrap()
            .to_string()
            .contains("make this field a `Link`")
    );
    assert_eq!(
        test.client()
            .try_query(Query::<Folder>::by_key(&1))
            .unwrap_err()
            .path(),
        "parent.parent"
    );
}

#[test]
fn too_long_a_chain_through_ref_is_an_error() {
    let test = Harness::new();
    for id in 0..300 {
        test.client()
            .patch(Query::<Folder>::by_key(&id), &json!({"parent": id - 1}))
            .unwrap();
        let found = test.client().try_query(Query::<Folder>::by_key(&id));
        assert_eq!(found.is_ok(), id < 255, "at {id}");
    }
}

#[test]
fn a_link_to_a_deleted_record_goes_where_it_may() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Plan {
        id: u64,
        must: Link<Task>,
        may: Option<Link<Task>>,
        all: Vec<Link<Task>>,
    }
    let test = Harness::new();
    let plan = || read::<Plan>("/plan");
    test.load(plan(), json!({"id": 1, "must": 7, "may": 7, "all": [7, 8]}));
    assert_eq!(
        json_of(&test.shown(plan())),
        json!({"id": 1, "must": 7, "may": 7, "all": [7, 8]})
    );
    test.client().set(stored_task(8), task(8, 1, "h")).unwrap();
    test.client().delete(stored_task(7));
    assert_eq!(
        json_of(&test.shown(plan())),
        json!({"id": 1, "must": 7, "may": null, "all": [task(8, 1, "h")]})
    );
}
