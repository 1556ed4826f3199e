//! Turns lists into collections, and infers what the store needs to update them after a mutation.

use std::collections::BTreeMap;

use super::filters;
use super::parameters::{self, HIDDEN_STATES};
use super::{Context, paging};
use crate::config::{PagingSettings, ParameterRole, Role};
use crate::diagnostic::Error;
use crate::infer::classify::{Classified, has_one_body};
use crate::infer::payload::Payload;
use crate::infer::routes::Segment;
use crate::infer::words::{self, has_word};
use crate::infer::{matching, shapes};
use crate::model::{
    Field, ListingFacts, Model, OperationFacts, Place, Shape, Type, TypeId, graph, spelling,
};

/// For each operation, whether its list can become a `Collection` without affecting other types:
/// its envelopes appear only at the top of responses, and always lead to that list.
pub(super) fn with_own_envelopes(model: &Model, classified: &Classified) -> Vec<bool> {
    let mut users = vec![Vec::new(); model.types.len()];
    for (user, used) in graph::uses(model).into_iter().enumerate() {
        if !matches!(model.types[user].shape, Shape::Alias(_)) {
            used.into_iter().for_each(|id| users[id].push(TypeId(user)));
        }
    }
    let mut places = BTreeMap::<TypeId, Vec<Option<String>>>::new();
    for (operation, payload) in model.operations.iter().zip(&classified.payloads) {
        let root = payload
            .as_ref()
            .and_then(|payload| Some((payload.path.first()?.0, payload.place())));
        operation.output.content.ty().into_iter().for_each(|ty| {
            ty.each_id(&mut |id| {
                let own = root
                    .clone()
                    .filter(|(root, _)| *root == id && ty.non_null().id() == Some(id));
                places
                    .entry(id)
                    .or_default()
                    .push(own.map(|(_, place)| place));
            });
        });
    }
    let is_own = |(index, payload): (usize, &Option<Payload>)| {
        let Some(payload) = payload.as_ref().filter(|payload| payload.is_list) else {
            return false;
        };
        let is_private = |(at, (id, _)): (usize, &(TypeId, String))| match at.checked_sub(1) {
            None => {
                users[id.0].is_empty()
                    && places
                        .get(id)
                        .is_some_and(|all| all.iter().all(|place| *place == Some(payload.place())))
            }
            Some(outer) => users[id.0] == [payload.path[outer].0] && !places.contains_key(id),
        };
        has_one_body(model, &model.operations[index])
            && payload.path.iter().enumerate().all(is_private)
    };
    classified.payloads.iter().enumerate().map(is_own).collect()
}

