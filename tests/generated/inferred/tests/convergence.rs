//! After each of a random series of mutations, every view equals what the server would answer.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use normkit::http::Response;
use normkit::{Endpoint, Model, ReadOnly};
use normkit_inferred::todos::resources::{PersonTodos, Todos};
use serde::Serialize;
use serde_json::{Value, json};

use crate::support::{Test, body, empty, ok, shown};

const PAGE_SIZE: usize = 3;

pub struct Server {
    todos: Vec<Value>,
    clock: u64,
    /// The field by which it sorts unless asked otherwise, with a `-` for descending.
    order: &'static str,
}

impl Server {
    pub fn start(test: &Test, order: &'static str, todos: &[(&str, &str)]) -> Arc<Mutex<Self>> {
        let mut server = Self {
            todos: Vec::new(),
            clock: 0,
            order,
        };
        for (title, owner) in todos {
            server.answer("POST", "/todos", &json!({"title": title, "owner": owner}));
        }
        let server = Arc::new(Mutex::new(server));
        let shared = Arc::clone(&server);
        test.serve(move |method, url, body| shared.lock().unwrap().answer(method, url, &body));
        server
    }

    fn answer(&mut self, method: &str, url: &str, body: &Value) -> Response {
        let segments: Vec<_> = url.split('?').next().unwrap().split('/').skip(1).collect();
        let id = segments.get(1).and_then(|id| id.parse::<u64>().ok());
        let at = self.todos.iter().position(|todo| todo["id"].as_u64() == id);
        match (method, id, at) {
            ("POST", ..) => {
                self.todos
                    .push(json!({"id": self.clock + 1, "done": false}));
                self.edit(self.todos.len() - 1, body)
            }
            (_, Some(_), None) => empty(404),
            ("PATCH", _, Some(at)) => self.edit(at, body),
            ("DELETE", _, Some(at)) => {
                self.todos.remove(at);
                empty(204)
            }
            (_, _, Some(at)) => ok(&self.todos[at]),
            _ if segments.ends_with(&["pages"]) => self.page(url),
            _ => ok(&self.list(url).into()),
        }
    }

    fn edit(&mut self, at: usize, body: &Value) -> Response {
        self.clock += 1;
        let todo = self.todos[at].as_object_mut().unwrap();
        todo.extend(body.as_object().unwrap().clone());
        todo.insert("updated_at".to_owned(), self.clock.into());
        ok(&self.todos[at])
    }

    pub fn list(&self, url: &str) -> Vec<Value> {
        let query = query(url);
        let owner = query
            .get("owner")
            .copied()
            .or_else(|| url.strip_prefix("/people/")?.split('/').next());
        let mut todos = self.todos.clone();
        todos.retain(|todo| {
            let title = todo["title"].as_str().unwrap();
            owner.is_none_or(|owner| todo["owner"] == owner)
                && query
                    .get("done")
                    .is_none_or(|done| todo["done"] == (*done == "true"))
                && query.get("q").is_none_or(|text| title.contains(text))
                && (!url.contains("overdue") || (todo["done"] == false && title < "m"))
        });
        let order = query.get("sort").copied().unwrap_or(self.order);
        let field = order.trim_start_matches('-');
        todos.sort_by_key(|todo| (todo[field].as_u64(), todo[field].as_str().map(String::from)));
        if order.starts_with('-') {
            todos.reverse();
        }
        todos
    }

    fn page(&self, url: &str) -> Response {
        let (todos, mut query) = (self.list(url), query(url));
        let number: usize = query
            .remove("page")
            .map_or(1, |number| number.parse().unwrap());
        let kept: String = query
            .iter()
            .flat_map(|(name, value)| ["&", name, "=", value])
            .collect();
        let next = (number * PAGE_SIZE < todos.len())
            .then(|| format!("/todos/pages?page={}{kept}", number + 1));
        let results: Vec<_> = todos
            .iter()
            .skip((number - 1) * PAGE_SIZE)
            .take(PAGE_SIZE)
            .collect();
        ok(&json!({"count": todos.len(), "next": next, "results": results}))
    }
}

