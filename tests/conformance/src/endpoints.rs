//! The API that the scenarios call.

use std::collections::BTreeMap;
use std::time::Duration;

use normkit::{
    Bytes, Call, Collection, CollectionRules, Content, Endpoint, ErrorPolicy, Fields, Json, Ref,
    Resource, Statuses, Text, Write,
};
use serde::Deserialize;

use super::model::{
    Article, ArticleSummary, Body, Building, Company, Dashboard, Department, FeedItem, Holding,
    Post, PostPage, Price, Raw, Settings, Todo, User, Votes,
};

const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// The scenarios key each list by its arguments alone.
fn shared() -> CollectionRules {
    CollectionRules::new().shared()
}

#[derive(Resource)]
#[resource(path = "/users/:id", entity = User, remove, collection = shared)]
pub struct Users;

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/usernames/:username", output = User)]
pub struct UserByName {
    username: String,
}

#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo, rename_all = "camelCase")]
#[resource(optimistic, remove, delete_many = "ids", collection = shared)]
pub struct Todos {
    user_id: Option<i64>,
    completed: Option<bool>,
    order_by: Option<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/strict/todos/:id", output = Todo, configure = strict)]
pub struct StrictTodo {
    id: i64,
}

fn strict(call: Call<Todo>) -> Call<Todo> {
    let call = call.lifetime(ms(5000)).error_lifetime(ms(200));
    call.invalid_if_stale().error_policy(ErrorPolicy::Hard)
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/lenient/todos/:id", output = Todo, configure = lenient)]
pub struct LenientTodo {
    id: i64,
}

fn lenient(call: Call<Todo>) -> Call<Todo> {
    let call = call.lifetime(ms(10_000)).error_lifetime(ms(3000));
    call.error_policy(ErrorPolicy::Soft)
}

#[derive(Resource)]
#[resource(path = "/:group/posts/:id", entity = Post, list = PostPage)]
#[resource(remove, collection = || shared().non_filter(&["sort"]))]
pub struct Posts {
    group: String,
    tag: Option<String>,
    sort: Option<String>,
    #[resource(page)]
    cursor: Option<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(post = "/:group/posts/:id/vote", output = Votes, configure = expect_one_more)]
pub struct Vote {
    group: String,
    id: String,
}

fn expect_one_more(call: Call<Votes, (), Write>) -> Call<Votes, (), Write> {
    let id = call
        .request()
        .argument("id")
        .map(|id| id.text().to_string());
    call.optimistic_response(move |view| {
        let post = view.query(Post::by_id(id.as_ref()?))?;
        Some(Votes {
            id: post.id.clone(),
            votes: post.votes + 1,
        })
    })
}

#[derive(Resource)]
#[resource(path = "/articles/:id", entity = Article, list = Vec<Ref<ArticleSummary>>)]
#[resource(only(get, list, create), configure(create = prepend_to_list))]
pub struct Articles {
    year: Option<i64>,
}

fn prepend_to_list(call: Call<Article, (), Write>) -> Call<Article, (), Write> {
    call.transaction(|transaction, article| {
        let new = Ref::new(ArticleSummary {
            id: article.id,
            title: article.title.clone(),
        });
        transaction.edit_result(Articles::list(), |old| {
            Some(
                [new]
                    .into_iter()
                    .chain(old.iter().flatten().cloned())
                    .collect(),
            )
        })
    })
}

#[derive(Resource)]
#[resource(path = "/feed/:id", entity = FeedItem, only(get, list, create, delete))]
#[resource(collection = shared)]
pub struct Feed {
    id: i64,
    #[resource(item)]
    r#type: Option<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/companies", output = Collection<Company>)]
#[endpoint(collection = || CollectionRules::new().args_key(|_| Fields::new()))]
pub struct Companies {
    portfolio: Option<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/holdings", output = BTreeMap<String, Ref<Holding>>)]
pub struct Holdings {
    portfolio: Option<String>,
}

#[derive(Resource)]
#[resource(path = "/departments/:id", entity = Department, only(get))]
pub struct Departments;

#[derive(Resource)]
#[resource(path = "/buildings/:id", entity = Building, only(get))]
pub struct Buildings;

#[derive(Resource)]
#[resource(path = "/settings", entity = Settings, optimistic, only(get, partial_update))]
pub struct Preferences;

pub const PRICE_POLLING: Duration = ms(2000);

#[derive(Resource)]
#[resource(path = "/prices/:exchange/:symbol", list_path = "/prices", entity = Price, map)]
#[resource(remove, collection = shared)]
pub struct Prices {
    exchange: String,
    symbol: String,
    watched: Option<bool>,
}

#[derive(Endpoint)]
#[endpoint(get = "/dashboard", output = Dashboard)]
pub struct GetDashboard;

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/files/*path", output = Raw<Bytes>)]
#[endpoint(configure = |call| call.outputs(BYTES).lifetime(Duration::ZERO))]
pub struct RawFile {
    path: Vec<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = "/docs{/:section}{/*rest}", output = Raw<Text>)]
#[endpoint(configure = |call| call.outputs(TEXT))]
pub struct RawDoc {
    section: Option<String>,
    rest: Option<Vec<String>>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default, rename_all = "kebab-case")]
#[endpoint(get = r#"/reports/:"report-id"{-:lang}{.:format}"#, output = Raw<Json>)]
#[endpoint(configure = |call| call.outputs(JSON))]
pub struct RawReport {
    report_id: i64,
    lang: Option<String>,
    format: Option<String>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = r"/search\?{q=:q}{&page=:page}", output = Raw<Body>)]
#[endpoint(configure = |call| call.outputs(ANY))]
pub struct RawSearch {
    q: Option<String>,
    page: Option<i64>,
}

#[derive(Default, Deserialize, Endpoint)]
#[serde(default)]
#[endpoint(get = r"/assets/:name\:fetch", output = Raw<Body>)]
#[endpoint(configure = |call| call.outputs(ANY))]
pub struct RawAsset {
    name: String,
}

const BYTES: Statuses = Statuses::each(&[("204", Content::Empty), ("2XX", Content::Bytes)]);
const TEXT: Statuses = Statuses::each(&[("204", Content::Empty), ("2XX", Content::Text)]);
const JSON: Statuses = Statuses::each(&[("204", Content::Empty), ("2XX", Content::Json)]);
const ANY: Statuses = Statuses::each(&[("204", Content::Empty), ("2XX", Content::Payload)]);
