//! Drives two clients and the naive model through one random series of steps.
//!
//! The second client is never optimistic, so whatever a rollback leaves behind shows as a difference.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use fastrand::Rng;
use normkit::executor::Executor;
use normkit::testing::{Harness, Sent, Started};
use normkit::{Call, Collection, Edit, Entity, Method, Model, Query, Ref, Watch, Write};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::naive::{Ask, GRACE, Name, Rows, Time, targets};
use crate::api::{WithArguments, json_of, read, write};

pub const LANES: [u64; 2] = [0, 1];
pub const FIRST_UNSAVED: u64 = 1_000_000;
const CARDS: u64 = 5;
const PEOPLE: u64 = 3;

#[derive(Serialize, Deserialize, Entity)]
struct Person {
    id: u64,
    name: String,
}

#[derive(Serialize, Deserialize, Entity)]
struct Card {
    id: u64,
    lane: u64,
    text: String,
    owner: Ref<Person>,
    helper: Option<Ref<Person>>,
}

struct Pending {
    ask: Ask,
    time: Time,
    is_optimistic: bool,
    calls: [(Sent, Started<bool>); 2],
}

struct Run {
    rng: Rng,
    tests: [Harness; 2],
    confirmed: Rows,
    /// Until when each read's result keeps its rows, if it has one.
    results: BTreeMap<Name, (u64, bool)>,
    pending: Vec<Pending>,
    watches: BTreeMap<Name, [Watch<Value>; 2]>,
    order: u64,
    /// A sweep keeps what layers touch, so afterwards the two clients may rightly differ.
    swept_under_layers: bool,
    steps: Vec<String>,
}

fn names() -> impl Iterator<Item = Name> {
    let lists = [None, Some(0), Some(1)].map(Name::List);
    (0..PEOPLE)
        .map(Name::Person)
        .chain((0..CARDS).map(Name::Card))
        .chain(lists)
}

/// The value, with every placeholder key as null.
fn comparable(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(comparable).collect(),
        mut card if card["id"].as_u64() >= Some(FIRST_UNSAVED) => {
            card["id"] = Value::Null;
            card
        }
        other => other,
    }
}

fn watch(test: &Harness, name: Name) -> Watch<Value> {
    fn of<T: Model + Serialize>(test: &Harness, query: Query<T>) -> Watch<Value> {
        test.client()
            .watch(query)
            .select(|value| comparable(json_of(value)))
    }
    match name {
        Name::Person(id) => of::<Person>(test, Query::by_key(&id)),
        Name::Card(id) => of::<Card>(test, Query::by_key(&id)),
        Name::List(lane) => of::<Collection<Card>>(test, Query::new().with("lane", &lane)),
    }
}

fn start(test: &Harness, ask: &Ask, is_optimistic: bool) -> (Sent, Started<bool>) {
    fn go<O: Model, F: normkit::Effect>(test: &Harness, call: Call<O, (), F>) -> Started<bool> {
        let call = test.client().fetch(call);
        test.start(async { call.await.is_ok() })
    }
    let card = |method, id: Option<u64>, body: Value, edit: Edit<Card>| -> Call<Card, (), Write> {
        write(method, "/cards{/:id}", body)
            .args(json!({"id": id}))
            .edit(edit)
            .optimistic(is_optimistic)
    };
    let delete = |id: u64| {
        write::<()>(Method::DELETE, "/any/:id", Value::Null)
            .args(json!({"id": id}))
            .optimistic(is_optimistic)
    };
    let started = match ask.clone() {
        Ask::Get(Name::Person(id)) => {
            go(test, read::<Person>("/people/:id").args(json!({"id": id})))
        }
        Ask::Get(Name::Card(id)) => go(test, read::<Card>("/cards/:id").args(json!({"id": id}))),
        Ask::Get(Name::List(lane)) => go(
            test,
            read::<Collection<Card>>("/cards").args(json!({"lane": lane})),
        ),
        Ask::Create(body) => go(test, card(Method::POST, None, body, Edit::push())),
        Ask::Patch(id, body) => go(
            test,
            card(Method::PATCH, Some(id), body, Edit::partial_update()),
        ),
        Ask::Move(id, lane) => go(
            test,
            card(
                Method::PATCH,
                Some(id),
                json!({"lane": lane}),
                // The model takes every filter for a test of equality, as shared rules do.
                Edit::move_item().collection(normkit::CollectionRules::new().shared()),
            ),
        ),
        Ask::Delete(Name::Person(id)) => go(test, delete(id).edit(Edit::<Person>::delete())),
        Ask::Delete(Name::Card(id)) => go(test, delete(id).edit(Edit::<Card>::delete())),
        Ask::Delete(Name::List(_)) => unreachable!(),
    };
    (test.mock().take_requests().remove(0), started)
}

