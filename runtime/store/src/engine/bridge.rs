//! The methods of a view and of a transaction that take a client's types.
//!
//! Rust lets no other crate add a method to these types, and an extension trait would need an
//! import. So the methods are here, and `normkit` implements the traits behind them.

use serde::Serialize;

use super::{Result, Rows, Transaction, View};
use crate::json;
use crate::schema::relation::Ref;
use crate::schema::{Fields, Model, Node, Value};

type EditResult<'a> = &'a mut dyn FnMut(Option<Value>) -> Result<Option<String>>;

/// Implemented for `()`, for each endpoint `E` that is a read. The orphan rule allows that only
/// with a type of the implementing crate in front of `E`: that is `Marker`, which is inferred.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "`{E}` is not a read of a `normkit` client")]
pub trait StoredRead<Marker, E> {
    type Output;
    type State;

    fn peek(view: &mut View<'_>, endpoint: E) -> Self::State;

    /// `edit` is given the stored result, and gives the JSON of the new one.
    fn edit_result(rows: &mut Rows<'_>, endpoint: E, edit: EditResult<'_>) -> Result;
}

/// An edit of records of type `T`, and of their lists.
#[doc(hidden)]
#[diagnostic::on_unimplemented(message = "`{Self}` is not an `Edit<{T}>`")]
pub trait ListEdit<T> {
    fn apply(self, rows: &mut Rows<'_>, item_json: &str, arguments: &Fields) -> Result;
}

impl View<'_> {
    /// The `State` that the store has for a client's endpoint.
    ///
    /// A computed query does not run again merely because time has passed, so it should use the
    /// value and not its freshness.
    pub fn peek<E, Marker>(&mut self, endpoint: E) -> <() as StoredRead<Marker, E>>::State
    where
        (): StoredRead<Marker, E>,
    {
        <() as StoredRead<Marker, E>>::peek(self, endpoint)
    }
}

impl Transaction<'_> {
    /// Stores `item` and applies a client's `Edit`, as a mutation that sent and got back `item` would.
    pub fn edit<T: Model + Serialize>(&mut self, edit: impl ListEdit<T>, item: &T) -> Result {
        self.edit_with(edit, item, &Fields::new())
    }

    /// Like [`edit`](Self::edit), with the arguments that such a mutation would have had.
    pub fn edit_with<T: Model + Serialize>(
        &mut self,
        edit: impl ListEdit<T>,
        item: &T,
        arguments: &Fields,
    ) -> Result {
        let text = json::to_text(item)?;
        let text = self.0.with_left_out(Node::of::<T>(), text, arguments);
        self.atomically(|transaction| edit.apply(transaction.rows(), &text, arguments))
    }

    /// Changes what a client's endpoint gives, as when a create adds to a list that is no
    /// [`Collection`](crate::Collection). `edit` gets the stored result, if any, and `None` leaves it.
    ///
    /// Entities in the new result only name their rows, and change none. The result keeps its age,
    /// and stays stale if it is.
    pub fn edit_result<E, Marker, O: Model + Serialize>(
        &mut self,
        endpoint: E,
        edit: impl FnOnce(Option<Ref<O>>) -> Option<O>,
    ) -> Result
    where
        (): StoredRead<Marker, E, Output = O>,
    {
        let mut edit = Some(edit);
        <() as StoredRead<Marker, E>>::edit_result(self.rows(), endpoint, &mut |old| {
            let old = old.and_then(Ref::downcast);
            let new = edit.take().and_then(|edit| edit(old));
            new.as_ref().map(json::to_text).transpose()
        })
    }
}
