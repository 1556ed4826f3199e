//! Compares JSON by meaning rather than by spelling.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::iter::zip;

use super::{JsonKind, items, kind, members, scalar_text};

/// The members of an object, to be looked up by name.
pub struct Members<'a> {
    all: Vec<(Cow<'a, str>, &'a str)>,
    /// Where to look first, since callers mostly ask for the members in order.
    expected: Cell<usize>,
    /// Positions sorted by name, for a binary search in an object with many members.
    sorted: OnceCell<Vec<usize>>,
}

impl<'a> Members<'a> {
    const WIDE: usize = 64;

    pub fn of(text: &'a str) -> Self {
        let mut all = Vec::with_capacity(16);
        all.extend(members(text));
        Self {
            all,
            expected: Cell::new(0),
            sorted: OnceCell::new(),
        }
    }

    /// Names and values, in the object's order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &'a str)> + Clone {
        self.all.iter().map(|(name, value)| (&**name, *value))
    }

    pub fn get(&self, name: &str) -> Option<&'a str> {
        let expected = self.expected.get();
        let position = match self.all.get(expected) {
            Some((other, _)) if other == name => expected,
            _ if self.all.len() > Self::WIDE => self.search(name)?,
            _ => self.iter().position(|(other, _)| other == name)?,
        };
        self.expected.set(position + 1);
        Some(self.all[position].1)
    }

    fn search(&self, name: &str) -> Option<usize> {
        let name_at = |position: &usize| &*self.all[*position].0;
        let sorted = self.sorted.get_or_init(|| {
            let mut positions = Vec::from_iter(0..self.all.len());
            positions.sort_unstable_by_key(name_at);
            positions
        });
        Some(sorted[sorted.binary_search_by_key(&name, name_at).ok()?])
    }
}

/// Whether two values differ in nothing but member order, white space and escapes.
pub fn equal(left: &str, right: &str) -> bool {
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
            let [left, right] = [left, right].map(|text| {
                let mut all = Members::of(text).all;
                all.sort_by(|(left, _), (right, _)| left.cmp(right));
                all
            });
            left.len() == right.len()
                && zip(left, right).all(|(a, b)| a.0 == b.0 && equal(a.1, b.1))
        }
        _ => false,
    }
}
