//! What each mutation does to records, to lists and to other reads.

use super::Context;
use crate::config::Role;
use crate::infer::routes;
use crate::infer::shapes;
use crate::infer::words::flat;
use crate::model::{BodyFormat, EditFacts, EditKind, Field, OperationFacts, Type, TypeId};

impl Context<'_> {
    pub fn write(&self, index: usize, facts: &mut OperationFacts) {
        let (route, role) = (self.classified.route(index), self.classified.roles[index]);
        let is_bulk_delete =
            self.model.operations[index].method == "DELETE" && self.classified.gives_list(index);
        if is_bulk_delete && !self.subjects(index).is_empty() {
            facts
                .unnormalized
                .get_or_insert("it gives records that are gone".to_owned());
        }
        let returned = if facts.unnormalized.is_some() {
            Vec::new()
        } else {
            self.subjects(index)
        };
        let targets = self.targets(index);
        match role {
            Role::Create => self.create(index, &returned, &targets, facts),
            Role::Update | Role::PartialUpdate => self.update(index, &returned, &targets, facts),
            Role::Delete => self.delete(
                index,
                if targets.is_empty() {
                    &returned
                } else {
                    &targets
                },
                facts,
            ),
            _ => self.action(index, &returned, &targets, facts),
        }
        self.touch_owner(index, facts);
        self.touch_other_views(index, facts);
        for edit in facts
            .edits
            .clone()
            .iter()
            .filter(|edit| edit.kind.uses_arguments())
        {
            self.rename_keys(index, edit.entity, facts);
        }
        if let Some(edit) = facts.edits.first().filter(|edit| {
            matches!(
                edit.kind,
                EditKind::Create | EditKind::Update | EditKind::Patch
            )
        }) {
            self.place_body(index, edit.entity, facts);
        }

        let mut patterns = vec![route.pattern.clone()];
        // Also affected: the list that an item is in, and the record that an action applies to.
        let is_own_thing = route.item_param().is_none()
            && (role != Role::Action || self.classified.list_at(&route.pattern).is_some());
        patterns.extend((!is_own_thing).then(|| route.parent_pattern()));
        patterns.push(route.pattern_to(route.list_length()));
        let is_on_list = self.classified.list_at(&route.pattern).is_some();
        let owner = route
            .params
            .last()
            .filter(|_| role == Role::Action && !is_on_list);
        patterns.extend(
            owner
                .into_iter()
                .flat_map(|param| [route.pattern_to(param.end), route.pattern_to(param.end - 1)]),
        );
        for get in patterns
            .iter()
            .filter(|pattern| !pattern.is_empty())
            .filter_map(|pattern| self.classified.routes.find("GET", pattern))
            .filter(|get| self.model.operations[*get].is_read)
        {
            let name = routes::name(&self.model.operations[get]);
            if !self.is_covered(get, facts) && !facts.affects.contains(&name) {
                facts.affects.push(name);
            }
        }
        let above = if role == Role::Delete {
            Some(route.segments.len())
        } else {
            owner.map(|param| param.end)
        };
        above
            .into_iter()
            .for_each(|end| self.affect_beneath(index, end, facts));
    }

    /// The entities that the path is about, whatever the response holds.
    fn targets(&self, index: usize) -> Vec<TypeId> {
        let route = self.classified.route(index);
        let at = |pattern: &str| {
            self.classified
                .routes
                .find("GET", pattern)
                .map(|get| self.subjects(get))
        };
        let listed = || {
            self.classified
                .list_at(&route.parent_pattern())
                .or(self
                    .classified
                    .list_at(&route.pattern_to(route.list_length())))
                .filter(|_| route.item_param().is_some())
                .map(|list| self.subjects(list))
        };
        let written = || {
            Some(
                self.classified
                    .routes
                    .at(&route.pattern)
                    .iter()
                    .flat_map(|other| self.subjects(*other))
                    .collect(),
            )
        };
        let beneath =
            || at(&format!("{}/{{}}", route.pattern)).filter(|_| route.item_param().is_none());
        let found = [at(&route.pattern), listed(), beneath(), written()]
            .into_iter()
            .flatten()
            .find(|found| !found.is_empty());
        self.one_per_table(found.unwrap_or_default())
    }

    /// Adds an edit, unless the entity's table already has one.
    pub fn edit(&self, entity: TypeId, kind: EditKind, facts: &mut OperationFacts) {
        let Some(table) = self.entities.table(entity) else {
            return;
        };
        let is_extra = matches!(kind, EditKind::TouchReferring(_) | EditKind::TouchParent(_));
        if facts
            .edits
            .iter()
            .all(|edit| edit.table != table.name || (is_extra && edit.kind != kind))
        {
            facts.edits.push(EditFacts {
                entity,
                table: table.name.clone(),
                kind,
            });
        }
    }

    fn create(
        &self,
        index: usize,
        returned: &[TypeId],
        targets: &[TypeId],
        facts: &mut OperationFacts,
    ) {
        let route = self.classified.route(index);
        for &id in returned {
            // `POST /issues/{id}/blocks` relates issues that exist.
            let makes =
                self.is_called(id, &route.noun()) || self.overrides.operation(index).role.is_some();
            let kind = match () {
                () if !self.knows_scope(index, id) => EditKind::TouchLists,
                () if makes && !self.classified.gives_list(index) => EditKind::Create,
                () => EditKind::Touch,
            };
            self.edit(id, kind, facts);
        }
        targets
            .iter()
            .for_each(|id| self.edit(*id, EditKind::TouchLists, facts));
    }

    fn update(
        &self,
        index: usize,
        returned: &[TypeId],
        targets: &[TypeId],
        facts: &mut OperationFacts,
    ) {
        let is_whole = self.classified.roles[index] == Role::Update;
        let kind = if is_whole {
            EditKind::Update
        } else {
            EditKind::Patch
        };
        let is_item = self.classified.route(index).item_param().is_some();
        for &id in returned {
            let is_relation = is_item && !self.is_canonical_route(index, id) && is_whole;
            self.edit(
                id,
                if is_relation || returned.len() > 1 {
                    EditKind::Touch
                } else {
                    kind.clone()
                },
                facts,
            );
        }
        facts.replaces = is_whole && !returned.is_empty();
        for &id in targets {
            let own = match (
                self.is_canonical_route(index, id),
                self.key_arguments(index, id),
            ) {
                (true, _) if returned.is_empty() => kind.clone(),
                (false, None) if is_item => EditKind::TouchLists,
                _ => EditKind::Touch,
            };
            self.edit(id, own, facts);
        }
    }

    fn delete(&self, index: usize, targets: &[TypeId], facts: &mut OperationFacts) {
        let route = self.classified.route(index);
        for &id in targets {
            let kind = match (
                self.is_canonical_route(index, id),
                self.key_arguments(index, id),
            ) {
                (true, Some(_)) => EditKind::Delete,
                (true, None) | (false, Some(_)) => EditKind::Touch,
                (false, None) => EditKind::TouchLists,
            };
            let is_real = kind == EditKind::Delete;
            self.edit(id, kind, facts);
            if is_real && self.key_arguments(index, id).is_some() {
                self.touch_referring(id, &route.noun(), facts);
            }
        }
    }

    /// The server may delete the records that refer to a deleted one, or clear their field.
    fn touch_referring(&self, deleted: TypeId, noun: &str, facts: &mut OperationFacts) {
        let position = self.entities.position(deleted);
        let refers = |(id, field, name): &&(TypeId, &Field, String)| {
            let is_required_relation = field.required
                && field
                    .ty
                    .id()
                    .is_some_and(|target| self.entities.position(target) == position);
            let is_named = || {
                shapes::can_be_key(
                    self.model,
                    shapes::list_item(&field.ty).unwrap_or(&field.ty),
                ) && name == noun
            };
            is_required_relation || (is_named() && self.entities.position(*id) != position)
        };
        for (id, field, _) in self.references.iter().filter(refers) {
            self.edit(*id, EditKind::TouchReferring(field.wire.clone()), facts);
        }
    }

    fn action(
        &self,
        index: usize,
        returned: &[TypeId],
        targets: &[TypeId],
        facts: &mut OperationFacts,
    ) {
        let route = self.classified.route(index);
        for &id in returned {
            self.edit(
                id,
                if self.knows_scope(index, id) {
                    EditKind::Touch
                } else {
                    EditKind::TouchLists
                },
                facts,
            );
        }
        // An action on a whole list, such as `/pets/import`, may change any of its records.
        let above = self
            .classified
            .list_at(&route.parent_pattern())
            .filter(|_| route.tail().is_some());
        for id in targets
            .iter()
            .copied()
            .chain(above.iter().flat_map(|list| self.subjects(*list)))
        {
            let is_canonical_list = self.entities.table(id).is_some_and(|table| {
                let list = if targets.contains(&id) {
                    route.pattern.clone()
                } else {
                    route.parent_pattern()
                };
                table
                    .items
                    .iter()
                    .any(|item| self.classified.route(*item).parent_pattern() == list)
            });
            let is_named = self.key_arguments(index, id).is_some();
            self.edit(
                id,
                if is_canonical_list || is_named {
                    EditKind::Touch
                } else {
                    EditKind::TouchLists
                },
                facts,
            );
        }
    }

    /// Finds the record in the request body. Optimistic updates are built from the body, so they
    /// are disabled if its fields do not match the record's.
    fn place_body(&self, index: usize, entity: TypeId, facts: &mut OperationFacts) {
        let body = self.model.operations[index]
            .body
            .as_ref()
            .filter(|body| body.format == BodyFormat::Json);
        let mut ty = body.and_then(|body| body.ty.as_ref());
        let is_own = |wire: &str| {
            self.model[entity]
                .as_struct()
                .is_some_and(|shape| shape.field(wire).is_some())
        };
        let outer = self.classified.payloads[index]
            .as_ref()
            .and_then(|payload| payload.path.last())
            .map(|(_, name)| flat(name));
        let is_wrapper = |field: &&Field| {
            let is_object = self.model.as_struct(&field.ty).is_some()
                || matches!(field.ty.non_null(), Type::Map(_));
            let name = flat(&field.wire);
            is_object
                && !is_own(&field.wire)
                && (name == "data"
                    || Some(&name) == outer.as_ref()
                    || self.is_called(entity, &name))
        };
        if let Some(wrapper) = ty
            .and_then(|ty| self.model.as_struct(ty))
            .and_then(|(_, shape)| shape.fields.iter().find(is_wrapper))
        {
            (facts.body_at, ty) = (Some(wrapper.wire.clone()), Some(&wrapper.ty));
        }
        let is_copy =
            |sent: TypeId, kept: TypeId| sent == kept || self.model[sent].input_of == Some(kept);
        facts.disables_optimistic_update = match ty.map(Type::non_null) {
            Some(Type::Map(_) | Type::Any) => false,
            Some(Type::Named(id, _)) if self.model[*id].as_struct().is_some() => {
                shapes::disagreement(self.model, *id, entity, &is_copy).is_some()
            }
            _ => true,
        };
    }
}
