//! Lists to-dos and renames one, with `fetch` and serde_json alone.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{RequestInit, Response, console, window};

#[derive(Serialize, Deserialize)]
struct Todo {
    id: u64,
    title: String,
    done: bool,
}

async fn call<T: DeserializeOwned>(method: &str, url: &str, body: Option<&Todo>) -> Option<T> {
    let request = RequestInit::new();
    request.set_method(method);
    if let Some(body) = body {
        request.set_body(&serde_json::to_string(body).ok()?.into());
    }
    let response = JsFuture::from(window()?.fetch_with_str_and_init(url, &request)).await;
    let text = JsFuture::from(response.ok()?.unchecked_into::<Response>().text().ok()?).await;
    serde_json::from_str(&text.ok()?.as_string()?).ok()
}

async fn run() -> Option<()> {
    let mut todo = call::<Vec<Todo>>("GET", "/api/todos", None).await?.pop()?;
    todo.title.push('!');
    let saved: Todo = call("PUT", &format!("/api/todos/{}", todo.id), Some(&todo)).await?;
    console::log_1(&saved.title.into());
    Some(())
}

fn main() {
    spawn_local(async { run().await.unwrap_or_default() });
}
