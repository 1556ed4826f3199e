//! `#[derive(Union)]`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Fields, Ident, LitStr, Type, Variant};

use crate::errors::Errors;
use crate::parse::case::Case;
use crate::parse::constant::{Constant, check_distinct};
use crate::parse::serde;
use crate::parse::settings::Grammar;
use crate::target::{Common, Target};

const ON_TYPE: Grammar = Grammar {
    attribute: "union",
    forms: &[
        "tag = \"field\"",
        "tag_with = function",
        "rename_all = \"snake_case\"",
        "crate = \"path\"",
        "bound = \"T: Trait\"",
    ],
    hints: &[
        ("value other", "`{}` goes on a variant"),
        ("untagged", "a union without `tag` is untagged; remove `{}`"),
    ],
};

const ON_VARIANT: Grammar = Grammar {
    attribute: "union",
    forms: &["value = \"tag\", ..", "other"],
    hints: &[(
        "tag rename alias",
        "a member's tag is given as `value = \"..\"`",
    )],
};

const NOT_SERDE: &str = "`Union` stands in for serde's derives, and takes `#[union(..)]`";

enum Selector {
    Field(LitStr),
    Function(TokenStream),
    BestFit,
}

struct Member<'a> {
    name: &'a Ident,
    ty: &'a Type,
    values: Vec<Constant>,
    is_other: bool,
}

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let (mut common, mut selector, mut case) = (Common::default(), None, Case::default());
    serde::refuse(&input.attrs, NOT_SERDE, errors);
    ON_TYPE.read(&input.attrs, errors, |setting, _| {
        match setting.name {
            "tag" | "tag_with" if selector.is_some() => {
                return Err(setting.error("give either `tag` or `tag_with`"));
            }
            "tag" => selector = Some(Selector::Field(setting.value()?)),
            "tag_with" => selector = Some(Selector::Function(setting.function()?)),
            "rename_all" => case = Case::parse(&setting.value()?)?,
            _ => common.take(setting)?,
        }
        Ok(())
    });
    let is_tagged = selector.is_some() || !errors.is_empty();
    let (mut members, mut is_whole) = (Vec::<Member<'_>>::new(), false);
    if let Data::Enum(data) = &input.data {
        for variant in &data.variants {
            let has_other = members.iter().any(|member| member.is_other);
            members.extend(member(
                variant,
                is_tagged.then_some(case),
                has_other,
                errors,
            ));
        }
        is_whole = members.len() == data.variants.len();
    } else {
        errors.at(
            &input.ident,
            "`Union` is for enums; derive `Schema` on a struct",
        );
    }
    let values = members.iter().map(|member| (member.name, &*member.values));
    check_distinct(values, |value| &value.text, errors);

    let mut target = Target::new(input, common);
    for member in &members {
        target.require(member.ty, |runtime| quote!(#runtime::plumbing::UnionMember));
    }
    let selector = selector.unwrap_or(Selector::BestFit);
    let mut tokens = target.schema(&shape(&selector, &members, &target.runtime));
    tokens.extend(deserialize(&members, &target));
    for member in &members {
        target.require(
            member.ty,
            |runtime| quote!(#runtime::plumbing::serde::Serialize),
        );
    }
    tokens.extend(serialize(&selector, &members, is_whole, &target));
    tokens
}

/// `case` is there if the union has tags.
fn member<'a>(
    variant: &'a Variant,
    case: Option<Case>,
    has_other: bool,
    errors: &mut Errors,
) -> Option<Member<'a>> {
    let (name, mut values, mut is_other) = (&variant.ident, Vec::new(), false);
    serde::refuse(&variant.attrs, NOT_SERDE, errors);
    ON_VARIANT.read(&variant.attrs, errors, |setting, _| {
        match setting.name {
            "other" if has_other => return Err(setting.error("only one variant can be `other`")),
            "other" => is_other = true,
            _ if case.is_none() => {
                return Err(setting.error(
                    "`value` needs a tag to compare with; add `#[union(tag = \"..\")]` to the enum",
                ));
            }
            _ => values.extend(setting.values()?),
        }
        if is_other && !values.is_empty() {
            return Err(setting.error("`other` takes every tag that is left, so it has no `value`"));
        }
        Ok(())
    });
    if let Some(case) = case.filter(|_| values.is_empty() && !is_other) {
        let tag = case.variant(&name.unraw().to_string());
        values.push(Constant::string(tag, name.span()));
    }
    match &variant.fields {
        Fields::Unnamed(fields) if fields.unnamed.len() == 1 => Some(Member {
            name,
            ty: &fields.unnamed[0].ty,
            values,
            is_other,
        }),
        _ => {
            let example = if is_other { "Json" } else { "Member" };
            errors.at(name, format!(
                "a union's variant holds exactly one type, as in `{name}({example})`; for other enums derive `Schema` beside serde's derives"
            ));
            None
        }
    }
}

fn shape(selector: &Selector, members: &[Member<'_>], runtime: &TokenStream) -> TokenStream {
    let start = match selector {
        Selector::Field(tag) => quote!(union_by_field(#tag)),
        Selector::Function(tag) => quote!(union_by_function(#tag)),
        Selector::BestFit => quote!(union_by_fit()),
    };
    let members = members.iter().map(|member| {
        let (ty, tags) = (member.ty, member.values.iter().map(|value| &value.text));
        let tags = if member.is_other {
            quote!(other())
        } else {
            quote!(tagged(&[#(#tags),*]))
        };
        quote!(#runtime::plumbing::member::<#ty>().#tags)
    });
    quote!(#runtime::plumbing::union(#runtime::schema::VariantsShape::#start, &[#(#members),*]))
}

fn deserialize(members: &[Member<'_>], target: &Target<'_>) -> TokenStream {
    let (runtime, header) = (&target.runtime, target.implement_deserialize());
    let names = members.iter().map(|member| member.name);
    let positions = (0..members.len()).map(Literal::usize_unsuffixed);
    quote! {
        #header {
            fn deserialize<__D: #runtime::plumbing::serde::Deserializer<'de>>(
                __from: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                #runtime::plumbing::deserialize_union(
                    __from,
                    |__position, __text| match __position {
                        #(#positions => #runtime::plumbing::decode_member(__text, Self::#names),)*
                        _ => #runtime::plumbing::no_member(__text),
                    },
                )
            }
        }
    }
}

fn serialize(
    selector: &Selector,
    members: &[Member<'_>],
    is_whole: bool,
    target: &Target<'_>,
) -> TokenStream {
    let runtime = &target.runtime;
    let header = target.implement(quote!(#runtime::plumbing::serde::Serialize));
    let arms = members.iter().map(|member| {
        let name = member.name;
        let write = match (selector, member.values.first()) {
            (Selector::Field(tag), Some(Constant { json, .. })) => {
                quote!(serialize_tagged(__member, #tag, #json, __to))
            }
            _ => quote!(serde::Serialize::serialize(__member, __to)),
        };
        quote!(Self::#name(ref __member) => #runtime::plumbing::#write,)
    });
    let refused = (!is_whole).then(|| quote!(_ => ::core::unreachable!()));
    quote! {
        #header {
            fn serialize<__S: #runtime::plumbing::serde::Serializer>(
                &self,
                __to: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                match *self { #(#arms)* #refused }
            }
        }
    }
}
