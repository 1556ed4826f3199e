//! Where each struct is used: in which responses, and inside which other structs.

use std::collections::BTreeMap;

use crate::config::Role;
use crate::infer::classify::Classified;
use crate::infer::routes::Route;
use crate::infer::shapes::{self, Class};
use crate::infer::words::{self, Stem};
use crate::model::{Model, TypeId, graph};

/// Where one struct is used. Operations are positions in `Model::operations`.
#[derive(Debug, Clone, Default)]
pub(super) struct Usages {
    /// The operations that return the struct at an item route: a path that ends with a parameter.
    pub items: Vec<usize>,
    /// The operations at the item routes beneath the struct's lists, whatever they return.
    pub other_item_routes: Vec<usize>,
    /// The operations that list or create the struct.
    pub lists: Vec<usize>,
    /// The remaining operations that return the struct.
    pub others: Vec<usize>,
    /// The response structs that contain this one, each with the position of the field.
    pub containers: Vec<(TypeId, usize)>,
    /// The singular nouns of its paths: `pet` for `/pets/{id}`.
    pub nouns: Vec<String>,
}

/// What the entity rules know about each struct. The vectors are indexed by `TypeId`.
pub(super) struct Evidence<'a> {
    pub model: &'a Model,
    pub classified: &'a Classified,
    pub stems: Vec<Stem>,
    /// Maps each anonymous struct that is an inlined copy of a component to that component.
    pub inline_copies: BTreeMap<TypeId, TypeId>,
    pub is_received: Vec<bool>,
    pub is_sent: Vec<bool>,
    /// Whether most of the ids that routes address are integers or strings.
    pub usual_id: Option<Class>,
    usages: Vec<Usages>,
}

