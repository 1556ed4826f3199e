//! Matches an operation's arguments to the key fields, indexes and scopes of a record.

use super::Context;
use crate::infer::entities::{Scope, Table};
use crate::infer::matching;
use crate::infer::routes::{PathParam, Slot};
use crate::infer::{relation_kinds, shapes};
use crate::model::{OperationFacts, Place, TypeId};

/// Parameters, each with the key field, index or scope that it stands for.
pub(super) type Renames = Vec<(String, String)>;

impl Context<'_> {
    /// The operation's parameters that supply a table's scope: the first that they supply whole.
    fn scope_arguments(&self, index: usize, table: &Table) -> Renames {
        let whole = self.given_scope(index, table);
        self.arguments_for(index, whole.unwrap_or(&table.scope))
    }

    fn given_scope<'t>(&self, index: usize, table: &'t Table) -> Option<&'t [Scope]> {
        let mut scopes = table.scopes();
        scopes.find(|scope| self.arguments_for(index, scope).len() == scope.len())
    }

    fn arguments_for(&self, index: usize, scope: &[Scope]) -> Renames {
        let (operation, route) = (&self.model.operations[index], self.classified.route(index));
        let name = |scope: &Scope| {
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
        scope.iter().filter_map(name).collect()
    }

    /// Whether the operation's parameters and the record's own fields give its whole scope.
    pub fn knows_scope(&self, index: usize, id: TypeId) -> bool {
        let fields = self.entities.scope_fields.get(&id);
        let is_known = |part: &Scope| {
            fields.is_some_and(|fields| fields.contains_key(&part.part.argument))
                || !self
                    .arguments_for(index, std::slice::from_ref(part))
                    .is_empty()
        };
        let table = self.entities.table(id);
        table.is_some_and(|table| table.scopes().any(|scope| scope.iter().all(is_known)))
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
            .filter(|table| self.given_scope(index, table).is_some())?;
        let own = shapes::own_id(model, id, std::slice::from_ref(&last.slot.noun))
            .map(|field| field.wire.as_str());
        let own = own.filter(|own| table.pk.iter().any(|key| key == own));
        let found = matching::item(model, id, own, operation, last)?;
        if matching::is_ambiguous(model, id, &found) {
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
        let has_own_scope = table.scopes().any(|scope| {
            !table.other_scopes.is_empty()
                && scope.iter().map(|it| &it.slot).eq(own.iter().copied())
        });
        is_given || ((is_nearest || has_own_scope) && is_own && !table.is_rival(route))
    }

    /// Renames arguments to the scope names of the entities in the output, so the store finds them.
    pub fn rename_scopes(&self, index: usize, facts: &mut OperationFacts) {
        let Some(output) = self.model.operations[index].output.content.ty() else {
            return;
        };
        for id in relation_kinds::nearest_entities(self.model, self.entities, output) {
            if let Some(table) = self.entities.table(id) {
                add(facts, self.scope_arguments(index, table));
                add(facts, self.arguments_for(index, &table.held_scope));
            }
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
