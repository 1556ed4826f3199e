//! Which field of its items a list's parameter filters on.

use super::Context;
use super::parameters::says;
use crate::infer::shapes::{self, Class};
use crate::infer::words::{self, flat, is_among};
use crate::model::{Field, Model, Parameter, Scalar, Shape, Type, TypeId};

/// The field that a parameter must equal.
pub(super) fn filtered_field(model: &Model, item: TypeId, parameter: &Parameter) -> Option<String> {
    const INEXACT: &[&str] = &[
        "contain",
        "partial",
        "search",
        "substring",
        "prefix",
        "regex",
        "wildcard",
        "starts with",
        "similar",
        "fuzzy",
        "at least",
        "at most",
        "minimum",
        "maximum",
        "greater",
        "less than",
        "after",
        "before",
        "since",
        "exclude",
        "descendant",
    ];
    let wanted_type = shapes::list_item(&parameter.ty).unwrap_or(&parameter.ty);
    let class = shapes::class(model, wanted_type).filter(|class| *class != Class::Float)?;
    let name = flat(&parameter.wire);
    let name = name
        .strip_prefix("filter")
        .filter(|rest| !rest.is_empty())
        .unwrap_or(&name);
    let single = if parameter.ty == *wanted_type {
        name.to_owned()
    } else {
        words::singular(name)
    };
    if says(parameter, INEXACT) {
        return None;
    }
    let block = shapes::fields(model, item)
        .iter()
        .find(|field| field.wire == "attributes");
    let inner = block
        .and_then(|block| block.ty.non_null().id())
        .map_or(&[][..], |id| shapes::fields(model, id));
    let own = shapes::fields(model, item).iter().map(|field| ("", field));
    let start = |field: &Field| {
        field
            .wire
            .bytes()
            .find(u8::is_ascii_alphanumeric)
            .map(|byte| byte.to_ascii_lowercase())
    };
    let may_match =
        |(_, field): &(&str, &Field)| !field.wire.is_ascii() || start(field) == name.bytes().next();
    let candidates: Vec<_> = own
        .chain(inner.iter().map(|field| ("attributes.", field)))
        .filter(may_match)
        .map(|(start, field)| (start, flat(&field.wire), field))
        .collect();
    let value_class = |field: &Field| {
        let ty = shapes::list_item(&field.ty).unwrap_or(field.ty.non_null());
        shapes::class(model, ty)
            .filter(|_| !matches!(ty, Type::Scalar(Scalar::Date | Scalar::DateTime)))
    };
    let path = |(start, own, field): &(&str, String, &Field)| {
        let is_named = own == name
            || *own == single
            || (shapes::list_item(&field.ty).is_some() && words::singular(own) == single);
        let is_reference = single.strip_suffix("id") == Some(own.as_str())
            || own.strip_suffix("id") == Some(single.as_str());
        match value_class(field) {
            Some(Class::Float) => None,
            Some(own)
                if (is_named && (own == class || class == Class::Text))
                    || (is_reference && own == class) =>
            {
                Some(format!("{start}{}", field.wire))
            }
            _ => None,
        }
    };
    candidates.iter().find_map(path)
}

/// The field that nests the entity whose key a parameter takes: `author` for `author_id`.
pub(super) fn related_field(context: &Context<'_>, item: TypeId, owner: &str) -> Option<String> {
    let is_it = |field: &&Field| {
        let table = field
            .ty
            .non_null()
            .id()
            .and_then(|id| context.entities.table(id));
        words::eq_flat(&field.wire, owner)
            && table.is_some_and(|table| {
                table.scope.is_empty()
                    && matches!(&table.pk[..], [key] if words::id_owner(key).is_some())
            })
    };
    shapes::fields(context.model, item)
        .iter()
        .find(is_it)
        .map(|field| field.wire.clone())
}

/// Whether the server may filter even without this parameter, as when `all` must be asked for.
pub(super) fn has_default(model: &Model, parameter: &Parameter) -> bool {
    let has_all = |id: TypeId| match &model[id].shape {
        Shape::Choice(choice) => choice.options.iter().any(|option| {
            option
                .value
                .as_str()
                .is_some_and(|value| is_among(value, &["all", "any"]))
        }),
        _ => false,
    };
    parameter.docs.default.is_some()
        || says(parameter, &["default"])
        || parameter.ty.id().is_some_and(has_all)
}
