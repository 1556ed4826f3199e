//! Where each struct is seen: in which responses, and inside which other structs.

use std::collections::BTreeMap;

use crate::config::Role;
use crate::infer::routes::Route;
use crate::infer::shapes::{self, Class};
use crate::infer::survey::Survey;
use crate::infer::words::{self, Stem};
use crate::model::{Model, TypeId, graph};

/// What the routes and the other schemas say of one struct. Operations are given by position.
#[derive(Debug, Clone, Default)]
pub(super) struct Sightings {
    /// Those that answer with it at a path that ends with a parameter.
    pub items: Vec<usize>,
    /// Those at such a path beneath its lists, which answer with something else or with nothing.
    pub neighbours: Vec<usize>,
    /// Those that list it or create it.
    pub lists: Vec<usize>,
    /// The others that answer with it.
    pub others: Vec<usize>,
    /// The structs of responses that hold it, each with the field's position.
    pub holders: Vec<(TypeId, usize)>,
    /// What its paths call it.
    pub nouns: Vec<String>,
}

pub(super) struct Evidence<'a> {
    pub model: &'a Model,
    pub survey: &'a Survey,
    pub stems: Vec<Stem>,
    /// For a struct that is spelt out where a component would do, that component.
    pub twins: BTreeMap<TypeId, TypeId>,
    pub is_received: Vec<bool>,
    pub is_sent: Vec<bool>,
    /// The class of most ids that routes address.
    pub usual_id: Option<Class>,
    sightings: Vec<Sightings>,
}

impl<'a> Evidence<'a> {
    pub fn gather(model: &'a Model, survey: &'a Survey) -> Self {
        let mut outputs = Vec::new();
        for ty in model
            .operations
            .iter()
            .filter_map(|op| op.output.content.ty())
        {
            ty.each_id(&mut |id| outputs.push(id));
        }
        let mut evidence = Self {
            model,
            survey,
            stems: model.type_ids().map(|id| shapes::stem(model, id)).collect(),
            twins: BTreeMap::new(),
            is_received: graph::reachable(model, outputs),
            is_sent: graph::reachable(model, graph::sent(model)),
            usual_id: None,
            sightings: vec![Sightings::default(); model.types.len()],
        };
        evidence.see_responses();
        evidence.see_holders();
        evidence.pool_twins();
        evidence.usual_id = evidence.usual_id();
        evidence
    }

    pub fn of(&self, id: TypeId) -> &Sightings {
        &self.sightings[id.0]
    }

    /// The structs that an operation's response is about.
    pub fn subjects(&self, index: usize) -> Vec<TypeId> {
        let payload = self.survey.payloads[index].as_ref();
        payload.map_or_else(Vec::new, |payload| {
            shapes::alternatives(self.model, &payload.item)
        })
    }

    fn see_responses(&mut self) {
        let survey = self.survey;
        for (index, role) in survey.roles.iter().enumerate() {
            let route = survey.route(index);
            for id in self.subjects(index) {
                let is_listed = *role == Role::List || *role == Role::Create;
                let beneath = survey.routes.items_of(&route.shape).iter().copied();
                let beneath = beneath.filter(|&item| is_listed && self.may_address(item, id));
                let beneath: Vec<_> = beneath.collect();
                let seen = &mut self.sightings[id.0];
                match role {
                    Role::None => continue,
                    Role::Get | Role::Update | Role::PartialUpdate
                        if route.item_step().is_some() =>
                    {
                        seen.items.push(index);
                    }
                    Role::List | Role::Create => seen.lists.push(index),
                    _ => {
                        seen.others.push(index);
                        continue;
                    }
                }
                seen.neighbours.extend(beneath);
                if !seen.nouns.contains(&route.noun()) {
                    seen.nouns.push(route.noun());
                }
            }
        }
    }

    /// Whether the item route beneath a list may be about the list's items.
    fn may_address(&self, item: usize, listed: TypeId) -> bool {
        let get = self
            .survey
            .routes
            .find("GET", &self.survey.route(item).shape);
        let there = get.map(|get| self.subjects(get)).unwrap_or_default();
        there.is_empty()
            || there
                .iter()
                .any(|id| shapes::overlap(self.model, *id, listed))
    }

