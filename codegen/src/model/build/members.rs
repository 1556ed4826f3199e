//! Simplifies unions, once it is known what their members are.

use super::{aliases, choice};
use crate::model::{Constant, Member, Model, Scalar, Shape, Type, TypeId, graph};

pub(super) fn simplify(model: &mut Model) {
    loop {
        aliases::expand(model);
        flatten_cycles(model);
        let mut has_new_alias = false;
        for id in graph::leaves_first(&graph::cycles(&graph::uses(model))) {
            if let Shape::Union(union) = &model[id].shape
                && union.tag.is_none()
            {
                model[id].shape = simplified(model, union.members.clone());
                has_new_alias |= matches!(model[id].shape, Shape::Alias(_));
            }
        }
        if !has_new_alias {
            break;
        }
    }
    for id in model.type_ids() {
        // The variant for unlisted values already holds any JSON.
        if let Shape::Union(union) = &mut model[id].shape
            && union.tag.is_none()
        {
            union.members.retain(|member| member.ty != Type::Any);
        }
        if let Shape::Union(union) = &model[id].shape {
            let names: Vec<_> = union
                .members
                .iter()
                .map(|m| name(model, m, &union.members))
                .collect();
            if let Shape::Union(union) = &mut model[id].shape {
                for (member, name) in union.members.iter_mut().zip(names) {
                    (member.name, member.ty) = (name, member.ty.non_null().clone());
                }
            }
        }
    }
}

/// Replaces a member that leads back to its own union by that member's members. Reading it would
/// otherwise never end.
fn flatten_cycles(model: &mut Model) {
    let members = |model: &Model, id: TypeId| match &model[id].shape {
        Shape::Union(union) => union.members.clone(),
        _ => Vec::new(),
    };
    let direct = |id| {
        members(model, id)
            .iter()
            .filter_map(|m| Some(m.ty.non_null().id()?.0))
            .collect()
    };
    let cycles = graph::cycles(&model.type_ids().map(direct).collect::<Vec<_>>());
    for id in model.type_ids() {
        let mut pending = members(model, id);
        let (mut kept, mut seen, mut is_cyclic) = (Vec::new(), vec![id], false);
        pending.reverse();
        while let Some(member) = pending.pop() {
            match member
                .ty
                .non_null()
                .id()
                .filter(|other| cycles[other.0] == cycles[id.0])
            {
                None => kept.push(member),
                Some(other) if seen.contains(&other) => is_cyclic = true,
                Some(other) => {
                    is_cyclic = true;
                    seen.push(other);
                    pending.extend(members(model, other).into_iter().rev());
                }
            }
        }
        if is_cyclic && let Shape::Union(union) = &mut model[id].shape {
            kept.iter_mut().for_each(|member| member.tags.clear());
            (union.tag, union.members) = (None, kept);
        }
    }
}

fn simplified(model: &Model, all: Vec<Member>) -> Shape {
    let mut members: Vec<Member> = Vec::new();
    for mut member in all {
        member.ty = member.ty.non_null().clone();
        let is_repeat = |other: &&mut Member| {
            other.ty == member.ty || (is_text(&other.ty) && is_text(&member.ty))
        };
        match members.iter_mut().find(is_repeat) {
            Some(other) if other.ty != member.ty => {
                (other.ty, other.name) = (Type::Scalar(Scalar::String), String::new())
            }
            Some(_) => {}
            None => members.push(member),
        }
    }
    // A whole number would be read as a fraction if that came first, and written back changed.
    let is_integer = |m: &Member| {
        matches!(
            m.ty,
            Type::Scalar(Scalar::I32 | Scalar::I64 | Scalar::U32 | Scalar::U64)
        )
    };
    let fraction = members
        .iter()
        .position(|member| member.ty == Type::Scalar(Scalar::F64));
    if let (Some(fraction), Some(integer)) = (fraction, members.iter().rposition(is_integer))
        && fraction < integer
    {
        members[fraction..=integer].rotate_left(1);
    }
    match &members[..] {
        [] => Shape::Alias(Type::Any),
        [only] => Shape::Alias(only.ty.clone()),
        _ => match merged_choice(model, &members) {
            Some(choice) => Shape::Choice(choice),
            None => Shape::Union(crate::model::Union { tag: None, members }),
        },
    }
}

/// Whether every string is read as this type, so that a second such member would never be chosen.
fn is_text(ty: &Type) -> bool {
    matches!(
        ty,
        Type::Scalar(
            Scalar::String | Scalar::Binary | Scalar::Date | Scalar::DateTime | Scalar::Uuid
        )
    )
}

/// Merges a union of enums, and perhaps of their base type, into one enum, whose `Unlisted` variant
/// keeps any other value.
fn merged_choice(model: &Model, members: &[Member]) -> Option<crate::model::Choice> {
    let mut options: Vec<Constant> = Vec::new();
    let mut plain = Vec::new();
    for member in members {
        let Some(id) = member.ty.id() else {
            plain.push(&member.ty);
            continue;
        };
        let Shape::Choice(choice) = &model[id].shape else {
            return None;
        };
        options.extend(choice.options.iter().cloned());
        if let ([_], Some(option)) = (&choice.options[..], options.last_mut()) {
            option.docs = model[id].docs.clone();
            if let Some(title) = model[id]
                .title
                .as_ref()
                .filter(|_| !option.value.is_string())
            {
                option.name.clone_from(title);
            }
        }
    }
    let choice = choice::from_options(options, false);
    let is_covered = |ty: &&Type| match choice.unlisted {
        Type::Scalar(Scalar::String) => is_text(ty),
        Type::Scalar(Scalar::I64) => {
            matches!(ty, Type::Scalar(Scalar::I32 | Scalar::I64 | Scalar::U32))
        }
        _ => false,
    };
    (!choice.options.is_empty() && plain.iter().all(is_covered)).then_some(choice)
}

fn name(model: &Model, member: &Member, all: &[Member]) -> String {
    let is_list = |member: &&Member| matches!(member.ty.non_null(), Type::List(_));
    match member.ty.non_null() {
        _ if !member.name.is_empty() => member.name.clone(),
        Type::List(item) if all.iter().filter(is_list).count() > 1 => {
            format!("{} list", noun(model, item))
        }
        ty => noun(model, ty).to_owned(),
    }
}

fn noun<'m>(model: &'m Model, ty: &Type) -> &'m str {
    match ty {
        Type::Any => "Json",
        Type::Scalar(Scalar::Bool) => "Boolean",
        Type::Scalar(Scalar::I32 | Scalar::I64 | Scalar::U32 | Scalar::U64) => "Integer",
        Type::Scalar(Scalar::F64 | Scalar::Number) => "Number",
        Type::Scalar(Scalar::String | Scalar::Binary) => "String",
        Type::Scalar(Scalar::Date) => "Date",
        Type::Scalar(Scalar::DateTime) => "DateTime",
        Type::Scalar(Scalar::Uuid) => "Uuid",
        Type::Scalar(Scalar::Base64) => "Bytes",
        Type::Scalar(Scalar::File) => "File",
        Type::List(_) | Type::Collection(_) => "List",
        Type::Map(_) => "Map",
        Type::Tuple(_) => "Tuple",
        Type::Nullable(inner) | Type::Lazy(inner) => noun(model, inner),
        Type::Named(id, _) => match (&model[*id].schema, &model[*id].shape) {
            (Some(schema), _) => schema,
            (None, Shape::Choice(_)) => "Choice",
            (None, Shape::Struct(_)) => "Object",
            (None, _) => "Union",
        },
    }
}
