//! Decides what depends on inference: names, modules, boxes, and which types to merge.

mod boxes;
mod merge;
mod operation_names;
mod type_names;

use super::{Model, graph};
use crate::diagnostic::Warnings;

/// No `TypeId` or position of an operation changes.
pub(crate) fn finish(model: &mut Model, warnings: &mut Warnings) {
    operation_names::assign(model, warnings);
    type_names::assign(model, warnings);
    boxes::break_cycles(model);
    merge::equal_types(model);
    let sent = graph::reachable(model, graph::sent(model));
    for (definition, is_sent) in model.types.iter_mut().zip(sent) {
        definition.is_sent = is_sent;
    }
}
