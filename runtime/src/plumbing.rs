//! What the derives' expansions call. It is no part of the public API.

use std::marker::PhantomData;
use std::ops::Deref;

use ::serde::Serialize;
pub use normkit_store::plumbing::*;

use crate::lists::{EditKind, Reach};
use crate::store::{KeyRule, Kind, Node};
use crate::{Call, CollectionRules, Edit, Model, Request, Statuses};

/// Every status that is no success carries the error body.
pub const ALL_ERRORS: Statuses = Statuses::one(&["default"]);

/// Applies a `configure` function, so that a closure's argument type is inferred.
pub fn configure<C>(call: C, function: impl FnOnce(C) -> C) -> C {
    function(call)
}

/// Runs a `collection` function.
pub fn rules(function: fn() -> CollectionRules) -> CollectionRules {
    function()
}

/// Makes `edit` a resource's: the lists at `path` are its own, and an update moves its record
/// between lists.
pub fn at_list<T>(mut edit: Edit<T>, path: &str) -> Edit<T> {
    let spec = &mut edit.0;
    let is_update = matches!(spec.kind, EditKind::Update | EditKind::Patch);
    if is_update && spec.reach == Reach::Rules && !spec.rules.is_shared {
        spec.reach = Reach::Resource;
    }
    spec.rules.origin = Some(path.into());
    edit
}

/// Sets the argument that lists a batch's keys.
pub fn keys(
    request: Request,
    name: &str,
    keys: impl IntoIterator<Item = impl Serialize>,
) -> Request {
    let keys = Vec::from_iter(keys);
    if keys.is_empty() {
        // Servers take an empty filter for none, and might delete everything.
        return request.fail(format!("`{name}` lists no keys"));
    }
    request.arg(name, &keys)
}

/// An endpoint's output. Method lookup reaches [`Unstored`] only if it is no `Model`.
pub struct Output<O>(PhantomData<O>);

/// An output that never enters a store, such as a download.
pub struct Unstored;

/// The output `O`.
pub fn output<O>() -> Output<O> {
    Output(PhantomData)
}

impl<O> Deref for Output<O> {
    type Target = Unstored;

    fn deref(&self) -> &Unstored {
        &Unstored
    }
}

impl<O: Model> Output<O> {
    /// Lets the store answer `call` if its arguments name the output. `subject` is the parameter
    /// that the path ends in, or else empty.
    pub fn infer_if_named<E>(&self, call: Call<O, E>, subject: &str, names: &[&str]) -> Call<O, E> {
        if is_named(Node::of::<O>(), subject, names, 4) {
            call.inferred()
        } else {
            call
        }
    }
}

impl Unstored {
    /// Leaves `call` as it is.
    pub fn infer_if_named<C>(&self, call: C, _: &str, _: &[&str]) -> C {
        call
    }
}

/// `levels` bounds the search, since an envelope may hold itself.
fn is_named(node: &'static Node, subject: &str, names: &[&str], levels: u8) -> bool {
    let inner = |node| levels > 0 && is_named(node, subject, names, levels - 1);
    match node.target().kind() {
        Kind::Collection(_) => true,
        Kind::Entity(entity) => match entity.keyed_as().key {
            KeyRule::Fields(key) => Lookups::new(key, entity.indexes).can_find(subject, names),
            KeyRule::Function(_) => !subject.is_empty(),
        },
        Kind::Object(envelope) => {
            let parts = envelope.relations();
            // One key cannot name two records.
            let records = parts
                .iter()
                .filter(|part| part.node.target().entity().is_some() && !part.is_alias);
            !parts.is_empty() && records.count() < 2 && parts.iter().all(|part| inner(part.node))
        }
        Kind::Variants(union) => union.nodes().filter(|member| !member.is_plain()).all(inner),
        _ => false,
    }
}
