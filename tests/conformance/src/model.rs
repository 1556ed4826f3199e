//! The types that the scenarios speak of.

use std::collections::BTreeMap;

use normkit::http::ContentKind;
use normkit::{
    Bytes, Collection, CollectionRules, Entity, Fields, Json, JsonObject, Lazy, Payload, Ref,
    Scalar, Schema, Text, Union,
};
use serde::{Deserialize, Serialize, Serializer};

#[derive(Serialize, Deserialize, Entity)]
pub struct User {
    pub id: i64,
    #[entity(index)]
    username: String,
    name: String,
    email: Option<String>,
    #[entity(collection = todos_of_user)]
    pub todos: Option<Collection<Todo>>,
}

fn todos_of_user() -> CollectionRules {
    CollectionRules::new().nest_key(|user, _| Fields::new().with("userId", &user.get::<i64>("id")))
}

#[derive(Serialize, Deserialize, Entity)]
#[serde(rename_all = "camelCase")]
pub struct Todo {
    pub id: i64,
    user_id: i64,
    title: String,
    pub completed: bool,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Post {
    pub id: String,
    group: String,
    title: String,
    tag: String,
    pub votes: i64,
    pub author: Ref<User>,
    pub editor: Option<Ref<User>>,
}

/// The answer to a vote, which is a part of a post.
#[derive(Serialize, Deserialize, Entity)]
#[entity(table = "Post")]
pub struct Votes {
    pub id: String,
    pub votes: i64,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(table = "Article")]
pub struct ArticleSummary {
    pub id: i64,
    pub title: String,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Article {
    pub id: i64,
    pub title: String,
    body: String,
    rating: Option<i64>,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Link {
    r#type: String,
    pub id: i64,
    url: String,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Note {
    r#type: String,
    pub id: i64,
    text: String,
}

#[derive(Union)]
#[union(tag = "type", rename_all = "lowercase")]
pub enum FeedItem {
    Link(Ref<Link>),
    Note(Ref<Note>),
    #[union(other)]
    Other(JsonObject),
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(lens = "portfolio")]
pub struct Company {
    pub id: String,
    name: String,
    price: i64,
    stake: Scalar<i64>,
    shares: Scalar<i64>,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(cell_of = Company)]
pub struct Holding {
    stake: Option<i64>,
    pub shares: Option<i64>,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Department {
    pub id: String,
    name: String,
    #[serde(serialize_with = "reached")]
    pub parent: Option<normkit::Link<Department>>,
    buildings: Lazy<Vec<Building>>,
}

/// The scenarios show a parent that is not in the store as null, rather than as its key.
fn reached<S: Serializer>(
    parent: &Option<normkit::Link<Department>>,
    to: S,
) -> Result<S::Ok, S::Error> {
    parent.as_ref().and_then(normkit::Link::value).serialize(to)
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(accept = |stored, incoming| incoming.get::<i64>("revision") > stored.get("revision"))]
pub struct Building {
    pub id: String,
    name: String,
    revision: i64,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(singleton)]
pub struct Settings {
    theme: String,
    compact: bool,
}

#[derive(Serialize, Deserialize, Entity)]
pub struct Price {
    #[entity(pk)]
    pub exchange: String,
    #[entity(pk)]
    pub symbol: String,
    amount: i64,
    watched: bool,
    #[entity(version)]
    seq: i64,
}

#[derive(Serialize, Deserialize, Schema)]
pub struct PostPage {
    pub results: Collection<Post>,
    next: Option<String>,
}

#[derive(Serialize, Deserialize, Schema)]
pub struct Dashboard {
    pub me: Ref<User>,
    pub recent: Vec<Ref<Todo>>,
    pub pinned: BTreeMap<String, Ref<Todo>>,
    visits: i64,
}

/// A response without a schema, whose body is read as a `T`.
#[derive(Deserialize, Schema)]
pub enum Raw<T> {
    #[serde(rename = "204")]
    Empty,
    #[serde(rename = "2XX")]
    Body(T),
}

/// A body of the kind that its content type names.
#[derive(Clone, Serialize, Deserialize, Schema)]
#[serde(try_from = "Payload", rename_all = "lowercase")]
pub enum Body {
    Json(Json),
    Text(String),
    Bytes(Vec<u8>),
}

impl TryFrom<Payload> for Body {
    type Error = normkit::DecodeError;

    fn try_from(payload: Payload) -> Result<Self, Self::Error> {
        Ok(match ContentKind::of(payload.content_type()) {
            ContentKind::Json => Self::Json(payload.json()?),
            ContentKind::Text => Self::Text(payload.text()),
            _ => payload.bytes().clone().into(),
        })
    }
}

impl From<Json> for Body {
    fn from(json: Json) -> Self {
        Self::Json(json)
    }
}

impl From<Text> for Body {
    fn from(text: Text) -> Self {
        Self::Text(text.into())
    }
}

impl From<Bytes> for Body {
    fn from(bytes: Bytes) -> Self {
        Self::Bytes(bytes.to_vec())
    }
}

impl<T: Clone + Into<Body>> Serialize for Raw<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => to.serialize_none(),
            Self::Body(body) => body.clone().into().serialize(to),
        }
    }
}
