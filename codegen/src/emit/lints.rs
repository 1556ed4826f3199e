//! Allowances for the Clippy lints that an API's own names and sizes set off, each on the one
//! item that needs it.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::ident;
use crate::model::{Indirection, Model, Shape, Type};

/// Clippy's own limits, less a margin for what is only estimated here.
const MOST_ARGUMENTS: usize = 7;
const MOST_COMPLEXITY: usize = 170;
const LARGEST_VARIANT: usize = 190;

const OPERATORS: &[&str] = &[
    "add", "bitand", "bitor", "bitxor", "div", "mul", "rem", "shl", "shr", "sub",
];

pub(super) fn allow<'a>(lints: impl IntoIterator<Item = &'a str>) -> TokenStream {
    let lints: Vec<_> = lints.into_iter().map(ident).collect();
    if lints.is_empty() {
        TokenStream::new()
    } else {
        quote!(#[allow(#(clippy::#lints),*)])
    }
}

/// For a function that takes these arguments.
pub(super) fn function(arguments: &[(&str, &Type)]) -> Vec<&'static str> {
    let is_placeholder = |(name, _): &(&str, _)| matches!(*name, "foo" | "baz" | "quux");
    let lints = [
        (arguments.len() > MOST_ARGUMENTS).then_some("too_many_arguments"),
        arguments
            .iter()
            .any(is_placeholder)
            .then_some("disallowed_names"),
        types(arguments.iter().map(|(_, ty)| *ty)),
    ];
    lints.into_iter().flatten().collect()
}

/// For the `new` of a type called `name`.
pub(super) fn constructor(name: &str) -> TokenStream {
    allow(
        name.eq_ignore_ascii_case("new")
            .then_some("self_named_constructors"),
    )
}

/// For a builder method.
pub(super) fn setter(name: &str, ty: &Type) -> TokenStream {
    let has_convention = ["is_", "from_", "to_"]
        .iter()
        .any(|prefix| name.starts_with(prefix));
    let own = [
        has_convention.then_some("wrong_self_convention"),
        OPERATORS
            .contains(&name)
            .then_some("should_implement_trait"),
    ];
    allow(own.into_iter().flatten().chain(function(&[(name, ty)])))
}

/// For an item that holds these types.
pub(super) fn types<'t>(types: impl IntoIterator<Item = &'t Type>) -> Option<&'static str> {
    types
        .into_iter()
        .any(|ty| complexity(ty, 1) > MOST_COMPLEXITY)
        .then_some("type_complexity")
}

fn complexity(ty: &Type, depth: usize) -> usize {
    let inner = match ty {
        Type::Any | Type::Scalar(_) | Type::Named(_, Indirection::Inline) => 0,
        Type::Named(..) | Type::Collection(_) => 10 * (depth + 1),
        Type::List(inner) | Type::Nullable(inner) | Type::Lazy(inner) => {
            complexity(inner, depth + 1)
        }
        Type::Map(value) => 10 * (depth + 1) + complexity(value, depth + 1),
        Type::Tuple(items) => items.iter().map(|item| complexity(item, depth + 1)).sum(),
    };
    10 * depth + inner
}

/// For an enum called `name`.
pub(super) fn variants<'a>(
    name: &str,
    variants: impl IntoIterator<Item = &'a str>,
) -> Vec<&'static str> {
    let (mut repeats_name, mut has_capitals) = (false, false);
    for variant in variants {
        repeats_name |= variant != name && (variant.starts_with(name) || variant.ends_with(name));
        has_capitals |= variant.len() > 2 && variant.bytes().all(|byte| byte.is_ascii_uppercase());
    }
    let lints = [
        repeats_name.then_some("enum_variant_names"),
        has_capitals.then_some("upper_case_acronyms"),
    ];
    lints.into_iter().flatten().collect()
}

/// For an enum that holds these types. They stay unboxed, since a pattern cannot see into a box.
pub(super) fn sizes<'t>(
    model: &Model,
    types: impl IntoIterator<Item = &'t Type>,
) -> Option<&'static str> {
    types
        .into_iter()
        .any(|ty| size(model, ty, 0) > LARGEST_VARIANT)
        .then_some("large_enum_variant")
}

/// An upper estimate of a value's size in bytes. Counting stops past `LARGEST_VARIANT`.
fn size(model: &Model, ty: &Type, depth: usize) -> usize {
    let sum = |types: Vec<&Type>| {
        let add = |sum: usize, ty| {
            Some(sum + size(model, ty, depth + 1)).filter(|sum| *sum <= LARGEST_VARIANT)
        };
        types
            .into_iter()
            .try_fold(0, add)
            .unwrap_or(LARGEST_VARIANT + 1)
    };
    match ty {
        _ if depth > 8 => LARGEST_VARIANT + 1,
        Type::Nullable(inner) => size(model, inner, depth),
        Type::Tuple(items) => sum(items.iter().collect()),
        Type::Named(id, Indirection::Inline) => match &model[*id].shape {
            Shape::Choice(_) => 32,
            Shape::External(_) => LARGEST_VARIANT + 1,
            Shape::Union(_) | Shape::Statuses(_) => {
                8 + model[*id]
                    .shape
                    .types()
                    .into_iter()
                    .map(|ty| size(model, ty, depth + 1))
                    .fold(32, usize::max)
            }
            shape => sum(shape.types()),
        },
        Type::Scalar(crate::model::Scalar::File) => 96,
        Type::Scalar(crate::model::Scalar::Base64)
        | Type::Any
        | Type::Named(_, Indirection::Link) => 40,
        _ => 24,
    }
}