impl Run {
    fn now(&self) -> u64 {
        self.tests[0].clock().now()
    }

    fn next_order(&mut self) -> u64 {
        self.order += 1;
        self.order
    }

    fn any_name(&mut self) -> Name {
        self.rng.choice(names().collect::<Vec<_>>()).unwrap()
    }

    /// One answer never contradicts itself about a person, so `era` picks all their names.
    fn card(&mut self, id: u64, lane: Option<u64>, era: u8) -> Value {
        let person = |id: u64| json!({"id": id, "name": format!("n{era}")});
        let mut card = json!({
            "id": id,
            "lane": lane.unwrap_or(self.rng.u64(..2)),
            "text": format!("t{}", self.rng.u8(..3)),
            "owner": person(self.rng.u64(..PEOPLE)),
        });
        match self.rng.u8(..3) {
            0 => card["helper"] = person(self.rng.u64(..PEOPLE)),
            1 => card["helper"] = Value::Null,
            _ => {}
        }
        card
    }

    fn start_call(&mut self) {
        let (id, lane) = (self.rng.u64(..CARDS), self.rng.u64(..2));
        let ask = match self.rng.u8(..12) {
            0..=2 => Ask::Get(Name::List(self.rng.bool().then_some(lane))),
            3..=4 => Ask::Get(self.any_name()),
            5..=6 => {
                Ask::Create(json!({"lane": lane, "text": "new", "owner": self.rng.u64(..PEOPLE)}))
            }
            7..=8 => Ask::Patch(id, json!({"text": format!("p{}", self.rng.u8(..3))})),
            9 => Ask::Move(id, lane),
            10 => Ask::Delete(Name::Card(id)),
            _ => Ask::Delete(Name::Person(self.rng.u64(..PEOPLE))),
        };
        let would_join = |other: &Pending| matches!((&other.ask, &ask), (Ask::Get(left), Ask::Get(right)) if left == right);
        if !self.pending.iter().any(would_join) {
            let (time, is_optimistic) = (
                Time {
                    order: self.next_order(),
                    started: self.now(),
                    arrived: self.now(),
                },
                self.rng.u8(..4) > 0,
            );
            self.steps
                .push(format!("start {ask:?}, optimistic: {is_optimistic}"));
            let calls = [
                start(&self.tests[0], &ask, is_optimistic),
                start(&self.tests[1], &ask, false),
            ];
            self.pending.push(Pending {
                ask,
                time,
                is_optimistic,
                calls,
            });
        }
    }

    fn answer_to(&mut self, ask: &Ask) -> Value {
        let era = self.rng.u8(..2);
        match ask {
            Ask::Get(Name::Person(id)) => json!({"id": id, "name": format!("n{era}")}),
            Ask::Get(Name::Card(id)) | Ask::Patch(id, _) => self.card(*id, None, era),
            Ask::Get(Name::List(lane)) => {
                let mut ids: Vec<_> = (0..CARDS).filter(|_| self.rng.bool()).collect();
                self.rng.shuffle(&mut ids);
                ids.into_iter()
                    .map(|id| self.card(id, *lane, era))
                    .collect()
            }
            Ask::Create(body) => {
                let id = self.rng.u64(..CARDS);
                self.card(id, body["lane"].as_u64(), era)
            }
            Ask::Move(id, lane) => self.card(*id, Some(*lane), era),
            Ask::Delete(_) => json!({}),
        }
    }

    fn end_call(&mut self) {
        let Pending {
            ask, time, calls, ..
        } = self.pending.remove(self.rng.usize(..self.pending.len()));
        let (time, answer, way) = (
            Time {
                arrived: self.now(),
                ..time
            },
            self.answer_to(&ask),
            self.rng.u8(..10),
        );
        self.steps
            .push(format!("end {ask:?} in way {way}, with {answer}"));
        let succeeds = way > 3;
        for (request, call) in calls {
            match way {
                0 => continue,
                1 => request.fail(),
                // Sound until its very end.
                2 if !matches!(ask, Ask::Delete(_)) => {
                    request.respond(normkit::http::Response::new(200, format!("{answer}!")))
                }
                2 | 3 => request.respond_status(500),
                _ => request.respond_json(&answer),
            }
            assert_eq!(call.output(), Some(succeeds));
        }
        if succeeds {
            let confirmed = self.next_order();
            self.confirmed.apply(&ask, &answer, time, confirmed);
        }
        if let (Ask::Get(name), true) = (ask, way > 0) {
            let has_result = succeeds
                || self
                    .results
                    .get(&name)
                    .is_some_and(|(_, has_result)| *has_result);
            let after_error = time.started + GRACE.max(2 * (time.arrived + 1000 - time.started));
            self.results.insert(
                name,
                (
                    if succeeds {
                        time.kept_until()
                    } else {
                        after_error
                    },
                    has_result,
                ),
            );
        }
    }

