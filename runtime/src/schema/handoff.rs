//! Passes values that are already decoded to the `Deserialize` impls of relations.
//!
//! Serde has no channel for context. So the store decodes a row's children first, puts them here,
//! and gives serde text whose markers count into them.

use std::cell::RefCell;
use std::sync::Arc;

use super::relation::Targets;
use super::{Key, Value};
use crate::json;

#[derive(Clone)]
pub(crate) enum Child {
    Value(Value),
    Link(Key, Option<Value>),
    Lazy(Targets),
    /// A union's candidates: each member's position, and the text prepared for it.
    Members(Arc<[(usize, String)]>),
}

thread_local! {
    static CHILDREN: RefCell<Vec<Child>> = const { RefCell::new(Vec::new()) };
}

/// Runs `decode` with `children` on offer.
#[inline]
pub(crate) fn with<T>(children: &mut Vec<Child>, decode: impl FnOnce() -> T) -> T {
    struct Lend<'a>(&'a mut Vec<Child>);

    impl Drop for Lend<'_> {
        fn drop(&mut self) {
            CHILDREN.with_borrow_mut(|offered| std::mem::swap(offered, self.0));
        }
    }

    CHILDREN.with_borrow_mut(|offered| std::mem::swap(offered, children));
    let _lent = Lend(children);
    decode()
}

/// Whether the text being decoded may hold markers.
#[inline]
pub(crate) fn is_active() -> bool {
    CHILDREN.with_borrow(|children| !children.is_empty())
}

/// The child that `text` stands for, if it is a marker.
#[inline]
pub(crate) fn child(text: &str) -> Option<Child> {
    let index = json::as_marker(text)
        .or_else(|| json::as_marker(json::members(text).last().filter(is_reference)?.1))?;
    CHILDREN.with_borrow(|children| children.get(index as usize).cloned())
}

fn is_reference((name, _): &(std::borrow::Cow<'_, str>, &str)) -> bool {
    name == super::REFERENCE_MEMBER
}
