//! From the names in a scenario to typed calls and queries.

use normkit::{Collection, Endpoint, Lazy, Query};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::calls::{AnyCall, AnyQuery, query, read, stored, subset, write};
use super::endpoints::{
    Articles, Buildings, Companies, Departments, Feed, GetDashboard, Holdings, LenientTodo, Posts,
    Preferences, Prices, RawAsset, RawDoc, RawFile, RawReport, RawSearch, StrictTodo, Todos,
    UserByName, Users, Vote,
};
use super::model::{
    Article, ArticleSummary, Building, Company, FeedItem, Holding, Post, Price, Settings, Todo,
    User,
};
use super::scenario::{Arguments, Outcome};

impl Arguments {
    /// A missing argument is taken as empty: steps about a whole endpoint give none.
    fn get<T: DeserializeOwned + Default>(&self, name: &str) -> Outcome<T> {
        let value = self.0.get(name).filter(|value| !value.is_null());
        let parsed = value.map_or_else(|| Ok(T::default()), T::deserialize);
        parsed.map_err(|error| format!("the argument `{name}`: {error}"))
    }

    fn number(&self, name: &str) -> Outcome<i64> {
        self.get(name)
    }

    fn text(&self, name: &str) -> Outcome<String> {
        self.get(name)
    }

    fn all<E: Endpoint + DeserializeOwned>(&self) -> Outcome<E> {
        E::deserialize(&self.0).map_err(|error| format!("the arguments: {error}"))
    }
}