impl Context<'_> {
    /// The item entity, if the operation's output holds a collection.
    pub fn collected(&self, index: usize) -> Option<TypeId> {
        let payload = self.classified.payloads[index]
            .as_ref()
            .filter(|_| self.own_envelopes[index])?;
        let item = payload
            .item
            .id()
            .filter(|id| self.entities.found.contains_key(id))?;
        let is_plain_envelope = |(id, _): &(TypeId, String)| {
            !self.entities.found.contains_key(id) && self.overrides.schema(*id).rust_type.is_none()
        };
        let is_list = self.classified.roles[index] == Role::List;
        // A mutation that returns the same envelope as a list gets the same collection type.
        let is_shared = |other: usize| {
            let root = |payload: &Payload| payload.path.first().map(|(id, _)| *id);
            self.classified.roles[other] == Role::List
                && root(payload).is_some()
                && self.classified.payloads[other].as_ref().and_then(root) == root(payload)
        };
        let is_wanted = is_list || (0..self.classified.roles.len()).any(is_shared);
        (is_wanted
            && payload.path.iter().all(is_plain_envelope)
            && !self.has_nullable_items(index, payload))
        .then_some(item)
    }

    fn has_nullable_items(&self, index: usize, payload: &Payload) -> bool {
        let field = payload
            .path
            .last()
            .and_then(|(id, name)| self.model[*id].as_struct()?.field(name));
        let list = field
            .map(|field| &field.ty)
            .or(self.model.operations[index].output.content.ty());
        matches!(list.map(Type::non_null), Some(Type::List(item)) if matches!(**item, Type::Nullable(_)))
    }

    pub fn page(&self, index: usize, facts: &mut OperationFacts) -> Result<(), Error> {
        let operation = &self.model.operations[index];
        let is_direct = |payload: &&Payload| {
            let is_known =
                |(id, _): &(TypeId, String)| self.overrides.schema(*id).rust_type.is_none();
            payload.is_list
                && has_one_body(self.model, operation)
                && self.classified.roles[index] == Role::List
                && payload.path.iter().all(is_known)
        };
        let payload = self.classified.payloads[index].as_ref().filter(is_direct);
        facts.paging = match (&self.overrides.operation(index).paging, payload) {
            (None, payload) => {
                payload.and_then(|payload| paging::infer(self.model, operation, payload))
            }
            (Some(given), _) if given.0.is_none() => None,
            (Some(given), Some(payload)) => {
                let checked = given
                    .0
                    .as_ref()
                    .map(|given| paging::checked(self.model, operation, payload, given));
                checked
                    .transpose()
                    .map_err(|error| self.overrides.operations[&index].blame(error))?
            }
            (Some(_), None) => {
                let error = Error::new(format!(
                    "`{} {}` cannot be paged, since no list was found in its response",
                    operation.method, operation.path
                ));
                let help = "name the list's place with `items`; a read by `POST` also needs `role = \"list\"`";
                return Err(self.overrides.operations[&index].blame(error.help(help)));
            }
        };
        Ok(())
    }

    pub fn list(
        &self,
        index: usize,
        item: TypeId,
        facts: &mut OperationFacts,
    ) -> Result<(), Error> {
        let (model, operation, route) = (
            self.model,
            &self.model.operations[index],
            self.classified.route(index),
        );
        let mut listing = ListingFacts {
            order: self.overrides.operation(index).order.clone(),
            ..ListingFacts::default()
        };
        let is_of_its_kind = self.is_called(item, &route.noun());
        for parameter in &operation.parameters {
            let param = route
                .params
                .iter()
                .find(|param| parameter.place == Place::Path && param.name == parameter.wire);
            let related = |owner: Option<String>| filters::related_field(self, item, &owner?);
            let inferred = match (parameter.place, param) {
                (_, Some(param)) if is_of_its_kind => {
                    let owner = words::id_owner(&param.name).map(|_| param.slot.noun.clone());
                    matching::parent(model, item, param)
                        .or_else(|| related(owner))
                        .map(|field| (ParameterRole::Filter, field))
                }
                (Place::Query, _) => Some(match parameters::in_list(model, item, parameter) {
                    (ParameterRole::Search, _)
                        if let Some(field) = related(words::id_owner(&parameter.wire)) =>
                    {
                        (ParameterRole::Filter, field)
                    }
                    other => other,
                }),
                _ => None,
            };
            let Some((role, field)) = self.given_role(index, parameter, Some(item))?.or(inferred)
            else {
                continue;
            };
            if role == ParameterRole::Filter
                && !parameter.required
                && filters::has_default(model, parameter)
            {
                listing.implicit.push(field.clone());
            }
            if role == ParameterRole::Sort && listing.order.is_none() {
                let default = parameter
                    .docs
                    .default
                    .as_deref()
                    .map(|text| text.trim_matches('"'));
                listing.order = default
                    .filter(|text| {
                        shapes::field_at(model, item, text.trim_start_matches(['-', '+'])).is_some()
                    })
                    .map(String::from);
            }
            if role == ParameterRole::Varies {
                if !facts.varies_with.contains(&parameter.wire)
                    && !self.is_viewpoint(index, &parameter.wire)
                {
                    facts.varies_with.push(parameter.wire.clone());
                }
                listing.parameters.extend(
                    self.is_viewpoint(index, &parameter.wire)
                        .then(|| (parameter.wire.clone(), ParameterRole::Search, field)),
                );
            } else {
                listing
                    .parameters
                    .push((parameter.wire.clone(), role, field));
            }
        }
        let states = shapes::fields(model, item).iter().filter(|field| {
            let parts = spelling::words(&field.wire);
            has_word(&field.wire, HIDDEN_STATES)
                && parts.iter().all(|part| {
                    HIDDEN_STATES.contains(&part.as_str())
                        || matches!(part.as_str(), "is" | "at" | "on")
                })
        });
        listing
            .implicit
            .extend(states.map(|field| field.wire.clone()));
        listing.implicit.sort();
        listing.implicit.dedup();
        listing.is_counted = self.is_counted(index, facts.paging.as_ref());
        listing.is_selective = self.is_selective(index, item, &listing);
        facts.listing = Some(listing);
        Ok(())
    }

    /// Whether the envelope has a field, such as a total, that may depend on the items.
    fn is_counted(&self, index: usize, paging: Option<&PagingSettings>) -> bool {
        const CONSTANT: &[&str] = &[
            "object",
            "kind",
            "type",
            "apiversion",
            "ok",
            "success",
            "status",
            "responsestatus",
            "code",
            "message",
            "error",
            "errors",
            "url",
            "hasmore",
            "requestid",
        ];
        // Paging fields change only in a partly loaded list, which is marked stale anyway.
        let places = paging.map(|own| [&own.next, &own.next_url, &own.has_more]);
        let is_paging = |field: &Field| {
            let mut places = places.into_iter().flatten().flatten();
            places.any(|place| place.rsplit('.').next() == Some(&field.wire))
                || (paging.is_some() && words::has_word(&field.wire, &["previous", "prev"]))
        };
        let is_about_pages = |field: &Field| match self.model.as_struct(&field.ty) {
            Some((_, shape)) => shape.rest.is_none() && shape.fields.iter().all(is_paging),
            None => is_paging(field),
        };
        let mut extras = self.classified.payloads[index]
            .iter()
            .flat_map(|payload| payload.extras(self.model));
        extras.any(|field| !words::is_among(&field.wire, CONSTANT) && !is_about_pages(field))
    }

    /// Whether the route itself filters the items, as `/todos/overdue` does. `/todos`,
    /// `/users/{id}/followers` and `/pets/findByStatus` don't.
    fn is_selective(&self, index: usize, item: TypeId, listing: &ListingFacts) -> bool {
        let (routes, route) = (&self.classified.routes, self.classified.route(index));
        let Some(tail) = route.tail() else {
            let is_filtered = |param: &crate::infer::routes::PathParam| {
                listing
                    .parameters
                    .iter()
                    .any(|(name, ..)| *name == param.name)
            };
            return !route.item_param().is_some_and(is_filtered);
        };
        let is_managed = !routes.items_of(&route.pattern).is_empty()
            || routes
                .find("POST", &route.pattern)
                .is_some_and(|post| self.classified.roles[post] == Role::Create);
        let is_explained = has_word(tail, &["by"])
            && listing
                .parameters
                .iter()
                .any(|(_, role, _)| *role == ParameterRole::Filter);
        let is_relation = spelling::words(tail).len() == 1
            && (words::noun(tail) != words::flat(tail) || tail == "following");
        let is_search = route.segments.iter().any(
            |segment| matches!(segment, Segment::Literal(text) if has_word(text, &["search"])),
        );
        is_search
            || !(is_managed
                || is_explained
                || is_relation
                || words::is_among(tail, &["list", "all"])
                || self.is_called(item, &route.noun()))
    }
}

