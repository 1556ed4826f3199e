//! How an operation's arguments name a record, and the names under which the store must see them.

use super::Context;
use crate::infer::entities::Table;
use crate::infer::matching::{self, Strength};
use crate::infer::routes::{Slot, Step};
use crate::infer::{holds, shapes, words};
use crate::model::{OperationFacts, Place, TypeId};

/// Parameters, each with the key field, index or scope that it stands for.
pub(super) type Names = Vec<(String, String)>;

impl Context<'_> {
    /// The parameters that give a table's scope, as far as the operation has them.
    fn scope_names(&self, index: usize, table: &Table) -> Names {
        let (operation, route) = (&self.model.operations[index], self.survey.route(index));
        let name = |scope: &crate::infer::entities::Scope| {
            let by_slot = route.step_at(&scope.slot).map(|step| &step.name);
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
            .is_some_and(|table| self.scope_names(index, table).len() == table.scope.len())
    }

    /// How the path's last parameter, and those before it, name one record of `id`.
    pub fn naming(&self, index: usize, id: TypeId) -> Option<Names> {
        self.naming_by(index, id, self.survey.route(index).item_step()?)
    }

    pub fn naming_by(&self, index: usize, id: TypeId, last: &Step) -> Option<Names> {
        let (model, operation, route) = (
            self.model,
            &self.model.operations[index],
            self.survey.route(index),
        );
        let table = self
            .entities
            .table(id)
            .filter(|_| self.knows_scope(index, id))?;
        let own = shapes::own_id(model, id, std::slice::from_ref(&last.slot.noun))
            .map(|field| field.wire.as_str());
        let own = own.filter(|own| table.pk.iter().any(|key| key == own));
        let found = matching::item(model, id, own, operation, last)?;
        // `{issue}` may as well be its number.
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
        let mut names = self.scope_names(index, table);
        names.push((last.name.clone(), found.path.clone()));
        if table.indexes.contains(&found.path) {
            return Some(names);
        }
        for key in table.pk.iter().filter(|key| **key != found.path) {
            let mut steps = route.steps.iter().filter(|step| step.end < last.end);
            let in_path = steps
                .find(|step| matching::parent(model, id, step).as_ref() == Some(key))
                .map(|step| &step.name);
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

    /// Whether this is where the record lives, and not a relation that it may be in, as
    /// `/teams/{id}/members/{username}` is beside `/users/{username}`.
    pub fn is_home(&self, index: usize, id: TypeId) -> bool {
        let (route, Some(table)) = (self.survey.route(index), self.entities.table(id)) else {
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
            .map(|item| self.survey.route(*item))
            .collect();
        let is_called = |noun: &str| self.is_called(id, noun);
        // Labels may live both in repositories and in organizations, but not in issues too.
        let own = route.owners();
        let is_above = |theirs: Vec<&Slot>| {
            theirs.len() < own.len() && theirs.iter().all(|slot| own.contains(slot))
        };
        let is_nearest = !others.iter().any(|other| is_above(other.owners()));
        let is_addressed = others.iter().any(|other| other.shape == route.shape);
        let create = self
            .survey
            .routes
            .find("POST", &route.parent_shape())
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

    /// Lets the store see the scope of every entity in the output.
    pub fn rename_scopes(&self, index: usize, facts: &mut OperationFacts) {
        let Some(output) = self.model.operations[index].output.content.ty() else {
            return;
        };
        for id in holds::nearest_entities(self.model, self.entities, output) {
            add(
                facts,
                self.entities
                    .table(id)
                    .map(|table| self.scope_names(index, table))
                    .unwrap_or_default(),
            );
        }
    }

    /// Lets the store find the record, and keeps it from taking a parent's `id` for the record's.
    pub fn rename_keys(&self, index: usize, id: TypeId, facts: &mut OperationFacts) {
        let Some(table) = self.entities.table(id) else {
            return;
        };
        let names = self
            .naming(index, id)
            .unwrap_or_else(|| self.scope_names(index, table));
        add(facts, names);
        for step in &self.survey.route(index).steps {
            let is_taken = table.pk.contains(&step.name) || table.indexes.contains(&step.name);
            let is_own_parent = step.end < self.survey.route(index).segments.len()
                && table.pk.len() > 1
                && matching::parent(self.model, id, step).as_ref() == Some(&step.name);
            if is_taken
                && !is_own_parent
                && facts.renames.iter().all(|(from, _)| *from != step.name)
            {
                facts.renames.push((
                    step.name.clone(),
                    format!("{}_{}", step.slot.noun, step.name),
                ));
            }
        }
    }
}

fn add(facts: &mut OperationFacts, names: Names) {
    for name in names {
        if !facts.renames.contains(&name) {
            facts.renames.push(name);
        }
    }
}

/// An argument that keeps its name needs saying only if it has another one too.
pub(super) fn drop_needless(renames: &mut Names) {
    let all = renames.clone();
    renames.retain(|(from, to)| {
        from != to
            || all
                .iter()
                .any(|(other, second)| other == from && second != from)
    });
}
