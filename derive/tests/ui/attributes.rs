use normkit::{Entity, Scalar, Schema};
use serde::Deserialize;

#[derive(Deserialize, Entity)]
#[entity(tabel = "User", colour = "red")]
struct Misspelt {
    #[entity(pkk)]
    login: String,
    #[entity(indx)]
    email: String,
}

#[derive(Deserialize, Entity)]
#[entity(key = "User")]
struct Key {
    id: u64,
}

#[derive(Deserialize, Entity)]
#[entity(table = User, replace = true, max_depth = 300, lens = "a", lens = "b")]
struct Misshapen {
    #[entity(singleton)]
    id: u64,
}

#[derive(Deserialize, Entity)]
struct NoLens {
    id: u64,
    price: Scalar<u64>,
}

#[derive(Deserialize, Schema)]
struct NoEntity {
    #[schema(pk)]
    id: u64,
}

#[derive(Deserialize, Entity)]
#[entity(or_scope("org"), scope_field(task = "idd"), scope_field("id"))]
struct Scoped {
    id: u64,
}

fn uses() {
    let _ = (Misspelt::by_login("a"), Misspelt::by_email("a"));
}

fn main() {}
