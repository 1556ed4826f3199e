use normkit::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
struct User {
    id: u64,
}

#[derive(Endpoint)]
struct NoPath;

#[derive(Endpoint)]
#[endpoint(get = "/users")]
struct NoOutput;

#[derive(Endpoint)]
#[endpoint(get = "/users", output = User)]
struct GetWithBody {
    #[endpoint(body)]
    filter: String,
}

#[derive(Endpoint)]
#[endpoint(post = "/users")]
struct TwoBodies {
    #[endpoint(body)]
    name: String,
    #[endpoint(body)]
    email: String,
}

#[derive(Resource)]
#[resource(path = "/users/:id", entity = User, skip(delet))]
struct NoSuchMember;

#[derive(Resource)]
#[resource(path = "/users/:id", entity = User, only(get, assign))]
struct NoMap;

#[derive(Resource)]
#[resource(path = "/users/:id")]
struct NoEntity;

fn main() {}
