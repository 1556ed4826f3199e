//! A value of any shape comes back from the store as it went in.

use std::collections::BTreeMap;

use fastrand::Rng;
use normkit::testing::Harness;
use normkit::{Collection, CollectionMap, Entity, Link, Ref, Schema};
use serde::{Deserialize, Serialize};

use crate::api::*;

/// Each value of this type is a schema of its own, since any part may nest any other.
#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
pub enum Part {
    Nothing,
    Scalars(bool, i64, u64, f64, String),
    Optional(Option<Box<Part>>),
    List(Vec<Part>),
    Map(BTreeMap<String, Part>),
    Struct { first: Box<Part>, second: Box<Part> },
    Internal(Internal),
    Adjacent(Adjacent),
    Untagged(Untagged),
    Record(Ref<Record>),
    Link(Link<Record>),
    Owner(Ref<Owner>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
#[serde(tag = "kind")]
pub enum Internal {
    Record(Ref<Record>),
    Fields { part: Box<Part> },
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
#[serde(tag = "kind", content = "content")]
pub enum Adjacent {
    Record(Ref<Record>),
    Parts(Vec<Part>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Schema)]
#[serde(untagged)]
pub enum Untagged {
    // First, since serde would also read a struct from an array.
    Parts(Vec<Part>),
    Record(Ref<Record>),
    Text(String),
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Entity)]
pub struct Record {
    part: Part,
    /// A record without a key stays inline.
    id: Option<String>,
}

#[derive(Debug, PartialEq, Serialize, Deserialize, Entity)]
pub struct Owner {
    id: u64,
    list: Collection<Record>,
    map: CollectionMap<Record>,
    #[serde(flatten)]
    rest: BTreeMap<String, Part>,
}

fn text(rng: &mut Rng) -> String {
    let awkward = [
        '"', '\\', '\u{1}', '\n', ':', ',', '{', '[', '0', 'é', '\u{2028}', '😀', ' ',
    ];
    (0..rng.u8(..12))
        .map(|_| {
            if rng.bool() {
                rng.alphanumeric()
            } else {
                rng.choice(awkward).unwrap()
            }
        })
        .collect()
}

fn record(rng: &mut Rng, levels: u8) -> Ref<Record> {
    let id = (rng.u8(..5) > 0).then(|| format!("{}{}", text(rng), rng.u64(..)));
    Ref::new(Record {
        part: part(rng, levels),
        id,
    })
}

fn some<T, C: FromIterator<T>>(rng: &mut Rng, mut make: impl FnMut(&mut Rng) -> T) -> C {
    (0..rng.u8(..3)).map(|_| make(rng)).collect()
}

pub fn part(rng: &mut Rng, levels: u8) -> Part {
    let below = levels.saturating_sub(1);
    let named = |rng: &mut Rng| (format!("x{}", text(rng)), part(rng, below));
    match rng.u8(..if levels == 0 { 2 } else { 16 }) {
        0 => Part::Nothing,
        1 => Part::Scalars(
            rng.bool(),
            rng.i64(..),
            rng.u64(..),
            (rng.f64() - 0.5) * 10_f64.powi(rng.i32(-30..30)),
            text(rng),
        ),
        2 => Part::Optional(rng.bool().then(|| part(rng, below).into())),
        3 => Part::List(some(rng, |rng| part(rng, below))),
        4 => Part::Map(some(rng, named)),
        5 => Part::Struct {
            first: part(rng, below).into(),
            second: part(rng, below).into(),
        },
        6 => Part::Internal(Internal::Record(record(rng, below))),
        7 => Part::Internal(Internal::Fields {
            part: part(rng, below).into(),
        }),
        8 => Part::Adjacent(Adjacent::Record(record(rng, below))),
        9 => Part::Adjacent(Adjacent::Parts(some(rng, |rng| part(rng, below)))),
        10 => Part::Untagged(Untagged::Record(record(rng, below))),
        11 => Part::Untagged(Untagged::Parts(some(rng, |rng| part(rng, below)))),
        12 => Part::Untagged(Untagged::Text(text(rng))),
        13 => Part::Record(record(rng, below)),
        14 => Part::Link(record(rng, below).into()),
        _ => Part::Owner(Ref::new(Owner {
            id: rng.u64(..),
            list: some(rng, |rng| record(rng, below)),
            map: some(rng, |rng| (text(rng), record(rng, below))),
            rest: some(rng, named),
        })),
    }
}

#[test]
fn fuzz_a_value_comes_back_as_it_went_in() {
    for seed in 0..rounds(400) {
        let value = part(&mut Rng::with_seed(seed), 5);
        let body = if seed % 2 == 0 {
            serde_json::to_string(&value)
        } else {
            serde_json::to_string_pretty(&value)
        };
        let (test, restored) = (Harness::new(), Harness::new());
        let own = test.client().set_http_response(
            read::<Part>("/it"),
            normkit::http::Response::new(200, body.unwrap()),
        );
        assert_eq!(
            own.as_deref().map_err(ToString::to_string),
            Ok(&value),
            "with seed {seed}"
        );
        restored.client().restore(&test.client().save()).unwrap();
        assert_eq!(
            [
                &*test.shown(read::<Part>("/it")),
                &*restored.shown(read::<Part>("/it"))
            ],
            [&value; 2],
            "with seed {seed}"
        );
    }
}
