//! Keys, tables, indexes and hooks.

use std::collections::{BTreeMap, HashMap};

use normkit::testing::Harness;
use normkit::{Entity, Fields, Key, Lazy, Link, Maybe, Method, Ref, Request, Scalar, Schema};
use serde::{Deserialize, Serialize};
use serde_json::json;
use uuid::Uuid;

use crate::{User, ann, follows_the_user, receive};

#[derive(Debug, Deserialize, Schema)]
struct Metadata {
    name: String,
}

#[test]
fn each_kind_of_key_finds_its_record() {
    #[derive(Deserialize, Entity)]
    #[serde(rename_all = "camelCase")]
    struct Price {
        #[entity(pk)]
        exchange_name: String,
        #[entity(pk)]
        r#type: u8,
        amount: u32,
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk = "metadata.name")]
    struct Pod {
        metadata: Metadata,
    }
    #[derive(Deserialize, Entity)]
    #[entity(pk_with = |fields, _| Some(Key::from(fields.text("email")?.to_lowercase())))]
    struct Account {
        email: String,
    }
    #[derive(Deserialize, Entity)]
    #[entity(singleton)]
    struct Settings {
        theme: String,
    }
    #[derive(Deserialize, Entity)]
    struct Document {
        #[serde(rename = "_id")]
        id: String,
    }
    let test = Harness::new();
    let body = json!([
        {"exchangeName": "ny", "type": 2, "amount": 7}, {"metadata": {"name": "web"}},
        {"email": "Ada@x"}, {"theme": "dark"}, {"_id": "d"},
    ]);
    receive::<(
        Ref<Price>,
        Ref<Pod>,
        Ref<Account>,
        Ref<Settings>,
        Ref<Document>,
    )>(&test, body)
    .unwrap();
    let client = test.client();
    let price = client.query(Price::by_key("ny", 2)).unwrap();
    assert_eq!(
        (&*price.exchange_name, price.r#type, price.amount),
        ("ny", 2, 7)
    );
    assert!(client.query(Price::by_key("ny", 3)).is_none());
    assert_eq!(
        client.query(Pod::by_key("web")).unwrap().metadata.name,
        "web"
    );
    assert_eq!(
        client.query(Account::by_key("ada@x")).unwrap().email,
        "Ada@x"
    );
    assert_eq!(client.query(Settings::query()).unwrap().theme, "dark");
    assert_eq!(client.query(Document::by_id("d")).unwrap().id, "d");
}

#[test]
fn indexes_and_all_see_the_table_that_two_types_share() {
    #[derive(Debug, PartialEq, Deserialize, Entity)]
    #[entity(table = "User")]
    #[serde(rename_all = "camelCase")]
    struct Profile {
        #[serde(flatten)]
        user: User,
        #[entity(pk)]
        #[serde(skip_serializing)]
        login: String,
        #[entity(index)]
        main_email: Option<String>,
    }
    let test = Harness::new();
    receive::<Profile>(
        &test,
        json!({"id": 1, "name": "Ann", "login": "1", "mainEmail": "a@x"}),
    )
    .unwrap();
    assert_eq!(test.client().query(User::all()).unwrap().len(), 1);
    receive::<User>(&test, ann("Bea")).unwrap();
    let profile = test.client().query(Profile::by_main_email("a@x")).unwrap();
    assert_eq!(profile.user.name, "Bea");
    assert_eq!(
        test.client().query(Profile::by_login(&profile.login)),
        Some(profile)
    );
}

#[test]
fn entities_nest_through_every_container() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Plain {
        user: Ref<User>,
    }
    type Alias = Vec<Ref<User>>;
    #[derive(Serialize, Deserialize, Entity)]
    struct Team {
        id: u8,
        one: Ref<User>,
        option: Option<Ref<User>>,
        maybe: Maybe<Ref<User>>,
        list: Alias,
        map: HashMap<String, Vec<Ref<User>>>,
        boxed: Box<Plain>,
        pair: (u8, Link<User>),
        parent: Option<Link<Self>>,
    }
    follows_the_user::<Team>(|user| {
        json!({
            "id": 1, "one": user, "option": user, "maybe": user, "list": [user], "map": {"a": [user]},
            "boxed": {"user": user}, "pair": [1, user], "parent": null,
        })
    });
}

#[test]
fn generic_types_have_a_table_for_each_argument() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(patch)]
    struct Slot<T, K = u32>
    where
        K: Copy,
    {
        id: K,
        value: Option<T>,
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Tree<T> {
        value: T,
        children: Vec<Tree<T>>,
    }
    follows_the_user::<Slot<Ref<User>>>(|user| json!({"id": 1, "value": user}));
    follows_the_user::<Tree<Ref<User>>>(
        |user| json!({"value": user, "children": [{"value": user, "children": []}]}),
    );

    let test = Harness::new();
    receive::<Slot<bool>>(&test, json!({"id": 1, "value": true})).unwrap();
    receive::<Slot<String>>(&test, json!({"id": 1, "value": "a"})).unwrap();
    let query = Slot::<bool>::by_id(1);
    assert_eq!(
        test.client().query(query.clone()).unwrap().value,
        Some(true)
    );
    test.client()
        .patch(query.clone(), &SlotPatch::<bool>::new().value(false))
        .unwrap();
    assert_eq!(test.client().query(query).unwrap().value, Some(false));
}

