//! One API through generated code and through derives: updates send the same requests, and give
//! the same views.

use normkit::{Collection, Endpoint, Entity, Model, Paging, ReadOnly, Resource, Schema};
use normkit_inferred::todos::resources as generated;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::convergence::Server;
use crate::support::{Test, body, shown};

#[derive(Serialize, Deserialize, Entity)]
struct Todo {
    id: i64,
    title: String,
    owner: String,
    done: bool,
    updated_at: i64,
}

#[derive(Serialize)]
struct Changes(Value);

impl normkit::PatchOf<Todo> for Changes {}

#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo)]
struct Todos {
    owner: Option<String>,
    done: Option<bool>,
    q: Option<String>,
    sort: Option<String>,
}

#[derive(Serialize, Deserialize, Schema)]
struct Page {
    count: i64,
    next: Option<String>,
    results: Collection<Todo>,
}

#[derive(Endpoint)]
#[endpoint(get = "/todos/pages", output = Page)]
#[endpoint(configure = |call| call.paging(Paging::next_url("next").items("results")))]
struct Pages {
    done: bool,
}

#[derive(Endpoint)]
#[endpoint(get = "/people/:owner/todos", output = Collection<Todo>)]
struct Owned {
    owner: &'static str,
}

type View = (String, Box<dyn Fn() -> Value>);

fn view<E: Endpoint<Output: Model + Serialize, Effect: ReadOnly>>(test: &Test, list: E) -> View {
    let call = list.into_call();
    let (url, watch) = (call.request().url().unwrap(), test.watch(call));
    (url, Box::new(move || shown(&watch)))
}

/// The views that both clients spell alike, and the others.
macro_rules! views {
    ($test:expr, $todos:ty, $($other:expr),*) => {
        vec![
            view($test, <$todos>::list()),
            view($test, <$todos>::list().done(false)),
            view($test, <$todos>::list().owner("ann")),
            view($test, <$todos>::list().done(true).owner("bob")),
            view($test, <$todos>::list().sort("-title")),
            view($test, <$todos>::list().q("a")),
            $(view($test, $other)),*
        ]
    };
}

fn run(order: &'static str, is_optimistic: bool, mut seed: u64) {
    let mut pick = |count: u64| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((seed >> 33) % count) as usize
    };
    let start = [
        ("pa", "ann"),
        ("bx", "bob"),
        ("ka", "ann"),
        ("zo", "cy"),
        ("ce", "ann"),
    ];
    let [by_spec, by_derives] = [(); 2].map(|()| Test::with(|it| it.optimistic(is_optimistic)));
    let server = Server::start(&by_spec, order, &start);
    Server::start(&by_derives, order, &start);
    let spec_views = views!(
        &by_spec,
        generated::Todos,
        generated::Todos::pages().done(false),
        generated::PersonTodos::list("cy")
    );
    let derived_views = views!(
        &by_derives,
        Todos,
        Pages { done: false },
        Owned { owner: "cy" }
    );

    for step in 0..40 {
        let id = 1 + pick(5) as i64;
        let changes = match pick(3) {
            0 => json!({"title": format!("{}{}", ["b", "m", "y"][pick(3)], ["a", "o"][pick(2)])}),
            1 => json!({"owner": (["ann", "bob", "cy"][pick(3)])}),
            _ => json!({"done": pick(2) == 0}),
        };
        by_spec.fetch(generated::Todos::partial_update(id, &body(changes.clone())));
        by_derives.fetch(Todos::partial_update(id, Changes(changes.clone())));
        let place = format!("by {order}, at step {step}: {id} gets {changes}");
        assert_eq!(by_derives.requests(), by_spec.requests(), "{place}");
        for ((url, spec_view), (_, derived_view)) in spec_views.iter().zip(&derived_views) {
            let (shown, truth) = (derived_view(), server.lock().unwrap().list(url));
            assert_eq!(shown, spec_view(), "{url} {place}");
            let Value::Array(mut shown) = shown else {
                continue;
            };
            // A list that is sorted by title, and by chance by key too, is taken to be by key.
            if order == "title" && !url.contains("sort") {
                shown.sort_by_key(|todo| (todo["title"].to_string(), todo["id"].as_u64()));
            }
            assert_eq!(shown, truth, "{url} {place}");
        }
    }
}

#[test]
fn updates_cost_the_same_requests_and_leave_the_same_right_views() {
    for order in ["id", "-id", "-updated_at", "title"] {
        for seed in 0..4 {
            run(order, seed % 2 == 1, seed);
        }
    }
}

#[test]
fn a_finished_todo_leaves_the_open_list_without_a_request() {
    let test = Test::new();
    Server::start(&test, "id", &[("a", "ann"), ("b", "bob")]);
    let open = test.watch(Todos::list().done(false));
    test.fetch(Todos::partial_update(1, Changes(json!({"done": true}))));
    assert_eq!(shown(&open)[0]["id"], 2);
    assert_eq!(test.requests(), ["GET /todos?done=false", "PATCH /todos/1"]);
}
