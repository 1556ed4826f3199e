//! `resources.rs`: a unit struct for each resource, whose functions start its operations.

use proc_macro2::TokenStream;
use quote::quote;

use crate::diagnostic::Error;
use crate::emit::SourceFile;
use crate::emit::scope::{Scope, ident};
use crate::emit::{docs, lints, markdown, print, request};
use crate::model::{Model, Resource};

pub(in crate::emit) fn file(model: &Model) -> Result<SourceFile, Error> {
    let resources = &model.facts.resources;
    let locals = resources.iter().map(|resource| resource.name.clone());
    let scope = Scope::new(model, vec!["resources".to_owned()], locals);
    print::file(scope, resources, resource)
}

fn resource(resource: &Resource, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&resource.name);
    let docs = docs::line(&format!(
        "The operations on {}.",
        markdown::code(&resource.path)
    ));
    let functions = resource
        .members
        .iter()
        .map(|(name, index)| function(name, *index, scope));
    quote! {
        #docs
        #[derive(Debug, Clone, Copy)]
        pub struct #name;
        impl #name { #(#functions)* }
    }
}

fn function(name: &str, index: usize, scope: &mut Scope<'_>) -> TokenStream {
    let operation = &scope.model.operations[index];
    let inputs = request::required_inputs(operation, scope);
    let mut lines = docs::lines(&crate::model::Docs {
        summary: operation.docs.summary.clone(),
        ..Default::default()
    });
    docs::append(&mut lines, vec![markdown::code(&operation.route())]);
    let docs = docs::attributes(&lines);
    let deprecated = operation
        .docs
        .deprecated
        .then(|| quote!(#[deprecated] #[allow(deprecated)]));

    let taken: Vec<_> = inputs
        .iter()
        .map(|input| (input.name, input.model_type))
        .collect();
    let mut allow = lints::function(&taken);
    allow.extend((name == "new").then_some("new_ret_no_self"));
    let has_convention = ["as_", "into_", "is_", "to_"]
        .iter()
        .any(|prefix| name.starts_with(prefix));
    allow.extend(has_convention.then_some("wrong_self_convention"));
    let allow = lints::allow(allow);

    let names: Vec<_> = inputs.iter().map(|input| ident(input.name)).collect();
    let types = inputs.iter().map(|input| &input.ty);
    let (name, endpoint, start) = (ident(name), scope.endpoint(index), scope.operation(index));
    quote! {
        #docs #deprecated #allow
        pub fn #name(#(#names: #types),*) -> #endpoint { #start(#(#names),*) }
    }
}
