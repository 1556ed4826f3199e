//! What each operation means to the store, and which resource it belongs to.

mod filters;
mod key_arguments;
mod lists;
mod paging;
mod parameters;
mod reads;
mod resources;
mod side_effects;
mod writes;

pub(super) use lists::retype;
pub(super) use parameters::takes_page;

use super::classify::Classified;
use super::entities::Entities;
use super::{routes, shapes, words};
use crate::config::Role;
use crate::diagnostic::Error;
use crate::model::{Field, Model, OperationFacts, Resource, TypeId};
use crate::overrides::Overrides;

struct Context<'a> {
    model: &'a Model,
    classified: &'a Classified,
    entities: &'a Entities,
    overrides: &'a Overrides,
    /// By operation: whether its list may become a collection.
    own_envelopes: Vec<bool>,
    /// Each field of each table, with the noun that its name refers to: `user` for `user_id`.
    references: Vec<(TypeId, &'a Field, String)>,
    /// By operation: the facts of the reads, which those of the mutations depend on.
    reads: Vec<OperationFacts>,
    /// The `verify` of an operation that does not set its own.
    usual_verify: Option<bool>,
}

pub(super) fn infer(
    model: &Model,
    classified: &Classified,
    entities: &Entities,
    overrides: &Overrides,
) -> Result<(Vec<OperationFacts>, Vec<Resource>), Error> {
    let reference = |id: TypeId| {
        shapes::fields(model, id).iter().map(move |field| {
            let name = words::noun(&field.wire);
            let owner = name
                .strip_suffix("uuid")
                .or(name.strip_suffix("id"))
                .unwrap_or(&name);
            (id, field, owner.to_owned())
        })
    };
    let mut context = Context {
        model,
        classified,
        entities,
        overrides,
        own_envelopes: lists::with_own_envelopes(model, classified),
        references: entities
            .tables
            .iter()
            .flat_map(|table| reference(table.members[0]))
            .collect(),
        reads: Vec::new(),
        usual_verify: usual_verify(model, overrides),
    };
    let all = 0..model.operations.len();
    context.reads = all
        .map(|index| context.common(index))
        .collect::<Result<_, _>>()?;
    let mut all = context.reads.clone();
    for (index, facts) in all.iter_mut().enumerate() {
        if !model.operations[index].is_read && classified.roles[index] != Role::None {
            context.write(index, facts);
        }
        context.apply_settings(index, facts)?;
    }
    let resources = context.resources(&mut all);
    Ok((all, resources))
}

/// A check needs a read and a mutation of which neither says `false`, so where some operations opt
/// in, the others must say nothing.
fn usual_verify(model: &Model, overrides: &Overrides) -> Option<bool> {
    let mut own = overrides.operations.values().map(|it| it.settings.verify);
    let some_opt_in = own.any(|verify| verify == Some(true));
    (model.options.verify).filter(|verifies| *verifies || !some_opt_in)
}

