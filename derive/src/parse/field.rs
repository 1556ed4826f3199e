//! The fields of a struct or variant, as JSON has them.

use proc_macro2::{Span, TokenStream};
use syn::{Ident, Type};

use super::case::Case;
use super::serde::{Direction, Serde};
use super::settings::Grammar;
use super::types;
use crate::errors::Errors;

pub struct Field<'a> {
    pub ident: Option<&'a Ident>,
    pub ty: &'a Type,
    /// The name that is read. A field without a name has none.
    pub wire: String,
    pub serde: Serde,
    pub is_inline: bool,
    pub collection: Option<TokenStream>,
    pub pk: Option<Span>,
    pub index: Option<Span>,
    pub version: Option<Span>,
}

impl<'a> Field<'a> {
    pub fn all(
        fields: &'a syn::Fields,
        case: Option<Case>,
        grammar: &Grammar,
        errors: &mut Errors,
    ) -> Vec<Self> {
        let parse = |field| Self::parse(field, case.unwrap_or_default(), grammar, errors);
        fields.iter().map(parse).collect()
    }

    fn parse(input: &'a syn::Field, case: Case, grammar: &Grammar, errors: &mut Errors) -> Self {
        let serde = Serde::of(&input.attrs);
        let ident = input.ident.as_ref();
        let wire = ident.map(|ident| serde.name(ident, Direction::Read, |name| case.field(name)));
        let mut field = Self {
            ident,
            ty: &input.ty,
            wire: wire.unwrap_or_default(),
            serde,
            is_inline: false,
            collection: None,
            pk: None,
            index: None,
            version: None,
        };
        grammar.read(&input.attrs, errors, |setting, _| {
            if setting.name != "inline" && !field.has_own_name() {
                return Err(setting.error(format!(
                    "`{}` needs a field that is read under a name of its own, not a skipped, flattened or unnamed one",
                    setting.name
                )));
            }
            match setting.name {
                "inline" => field.is_inline = true,
                "collection" => field.collection = Some(setting.function()?),
                "pk" => field.pk = Some(setting.span),
                "index" => field.index = Some(setting.span),
                _ => field.version = Some(setting.span),
            }
            Ok(())
        });
        field.check(errors);
        field
    }

    fn check(&mut self, errors: &mut Errors) {
        const RELATIONS: &[&str] = &["Ref", "Link", "Lazy", "Collection", "CollectionMap"];
        if self.is_inline {
            if let Some(rules) = self.collection.take() {
                errors.at(
                    rules,
                    "an `inline` field is stored in no collection; remove one of the two",
                );
            }
        } else if let Some(flatten) = self.serde.token("flatten")
            && types::is_wrapped_in(self.ty, RELATIONS)
        {
            errors.at(
                flatten,
                "a flattened relation cannot be stored apart; remove `flatten`, or derive `Entity` with the same `table` here and flatten the entity itself, without `Ref`",
            );
            self.is_inline = true;
        }
    }

    pub fn is_read(&self) -> bool {
        !self.serde.is_skipped(Direction::Read)
    }

    pub fn is_flattened(&self) -> bool {
        self.serde.has("flatten")
    }

    pub fn has_own_name(&self) -> bool {
        self.ident.is_some() && self.is_read() && !self.is_flattened()
    }

    pub fn is_converted(&self) -> bool {
        self.serde.has("with") || self.serde.has("deserialize_with")
    }
}

/// The one field that a newtype or a transparent struct is read as.
pub fn only<'a, 'b>(fields: &'a [Field<'b>], container: &Serde) -> Option<&'a Field<'b>> {
    match fields {
        [field] if field.ident.is_none() => Some(field),
        _ if container.has("transparent") => fields.iter().find(|field| {
            let is_phantom = types::inside(field.ty, &["PhantomData"]).is_some();
            field.is_read() && !field.serde.has("default") && !is_phantom
        }),
        _ => None,
    }
}
