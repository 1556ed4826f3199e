//! `#[derive(Choice)]`.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Data, DeriveInput, Fields, Ident, Token, Type, Variant};

use crate::errors::Errors;
use crate::parse::case::Case;
use crate::parse::constant::{Constant, check_distinct};
use crate::parse::serde;
use crate::parse::settings::Grammar;
use crate::target::{Common, Target};

const ON_TYPE: Grammar = Grammar {
    attribute: "choice",
    forms: &["rename_all = \"snake_case\"", "crate = \"path\""],
    hints: &[("other", "`{}` goes on a variant")],
};

const ON_VARIANT: Grammar = Grammar {
    attribute: "choice",
    forms: &["other"],
    hints: &[(
        "value rename alias",
        "give the value alone, as in `#[choice(\"sold\")]`",
    )],
};

const NOT_SERDE: &str = "`Choice` stands in for serde's derives, and takes `#[choice(..)]`";

#[derive(Default)]
struct Choice<'a> {
    /// Each variant with the value that is written, and then others that are read.
    listed: Vec<(&'a Ident, Vec<Constant>)>,
    other: Option<(&'a Ident, &'a Type)>,
}

pub fn expand(input: &DeriveInput, errors: &mut Errors) -> TokenStream {
    let (mut common, mut case) = (Common::default(), Case::default());
    serde::refuse(&input.attrs, NOT_SERDE, errors);
    ON_TYPE.read(&input.attrs, errors, |setting, _| {
        match setting.name {
            "rename_all" => case = Case::parse(&setting.value()?)?,
            _ => common.take(setting)?,
        }
        Ok(())
    });
    let mut choice = Choice::default();
    if let Data::Enum(data) = &input.data {
        for variant in &data.variants {
            choice.add(variant, case, errors);
        }
    } else {
        errors.at(
            &input.ident,
            "`Choice` is for enums; derive `Schema` on a struct",
        );
    }
    let values = choice
        .listed
        .iter()
        .map(|(name, values)| (*name, &**values));
    check_distinct(values, |value| &value.json, errors);
    let mut target = Target::new(input, common);
    if let Some((_, ty)) = choice.other {
        target.require(ty, |runtime| {
            quote!(#runtime::plumbing::serde::Serialize + #runtime::plumbing::serde::de::DeserializeOwned)
        });
    }
    let mut tokens = choice.table(errors.is_empty(), &target);
    tokens.extend(traits(&target));
    tokens
}

impl<'a> Choice<'a> {
    fn add(&mut self, variant: &'a Variant, case: Case, errors: &mut Errors) {
        let (name, mut values, mut is_other) = (&variant.ident, Vec::new(), false);
        serde::refuse(&variant.attrs, NOT_SERDE, errors);
        for attribute in variant.attrs.iter().filter(|a| a.path().is_ident("choice")) {
            let outcome = attribute.parse_args_with(|input: ParseStream<'_>| {
                if input.peek(Ident) && input.fork().parse::<Constant>().is_err() {
                    ON_VARIANT.read_list(input, &mut Vec::new(), errors, &mut |_, _| {
                        is_other = true;
                        Ok(())
                    });
                } else {
                    values.extend(Punctuated::<Constant, Token![,]>::parse_terminated(input)?);
                }
                Ok(())
            });
            outcome.unwrap_or_else(|error| errors.push(error));
        }
        match (&variant.fields, is_other) {
            (_, true) if self.other.is_some() => errors.at(name, "only one variant can be `other`"),
            (_, true) if !values.is_empty() => {
                errors.at(name, "`other` takes every value that is left, so it has none of its own");
            }
            (Fields::Unnamed(fields), true) if fields.unnamed.len() == 1 => {
                self.other = Some((name, &fields.unnamed[0].ty));
            }
            (_, true) => {
                errors.at(name, format!("`other` keeps the value that came, as in `{name}(String)`"));
            }
            (Fields::Unit, false) => {
                if values.is_empty() {
                    values.push(implied(variant, case, errors));
                }
                self.listed.push((name, values));
            }
            (fields, false) => errors.at(
                fields,
                "a choice's variant holds nothing, unless it is marked `#[choice(other)]`; derive `Union` for variants that hold types",
            ),
        }
    }

    /// The impl that ties variants to values, by position.
    fn table(&self, is_whole: bool, target: &Target<'_>) -> TokenStream {
        let runtime = &target.runtime;
        let (mut values, mut reads, mut writes) = (Vec::new(), Vec::new(), Vec::new());
        for (name, constants) in &self.listed {
            let first = Literal::usize_unsuffixed(values.len());
            let all = (values.len()..values.len() + constants.len()).map(Literal::usize_unsuffixed);
            reads.push(quote!(#(#all)|* => Self::#name,));
            writes.push(quote!(Self::#name => #first,));
            values.extend(constants.iter().map(|constant| &constant.json));
        }
        let (other, unlisted) = match self.other {
            Some((name, ty)) => {
                writes.push(quote!(Self::#name(ref __other) => return ::core::result::Result::Err(__other),));
                (quote!(#ty), quote!(Self::#name(__other)))
            }
            None => (quote!(#runtime::plumbing::Closed), quote!(match __other {})),
        };
        writes.extend((!is_whole).then(|| quote!(_ => 0,)));
        let header = target.implement(quote!(#runtime::plumbing::Choice));
        let allow = self
            .listed
            .is_empty()
            .then(|| quote!(#[allow(unreachable_code)]));
        quote! {
            #allow #header {
                type Unlisted = #other;
                const VALUES: &'static [&'static ::core::primitive::str] = &[#(#values),*];

                #[inline]
                fn __listed(__position: ::core::primitive::usize) -> ::core::option::Option<Self> {
                    ::core::option::Option::Some(match __position {
                        #(#reads)*
                        _ => return ::core::option::Option::None,
                    })
                }

                #[inline]
                fn __unlisted(__other: #other) -> Self {
                    #unlisted
                }

                #[inline]
                fn __position(&self) -> ::core::result::Result<::core::primitive::usize, &#other> {
                    ::core::result::Result::Ok(match *self { #(#writes)* })
                }
            }
        }
    }
}

/// The value of a variant that is given none: its name.
fn implied(variant: &Variant, case: Case, errors: &mut Errors) -> Constant {
    if let Some((_, number)) = &variant.discriminant {
        errors.at(
            number,
            "a discriminant is not the value on the wire; add `#[choice(..)]` with the value",
        );
    }
    let name = &variant.ident;
    Constant::string(case.variant(&name.unraw().to_string()), name.span())
}

fn traits(target: &Target<'_>) -> TokenStream {
    let runtime = &target.runtime;
    let schema = target.schema(&quote! {
        #runtime::schema::Shape::choice(<Self as #runtime::plumbing::Choice>::VALUES)
    });
    let serialize = target.implement(quote!(#runtime::plumbing::serde::Serialize));
    let deserialize = target.implement_deserialize();
    let display = target.implement(quote!(::core::fmt::Display));
    let from_str = target.implement(quote!(::core::str::FromStr));
    quote! {
        #schema
        #serialize {
            fn serialize<__S: #runtime::plumbing::serde::Serializer>(
                &self,
                __to: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                #runtime::plumbing::serialize_choice(self, __to)
            }
        }
        #deserialize {
            fn deserialize<__D: #runtime::plumbing::serde::Deserializer<'de>>(
                __from: __D,
            ) -> ::core::result::Result<Self, __D::Error> {
                #runtime::plumbing::deserialize_choice(__from)
            }
        }
        #display {
            #[inline]
            fn fmt(&self, __to: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                #runtime::plumbing::display_choice(self, __to)
            }
        }
        #from_str {
            type Err = #runtime::ParseError;

            #[inline]
            fn from_str(__text: &::core::primitive::str) -> ::core::result::Result<Self, #runtime::ParseError> {
                #runtime::plumbing::parse_choice(__text)
            }
        }
    }
}
