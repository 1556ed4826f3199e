use normkit::Entity;
use serde::Deserialize;

#[derive(Deserialize, Entity)]
struct NoKey {
    name: String,
}

#[derive(Deserialize, Entity)]
#[entity(pk = "user_name")]
#[serde(rename_all = "camelCase")]
struct RustName {
    user_name: String,
}

#[derive(Deserialize, Entity)]
#[entity(singleton)]
struct TwoKeys {
    #[entity(pk)]
    name: String,
}

#[derive(Deserialize, Entity)]
struct Skipped {
    #[entity(pk)]
    #[serde(skip)]
    name: String,
}

#[derive(Deserialize, Entity)]
enum NotAStruct {}

// None of the mistakes above spreads to its users.
fn uses() {
    let _ = (NoKey::all(), RustName::by_user_name("a"));
}

fn main() {}
