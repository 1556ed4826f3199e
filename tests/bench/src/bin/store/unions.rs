//! A feed whose items are entities of three types, told apart by a tag.

use normkit::{Entity, Ref, Union};
use normkit_bench::Random;
use serde::{Deserialize, Serialize};

use crate::race::Race;

#[derive(Serialize, Deserialize, Entity)]
struct Post {
    kind: String,
    id: u64,
    title: String,
    text: String,
}

#[derive(Serialize, Deserialize, Entity)]
struct Photo {
    kind: String,
    id: u64,
    caption: String,
    width: u32,
    height: u32,
}

#[derive(Serialize, Deserialize, Entity)]
struct Poll {
    kind: String,
    id: u64,
    question: String,
    answers: Vec<String>,
}

#[derive(Union)]
#[union(tag = "kind")]
enum Item {
    #[union(value = "post")]
    Post(Ref<Post>),
    #[union(value = "photo")]
    Photo(Ref<Photo>),
    #[union(value = "poll")]
    Poll(Ref<Poll>),
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum PlainItem {
    Post {
        id: u64,
        title: String,
        text: String,
    },
    Photo {
        id: u64,
        caption: String,
        width: u32,
        height: u32,
    },
    Poll {
        id: u64,
        question: String,
        answers: Vec<String>,
    },
}

fn item(random: &mut Random, id: u64) -> PlainItem {
    let line = random.words(4, " ");
    match random.below(3) {
        0 => PlainItem::Post {
            id,
            title: line,
            text: random.words(20, " "),
        },
        1 => PlainItem::Photo {
            id,
            caption: line,
            width: random.below(4_000) as u32,
            height: random.below(3_000) as u32,
        },
        _ => PlainItem::Poll {
            id,
            question: line,
            answers: (0..3).map(|_| random.word()).collect(),
        },
    }
}

pub fn union_list(race: &mut Race) {
    let random = &mut Random::new(5);
    let feed: Vec<_> = (0..2_000).map(|id| item(random, id)).collect();
    race.cold_against_serde::<Vec<Item>, _>("union_list_vs_serde", &feed);
}
