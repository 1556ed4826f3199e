//! The type that a derive is on, and the headers of its impls.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::punctuated::Punctuated;
use syn::{DeriveInput, LitStr, Token, Type, WherePredicate};

use crate::parse::settings::Setting;
use crate::parse::{runtime, types};

/// The settings that every derive takes.
#[derive(Default)]
pub struct Common {
    runtime: Option<syn::Path>,
    needs_client: bool,
    bound: Option<Punctuated<WherePredicate, Token![,]>>,
}

impl Common {
    /// For a derive that the store's crate alone cannot serve.
    pub fn needing_client(self) -> Self {
        Self {
            needs_client: true,
            ..self
        }
    }

    /// Reads `crate` or `bound`.
    pub fn take(&mut self, setting: &Setting<'_>) -> syn::Result<()> {
        if setting.name == "crate" {
            self.runtime = Some(setting.maybe_quoted()?);
        } else {
            let text: LitStr = setting.value()?;
            self.bound = Some(text.parse_with(Punctuated::parse_terminated)?);
        }
        Ok(())
    }
}

pub struct Target<'a> {
    pub input: &'a DeriveInput,
    /// The path of `normkit`, or of `normkit_store`.
    pub runtime: TokenStream,
    predicates: TokenStream,
    infers_bounds: bool,
}

impl<'a> Target<'a> {
    /// A target that the store keeps, so that it cannot borrow.
    pub fn new(input: &'a DeriveInput, common: Common) -> Self {
        let mut target = Self::borrowing(input, common);
        let types = input
            .generics
            .type_params()
            .map(|parameter| &parameter.ident);
        let lifetimes = input
            .generics
            .lifetimes()
            .map(|parameter| &parameter.lifetime);
        target
            .predicates
            .extend(quote!(#(#types: 'static,)* #(#lifetimes: 'static,)*));
        target
    }

    pub fn borrowing(input: &'a DeriveInput, common: Common) -> Self {
        let written = input
            .generics
            .where_clause
            .iter()
            .flat_map(|clause| &clause.predicates);
        let given = common.bound.iter().flatten();
        Self {
            input,
            runtime: runtime::path(common.runtime.as_ref(), common.needs_client),
            predicates: quote!(#(#written,)* #(#given,)*),
            infers_bounds: common.bound.is_none(),
        }
    }

    pub fn is_generic(&self) -> bool {
        !self.input.generics.params.is_empty()
    }

    /// Whether the type depends on a parameter. One that holds the target itself does not count,
    /// since a bound on it would be circular.
    pub fn depends_on_parameters(&self, ty: &Type) -> bool {
        let parameters = || self.input.generics.type_params();
        self.is_generic()
            && types::mentions(ty, &|ident| parameters().any(|known| known.ident == *ident))
            && !types::mentions(ty, &|ident| *ident == self.input.ident || ident == "Self")
    }

    /// Bounds a field's type, if it needs it.
    pub fn require(&mut self, ty: &Type, bound: impl FnOnce(&TokenStream) -> TokenStream) {
        if self.infers_bounds && self.depends_on_parameters(ty) {
            let bound = bound(&self.runtime);
            self.predicates.extend(quote!(#ty: #bound,));
        }
    }

    /// Bounds a generic target as the store needs of all that it decodes.
    pub fn require_decodable(&mut self) {
        if self.is_generic() {
            let (ty, runtime) = (self.ty(), &self.runtime);
            self.predicates.extend(quote! {
                #ty: #runtime::plumbing::serde::de::DeserializeOwned
                    + ::core::marker::Send + ::core::marker::Sync,
            });
        }
    }

    pub fn ty(&self) -> TokenStream {
        let (name, (_, arguments, _)) = (&self.input.ident, self.input.generics.split_for_impl());
        quote!(#name #arguments)
    }

    pub fn where_clause(&self) -> Option<TokenStream> {
        let predicates = &self.predicates;
        (!predicates.is_empty()).then(|| quote!(where #predicates))
    }

    /// The header of an impl of `name`.
    pub fn implement(&self, name: TokenStream) -> TokenStream {
        let (parameters, ..) = self.input.generics.split_for_impl();
        self.header(parameters, name)
    }

    /// The header of an impl of serde's `Deserialize<'de>`.
    pub fn implement_deserialize(&self) -> TokenStream {
        let runtime = &self.runtime;
        let name = quote!(#runtime::plumbing::serde::Deserialize<'de>);
        if !self.is_generic() {
            return self.header(quote!(<'de>), name);
        }
        let mut generics = self.input.generics.clone();
        generics.params.insert(0, syn::parse_quote!('de));
        self.header(generics.split_for_impl().0, name)
    }

    fn header(&self, parameters: impl ToTokens, name: TokenStream) -> TokenStream {
        let (ty, clause) = (self.ty(), self.where_clause());
        quote!(#[automatically_derived] impl #parameters #name for #ty #clause)
    }

    /// The header of an inherent impl.
    pub fn inherent(&self) -> TokenStream {
        let (parameters, ..) = self.input.generics.split_for_impl();
        let (ty, clause) = (self.ty(), self.where_clause());
        quote!(impl #parameters #ty #clause)
    }

    /// The impl of `Schema`. Being inline, it costs no machine code in a crate that only defines it.
    pub fn schema(&self, shape: &TokenStream) -> TokenStream {
        let runtime = &self.runtime;
        let header = self.implement(quote!(#runtime::Schema));
        quote!(#header { #[inline] fn shape() -> #runtime::schema::Shape { #shape } })
    }
}