impl<'a> Evidence<'a> {
    pub fn gather(model: &'a Model, classified: &'a Classified) -> Self {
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
            classified,
            stems: model.type_ids().map(|id| shapes::stem(model, id)).collect(),
            inline_copies: BTreeMap::new(),
            is_received: graph::reachable(model, outputs),
            is_sent: graph::reachable(model, graph::sent(model)),
            usual_id: None,
            usages: vec![Usages::default(); model.types.len()],
        };
        evidence.collect_responses();
        evidence.collect_containers();
        evidence.merge_inline_copies();
        evidence.usual_id = evidence.usual_id();
        evidence
    }

    pub fn of(&self, id: TypeId) -> &Usages {
        &self.usages[id.0]
    }

    /// The structs that an operation's response is about.
    pub fn subjects(&self, index: usize) -> Vec<TypeId> {
        let payload = self.classified.payloads[index].as_ref();
        payload.map_or_else(Vec::new, |payload| {
            shapes::alternatives(self.model, &payload.item)
        })
    }

    fn collect_responses(&mut self) {
        let classified = self.classified;
        for (index, role) in classified.roles.iter().enumerate() {
            let route = classified.route(index);
            for id in self.subjects(index) {
                let is_listed = *role == Role::List || *role == Role::Create;
                let beneath = classified.routes.items_of(&route.pattern).iter().copied();
                let beneath = beneath.filter(|&item| is_listed && self.may_address(item, id));
                let beneath: Vec<_> = beneath.collect();
                let usages = &mut self.usages[id.0];
                match role {
                    Role::None => continue,
                    Role::Get | Role::Update | Role::PartialUpdate
                        if route.item_param().is_some() =>
                    {
                        usages.items.push(index);
                    }
                    Role::List | Role::Create => usages.lists.push(index),
                    _ => {
                        usages.others.push(index);
                        continue;
                    }
                }
                usages.other_item_routes.extend(beneath);
                if !usages.nouns.contains(&route.noun()) {
                    usages.nouns.push(route.noun());
                }
            }
        }
    }

    /// Whether the item route beneath a list may be about the list's items.
    fn may_address(&self, item: usize, listed: TypeId) -> bool {
        let get = self
            .classified
            .routes
            .find("GET", &self.classified.route(item).pattern);
        let there = get.map(|get| self.subjects(get)).unwrap_or_default();
        there.is_empty()
            || there
                .iter()
                .any(|id| shapes::overlap(self.model, *id, listed))
    }

    fn collect_containers(&mut self) {
        let model = self.model;
        for container in model.type_ids().filter(|id| self.is_received[id.0]) {
            for (position, field) in shapes::fields(model, container).iter().enumerate() {
                let ty = shapes::list_item(&field.ty).unwrap_or(&field.ty);
                for id in shapes::alternatives(model, ty) {
                    self.usages[id.0].containers.push((container, position));
                }
            }
        }
    }

    /// Counts the usages of an inlined copy towards its component. Tools that resolve `$ref`s leave
    /// such copies in every response.
    fn merge_inline_copies(&mut self) {
        /// With this many fields, equal field names are no coincidence.
        const ENOUGH_FIELDS: usize = 6;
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
            let usages = self.of(id);
            let field_nouns = usages
                .containers
                .iter()
                .map(|(container, at)| words::noun(&shapes::fields(model, *container)[*at].wire));
            let nouns: Vec<_> = field_nouns.chain(usages.nouns.iter().cloned()).collect();
            let is_named = |component: &&TypeId| {
                nouns
                    .iter()
                    .any(|noun| self.stems[component.0].is_called(noun))
            };
            // If other responses refer to the component, a true copy would be a `$ref` too.
            let is_distinctive = |component: &&TypeId| {
                equal.len() == 1
                    && names(id).len() >= ENOUGH_FIELDS
                    && (!self.is_received[component.0] || usages.items.is_empty())
            };
            let Some(&component) = equal
                .iter()
                .find(is_named)
                .or(equal.first().filter(is_distinctive))
            else {
                continue;
            };
            let usages = usages.clone();
            let merged = &mut self.usages[component.0];
            merged.items.extend(usages.items);
            merged.other_item_routes.extend(usages.other_item_routes);
            merged.lists.extend(usages.lists);
            merged.others.extend(usages.others);
            merged.containers.extend(usages.containers);
            merged.nouns.extend(usages.nouns);
            merged.nouns.sort();
            merged.nouns.dedup();
            self.is_received[component.0] = true;
            self.inline_copies.insert(id, component);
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

    /// Whether a path shorter than `route` addresses one item called `noun`.
    pub fn is_noun_elsewhere(&self, noun: &str, route: &Route) -> bool {
        let shorter = self
            .classified
            .routes
            .all
            .iter()
            .filter(|other| other.segments.len() < route.segments.len());
        shorter
            .filter_map(Route::item_param)
            .any(|param| param.slot.noun == noun)
    }

    /// The mutations that give this struct at the list that a route belongs to, or at its items.
    fn writes(&self, id: TypeId, index: usize) -> impl Iterator<Item = usize> {
        let list = |index: usize| {
            let route = self.classified.route(index);
            route.pattern_to(route.list_length())
        };
        let routes = self.of(id).items.iter().chain(&self.of(id).lists).copied();
        routes.filter(move |&it| !self.model.operations[it].is_read && list(it) == list(index))
    }

    /// Whether records of this struct are created or updated at a route's list.
    pub fn is_managed(&self, id: TypeId, index: usize) -> bool {
        self.writes(id, index).next().is_some() || self.is_written_unanswered(index)
    }

    /// Whether records of this struct may be created at a route's list, by a `POST` or a `PUT`.
    pub fn is_created(&self, id: TypeId, index: usize) -> bool {
        let mut roles = self.writes(id, index).map(|it| self.classified.roles[it]);
        roles.any(|role| matches!(role, Role::Create | Role::Update))
            || self.is_written_unanswered(index)
    }

    /// Whether a body is sent to a route, or to its list, by a mutation that gives no record.
    fn is_written_unanswered(&self, index: usize) -> bool {
        let (routes, route) = (&self.classified.routes, self.classified.route(index));
        let list = route.pattern_to(route.list_length());
        let places = [
            ("POST", &list),
            ("POST", &route.pattern),
            ("PUT", &route.pattern),
        ];
        let mut writes = places
            .into_iter()
            .filter_map(|(method, at)| routes.find(method, at));
        writes.any(|write| {
            let operation = &self.model.operations[write];
            !operation.is_read && operation.body.is_some() && self.subjects(write).is_empty()
        })
    }

    /// `GET /pets/{id}`, for messages.
    pub fn name(&self, index: usize) -> String {
        let operation = &self.model.operations[index];
        format!("`{} {}`", operation.method, operation.path)
    }
}
