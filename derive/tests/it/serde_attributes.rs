//! Serde's attributes mean in a store what they mean outside one.

use std::collections::BTreeMap;

use normkit::testing::Harness;
use normkit::{Entity, Ref, Schema};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::{User, after_renaming, ann, call, follows_the_user, receive, to_json};

#[test]
fn every_case_rule_names_the_field_that_serde_reads() {
    macro_rules! cases {
        ($($case:literal => $field:literal, $variant:literal;)*) => {$({
            #[derive(Serialize, Deserialize, Schema)]
            #[serde(rename_all = $case, rename_all_fields = $case)]
            enum Event {
                SignedUp2 { r#new_user_2: Ref<User> },
            }
            follows_the_user::<Event>(|user| json!({$variant: {$field: user}}));
        })*};
    }
    cases! {
        "lowercase" => "new_user_2", "signedup2";
        "UPPERCASE" => "NEW_USER_2", "SIGNEDUP2";
        "PascalCase" => "NewUser2", "SignedUp2";
        "camelCase" => "newUser2", "signedUp2";
        "snake_case" => "new_user_2", "signed_up2";
        "SCREAMING_SNAKE_CASE" => "NEW_USER_2", "SIGNED_UP2";
        "kebab-case" => "new-user-2", "signed-up2";
        "SCREAMING-KEBAB-CASE" => "NEW-USER-2", "SIGNED-UP2";
    }
}

#[test]
fn rename_alias_and_skip() {
    struct Handle;
    #[derive(Serialize, Deserialize, Entity)]
    struct Post {
        #[serde(alias = "pk")]
        id: u8,
        #[serde(rename(deserialize = "by", serialize = "author"))]
        writer: Ref<User>,
        #[serde(alias = "checker", alias = "proofreader")]
        editor: Ref<User>,
        #[serde(skip)]
        handle: Option<Handle>,
    }
    let post =
        after_renaming::<Post>(json!({"pk": 1, "by": ann("Ann"), "proofreader": ann("Ann")}));
    assert!(post.handle.is_none());
    assert_eq!(
        to_json(&post),
        json!({"id": 1, "author": ann("Bea"), "editor": ann("Bea")})
    );
}

#[test]
fn a_default_stands_in_for_a_deleted_entity() {
    fn nobody() -> Ref<User> {
        Ref::new(User {
            id: 0,
            name: "nobody".into(),
        })
    }
    #[derive(Deserialize, Schema)]
    struct Desk {
        #[serde(default = "nobody")]
        owner: Ref<User>,
    }
    let test = Harness::new();
    receive::<Desk>(&test, json!({"owner": ann("Ann")})).unwrap();
    test.client().delete(User::by_id(1));
    assert_eq!(
        test.client()
            .peek(call::<Desk>())
            .value()
            .unwrap()
            .owner
            .name,
        "nobody"
    );
}

pub mod seconds {
    use serde::{Deserialize, Deserializer, Serializer};

    /// Neither a `Schema` nor a type with serde's traits.
    #[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
    pub struct Moment(pub u32);

    pub fn serialize<S: Serializer>(moment: &Moment, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(&format_args!("{}s", moment.0))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Moment, D::Error> {
        let text = String::deserialize(from)?;
        text.trim_end_matches('s')
            .parse()
            .map(Moment)
            .map_err(serde::de::Error::custom)
    }
}

#[test]
fn with_serves_fields_keys_and_versions() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Lap {
        #[serde(with = "seconds")]
        id: seconds::Moment,
        #[serde(with = "seconds")]
        #[entity(version)]
        at: seconds::Moment,
        #[serde(deserialize_with = "normkit::null_as_empty")]
        runners: Vec<Ref<User>>,
    }
    follows_the_user::<Lap>(|user| json!({"id": "1s", "at": "5s", "runners": [user]}));
    let test = Harness::new();
    for at in ["10s", "9s"] {
        receive::<Lap>(&test, json!({"id": "1s", "at": at, "runners": null})).unwrap();
    }
    assert_eq!(
        test.client()
            .query(Lap::by_id(seconds::Moment(1)))
            .unwrap()
            .at
            .0,
        10
    );
}

#[test]
fn flatten_of_structs_options_enums_and_maps() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Audit {
        creator: Ref<User>,
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(tag = "state")]
    enum State {
        Closed { closer: Ref<User> },
    }
    #[derive(Serialize, Deserialize, Entity)]
    struct Ticket {
        id: u8,
        #[serde(flatten)]
        audit: Option<Audit>,
        #[serde(flatten)]
        state: State,
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Roles {
        count: u8,
        #[serde(flatten)]
        rest: BTreeMap<String, Ref<User>>,
    }
    follows_the_user::<Ticket>(
        |user| json!({"id": 1, "creator": user, "state": "Closed", "closer": user}),
    );
    follows_the_user::<Roles>(|user| json!({"count": 1, "chair": user}));
}

#[test]
fn newtypes_tuples_and_transparent_structs() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Newtype(Ref<User>);
    #[derive(Serialize, Deserialize, Schema)]
    struct Tuple(u8, #[serde(skip)] (), Ref<User>);
    #[derive(Serialize, Deserialize, Schema)]
    struct Unit;
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(transparent)]
    struct Wrapper {
        #[serde(skip)]
        _cache: u8,
        users: Vec<Ref<User>>,
    }
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(table = "User", pk = "id")]
    struct Admin(User);
    follows_the_user::<(Newtype, Tuple, Unit, Wrapper)>(|user| {
        json!([user, [1, user], null, [user]])
    });
    follows_the_user::<Admin>(|user| user);
}

