use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::thread;

use normkit_store::{
    Collection, DecodeError, Entity, Id, NewId, Query, Ref, SnapshotError, Store, Subscription,
};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct Author {
    id: u64,
    name: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct Book {
    id: u64,
    author: Ref<Author>,
}

fn shelf(name: &str) -> Query<Collection<Book>> {
    Query::new().with("shelf", name)
}

fn filled() -> Store {
    let store = Store::new();
    let books =
        r#"[{"id": 1, "author": {"id": 7, "name": "a"}}, {"id": 2, "author": 7, "pages": 90}]"#;
    store.set_json(shelf("top"), books).unwrap();
    store
}

fn ids(store: &Store, list: Query<Collection<Book>>) -> Vec<u64> {
    store
        .query(list)
        .unwrap()
        .iter()
        .map(|book| book.id)
        .collect()
}

fn rename(store: &Store, name: &str) {
    store
        .update(Author::by_id(7), |author| author.name = name.into())
        .unwrap();
}

/// The name of the first book's author, each time that the shelf is delivered.
fn follow(store: &Store) -> (Subscription, impl Fn() -> Vec<String> + use<>) {
    let names = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&names);
    let subscription = store.subscribe(shelf("top"), move |books| {
        log.lock()
            .unwrap()
            .extend(books.map(|books| books[0].author.name.clone()));
    });
    (subscription, move || names.lock().unwrap().clone())
}

#[test]
fn one_write_shows_in_every_relation_and_only_a_change_is_delivered() {
    let store = filled();
    let (subscription, names) = follow(&store);
    rename(&store, "b");
    rename(&store, "b");
    store
        .set(
            Author::by_id(8),
            Author {
                id: 8,
                name: "other".into(),
            },
        )
        .unwrap();
    let books = store.query(shelf("top")).unwrap();
    assert!(Ref::ptr_eq(&books[0].author, &books[1].author));
    drop(subscription);
    rename(&store, "c");
    assert_eq!(names(), ["a", "b"]);
}

#[test]
fn a_transaction_is_delivered_once_or_not_at_all() {
    let store = filled();
    let (_subscription, names) = follow(&store);
    let write = |outcome: Result<(), DecodeError>| {
        store.transaction(|store| {
            store.update(Author::by_id(7), |author| author.name.push('x'))?;
            store.update(Author::by_id(7), |author| author.name.push('y'))?;
            outcome
        })
    };
    assert!(write(Err(DecodeError::new("no"))).is_err());
    write(Ok(())).unwrap();
    assert_eq!(names(), ["a", "axy"]);
}

