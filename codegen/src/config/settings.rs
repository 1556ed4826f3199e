//! What can be set. Each struct is at once a table of `normkit.toml`, the `x-normkit-*` extensions
//! of one object, and a builder.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, Error, MapAccess, Visitor};

use super::values::{Names, Period};

/// Declares a struct of optional settings, with a builder method for each.
macro_rules! settings {
    (
        $(#[$struct_doc:meta])*
        $name:ident {
            $($(#[doc = $doc:literal])* $field:ident $(as $wire:literal)?: $stored:ty = |$argument:ident: $given:ty| $value:expr,)*
        }
        $($(#[doc = $part_doc:literal])* $parts:ident, $part:ident: $part_type:ty)?
    ) => {
        $(#[$struct_doc])*
        #[derive(Debug, Clone, Default, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[must_use]
        pub struct $name {
            $($(#[serde(rename = $wire)])? pub(crate) $field: Option<$stored>,)*
            $(pub(crate) $parts: BTreeMap<String, $part_type>,)?
        }

        impl $name {
            /// Settings that change nothing.
            pub fn new() -> Self {
                Self::default()
            }

            $($(#[doc = $doc])* pub fn $field(mut self, $argument: $given) -> Self {
                self.$field = Some($value);
                self
            })*

            $($(#[doc = $part_doc])* pub fn $part(mut self, name: impl Into<String>, settings: $part_type) -> Self {
                self.$parts.entry(name.into()).or_default().overlay(settings);
                self
            })?

            /// Overrides these settings with those that `top` sets.
            #[allow(dead_code, reason = "paging is set as a whole")]
            pub(crate) fn overlay(&mut self, top: Self) {
                $(self.$field = top.$field.or(self.$field.take());)*
                $(for (name, settings) in top.$parts {
                    self.$parts.entry(name).or_default().overlay(settings);
                })?
            }
        }
    };
}

settings! {
    /// Overrides for one schema. See [`Generator::schema`](crate::Generator::schema).
    SchemaSettings {
        /// Makes the schema an entity, or keeps it inline.
        entity: bool = |is_entity: bool| is_entity,
        /// Makes the schema an entity with these key fields. A dot leads into a nested object, and
        /// an empty list makes a singleton.
        pk: Names = |fields: impl IntoIterator<Item = impl Into<String>>| Names::of(fields),
        /// Names its table. Schemas that name one table share their records.
        table: String = |name: impl Into<String>| name.into(),
        /// The path parameters under which its key is unique.
        scope: Names = |parameters: impl IntoIterator<Item = impl Into<String>>| Names::of(parameters),
        /// The other fields that are unique, by which reads are answered from the store.
        index: Names = |fields: impl IntoIterator<Item = impl Into<String>>| Names::of(fields),
        /// The parameters for each value of which a separate record is kept, such as a locale.
        viewpoint: Names = |parameters: impl IntoIterator<Item = impl Into<String>>| Names::of(parameters),
        /// Names its Rust type.
        rename: String = |name: impl Into<String>| name.into(),
        /// Adds derives, by their paths.
        derives: Names = |paths: impl IntoIterator<Item = impl Into<String>>| Names::of(paths),
        /// Uses a type of your own, by its path. With `entity`, that type is an entity.
        rust_type as "type": String = |path: impl Into<String>| path.into(),
        /// How long the reads that return this schema stay fresh.
        lifetime: Period = |lifetime: Duration| Period(lifetime),
    }
    /// Overrides one property, by its name on the wire.
    fields, field: FieldSettings
}

settings! {
    /// Overrides for one property of a schema.
    FieldSettings {
        /// Names its Rust field.
        rename: String = |name: impl Into<String>| name.into(),
        /// Holds only the keys of its entities, as a `Lazy`.
        lazy: bool = |is_lazy: bool| is_lazy,
        /// Keeps its entities as private copies, or else normalizes them.
        inline: bool = |is_inline: bool| is_inline,
    }
}

settings! {
    /// Overrides for one operation. See [`Generator::operation`](crate::Generator::operation).
    OperationSettings {
        /// Sets what the operation does, in place of the inferred role.
        role: Role = |role: Role| role,
        /// Names the resource that it belongs to.
        resource: String = |name: impl Into<String>| name.into(),
        /// Names its function.
        rename: String = |name: impl Into<String>| name.into(),
        /// How long the response stays fresh.
        lifetime: Period = |lifetime: Duration| Period(lifetime),
        /// Refetches at this interval while the operation is watched.
        poll: Period = |period: Duration| Period(period),
        /// Further reads that the operation marks stale, each an operation id or a method and a
        /// path.
        expires: Names = |reads: impl IntoIterator<Item = impl Into<String>>| Names::of(reads),
        /// Whether a read is checked after mutations, or a mutation sets off checks. It outranks
        /// [`Generator::verify`](crate::Generator::verify).
        verify: bool = |verifies: bool| verifies,
        /// The most pages that a list keeps when it is fetched again.
        max_pages: u32 = |pages: u32| pages,
        /// The fields by which the server sorts a list unless asked otherwise, joined by commas.
        order: String = |fields: impl Into<String>| fields.into(),
        /// Whether the response is normalized into the store's tables.
        normalize: bool = |normalizes: bool| normalizes,
        /// Whether a field that its response leaves out is cleared.
        replace: bool = |replaces: bool| replaces,
        /// Sets how the list is paged; `None` turns paging off.
        paging: PagingSwitch = |paging: Option<PagingSettings>| PagingSwitch(paging),
    }
    /// Overrides one parameter, by its name on the wire.
    parameters, parameter: ParameterSettings
}

settings! {
    /// Overrides for one parameter of an operation.
    ParameterSettings {
        /// Sets what the parameter does to the response.
        role: ParameterRole = |role: ParameterRole| role,
        /// Makes the parameter a filter on this field.
        field: String = |field: impl Into<String>| field.into(),
        /// Names its argument or builder method.
        rename: String = |name: impl Into<String>| name.into(),
        /// Sends slashes unescaped, so that a path parameter may span segments.
        path: bool = |is_path: bool| is_path,
    }
}

settings! {
    /// How a list is paged. Set one of `page`, `offset`, `cursor`, `next_url` and `link_header`.
    ///
    /// A place in the response is a path of names joined by dots.
    PagingSettings {
        /// The parameter that numbers the page.
        page: String = |parameter: impl Into<String>| parameter.into(),
        /// The parameter that counts the items to skip.
        offset: String = |parameter: impl Into<String>| parameter.into(),
        /// The parameter that takes a cursor, which `next`, `next_header` or `last` finds.
        cursor: String = |parameter: impl Into<String>| parameter.into(),
        /// The place of the next page's URL.
        next_url: String = |place: impl Into<String>| place.into(),
        /// The next page's URL is in a `Link` or `Next-Page` header.
        link_header: bool = |is_linked: bool| is_linked,
        /// The place of the next cursor.
        next: String = |place: impl Into<String>| place.into(),
        /// The header that holds the next cursor.
        next_header: String = |name: impl Into<String>| name.into(),
        /// The field of the last item that is the next cursor.
        last: String = |field: impl Into<String>| field.into(),
        /// The number of the first page or item: 1 for pages and 0 for offsets, unless set.
        first: u64 = |number: u64| number,
        /// The parameter that sets the size of a page.
        size: String = |parameter: impl Into<String>| parameter.into(),
        /// The place of the items, where the response has several lists.
        items: String = |place: impl Into<String>| place.into(),
        /// The place of the number of all items.
        total: String = |place: impl Into<String>| place.into(),
        /// The place of the number of pages.
        total_pages: String = |place: impl Into<String>| place.into(),
        /// The place of a value that is false or null on the last page.
        has_more: String = |place: impl Into<String>| place.into(),
    }
}

/// What an operation does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Reads many records.
    List,
    /// Reads the record that its path names.
    Get,
    /// Makes a record.
    Create,
    /// Replaces a record.
    Update,
    /// Changes some fields of a record.
    PartialUpdate,
    /// Deletes the record that its path names.
    Delete,
    /// Any other mutation.
    Action,
    /// Any other read, whatever its method.
    Read,
    /// Its response is stored, and nothing else is inferred.
    None,
}

impl Role {
    pub(crate) fn is_read(self) -> bool {
        matches!(self, Self::List | Self::Get | Self::Read)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::List => "list",
            Self::Get => "get",
            Self::Create => "create",
            Self::Update => "update",
            Self::PartialUpdate => "partial_update",
            Self::Delete => "delete",
            Self::Action => "action",
            Self::Read => "read",
            Self::None => "none",
        }
    }
}

/// What a parameter does to the response.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ParameterRole {
    /// Keeps the items whose field equals it.
    Filter,
    /// Selects items in a way that the store cannot evaluate.
    Search,
    /// Names the fields to sort by.
    Sort,
    /// Picks a part of the list: a page, an offset, a cursor or a size.
    Page,
    /// Changes the values, as `fields`, `expand` and `locale` do.
    Varies,
    /// Changes neither the items nor their values.
    Ignore,
}

/// `paging`: a table, or `false`.
#[derive(Debug, Clone)]
pub(crate) struct PagingSwitch(pub Option<PagingSettings>);

impl<'de> Deserialize<'de> for PagingSwitch {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct TableOrFalse;

        impl<'de> Visitor<'de> for TableOrFalse {
            type Value = PagingSwitch;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("`false`, or a table such as `{ page = \"page\" }`")
            }

            fn visit_bool<E: Error>(self, is_paged: bool) -> Result<PagingSwitch, E> {
                let refusal = || E::invalid_value(serde::de::Unexpected::Bool(true), &self);
                (!is_paged)
                    .then_some(PagingSwitch(None))
                    .ok_or_else(refusal)
            }

            fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<PagingSwitch, A::Error> {
                PagingSettings::deserialize(MapAccessDeserializer::new(table))
                    .map(|paging| PagingSwitch(Some(paging)))
            }
        }

        deserializer.deserialize_any(TableOrFalse)
    }
}
