use normkit::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
struct User {
    id: u64,
}

#[derive(Serialize)]
struct Team {
    name: String,
}

#[derive(Resource)]
#[resource(path = "/users/:id", entity = User)]
struct Users;

fn watch_a_mutation(client: &Client) {
    let _ = client.watch(Users::delete(5));
}

fn cache_a_mutation(client: &Client) {
    let _ = client.get(Users::delete(5));
}

fn wrong_body(team: Team) {
    let _ = Users::create(&team);
}

fn wrong_patch(user: User) {
    let _ = Users::partial_update(5, user);
}

fn wrong_key() {
    let _ = Users::get("five");
}

fn main() {}
