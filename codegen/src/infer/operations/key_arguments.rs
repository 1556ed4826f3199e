//! Matches an operation's arguments to the key fields, indexes and scopes of a record.

use super::Context;
use crate::infer::entities::Table;
use crate::infer::matching::{self, Strength};
use crate::infer::routes::{PathParam, Slot};
use crate::infer::{relation_kinds, shapes, words};
use crate::model::{OperationFacts, Place, TypeId};

/// Parameters, each with the key field, index or scope that it stands for.
pub(super) type Renames = Vec<(String, String)>;

impl Context<'_> {
    /// The operation's parameters that supply parts of a table's scope.
    fn scope_arguments(&self, index: usize, table: &Table) -> Renames {
        let (operation, route) = (&self.model.operations[index], self.classified.route(index));
        let name = |scope: &crate::infer::entities::Scope| {
            let by_slot = route.param_at(&scope.slot).map(|param| &param.name);
            let mut required = operation
                .parameters
                .iter()
                .filter(|parameter| parameter.required)
                .map(|parameter| &parameter.wire);
            Some((
                by_slot
                    .or_else(|| required.find(|name| **name == scope.part.argument))?
                    .clone(),
                scope.part.argument.clone(),
            ))
        };
        table.scope.iter().filter_map(name).collect()
    }

    pub fn knows_scope(&self, index: usize, id: TypeId) -> bool {
        self.entities
            .table(id)
            .is_some_and(|table| self.scope_arguments(index, table).len() == table.scope.len())
    }

    /// The parameters that identify one record of `id`, if the path supplies its whole key or an
    /// index.
    pub fn key_arguments(&self, index: usize, id: TypeId) -> Option<Renames> {
        self.key_arguments_by(index, id, self.classified.route(index).item_param()?)
    }

    pub fn key_arguments_by(&self, index: usize, id: TypeId, last: &PathParam) -> Option<Renames> {
        let (model, operation, route) = (
            self.model,
            &self.model.operations[index],
            self.classified.route(index),
        );
        let table = self
            .entities
            .table(id)
            .filter(|_| self.knows_scope(index, id))?;
        let own = shapes::own_id(model, id, std::slice::from_ref(&last.slot.noun))
            .map(|field| field.wire.as_str());
        let own = own.filter(|own| table.pk.iter().any(|key| key == own));
        let found = matching::item(model, id, own, operation, last)?;
        // `{issue}` could be the issue's `number` rather than its `id`.
        let has_number = shapes::fields(model, id)
            .iter()
            .any(|field| words::is_among(&field.wire, &["number", "iid", "index"]));
        if found.strength == Strength::Likely
            && has_number
            && shapes::field_at(model, id, &found.path).is_some_and(|field| {
                shapes::class(model, &field.ty) == Some(shapes::Class::Integer)
            })
        {
            return None;
        }
        let mut names = self.scope_arguments(index, table);
        names.push((last.name.clone(), found.path.clone()));
        if table.indexes.contains(&found.path) {
            return Some(names);
        }
        for key in table.pk.iter().filter(|key| **key != found.path) {
            let mut params = route.params.iter().filter(|param| param.end < last.end);
            let in_path = params
                .find(|param| matching::parent(model, id, param).as_ref() == Some(key))
                .map(|param| &param.name);
            let in_query = || {
                operation
                    .parameters
                    .iter()
                    .map(|parameter| &parameter.wire)
                    .find(|name| {
                        *name == key
                            && operation
                                .parameters
                                .iter()
                                .any(|p| p.wire == *key && p.place == Place::Query)
                    })
            };
            names.push((in_path.or_else(in_query)?.clone(), key.clone()));
        }
        table.pk.contains(&found.path).then_some(names)
    }

    /// Whether the route addresses the record itself, as `/users/{username}` does, rather than a
    /// relation to it, as `/teams/{id}/members/{username}` does.
    pub fn is_canonical_route(&self, index: usize, id: TypeId) -> bool {
        let (route, Some(table)) = (self.classified.route(index), self.entities.table(id)) else {
            return false;
        };
        let is_given = self.overrides.operation(index).role.is_some();
        let family = self
            .entities
            .tables
            .iter()
            .filter(|other| other.family == table.family);
        let others: Vec<_> = family
            .flat_map(|table| &table.items)
            .map(|item| self.classified.route(*item))
            .collect();
        let is_called = |noun: &str| self.is_called(id, noun);
        // A record may have several canonical routes, but not one nested under another's parents:
        // labels belong to repositories and to organizations, but not to a repository's issues.
        let own = route.owners();
        let is_above = |theirs: Vec<&Slot>| {
            theirs.len() < own.len() && theirs.iter().all(|slot| own.contains(slot))
        };
        let is_nearest = !others.iter().any(|other| is_above(other.owners()));
        let is_addressed = others.iter().any(|other| other.pattern == route.pattern);
        let create = self
            .classified
            .routes
            .find("POST", &route.parent_pattern())
            .filter(|post| {
                self.subjects(*post)
                    .iter()
                    .any(|made| self.entities.position(*made) == self.entities.position(id))
            });
        let is_named =
            is_called(&route.noun()) || !others.iter().any(|other| is_called(&other.noun()));
        let is_own = match others.is_empty() {
            true => is_called(&route.noun()) || create.is_some(),
            false => is_named && (is_addressed || create.is_some()),
        };
        is_given || (is_nearest && is_own)
    }

    /// Renames arguments to the scope names of the entities in the output, so the store finds them.
    pub fn rename_scopes(&self, index: usize, facts: &mut OperationFacts) {
        let Some(output) = self.model.operations[index].output.content.ty() else {
            return;
        };
        for id in relation_kinds::nearest_entities(self.model, self.entities, output) {
            add(
                facts,
                self.entities
                    .table(id)
                    .map(|table| self.scope_arguments(index, table))
                    .unwrap_or_default(),
            );
        }
    }

    /// Renames arguments to the record's key fields. A parent's `id` is renamed too, so that the
    /// store does not take it for the record's.
    pub fn rename_keys(&self, index: usize, id: TypeId, facts: &mut OperationFacts) {
        let Some(table) = self.entities.table(id) else {
            return;
        };
        let names = self
            .key_arguments(index, id)
            .unwrap_or_else(|| self.scope_arguments(index, table));
        add(facts, names);
        for param in &self.classified.route(index).params {
            let is_taken = table.pk.contains(&param.name) || table.indexes.contains(&param.name);
            let is_own_parent = param.end < self.classified.route(index).segments.len()
                && table.pk.len() > 1
                && matching::parent(self.model, id, param).as_ref() == Some(&param.name);
            if is_taken
                && !is_own_parent
                && facts.renames.iter().all(|(from, _)| *from != param.name)
            {
                facts.renames.push((
                    param.name.clone(),
                    format!("{}_{}", param.slot.noun, param.name),
                ));
            }
        }
    }
}

fn add(facts: &mut OperationFacts, names: Renames) {
    for name in names {
        if !facts.renames.contains(&name) {
            facts.renames.push(name);
        }
    }
}

/// Drops each rename of an argument to itself, unless that argument also has a second name.
pub(super) fn drop_needless(renames: &mut Renames) {
    let all = renames.clone();
    renames.retain(|(from, to)| {
        from != to
            || all
                .iter()
                .any(|(other, second)| other == from && second != from)
    });
}
