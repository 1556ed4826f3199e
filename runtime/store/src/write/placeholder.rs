//! Keys for created records whose own keys are not known.

use crate::schema::relation::{DRAFT_PREFIX, PLACEHOLDER_PREFIX, draft_key};
use crate::schema::{Hint, Key, Kind, Node};
use crate::time::CallOrder;

/// A key for a new record that came without one.
pub(super) fn unique_placeholder() -> Key {
    let draft = draft_key();
    let key = draft.as_str().replace(DRAFT_PREFIX, PLACEHOLDER_PREFIX);
    key.into()
}

/// A key for the `count`th new record of an optimistic update, which a key field of this type can hold.
pub(super) fn placeholder(
    field: Option<&'static Node>,
    CallOrder(order): CallOrder,
    count: u64,
    draft: Option<&Key>,
) -> Key {
    /// The greatest integer that a double holds exactly, in case the key passes through one.
    const SAFE_MAX: u64 = (1 << 53) - 1;
    let max = match field.map(|field| field.target().kind()) {
        Some(Kind::Plain(Hint::Integer { max })) => (*max).min(SAFE_MAX),
        Some(Kind::Plain(Hint::Number | Hint::ExactNumber)) => SAFE_MAX,
        _ => {
            let draft = draft.filter(|_| count == 1).cloned();
            return draft.unwrap_or_else(|| format!("{PLACEHOLDER_PREFIX}{order}-{count}").into());
        }
    };
    // From the top of the range, where real keys are least likely. An odd stride keeps the
    // records of batches apart even in a narrow type.
    (max - order.wrapping_mul(1021).wrapping_add(count) % (max / 4).max(1)).into()
}
