//! `inspect --json`.

use serde_json::{Value, json};

use super::{effects, responses, setting, unpredicted};
use crate::Api;
use crate::model::{Model, Operation, ScopePart, TypeId};

pub(super) fn report(api: &Api) -> Value {
    let (model, document) = (&api.model, &api.document);
    let types = model
        .types
        .iter()
        .filter(|definition| definition.input_of.is_none());
    let types = types.filter_map(|definition| {
        Some(json!({"schema": definition.schema.as_ref()?, "rust": definition.path().join("::")}))
    });
    let schema = |id: TypeId| {
        let pointer = || document.original_pointer(&model[id].pointer);
        model[id].schema.clone().unwrap_or_else(pointer)
    };
    let entities = model.facts.entities.iter().map(|entity| {
        let parameters = |scope: &Vec<ScopePart>| {
            Value::from_iter(scope.iter().map(|part| part.parameter.as_str()))
        };
        let relations = entity
            .relations
            .iter()
            .map(|(field, table)| json!({"field": field, "table": table}));
        json!({
            "schema": schema(entity.id),
            "rust": model[entity.id].path().join("::"),
            "table": entity.facts.table,
            "pk": entity.facts.pk,
            "scope": parameters(&entity.facts.scope),
            "other_scopes": Value::from_iter(entity.facts.other_scopes.iter().map(parameters)),
            "scope_fields": entity.facts.scope_fields,
            "index": entity.facts.indexes,
            "viewpoint": entity.facts.viewpoints,
            "inline": entity.facts.inline,
            "relations": Value::from_iter(relations),
            "why": entity.why,
        })
    });
    let near_misses = model.facts.near_misses.iter().map(
        |miss| json!({"schema": schema(miss.id), "why": miss.why, "setting": setting(model, miss)}),
    );
    let resources = model.facts.resources.iter().map(
        |resource| json!({"name": resource.name, "path": resource.path, "table": resource.table}),
    );
    let untyped = model.untyped.iter().map(
        |place| json!({"pointer": document.original_pointer(&place.pointer), "why": place.why}),
    );
    let warnings = api.warnings().iter();
    let warnings =
        warnings.map(|warning| json!({"pointer": warning.pointer(), "message": warning.message()}));
    let routes = |operations: Vec<&Operation>| {
        Value::from_iter(operations.into_iter().map(Operation::route))
    };
    json!({
        "format": 1,
        "edition": model.options.edition.unwrap_or_default().number(),
        "verify": model.options.verify.unwrap_or(false),
        "types": Value::from_iter(types),
        "entities": Value::from_iter(entities),
        "near_misses": Value::from_iter(near_misses),
        "resources": Value::from_iter(resources),
        "operations": Value::from_iter(model.operations.iter().enumerate().map(|(at, own)| operation(model, at, own))),
        "unpredicted": {
            "mutations": routes(unpredicted::mutations(model)),
            "reads": routes(unpredicted::reads(model)),
        },
        "untyped": Value::from_iter(untyped),
        "warnings": Value::from_iter(warnings),
    })
}

fn operation(model: &Model, index: usize, operation: &Operation) -> Value {
    let facts = &operation.facts;
    let resource = facts.resource.map(|at| &model.facts.resources[at]);
    let member =
        resource.and_then(|resource| resource.members.iter().find(|(_, own)| *own == index));
    json!({
        "method": operation.method,
        "path": operation.path,
        "rust": format!("{}::{}", operation.module, operation.name),
        "resource": resource.map(|resource| &resource.name),
        "function": member.map(|(name, _)| name),
        "role": facts.role.map(|role| role.name()),
        "verify": facts.verify.unwrap_or(false),
        "table": facts.table,
        "paging": facts.paging.as_ref().map(effects::paging_style),
        "effects": effects::of(model, operation),
        "responses": responses::responses(model, operation),
    })
}
