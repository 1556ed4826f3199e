//! An operation: the function that starts it, its builder methods, and its `Endpoint`.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::{Scope, ident};
use super::{cache, docs, lints, markdown, request};
use crate::model::{Content, Docs, Operation, Outcome, Shape, Type};

pub(super) fn items(operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&operation.type_name);
    let inputs = request::inputs(operation, scope);
    let (required, optional): (Vec<_>, Vec<_>) = inputs.iter().partition(|input| input.required);
    let function = function(operation, &required, scope);
    let setters = optional.into_iter().map(setter);
    let is_presumed = operation.body.as_ref().is_some_and(|body| body.is_presumed);
    let omit = is_presumed.then(|| {
        let docs = docs::line("Sends no body after all, which the API's document allows.");
        quote!(#docs pub fn without_body(self) -> Self { Self(self.0.without_body()) })
    });
    let setters: Vec<_> = setters.chain(omit).collect();
    let setters = (!setters.is_empty()).then(|| quote!(impl #name { #(#setters)* }));
    let docs = docs::line(&format!(
        "The request that {} starts.",
        docs::function_link(&operation.name)
    ));
    let (request, endpoint) = (scope.runtime("Request"), endpoint(operation, scope));
    quote! {
        #function
        #docs
        #[derive(Debug, Clone)]
        #[must_use]
        pub struct #name(#request);
        #setters
        #endpoint
    }
}

fn function(
    operation: &Operation,
    required: &[&request::Input<'_>],
    scope: &mut Scope<'_>,
) -> TokenStream {
    let route = markdown::code(&operation.route());
    let mut lines = docs::lines(&Docs {
        deprecated: false,
        ..operation.docs.clone()
    });
    docs::append(&mut lines, vec![route]);
    docs::append(
        &mut lines,
        required
            .iter()
            .flat_map(|input| argument_docs(input))
            .collect(),
    );
    let docs = docs::attributes(&lines);
    let deprecated = operation.docs.deprecated.then(|| quote!(#[deprecated]));
    let taken: Vec<_> = required
        .iter()
        .map(|input| (input.name, input.model_type))
        .collect();
    let allow = lints::allow(lints::function(&taken));
    let arguments = required.iter().map(|input| {
        let (name, ty) = (ident(input.name), &input.ty);
        quote!(#name: #ty)
    });
    let steps = required.iter().map(|input| &input.step);
    let (start, settings) = (
        request::start(operation, scope),
        request::settings(operation, scope),
    );
    let (function, name) = (ident(&operation.name), ident(&operation.type_name));
    quote! {
        #docs #deprecated #allow
        pub fn #function(#(#arguments),*) -> #name {
            #name(#start #(#steps)* #settings)
        }
    }
}

/// A list item with the first paragraph of an argument's description.
fn argument_docs(input: &request::Input<'_>) -> Vec<String> {
    let description = input.docs.description.as_deref().unwrap_or_default();
    let mut lines = markdown::lines(description);
    lines.truncate(
        lines
            .iter()
            .position(String::is_empty)
            .unwrap_or(lines.len()),
    );
    let is_paragraph = lines
        .first()
        .is_some_and(|line| !line.starts_with("``") && !line.starts_with(['-', '#', '|', '>']));
    if !is_paragraph || lines[0].starts_with(|c: char| c.is_ascii_digit()) {
        return Vec::new();
    }
    for (index, line) in lines.iter_mut().enumerate() {
        line.insert_str(
            0,
            &if index == 0 {
                format!("- `{}`: ", input.name)
            } else {
                "  ".to_owned()
            },
        );
    }
    lines
}

fn setter(input: &request::Input<'_>) -> TokenStream {
    let (name, ty, step) = (ident(input.name), &input.ty, &input.step);
    let docs = docs::or(
        &Docs {
            deprecated: false,
            ..input.docs.clone()
        },
        &format!("Sets {}.", input.label),
    );
    let deprecated = input.docs.deprecated.then(|| quote!(#[deprecated]));
    let allow = lints::setter(input.name, input.model_type);
    quote!(#docs #deprecated #allow pub fn #name(self, #name: #ty) -> Self { Self(self.0 #step) })
}

fn endpoint(operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&operation.type_name);
    let (endpoint, call) = (scope.runtime("Endpoint"), scope.runtime("Call"));
    let effect = scope.runtime(if operation.is_read { "Read" } else { "Write" });
    let output = content_type(&operation.output.content, true, scope);
    let error = content_type(&operation.error.content, true, scope);
    // The runtime takes any 2xx as a success, and `default` must not make other statuses one.
    let is_usual = operation
        .output
        .statuses
        .iter()
        .all(|status| status.starts_with(['2', 'd']));
    let outputs =
        statuses(&operation.output, !is_usual, scope).map(|statuses| quote!(.outputs(#statuses)));
    let errors = statuses(&operation.error, true, scope).map(|statuses| quote!(.errors(#statuses)));
    let steps = cache::call_steps(operation, scope);
    let allow = lints::allow(lints::types(
        [&operation.output, &operation.error]
            .iter()
            .filter_map(|o| o.content.ty()),
    ));
    quote! {
        #allow
        impl #endpoint for #name {
            type Output = #output;
            type Error = #error;
            type Effect = #effect;
            fn into_call(self) -> #call<Self::Output, Self::Error, #effect> {
                #call::new(self.0) #outputs #errors #steps
            }
        }
    }
}

/// What a body is read as. At the top of a response, an entity needs no `Ref`.
pub(super) fn content_type(
    content: &Content,
    is_whole: bool,
    scope: &mut Scope<'_>,
) -> TokenStream {
    match content {
        Content::Empty => quote!(()),
        Content::Json(ty) if is_whole => scope.bare(ty),
        Content::Json(ty) => scope.ty(ty),
        Content::Text => scope.runtime("Text"),
        Content::Binary => scope.runtime("Payload"),
        Content::Stream => scope.runtime("Download"),
        Content::Events(item) => {
            let events = scope.runtime("Events");
            let item = match item {
                Some(item) => scope.ty(&item.to_plain()),
                None => scope.runtime("Text"),
            };
            quote!(#events<#item>)
        }
    }
}

fn statuses(outcome: &Outcome, must_list: bool, scope: &mut Scope<'_>) -> Option<TokenStream> {
    let model = scope.model;
    let shape = outcome
        .content
        .ty()
        .and_then(Type::id)
        .map(|id| &model[model.original(id)].shape);
    let Some(Shape::Statuses(variants)) = shape else {
        let list = &outcome.statuses;
        return (must_list && !list.is_empty()).then(|| {
            let statuses = scope.runtime("Statuses");
            quote!(#statuses::one(&[#(#list),*]))
        });
    };
    let (statuses, content) = (scope.runtime("Statuses"), scope.runtime("Content"));
    let pairs = variants.iter().map(|variant| {
        let kind = ident(match variant.content {
            Content::Empty => "Empty",
            Content::Json(_) => "Json",
            Content::Text => "Text",
            Content::Binary | Content::Stream | Content::Events(_) => "Payload",
        });
        let status = &variant.status;
        quote!((#status, #content::#kind))
    });
    Some(quote!(#statuses::each(&[#(#pairs),*])))
}