#[test]
fn text_types_of_other_crates_need_nothing() {
    #[derive(Serialize, Deserialize, Entity)]
    struct Device {
        id: Uuid,
        spare: Option<Uuid>,
        peers: BTreeMap<Uuid, Vec<Option<Uuid>>>,
        owner: Ref<User>,
    }
    let id = Uuid::from_u128(7);
    follows_the_user::<Device>(
        |user| json!({"id": id, "spare": null, "peers": {id: [id, null]}, "owner": user}),
    );
    let test = Harness::new();
    receive::<Device>(&test, json!({"id": id, "peers": {}, "owner": ann("Ann")})).unwrap();
    assert_eq!(test.client().query(Device::by_id(id)).unwrap().id, id);
}

#[test]
fn an_inline_field_is_a_private_copy_and_a_lazy_one_only_keys() {
    #[derive(Deserialize, Entity)]
    struct Receipt {
        id: u8,
        #[entity(inline)]
        buyer: User,
        witnesses: Lazy<Vec<User>>,
    }
    let receipt = crate::after_renaming::<Receipt>(
        json!({"id": 1, "buyer": ann("Ann"), "witnesses": [ann("Ann")]}),
    );
    assert_eq!((receipt.id, &*receipt.buyer.name), (1, "Ann"));
    assert_eq!(Vec::from_iter(receipt.witnesses.keys()), [&Key::from(1)]);
}

#[test]
fn hooks_process_validate_merge_and_order() {
    fn unwrap_id(fields: &mut Fields, _: &Fields) {
        fields.rename("pk", "id");
    }
    #[derive(Debug, Deserialize, Entity)]
    #[entity(process = unwrap_id, validate = Self::check)]
    #[entity(merge = |old, new| new.set("seen", &(old.get::<u32>("seen").unwrap_or(0) + 1)))]
    struct Page {
        id: u8,
        text: String,
        #[serde(default)]
        seen: u32,
        #[entity(version)]
        edition: u32,
    }
    impl Page {
        fn check(&self) -> Result<(), &'static str> {
            if self.text.is_empty() {
                Err("no text")
            } else {
                Ok(())
            }
        }
    }
    let test = Harness::new();
    let send =
        |text, edition| receive::<Page>(&test, json!({"pk": 1, "text": text, "edition": edition}));
    let stored = || test.client().query(Page::by_id(1)).unwrap();
    send("nine", 9).unwrap();
    send("ten", 10).unwrap();
    assert_eq!((stored().id, &*stored().text, stored().seen), (1, "ten", 1));
    send("two", 2).unwrap();
    assert_eq!((&*stored().text, stored().edition), ("ten", 10));
    assert!(send("", 11).unwrap_err().to_string().contains("no text"));
}

#[test]
fn replace_clears_what_a_response_leaves_out() {
    #[derive(Deserialize, Entity)]
    #[entity(replace)]
    struct Note {
        id: u8,
        tag: Option<String>,
    }
    let test = Harness::new();
    receive::<Note>(&test, json!({"id": 1, "tag": "a"})).unwrap();
    receive::<Note>(&test, json!({"id": 1})).unwrap();
    let note = test.client().query(Note::by_id(1)).unwrap();
    assert_eq!((note.id, &note.tag), (1, &None));
}

#[test]
fn scopes_and_lenses_come_from_arguments() {
    #[derive(Serialize, Deserialize, Entity)]
    #[entity(scope = "repo", lens = "locale")]
    struct Issue {
        #[entity(pk)]
        number: u32,
        title: Scalar<String>,
    }
    let test = Harness::new();
    for (repo, locale, title) in [
        ("a", "en", "One"),
        ("a", "de", "Eins"),
        ("b", "en", "Other"),
    ] {
        let request = Request::pattern(Method::GET, "/:repo")
            .arg("repo", repo)
            .arg("locale", locale);
        let issue = Issue {
            number: 1,
            title: title.to_owned().into(),
        };
        test.client()
            .set_response(normkit::Call::<Issue>::new(request), &issue)
            .unwrap();
    }
    let title = |repo, locale| {
        let query = Issue::by_number(1)
            .with("repo", repo)
            .with("locale", locale);
        test.client()
            .query(query)
            .unwrap()
            .title
            .as_deref()
            .map(str::to_owned)
    };
    assert_eq!(title("a", "en").as_deref(), Some("One"));
    assert_eq!(title("a", "de").as_deref(), Some("Eins"));
    assert_eq!(title("b", "de"), None);
}

#[test]
fn keys_within_a_parent_and_the_depth_limit() {
    #[derive(Deserialize, Entity)]
    #[entity(within_parent)]
    struct Line {
        id: u8,
        text: String,
    }
    #[derive(Deserialize, Entity)]
    #[entity(max_depth = 2)]
    struct Order {
        id: u8,
        line: Ref<Line>,
        previous: Option<Link<Order>>,
    }
    let order = |id: u8, previous| json!({"id": id, "line": {"id": 1, "text": id.to_string()}, "previous": previous});
    let test = Harness::new();
    receive::<Order>(&test, order(3, order(2, order(1, json!(null))))).unwrap();
    let last = test.client().query(Order::by_id(3)).unwrap();
    let middle = last.previous.as_ref().and_then(Link::value).unwrap();
    assert_eq!(
        (
            middle.id,
            middle.line.id,
            &*middle.line.text,
            &*last.line.text
        ),
        (2, 1, "2", "3")
    );
    assert!(middle.previous.as_ref().unwrap().value().is_none());
}
