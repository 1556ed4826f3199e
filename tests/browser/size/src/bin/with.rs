//! Watches a list of to-dos and renames one optimistically, with normkit.

use normkit::{Client, Entity, Ref, Resource};
use serde::{Deserialize, Serialize};
use wasm_bindgen_futures::spawn_local;
use web_sys::console;

#[derive(Clone, Serialize, Deserialize, Entity)]
struct Todo {
    id: u64,
    title: String,
    done: bool,
}

#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo, optimistic)]
struct Todos;

async fn run() -> Option<()> {
    let client = Client::new("/api").ok()?;
    let mut todos = client.watch(Todos::list());
    let mut todo = Ref::into_owned(todos.ready().await.ok()?.last()?.clone());
    todo.title.push('!');
    let saved = client.fetch(Todos::update(todo.id, &todo)).await.ok()?;
    console::log_1(&saved.title.as_str().into());
    Some(())
}

fn main() {
    spawn_local(async { run().await.unwrap_or_default() });
}
