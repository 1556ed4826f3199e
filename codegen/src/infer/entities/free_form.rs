//! Gives a key field to records that the spec describes as any object.
//!
//! The spec of a document store lists no fields. But if a list can be filtered by `id`, and its
//! item routes end with `{id}`, then its records have an `id`.

use crate::config::Role;
use crate::infer::classify::Classified;
use crate::infer::payload::Payload;
use crate::infer::{shapes, words};
use crate::model::{
    Definition, Docs, Extensions, Field, Model, Namespace, Place, Rest, Shape, Struct, Type,
    spelling,
};

/// Returns whether any key field was added.
pub(in crate::infer) fn add_keys(model: &mut Model, classified: &Classified) -> bool {
    let mut has_changed = false;
    for list in (0..classified.roles.len()).filter(|&list| classified.roles[list] == Role::List) {
        let route = classified.route(list);
        let items = classified.routes.items_of(&route.pattern);
        let Some(param) = items
            .first()
            .and_then(|item| classified.route(*item).item_param())
        else {
            continue;
        };
        let filter = model.operations[list]
            .parameters
            .iter()
            .find(|p| p.place == Place::Query && p.wire == param.name);
        let Some(filter) = filter
            .filter(|p| words::id_owner(&p.wire).is_some() && shapes::can_be_key(model, &p.ty))
        else {
            continue;
        };
        let key = Field {
            wire: filter.wire.clone(),
            name: String::new(),
            rename: None,
            pointer: filter.pointer.clone(),
            ty: filter.ty.clone(),
            required: false,
            read_only: false,
            write_only: false,
            docs: Docs {
                description: Some("The key that its path ends with.".to_owned()),
                ..Docs::default()
            },
            extensions: Extensions::new(),
        };
        for &index in classified.routes.at(&route.pattern).iter().chain(items) {
            if let Some(payload) = &classified.payloads[index] {
                has_changed |= add_key(model, index, payload, &key, &route.noun());
            }
        }
    }
    has_changed
}

fn add_key(model: &mut Model, index: usize, payload: &Payload, key: &Field, noun: &str) -> bool {
    let namespace = Namespace::Operation(index);
    if let Some(id) = payload.item.id() {
        let is_own = model[id].namespace == namespace && shapes::own_id(model, id, &[]).is_none();
        let Shape::Struct(shape) = &mut model[id].shape else {
            return false;
        };
        let is_open = is_own && shape.rest.as_ref().is_some_and(|rest| rest.ty == Type::Any);
        shape.fields.splice(0..0, is_open.then(|| key.clone()));
        return is_open;
    }
    let is_shared = payload
        .path
        .iter()
        .any(|(id, _)| model[*id].namespace != namespace);
    if is_shared || payload.item != Type::Map(Box::new(Type::Any)) {
        return false;
    }
    let rest = Some(Rest {
        name: String::new(),
        ty: Type::Any,
    });
    let shape = Shape::Struct(Struct {
        fields: vec![key.clone()],
        rest,
    });
    let pointer = format!("{}/responses", model.operations[index].pointer);
    let record = model.add(Definition::new(
        spelling::pascal(noun),
        namespace,
        pointer,
        shape,
    ));
    if let Some(ty) = payload.slot_mut(model, index) {
        ty.walk_mut(&mut |part| {
            if matches!(part, Type::Map(_)) {
                *part = Type::named(record);
            }
        });
    }
    true
}
