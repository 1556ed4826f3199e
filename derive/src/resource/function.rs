//! Writes the function of one member.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Resource;
use super::address::{Address, Signature};
use super::member::{Input, Member, Output};

/// A name that cannot clash with that of a field.
fn parameter(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

impl Resource<'_> {
    pub(super) fn function(&self, member: &Member) -> TokenStream {
        let (runtime, visibility) = (&self.target.runtime, &self.target.input.vis);
        let address = self
            .list
            .as_ref()
            .filter(|_| member.is_on_list)
            .unwrap_or(&self.item);
        let mut signature = address.signature(runtime);
        self.add_input(member, &mut signature);
        let Signature {
            parameters,
            setters,
            has_key,
        } = signature;

        let (entity, error, output) = (self.entity, &self.error, self.output(member));
        let effect = match member.edit {
            Some(_) => quote!(#runtime::Write),
            None => quote!(#runtime::Read),
        };
        let (method, path) = (format_ident!("{}", member.method), &address.route.path);
        let request = quote!(#runtime::Request::pattern(#runtime::Method::#method, #path) #setters);
        let request = match &self.settings.delete_many {
            Some(name) if member.input == Input::Keys => {
                let keys = parameter("keys");
                quote!(#runtime::plumbing::keys(#request, #name, #keys))
            }
            _ => request,
        };
        let call = quote!(#runtime::Call::<#output, #error, #effect>::new(#request));
        let call = self.configured(call, member, address);
        let (returned, value) = match address.builder() {
            Some(builder) => (quote!(#builder<#output, #effect>), quote!(#builder(#call))),
            None => (quote!(#runtime::Call<#output, #error, #effect>), call),
        };
        let generics = has_key.then(|| quote!(<__Key>));
        let clause = has_key.then(|| quote!(where #entity: #runtime::plumbing::KeyedBy<__Key>));
        let name = format_ident!("{}", member.name);
        let docs = format!("{}\n\n`{} {}`", member.docs, member.method, path.value());
        quote! {
            #[doc = #docs]
            #visibility fn #name #generics(#parameters) -> #returned #clause {
                #value
            }
        }
    }

    /// Where the collection is a map, its edits send and get back maps.
    fn edited(&self, member: &Member, one: TokenStream) -> TokenStream {
        if self.settings.is_map && member.is_on_list {
            return quote!(::std::collections::BTreeMap<::std::string::String, #one>);
        }
        one
    }

    fn add_input(&self, member: &Member, signature: &mut Signature) {
        let (runtime, entity, settings) = (&self.target.runtime, self.entity, self.settings);
        let typed = |given: Option<&syn::Type>| {
            let ty = self.edited(member, given.unwrap_or(entity).to_token_stream());
            quote!(#runtime::Arg<#ty>)
        };
        let bound = match member.input {
            Input::Nothing => return,
            Input::Keys => {
                let declared = self
                    .item
                    .route
                    .last_required()
                    .and_then(|slot| slot.argument);
                signature.has_key |= declared.is_none();
                let key = declared.map_or_else(|| quote!(__Key), |key| key.ty.to_token_stream());
                let keys = parameter("keys");
                let keys =
                    quote!(#keys: impl ::core::iter::IntoIterator<Item = impl #runtime::Arg<#key>>);
                return signature.parameters.extend(keys);
            }
            Input::New => typed(settings.new.as_ref()),
            Input::Update => typed(settings.update.as_ref()),
            Input::Record => typed(None),
            Input::Patch => quote!(#runtime::PatchOf<#entity>),
        };
        let body = parameter("body");
        signature.parameters.extend(quote!(#body: impl #bound));
        signature.setters.extend(quote!(.json(&#body)));
    }

    fn output(&self, member: &Member) -> TokenStream {
        let (runtime, entity, settings) = (&self.target.runtime, self.entity, self.settings);
        match (member.output, &settings.list) {
            _ if settings.has_no_content(member) => quote!(()),
            (Output::Edited, _) if settings.is_map => {
                self.edited(member, quote!(#runtime::Ref<#entity>))
            }
            (Output::Item | Output::Edited, _) => {
                settings.item.as_ref().unwrap_or(entity).to_token_stream()
            }
            (Output::List, Some(envelope)) => envelope.to_token_stream(),
            (Output::List, None) if settings.is_map => quote!(#runtime::CollectionMap<#entity>),
            (Output::List, None) => quote!(#runtime::Collection<#entity>),
            (Output::Nothing, _) => quote!(()),
        }
    }

    fn configured(
        &self,
        mut call: TokenStream,
        member: &Member,
        address: &Address<'_>,
    ) -> TokenStream {
        let (runtime, entity, settings) = (&self.target.runtime, self.entity, self.settings);
        call.extend(address.route.renames());
        if settings.error.is_some() {
            call.extend(quote!(.errors(#runtime::plumbing::ALL_ERRORS)));
        }
        let rules = settings
            .collection
            .as_ref()
            .map(|rules| quote!(#runtime::plumbing::rules(#rules)));
        if let Some(edit) = member.edit {
            let edit = format_ident!("{edit}");
            let keys = settings
                .delete_many
                .as_ref()
                .filter(|_| member.input == Input::Keys);
            let rules = rules.iter();
            // With no record in the answer, the views have to ask for it.
            let is_unanswered = settings.has_no_content(member) && member.output != Output::Nothing;
            let conservative = is_unanswered.then(|| quote!(.conservative()));
            let edit = quote!(#runtime::Edit::<#entity>::#edit(#keys) #(.collection(#rules))* #conservative);
            let list = &self.list.as_ref().unwrap_or(&self.item).route.path;
            call.extend(quote!(.edit(#runtime::plumbing::at_list(#edit, #list))));
            call.extend(settings.is_optimistic.then(|| quote!(.optimistic(true))));
        } else if member.is_on_list {
            let pages = address
                .optional
                .iter()
                .filter(|argument| argument.flag("page").is_some());
            let (pages, rules) = (pages.map(|page| address.route.name_of(page)), rules.iter());
            call.extend(quote!(.inferred() #(.collection(#rules))* #(.page_of(#pages))*));
        } else if !settings.never_infers {
            call.extend(quote!(.inferred()));
        }
        settings.configuring(member).fold(
            call,
            |call, configure| quote!(#runtime::plumbing::configure(#call, #configure)),
        )
    }
}
