use normkit::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
struct User {
    id: u64,
}

#[derive(Deserialize)]
struct Forgotten {
    user: Ref<User>,
}

#[derive(Deserialize, Entity)]
struct Bare {
    id: u64,
    author: User,
}

#[derive(Deserialize, Entity)]
struct InContainers {
    id: u64,
    readers: Option<Vec<User>>,
}

#[derive(Deserialize, Entity)]
struct Hidden {
    id: u64,
    audit: Forgotten,
}

#[derive(Deserialize, Schema)]
struct Converted {
    #[serde(deserialize_with = "null_as_empty")]
    users: Vec<User>,
}

#[derive(Deserialize, Schema)]
struct Flattened {
    #[serde(flatten)]
    user: Ref<User>,
}

#[derive(Union)]
enum Member {
    User(User),
}

fn main() {}
