//! Which reads the store may answer, which must not be normalized, and which go stale whenever a
//! table changes.

use super::filters::filtered_field;
use super::{Context, parameters};
use crate::config::{ParameterRole, Role};
use crate::diagnostic::Error;
use crate::infer::classify::has_one_body;
use crate::infer::entities::VERSION_NOUNS;
use crate::infer::routes::Segment;
use crate::infer::{relation_kinds, shapes, words};
use crate::model::{OperationFacts, Parameter, Place, TypeId};

impl Context<'_> {
    pub fn read(&self, index: usize, facts: &mut OperationFacts) -> Result<(), Error> {
        let (operation, role) = (&self.model.operations[index], self.classified.roles[index]);
        let subjects = self.subjects(index);
        self.page(index, facts)?;
        let is_placed = |id: &TypeId| self.knows_scope(index, *id) && facts.unnormalized.is_none();
        match self
            .collected(index)
            .filter(is_placed)
            .filter(|_| role == Role::List)
        {
            Some(item) => self.list(index, item, facts)?,
            None => facts.follows = self.followed(index, &subjects, facts),
        }
        let (Role::Get, Some(&subject), None) = (role, subjects.first(), &facts.unnormalized)
        else {
            return Ok(());
        };
        let names = self.key_arguments(index, subject);
        if self.classified.route(index).item_param().is_some()
            || self.model.options.strict_parameters
        {
            // `?version=3` and `?ref=main` give other values under the same key.
            for parameter in operation
                .parameters
                .iter()
                .filter(|p| !parameters::is_ignored(self.model, p))
            {
                let is_named = names
                    .iter()
                    .flatten()
                    .any(|(name, _)| *name == parameter.wire)
                    || self.is_viewpoint(index, &parameter.wire)
                    || self.picks_record(index, subject, parameter);
                let is_set = self
                    .given_role(index, parameter, Some(subject))?
                    .is_some_and(|(role, _)| role != ParameterRole::Varies);
                if !is_named && !is_set && !facts.varies_with.contains(&parameter.wire) {
                    facts.varies_with.push(parameter.wire.clone());
                }
            }
        }
        let payload = self.classified.payloads[index].as_ref();
        let is_bare = payload.is_some_and(|payload| {
            payload.item.id() == Some(subject) && payload.extras(self.model).next().is_none()
        });
        facts.is_served_from_store = is_bare
            && has_one_body(self.model, operation)
            && names.is_some()
            && self.is_canonical_route(index, subject);
        facts.replaces = true;
        self.rename_keys(index, subject, facts);
        Ok(())
    }

    /// Whether the parameter says which record a path without a key gives, as in `/user?id=5`.
    fn picks_record(&self, index: usize, subject: TypeId, parameter: &Parameter) -> bool {
        self.classified.route(index).item_param().is_none()
            && (parameter.required || filtered_field(self.model, subject, parameter).is_some())
    }

    /// The reason, if an operation returns drafts, old versions or namesakes, which must not
    /// overwrite the current records.
    pub fn returns_other_version(&self, index: usize) -> Option<String> {
        let route = self.classified.route(index);
        let table = self.entities.table(*self.subjects(index).first()?)?;
        if table.is_rival(route) {
            return Some(
                "nothing shows that its keys name the same records as another route's".to_owned(),
            );
        }
        let above = table.items.iter().map(|item| self.classified.route(*item));
        let main_route = above
            .filter(|main_route| {
                route
                    .pattern
                    .starts_with(&format!("{}/", main_route.pattern))
            })
            .min_by_key(|main_route| main_route.segments.len())?;
        let is_state = |(at, segment): (usize, &Segment)| match segment {
            Segment::Literal(text) => VERSION_NOUNS
                .iter()
                .chain(&["draft", "preview", "snapshot"])
                .any(|noun| words::noun(text) == *noun),
            Segment::Parameter(name) => {
                at == 0
                    && !table
                        .pk
                        .iter()
                        .any(|key| words::flat_leaf(key) == words::flat(name))
            }
        };
        let beyond = &route.segments[main_route.segments.len()..];
        let restores =
            !self.model.operations[index].is_read && beyond.len() > 1 && route.tail().is_some();
        (!restores && beyond.iter().enumerate().any(is_state))
            .then(|| "it gives other states of a record under the same key".to_owned())
    }

    /// The entities whose changes must mark this read stale, since the store cannot update it.
    fn followed(&self, index: usize, subjects: &[TypeId], facts: &OperationFacts) -> Vec<TypeId> {
        let (route, role) = (self.classified.route(index), self.classified.roles[index]);
        let mut followed = Vec::new();
        if role == Role::List || facts.unnormalized.is_some() {
            followed.extend(subjects);
        }
        // `/pets/count` and `/releases/latest` are about the whole list.
        if role != Role::Get
            && route.tail().is_some()
            && self
                .classified
                .list_at(&route.pattern)
                .is_none_or(|_| subjects.is_empty())
        {
            followed.extend(
                self.classified
                    .list_at(&route.parent_pattern())
                    .iter()
                    .flat_map(|list| self.subjects(*list)),
            );
        }
        // A report contains lists of entities, chosen by rules that the store does not know.
        if let (Role::Read, [], Some(payload)) = (role, subjects, &self.classified.payloads[index])
        {
            let fields = payload
                .item
                .id()
                .map_or(&[][..], |id| shapes::fields(self.model, id));
            for item in fields
                .iter()
                .filter_map(|field| shapes::list_item(&field.ty))
            {
                followed.extend(relation_kinds::nearest_entities(
                    self.model,
                    self.entities,
                    item,
                ));
            }
        }
        self.one_per_table(followed)
    }

    /// The parameters that change the response's values, going by their names or the settings.
    pub fn varying(&self, index: usize) -> Result<Vec<String>, Error> {
        let operation = &self.model.operations[index];
        let output = operation.output.content.ty();
        let holds_entities = output.is_some_and(|ty| {
            !relation_kinds::nearest_entities(self.model, self.entities, ty).is_empty()
        });
        let mut names = Vec::new();
        for parameter in operation
            .parameters
            .iter()
            .filter(|p| p.place != Place::Path)
        {
            let given = self.given_role(index, parameter, self.subjects(index).first().copied())?;
            let is_dry_run = words::is_among(&parameter.wire, &["dryrun", "validateonly"]);
            // `/books?format=paperback` filters.
            let is_field = |id: &TypeId| filtered_field(self.model, *id, parameter).is_some();
            let is_get = self.classified.roles[index] == Role::Get;
            let reformats = parameters::reformats(self.model, parameter)
                && (is_get || !self.subjects(index).iter().any(is_field));
            let inferred = (parameters::varies(parameter) || reformats)
                && !self.is_viewpoint(index, &parameter.wire);
            if given.map_or(inferred, |(role, _)| role == ParameterRole::Varies)
                && (holds_entities || is_dry_run)
            {
                names.push(parameter.wire.clone());
            }
        }
        Ok(names)
    }
}
