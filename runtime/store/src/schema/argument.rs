//! The parameter types of the functions that the derives generate.

use serde::Serialize;

use super::Key;
use super::relation::{Id, Link, NewId, Ref, SavedId};

/// A value that may be passed where a `T` is sent: a `T`, a `&T`, or a `&str` for a `String`.
///
/// Implement it to let a type of yours stand for a `T` as well.
#[diagnostic::on_unimplemented(
    message = "expected `{T}` or a reference to it, found `{Self}`",
    label = "not a `{T}`"
)]
pub trait Arg<T>: Serialize {}

#[diagnostic::do_not_recommend]
impl<T: Serialize> Arg<T> for T {}
#[diagnostic::do_not_recommend]
impl<T: Serialize> Arg<T> for &T {}

macro_rules! arguments {
    ($([$($generics:tt)*] $wanted:ty: $given:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Arg<$wanted> for $given {}
    )*};
}

arguments! {
    [] String: &str;
    [] Key: &str;
    [] Key: String;
    [] Key: &String;
    [] Key: i32;
    [] Key: i64;
    [] Key: u32;
    [] Key: u64;
    [T: Serialize] T: Ref<T>;
    [T: Serialize] T: &Ref<T>;
    [T: Serialize] Ref<T>: T;
    [T: Serialize] Link<T>: Ref<T>;
    [T: Serialize] Link<T>: &Ref<T>;
    [T] Id<T>: SavedId<T>;
    [T] Id<T>: &SavedId<T>;
    [T] Id<T>: NewId<T>;
    [T] Id<T>: &NewId<T>;
    [T: Serialize] Option<T>: T;
    [T: Serialize] Option<T>: &T;
    [] Option<String>: &str;
    [T, A: Arg<T>] Vec<T>: &[A];
    [T, A: Arg<T>] Option<Vec<T>>: &[A];
}

#[diagnostic::do_not_recommend]
impl<T, A: Arg<T>, const N: usize> Arg<Vec<T>> for [A; N] where Self: Serialize {}
#[diagnostic::do_not_recommend]
impl<T, A: Arg<T>, const N: usize> Arg<Option<Vec<T>>> for [A; N] where Self: Serialize {}

/// The body of a partial update of a `T`: some of its fields.
///
/// `#[entity(patch)]` writes such a type. Implement this for a struct of your own to send that.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a patch of `{T}`",
    note = "`#[entity(patch)]` on `{T}` writes a builder of patches, named after it with `Patch` at the end",
    note = "to send a struct of your own, implement `PatchOf<{T}>` for it"
)]
pub trait PatchOf<T>: Serialize {}

#[diagnostic::do_not_recommend]
impl<T, P: PatchOf<T>> PatchOf<T> for &P {}
