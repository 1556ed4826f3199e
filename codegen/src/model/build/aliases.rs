//! Expands type aliases where they are used.

use crate::model::{Model, Shape, Type, graph};

/// A larger alias keeps its name, or a chain of them could grow without bound.
const LARGEST: usize = 24;

pub(super) fn expand(model: &mut Model) {
    let mut edges = graph::uses(model);
    for (edges, definition) in edges.iter_mut().zip(&model.types) {
        if !matches!(definition.shape, Shape::Alias(_)) {
            edges.clear();
        }
    }
    let cycles = graph::cycles(&edges);
    let mut expansions: Vec<Option<Type>> = vec![None; model.types.len()];
    for id in graph::leaves_first(&cycles) {
        let Shape::Alias(ty) = &mut model[id].shape else {
            continue;
        };
        substitute(ty, &expansions);
        let is_recursive = edges[id.0].iter().any(|&next| cycles[next] == cycles[id.0]);
        if !is_recursive && size(ty) <= LARGEST {
            expansions[id.0] = Some(ty.clone());
        } else if ty.non_null().id().is_some() && is_circular(model, id.0, &edges) {
            model[id].shape = Shape::Alias(Type::Any);
            expansions[id.0] = Some(Type::Any);
        } else if let Shape::Alias(ty) = &model[id].shape {
            model[id].shape = Shape::Newtype(ty.clone());
        }
    }
    for ty in model.types_mut() {
        substitute(ty, &expansions);
    }
    // Neither a parameter nor a body is ever null: it is there or it is not.
    for ty in model
        .operations
        .iter_mut()
        .flat_map(|operation| operation.sent_types_mut())
    {
        if let Type::Nullable(inner) = ty {
            *ty = Type::clone(inner);
        }
    }
}

/// Whether an alias is only ever another name for itself, and so says nothing.
fn is_circular(model: &Model, start: usize, edges: &[Vec<usize>]) -> bool {
    let next = |&id: &usize| match &model.types[id].shape {
        Shape::Alias(ty) => ty.non_null().id().map(|next| next.0),
        _ => None,
    };
    std::iter::successors(next(&start), next)
        .take(edges.len())
        .any(|id| id == start)
}

fn substitute(ty: &mut Type, expansions: &[Option<Type>]) {
    ty.walk_mut(&mut |part| match part {
        Type::Named(id, _) => {
            if let Some(expansion) = &expansions[id.0] {
                *part = expansion.clone();
            }
        }
        Type::Nullable(inner) if matches!(**inner, Type::Nullable(_) | Type::Any) => {
            *part = Type::clone(inner)
        }
        _ => {}
    });
}

fn size(ty: &mut Type) -> usize {
    let mut size = 0;
    ty.walk_mut(&mut |_| size += 1);
    size
}
