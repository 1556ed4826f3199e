//! `#[derive(Schema)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DataEnum, DeriveInput, Fields, Type};

use crate::errors::Errors;
use crate::parse::case::Case;
use crate::parse::field::{self, Field};
use crate::parse::serde::{Direction, Serde};
use crate::parse::settings::Grammar;
use crate::parse::types;
use crate::shape;
use crate::target::{Common, Target};

const ON_TYPE: Grammar = Grammar {
    attribute: "schema",
    forms: &["inline", "crate = \"path\"", "bound = \"T: Trait\""],
    hints: &[("collection", "`{}` goes on a field")],
};

const ON_VARIANT: Grammar = Grammar {
    attribute: "schema",
    forms: &["inline"],
    hints: &[],
};

const ON_FIELD: Grammar = Grammar {
    attribute: "schema",
    forms: &["inline", "collection = rules_function"],
    hints: &[(
        "pk index version",
        "only an entity has `{}`; derive `Entity` instead of `Schema`",
    )],
};

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let (mut common, mut is_inline) = (Common::default(), false);
    ON_TYPE.read(&input.attrs, errors, |setting, _| {
        match setting.name {
            "inline" => is_inline = true,
            _ => common.take(setting)?,
        }
        Ok(())
    });
    crate::parse::serde::check_bounds(input, errors);
    let mut target = Target::new(input, common);
    let runtime = target.runtime.clone();
    let serde = Serde::of(&input.attrs);
    let shape = match (&input.data, serde.source()) {
        _ if is_inline => quote!(#runtime::schema::Shape::any()),
        (_, Some(source)) => {
            let part = shape::part_of(&source, &mut target);
            quote!(#part.shape())
        }
        (Data::Struct(data), _) => {
            let case = serde.case("rename_all", Direction::Read);
            content(&data.fields, case, &serde, &mut target, errors)
        }
        (Data::Enum(data), _) => variants(data, &serde, &mut target, errors),
        (Data::Union(data), _) => {
            errors.at(data.union_token, "`Schema` is for structs and enums");
            quote!(#runtime::schema::Shape::any())
        }
    };
    let list_output = list_output(input, &target).filter(|_| !is_inline);
    let schema = target.schema(&shape);
    quote!(#schema #list_output)
}

/// Gives an envelope's endpoints a collection key, if the envelope has exactly one collection.
fn list_output(input: &DeriveInput, target: &Target<'_>) -> Option<TokenStream> {
    let Data::Struct(data) = &input.data else {
        return None;
    };
    let fields = data.fields.iter().map(|field| types::required(&field.ty));
    let is_collection = |ty: &&Type| types::inside(ty, &["Collection", "CollectionMap"]).is_some();
    let [collection] = fields.filter(is_collection).collect::<Vec<_>>()[..] else {
        return None;
    };
    let (runtime, collection) = (
        &target.runtime,
        types::without_self(collection, &target.ty()),
    );
    let header = target.implement(quote!(#runtime::ListOutput<#collection>));
    Some(quote!(#header {}))
}

/// The shape of a struct, or of what a variant holds.
fn content(
    input: &Fields,
    case: Option<Case>,
    container: &Serde,
    target: &mut Target<'_>,
    errors: &mut Errors,
) -> TokenStream {
    let runtime = target.runtime.clone();
    let fields = Field::all(input, case, &ON_FIELD, errors);
    let only = field::only(&fields, container);
    if let Some(field) = only.filter(|field| field.is_read()) {
        let part = shape::part(field, target);
        return quote!(#part.shape());
    }
    match input {
        Fields::Named(_) => {
            let object = shape::object(&fields, container, false, target);
            quote!(#runtime::schema::Shape::object(#object))
        }
        Fields::Unnamed(_) if only.is_none() => {
            let read = fields.iter().filter(|field| field.is_read());
            let parts = read.map(|field| shape::part(field, target));
            quote!(#runtime::schema::Shape::tuple([#(#parts.shape()),*]))
        }
        _ => quote!(#runtime::schema::Shape::of::<()>()),
    }
}

fn variants(
    data: &DataEnum,
    container: &Serde,
    target: &mut Target<'_>,
    errors: &mut Errors,
) -> TokenStream {
    let runtime = target.runtime.clone();
    let case = container
        .case("rename_all", Direction::Read)
        .unwrap_or_default();
    let field_case = container.case("rename_all_fields", Direction::Read);
    let is_untagged = container.has("untagged");
    let (mut tagged, mut untagged) = (TokenStream::new(), TokenStream::new());
    for variant in &data.variants {
        let serde = Serde::of(&variant.attrs);
        let mut is_inline = false;
        ON_VARIANT.read(&variant.attrs, errors, |_, _| {
            is_inline = true;
            Ok(())
        });
        if serde.is_skipped(Direction::Read) {
            continue;
        }
        let content = if is_inline {
            quote!(#runtime::schema::Shape::any())
        } else {
            let case = serde.case("rename_all", Direction::Read).or(field_case);
            content(&variant.fields, case, &serde, target, errors)
        };
        if is_untagged || serde.has("untagged") {
            untagged.extend(quote!(.variant(&[], #content)));
        } else {
            let name = serde.name(&variant.ident, Direction::Read, |name| case.variant(name));
            let aliases = serde.aliases();
            tagged.extend(quote!(.variant(&[#name #(, #aliases)*], #content)));
        }
    }
    let shape =
        |steps| quote!(#runtime::schema::Shape::variants(#runtime::schema::VariantsShape::#steps));
    if is_untagged {
        return shape(quote!(untagged() #untagged));
    }
    let tagged = shape(match (container.text("tag"), container.text("content")) {
        (Some(tag), Some(content)) => quote!(adjacent(#tag, #content) #tagged),
        (Some(tag), None) => quote!(internal(#tag) #tagged),
        (None, _) => quote!(external() #tagged),
    });
    if untagged.is_empty() {
        return tagged;
    }
    // Serde tries the tagged variants first, and then each untagged one.
    shape(quote!(untagged().variant(&[], #tagged) #untagged))
}
