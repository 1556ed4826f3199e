//! Reads our own attributes: lists of `name`, `name = value` and `name(..)`.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, ExprPath, Ident, LitStr, Token, Type, token};

use crate::errors::{Errors, listed, nearest};

/// What one attribute takes in one place.
pub struct Grammar {
    pub attribute: &'static str,
    /// How each setting is written. One that ends in `..` may be repeated.
    pub forms: &'static [&'static str],
    /// Names that people try here, joined by spaces, and what to do instead.
    pub hints: &'static [(&'static str, &'static str)],
}

/// One setting, whose value is yet to be read.
pub struct Setting<'a> {
    pub name: &'static str,
    pub span: Span,
    form: &'static str,
    pub input: ParseStream<'a>,
}

fn name_in(form: &'static str) -> &'static str {
    form.split([' ', '(', ',']).next().unwrap_or(form)
}

impl Grammar {
    /// Gives each setting to `take`. A misspelt one is reported and then read as what was meant.
    pub fn read(
        &self,
        attributes: &[Attribute],
        errors: &mut Errors,
        mut take: impl FnMut(&Setting<'_>, &mut Errors) -> syn::Result<()>,
    ) {
        let mut seen = Vec::new();
        for attribute in attributes {
            if attribute.path().is_ident(self.attribute) {
                let outcome = attribute.parse_args_with(|input: ParseStream<'_>| {
                    self.read_list(input, &mut seen, errors, &mut take);
                    Ok(())
                });
                outcome.unwrap_or_else(|error| errors.push(error));
            }
        }
    }

    /// Like `read`, for the inside of one pair of parentheses.
    pub fn read_list(
        &self,
        input: ParseStream<'_>,
        seen: &mut Vec<&'static str>,
        errors: &mut Errors,
        take: &mut dyn FnMut(&Setting<'_>, &mut Errors) -> syn::Result<()>,
    ) {
        while !input.is_empty() {
            let outcome = self.next(input, seen, errors).and_then(|setting| {
                take(&setting, errors)?;
                let is_over = input.is_empty() || input.peek(Token![,]);
                is_over.then_some(()).ok_or_else(|| setting.misshapen())
            });
            outcome.unwrap_or_else(|error| errors.push(error));
            until_comma(input);
            let _ = input.parse::<Option<Token![,]>>();
        }
    }

    fn next<'a>(
        &self,
        input: ParseStream<'a>,
        seen: &mut Vec<&'static str>,
        errors: &mut Errors,
    ) -> syn::Result<Setting<'a>> {
        let names = || self.forms.iter().copied().map(name_in);
        let span = input.span();
        let fail = |message: String| syn::Error::new(span, message);
        let written = Ident::parse_any(input)
            .map_err(|_| fail(format!("expected one of {}", listed(names()))))?
            .to_string();
        let mut meant = written.as_str();
        if !names().any(|name| name == written) {
            let mut hints = self.hints.iter();
            if let Some((_, hint)) = hints.find(|(names, _)| names.split(' ').any(|n| n == meant)) {
                return Err(fail(hint.replace("{}", meant)));
            }
            let unknown = format!("unknown `{}` attribute `{written}`", self.attribute);
            meant = nearest(&written, names())
                .ok_or_else(|| fail(format!("{unknown}; expected one of {}", listed(names()))))?;
            errors.push(fail(format!("{unknown}; did you mean `{meant}`?")));
        }
        let form = self.forms.iter().find(|form| name_in(form) == meant);
        let form = *form.unwrap_or(&"");
        let name = name_in(form);
        if seen.contains(&name) && !form.ends_with("..") {
            return Err(fail(format!("`{name}` is given twice; remove one")));
        }
        seen.push(name);
        Ok(Setting {
            name,
            span,
            form: form.trim_end_matches(", .."),
            input,
        })
    }
}

/// The tokens up to the comma that ends a setting. One inside `::<A, B>` or `-> T<A, B>` does not.
fn until_comma(input: ParseStream<'_>) -> TokenStream {
    let mut tokens = TokenStream::new();
    let (mut previous, mut depth, mut is_in_type) = (' ', 0_usize, false);
    while let Some(Ok(token)) = (depth > 0 || !input.peek(Token![,])).then(|| input.parse()) {
        let mark = match &token {
            TokenTree::Punct(punct) => punct.as_char(),
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => '{',
            _ => ' ',
        };
        match (previous, mark) {
            ('-', '>') => is_in_type = true,
            (_, '{') => is_in_type = false,
            (_, '<') if previous == ':' || depth > 0 || is_in_type => depth += 1,
            (_, '>') => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = mark;
        tokens.extend([token]);
    }
    tokens
}

impl Setting<'_> {
    pub fn error(&self, message: impl std::fmt::Display) -> syn::Error {
        syn::Error::new(self.span, message)
    }

    fn misshapen(&self) -> syn::Error {
        let has_token = !self.input.is_empty() && !self.input.peek(Token![,]);
        let span = if has_token {
            self.input.span()
        } else {
            self.span
        };
        syn::Error::new(span, format!("write it as `{}`", self.form))
    }

    pub fn has_value(&self) -> bool {
        self.input.peek(Token![=])
    }

    pub fn value<T: Parse>(&self) -> syn::Result<T> {
        self.equals()?;
        self.next()
    }

    fn equals(&self) -> syn::Result<()> {
        self.next::<Token![=]>().map(drop)
    }

    fn next<T: Parse>(&self) -> syn::Result<T> {
        let complaint = self.misshapen();
        self.input.parse().map_err(|_| complaint)
    }

    /// `= value`, `= [value, ..]` or `(value, ..)`.
    pub fn values<T: Parse>(&self) -> syn::Result<Vec<T>> {
        let inner;
        if self.input.peek(token::Paren) {
            syn::parenthesized!(inner in self.input);
        } else {
            self.equals()?;
            if !self.input.peek(token::Bracket) {
                return Ok(vec![self.next()?]);
            }
            syn::bracketed!(inner in self.input);
        }
        let values = Punctuated::<T, Token![,]>::parse_terminated(&inner)?;
        Ok(values.into_iter().collect())
    }

    /// A type, which may be in quotes as serde has it.
    pub fn ty(&self) -> syn::Result<Type> {
        self.maybe_quoted()
    }

    pub fn maybe_quoted<T: Parse>(&self) -> syn::Result<T> {
        self.equals()?;
        if self.input.peek(LitStr) {
            return self.next::<LitStr>()?.parse();
        }
        self.next()
    }

    /// The path of a function, or a closure.
    pub fn function(&self) -> syn::Result<TokenStream> {
        if !(self.has_value() && self.input.peek2(Token![|])) {
            return Ok(self.maybe_quoted::<ExprPath>()?.into_token_stream());
        }
        self.equals()?;
        let mut closure = TokenStream::new();
        let mut bars = 0;
        while bars < 2 {
            let token: TokenTree = self.next()?;
            bars += usize::from(matches!(&token, TokenTree::Punct(bar) if bar.as_char() == '|'));
            closure.extend([token]);
        }
        closure.extend(until_comma(self.input));
        Ok(closure)
    }
}
