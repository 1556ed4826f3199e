//! Compares JSON by meaning rather than by spelling.

use std::borrow::Cow;

use super::{JsonKind, items, kind, members, scalar_text};

/// The members of an object, sorted so that a wide object is searched quickly.
pub(crate) struct Members<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Members<'a> {
    pub(crate) fn of(text: &'a str) -> Self {
        let mut members: Vec<_> = members(text).collect();
        members.sort_unstable_by(|(left, _), (right, _)| left.cmp(right));
        Self(members)
    }

    pub(crate) fn get(&self, name: &str) -> Option<&'a str> {
        let at = self
            .0
            .binary_search_by(|(other, _)| (**other).cmp(name))
            .ok()?;
        Some(self.0[at].1)
    }
}

/// Whether two values differ in nothing but member order, white space and escapes.
pub(crate) fn equal(left: &str, right: &str) -> bool {
    if left == right {
        return true;
    }
    match (kind(left), kind(right)) {
        (JsonKind::String, JsonKind::String) | (JsonKind::Number, JsonKind::Number) => {
            scalar_text(left) == scalar_text(right)
        }
        (JsonKind::Array, JsonKind::Array) => {
            let mut others = items(right);
            items(left).all(|item| others.next().is_some_and(|other| equal(item, other)))
                && others.next().is_none()
        }
        (JsonKind::Object, JsonKind::Object) => {
            let (Members(left), Members(right)) = (Members::of(left), Members::of(right));
            left.len() == right.len()
                && left
                    .iter()
                    .zip(&right)
                    .all(|(a, b)| a.0 == b.0 && equal(a.1, b.1))
        }
        _ => false,
    }
}