    fn visible(&self) -> Rows {
        let mut rows = self.confirmed.clone();
        rows.replaced.clear();
        self.pending
            .iter()
            .filter(|call| call.is_optimistic)
            .for_each(|call| rows.apply_optimistic(&call.ask, call.time));
        rows
    }

    fn sweep(&mut self) {
        self.steps.push("sweep".into());
        self.tests.iter().for_each(|test| _ = test.client().sweep());
        let (now, oldest) = (
            self.now(),
            self.pending
                .first()
                .map_or(u64::MAX, |call| call.time.order),
        );
        self.results.retain(|_, (kept_until, _)| now <= *kept_until);
        let (visible, mut kept) = (self.visible(), BTreeSet::new());
        let is_needed = |(row, time): &(Value, Time)| {
            now <= time.kept_until() || (row.is_null() && oldest < time.order)
        };
        let young = visible
            .rows
            .iter()
            .filter(|(_, row)| is_needed(row))
            .map(|(name, _)| name);
        let answered = self
            .results
            .iter()
            .filter(|(_, (_, has_result))| *has_result)
            .map(|(name, _)| name);
        young
            .chain(answered)
            .chain(self.watches.keys())
            .for_each(|name| visible.reach(*name, &mut kept));

        // A rollback needs each row that a layer replaced, and whatever that row refers to.
        self.swept_under_layers |= !visible.replaced.is_empty();
        for (name, row) in &visible.replaced {
            [*name]
                .into_iter()
                .chain(targets(row))
                .for_each(|name| visible.reach(name, &mut kept));
        }
        self.confirmed.rows.retain(|name, _| kept.contains(name));
    }

    fn step(&mut self) {
        match self.rng.u8(..20) {
            0..=8 if !self.pending.is_empty() => self.end_call(),
            0..=15 => self.start_call(),
            16 => {
                let name = self.any_name();
                self.steps.push(format!("toggle the watch of {name:?}"));
                if self.watches.remove(&name).is_none() {
                    self.watches
                        .insert(name, self.tests.each_ref().map(|test| watch(test, name)));
                }
            }
            17..=18 => {
                let span = Duration::from_secs(self.rng.u64(..150));
                self.steps.push(format!("advance {span:?}"));
                self.tests.iter().for_each(|test| test.advance(span));
            }
            _ => self.sweep(),
        }
    }

    fn compare(&mut self) -> Result<(), String> {
        let visible = self.visible();
        let same =
            |what: String, found: Value, wanted: Option<Value>| match comparable(json!(wanted)) {
                wanted if wanted == found => Ok(()),
                wanted => Err(format!("{what}\n is {found}\nnot {wanted}")),
            };
        for (name, [watch, _]) in &self.watches {
            same(
                format!("the watch of {name:?}"),
                watch.current(),
                visible.read(*name),
            )?;
        }
        // Only some are read, so that others' memos stay dirty across several writes.
        for name in names().filter(|_| self.rng.u8(..3) == 0) {
            same(
                format!("{name:?}"),
                watch(&self.tests[0], name).current(),
                visible.read(name),
            )?;
        }
        if !self.swept_under_layers
            && self.tests[0].client().save() != self.tests[1].client().save()
        {
            return Err("an optimistic update left a trace in the confirmed data".into());
        }
        Ok(())
    }
}

pub fn check(seed: u64, steps: usize) {
    let mut run = Run {
        rng: Rng::with_seed(seed),
        tests: [(); 2].map(|()| Harness::with(|client| client.sweep_every(None))),
        confirmed: Rows::default(),
        results: BTreeMap::new(),
        pending: Vec::new(),
        watches: BTreeMap::new(),
        order: 0,
        swept_under_layers: false,
        steps: Vec::new(),
    };
    for _ in 0..steps {
        run.step();
        if let Err(difference) = run.compare() {
            panic!(
                "with seed {seed}, after\n{}\n{difference}",
                run.steps.join("\n")
            );
        }
    }
}
