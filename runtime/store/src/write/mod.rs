//! From JSON to rows: `normalize` splits it into staged rows, and `commit` merges those.

mod commit;
mod drafts;
mod moves;
mod normalize;
mod placeholder;

use std::sync::Arc;

pub use self::drafts::Draft;
use crate::schema::{CollectionRules, Fields, Node};
use crate::tables::ResultKey;
use crate::time::Stamp;

/// JSON to be stored as the type `node`.
#[derive(Clone, Copy)]
pub struct Write<'a> {
    pub node: &'static Node,
    pub text: &'a str,
    pub source: Source,
    pub stamp: Stamp,
    pub options: &'a WriteOptions,
    /// They give collections their keys, and records their scopes and lenses.
    pub arguments: &'a Fields,
    /// Where the normalized text itself is kept, if anywhere.
    pub result: Option<&'a ResultKey>,
    /// The text is a further page of its collection.
    pub appends: bool,
}

impl<'a> Write<'a> {
    /// A write of whole records from the program.
    pub fn new(
        node: &'static Node,
        text: &'a str,
        stamp: Stamp,
        options: &'a WriteOptions,
        arguments: &'a Fields,
    ) -> Self {
        Self {
            node,
            text,
            source: Source::Whole,
            stamp,
            options,
            arguments,
            result: None,
            appends: false,
        }
    }
}

/// What the text of a write can be trusted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Whole records from outside the program. The text may hold no marker.
    Foreign { max_nesting: usize },
    /// Whole records from the program.
    Whole,
    /// Some fields of records. They do not make a record count as whole.
    Partial,
    /// Records as an optimistic update expects them. New ones are given a placeholder key.
    Expected,
    /// Records that only name rows, which are left as they are.
    Names,
}

/// The settings of a write that do not change from one call to the next.
#[derive(Clone, Default)]
pub struct WriteOptions {
    /// For collections outside any entity whose field has no rules of its own.
    pub rules: CollectionRules,
    /// Top-level records lose the fields that the text leaves out.
    pub replaces: bool,
    /// The text is kept as it is, with no record split out of it.
    pub is_unnormalized: bool,
    /// The draft that one of the records takes the place of.
    pub saves: Option<Draft>,
    /// The types whose top-level values are reported in [`Written::items`].
    pub item_types: Vec<&'static Node>,
    /// Top-level records are new, so one without a key is given a placeholder.
    pub creates: bool,
    /// Departs from the reference store where that loses data. Entries of one response that repeat
    /// a key with different data stay inline, and responses that cross merge field by field.
    pub is_lossless: bool,
}

/// What a write stored.
pub struct Written {
    /// The whole text, with markers.
    pub root: String,
    pub items: Vec<WrittenItem>,
}

/// A top-level value of one of the [`WriteOptions::item_types`].
pub struct WrittenItem {
    pub node: &'static Node,
    /// Its name in the map that holds it, if any.
    pub name: String,
    /// A marker, or the text of an item that has no row.
    pub text: String,
    /// Its row before the write.
    pub before: Option<Arc<str>>,
    /// The fields that the write brought.
    pub incoming: Option<Arc<str>>,
}