fn query(url: &str) -> BTreeMap<&str, &str> {
    let pairs = url
        .split_once('?')
        .into_iter()
        .flat_map(|(_, query)| query.split('&'));
    pairs.filter_map(|pair| pair.split_once('=')).collect()
}

/// A view's URL, and what it shows.
type View = (String, Box<dyn Fn() -> Value>);

fn view<E: Endpoint<Output: Model + Serialize, Effect: ReadOnly> + Clone>(
    test: &Test,
    list: E,
) -> View {
    let (url, watch) = (
        list.clone().into_call().request().url().unwrap(),
        test.watch(list),
    );
    (url, Box::new(move || shown(&watch)))
}

fn run(order: &'static str, is_optimistic: bool, mut seed: u64) {
    let mut pick = |count: usize| {
        seed = seed
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % count
    };
    let test = Test::with(|builder| builder.optimistic(is_optimistic));
    let start = [
        ("pa", "ann"),
        ("bx", "bob"),
        ("ka", "ann"),
        ("zo", "cy"),
        ("ce", "ann"),
    ];
    let server = Server::start(&test, order, &start);
    let pages = [
        Todos::pages(),
        Todos::pages().owner("ann"),
        Todos::pages().done(false).sort("-title"),
    ];
    let mut views = vec![
        view(&test, Todos::list()),
        view(&test, Todos::list().owner("ann")),
        view(&test, Todos::list().owner("bob").done(true)),
        view(&test, Todos::list().sort("title")),
        view(&test, Todos::list().q("a")),
        view(&test, Todos::overdue()),
        view(&test, PersonTodos::list("cy")),
    ];
    views.extend(pages.clone().map(|list| view(&test, list)));

    for step in 0..60 {
        let ids: Vec<_> = server
            .lock()
            .unwrap()
            .todos
            .iter()
            .filter_map(|todo| todo["id"].as_i64())
            .collect();
        let id = ids[pick(ids.len())];
        let title = format!(
            "{}{}{step}",
            char::from(b'a' + pick(26) as u8),
            ["a", "o"][pick(2)]
        );
        let owner = ["ann", "bob", "cy"][pick(3)];
        match pick(8) {
            0 if ids.len() > 4 => test.fetch(Todos::delete(id)),
            0..=2 => test.fetch(Todos::create(&body(
                json!({"title": title, "owner": owner, "done": pick(3) == 0}),
            ))),
            3 => test.fetch(Todos::partial_update(id, &body(json!({"title": title})))),
            4 => test.fetch(Todos::partial_update(id, &body(json!({"owner": owner})))),
            5 => test.fetch(Todos::partial_update(
                id,
                &body(json!({"done": pick(2) == 0})),
            )),
            _ => drop(
                test.harness
                    .run(test.harness.client().load_more(pages[pick(3)].clone()))
                    .unwrap(),
            ),
        }
        for (url, show) in &views {
            let (shown, truth) = (show(), server.lock().unwrap().list(url));
            let place = format!("{url} by {order}, after step {step}: {:?}", test.requests());
            let Some(results) = shown["results"].as_array() else {
                assert_eq!(shown, Value::from(truth), "{place}");
                continue;
            };
            let loaded = results
                .len()
                .next_multiple_of(PAGE_SIZE)
                .max(PAGE_SIZE)
                .min(truth.len());
            assert_eq!(results[..], truth[..loaded], "{place}");
            assert_eq!(
                (&shown["count"], shown["next"].is_null()),
                (&truth.len().into(), loaded == truth.len()),
                "{place}"
            );
        }
    }
}

#[test]
fn views_converge_whatever_order_the_server_keeps() {
    for order in ["id", "-id", "-updated_at", "title"] {
        for seed in 0..2 {
            run(order, seed % 2 == 1, seed);
        }
    }
}