pub fn endpoint(name: &str, args: &Arguments, body: &Value) -> Outcome<AnyCall> {
    let (id, key) = (|| args.number("id"), || args.text("id"));
    let (group, exchange, symbol) = (
        args.text("group")?,
        args.text("exchange")?,
        args.text("symbol")?,
    );
    let (kind, year) = (
        args.get::<Option<String>>("type")?,
        args.get::<Option<i64>>("year")?,
    );
    // Calls of any output take the same filters, which a closure could not say.
    macro_rules! filtered {
        ($call:expr, $($setter:ident($name:literal: $type:ty)),*) => {
            $call$(.$setter(args.get::<Option<$type>>($name)?))*
        };
    }
    macro_rules! todos {
        ($call:expr) => {
            filtered!($call, user_id("userId": i64), completed("completed": bool), order_by("orderBy": String))
        };
    }
    macro_rules! posts {
        ($call:expr) => {
            filtered!($call, tag("tag": String), sort("sort": String))
        };
    }
    macro_rules! prices {
        ($call:expr) => {
            filtered!($call, exchange("exchange": String), watched("watched": bool))
        };
    }
    Ok(match name {
        "user.get" => read(Users::get(id()?)),
        "user.update" => write(Users::update(id()?, subset(body))),
        "user.patch" => write(Users::partial_update(id()?, subset(body))),
        "user.delete" => write(Users::delete(id()?)),
        "user.list" => read(Users::list()),
        "user.push" => write(Users::create(subset(body))),
        "user.by_name" => read(args.all::<UserByName>()?),
        "todo.get" => read(Todos::get(id()?)),
        "todo.update" => write(Todos::update(id()?, subset(body))),
        "todo.patch" => write(Todos::partial_update(id()?, subset(body))),
        "todo.move" => write(Todos::move_item(id()?, subset(body))),
        "todo.delete" => write(Todos::delete(id()?)),
        "todo.list" => read(todos!(Todos::list())),
        "todo.push" => write(todos!(Todos::create(subset(body)))),
        "todo.unshift" => write(todos!(Todos::unshift(subset(body)))),
        "todo.remove" => write(todos!(Todos::remove(subset(body)))),
        "todo.delete_many" => write(Todos::delete_many(args.get::<Vec<i64>>("ids")?)),
        "todo.strict" => read(args.all::<StrictTodo>()?),
        "todo.lenient" => read(args.all::<LenientTodo>()?),
        "post.get" => read(Posts::get(group, key()?)),
        "post.update" => write(Posts::update(group, key()?, subset(body))),
        "post.patch" => write(Posts::partial_update(group, key()?, subset(body))),
        "post.move" => write(Posts::move_item(group, key()?, subset(body))),
        "post.delete" => write(Posts::delete(group, key()?)),
        "post.list" => read(posts!(Posts::list(group))),
        "post.push" => write(posts!(Posts::create(group, subset(body)))),
        "post.unshift" => write(posts!(Posts::unshift(group, subset(body)))),
        "post.page" => read(filtered!(posts!(Posts::list(group)), cursor("cursor": String))),
        "post.vote" => write(args.all::<Vote>()?),
        "article.list" => read(Articles::list().year(year)),
        "article.get" => read(Articles::get(id()?)),
        "article.create" => write(Articles::create(subset(body))),
        "feed.get" => read(Feed::get(id()?).r#type(kind)),
        "feed.delete" => write(Feed::delete(id()?).r#type(kind)),
        "feed.list" => read(Feed::list()),
        "feed.push" => write(Feed::create(subset(body))),
        "company.list" => read(args.all::<Companies>()?),
        "company.holdings" => read(args.all::<Holdings>()?),
        "department.get" => read(Departments::get(key()?)),
        "building.get" => read(Buildings::get(key()?)),
        "settings.get" => read(Preferences::get()),
        "settings.patch" => write(Preferences::partial_update(subset(body))),
        "price.get" => read(Prices::get(exchange, symbol)),
        "price.move" => write(Prices::move_item(exchange, symbol, subset(body))),
        "price.delete" => write(Prices::delete(exchange, symbol)),
        "price.list" => read(prices!(Prices::list())),
        "price.assign" => write(prices!(Prices::assign(subset(body)))),
        "price.remove" => write(prices!(Prices::remove(subset(body)))),
        "dashboard" => read(GetDashboard),
        "raw.file" => read(args.all::<RawFile>()?),
        "raw.doc" => read(args.all::<RawDoc>()?),
        "raw.report" => read(args.all::<RawReport>()?),
        "raw.search" => read(args.all::<RawSearch>()?),
        "raw.asset" => read(args.all::<RawAsset>()?),
        _ => return Err(format!("there is no endpoint `{name}`")),
    })
}

pub fn lookup(name: &str, args: &Arguments) -> Outcome<AnyQuery> {
    Ok(match name {
        "todo" => stored(Query::<Todo>::new().with_all(&args.0)),
        "user" => stored(Query::<User>::new().with_all(&args.0)),
        "post" => stored(Query::<Post>::new().with_all(&args.0)),
        "article" => stored(Query::<Article>::new().with_all(&args.0)),
        "article_summary" => stored(Query::<ArticleSummary>::new().with_all(&args.0)),
        "user_by_name" => stored(User::by_username(args.text("username")?)),
        "settings" => stored(Settings::query()),
        "price" => stored(Query::<Price>::new().with_all(&args.0)),
        "company" => stored(Query::<Company>::new().with_all(&args.0)),
        "feed_item" => stored(Query::<FeedItem>::new().with_all(&args.0)),
        "todos" => stored(Query::<Collection<Todo>>::new().with_all(&args.0)),
        "all_users" => stored(User::all()),
        "todo_count" => query(todo_count(args.get("completed")?), Todo::all()),
        "buildings" => {
            let keys = Value::from(args.get::<Vec<String>>("ids")?);
            let lazy: Lazy<Vec<Building>> =
                serde_json::from_value(keys).map_err(|error| error.to_string())?;
            query(lazy.query(), Building::all())
        }
        "total_shares" => {
            let portfolio = args.text("portfolio")?;
            let cells = Holding::all().with("portfolio", &portfolio);
            query(total_shares(portfolio), cells)
        }
        _ => return Err(format!("there is no query `{name}`")),
    })
}

fn todo_count(completed: Option<bool>) -> Query<i64> {
    Query::computed(completed, |view, completed| {
        let counts = |done| completed.is_none_or(|wanted| wanted == done);
        let todos = view.query(Todo::all())?;
        Some(
            todos
                .iter()
                .map(|todo| i64::from(counts(todo.completed)))
                .sum(),
        )
    })
}

fn total_shares(portfolio: String) -> Query<i64> {
    Query::computed(portfolio, |view, portfolio| {
        let cells = view.query(Holding::all().with("portfolio", portfolio))?;
        (!cells.is_empty()).then(|| cells.iter().filter_map(|cell| cell.shares).sum())
    })
}
