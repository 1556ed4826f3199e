//! `record.pk()` is the key under which the store keeps the record.
#![expect(dead_code, reason = "the lint overlooks what `pk` reads")]

use std::collections::BTreeMap;

use normkit_store::schema::{EntityShape, ObjectShape, Shape};
use normkit_store::{Entity, Key, Link, Model, Query, Ref, Schema, Store};
use serde::{Deserialize, Serialize};

/// Stores the record, and checks that its key is `expected` and finds it.
#[track_caller]
fn assert_key<T: Entity>(json: &str, expected: &str) {
    let (store, record) = (Store::new(), serde_json::from_str::<T>(json).unwrap());
    store.set_json(Query::<T>::new(), json).unwrap();
    let key = record.pk().unwrap();
    assert_eq!(key, expected);
    let found = store.query(Query::<T>::by_key(&key)).unwrap();
    assert!(Ref::ptr_eq(
        &found,
        &store.query(Query::of(&Ref::new(record))).unwrap()
    ));
}

/// It is not `Serialize`, and need not be.
#[derive(Deserialize, Entity)]
struct User {
    #[serde(rename = "_id")]
    id: String,
}

#[test]
fn single_composite_and_related_keys() {
    #[derive(Deserialize, Entity)]
    struct Seat {
        #[entity(pk)]
        row: String,
        #[entity(pk)]
        number: u8,
    }
    #[derive(Deserialize, Entity)]
    struct Follow {
        #[entity(pk)]
        from: Ref<User>,
        #[entity(pk)]
        to: Link<User>,
    }
    assert_key::<User>(r#"{"_id": "u1"}"#, "u1");
    assert_key::<Seat>(r#"{"number": 4, "row": "a:b"}"#, r"a\:b:4");
    assert_key::<Follow>(r#"{"from": {"_id": "a"}, "to": "b"}"#, "a:b");
    assert_key::<Follow>(r#"{"from": {"_id": "a"}, "to": {"_id": "b"}}"#, "a:b");
}

#[test]
fn nested_flattened_and_wrapped_keys() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Meta {
        name: String,
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk = "kind", pk = "meta.name")]
    struct Pod {
        kind: String,
        meta: Meta,
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk = "name")]
    struct Flat {
        #[serde(flatten)]
        meta: Meta,
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(pk = "name")]
    struct Wrapped(BTreeMap<String, String>);
    assert_key::<Pod>(r#"{"kind": "pod", "meta": {"name": "web"}}"#, "pod:web");
    assert_key::<Flat>(r#"{"name": "web"}"#, "web");
    assert_key::<Wrapped>(r#"{"name": "web"}"#, "web");
}

#[test]
fn computed_converted_generic_and_empty_keys() {
    mod hex {
        use serde::{Deserialize, Deserializer, Serializer};

        pub fn serialize<S: Serializer>(number: &u8, to: S) -> Result<S::Ok, S::Error> {
            to.collect_str(&format_args!("{number:x}"))
        }

        pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<u8, D::Error> {
            u8::from_str_radix(&String::deserialize(from)?, 16).map_err(serde::de::Error::custom)
        }
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk_with = |fields, _| Key::of(&fields.get::<String>("email")?.to_lowercase()))]
    struct Account {
        email: String,
    }
    #[derive(Deserialize, Entity)]
    struct Colour {
        #[serde(with = "hex")]
        id: u8,
    }
    #[derive(Deserialize, Entity)]
    struct Tagged<T> {
        id: u8,
        tag: T,
    }
    #[derive(Deserialize, Entity)]
    #[entity(singleton)]
    struct Settings {}
    assert_key::<Account>(r#"{"email": "A@example.org"}"#, "a@example.org");
    assert_key::<Colour>(r#"{"id": "ff"}"#, "ff");
    assert_key::<Tagged<bool>>(r#"{"id": 1, "tag": true}"#, "1");
    assert_key::<Settings>("{}", "");
    assert!(Tagged { id: 1, tag: true }.tag);
}

#[test]
fn a_null_key_and_a_type_written_by_hand_give_none() {
    #[derive(Deserialize, Entity)]
    struct Unsaved {
        id: Option<u8>,
    }
    #[derive(Deserialize)]
    struct ByHand {}
    impl Model for ByHand {
        fn describe() -> Shape {
            Shape::entity(EntityShape::new(ObjectShape::new()))
        }
    }
    impl Entity for ByHand {}
    assert_eq!((Unsaved { id: None }.pk(), ByHand {}.pk()), (None, None));

    let store = Store::new();
    store
        .set_json(Query::<ByHand>::all(), r#"[{"id": 5}]"#)
        .unwrap();
    let stored = store.query(Query::<ByHand>::by_key(&5)).unwrap();
    assert!(
        store.query(Query::of(&stored)).is_some(),
        "a `Ref` knows its row"
    );
}

#[test]
fn a_ref_names_its_record_under_an_argument_or_a_parent() {
    #[derive(Clone, Serialize, Deserialize, Entity)]
    #[entity(within_parent)]
    struct Line {
        id: u8,
        text: String,
    }
    #[derive(Clone, Serialize, Deserialize, Entity)]
    #[entity(scope = "shop")]
    struct Order {
        id: u8,
        note: String,
        lines: Vec<Ref<Line>>,
    }
    let store = Store::new();
    let order = |shop: &str| Order::by_id(1).with("shop", shop);
    let json = r#"{"id": 1, "note": "", "lines": [{"id": 1, "text": ""}]}"#;
    for shop in ["a:1", "b"] {
        store.set_json(order(shop), json).unwrap();
    }
    let first = store.query(order("a:1")).unwrap();
    store
        .update(Query::of(&first), |order| order.note.push('n'))
        .unwrap();
    store
        .update(Query::of(&first.lines[0]), |line| line.text.push('t'))
        .unwrap();
    let texts = |shop| {
        store
            .query(order(shop))
            .map(|it| [&*it.note, &it.lines[0].text].concat())
    };
    assert_eq!([texts("a:1").unwrap(), texts("b").unwrap()], ["nt", ""]);
    store.delete(Query::of(&first.lines[0]));
    assert_eq!(
        ["a:1", "b"].map(|shop| store.query(order(shop)).unwrap().lines.len()),
        [0, 1]
    );
}

#[test]
#[deny(unfulfilled_lint_expectations)]
fn reading_the_key_is_no_use_of_its_field_and_a_field_may_be_called_pk() {
    #[derive(Deserialize, Entity)]
    struct Unread {
        #[expect(dead_code, reason = "only `pk` reads it")]
        id: u8,
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk = "pk")]
    struct Django {
        pk: u8,
    }
    assert_key::<Unread>(r#"{"id": 1}"#, "1");
    assert_key::<Django>(r#"{"pk": 2}"#, "2");
}
