//! Literals that stand for JSON scalars.

use std::fmt::Write;

use proc_macro2::Span;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, Lit};

use crate::errors::Errors;

#[derive(Clone)]
pub struct Constant {
    /// As it would stand in a URL.
    pub text: String,
    pub json: String,
    pub span: Span,
}

impl Constant {
    pub fn string(text: String, span: Span) -> Self {
        let mut json = String::from('"');
        for character in text.chars() {
            let _ = match character {
                '"' | '\\' => write!(json, "\\{character}"),
                '\0'..'\x20' => write!(json, "\\u{:04x}", u32::from(character)),
                _ => json.write_char(character),
            };
        }
        json.push('"');
        Self { text, json, span }
    }

    fn bare(json: String, span: Span) -> Self {
        // The runtime reads `5.0` as the tag `5`.
        let whole = json.split_once('.');
        let whole = whole.filter(|(_, rest)| rest.bytes().all(|digit| digit == b'0'));
        let text = whole.map_or(&*json, |(whole, _)| whole).to_owned();
        Self { text, json, span }
    }
}

impl Parse for Constant {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let span = input.span();
        if input
            .fork()
            .parse::<Ident>()
            .is_ok_and(|name| name == "null")
        {
            return Ok(Self::bare(input.parse::<Ident>()?.to_string(), span));
        }
        match input.parse() {
            Ok(Lit::Str(text)) => Ok(Self::string(text.value(), span)),
            Ok(Lit::Bool(value)) => Ok(Self::bare(value.value.to_string(), span)),
            Ok(Lit::Int(number)) => Ok(Self::bare(number.base10_digits().to_owned(), span)),
            Ok(Lit::Float(number)) => {
                let digits = number.base10_digits();
                let end = if digits.ends_with('.') { "0" } else { "" };
                Ok(Self::bare(format!("{digits}{end}"), span))
            }
            _ => Err(syn::Error::new(
                span,
                "expected a string, a number, `true`, `false` or `null`",
            )),
        }
    }
}

/// Reports each constant that an earlier variant has taken. `identity` says which are the same.
pub fn check_distinct<'a>(
    variants: impl Iterator<Item = (&'a Ident, &'a [Constant])>,
    identity: fn(&Constant) -> &str,
    errors: &mut Errors,
) {
    let mut taken = std::collections::HashMap::new();
    for (variant, constants) in variants {
        for constant in constants {
            let first = *taken.entry(identity(constant)).or_insert(variant);
            if !std::ptr::eq(first, variant) {
                let message = format!(
                    "{} already stands for `{first}`; give each variant its own value",
                    constant.json
                );
                errors.push(syn::Error::new(constant.span, message));
            }
        }
    }
}
