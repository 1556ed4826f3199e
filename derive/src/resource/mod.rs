//! `#[derive(Resource)]`.

mod address;
mod function;
mod member;
mod parse;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{DeriveInput, LitStr, Type};

use self::address::Address;
use self::parse::Settings;
use crate::errors::Errors;
use crate::parse::argument::Argument;
use crate::parse::route::Route;
use crate::target::Target;

/// All that the members' functions are written from.
struct Resource<'a> {
    settings: &'a Settings,
    target: Target<'a>,
    entity: &'a Type,
    error: TokenStream,
    item: Address<'a>,
    list: Option<Address<'a>>,
}

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut settings = Settings::parse(input, errors);
    let target = Target::new(input, std::mem::take(&mut settings.common).needing_client());
    let arguments = Argument::all(input, settings.case, &parse::ON_FIELD, errors);
    let guessed_path = || LitStr::new("/:id", Span::call_site());
    let route = Route::new(
        settings.path.clone().unwrap_or_else(guessed_path),
        &arguments,
        errors,
    );
    // The last parameter needs no field, as it has the key's type; but a stray one is a mistake.
    let is_stray = |argument: &Argument<'_>| {
        let is_placed = argument.flag("item").or(argument.flag("shared")).is_some();
        !argument.is_optional() && !is_placed && route.slot_of(argument).is_none()
    };
    let spared = route
        .last_required()
        .filter(|_| !arguments.iter().any(is_stray));
    route.check(&arguments, spared.map(|slot| &*slot.parameter.name), errors);
    let list = settings
        .list_path
        .clone()
        .or_else(|| list_path(&route.path))
        .map(|path| {
            let list = Route::new(path, &arguments, errors);
            list.check(&arguments, None, errors);
            Address::of_list(
                list,
                &route,
                &arguments,
                settings.filter.as_ref(),
                &input.ident,
            )
        });
    let members = settings.members(list.is_some(), errors);
    let Some(entity) = settings.entity.as_ref().filter(|_| !target.is_generic()) else {
        return TokenStream::new();
    };

    let resource = Resource {
        settings: &settings,
        entity,
        error: settings
            .error
            .as_ref()
            .map_or_else(|| quote!(()), Type::to_token_stream),
        item: Address::of_item(route, &arguments, &input.ident, list.is_some()),
        list,
        target,
    };
    let addresses = resource.list.iter().chain([&resource.item]);
    let builders =
        addresses.map(|address| address.define_builder(&resource.error, &resource.target));
    let functions = members.iter().map(|member| resource.function(member));
    let (name, fields) = (
        &input.ident,
        arguments.iter().map(|argument| argument.ident),
    );
    let checks = errors.is_empty().then(|| {
        let key_check = resource.key_check();
        // The fields only declare types, and would be dead code if nothing used them.
        quote!(#key_check const _: fn(#name) -> #name = |__all| #name { #(#fields: __all.#fields),* };)
    });
    quote!(impl #name { #(#functions)* } #(#builders)* #checks)
}

/// The path cut before its last parameter. It ends in a slash only if the whole path does.
fn list_path(path: &LitStr) -> Option<LitStr> {
    let whole = path.value();
    let slash = if whole.ends_with('/') { "/" } else { "" };
    let cut = normkit_pattern::list_path(&whole)?;
    Some(LitStr::new(&[cut, slash].concat(), path.span()))
}

impl Resource<'_> {
    /// What only the compiler can check, since a derive cannot see the entity.
    fn key_check(&self) -> Option<TokenStream> {
        let (runtime, entity) = (&self.target.runtime, self.entity);
        let route = &self.item.route;
        let shown = entity.to_token_stream().to_string().replace(' ', "");
        let (subject, names) = (
            route.last_required(),
            route.slots.iter().map(|slot| slot.stored_name()),
        );
        let last = subject.map_or("", |slot| slot.stored_name());
        let lookups = quote!(<#entity as #runtime::Model>::LOOKUPS);
        let (test, message) = match subject {
            Some(slot) if slot.argument.is_none() => (
                quote!(is_the_key(#last)),
                format!(
                    "the path parameter `{last}` matches no field, and is not the key of `{shown}`; name it after the key, or add a field `{last}` with its type"
                ),
            ),
            _ if self.settings.never_infers => return None,
            Some(_) => (
                quote!(can_find(#last, &[#(#names),*])),
                format!(
                    "the path's last parameter, `{last}`, does not say which `{shown}` it is; `rename` its field to the key's name, make it an `#[entity(index)]` and give no other parameter the key's name, or add `infer = false`"
                ),
            ),
            None => (
                quote!(can_find("", &[])),
                format!(
                    "the path has no parameter, but `{shown}` is no singleton; give the path of one record, as in \"/todos/:id\", or add `infer = false`"
                ),
            ),
        };
        Some(quote_spanned! {route.path.span()=>
            const _: () = ::core::assert!(#lookups.#test, "{}", #message);
        })
    }
}
