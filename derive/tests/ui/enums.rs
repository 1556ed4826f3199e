use normkit::{Choice, Json, Union};

#[derive(Union)]
#[union(tag = "kind")]
enum Tagged {
    #[union(value = "a")]
    A(Json),
    #[union(value = "a")]
    B(Json),
    Unit,
    #[serde(rename = "c")]
    C(Json),
}

#[derive(Union)]
enum Untagged {
    #[union(value = "a")]
    A(Json),
}

#[derive(Choice)]
enum Constants {
    #[choice(1)]
    One,
    #[choice(1)]
    Uno,
    Holds(u8),
    #[choice(othre)]
    Other(i64),
}

#[derive(Choice)]
enum Numbered {
    One = 1,
}

fn main() {}
