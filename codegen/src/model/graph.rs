//! Walks over the definitions and the uses between them.

use super::{Model, TypeId};

/// For each definition, whether `roots` lead to it.
pub(crate) fn reachable(model: &Model, mut roots: Vec<TypeId>) -> Vec<bool> {
    let mut reached = vec![false; model.types.len()];
    while let Some(id) = roots.pop() {
        if !std::mem::replace(&mut reached[id.0], true) {
            for ty in model[id].shape.types() {
                ty.each_id(&mut |next| roots.push(next));
            }
        }
    }
    reached
}

/// The definitions that parameters and request bodies name directly.
pub(crate) fn sent(model: &Model) -> Vec<TypeId> {
    let mut ids = Vec::new();
    for ty in model
        .operations
        .iter()
        .flat_map(|operation| operation.sent_types())
    {
        ty.each_id(&mut |id| ids.push(id));
    }
    ids
}

/// Numbers the strongly connected components of a graph (Tarjan's algorithm, without recursion).
/// Two nodes are on a cycle together if their numbers are equal, and no edge leads to a higher one.
pub(crate) fn cycles(edges: &[Vec<usize>]) -> Vec<usize> {
    const UNSET: usize = usize::MAX;
    let mut order = vec![UNSET; edges.len()];
    let mut lowest = vec![UNSET; edges.len()];
    let mut component = vec![UNSET; edges.len()];
    let (mut visited, mut found) = (0, 0);
    let mut open = Vec::new();
    for start in 0..edges.len() {
        let mut path = Vec::from_iter((order[start] == UNSET).then_some((start, 0)));
        while let Some((node, position)) = path.pop() {
            if position == 0 {
                (order[node], lowest[node]) = (visited, visited);
                visited += 1;
                open.push(node);
            }
            if let Some(&next) = edges[node].get(position) {
                path.push((node, position + 1));
                if order[next] == UNSET {
                    path.push((next, 0));
                } else if component[next] == UNSET {
                    lowest[node] = lowest[node].min(order[next]);
                }
                continue;
            }
            if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
            if lowest[node] == order[node] {
                while let Some(member) = open.pop_if(|member| order[*member] >= order[node]) {
                    component[member] = found;
                }
                found += 1;
            }
        }
    }
    component
}

/// The edges from each definition to those that it mentions.
pub(crate) fn uses(model: &Model) -> Vec<Vec<usize>> {
    let edges = |id| {
        let mut edges = Vec::new();
        for ty in model[id].shape.types() {
            ty.each_id(&mut |next| edges.push(next.0));
        }
        edges
    };
    model.type_ids().map(edges).collect()
}

/// The nodes, each after those that it leads to unless they are on a cycle with it.
pub(crate) fn leaves_first(cycles: &[usize]) -> Vec<TypeId> {
    let mut ids: Vec<_> = (0..cycles.len()).map(TypeId).collect();
    ids.sort_by_key(|id| cycles[id.0]);
    ids
}

/// At most how many definitions lie on a path of uses that visits none twice.
pub(crate) fn depth(model: &Model) -> usize {
    let edges = uses(model);
    let cycles = cycles(&edges);
    let (mut size, mut below) = (vec![0; edges.len()], vec![0; edges.len()]);
    for id in leaves_first(&cycles) {
        let own = cycles[id.0];
        size[own] += 1;
        for next in edges[id.0]
            .iter()
            .map(|&next| cycles[next])
            .filter(|&next| next != own)
        {
            below[own] = below[own].max(size[next] + below[next]);
        }
    }
    size.iter()
        .zip(below)
        .map(|(size, below)| size + below)
        .max()
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_share_a_number_and_edges_never_lead_up() {
        let edges = [vec![1], vec![2, 3], vec![0], vec![3, 4], vec![]];
        assert_eq!(super::cycles(&edges), [2, 2, 2, 1, 0]);
    }
}
