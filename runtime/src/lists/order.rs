//! Infers from a list's items what it may be sorted by, since specs seldom say.
//!
//! A field may be the order if the items are sorted by it. But where the keys ascend, the key is
//! taken as the order, with two exceptions: a timestamp that descends, since newest first is so
//! common, and a rank, which starts out in the order of the keys and later departs from it.

use std::cmp::Ordering;

use super::words::{is_rank, is_timestamp};
use crate::json::{self, JsonKind};

/// The scalar fields of a row and of the objects directly in it, by their paths.
pub(super) fn leaves(row: &str) -> Vec<(String, &str)> {
    let mut leaves = Vec::new();
    for (name, value) in json::members(row) {
        if json::kind(value) == JsonKind::Object {
            leaves.extend(
                json::members(value).map(|(inner, value)| (format!("{name}.{inner}"), value)),
            );
        } else {
            leaves.push((name.into_owned(), value));
        }
    }
    leaves
}

fn compare(left: &str, right: &str) -> Option<Ordering> {
    let lowercase = |value| Some(json::scalar_text(value)?.to_lowercase());
    match (json::kind(left), json::kind(right)) {
        (JsonKind::Number, JsonKind::Number) => {
            left.parse::<f64>().ok()?.partial_cmp(&right.parse().ok()?)
        }
        (JsonKind::String, JsonKind::String) | (JsonKind::Bool, JsonKind::Bool) => {
            Some(lowercase(left)?.cmp(&lowercase(right)?))
        }
        _ => None,
    }
}

/// Whether no step of `values` goes against `direction`, and whether any goes with it. Nulls may
/// stand at either end, so they are passed over.
fn runs(values: &[Option<&str>], direction: Ordering) -> (bool, bool) {
    let is_known = |value: &&&str| json::kind(value) != JsonKind::Null;
    let known: Vec<_> = values.iter().flatten().filter(is_known).collect();
    let mut has_step = known.len() < values.len() && !known.is_empty();
    for pair in known.windows(2) {
        match compare(pair[0], pair[1]) {
            Some(Ordering::Equal) => {}
            Some(step) if step == direction => has_step = true,
            _ => return (false, false),
        }
    }
    (true, has_step)
}

/// The directions in which a list may be sorted by `field`, given that field of each item.
pub(super) fn directions(
    field: &str,
    values: &[Option<&str>],
    is_by_key: bool,
) -> impl Iterator<Item = Ordering> {
    let is_timestamp = is_timestamp(field);
    let may_be_order = move |&direction: &Ordering| {
        let (is_sorted, has_step) = runs(values, direction);
        let is_newest_first = is_timestamp && direction == Ordering::Greater;
        let is_plausible = match is_by_key {
            true => (is_newest_first || is_rank(field)) && has_step,
            false => has_step || is_timestamp || values.len() < 2,
        };
        is_sorted && is_plausible
    };
    let both = [Ordering::Less, Ordering::Greater];
    both.into_iter().filter(may_be_order)
}

/// Whether items with these values are sorted, with no tie around the one at `at`.
pub(super) fn is_in_place(values: &[Option<&str>], at: usize, direction: Ordering) -> bool {
    let is_step = |from: usize| match (values[from], values[from + 1]) {
        (Some(left), Some(right)) => compare(left, right) == Some(direction),
        _ => false,
    };
    (at == 0 || is_step(at - 1)) && (at + 1 == values.len() || is_step(at))
}
