//! Structs, enums and aliases.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use serde_json::Value;

use super::scope::{Scope, ident};
use super::{builder, cache, docs, endpoint, lints, markdown};
use crate::model::{
    Choice, Content, Definition, Field, Member, Presence, Scalar, Shape, StatusVariant, Struct,
    Type, UNLISTED, Union,
};

pub(super) fn items(definition: &Definition, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&definition.name);
    let mut lines = docs::lines(&definition.docs);
    if definition.input_of.is_some() {
        docs::append(
            &mut lines,
            vec!["This is the form that requests send.".to_owned()],
        );
    }
    let mut tokens = docs::attributes(&lines);
    tokens.extend(match &definition.shape {
        Shape::Struct(shape) => structure(definition, shape, scope),
        Shape::Choice(choice) => self::choice(definition, choice, scope),
        Shape::Union(union) => self::union(definition, union, scope),
        Shape::Statuses(variants) => statuses(definition, variants, scope),
        Shape::Alias(ty) => {
            let ty = scope.ty(ty);
            quote!(pub type #name = #ty;)
        }
        Shape::Newtype(inner) => {
            let derives = serde_derives(definition, false, scope);
            let (allow, ty) = (lints::allow(lints::types([inner])), scope.ty(inner));
            quote!(#derives #[serde(transparent)] #allow pub struct #name(pub #ty);)
        }
        Shape::External(path) => {
            let path = user_path(path);
            quote!(pub type #name = #path;)
        }
    });
    tokens
}

/// A path that does not lex becomes a literal, which fails where the file is parsed.
fn user_path(path: &str) -> TokenStream {
    path.parse().unwrap_or_else(|_| path.to_token_stream())
}

fn derives(definition: &Definition, standard: &[&str], ours: Vec<TokenStream>) -> TokenStream {
    let is_new = |path: &&String| {
        let (source, name) = path.rsplit_once("::").unwrap_or(("", path));
        // Every type has these, by one derive or another.
        let is_given = matches!(source.trim_start_matches(':'), "" | "serde" | "normkit")
            && matches!(name, "Serialize" | "Deserialize" | "Schema");
        !is_given && !standard.contains(&name)
    };
    let extra = definition
        .derives
        .iter()
        .filter(is_new)
        .map(|path| user_path(path));
    let all = standard
        .iter()
        .map(|name| ident(name).into_token_stream())
        .chain(extra)
        .chain(ours);
    quote!(#[derive(#(#all),*)])
}

fn serde_derives(definition: &Definition, has_default: bool, scope: &mut Scope<'_>) -> TokenStream {
    let standard: &[&str] = if has_default {
        &["Debug", "Clone", "Default", "PartialEq"]
    } else {
        &["Debug", "Clone", "PartialEq"]
    };
    let role = if definition.entity.is_some() {
        "Entity"
    } else {
        "Schema"
    };
    // Serde's derives are most of a client's compile time, so plain structs use `Object` instead.
    let mut ours = match definition.as_struct() {
        Some(Struct { rest: None, .. }) => vec![scope.runtime("Object")],
        _ => vec![
            scope.import("serde", "Serialize"),
            scope.import("serde", "Deserialize"),
        ],
    };
    ours.push(scope.runtime(role));
    derives(definition, standard, ours)
}

fn structure(definition: &Definition, shape: &Struct, scope: &mut Scope<'_>) -> TokenStream {
    let name = ident(&definition.name);
    let derives = serde_derives(
        definition,
        shape.fields.iter().all(|field| !field.required),
        scope,
    );
    let renamed = |is_camel| {
        shape
            .fields
            .iter()
            .filter(|f| serde_name(&f.name, is_camel) != f.wire)
            .count()
    };
    let is_camel = renamed(true) + 1 < renamed(false);
    let rename_all = is_camel.then(|| quote!(#[serde(rename_all = "camelCase")]));
    let entity = cache::entity_attributes(definition);
    let allow = lints::allow(lints::types(definition.shape.types()));
    let mut fields: Vec<_> = shape
        .fields
        .iter()
        .map(|f| field(definition, f, is_camel, scope))
        .collect();
    fields.extend(shape.rest.iter().map(|rest| {
        let (name, ty) = (
            ident(&rest.name),
            scope.ty(&Type::Map(Box::new(rest.ty.clone()))),
        );
        let docs = docs::line("The properties that are not listed above.");
        quote!(#docs #[serde(flatten)] pub #name: #ty)
    }));
    let builder = definition
        .is_sent
        .then(|| builder::for_struct(definition, shape, scope));
    let more = cache::struct_items(definition, scope);
    quote!(#derives #rename_all #entity #allow pub struct #name { #(#fields),* } #builder #more)
}

/// The key that serde gives a field that is not renamed.
fn serde_name(name: &str, is_camel: bool) -> String {
    if !is_camel {
        return name.to_owned();
    }
    let mut words = name.split('_').filter(|word| !word.is_empty());
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |camel, word| {
        camel + &word[..1].to_ascii_uppercase() + &word[1..]
    })
}

fn field(
    definition: &Definition,
    field: &Field,
    is_camel: bool,
    scope: &mut Scope<'_>,
) -> TokenStream {
    let wire = &field.wire;
    let mut serde = Vec::from_iter(
        (serde_name(&field.name, is_camel) != *wire).then(|| quote!(rename = #wire)),
    );
    let text = |tokens: &TokenStream, method: &str| format!("{tokens}::{method}").replace(' ', "");
    let ty = match field.presence() {
        Presence::Required => {
            // Go, for one, writes an empty list or map as null.
            if matches!(field.ty, Type::List(_) | Type::Map(_) | Type::Collection(_)) {
                serde.push(quote!(deserialize_with = "normkit::null_as_empty"));
            }
            scope.ty(&field.ty)
        }
        Presence::Optional => {
            let (option, inner) = (scope.std("Option"), scope.ty(&field.ty));
            let test = text(&option, "is_none");
            serde.push(quote!(skip_serializing_if = #test));
            quote!(#option<#inner>)
        }
        Presence::OptionalOrNull => {
            let (maybe, inner) = (scope.runtime("Maybe"), scope.ty(field.ty.non_null()));
            let test = text(&maybe, "is_absent");
            serde.push(quote!(default, skip_serializing_if = #test));
            quote!(#maybe<#inner>)
        }
    };
    let serde = (!serde.is_empty()).then(|| quote!(#[serde(#(#serde),*)]));
    let entity = cache::field_attributes(definition, field, scope);
    let (docs, name) = (docs::of(&field.docs), ident(&field.name));
    quote!(#docs #serde #entity pub #name: #ty)
}

fn literal(value: &Value) -> TokenStream {
    match value {
        Value::String(text) => Literal::string(text).into_token_stream(),
        other => user_path(&other.to_string()),
    }
}

fn choice(definition: &Definition, choice: &Choice, scope: &mut Scope<'_>) -> TokenStream {
    let standard: &[&str] = match choice.unlisted {
        Type::Scalar(Scalar::String | Scalar::I64 | Scalar::Number) => {
            &["Debug", "Clone", "PartialEq", "Eq", "Hash"]
        }
        _ => &["Debug", "Clone", "PartialEq", "Eq"],
    };
    let derives = derives(definition, standard, vec![scope.runtime("Choice")]);
    let names = choice.options.iter().map(|option| option.name.as_str());
    let allow = lints::allow(lints::variants(&definition.name, names));
    let variants = choice.options.iter().map(|option| {
        let (docs, value, name) = (
            docs::of(&option.docs),
            literal(&option.value),
            ident(&option.name),
        );
        quote!(#docs #[choice(#value)] #name)
    });
    let (name, unlisted, ty) = (
        ident(&definition.name),
        ident(UNLISTED),
        scope.ty(&choice.unlisted),
    );
    let docs = docs::line("A value that the API's document does not list.");
    quote!(#derives #allow pub enum #name { #(#variants,)* #docs #[choice(other)] #unlisted(#ty) })
}

fn union(definition: &Definition, union: &Union, scope: &mut Scope<'_>) -> TokenStream {
    let derives = derives(
        definition,
        &["Debug", "Clone", "PartialEq"],
        vec![scope.runtime("Union")],
    );
    let tag = union.tag.as_ref().map(|tag| quote!(#[union(tag = #tag)]));
    let mut allow = lints::variants(
        &definition.name,
        union.members.iter().map(|member| member.name.as_str()),
    );
    allow.extend(lints::sizes(scope.model, definition.shape.types()));
    allow.extend(lints::types(definition.shape.types()));
    let is_default = |member: &Member| union.tag.is_some() && member.tags.is_empty();
    let variant = |member: &Member| {
        let (values, name, ty) = (
            member.tags.iter().map(literal),
            ident(&member.name),
            scope.ty(&member.ty),
        );
        let other = is_default(member).then(|| quote!(#[union(other)]));
        quote!(#(#[union(value = #values)])* #other #name(#ty))
    };
    let variants: Vec<_> = union.members.iter().map(variant).collect();
    let (name, allow) = (ident(&definition.name), lints::allow(allow));
    let unlisted = (!union.members.iter().any(is_default)).then(|| {
        let docs = docs::line("A value that fits none of the above.");
        let (name, json) = (ident(UNLISTED), scope.ty(&Type::Any));
        quote!(#docs #[union(other)] #name(#json))
    });
    let conversions = definition
        .is_sent
        .then(|| builder::for_union(definition, union, scope));
    quote! {
        #derives #tag #allow
        pub enum #name { #(#variants,)* #unlisted }
        #conversions
    }
}

fn statuses(
    definition: &Definition,
    variants: &[StatusVariant],
    scope: &mut Scope<'_>,
) -> TokenStream {
    let derives = serde_derives(definition, false, scope);
    let mut allow = lints::variants(
        &definition.name,
        variants.iter().map(|variant| variant.name.as_str()),
    );
    if variants
        .iter()
        .all(|variant| variant.name.ends_with("Error") || variant.name.starts_with("Status"))
    {
        allow = vec!["enum_variant_names"];
    }
    allow.extend(lints::sizes(scope.model, definition.shape.types()));
    allow.extend(lints::types(definition.shape.types()));
    let variant = |variant: &StatusVariant| {
        let (status, name) = (&variant.status, ident(&variant.name));
        let docs = docs::line(&format!("Status {}.", markdown::code(status)));
        let body = (variant.content != Content::Empty)
            .then(|| endpoint::content_type(&variant.content, false, scope));
        let body = body.map(|ty| quote!((#ty)));
        quote!(#docs #[serde(rename = #status)] #name #body)
    };
    let variants: Vec<_> = variants.iter().map(variant).collect();
    let (name, allow) = (ident(&definition.name), lints::allow(allow));
    let docs = docs::line("The body of a response, by its status.");
    quote!(#docs #derives #allow pub enum #name { #(#variants),* })
}
