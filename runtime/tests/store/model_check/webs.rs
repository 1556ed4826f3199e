//! On webs of records with cycles, limits and summaries, a cached read equals an uncached one.

use fastrand::Rng;
use normkit::testing::Harness;
use normkit::{Collection, Entity, Link, Model, Query, Ref, Scalar};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::api::{WithArguments, json_of, read};

const SIZE: u64 = 6;

#[derive(Serialize, Deserialize, Entity)]
#[entity(max_depth = 4)]
struct Town {
    id: u64,
    name: Option<u8>,
    #[serde(default)]
    roads: Vec<Link<Town>>,
    mayor: Option<Ref<Mayor>>,
    toll: Option<Ref<Toll>>,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(table = "Town")]
struct TownName {
    id: u64,
    name: Option<u8>,
}

#[derive(Serialize, Deserialize, Entity)]
struct Mayor {
    id: u64,
    born_in: Link<Town>,
    lives_in: Option<Ref<TownName>>,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(lens = "currency")]
struct Toll {
    id: u64,
    price: Scalar<u8>,
}

/// The same but for the lens, which changes how responses become memos.
#[derive(Serialize, Deserialize, Entity)]
#[entity(table = "Town", max_depth = 3)]
struct Junction {
    id: u64,
    name: Option<u8>,
    #[serde(default)]
    roads: Vec<Link<Junction>>,
}

fn town(rng: &mut Rng, levels: u8, is_full: bool) -> Value {
    let mut fields = json!({"id": rng.u64(..SIZE), "name": rng.u8(..2)});
    if rng.bool() {
        let road = |rng: &mut Rng| {
            if levels > 0 && rng.bool() {
                town(rng, levels - 1, is_full)
            } else {
                json!(rng.u64(..SIZE))
            }
        };
        fields["roads"] = (0..rng.u8(..3)).map(|_| road(rng)).collect();
    }
    if is_full && rng.u8(..3) == 0 {
        fields["mayor"] =
            json!({"id": rng.u64(..2), "born_in": rng.u64(..SIZE), "lives_in": rng.u64(..SIZE)});
    }
    if is_full && rng.u8(..3) == 0 {
        fields["toll"] = json!({"id": rng.u64(..2), "price": rng.u8(..2)});
    }
    fields
}

fn store<T: Model>(test: &Harness, currency: u8, body: &Value) {
    let response = normkit::http::Response::new(200, body.to_string());
    test.client()
        .set_http_response(
            read::<T>("/it").args(json!({"currency": currency})),
            response,
        )
        .unwrap();
}

fn assert_same<T: Model + Serialize>(test: &Harness, query: Query<T>, seed: u64) {
    let cached = json_of(&test.client().query(query.clone()));
    let fresh = Harness::new();
    fresh.client().restore(&test.client().save()).unwrap();
    assert_eq!(
        cached,
        json_of(&fresh.client().query(query.clone())),
        "{query:?} with seed {seed}"
    );
}

#[test]
fn fuzz_a_cached_read_equals_an_uncached_one() {
    for seed in 0..crate::api::rounds(40) {
        let (rng, test) = (&mut Rng::with_seed(seed), Harness::new());
        let watched = test
            .client()
            .watch(Query::<Town>::by_key(&0).with("currency", &0));
        for _ in 0..25 {
            let (id, currency) = (rng.u64(..SIZE), rng.u8(..2));
            match rng.u8(..10) {
                0..=1 => store::<Town>(&test, currency, &town(rng, 2, true)),
                2 => store::<Collection<Town>>(
                    &test,
                    currency,
                    &json!([town(rng, 1, true), town(rng, 1, true)]),
                ),
                3..=4 => store::<Junction>(&test, currency, &town(rng, 2, false)),
                5 => store::<TownName>(&test, currency, &json!({"id": id, "name": rng.u8(..2)})),
                6 => test
                    .client()
                    .patch(Query::<Town>::by_key(&id), &json!({"roads": []}))
                    .unwrap(),
                7 => test.client().delete(Query::<Town>::by_key(&id)),
                8 => test.client().delete(Query::<Mayor>::by_key(&(id % 2))),
                _ => _ = test.client().sweep(),
            }
            let id = rng.u64(..SIZE);
            match rng.u8(..6) {
                0 => assert_same(
                    &test,
                    Query::<Town>::all().with("currency", &currency),
                    seed,
                ),
                1 => assert_same(
                    &test,
                    Query::<Collection<Town>>::new().with("currency", &currency),
                    seed,
                ),
                2 => assert_same(&test, Query::<Mayor>::by_key(&(id % 2)), seed),
                3 => assert_same(&test, Query::<Junction>::by_key(&id), seed),
                4 => assert_same(&test, Query::<Junction>::all(), seed),
                _ => assert_same(
                    &test,
                    Query::<Town>::by_key(&id).with("currency", &currency),
                    seed,
                ),
            }
            let query = Query::<Town>::by_key(&0).with("currency", &0);
            assert_eq!(
                json_of(&watched.current()),
                json_of(&test.client().query(query)),
                "with seed {seed}"
            );
        }
    }
}
