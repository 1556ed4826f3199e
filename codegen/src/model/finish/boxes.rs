//! Boxes the uses that would make a type infinitely large.

use crate::model::{Indirection, Model, Shape, Type, TypeId, graph};

/// Every use on a cycle is boxed, and not just one, so that the choice depends on no order. The
/// members of unions are spared: a cycle through one also passes through a field.
pub(super) fn break_cycles(model: &mut Model) {
    let mut edges = vec![Vec::new(); model.types.len()];
    for (definition, edges) in model.types.iter_mut().zip(&mut edges) {
        for ty in definition.shape.types_mut() {
            each_inline(ty, &mut |id, _| edges.push(id.0));
        }
        if let Shape::Struct(shape) = &mut definition.shape
            && let Some(rest) = &mut shape.rest
        {
            // The values of the map are on the heap already.
            each_inline(&mut rest.ty, &mut |_, _| edges.truncate(edges.len() - 1));
        }
    }
    let cycles = graph::cycles(&edges);
    for (index, definition) in model.types.iter_mut().enumerate() {
        let types = match &mut definition.shape {
            Shape::Struct(shape) => shape.fields.iter_mut().map(|field| &mut field.ty).collect(),
            Shape::Union(union) => {
                let types = union.members.iter_mut().map(|member| &mut member.ty);
                types.filter(|ty| ty.id().is_none()).collect()
            }
            other => other.types_mut(),
        };
        for ty in types {
            each_inline(ty, &mut |id, indirection| {
                if cycles[id.0] == cycles[index] {
                    *indirection = Indirection::Boxed;
                }
            });
        }
    }
}

/// Visits the uses whose values lie within the value of `ty`.
fn each_inline(ty: &mut Type, visit: &mut impl FnMut(TypeId, &mut Indirection)) {
    match ty {
        Type::Named(id, indirection @ Indirection::Inline) => visit(*id, indirection),
        Type::Nullable(inner) => each_inline(inner, visit),
        Type::Tuple(items) => items.iter_mut().for_each(|item| each_inline(item, visit)),
        _ => {}
    }
}
