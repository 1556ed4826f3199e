//! Passes values that are already decoded to the `Deserialize` impls of relations.
//!
//! Serde has no channel for context. So the store decodes a row's children first, puts them here,
//! and gives serde text whose markers are indexes into those children.

use std::cell::RefCell;
use std::sync::Arc;

use super::node::same_value;
use super::relation::Targets;
use super::sending::Forms;
use super::{Key, Value};
use crate::json;

#[derive(Clone)]
pub(crate) enum Child {
    Value(Value),
    /// A link's key, its value, and the forms of its field.
    Link(Key, Option<Value>, Option<Forms>),
    Lazy(Targets),
    /// A union's member that is an entity: its position, and its value.
    Member(usize, Value),
    /// A union's candidates: each member's position, and the text prepared for it.
    Members(Arc<[(usize, String)]>),
}

/// Compares decoded values by pointer.
impl PartialEq for Child {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Value(left), Self::Value(right)) => Arc::ptr_eq(left, right),
            (Self::Link(left_key, left, _), Self::Link(right_key, right, _)) => {
                left_key == right_key && same_value(left.as_ref(), right.as_ref())
            }
            (Self::Lazy(left), Self::Lazy(right)) => left == right,
            (Self::Member(left_index, left), Self::Member(right_index, right)) => {
                left_index == right_index && Arc::ptr_eq(left, right)
            }
            _ => false,
        }
    }
}

thread_local! {
    static CHILDREN: RefCell<Vec<Child>> = const { RefCell::new(Vec::new()) };
}

/// Runs `decode` with `children` lent to this thread's `Deserialize` impls.
#[inline]
pub(crate) fn with<T>(children: &mut Vec<Child>, decode: impl FnOnce() -> T) -> T {
    struct Restore<'a>(&'a mut Vec<Child>);

    impl Drop for Restore<'_> {
        fn drop(&mut self) {
            CHILDREN.with_borrow_mut(|current| std::mem::swap(current, self.0));
        }
    }

    CHILDREN.with_borrow_mut(|current| std::mem::swap(current, children));
    let _restore = Restore(children);
    decode()
}

/// Whether the text being decoded may hold markers.
#[inline]
pub(crate) fn is_active() -> bool {
    CHILDREN.with_borrow(|children| !children.is_empty())
}

/// The value that `text` stands for, if it is a marker for one.
pub(crate) fn value(text: &str) -> Option<Value> {
    value_at(index_in(text)? as usize)
}

#[inline]
pub(crate) fn value_at(marker: usize) -> Option<Value> {
    CHILDREN.with_borrow(|children| match children.get(marker)? {
        Child::Value(value) | Child::Member(_, value) => Some(Arc::clone(value)),
        _ => None,
    })
}

/// The child that `text` stands for, if it is a marker.
pub(crate) fn child(text: &str) -> Option<Child> {
    let index = index_in(text)?;
    CHILDREN.with_borrow(|children| children.get(index as usize).cloned())
}

/// The number of the marker that `text` is, or that it holds next to an enum's tag.
#[cfg_attr(not(debug_assertions), inline(always))]
fn index_in(text: &str) -> Option<u32> {
    #[inline(never)]
    fn beside_tag(text: &str) -> Option<u32> {
        // The check for a marker is much cheaper than the search for the last member.
        let (name, value) = json::has_marker(text).then(|| json::members(text).last())??;
        json::as_marker(value).filter(|_| name == super::REFERENCE_MEMBER)
    }
    json::as_marker(text).or_else(|| beside_tag(text))
}
