//! The two places that a resource's calls go to: one record, and the list.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Ident, Type};

use crate::parse::argument::Argument;
use crate::parse::route::{Route, Slot};
use crate::parse::types;
use crate::target::Target;

/// A path, and the arguments of the calls that go to it.
pub struct Address<'a> {
    pub route: Route<'a>,
    /// Arguments outside the path that every call must be given.
    required: Vec<&'a Argument<'a>>,
    /// Arguments that are set with a method.
    pub optional: Vec<&'a Argument<'a>>,
    filter: Option<&'a Type>,
    /// The name of the type that has those methods.
    builder: Ident,
}

/// The parts of a function that come from its address.
#[derive(Default)]
pub struct Signature {
    pub parameters: TokenStream,
    pub setters: TokenStream,
    /// Whether a parameter has the type of the entity's key, `Key`.
    pub has_key: bool,
}

/// A name for a function or a parameter. Lints pass over it, as over all that a macro wrote.
fn written(argument: &Argument<'_>) -> Ident {
    let mut name = argument.ident.clone();
    name.set_span(Span::call_site());
    name
}

fn parameter_type(
    argument: &Argument<'_>,
    is_optional: bool,
    runtime: &TokenStream,
) -> TokenStream {
    let (ty, inner) = (argument.ty, types::required(argument.ty));
    match (argument.is_converted(), is_optional) {
        (true, _) => quote!(#ty),
        (false, true) => quote!(impl #runtime::Arg<::core::option::Option<#inner>>),
        (false, false) => quote!(impl #runtime::Arg<#ty>),
    }
}

impl<'a> Address<'a> {
    fn new(
        route: Route<'a>,
        builder: Ident,
        others: impl Iterator<Item = &'a Argument<'a>>,
    ) -> Self {
        let others = others.filter(|argument| route.slot_of(argument).is_none());
        let (mut optional, required): (Vec<_>, _) =
            others.partition(|argument| argument.is_optional());
        let grouped = route.slots.iter().filter(|slot| slot.parameter.optional);
        optional.extend(grouped.filter_map(|slot| slot.argument));
        Self {
            route,
            required,
            optional,
            filter: None,
            builder,
        }
    }

    pub fn of_item(
        route: Route<'a>,
        arguments: &'a [Argument<'a>],
        resource: &Ident,
        has_list: bool,
    ) -> Self {
        let is_sent = |argument: &&Argument<'_>| {
            !has_list || argument.flag("item").or(argument.flag("shared")).is_some()
        };
        Self::new(
            route,
            format_ident!("{resource}ItemCall", span = Span::call_site()),
            arguments.iter().filter(is_sent),
        )
    }

    pub fn of_list(
        route: Route<'a>,
        item: &Route<'a>,
        arguments: &'a [Argument<'a>],
        filter: Option<&'a Type>,
        resource: &Ident,
    ) -> Self {
        let is_sent = |argument: &&Argument<'_>| {
            argument.flag("item").is_none() && item.slot_of(argument).is_none()
        };
        let builder = format_ident!("{resource}ListCall", span = Span::call_site());
        let mut list = Self::new(route, builder, arguments.iter().filter(is_sent));
        // What leads to a record, and is not in the list's own path, can filter the list.
        let end = item.last_required().map_or(0, |slot| slot.parameter.offset);
        let leading = item.slots.iter().filter(|slot| slot.parameter.offset < end);
        let leading = leading.filter_map(|slot| slot.argument);
        list.optional
            .extend(leading.filter(|argument| list.route.slot_of(argument).is_none()));
        Self { filter, ..list }
    }

    /// The type that its calls are wrapped in, if they have anything to set.
    pub fn builder(&self) -> Option<&Ident> {
        (!self.optional.is_empty() || self.filter.is_some()).then_some(&self.builder)
    }

    pub fn signature(&self, runtime: &TokenStream) -> Signature {
        let mut signature = Signature::default();
        let in_path = self
            .route
            .slots
            .iter()
            .filter(|slot| !slot.parameter.optional);
        let in_path = in_path.map(
            |Slot {
                 parameter,
                 argument,
             }| (&parameter.name, *argument),
        );
        let others = self
            .required
            .iter()
            .map(|argument| (&argument.wire, Some(*argument)));
        for (position, (wire, argument)) in in_path.chain(others).enumerate() {
            let (parameter, setter) = match argument {
                Some(argument) => {
                    let (name, ty) = (written(argument), parameter_type(argument, false, runtime));
                    (
                        quote!(#name: #ty,),
                        argument.setter(wire, quote!(#name), runtime),
                    )
                }
                None => {
                    let name =
                        syn::parse_str(wire).unwrap_or_else(|_| format_ident!("key{position}"));
                    signature.has_key = true;
                    (
                        quote!(#name: impl #runtime::Arg<__Key>,),
                        quote!(.arg(#wire, &#name)),
                    )
                }
            };
            signature.parameters.extend(parameter);
            signature.setters.extend(setter);
        }
        signature
    }

    /// The type that `builder` names.
    pub fn define_builder(&self, error: &TokenStream, target: &Target<'_>) -> Option<TokenStream> {
        let (name, runtime, visibility) = (self.builder()?, &target.runtime, &target.input.vis);
        let method = |docs: String, name: Ident, ty: TokenStream, setter: TokenStream| {
            quote! {
                #[doc = #docs]
                #visibility fn #name(self, value: #ty) -> Self {
                    Self(self.0.map_request(|request| request #setter))
                }
            }
        };
        let for_argument = |argument: &&Argument<'_>| {
            let wire = self.route.name_of(argument);
            let (ty, setter) = (
                parameter_type(argument, true, runtime),
                argument.setter(wire, quote!(value), runtime),
            );
            method(
                format!("Sets `{wire}`, or with `None` unsets it."),
                written(argument),
                ty,
                setter,
            )
        };
        let is_page = |argument: &&&Argument<'_>| argument.flag("page").is_some();
        let pages = self.optional.iter().filter(is_page).map(for_argument);
        let others = self
            .optional
            .iter()
            .filter(|argument| !is_page(argument))
            .map(for_argument);
        let filter = self.filter.map(|ty| {
            let docs = "Sets an argument for each field of the filter.".to_owned();
            method(
                docs,
                format_ident!("filter"),
                quote!(impl #runtime::Arg<#ty>),
                quote!(.args(&value)),
            )
        });
        let docs = format!(
            "A call of `{}`, whose methods set its optional arguments.",
            target.input.ident
        );
        let call = quote!(#runtime::Call<__O, #error, __F>);
        Some(quote! {
            #[doc = #docs]
            #[must_use = "a call does nothing until a client is given it"]
            #visibility struct #name<__O, __F = #runtime::Read>(#call);

            impl<__O, __F> #name<__O, __F> { #(#others)* #filter }

            impl<__O> #name<__O> { #(#pages)* }

            #[automatically_derived]
            impl<__O: ::core::marker::Send + 'static, __F: #runtime::Effect> #runtime::Endpoint for #name<__O, __F> {
                type Output = __O;
                type Error = #error;
                type Effect = __F;

                fn into_call(self) -> #call {
                    self.0
                }
            }

            #[automatically_derived]
            impl<__O, __F> ::core::clone::Clone for #name<__O, __F> {
                fn clone(&self) -> Self {
                    Self(::core::clone::Clone::clone(&self.0))
                }
            }

            #[automatically_derived]
            impl<__O, __F> ::core::fmt::Debug for #name<__O, __F> {
                fn fmt(&self, __to: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Debug::fmt(&self.0, __to)
                }
            }
        })
    }
}
