//! The one description of a list: what decides which records are in it, and in what order.

use super::filter::Filter;
use crate::schema::Fields;

/// By default, a whole list of every record.
#[derive(Default)]
pub(super) struct ListSpec {
    pub(super) filters: Vec<Filter>,
    /// The user's own test, with the list's key. It takes the place of comparing `filters`.
    pub(super) custom_filter: Option<(CustomFilter, Fields)>,
    /// The fields on which the server may filter although no argument does.
    pub(super) implicit: Vec<&'static str>,
    /// Something that cannot be tested here picks its items too, such as a search.
    pub(super) has_unknown_filter: bool,
    /// It has path parameters and each is a filter, so a record's fields tell its parent.
    pub(super) is_under_field: bool,
    pub(super) order: Order,
    /// It holds only some of its pages.
    pub(super) is_partial: bool,
    /// Its envelope depends on which items there are.
    pub(super) is_counted: bool,
    /// It is never marked as stale, and a record that may belong in it is taken not to.
    pub(super) is_shared: bool,
}

type CustomFilter = fn(&Fields, &Fields) -> bool;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Order {
    /// An item is wherever its edit put it.
    SetByEdit,
    /// The server sorts by these words, which are usually the names of fields.
    By(Vec<String>),
    /// The server's order has to be learnt from the items.
    #[default]
    Unknown,
}
