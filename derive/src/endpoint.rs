//! `#[derive(Endpoint)]`.

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{DeriveInput, LitBool, LitStr, Type};

use crate::errors::Errors;
use crate::parse::argument::{Argument, Place};
use crate::parse::case::Case;
use crate::parse::route::Route;
use crate::parse::settings::{Grammar, Setting};
use crate::target::{Common, Target};

const ON_TYPE: Grammar = Grammar {
    attribute: "endpoint",
    forms: &[
        "get = \"/path\"",
        "post = \"/path\"",
        "put = \"/path\"",
        "patch = \"/path\"",
        "delete = \"/path\"",
        "method = \"PURGE\"",
        "path = \"/path\"",
        "output = Type",
        "error = Type",
        "read",
        "write",
        "infer = false",
        "collection = rules_function",
        "configure = function",
        "rename_all = \"camelCase\"",
        "crate = \"path\"",
        "bound = \"T: Trait\"",
    ],
    hints: &[
        (
            "response schema entity returns",
            "give the response's type as `output = Type`",
        ),
        ("body header page", "`{}` goes on a field"),
        (
            "optimistic edit lifetime guess update",
            "set it on the call: `configure = |call| call.{}(..)`",
        ),
    ],
};

const ON_FIELD: Grammar = Grammar {
    attribute: "endpoint",
    forms: &[
        "rename = \"name\"",
        "header",
        "body",
        "flatten",
        "page",
        "skip",
    ],
    hints: &[(
        "path query search",
        "a field goes in the path if the pattern names it, and else after `?`; remove `{}`",
    )],
};

const SAFE_METHODS: [&str; 4] = ["GET", "HEAD", "OPTIONS", "QUERY"];

#[derive(Default)]
struct Settings {
    common: Common,
    method: Option<String>,
    path: Option<LitStr>,
    output: Option<Type>,
    error: Option<Type>,
    is_read: Option<bool>,
    infers: Option<(bool, Span)>,
    collection: Option<TokenStream>,
    configure: Option<TokenStream>,
    case: Option<Case>,
}

impl Settings {
    fn take(&mut self, setting: &Setting<'_>) -> syn::Result<()> {
        let twice = |what| Err(setting.error(format!("the {what} is given already; keep one")));
        match setting.name {
            "get" | "post" | "put" | "patch" | "delete" | "method" if self.method.is_some() => {
                return twice("method");
            }
            "get" | "post" | "put" | "patch" | "delete" | "path" if self.path.is_some() => {
                return twice("path");
            }
            "get" | "post" | "put" | "patch" | "delete" => {
                self.method = Some(setting.name.to_uppercase());
                self.path = Some(setting.value()?);
            }
            "method" => {
                let method: LitStr = setting.value()?;
                let name = self.method.insert(method.value().to_uppercase());
                if name.is_empty() || !name.chars().all(|c| c.is_ascii_uppercase() || c == '-') {
                    return Err(syn::Error::new(
                        method.span(),
                        "expected a method, such as \"PURGE\"",
                    ));
                }
            }
            "path" => self.path = Some(setting.value()?),
            "output" => self.output = Some(setting.ty()?),
            "error" => self.error = Some(setting.ty()?),
            "read" | "write" if self.is_read.is_some() => return twice("effect"),
            "read" | "write" => self.is_read = Some(setting.name == "read"),
            "infer" => self.infers = Some((setting.value::<LitBool>()?.value, setting.span)),
            "collection" => self.collection = Some(setting.function()?),
            "configure" => self.configure = Some(setting.function()?),
            "rename_all" => self.case = Some(Case::parse(&setting.value()?)?),
            _ => self.common.take(setting)?,
        }
        Ok(())
    }

    fn method(&self) -> &str {
        self.method.as_deref().unwrap_or("GET")
    }

    fn is_read(&self) -> bool {
        self.is_read
            .unwrap_or_else(|| SAFE_METHODS.contains(&self.method()))
    }

