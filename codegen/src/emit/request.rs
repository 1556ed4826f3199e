//! The calls on `Request` that put an operation's parameters and body in their places.

use proc_macro2::TokenStream;
use quote::quote;

use super::scope::{Scope, ident};
use super::{argument, auth, markdown};
use crate::model::{Body, BodyFormat, Docs, Operation, Parameter, Place, Scalar, Style, Type};

const METHODS: &[&str] = &[
    "GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE", "QUERY",
];

/// A parameter or the body: something that the caller gives.
pub(super) struct Input<'m> {
    pub name: &'m str,
    pub required: bool,
    /// The type in the signature.
    pub ty: TokenStream,
    pub model_type: &'m Type,
    /// The method calls that put it into a request.
    pub step: TokenStream,
    pub docs: &'m Docs,
    /// What to call it where it has no docs.
    pub label: String,
}

/// In the order of the function's arguments.
pub(super) fn inputs<'m>(operation: &'m Operation, scope: &mut Scope<'_>) -> Vec<Input<'m>> {
    let mut inputs: Vec<_> = operation
        .parameters
        .iter()
        .map(|p| parameter(p, scope))
        .collect();
    inputs.extend(operation.body.iter().map(|own| body(own, scope)));
    inputs
}

/// The required inputs. Only the types in their signatures are imported into `scope`.
pub(super) fn required_inputs<'m>(
    operation: &'m Operation,
    scope: &mut Scope<'_>,
) -> Vec<Input<'m>> {
    let mut unused = Scope::new(scope.model, Vec::new(), []);
    let mut inputs = inputs(operation, &mut unused);
    inputs.retain(|input| input.required);
    for input in &mut inputs {
        let mut parameters = operation.parameters.iter();
        input.ty = match (
            parameters.find(|own| own.name == input.name),
            &operation.body,
        ) {
            (Some(own), _) => argument::of_parameter(own, scope).ty,
            (None, own) => own.iter().map(|own| body_type(own, scope)).collect(),
        };
    }
    inputs
}

