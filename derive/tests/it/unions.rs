//! `Union`.

use std::collections::BTreeMap;

use normkit::testing::Harness;
use normkit::{Choice, Fields, Json, Ref, Schema, Union};
use serde::{Deserialize, Serialize};
use serde_json::{Value, from_value, json};

use crate::{User, ann, follows_the_user, receive, to_json};

#[derive(Debug, Serialize, Deserialize, Schema)]
struct Circle {
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<String>,
    radius: u8,
}

#[derive(Debug, Union)]
#[union(tag = "kind", rename_all = "kebab-case")]
enum Tagged {
    #[union(value = "circle", value = "disc")]
    Circle(Box<Circle>),
    SignedUp(Ref<User>),
    #[union(value = -2)]
    Loose(BTreeMap<String, i8>),
    #[union(other)]
    Other(Json),
}

#[test]
fn a_tag_field_picks_the_member_and_unknown_ones_are_kept() {
    follows_the_user::<Vec<Tagged>>(|user| {
        json!([
            {"kind": "disc", "radius": 1}, {"kind": "signed-up", "id": 1, "name": user["name"]},
            {"kind": -2, "x": 1}, {"kind": "new", "x": [1]}, {"radius": 1}, 5,
        ])
    });
    let broken =
        receive::<Vec<Tagged>>(&Harness::new(), json!([{"kind": "circle", "radius": "x"}]));
    assert!(broken.unwrap_err().to_string().contains("[0].radius"));
}

#[test]
fn a_member_that_writes_no_tag_is_given_its_first() {
    let text = |member| serde_json::to_string(&member).unwrap();
    let circle = Box::new(Circle {
        kind: None,
        radius: 1,
    });
    assert_eq!(
        text(Tagged::Circle(circle)),
        r#"{"kind":"circle","radius":1}"#
    );
    assert_eq!(
        text(Tagged::Loose([("a".into(), 1)].into())),
        r#"{"kind":-2,"a":1}"#
    );
}

#[test]
fn a_function_can_give_the_tag() {
    fn by_fields(fields: &Fields) -> Option<String> {
        fields.contains("name").then(|| "Person".into())
    }
    #[derive(Debug, Union)]
    #[union(tag_with = by_fields)]
    enum Author {
        Person(Ref<User>),
    }
    follows_the_user::<Author>(|user| user);
    assert!(
        from_value::<Author>(json!({"id": 1}))
            .unwrap_err()
            .to_string()
            .contains("`Author`")
    );
}

#[test]
fn without_a_tag_the_member_that_loses_least_wins() {
    macro_rules! kinds {
        ($($name:ident $kind:ident $value:literal)*) => {$(
            #[derive(Choice)]
            enum $kind {
                #[choice($value)]
                Listed,
                #[choice(other)]
                Other(String),
            }
            #[derive(Serialize, Deserialize, Schema)]
            struct $name {
                kind: $kind,
            }
        )*};
    }
    kinds!(A KindA "a" B KindB "b");
    #[derive(Serialize, Deserialize, Schema)]
    struct Stub {
        id: u64,
    }
    #[derive(Union)]
    enum Any<T> {
        Stub(Stub),
        Full(T),
        A(A),
        B(B),
        Float(f64),
        Integer(i64),
        List(Vec<T>),
    }
    let member = |body: Value| match from_value::<Any<Ref<User>>>(body).unwrap() {
        Any::Stub(_) => "stub",
        Any::Full(_) => "full",
        Any::A(_) => "a",
        Any::B(_) => "b",
        Any::Float(_) => "float",
        Any::Integer(_) => "integer",
        Any::List(_) => "list",
    };
    let bodies = [
        json!({"id": 1}),
        ann("Ann"),
        json!({"kind": "b"}),
        json!({"kind": "c"}),
        json!(1),
        json!(0.5),
        json!([]),
    ];
    assert_eq!(
        bodies.map(member),
        ["stub", "full", "b", "a", "integer", "float", "list"]
    );
    follows_the_user::<Vec<Any<Ref<User>>>>(|user| json!([user, [user], {"id": 2}]));
}

#[test]
fn a_union_may_hold_itself() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Not {
        of: Box<Filter>,
    }
    #[derive(Union)]
    #[union(tag = "op")]
    enum Filter {
        Not(Not),
        Is(Ref<User>),
    }
    let leaf = json!({"op": "Is", "id": 1, "name": "Ann"});
    let deep = (0..30).fold(leaf, |inner, _| json!({"op": "Not", "of": inner}));
    assert_eq!(
        to_json(&receive::<Filter>(&Harness::new(), deep.clone()).unwrap()),
        deep
    );
}
