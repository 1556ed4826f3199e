//! Tells whether a row would decode to the value that is remembered, so that the instance can stay.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use super::Reader;
use super::prepare::Prepared;
use crate::json::{self, MARKER, Members};
use crate::schema::handoff::Child;
use crate::schema::{Kind, Node};
use crate::tables::{DecodeInput, Memo, SlotId};

impl Reader<'_> {
    /// Whether the row being built gives the memo's value.
    #[inline]
    pub(super) fn is_unchanged(
        &self,
        memo: &Memo,
        text: Option<&Arc<str>>,
        prepared: &Prepared,
        input: Option<&DecodeInput>,
    ) -> bool {
        let facts = &self.frame.facts;
        let has_same_children =
            facts.changed_at <= memo.verified_at && !facts.is_cut && !memo.facts.is_cut;
        if has_same_children && looks_the_same(memo.node, memo.text.as_ref(), text) {
            return true;
        }
        // What changed may be something that the value leaves out, such as a hidden item.
        match (prepared, memo.node.kind(), &memo.value) {
            (Prepared::Items(names, items), Kind::Collection(collection), Some(value)) => {
                (collection.consists_of)(value, names, items)
            }
            _ => input.is_some() && input == memo.input.as_deref(),
        }
    }

    /// What serde is about to be given, if the row may change while its value does not.
    #[inline]
    pub(super) fn decode_input(&self, prepared: &Prepared) -> Option<Box<DecodeInput>> {
        let Prepared::From(start) = prepared else {
            return None;
        };
        (self.frame.has_gaps || self.frame.is_irregular).then(|| {
            let (mut hasher, mut children) = (self.tables.hasher.build_hasher(), Vec::new());
            self.hash_text(&self.out[*start..], &mut hasher, &mut children);
            let text_hash = hasher.finish();
            Box::new(DecodeInput {
                text_hash,
                children,
            })
        })
    }

    /// Markers' numbers depend on where the row stands in the read, so their children are
    /// collected in their place.
    fn hash_text(&self, text: &str, hasher: &mut impl Hasher, children: &mut Vec<Child>) {
        let unnumbered = SlotId::replace_all(text, |_, out| out.push(char::from(MARKER)));
        hasher.write(unnumbered.as_bytes());
        for child in json::markers(text).filter_map(|index| self.children.get(index as usize)) {
            match child {
                Child::Members(candidates) => {
                    for (variant, text) in candidates.iter() {
                        hasher.write_usize(*variant);
                        self.hash_text(text, hasher, children);
                    }
                    continue;
                }
                // Keys compare equal across scopes, but name different records there.
                Child::Link(key, ..) => key.scope().hash(hasher),
                Child::Lazy(lazy) => lazy.rows.iter().for_each(|it| it.key.scope().hash(hasher)),
                Child::Value(_) | Child::Member(..) => {}
            }
            children.push(child.clone());
        }
    }
}

/// Whether two rows agree in all that the type shows of them.
#[inline]
pub(super) fn looks_the_same(node: &Node, old: Option<&Arc<str>>, new: Option<&Arc<str>>) -> bool {
    let (Some(old), Some(new)) = (old, new) else {
        return old.is_none() && new.is_none();
    };
    Arc::ptr_eq(old, new) || old == new || has_equal_fields(node, old, new)
}

fn has_equal_fields(node: &Node, old: &str, new: &str) -> bool {
    let Some(object) = node.object().filter(|object| object.rest().is_none()) else {
        return json::equal(old, new);
    };
    let (old, new) = (Members::of(old), Members::of(new));
    let mut names = object.fields().iter().map(|field| field.name);
    names.all(|name| match (old.get(name), new.get(name)) {
        (Some(old), Some(new)) => json::equal(old, new),
        (old, new) => old == new,
    })
}