pub(super) fn start(operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
    let (request, method) = (scope.runtime("Request"), scope.runtime("Method"));
    let method = match operation.method.as_str() {
        name if METHODS.contains(&name) => {
            let name = ident(name);
            quote!(#method::#name)
        }
        name => quote!(#method::new(#name)),
    };
    let template = match operation.fixed_query.as_str() {
        "" => operation.template.clone(),
        query => format!("{}?{query}", operation.template),
    };
    quote!(#request::new(#method, #template))
}

/// What the document says about every request of the operation.
pub(super) fn settings(operation: &Operation, scope: &mut Scope<'_>) -> TokenStream {
    let accept = operation.accept.iter();
    let server = operation.server.iter();
    let security = (!operation.security.is_empty()).then(|| {
        let set = |set: &Vec<usize>| {
            let model = scope.model;
            let schemes = set
                .iter()
                .map(|&at| scope.generated(&["auth", &auth::constant(&model.credentials[at])]));
            quote!(&[#(#schemes),*])
        };
        let sets = operation.security.iter().map(set);
        quote!(.security(&[#(#sets),*]))
    });
    quote!(#(.accept(#accept))* #security #(.server(#server))*)
}

fn parameter<'m>(parameter: &'m Parameter, scope: &mut Scope<'_>) -> Input<'m> {
    let wire = &parameter.wire;
    let argument::Argument { ty, value, .. } = argument::of_parameter(parameter, scope);
    let (place, usual) = match parameter.place {
        Place::Path => ("path", (Style::Simple, false)),
        Place::Query => ("query", (Style::Form, true)),
        Place::Header => ("header", (Style::Simple, false)),
        Place::Cookie => ("cookie", (Style::Form, true)),
    };
    // Exploding a lone value changes nothing.
    let explode = if scope.model.is_scalar(&parameter.ty) {
        explodes(parameter.style)
    } else {
        parameter.explode
    };
    let step = if let Style::QueryString | Style::JsonQueryString = parameter.style {
        let style = style(parameter.style, explode, false, scope);
        quote!(.query_string(&#value, #style))
    } else if parameter.spans_segments {
        let style = scope.http("Style");
        quote!(.path_with(#wire, &#value, #style::PATH))
    } else if (parameter.style, explode) == usual && !parameter.allow_reserved {
        let method = ident(place);
        quote!(.#method(#wire, &#value))
    } else {
        let method = ident(&format!("{place}_with"));
        let style = style(parameter.style, explode, parameter.allow_reserved, scope);
        quote!(.#method(#wire, &#value, #style))
    };
    let label = format!("the {place} parameter {}", markdown::code(wire));
    let Parameter {
        name,
        required,
        docs,
        ty: model_type,
        ..
    } = parameter;
    Input {
        name,
        required: *required,
        ty,
        model_type,
        step,
        docs,
        label,
    }
}

/// Whether the runtime's constant for a style explodes.
fn explodes(style: Style) -> bool {
    matches!(
        style,
        Style::Form | Style::DeepObject | Style::Cookie | Style::QueryString
    )
}

fn style(style: Style, explode: bool, allow_reserved: bool, scope: &mut Scope<'_>) -> TokenStream {
    let constant = ident(match style {
        Style::Simple => "SIMPLE",
        Style::Label => "LABEL",
        Style::Matrix => "MATRIX",
        Style::Form | Style::QueryString => "FORM",
        Style::SpaceDelimited => "SPACE_DELIMITED",
        Style::PipeDelimited => "PIPE_DELIMITED",
        Style::TabDelimited => "TAB_DELIMITED",
        Style::DeepObject => "DEEP_OBJECT",
        Style::Cookie => "COOKIE",
        Style::Json | Style::JsonQueryString => "JSON",
    });
    let explode = (explode != explodes(style)).then(|| quote!(.explode(#explode)));
    let allow_reserved = allow_reserved.then(|| quote!(.allow_reserved()));
    let style = scope.http("Style");
    quote!(#style::#constant #explode #allow_reserved)
}

fn body<'m>(body: &'m Body, scope: &mut Scope<'_>) -> Input<'m> {
    let name = ident(&body.name);
    let (method, usual) = match body.format {
        BodyFormat::Json => ("json", "application/json"),
        BodyFormat::Form => ("form", "application/x-www-form-urlencoded"),
        BodyFormat::Multipart => ("multipart", "multipart/form-data"),
        BodyFormat::Text => ("text", "text/plain"),
        BodyFormat::Binary => ("body", "application/octet-stream"),
    };
    let ty = body_type(body, scope);
    let method = ident(method);
    let mut step = quote!(.#method(#name));
    let media_type = &body.media_type;
    if media_type != usual {
        step.extend(quote!(.content_type(#media_type)));
    }
    for encoding in body
        .encodings
        .iter()
        .filter(|_| matches!(body.format, BodyFormat::Form | BodyFormat::Multipart))
    {
        let (property, content_type) = (&encoding.property, encoding.content_type.iter());
        step.extend(quote!(#(.field_type(#property, #content_type))*));
        if let Some((own, explode)) = encoding.style {
            let style = style(own, explode, encoding.allow_reserved, scope);
            step.extend(quote!(.field_style(#property, #style)));
        }
    }
    let model_type = body.ty.as_ref().unwrap_or(&Type::Any);
    Input {
        name: &body.name,
        required: body.required,
        ty,
        model_type,
        step,
        docs: &body.docs,
        label: "the body".to_owned(),
    }
}

fn body_type(body: &Body, scope: &mut Scope<'_>) -> TokenStream {
    match &body.ty {
        Some(Type::Any) => {
            let serialize = scope.import("serde", "Serialize");
            quote!(&impl #serialize)
        }
        Some(Type::Scalar(Scalar::String | Scalar::Binary)) => quote!(&str),
        Some(Type::List(item)) => {
            let item = scope.ty(&item.to_plain());
            quote!(&[#item])
        }
        Some(ty) => {
            let ty = scope.ty(&ty.to_plain());
            quote!(&#ty)
        }
        None => {
            let target = if body.format == BodyFormat::Text {
                scope.std("String")
            } else {
                scope.runtime("Payload")
            };
            let into = scope.std("Into");
            quote!(impl #into<#target>)
        }
    }
}
