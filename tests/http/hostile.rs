//! A client on a bad network: answers dropped, delayed, reordered, cut short, endless or wrong.
//!
//! `NORMKIT_ROUNDS` multiplies the number of series.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write as _};
use std::net::TcpStream;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use normkit::http::{Options, Retry};
use normkit::{Call, Client, Collection, Edit, Entity, Method, Request, State, Watch, Write};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::loopback::{listen, read_request};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
struct Todo {
    #[serde(default)]
    id: u32,
    title: String,
    done: bool,
    #[entity(version)]
    #[serde(default)]
    revision: u32,
}

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as u32 % bound
    }
}

/// The server's records, and its weather.
struct World {
    todos: BTreeMap<u32, Todo>,
    next_id: u32,
    /// `None` once the storm is over.
    storm: Option<Dice>,
    /// The `X-Call` header of each mutation that arrived.
    mutations: Vec<String>,
    /// Each request with its fault, for the report of a failure.
    log: Vec<String>,
}

impl World {
    fn list(&self, done: Option<bool>) -> Vec<Todo> {
        self.todos
            .values()
            .filter(|todo| done.is_none_or(|done| done == todo.done))
            .cloned()
            .collect()
    }

    fn perform(&mut self, method: &str, target: &str, body: &str) -> Option<Value> {
        let id = target.strip_prefix("/todos/").map(|id| id.parse().unwrap());
        let fields = || serde_json::from_str::<Value>(body).unwrap();
        Some(match (method, id) {
            ("GET", None) => {
                json!(self.list(target.split_once("done=").map(|(_, done)| done == "true")))
            }
            ("GET", Some(id)) => json!(self.todos.get(&id)?),
            ("DELETE", Some(id)) => json!(self.todos.remove(&id)?),
            (_, Some(id)) => {
                let todo = self.todos.get_mut(&id)?;
                todo.title = fields()["title"].as_str().unwrap().to_owned();
                todo.done = fields()["done"].as_bool().unwrap_or(todo.done);
                todo.revision += 1;
                json!(todo)
            }
            (_, None) => {
                self.next_id += 1;
                let todo = Todo {
                    id: self.next_id,
                    revision: 1,
                    ..serde_json::from_value(fields()).unwrap()
                };
                json!(self.todos.entry(todo.id).or_insert(todo))
            }
        })
    }
}

fn serve(world: &Mutex<World>, out: &mut TcpStream) -> io::Result<()> {
    let request = read_request(out)?;
    let (Some((head, body)), [method, target, ..]) = (
        request.split_once("\r\n\r\n"),
        &request.split(' ').collect::<Vec<_>>()[..],
    ) else {
        return Ok(());
    };
    let mut world = world.lock().unwrap();
    let (fault, delay) = world
        .storm
        .as_mut()
        .map_or((u32::MAX, 0), |dice| (dice.below(24), dice.below(12)));
    let (path, was_moved) = target
        .strip_prefix("/moved")
        .map_or((*target, false), |path| (path, true));
    let is_redirect = fault == 0 && !was_moved;
    if *method != "GET" && !is_redirect {
        world.mutations.extend(
            head.lines()
                .find(|line| line.starts_with("x-call"))
                .map(String::from),
        );
    }
    // The first faults strike before the request takes effect, the others after.
    let answer =
        (fault > 3 || (fault == 0 && was_moved)).then(|| world.perform(method, path, body));
    if world.storm.is_some() {
        world.log.push(format!(
            "{method} {target} {body} (fault {fault}, after {delay} ms)"
        ));
    }
    drop(world);
    std::thread::sleep(Duration::from_millis(delay.into()));

    let (status, json) = answer
        .flatten()
        .map_or((404, "{}".to_owned()), |value| (200, value.to_string()));
    let mut reply = |status: u16, header: &str, body: &str, length: usize| {
        write!(
            out,
            "HTTP/1.1 {status} X\r\nconnection: close\r\n{header}\r\ncontent-length: {length}\r\n\r\n{body}"
        )
    };
    const JSON: &str = "content-type: application/json";
    match fault {
        0 if is_redirect => reply(307, &format!("location: /moved{path}"), "", 0),
        1 | 4 => Ok(()),
        2 => reply(429, "retry-after: 0", "", 0),
        3 => reply(503, "content-type: text/plain", "busy", 4),
        5 => reply(502, "content-type: text/html", "<h1>", 4),
        6 => reply(200, "content-type: text/html", "<h1>", 4),
        7 => reply(status, JSON, &json[..json.len() / 2], json.len()),
        8 => reply(status, JSON, &json[..json.len() - 1], json.len() - 1),
        9 => reply(status, JSON, &json, 1 << 40)
            .and_then(|()| io::copy(&mut io::repeat(b' '), out).map(drop)),
        10 => reply(status, "content-type: image/png", &json, json.len()),
        _ => reply(status, JSON, &json, json.len()),
    }
}

fn list(done: Option<bool>) -> Call<Collection<Todo>> {
    Call::new(Request::pattern(Method::GET, "/todos").arg("done", &done)).inferred()
}

