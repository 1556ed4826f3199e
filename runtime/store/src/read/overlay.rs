//! Merges the text of two rows.

use std::sync::Arc;

use crate::json::{self, Members, ObjectWriter};
use crate::schema::ObjectShape;

/// `top`'s members, and those of `base` that it lacks and that `cleared` does not declare.
///
/// Gives back one of the two texts wherever that is the answer, so that equal data stays shared.
#[inline]
pub(crate) fn overlay(base: &Arc<str>, top: &Arc<str>, cleared: Option<&ObjectShape>) -> Arc<str> {
    if Arc::ptr_eq(base, top) {
        return Arc::clone(base);
    }
    overlay_members(base, top, cleared)
}

fn overlay_members(base: &Arc<str>, top: &Arc<str>, cleared: Option<&ObjectShape>) -> Arc<str> {
    let (old, new) = (Members::of(base), Members::of(top));
    let is_cleared = |name: &str| cleared.is_some_and(|object| object.declares(name));
    let lacking = old.iter().filter(|(name, _)| new.get(name).is_none());
    let kept = lacking.clone().filter(|(name, _)| !is_cleared(name));
    let mut kept = kept.peekable();
    if kept.peek().is_none() {
        return Arc::clone(top);
    }
    let is_known = |(name, value)| old.get(name).is_some_and(|old| json::equal(old, value));
    if new.iter().all(is_known) && !lacking.clone().any(|(name, _)| is_cleared(name)) {
        return Arc::clone(base);
    }
    ObjectWriter::of(new.iter().chain(kept)).into()
}
