//! The API of `openapi.yaml`, in memory. Its writes are slow, to show that the screen does not wait.

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use axum::routing::{get, patch};
use axum::{Json, Router};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;
use tokio::sync::Mutex;

const DELAY: Duration = Duration::from_millis(700);
/// Changes to this one fail, to show a rollback.
const LOCKED: u64 = 4;
const TITLES: [&str; 5] = [
    "Water the ferns",
    "Renew the library card",
    "Oil the bicycle chain",
    "Try to change this one: the server refuses",
    "Bake bread",
];

#[derive(Clone, Serialize)]
struct Todo {
    id: u64,
    title: &'static str,
    done: bool,
}

#[derive(Deserialize)]
struct Done {
    done: Option<bool>,
}

type Shared = State<Arc<Mutex<Vec<Todo>>>>;

/// Serves in the background, and gives the base URL.
pub async fn start() -> std::io::Result<String> {
    let todos = TITLES.into_iter().zip(1..).map(|(title, id)| Todo {
        id,
        title,
        done: id == 2,
    });
    let routes = Router::new()
        .route("/todos", get(list))
        .route("/todos/{id}", patch(update).delete(delete))
        .with_state(Arc::new(Mutex::new(todos.collect())));
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    let url = format!("http://{}", listener.local_addr()?);
    tokio::spawn(axum::serve(listener, routes).into_future());
    Ok(url)
}

async fn list(State(todos): Shared, Query(filter): Query<Done>) -> Json<Vec<Todo>> {
    let mut todos = todos.lock().await.clone();
    todos.retain(|todo| filter.done.is_none_or(|done| done == todo.done));
    Json(todos)
}

async fn consider(id: u64) -> Result<(), StatusCode> {
    tokio::time::sleep(DELAY).await;
    match id {
        LOCKED => Err(StatusCode::FORBIDDEN),
        _ => Ok(()),
    }
}

async fn update(
    State(todos): Shared,
    Path(id): Path<u64>,
    Json(patch): Json<Done>,
) -> Result<Json<Todo>, StatusCode> {
    consider(id).await?;
    let mut todos = todos.lock().await;
    let todo = todos.iter_mut().find(|todo| todo.id == id);
    let todo = todo.ok_or(StatusCode::NOT_FOUND)?;
    todo.done = patch.done.unwrap_or(todo.done);
    Ok(Json(todo.clone()))
}

async fn delete(State(todos): Shared, Path(id): Path<u64>) -> Result<StatusCode, StatusCode> {
    consider(id).await?;
    todos.lock().await.retain(|todo| todo.id != id);
    Ok(StatusCode::NO_CONTENT)
}
