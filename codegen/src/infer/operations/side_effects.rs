//! What a mutation marks stale beyond its own record: the parent, other views and nearby reads.

use super::Context;
use crate::config::Role;
use crate::infer::routes::{self, PathParam};
use crate::infer::{shapes, words};
use crate::model::{EditKind, Field, OperationFacts, TypeId, spelling};

impl Context<'_> {
    /// Marks the parent record stale after an action on it, or after a change to a child that it
    /// embeds or counts.
    pub fn touch_owner(&self, index: usize, facts: &mut OperationFacts) {
        let (route, role) = (self.classified.route(index), self.classified.roles[index]);
        let Some((param, get)) = route
            .parents()
            .filter_map(|param| {
                Some((
                    param,
                    self.classified
                        .routes
                        .find("GET", &route.pattern_to(param.end))?,
                ))
            })
            .last()
        else {
            return;
        };
        let part = route.noun();
        for owner in self.subjects(get) {
            let is_many = |field: &Field| {
                shapes::list_item(&field.ty).is_some()
                    || shapes::class(self.model, &field.ty) == Some(shapes::Class::Integer)
            };
            let mentions = |field: &Field| {
                spelling::words(&field.wire)
                    .iter()
                    .any(|word| words::singular(word) == part)
            };
            let is_about_part = |field: &Field| {
                (is_many(field) && mentions(field)) || words::noun(&field.wire) == part
            };
            let is_link = |field: &Field| words::has_word(&field.wire, &["url", "href"]);
            let is_edit = matches!(role, Role::Update | Role::PartialUpdate)
                && facts
                    .edits
                    .iter()
                    .any(|edit| matches!(edit.kind, EditKind::Update | EditKind::Patch));
            let embeds = !is_edit
                && shapes::fields(self.model, owner)
                    .iter()
                    .any(|field| is_about_part(field) && !is_link(field));
            let is_own_resource = self.classified.list_at(&route.pattern).is_some()
                || (role != Role::Action
                    && (!facts.edits.is_empty() || route.item_param().is_some()));
            let is_returned = role != Role::Create
                && self
                    .subjects(index)
                    .iter()
                    .any(|id| self.entities.position(*id) == self.entities.position(owner));
            if !is_returned && (embeds || !is_own_resource) {
                self.touch_parent(index, owner, param, get, facts);
            }
        }
    }

    fn touch_parent(
        &self,
        index: usize,
        owner: TypeId,
        param: &PathParam,
        get: usize,
        facts: &mut OperationFacts,
    ) {
        match self.key_arguments_by(index, owner, param) {
            Some(names) => self.edit(owner, EditKind::TouchParent(names), facts),
            None => self.edit(owner, EditKind::TouchLists, facts),
        }
        let name = routes::name(&self.model.operations[get]);
        if !facts.affects.contains(&name) {
            facts.affects.push(name);
        }
    }

    /// Repeats each edit for the record's views in other tables, which the response cannot update.
    pub fn touch_other_views(&self, index: usize, facts: &mut OperationFacts) {
        for edit in facts.edits.clone() {
            let family = self.entities.table(edit.entity).map(|table| table.family);
            for view in self
                .entities
                .tables
                .iter()
                .filter(|table| Some(table.family) == family && table.name != edit.table)
            {
                let id = view.members[0];
                let kind = match &edit.kind {
                    EditKind::Delete if self.key_arguments(index, id).is_some() => EditKind::Delete,
                    EditKind::Create | EditKind::TouchLists => EditKind::TouchLists,
                    EditKind::TouchReferring(_) => continue,
                    EditKind::TouchParent(names)
                        if Some(&view.pk)
                            == self.entities.table(edit.entity).map(|table| &table.pk) =>
                    {
                        EditKind::TouchParent(names.clone())
                    }
                    _ => EditKind::Touch,
                };
                self.edit(id, kind, facts);
            }
        }
    }

    /// Whether the mutation's edits keep the read `get` up to date, so it need not be marked stale.
    pub fn is_covered(&self, get: usize, facts: &OperationFacts) -> bool {
        let subjects = self.subjects(get);
        let edit_of = |id: &TypeId| {
            facts.edits.iter().find(|edit| {
                self.entities
                    .table(*id)
                    .is_some_and(|table| table.name == edit.table)
            })
        };
        if self.classified.gives_list(get) {
            return subjects.iter().any(|id| edit_of(id).is_some());
        }
        let is_content = |field: &Field| {
            let is_side = words::is_among(
                &field.wire,
                &[
                    "links", "errors", "messages", "warnings", "meta", "included",
                ],
            );
            !is_side && shapes::class(self.model, &field.ty).is_none()
        };
        let has_more = self.classified.payloads[get]
            .iter()
            .flat_map(|payload| payload.extras(self.model))
            .any(is_content);
        let is_answered = |id: &TypeId| {
            edit_of(id).is_some_and(|edit| {
                matches!(
                    edit.kind,
                    EditKind::Update | EditKind::Patch | EditKind::Touch
                )
            }) && facts.gives_record
        };
        !subjects.is_empty() && !has_more && subjects.iter().all(is_answered)
    }

    /// Marks stale the reads beneath a record's path, since a delete or an action may change them.
    pub fn affect_beneath(&self, index: usize, end: usize, facts: &mut OperationFacts) {
        let pattern = self.classified.route(index).pattern_to(end);
        let reads: Vec<_> = self
            .classified
            .routes
            .beneath(&pattern)
            .filter(|other| self.model.operations[*other].method == "GET")
            .collect();
        let template = &self.model.operations[index].template;
        let own: Vec<_> = template
            .split('/')
            .filter(|segment| !segment.is_empty())
            .take(end)
            .collect();
        if reads.is_empty() || own.iter().any(|segment| segment.contains([':', '('])) {
            return;
        }
        facts.affects.push(format!("GET /{}/*", own.join("/")));
        if self.classified.roles[index] == Role::Delete {
            // The store can answer these reads from its rows even if they were never requested.
            let inferred = reads
                .into_iter()
                .filter(|read| self.reads[*read].is_served_from_store);
            facts
                .expires
                .extend(inferred.map(|read| routes::name(&self.model.operations[read])));
        }
    }
}