fn detail(id: u32) -> Call<Todo> {
    Call::new(Request::pattern(Method::GET, "/todos/:id").arg("id", &id)).inferred()
}

/// One random call, whose outcome does not matter.
async fn act(client: &Client, number: u32, kind: u32, id: u32, done: bool) {
    let write = |method, path| Request::pattern(method, path).header("X-Call", &number);
    let item = |method| write(method, "/todos/:id").arg("id", &id);
    let fields = json!({"title": format!("call {number}"), "done": done});
    let mutation =
        |request, edit| client.fetch(Call::<Todo, (), Write>::new(request).edit::<Todo>(edit));
    match kind {
        0 => drop(client.fetch(list(None)).await),
        1 => drop(client.fetch(list(Some(done))).await),
        2 => drop(client.fetch(detail(id)).await),
        3 | 4 => drop(mutation(write(Method::POST, "/todos").json(&fields), Edit::push()).await),
        5 => drop(mutation(item(Method::DELETE), Edit::delete()).await),
        6 => drop(
            mutation(
                item(Method::PATCH).json(&json!({"title": fields["title"]})),
                Edit::partial_update(),
            )
            .await,
        ),
        _ => drop(mutation(item(Method::PATCH).json(&fields), Edit::move_item()).await),
    }
}

type WatchedList = Watch<State<Collection<Todo>>>;

/// Says how the first view that differs from the server does.
fn difference(
    world: &World,
    lists: &[(Option<bool>, WatchedList)],
    details: &[(u32, Watch<State<Todo>>)],
) -> Option<String> {
    for (done, watch) in lists {
        let state = watch.current();
        let mut shown: Vec<Todo> = state
            .value()
            .iter()
            .flat_map(|list| list.iter())
            .map(|todo| Todo::clone(todo))
            .collect();
        shown.sort_by_key(|todo| todo.id);
        if !state.is_fresh() || shown != world.list(*done) {
            let truth = world.list(*done);
            let extra: Vec<_> = shown.iter().filter(|todo| !truth.contains(todo)).collect();
            let lacking: Vec<_> = truth.iter().filter(|todo| !shown.contains(todo)).collect();
            return Some(format!(
                "the list {done:?} (fresh: {}) has {extra:?} and lacks {lacking:?}",
                state.is_fresh()
            ));
        }
    }
    details.iter().find_map(|(id, watch)| {
        let (state, todo) = (watch.current(), world.todos.get(id));
        (state.value().map(|shown| &**shown) != todo)
            .then(|| format!("todo {id} is {state:?}, not {todo:?}"))
    })
}

async fn weather_a_storm(seed: u64) {
    let todos = (1..=4)
        .map(|id| {
            (
                id,
                Todo {
                    id,
                    title: "first".into(),
                    done: id % 2 == 0,
                    revision: 1,
                },
            )
        })
        .collect();
    let world = Arc::new(Mutex::new(World {
        todos,
        next_id: 4,
        storm: Some(Dice(seed)),
        mutations: Vec::new(),
        log: Vec::new(),
    }));
    let served = world.clone();
    // The client hangs up on an endless answer.
    let port = listen(move |mut connection| drop(serve(&served, &mut connection)));
    let retry = Retry::times(1).backoff(Duration::ZERO, Duration::ZERO);
    let client = Client::builder(format!("http://127.0.0.1:{port}"))
        .options(Options::new().retry(retry).max_response_size(50_000))
        .optimistic(true)
        .lifetime(Duration::from_secs(3600))
        .error_lifetime(Duration::from_millis(5))
        .build()
        .unwrap();
    let lists = [None, Some(true), Some(false)].map(|done| (done, client.watch(list(done))));
    let details = [1, 2, 3].map(|id| (id, client.watch(detail(id))));

    let mut dice = Dice(!seed);
    for burst in 0..8 {
        let known = world.lock().unwrap().next_id;
        join_all((0..4).map(|n| {
            act(
                &client,
                burst * 4 + n,
                dice.below(9),
                1 + dice.below(known),
                dice.below(2) == 0,
            )
        }))
        .await;
    }

    // As on regaining focus, only what the client knows to be stale or failed is fetched again.
    world.lock().unwrap().storm = None;
    let deadline = Instant::now() + Duration::from_secs(10);
    loop {
        let Some(difference) = difference(&world.lock().unwrap(), &lists, &details) else {
            break;
        };
        let log = || world.lock().unwrap().log.join("\n");
        assert!(
            Instant::now() < deadline,
            "seed {seed}: {difference}\n{}",
            log()
        );
        client.revalidate();
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    let world = world.lock().unwrap();
    assert!(!world.mutations.is_empty());
    assert_eq!(
        HashSet::<&String>::from_iter(&world.mutations).len(),
        world.mutations.len(),
        "seed {seed}: a mutation was sent twice"
    );
}

#[tokio::test]
async fn fuzz_views_converge_after_a_hostile_network() {
    let rounds: u64 = std::env::var("NORMKIT_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap());
    for round in 0..rounds {
        join_all((0..4).map(|series| weather_a_storm(round * 4 + series))).await;
    }
}