#[test]
fn bad_json_says_where_and_stores_nothing() {
    let store = filled();
    let saved = store.save();
    let refusal = |json| store.set_json(Book::all(), json).unwrap_err().to_string();
    let mistyped = r#"[{"id": 3, "author": {"id": 7, "name": "new"}}, {"id": 4, "author": {"id": 9, "name": 0}}]"#;
    assert!(
        refusal(mistyped).starts_with("at `[1].author.name`"),
        "{}",
        refusal(mistyped)
    );
    assert!(refusal(r#"[{"id": 3, "author": 99}, "#).contains("expected"));
    assert!(refusal("[\u{1}0]").contains("expected"));
    assert!(refusal(&"[".repeat(100_000)).contains("nest"));
    assert!(
        store
            .set_json(Book::by_id(3), r#"{"id": 3, "author": 99}"#)
            .is_err()
    );
    assert_eq!(store.save(), saved);
}

#[test]
fn lists_are_edited_by_their_keys() {
    let store = filled();
    let author = store.query(Author::by_id(7)).unwrap();
    let book = |id| Book {
        id,
        author: author.clone(),
    };
    let edited = store.transaction(|store| {
        assert!(store.push(shelf("top"), book(3))? && store.push(shelf("top"), book(2))?);
        assert!(!store.push(shelf("unknown"), book(4))?);
        store.remove(shelf("top"), Book::by_id(1));
        Ok(())
    });
    edited.unwrap();
    assert_eq!(
        (ids(&store, shelf("top")), ids(&store, Book::all())),
        (vec![2, 3], vec![1, 2, 3, 4])
    );
    assert!(store.query(shelf("unknown")).is_none());
    store.delete(Book::by_id(2));
    assert_eq!(ids(&store, shelf("top")), [3]);
}

#[test]
fn garbage_is_what_no_subscription_reads_and_is_no_draft() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Draft {
        id: Id<Draft>,
    }
    let (store, draft) = (filled(), NewId::<Draft>::new());
    store
        .set(
            draft.query(),
            Draft {
                id: draft.clone().into(),
            },
        )
        .unwrap();
    store
        .set(
            Author::by_id(8),
            Author {
                id: 8,
                name: "other".into(),
            },
        )
        .unwrap();
    let (subscription, names) = follow(&store);
    assert_eq!(store.collect_garbage(), 1);
    assert!(store.query(Author::by_id(8)).is_none());
    rename(&store, "b");
    assert_eq!(names(), ["a", "b"]);
    drop(subscription);
    store.collect_garbage();
    assert!(store.query(Book::by_id(1)).is_none() && store.query(draft.query()).is_some());
}

#[test]
fn a_saved_store_opens_with_its_unknown_fields_and_damage_is_refused() {
    #[derive(Deserialize, Entity)]
    #[entity(table = "Book")]
    struct Length {
        id: u64,
        pages: u64,
    }
    let (saved, store) = (filled().save(), Store::new());
    let (_subscription, names) = follow(&store);
    assert!(matches!(
        store.restore(&saved[..40]),
        Err(SnapshotError::Damaged(_))
    ));
    store.restore(&saved).unwrap();
    assert_eq!(names(), ["a"]);
    assert_eq!(
        store.query(Length::by_id(2)).map(|it| (it.id, it.pages)),
        Some((2, 90))
    );
}

#[test]
fn a_listener_may_write_and_its_panic_spares_the_others() {
    let store = filled();
    let writer = store.clone();
    let _first = store.subscribe(Author::by_id(7), move |author| {
        match &*author.unwrap().name {
            "lower" => rename(&writer, "UPPER"),
            "bad" => panic!("the listener's own fault"),
            _ => {}
        }
    });
    let (_second, names) = follow(&store);
    rename(&store, "lower");
    assert!(catch_unwind(AssertUnwindSafe(|| rename(&store, "bad"))).is_err());
    rename(&store, "good");
    assert_eq!(names(), ["a", "lower", "UPPER", "bad", "good"]);
}

#[test]
fn using_the_store_from_its_own_transaction_fails_and_does_not_hang() {
    let store = filled();
    let error = store.update(Author::by_id(7), |_| drop(store.query(Book::all())));
    assert!(
        error
            .unwrap_err()
            .to_string()
            .contains("one of its own closures")
    );
    rename(&store, "b");
}

#[test]
fn writes_from_many_threads_are_delivered_in_order() {
    let store = filled();
    let (_subscription, names) = follow(&store);
    thread::scope(|scope| {
        for _ in 0..4 {
            let grow = || store.update(Author::by_id(7), |author| author.name.push('a'));
            scope.spawn(move || (0..50).for_each(|_| grow().unwrap()));
        }
    });
    assert!(names().iter().map(String::len).eq(1..=201));
}

#[test]
fn a_dropped_subscription_does_not_pass_its_values_to_a_new_one() {
    let store = filled();
    let all: Vec<_> = (0..20).map(|_| follow(&store)).collect();
    let (kept, _): (Vec<_>, Vec<_>) = all.into_iter().enumerate().partition(|(at, _)| at % 2 == 0);
    let added: Vec<_> = (0..30).map(|_| follow(&store)).collect();
    rename(&store, "b");
    let mut live = kept.iter().map(|(_, it)| it).chain(&added);
    assert!(live.all(|(_, names)| names() == ["a", "b"]));
}
