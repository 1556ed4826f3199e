//! Gives requests types of their own, where they differ from responses.

use crate::model::{
    BodyFormat, Definition, Model, Namespace, Scalar, Section, Shape, Type, TypeId, graph,
};

pub(super) fn split(model: &mut Model) {
    let differs = differences(model);
    let sent = graph::reachable(model, graph::sent(model));
    let originals: Vec<_> = model
        .type_ids()
        .filter(|id| differs[id.0] && sent[id.0])
        .collect();
    let mut copies = vec![None; model.types.len()];
    for &id in &originals {
        copies[id.0] = Some(if is_only_sent(&model[id].namespace) {
            id
        } else {
            copy(model, id)
        });
    }
    let redirect = |ty: &mut Type| {
        ty.walk_mut(&mut |part| {
            if let Type::Named(id, _) = part {
                *id = copies[id.0].unwrap_or(*id);
            }
        });
    };
    model
        .operations
        .iter_mut()
        .flat_map(|operation| operation.sent_types_mut())
        .for_each(redirect);
    let mut is_input = vec![false; model.types.len()];
    for &copy in copies.iter().flatten() {
        is_input[copy.0] = true;
        if let Shape::Struct(shape) = &mut model[copy].shape {
            shape.fields.retain(|field| !field.read_only);
        }
        model[copy].shape.types_mut().into_iter().for_each(redirect);
    }
    for (definition, is_input) in model.types.iter_mut().zip(is_input) {
        if let (Shape::Struct(shape), false) = (&mut definition.shape, is_input) {
            // Write-only fields stay as optional ones, since servers do send them back.
            shape
                .fields
                .iter_mut()
                .filter(|f| f.write_only)
                .for_each(|field| field.required = false);
        }
    }
    for index in 0..model.operations.len() {
        take_files(model, index);
    }
}

/// For each definition, whether requests and responses need different types: it, or a type in it,
/// has a read-only field or a required write-only one.
fn differences(model: &Model) -> Vec<bool> {
    let mut users = vec![Vec::new(); model.types.len()];
    for (user, used) in graph::uses(model).into_iter().enumerate() {
        used.into_iter().for_each(|used| users[used].push(user));
    }
    let is_directed = |id: &TypeId| {
        let fields = model[*id]
            .as_struct()
            .map_or(&[][..], |shape| &shape.fields);
        fields
            .iter()
            .any(|field| field.read_only || (field.write_only && field.required))
    };
    let mut pending: Vec<usize> = model
        .type_ids()
        .filter(is_directed)
        .map(|id| id.0)
        .collect();
    let mut differs = vec![false; model.types.len()];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut differs[index], true) {
            pending.extend(&users[index]);
        }
    }
    differs
}

/// Whether a request type in this namespace can never appear in a response too.
fn is_only_sent(namespace: &Namespace) -> bool {
    !matches!(
        namespace,
        Namespace::Component(Section::Schemas | Section::Responses, _)
    )
}

fn copy(model: &mut Model, id: TypeId) -> TypeId {
    let original = &model[id];
    let name = format!("{}Input", original.name.trim_end_matches('_'));
    model.add(Definition {
        name,
        schema: None,
        is_root: false,
        input_of: Some(id),
        ..original.clone()
    })
}

/// Makes the binary fields of a multipart body files.
fn take_files(model: &mut Model, index: usize) {
    let body = model.operations[index]
        .body
        .as_ref()
        .filter(|body| body.format == BodyFormat::Multipart);
    let Some(id) = body.and_then(|body| body.ty.as_ref()?.id()) else {
        return;
    };
    let unmarked = body.map(|body| body.files.clone()).unwrap_or_default();
    let upload = with_files(model, id, index, "Body", &unmarked);
    if let Some(body) = &mut model.operations[index].body {
        body.ty = Some(Type::named(upload));
    }
}

fn with_files(
    model: &mut Model,
    id: TypeId,
    operation: usize,
    name: &str,
    unmarked: &[String],
) -> TypeId {
    let mut shape = model[id].shape.clone();
    let mut has_file = false;
    if let Shape::Union(union) = &mut shape {
        for member in &mut union.members {
            if let Type::Named(id, _) = &mut member.ty
                && model[*id].as_struct().is_some()
            {
                let upload = with_files(
                    model,
                    *id,
                    operation,
                    &crate::model::spelling::joined(name, &member.name),
                    unmarked,
                );
                has_file |= std::mem::replace(id, upload) != upload;
            }
        }
    }
    if let Shape::Struct(shape) = &mut shape {
        for field in shape
            .fields
            .iter_mut()
            .filter(|field| unmarked.contains(&field.wire))
        {
            field.ty.walk_mut(&mut |part| {
                if matches!(part, Type::Any | Type::Scalar(Scalar::String)) {
                    *part = Type::Scalar(Scalar::Binary);
                }
            });
        }
    }
    for ty in shape.types_mut() {
        ty.walk_mut(&mut |part| {
            if *part == Type::Scalar(Scalar::Binary) {
                *part = Type::Scalar(Scalar::File);
                has_file = true;
            }
        });
    }
    let original = &model[id];
    if !has_file {
        id
    } else if is_only_sent(&original.namespace) {
        model[id].shape = shape;
        id
    } else {
        let (name, namespace) = (name.to_owned(), Namespace::Operation(operation));
        let input_of = original.input_of.or(Some(id));
        model.add(Definition {
            name,
            namespace,
            shape,
            schema: None,
            is_root: false,
            input_of,
            ..original.clone()
        })
    }
}