/// Changes the types of the lists that are collections, and notes their envelopes.
pub(in crate::infer) fn retype(model: &mut Model, classified: &Classified) {
    for (index, payload) in classified.payloads.iter().enumerate() {
        let Some(payload) = payload else { continue };
        let facts = &model.operations[index].facts;
        let (has_collection, is_list) = (facts.has_collection, facts.role == Some(Role::List));
        if let Some((root, _)) = payload
            .path
            .first()
            .filter(|_| is_list && facts.paging.is_some())
        {
            let names: Vec<_> = payload.path.iter().map(|(_, name)| name.clone()).collect();
            match model.facts.pages.iter().find(|(other, _)| other == root) {
                None => model.facts.pages.push((*root, names)),
                // An envelope can be a page of only one of its lists.
                Some((_, other)) if *other != names => model.operations[index].facts.paging = None,
                Some(_) => {}
            }
        }
        if let (true, [(root, _), _, ..], Some(item)) =
            (has_collection, &payload.path[..], payload.item.id())
        {
            model.facts.nested_collections.push((*root, item));
        }
        if let (true, Some(item), Some(ty)) = (
            has_collection,
            payload.item.id(),
            payload.slot_mut(model, index),
        ) {
            let collection = Type::Collection(item);
            *ty = if matches!(ty, Type::Nullable(_)) {
                collection.nullable()
            } else {
                collection
            };
        }
    }
}
