//! How a function takes a value: in whatever form the caller is likely to have it.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::scope::{Scope, ident};
use crate::model::{Indirection, Parameter, Scalar, Shape, Type};

pub(super) struct Argument {
    /// The type in the signature.
    pub ty: TokenStream,
    /// The expression that gives the value itself.
    pub value: TokenStream,
    /// Whether `value` is only the argument's name.
    pub is_plain: bool,
}

pub(super) fn of_parameter(parameter: &Parameter, scope: &mut Scope<'_>) -> Argument {
    let name = ident(&parameter.name);
    if parameter.is_declared {
        return of(&name, &parameter.ty.to_plain(), scope);
    }
    let display = scope.import("std::fmt", "Display");
    Argument {
        ty: quote!(impl #display),
        value: quote!(#name.to_string()),
        is_plain: false,
    }
}

/// The argument `name`, for a value of `ty`.
pub(super) fn of(name: &Ident, ty: &Type, scope: &mut Scope<'_>) -> Argument {
    let Type::List(item) = ty else {
        let is_plain = !converts(ty, scope);
        let value = if is_plain {
            quote!(#name)
        } else {
            quote!(#name.into())
        };
        return Argument {
            ty: single(ty, scope),
            value,
            is_plain,
        };
    };
    let (iterator, vec) = (scope.std("IntoIterator"), scope.std("Vec"));
    let value = if converts(item, scope) {
        let into = scope.std("Into");
        quote!(#vec::from_iter(#name.into_iter().map(#into::into)))
    } else {
        quote!(#vec::from_iter(#name))
    };
    let item = single(item, scope);
    Argument {
        ty: quote!(impl #iterator<Item = #item>),
        value,
        is_plain: false,
    }
}

fn single(ty: &Type, scope: &mut Scope<'_>) -> TokenStream {
    let tokens = scope.ty(ty);
    if converts(ty, scope) {
        let into = scope.std("Into");
        quote!(impl #into<#tokens>)
    } else {
        tokens
    }
}

/// Whether other types convert into this one.
fn converts(ty: &Type, scope: &Scope<'_>) -> bool {
    match ty {
        Type::Scalar(scalar) => !matches!(
            scalar,
            Scalar::Bool | Scalar::I32 | Scalar::I64 | Scalar::U32 | Scalar::U64 | Scalar::F64
        ),
        Type::Named(id, Indirection::Inline) => matches!(
            scope.model[scope.model.original(*id)].shape,
            Shape::Union(_)
        ),
        Type::Any | Type::Named(..) | Type::Collection(_) => true,
        Type::List(_) | Type::Map(_) | Type::Tuple(_) | Type::Nullable(_) | Type::Lazy(_) => false,
    }
}