#[test]
fn from_and_try_from_describe_the_type_that_is_read() {
    #[derive(Deserialize, Schema)]
    struct Wire {
        id: u8,
        people: Vec<Ref<User>>,
    }
    #[derive(Deserialize, Schema)]
    #[serde(from = "Wire")]
    struct Names(Vec<String>);
    impl From<Wire> for Names {
        fn from(wire: Wire) -> Self {
            Self(wire.people.iter().map(|user| user.name.clone()).collect())
        }
    }
    #[derive(Deserialize, Entity)]
    #[serde(try_from = "Wire")]
    struct Club {
        id: u8,
        founder: User,
    }
    impl TryFrom<Wire> for Club {
        type Error = &'static str;

        fn try_from(wire: Wire) -> Result<Self, Self::Error> {
            let founder = User::clone(wire.people.first().ok_or("nobody")?);
            Ok(Self {
                id: wire.id,
                founder,
            })
        }
    }
    let body = || json!({"id": 4, "people": [ann("Ann")]});
    assert_eq!(after_renaming::<Names>(body()).0, ["Bea"]);
    let club = after_renaming::<Club>(body());
    assert_eq!((club.id, &*club.founder.name), (4, "Bea"));
}

#[derive(Serialize, Deserialize, Entity)]
struct Robot {
    id: u8,
    model: String,
}

macro_rules! representations {
    ($($(#[$attribute:meta])* $name:ident;)*) => {$(
        #[derive(Serialize, Deserialize, Schema)]
        $(#[$attribute])*
        enum $name {
            Nobody,
            Robot(Ref<Robot>),
            #[serde(rename = "one", alias = "single")]
            One(Ref<User>),
            Named { who: Ref<User> },
        }
    )*};
}

representations! {
    External;
    #[serde(tag = "t")] Internal;
    #[serde(tag = "t", content = "c")] Adjacent;
    #[serde(untagged)] Untagged;
}

#[test]
fn the_four_representations_of_enums() {
    let robot = json!({"id": 1, "model": "R2"});
    follows_the_user::<Vec<External>>(
        |user| json!(["Nobody", {"Robot": robot}, {"one": user}, {"Named": {"who": user}}]),
    );
    follows_the_user::<Vec<Internal>>(
        |user| json!([{"t": "Nobody"}, {"t": "one", "id": 1, "name": user["name"]}, {"t": "Named", "who": user}]),
    );
    follows_the_user::<Vec<Adjacent>>(
        |user| json!([{"t": "Nobody"}, {"t": "one", "c": user}, {"c": {"who": user}, "t": "Named"}]),
    );
    follows_the_user::<Vec<Untagged>>(|user| json!([null, robot, user, {"who": user}]));
    let aliased = after_renaming::<External>(json!({"single": ann("Ann")}));
    assert_eq!(to_json(&aliased), json!({"one": ann("Bea")}));
}

#[test]
fn untagged_variants_follow_the_tagged_ones() {
    #[derive(Serialize, Deserialize, Schema)]
    #[serde(tag = "t")]
    enum Mixed {
        Robot(Ref<Robot>),
        Named {
            who: Ref<User>,
        },
        #[serde(untagged)]
        Pair((Ref<User>, u8)),
        #[serde(untagged)]
        Bare(Ref<User>),
    }
    follows_the_user::<Vec<Mixed>>(
        |user| json!([{"t": "Robot", "id": 1, "model": "R2"}, {"t": "Named", "who": user}, [user, 1], user]),
    );
}
