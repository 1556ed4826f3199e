//! A small entity and its endpoints, for the benchmarks of scale.

use normkit::{Call, Client, Collection, Edit, Entity, Method, Query, Ref, Request, Write};
use normkit_bench::{Random, client};
use serde::{Deserialize, Serialize};

use crate::race::response;

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
pub struct Todo {
    pub id: usize,
    pub owner: usize,
    pub title: String,
    pub votes: usize,
}

#[derive(Serialize)]
pub struct Votes {
    pub votes: usize,
}

#[derive(Serialize)]
struct Owner {
    owner: usize,
}

impl Todo {
    pub fn new(id: usize, owner: usize) -> Self {
        Self {
            id,
            owner,
            title: Random::new(id as u64).words(3, " "),
            votes: 0,
        }
    }

    pub fn read(client: &Client, id: usize) -> Ref<Self> {
        client.query(Query::by_key(&id)).expect("it is stored")
    }

    pub fn set_votes(client: &Client, id: usize, votes: usize) {
        let written = client.patch(Query::<Self>::by_key(&id), &Votes { votes });
        written.expect("the patch is stored");
    }
}

pub fn list(owner: usize) -> Call<Collection<Todo>> {
    Call::new(Request::pattern(Method::GET, "/todos").arg("owner", &owner))
}

pub fn read_list(client: &Client, owner: usize) -> Ref<Collection<Todo>> {
    let state = client.peek(list(owner)).into_result();
    state.expect("it is stored").expect("it decodes")
}

pub fn create(todo: &Todo) -> Call<Todo, (), Write> {
    Call::new(Request::pattern(Method::POST, "/todos").json(todo)).edit(Edit::<Todo>::push())
}

pub fn vote(id: usize, votes: usize) -> Call<Todo, (), Write> {
    Call::new(patch(id).json(&Votes { votes })).edit(Edit::<Todo>::partial_update())
}

pub fn hand_over(id: usize, owner: usize) -> Call<Todo, (), Write> {
    Call::new(patch(id).json(&Owner { owner })).edit(Edit::<Todo>::move_item())
}

fn patch(id: usize) -> Request {
    Request::pattern(Method::PATCH, "/todos/:id").arg("id", &id)
}

/// A store with one list of `length` todos for each owner. Ids count up from zero.
pub fn filled(owners: usize, length: usize) -> Client {
    let client = client();
    for owner in 0..owners {
        let ids = owner * length..(owner + 1) * length;
        let todos: Vec<_> = ids.map(|id| Todo::new(id, owner)).collect();
        let stored = client.set_http_response(list(owner), response(&todos));
        assert_eq!(stored.expect("the response decodes").len(), length);
    }
    client
}
