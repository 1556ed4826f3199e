//! The types that the manual's examples share.
#![allow(missing_docs, reason = "the manual describes them")]

use normkit::{Entity, Resource};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, Entity)]
#[serde(rename_all = "camelCase")]
#[entity(patch)]
pub struct Todo {
    pub id: u64,
    pub user_id: u64,
    pub title: String,
    pub done: bool,
}

#[derive(Debug, Clone, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct NewTodo {
    pub user_id: u64,
    pub title: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
pub struct User {
    pub id: u64,
    pub name: String,
}

#[derive(Resource)]
#[resource(path = "/todos/:id", entity = Todo, new = NewTodo, rename_all = "camelCase")]
pub struct Todos {
    user_id: Option<u64>,
}
