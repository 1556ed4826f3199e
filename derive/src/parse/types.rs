//! What can be told of a type from its spelling.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericArgument, Ident, PathArguments, PathSegment, Type};

fn last_segment(ty: &Type) -> Option<&PathSegment> {
    match ty {
        Type::Group(group) => last_segment(&group.elem),
        Type::Paren(paren) => last_segment(&paren.elem),
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        _ => None,
    }
}

/// The `T` of `Wrapper<T>`, for any of these wrappers.
pub fn inside<'a>(ty: &'a Type, wrappers: &[&str]) -> Option<&'a Type> {
    let segment = last_segment(ty)?;
    let PathArguments::AngleBracketed(arguments) = &segment.arguments else {
        return None;
    };
    match arguments.args.first()? {
        GenericArgument::Type(inner) if wrappers.contains(&&*segment.ident.to_string()) => {
            Some(inner)
        }
        _ => None,
    }
}

/// The `T` of `Option<T>` or `Maybe<T>`.
pub fn optional(ty: &Type) -> Option<&Type> {
    inside(ty, &["Option", "Maybe"])
}

pub fn required(ty: &Type) -> &Type {
    optional(ty).unwrap_or(ty)
}

/// Whether the type, apart from options and boxes, is one of these wrappers.
pub fn is_wrapped_in(ty: &Type, wrappers: &[&str]) -> bool {
    inside(ty, wrappers).is_some()
        || inside(ty, &["Option", "Maybe", "Box"]).is_some_and(|ty| is_wrapped_in(ty, wrappers))
}

/// Whether the type is surely meant as a `Schema`, so that the compiler need not try other readings.
pub fn is_familiar(ty: &Type) -> bool {
    const SCALARS: [&str; 8] = ["String", "bool", "i32", "i64", "u32", "u64", "f32", "f64"];
    match inside(ty, &["Option", "Maybe", "Vec"]) {
        Some(inner) => is_familiar(inner),
        None => {
            inside(ty, &["Ref", "Link"]).is_some()
                || last_segment(ty).is_some_and(|last| SCALARS.contains(&&*last.ident.to_string()))
        }
    }
}

pub fn mentions(ty: &Type, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
    fn search(tokens: TokenStream, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Ident(ident) => is_wanted(&ident),
            TokenTree::Group(group) => search(group.stream(), is_wanted),
            _ => false,
        })
    }
    search(ty.to_token_stream(), is_wanted)
}

/// The first of `parameters` that a relation in the type holds, as in `Vec<Ref<T>>`.
pub fn related_parameter<'a>(ty: &Type, parameters: &[&'a Ident]) -> Option<&'a Ident> {
    if let Some(held) = inside(ty, &["Ref", "Link", "Collection", "CollectionMap"]) {
        let is_held = |parameter: &&Ident| mentions(held, &|ident| ident == *parameter);
        return parameters.iter().copied().find(is_held);
    }
    let PathArguments::AngleBracketed(arguments) = &last_segment(ty)?.arguments else {
        return None;
    };
    arguments.args.iter().find_map(|argument| match argument {
        GenericArgument::Type(inner) => related_parameter(inner, parameters),
        _ => None,
    })
}

/// The type with `Self` spelt out, for use in the impls of other types.
pub fn without_self(ty: &impl ToTokens, owner: &TokenStream) -> TokenStream {
    fn replace(tokens: TokenStream, owner: &TokenStream) -> TokenStream {
        let each = |token| match token {
            TokenTree::Ident(ident) if ident == "Self" => owner.clone(),
            TokenTree::Group(group) => {
                let inner = replace(group.stream(), owner);
                proc_macro2::Group::new(group.delimiter(), inner).into_token_stream()
            }
            other => other.into(),
        };
        tokens.into_iter().map(each).collect()
    }
    replace(ty.to_token_stream(), owner)
}
