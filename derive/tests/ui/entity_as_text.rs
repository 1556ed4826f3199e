use normkit::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Entity)]
struct User {
    id: u64,
}

impl std::str::FromStr for User {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(|id| Self { id })
    }
}

impl std::fmt::Display for User {
    fn fmt(&self, to: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.id.fmt(to)
    }
}

// Other types that parse from text pass as plain, but an entity never does.
#[derive(Deserialize, Schema)]
struct Post {
    author: User,
}

fn main() {}