    fn check(&self, input: &DeriveInput, arguments: &[Argument<'_>], errors: &mut Errors) {
        let (name, method) = (&input.ident, self.method());
        if errors.is_empty() && self.path.is_none() {
            errors.at(name, "an endpoint needs a path, as in `#[endpoint(get = \"/users/:id\", output = User)]`");
        }
        if errors.is_empty() && self.output.is_none() && method == "GET" {
            errors.at(
                name,
                "say what the response is, with `output = Type`; `output = ()` ignores it",
            );
        }
        let pages = arguments
            .iter()
            .filter_map(|argument| argument.flag("page"));
        for span in pages
            .chain(self.infers.map(|(_, span)| span))
            .filter(|_| !self.is_read())
        {
            errors.push(syn::Error::new(
                span,
                "this is for reads; add `read` if the call has no side effects",
            ));
        }
        let body = arguments
            .iter()
            .find(|argument| matches!(argument.place, Place::Body(_)));
        if let Some(body) = body.filter(|_| matches!(method, "GET" | "HEAD") && errors.is_empty()) {
            errors.at(body.ident, format!(
                "a {method} request has no body; use `post = \"..\"`, with `read` if it has no side effects"
            ));
        }
    }
}

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let mut settings = Settings::default();
    ON_TYPE.read(&input.attrs, errors, |setting, _| settings.take(setting));
    let arguments = Argument::all(input, settings.case, &ON_FIELD, errors);
    settings.check(input, &arguments, errors);
    let path = settings
        .path
        .take()
        .unwrap_or_else(|| LitStr::new("", Span::call_site()));
    let route = Route::new(path, &arguments, errors);
    route.check(&arguments, None, errors);

    let mut target =
        Target::borrowing(input, std::mem::take(&mut settings.common).needing_client());
    let runtime = target.runtime.clone();
    let (method, path) = (settings.method(), &route.path);
    let mut request = quote!(#runtime::Request::pattern(#runtime::Method::new(#method), #path));
    for argument in arguments
        .iter()
        .filter(|argument| argument.place != Place::Nowhere)
    {
        target.require(
            argument.ty,
            |runtime| quote!(#runtime::plumbing::serde::Serialize),
        );
        let field = argument.ident;
        request.extend(argument.setter(route.name_of(argument), quote!(self.#field), &runtime));
    }
    let call = call(&settings, &route, &arguments, request, &runtime);
    let unit = || syn::parse_quote!(());
    let effect = if settings.is_read() {
        quote!(Read)
    } else {
        quote!(Write)
    };
    let (output, error) = (
        settings.output.unwrap_or_else(unit),
        settings.error.unwrap_or_else(unit),
    );
    target.require(&output, |runtime| quote!(#runtime::Output));
    target.require(&error, |runtime| quote! {
        #runtime::plumbing::serde::de::DeserializeOwned + ::core::marker::Send + ::core::marker::Sync + 'static
    });
    let header = target.implement(quote!(#runtime::Endpoint));
    quote! {
        #header {
            type Output = #output;
            type Error = #error;
            type Effect = #runtime::#effect;

            fn into_call(self) -> #runtime::Call<Self::Output, Self::Error, Self::Effect> {
                #call
            }
        }
    }
}

fn call(
    settings: &Settings,
    route: &Route<'_>,
    arguments: &[Argument<'_>],
    request: TokenStream,
    runtime: &TokenStream,
) -> TokenStream {
    let mut call = quote!(#runtime::Call::<Self::Output, Self::Error, Self::Effect>::new(#request));
    call.extend(route.renames());
    if settings.error.is_some() {
        call.extend(quote!(.errors(#runtime::plumbing::ALL_ERRORS)));
    }
    if let Some(rules) = &settings.collection {
        call.extend(quote!(.collection(#runtime::plumbing::rules(#rules))));
    }
    if settings.is_read() {
        for page in arguments
            .iter()
            .filter(|argument| argument.flag("page").is_some())
        {
            let name = route.name_of(page);
            call.extend(quote!(.page_of(#name)));
        }
        call = match settings.infers {
            Some((true, _)) => quote!(#call.inferred()),
            Some((false, _)) => call,
            None => {
                let subject = route.subject().map_or("", |slot| slot.stored_name());
                let names = route.slots.iter().map(|slot| slot.stored_name());
                let others = arguments.iter().map(|argument| &argument.wire);
                // `send` also takes outputs that no store holds, such as a download.
                quote! {
                    #runtime::plumbing::output::<Self::Output>()
                        .infer_if_named(#call, #subject, &[#(#names,)* #(#others),*])
                }
            }
        };
    }
    match &settings.configure {
        Some(configure) => quote!(#runtime::plumbing::configure(#call, #configure)),
        None => call,
    }
}
