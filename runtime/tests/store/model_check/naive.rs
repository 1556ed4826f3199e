//! The store as plainly as it can be said: maps of JSON, copied whole for each optimistic update, and read
//! anew each time.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

const LIFETIME: u64 = 60_000;
pub const GRACE: u64 = 120_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Person(u64),
    Card(u64),
    /// The cards of one lane, or of all.
    List(Option<u64>),
}

#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub order: u64,
    pub started: u64,
    pub arrived: u64,
}

impl Time {
    pub fn kept_until(self) -> u64 {
        self.started + GRACE.max(2 * (self.arrived + LIFETIME - self.started))
    }
}

/// What a call asks for.
#[derive(Clone, Debug)]
pub enum Ask {
    Get(Name),
    Create(Value),
    Patch(u64, Value),
    Move(u64, u64),
    Delete(Name),
}

/// A row is an object with keys for relations, an array of keys, or null once deleted.
#[derive(Clone, Default)]
pub struct Rows {
    pub rows: BTreeMap<Name, (Value, Time)>,
    /// Each row that was written over, as it was.
    pub replaced: Vec<(Name, Value)>,
}

pub fn targets(row: &Value) -> impl Iterator<Item = Name> {
    let cards = row
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_u64)
        .map(Name::Card);
    cards.chain(
        ["owner", "helper"]
            .into_iter()
            .filter_map(|field| row.get(field)?.as_u64())
            .map(Name::Person),
    )
}

impl Rows {
    fn put(&mut self, name: Name, row: (Value, Time)) {
        let replaced = self.rows.insert(name, row);
        self.replaced
            .push((name, replaced.map_or(Value::Null, |(row, _)| row)));
    }

    fn merge(&mut self, name: Name, mut incoming: Value, time: Time) {
        for field in ["owner", "helper"] {
            if let Some(person) = incoming
                .get(field)
                .filter(|person| person.is_object())
                .cloned()
            {
                incoming[field] = person["id"].clone();
                self.merge(Name::Person(person["id"].as_u64().unwrap()), person, time);
            }
        }
        let overlay = |mut base: Value, top: &Value| {
            base.as_object_mut()
                .unwrap()
                .extend(top.as_object().unwrap().clone());
            base
        };
        let row = match self.rows.get(&name) {
            Some((Value::Null, deleted)) if time.order < deleted.order => return,
            None | Some((Value::Null, _)) => (incoming, time),
            Some((stored, newer)) if time.order < newer.order => {
                (overlay(incoming, stored), *newer)
            }
            Some((stored, _)) => (overlay(stored.clone(), &incoming), time),
        };
        self.put(name, row);
    }

    fn merge_card(&mut self, card: &Value, time: Time) -> Value {
        self.merge(Name::Card(card["id"].as_u64().unwrap()), card.clone(), time);
        card["id"].clone()
    }

    fn edit_list(&mut self, lane: Option<u64>, time: Time, id: &Value, is_member: bool) {
        if let Some((Value::Array(mut ids), written)) = self.rows.get(&Name::List(lane)).cloned() {
            if !is_member {
                ids.retain(|other| other != id);
            } else if !ids.contains(id) {
                ids.push(id.clone());
            }
            self.put(
                Name::List(lane),
                (
                    ids.into(),
                    if time.order < written.order {
                        written
                    } else {
                        time
                    },
                ),
            );
        }
    }

    fn holds(&self, lane: u64, id: &Value) -> Option<bool> {
        Some(
            self.rows
                .get(&Name::List(Some(lane)))?
                .0
                .as_array()?
                .contains(id),
        )
    }

    /// `confirmed` is the order at which a delete takes effect.
    pub fn apply(&mut self, ask: &Ask, answer: &Value, time: Time, confirmed: u64) {
        match ask {
            Ask::Get(name @ Name::List(_)) => {
                let ids = answer
                    .as_array()
                    .unwrap()
                    .iter()
                    .map(|card| self.merge_card(card, time))
                    .collect();
                if self
                    .rows
                    .get(name)
                    .is_none_or(|(_, written)| written.order <= time.order)
                {
                    self.put(*name, (ids, time));
                }
            }
            Ask::Get(name) => self.merge(*name, answer.clone(), time),
            Ask::Patch(..) => drop(self.merge_card(answer, time)),
            Ask::Create(body) => {
                let id = self.merge_card(answer, time);
                [None, body["lane"].as_u64()]
                    .into_iter()
                    .for_each(|lane| self.edit_list(lane, time, &id, true));
            }
            Ask::Move(card, to) => {
                let from = self
                    .rows
                    .get(&Name::Card(*card))
                    .and_then(|(row, _)| row["lane"].as_u64());
                let id = self.merge_card(answer, time);
                if from.is_none() {
                    self.edit_list(None, time, &id, true);
                }
                for lane in super::run::LANES {
                    let (was_here, is_member) = (from == Some(lane), lane == *to);
                    if was_here != is_member || self.holds(lane, &id) == Some(!is_member) {
                        self.edit_list(Some(lane), time, &id, is_member);
                    }
                }
            }
            Ask::Delete(name) => self.put(
                *name,
                (
                    Value::Null,
                    Time {
                        order: confirmed,
                        ..time
                    },
                ),
            ),
        }
    }

    pub fn apply_optimistic(&mut self, ask: &Ask, time: Time) {
        let (id, changes) = match ask {
            Ask::Get(_) => return,
            Ask::Delete(_) => return self.apply(ask, &Value::Null, time, time.order),
            Ask::Create(body) => {
                let mut card = body.clone();
                card["id"] = json!(super::run::FIRST_UNSAVED + time.order);
                return self.apply(ask, &card, time, 0);
            }
            Ask::Patch(id, body) => (*id, body.clone()),
            Ask::Move(id, to) => (*id, json!({"lane": to})),
        };
        if self.read(Name::Card(id)).is_some() {
            let mut card = self.rows[&Name::Card(id)].0.clone();
            card.as_object_mut()
                .unwrap()
                .extend(changes.as_object().unwrap().clone());
            self.apply(ask, &card, time, 0);
        }
    }

    pub fn read(&self, name: Name) -> Option<Value> {
        let mut row = self
            .rows
            .get(&name)
            .map(|(row, _)| row.clone())
            .filter(|row| !row.is_null())?;
        let person = |key: &Value| self.read(Name::Person(key.as_u64()?));
        match name {
            Name::Person(_) => {}
            Name::Card(_) => {
                (row["owner"], row["helper"]) =
                    (person(&row["owner"])?, json!(person(&row["helper"])))
            }
            Name::List(_) => {
                row = row
                    .as_array()?
                    .iter()
                    .filter_map(|id| self.read(Name::Card(id.as_u64()?)))
                    .collect()
            }
        }
        Some(row)
    }

    /// Adds `name` and all that it refers to.
    pub fn reach(&self, name: Name, reached: &mut BTreeSet<Name>) {
        reached.insert(name);
        self.rows
            .get(&name)
            .into_iter()
            .flat_map(|(row, _)| targets(row))
            .for_each(|target| self.reach(target, reached));
    }
}