impl Context<'_> {
    /// All the facts of a read, and those of a mutation that don't depend on others.
    fn common(&self, index: usize) -> Result<OperationFacts, Error> {
        let (role, settings) = (
            self.classified.roles[index],
            self.overrides.operation(index),
        );
        let table = self
            .subjects(index)
            .first()
            .and_then(|id| self.entities.table(*id));
        let mut facts = OperationFacts {
            role: Some(role),
            intent: self.classified.intents[index],
            table: table.map(|table| table.name.clone()),
            has_collection: self.collected(index).is_some(),
            ..OperationFacts::default()
        };
        self.rename_scopes(index, &mut facts);
        facts.unnormalized = match settings.normalize {
            Some(normalizes) => (!normalizes).then(|| "the settings say so".to_owned()),
            None => self
                .returns_other_version(index)
                .filter(|_| role != Role::None),
        };
        if role != Role::None {
            facts.varies_with = self.varying(index)?;
            facts.gives_record = table.is_some() && facts.unnormalized.is_none();
            if self.model.operations[index].is_read {
                self.read(index, &mut facts)?;
            }
        }
        Ok(facts)
    }

    /// Applies the user's settings on top of the inferred facts.
    fn apply_settings(&self, index: usize, facts: &mut OperationFacts) -> Result<(), Error> {
        let (operation, settings) = (
            &self.model.operations[index],
            self.overrides.operation(index),
        );
        key_arguments::drop_needless(&mut facts.renames);
        facts.table = facts
            .table
            .take()
            .or_else(|| facts.edits.first().map(|edit| edit.table.clone()));
        facts.replaces = settings.replace.unwrap_or(facts.replaces);
        facts.poll = settings.poll.map(|period| period.0);
        facts.verify = settings.verify.or(self.usual_verify);
        facts.max_pages = settings.max_pages;
        let of_schema = |id: &TypeId| {
            self.entities
                .table(*id)
                .map_or(&[][..], |table| &table.members)
                .iter()
                .find_map(|id| self.overrides.schema(*id).lifetime)
        };
        let of_payload = || {
            self.overrides
                .schema(self.classified.payloads[index].as_ref()?.item.id()?)
                .lifetime
        };
        facts.lifetime = settings
            .lifetime
            .or_else(|| self.subjects(index).iter().find_map(of_schema))
            .or_else(of_payload)
            .map(|period| period.0);
        let Some(placed) = self.overrides.operations.get(&index) else {
            return Ok(());
        };
        let refuse = |setting: &str, why: &str| {
            Err(placed.blame(
                Error::new(format!(
                    "`{setting}` does nothing on `{} {}`, {why}",
                    operation.method, operation.path
                ))
                .help("remove it, or set the operation's `role`"),
            ))
        };
        if settings.poll.is_some() && !operation.is_read {
            return refuse("poll", "which is a mutation");
        }
        if settings
            .paging
            .as_ref()
            .is_some_and(|paging| paging.0.is_some())
            && facts.paging.is_none()
        {
            return refuse("paging", "which is no list");
        }
        if settings.max_pages.is_some() && facts.paging.is_none() {
            return refuse("max_pages", "which is no paged list");
        }
        if settings.max_pages == Some(0) {
            let error = Error::new("`max_pages` is 0, and a list keeps at least one page");
            return Err(placed.blame(error.help("remove it to keep every page")));
        }
        if settings.order.is_some() && facts.listing.is_none() {
            return refuse("order", "which is no list of entities");
        }
        for name in settings.expires.iter().flat_map(|names| &names.0) {
            let reads = self
                .overrides
                .operations_named(self.model, name)
                .map_err(|error| placed.blame(error))?;
            facts.expires.extend(
                reads
                    .into_iter()
                    .map(|read| routes::name(&self.model.operations[read])),
            );
        }
        Ok(())
    }

    /// The entities that an operation's response is about, at most one per table.
    fn subjects(&self, index: usize) -> Vec<TypeId> {
        let payload = self.classified.payloads[index].as_ref();
        self.one_per_table(payload.map_or_else(Vec::new, |payload| {
            shapes::alternatives(self.model, &payload.item)
        }))
    }

    fn one_per_table(&self, mut ids: Vec<TypeId>) -> Vec<TypeId> {
        let mut seen = Vec::new();
        ids.retain(|id| {
            self.entities.position(*id).is_some_and(|table| {
                !seen.contains(&table) && {
                    seen.push(table);
                    true
                }
            })
        });
        ids
    }

    /// Whether `noun` is the entity's own name, by its schema or by its shortest item route.
    fn is_called(&self, id: TypeId, noun: &str) -> bool {
        let Some(table) = self.entities.table(id) else {
            return false;
        };
        let is_named = |stem: words::Stem| {
            stem.endings()
                .any(|ending| words::singular(&ending) == noun)
                || (noun.len() > 2 && stem.last().starts_with(noun))
        };
        let main_route = table
            .items
            .iter()
            .map(|item| self.classified.route(*item))
            .min_by_key(|route| route.segments.len());
        is_named(words::Stem::of(&table.name))
            || is_named(words::Stem::strict(&table.name))
            || main_route.is_some_and(|main_route| main_route.noun() == noun)
    }

    /// Whether the entity keeps a record for each value of this parameter.
    fn is_viewpoint(&self, index: usize, parameter: &str) -> bool {
        let mut tables = self
            .subjects(index)
            .into_iter()
            .filter_map(|id| self.entities.table(id));
        tables.any(|table| table.viewpoints.iter().any(|own| own == parameter))
    }
}
