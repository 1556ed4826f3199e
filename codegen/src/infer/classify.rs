//! Finds each operation's role and payload, from its method, path, names and response type.

use std::collections::BTreeSet;

use super::payload::{self, Payload};
use super::routes::{Route, Routes};
use super::{intent, operations, shapes, words};
use crate::config::Role;
use crate::model::{Intent, Model, Operation, Shape, Type};
use crate::overrides::Overrides;

/// The route, role and payload of every operation.
pub(super) struct Classified {
    pub routes: Routes,
    /// This and the following are indexed like `Model::operations`.
    pub roles: Vec<Role>,
    /// The roles that the methods and paths suggest. Resources are named by these in every edition.
    pub apparent_roles: Vec<Role>,
    /// What an operation does, where its apparent role misleads.
    pub intents: Vec<Option<Intent>>,
    pub payloads: Vec<Option<Payload>>,
}

impl Classified {
    pub fn of(model: &Model, overrides: &Overrides) -> Self {
        let routes = Routes::of(model);
        // A struct that an item route returns is a record everywhere, and never an envelope, even
        // at a path named after one of its fields.
        let record = |(operation, route): (&Operation, &Route)| {
            body_of(model, operation)?
                .id()
                .filter(|id| route.item_param().is_some() && payload::is_record(model, *id, route))
        };
        let records: BTreeSet<_> = model
            .operations
            .iter()
            .zip(&routes.all)
            .filter_map(record)
            .collect();
        let payload = |(index, operation): (usize, &Operation)| {
            let paging = overrides.operation(index).paging.as_ref();
            let place = paging.and_then(|paging| paging.0.as_ref()?.items.as_deref());
            Some(payload::find(
                model,
                body_of(model, operation)?,
                &routes.all[index],
                place,
                &records,
            ))
        };
        let payloads = model.operations.iter().enumerate().map(payload).collect();
        let mut classified = Self {
            routes,
            roles: Vec::new(),
            apparent_roles: Vec::new(),
            intents: Vec::new(),
            payloads,
        };
        for index in 0..model.operations.len() {
            let given = overrides.operation(index).role;
            let apparent = given.unwrap_or_else(|| classified.apparent_role(model, index));
            let intent = match given {
                Some(_) => None,
                None => intent::contrary_to(apparent, model, &classified, index),
            };
            let role = match intent.filter(|_| model.options.types_by_meaning) {
                Some(Intent::Reads(_)) if classified.gives_list(index) => Role::List,
                Some(Intent::Reads(_)) => Role::Read,
                Some(Intent::Acts(_)) => Role::Action,
                None => apparent,
            };
            classified.roles.push(role);
            classified.apparent_roles.push(apparent);
            classified.intents.push(intent);
        }
        if model.options.wider_paging {
            classified.find_further_pages(model, overrides);
        }
        classified
    }

    /// Takes a read for a list if it asks for a page, and its answer has just one list.
    fn find_further_pages(&mut self, model: &Model, overrides: &Overrides) {
        for (index, operation) in model.operations.iter().enumerate() {
            if self.roles[index] == Role::Read
                && overrides.operation(index).role.is_none()
                && operations::takes_page(operation)
                && let Some(payload) = &mut self.payloads[index]
                && payload.enter_only_list(model, &self.routes.all[index])
            {
                self.roles[index] = Role::List;
            }
        }
    }

    pub fn route(&self, index: usize) -> &Route {
        &self.routes.all[index]
    }

    pub fn gives_list(&self, index: usize) -> bool {
        self.payloads[index]
            .as_ref()
            .is_some_and(|payload| payload.is_list)
    }

    /// The `GET` that returns a list at this path pattern.
    pub fn list_at(&self, pattern: &str) -> Option<usize> {
        self.routes
            .find("GET", pattern)
            .filter(|index| self.gives_list(*index))
    }

    fn apparent_role(&self, model: &Model, index: usize) -> Role {
        let (operation, route) = (&model.operations[index], self.route(index));
        let (is_item, pattern) = (route.item_param().is_some(), route.pattern.as_str());
        let record = self.payloads[index].as_ref().filter(|payload| {
            !payload.is_list
                && (matches!(payload.item, Type::Map(_))
                    || !shapes::alternatives(model, &payload.item).is_empty())
        });
        let is_collection =
            self.list_at(pattern).is_some() || !self.routes.items_of(pattern).is_empty();
        let has_get = self.routes.find("GET", pattern).is_some();
        let gives_record = |get: usize| {
            self.payloads[get]
                .as_ref()
                .is_some_and(|payload| !payload.is_list && payload.item.id().is_some())
        };
        let is_single = is_item
            || (has_get && !is_collection)
            || self.routes.find("GET", pattern).is_some_and(gives_record);
        let is_plural = route
            .tail()
            .is_some_and(|tail| words::noun(tail) != words::flat(tail));
        match operation.method.as_str() {
            _ if operation.is_read && self.gives_list(index) => Role::List,
            "GET" if record.is_some() && (is_item || self.is_singleton(model, index)) => Role::Get,
            _ if operation.is_read => Role::Read,
            "POST" if self.gives_list(index) && is_search(route) => Role::List,
            "POST" if is_item && self.list_at(pattern).is_some() => Role::Create,
            "POST" if is_item && has_get && record.is_some() => Role::PartialUpdate,
            "POST"
                if !is_item && (is_collection || (is_plural && record.is_some() && !has_get)) =>
            {
                Role::Create
            }
            "PUT" | "PATCH" | "DELETE" if self.list_at(pattern).is_some() => Role::Action,
            // Without a parameter, the body names the record.
            "PUT" if is_single || (is_collection && record.is_some()) => Role::Update,
            "PATCH" if is_single => Role::PartialUpdate,
            "DELETE" if is_single => Role::Delete,
            _ => Role::Action,
        }
    }

    /// Whether a path without a key addresses one record: it can be written, ends in a word such as
    /// `me`, or is named after its schema.
    fn is_singleton(&self, model: &Model, index: usize) -> bool {
        let route = self.route(index);
        let is_named = |payload: &Payload| {
            let ids = shapes::alternatives(model, &payload.item);
            ids.iter()
                .any(|id| shapes::stem(model, *id).is_called(&route.noun()))
        };
        let can_write = ["PUT", "PATCH"]
            .iter()
            .any(|method| self.routes.find(method, &route.pattern).is_some());
        can_write
            || route
                .tail()
                .is_some_and(|tail| words::is_among(tail, &["me", "self", "current"]))
            || self.payloads[index].as_ref().is_some_and(is_named)
    }
}

/// Whether a `POST` looks like a read whose query is too long for a URL.
fn is_search(route: &Route) -> bool {
    route
        .tail()
        .is_some_and(|tail| words::is_among(tail, &["search", "list", "query", "filter"]))
}

/// The type of the success body. If it differs by status, the first that is JSON.
fn body_of<'m>(model: &'m Model, operation: &'m Operation) -> Option<&'m Type> {
    let ty = operation.output.content.ty()?;
    match ty.id().map(|id| &model[id].shape) {
        Some(shape @ Shape::Statuses(_)) => shape.types().first().copied(),
        _ => Some(ty),
    }
}

/// Whether the output is the payload's outermost type, and not one of several by status.
pub(super) fn has_one_body(model: &Model, operation: &Operation) -> bool {
    operation.output.content.ty().is_some()
        && body_of(model, operation) == operation.output.content.ty()
}
