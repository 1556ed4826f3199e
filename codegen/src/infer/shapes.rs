//! Questions about types that many rules ask.

use super::words::{self, ID_WORDS, Stem};
use crate::model::{Field, Model, Scalar, Shape, Type, TypeId};

/// The kinds of JSON scalar that cannot be read as each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Text,
    Integer,
    Float,
    Bool,
}

pub(super) fn class(model: &Model, ty: &Type) -> Option<Class> {
    Some(match ty.non_null() {
        Type::Scalar(Scalar::Bool) => Class::Bool,
        Type::Scalar(Scalar::I32 | Scalar::I64 | Scalar::U32 | Scalar::U64) => Class::Integer,
        Type::Scalar(Scalar::F64 | Scalar::Number) => Class::Float,
        Type::Scalar(_) => Class::Text,
        Type::Named(id, _) => match &model[*id].shape {
            Shape::Choice(choice) => return class(model, &choice.unlisted),
            // A union of scalars, such as an id that is a string or a number.
            Shape::Union(union)
                if union
                    .members
                    .iter()
                    .all(|m| matches!(m.ty, Type::Scalar(_))) =>
            {
                Class::Text
            }
            _ => return None,
        },
        _ => return None,
    })
}

/// Whether a value of this type can tell records apart.
pub(super) fn can_be_key(model: &Model, ty: &Type) -> bool {
    match ty.non_null() {
        Type::Any => true,
        Type::Scalar(Scalar::DateTime | Scalar::File) => false,
        other => class(model, other).is_some_and(|class| class != Class::Bool),
    }
}

pub(super) fn fields(model: &Model, id: TypeId) -> &[Field] {
    model[id].as_struct().map_or(&[], |shape| &shape.fields)
}

/// The field at a path of wire names joined by dots.
pub(super) fn field_at<'m>(model: &'m Model, id: TypeId, path: &str) -> Option<&'m Field> {
    fields(model, id)
        .iter()
        .find_map(|field| match path.strip_prefix(field.wire.as_str())? {
            "" => Some(field),
            rest => field_at(model, field.ty.non_null().id()?, rest.strip_prefix('.')?),
        })
}

/// The fields that could be a key, by their paths: its own, and those of a block of metadata.
pub(super) fn key_fields(model: &Model, id: TypeId) -> Vec<(String, &Field)> {
    let usable = |field: &&Field| can_be_key(model, &field.ty) && !field.write_only;
    let own = fields(model, id).iter().filter(usable);
    let mut found: Vec<_> = own.map(|field| (field.wire.clone(), field)).collect();
    for block in fields(model, id) {
        if let Some((_, shape)) = model.as_struct(&block.ty)
            && words::is_among(&block.wire, &["metadata", "sys"])
        {
            let inner = shape.fields.iter().filter(usable);
            found.extend(inner.map(|field| (format!("{}.{}", block.wire, field.wire), field)));
        }
    }
    found
}

pub(super) fn stem(model: &Model, id: TypeId) -> Stem {
    let definition = &model[id];
    let name = definition.schema.as_ref().or(definition.title.as_ref());
    name.map(|name| Stem::of(name)).unwrap_or_default()
}

pub(super) fn strict_stem(model: &Model, id: TypeId) -> Stem {
    model[id]
        .schema
        .as_deref()
        .map(Stem::strict)
        .unwrap_or_default()
}

/// The field that is named as a record's own id: `id` or `uuid`, or `petId` in a pet.
pub(super) fn own_id<'m>(model: &'m Model, id: TypeId, nouns: &[String]) -> Option<&'m Field> {
    let usable = || {
        let own = fields(model, id).iter();
        own.filter(|field| can_be_key(model, &field.ty) && !field.write_only)
    };
    let named = |name: &str| {
        usable().find(|field| !field.wire.starts_with('@') && words::eq_flat(&field.wire, name))
    };
    if !usable().any(|field| field.wire.ends_with(['d', 'D', 'k'])) {
        return None;
    }
    ID_WORDS.iter().find_map(|word| named(word)).or_else(|| {
        let wholes = [strict_stem(model, id).whole(), stem(model, id).whole()];
        // The `order_id` of an `OrderItem` is its order's.
        let is_view = wholes[0] == wholes[1]
            || nouns
                .iter()
                .any(|noun| noun.ends_with(&wholes[1]) || wholes[1].ends_with(noun));
        let mut owners = wholes[..=usize::from(is_view)].iter().chain(nouns);
        owners.find_map(|owner| {
            ID_WORDS
                .iter()
                .find_map(|word| named(&format!("{owner}{word}")))
        })
    })
}

