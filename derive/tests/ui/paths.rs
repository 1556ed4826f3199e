use normkit::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
struct User {
    id: u64,
}

#[derive(Endpoint)]
#[endpoint(get = "/users/:userid", output = User)]
struct Misspelt {
    user_id: u64,
}

#[derive(Endpoint)]
#[endpoint(get = "/users/{id}", output = User)]
struct Braces {
    id: u64,
}

#[derive(Endpoint)]
#[endpoint(get = "/users{/:id", output = User)]
struct Unclosed {
    id: u64,
}

#[derive(Endpoint)]
#[endpoint(get = "/users/:id", output = User)]
struct Optional {
    id: Option<u64>,
}

#[derive(Resource)]
#[resource(path = "/teams/:team/users/:id", entity = User)]
struct Undeclared;

#[derive(Resource)]
#[resource(path = "/users/:user_id", entity = User)]
struct NotTheKey;

#[derive(Resource)]
#[resource(path = "/teams/:id/users/:login", entity = User)]
struct AnotherKey {
    id: u64,
    login: String,
}

#[derive(Resource)]
#[resource(path = "/users", entity = User)]
struct OnlyAList;

fn main() {}