    fn see_holders(&mut self) {
        let model = self.model;
        for holder in model.type_ids().filter(|id| self.is_received[id.0]) {
            for (position, field) in shapes::fields(model, holder).iter().enumerate() {
                let ty = shapes::list_item(&field.ty).unwrap_or(&field.ty);
                for id in shapes::alternatives(model, ty) {
                    self.sightings[id.0].holders.push((holder, position));
                }
            }
        }
    }

    /// Tools that resolve references leave copies of a component in every response.
    fn pool_twins(&mut self) {
        /// From this many fields on, equal names are no accident.
        const TELLING: usize = 6;
        let model = self.model;
        let names = |id: TypeId| {
            let mut names: Vec<_> = shapes::fields(model, id)
                .iter()
                .map(|f| f.wire.as_str())
                .collect();
            names.sort_unstable();
            names
        };
        let mut components = BTreeMap::<_, Vec<_>>::new();
        for id in model.type_ids().filter(|id| model[*id].schema.is_some()) {
            if model[id].input_of.is_none() && shapes::fields(model, id).len() > 1 {
                components.entry(names(id)).or_default().push(id);
            }
        }
        let anonymous = model
            .type_ids()
            .filter(|id| self.is_received[id.0] && model[*id].schema.is_none());
        for id in anonymous.collect::<Vec<_>>() {
            let Some(equal) = components.get(&names(id)) else {
                continue;
            };
            let seen = self.of(id);
            let held_as = seen
                .holders
                .iter()
                .map(|(holder, at)| words::noun(&shapes::fields(model, *holder)[*at].wire));
            let nouns: Vec<_> = held_as.chain(seen.nouns.iter().cloned()).collect();
            let is_named =
                |twin: &&TypeId| nouns.iter().any(|noun| self.stems[twin.0].is_called(noun));
            // A component that is referred to elsewhere would have been referred to here.
            let is_telling = |twin: &&TypeId| {
                equal.len() == 1
                    && names(id).len() >= TELLING
                    && (!self.is_received[twin.0] || seen.items.is_empty())
            };
            let Some(&twin) = equal
                .iter()
                .find(is_named)
                .or(equal.first().filter(is_telling))
            else {
                continue;
            };
            let seen = seen.clone();
            let pooled = &mut self.sightings[twin.0];
            pooled.items.extend(seen.items);
            pooled.neighbours.extend(seen.neighbours);
            pooled.lists.extend(seen.lists);
            pooled.others.extend(seen.others);
            pooled.holders.extend(seen.holders);
            pooled.nouns.extend(seen.nouns);
            pooled.nouns.sort();
            pooled.nouns.dedup();
            self.is_received[twin.0] = true;
            self.twins.insert(id, twin);
        }
    }

    fn usual_id(&self) -> Option<Class> {
        let addressed = self
            .model
            .type_ids()
            .filter(|id| !self.of(*id).items.is_empty());
        let ids = addressed.filter_map(|id| shapes::own_id(self.model, id, &self.of(id).nouns));
        let classes: Vec<_> = ids
            .filter_map(|field| shapes::class(self.model, &field.ty))
            .collect();
        [Class::Integer, Class::Text].into_iter().find(|class| {
            classes.iter().filter(|other| *other == class).count() * 4 >= classes.len().max(4) * 3
        })
    }

    /// Whether a shorter path than `route` has an item of this name.
    pub fn is_noun_elsewhere(&self, noun: &str, route: &Route) -> bool {
        let shorter = self
            .survey
            .routes
            .all
            .iter()
            .filter(|other| other.segments.len() < route.segments.len());
        shorter
            .filter_map(Route::item_step)
            .any(|step| step.slot.noun == noun)
    }

    /// `GET /pets/{id}`, for messages.
    pub fn name(&self, index: usize) -> String {
        let operation = &self.model.operations[index];
        format!("`{} {}`", operation.method, operation.path)
    }
}
