//! Finds the entities, resources, collections and pages of a model.
//!
//! A wrong entity shows one record's data under another's key, while a missed one only costs
//! freshness. So every rule needs evidence, and records that evidence for `inspect`.

mod classify;
mod entities;
mod intent;
mod matching;
mod misdescribed;
mod mistyped;
mod operations;
mod payload;
mod relation_kinds;
mod routes;
mod shapes;
mod words;

use classify::Classified;

use crate::config::Role;
use crate::diagnostic::{Error, Warnings};
use crate::model::{Model, Shape};
use crate::overrides::Overrides;

pub(crate) fn infer(
    model: &mut Model,
    overrides: &Overrides,
    warnings: &mut Warnings,
) -> Result<(), Error> {
    let mut classified = Classified::of(model, overrides);
    if entities::add_keys(model, &classified) {
        classified = Classified::of(model, overrides);
    }
    misdescribed::warn(model, &classified, warnings);
    let mut entities = entities::infer(model, &classified, overrides)?;
    for (operation, role) in model.operations.iter_mut().zip(&classified.roles) {
        if *role != Role::None {
            operation.is_read = role.is_read();
        }
    }
    let (facts, resources) = operations::infer(model, &classified, &entities, overrides)?;
    for (operation, facts) in model.operations.iter_mut().zip(facts) {
        operation.facts = facts;
    }
    model.facts.resources = resources;
    relation_kinds::apply(model, &entities, overrides)?;
    operations::retype(model, &classified);
    mistyped::correct(model, &classified, overrides);
    model.facts.near_misses = std::mem::take(&mut entities.near_misses);
    use_own_types(model, overrides);
    Ok(())
}

/// Substitutes the user's own types. This runs last, since inference reads the spec's fields.
fn use_own_types(model: &mut Model, overrides: &Overrides) {
    for id in model.type_ids() {
        let original = model[id].input_of.unwrap_or(id);
        if let Some(path) = &overrides.schema(original).rust_type {
            (model[id].shape, model[id].entity) = (Shape::External(path.clone()), None);
        }
    }
}