/// The structs that a value of this type may be, looking through unions.
pub(super) fn alternatives(model: &Model, ty: &Type) -> Vec<TypeId> {
    let (mut found, mut pending) = (Vec::new(), Vec::from_iter(ty.non_null().id()));
    let mut at = 0;
    while let Some(&id) = pending.get(at) {
        at += 1;
        match &model[id].shape {
            Shape::Struct(_) => found.push(id),
            shape @ (Shape::Union(_) | Shape::Statuses(_)) => {
                for next in shape.types().iter().filter_map(|ty| ty.non_null().id()) {
                    if !pending.contains(&next) {
                        pending.push(next);
                    }
                }
            }
            _ => {}
        }
    }
    found
}

/// The type of the items, if this is a list.
pub(super) fn list_item(ty: &Type) -> Option<&Type> {
    match ty.non_null() {
        Type::List(item) => Some(item.non_null()),
        _ => None,
    }
}

/// The first field that two structs have in common, but with incompatible types.
///
/// `same` tells whether two structs are one entity. Other nested objects are replaced whole, so
/// they must have the same fields.
pub(super) fn disagreement<'m>(
    model: &'m Model,
    left: TypeId,
    right: TypeId,
    same: &dyn Fn(TypeId, TypeId) -> bool,
) -> Option<&'m str> {
    let other = model[right].as_struct()?;
    let differs = |field: &&Field| {
        let counterpart = other.field(&field.wire);
        counterpart.is_some_and(|counterpart| !agree(model, &field.ty, &counterpart.ty, same, 0))
    };
    fields(model, left)
        .iter()
        .find(differs)
        .map(|field| field.wire.as_str())
}

fn agree(
    model: &Model,
    left: &Type,
    right: &Type,
    same: &dyn Fn(TypeId, TypeId) -> bool,
    depth: usize,
) -> bool {
    const DEEPEST: usize = 6;
    let (left, right) = (left.non_null(), right.non_null());
    if left == right || depth > DEEPEST {
        return true;
    }
    let deeper = |left: &Type, right: &Type| agree(model, left, right, same, depth + 1);
    match (left, right) {
        (Type::Any, _) | (_, Type::Any) => true,
        (Type::List(left), Type::List(right)) | (Type::Map(left), Type::Map(right)) => {
            deeper(left, right)
        }
        (Type::Named(a, _), Type::Named(b, _)) if class(model, left).is_none() => {
            match (&model[*a].shape, &model[*b].shape) {
                _ if same(*a, *b) => true,
                (Shape::Struct(a), Shape::Struct(b)) => {
                    let has_counterpart = |field: &Field| {
                        b.field(&field.wire)
                            .is_some_and(|counterpart| deeper(&field.ty, &counterpart.ty))
                    };
                    a.fields.len() == b.fields.len() && a.fields.iter().all(has_counterpart)
                }
                (Shape::Union(a), Shape::Union(b)) => {
                    let mut pairs = a.members.iter().zip(&b.members);
                    a.members.len() == b.members.len() && pairs.all(|(a, b)| deeper(&a.ty, &b.ty))
                }
                _ => false,
            }
        }
        _ => class(model, left).is_some() && class(model, left) == class(model, right),
    }
}

pub(super) fn shared_fields(model: &Model, left: TypeId, right: TypeId) -> usize {
    let is_shared = |field: &&Field| {
        fields(model, right)
            .iter()
            .any(|other| other.wire == field.wire)
    };
    fields(model, left).iter().filter(is_shared).count()
}

/// Whether most fields of the smaller struct are also in the larger one.
pub(super) fn overlap(model: &Model, left: TypeId, right: TypeId) -> bool {
    let smaller = fields(model, left).len().min(fields(model, right).len());
    shared_fields(model, left, right) * 10 >= smaller * 6
}
