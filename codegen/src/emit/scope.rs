//! One file's names: what it defines, what it imports, and how it spells everything else.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::model::{Indirection, Model, Scalar, Type, TypeId, spelling};

/// The names of the prelude that generated code uses, with their modules.
const PRELUDE: &[(&str, &str)] = &[
    ("Box", "std::boxed"),
    ("Default", "std::default"),
    ("From", "std::convert"),
    ("Into", "std::convert"),
    ("IntoIterator", "std::iter"),
    ("Option", "std::option"),
    ("String", "std::string"),
    ("Vec", "std::vec"),
];

pub(super) fn ident(name: &str) -> Ident {
    if spelling::is_keyword(name) {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}

/// A document may call a schema `Option` or `Link`. Whichever item has a name first in a file keeps
/// it there, and the others are written with their paths.
pub(super) struct Scope<'m> {
    pub model: &'m Model,
    /// The file's module, from the root of the generated code.
    module: Vec<String>,
    /// For each name in use, the module that it comes from; empty for the file's own.
    names: HashMap<String, String>,
    imports: BTreeMap<String, BTreeSet<String>>,
}

impl<'m> Scope<'m> {
    /// `locals` are the types and modules that the file defines.
    pub fn new(
        model: &'m Model,
        module: Vec<String>,
        locals: impl IntoIterator<Item = String>,
    ) -> Self {
        let prelude = PRELUDE
            .iter()
            .map(|&(name, from)| (name.to_owned(), from.to_owned()));
        let names = prelude
            .chain(locals.into_iter().map(|name| (name, String::new())))
            .collect();
        Self {
            model,
            module,
            names,
            imports: BTreeMap::new(),
        }
    }

    pub fn module(&self) -> &[String] {
        &self.module
    }

    pub fn imports(&self) -> &BTreeMap<String, BTreeSet<String>> {
        &self.imports
    }

    /// The item `name` of the module `from`, imported if its name is free.
    pub fn import(&mut self, from: &str, name: &str) -> TokenStream {
        let item = ident(name);
        match self.names.get(name) {
            Some(owner) if owner == from => {}
            Some(_) => {
                let modules = from.split("::").map(ident);
                return quote!(#(#modules::)* #item);
            }
            None => {
                self.names.insert(name.to_owned(), from.to_owned());
                self.imports
                    .entry(from.to_owned())
                    .or_default()
                    .insert(name.to_owned());
            }
        }
        item.into_token_stream()
    }

    /// An item at the root of `normkit`.
    pub fn runtime(&mut self, name: &str) -> TokenStream {
        self.import("normkit", name)
    }

    /// An item of `normkit::http`.
    pub fn http(&mut self, name: &str) -> TokenStream {
        self.import("normkit::http", name)
    }

    /// One of the prelude's types or traits.
    pub fn std(&mut self, name: &str) -> TokenStream {
        let from = PRELUDE
            .iter()
            .find(|(own, _)| *own == name)
            .map_or("std", |(_, from)| from);
        self.import(from, name)
    }

    /// A generated item, by its path from the root. The first module on the way there is imported.
    pub fn generated(&mut self, path: &[&str]) -> TokenStream {
        let modules = &path[..path.len() - 1];
        let shared = self
            .module
            .iter()
            .zip(modules)
            .take_while(|(own, other)| own == *other)
            .count();
        let supers = vec!["super"; self.module.len() - shared].join("::");
        let first = match supers.as_str() {
            "" => ident(path[shared]).into_token_stream(),
            // Importing an operation's module would import its function too, which may be deprecated.
            _ if shared == 1 && path.len() > 2 && path[0] != "types" => {
                let (supers, name) = (supers.split("::").map(ident), ident(path[shared]));
                quote!(#(#supers::)* #name)
            }
            supers => self.import(supers, path[shared]),
        };
        let rest = path[shared + 1..].iter().map(|name| ident(name));
        quote!(#first #(::#rest)*)
    }

    pub fn named(&mut self, id: TypeId) -> TokenStream {
        let definition = &self.model[id];
        if definition.module == self.module {
            return ident(&definition.name).into_token_stream();
        }
        self.generated(&definition.path())
    }

    /// An operation's function.
    pub fn operation(&mut self, index: usize) -> TokenStream {
        let operation = &self.model.operations[index];
        self.generated(&[&operation.module, &operation.name])
    }

    /// An operation's endpoint struct.
    pub fn endpoint(&mut self, index: usize) -> TokenStream {
        let operation = &self.model.operations[index];
        self.generated(&[&operation.module, &operation.type_name])
    }

    /// A type without its outermost `Box`, `Ref` or `Link`.
    pub fn bare(&mut self, ty: &Type) -> TokenStream {
        match ty {
            Type::Named(id, _) => self.named(*id),
            other => self.ty(other),
        }
    }

    pub fn ty(&mut self, ty: &Type) -> TokenStream {
        let (outer, inner) = match ty {
            Type::Any => return self.runtime("Json"),
            Type::Scalar(scalar) => return self.scalar(*scalar),
            Type::Named(id, Indirection::Inline) => return self.named(*id),
            Type::Named(id, Indirection::Boxed) => (self.std("Box"), self.named(*id)),
            Type::Named(id, Indirection::Ref) => (self.runtime("Ref"), self.named(*id)),
            Type::Named(id, Indirection::Link) => (self.runtime("Link"), self.named(*id)),
            Type::Collection(id) => (self.runtime("Collection"), self.named(*id)),
            Type::Lazy(inner) => (self.runtime("Lazy"), self.ty(inner)),
            Type::List(item) => (self.std("Vec"), self.ty(item)),
            Type::Nullable(inner) => (self.std("Option"), self.ty(inner)),
            Type::Map(value) => {
                let (key, value) = (self.std("String"), self.ty(value));
                (
                    self.import("std::collections", "BTreeMap"),
                    quote!(#key, #value),
                )
            }
            Type::Tuple(items) => {
                let items: Vec<_> = items.iter().map(|item| self.ty(item)).collect();
                return quote!((#(#items,)*));
            }
        };
        quote!(#outer<#inner>)
    }

    fn scalar(&mut self, scalar: Scalar) -> TokenStream {
        match scalar {
            Scalar::Bool => quote!(bool),
            Scalar::I32 => quote!(i32),
            Scalar::I64 => quote!(i64),
            Scalar::U32 => quote!(u32),
            Scalar::U64 => quote!(u64),
            Scalar::F64 => quote!(f64),
            Scalar::String | Scalar::Binary => self.std("String"),
            Scalar::Number => self.runtime("Number"),
            Scalar::Date => self.runtime("Date"),
            Scalar::DateTime => self.runtime("DateTime"),
            Scalar::Uuid => self.runtime("Uuid"),
            Scalar::Base64 => self.runtime("Bytes"),
            Scalar::File => self.runtime("File"),
        }
    }
}
