//! JSON Merge Patch (RFC 7396) over stored text.

use crate::json::{self, JsonKind, Members, ObjectWriter};
use crate::schema::Fields;
use crate::store::{Kind, Node, Rows, Search, SlotId};

/// Applies patches to rows.
pub(super) struct MergePatch<'a, 'r> {
    pub(super) rows: &'a mut Rows<'r>,
    pub(super) arguments: &'a Fields,
}

impl MergePatch<'_, '_> {
    /// The members of the object `stored`, after the patch.
    ///
    /// A record keeps a removed field as null, since a write leaves the fields that it lacks alone.
    pub(super) fn object(
        &mut self,
        node: Option<&'static Node>,
        stored: &str,
        patch: &str,
    ) -> String {
        let node = node.map(Node::target);
        let is_record =
            node.is_some_and(|node| node.alternatives().iter().any(|it| it.entity().is_some()));
        let (old, new) = (Members::of(stored), Members::of(patch));
        let mut merged = ObjectWriter::new();
        for (name, value) in old.iter().filter(|(name, _)| new.get(name).is_none()) {
            merged.push(name, value);
        }
        for (name, value) in new
            .iter()
            .filter(|(_, value)| is_record || *value != "null")
        {
            let member = node.and_then(|node| member_type(node, name));
            merged.push(
                name,
                &self.value(member, old.get(name).unwrap_or("{}"), value),
            );
        }
        merged.finish()
    }

    fn value(&mut self, node: Option<&'static Node>, stored: &str, patch: &str) -> String {
        if json::kind(patch) != JsonKind::Object {
            return patch.to_owned();
        }
        let Some(slot) = SlotId::in_marker(stored) else {
            return self.object(node, stored, patch);
        };
        // A patch with another key points the relation at another record, and edits that one.
        let named = node.and_then(|node| {
            self.rows
                .find(Search::Named(node, patch, self.arguments))
                .pop()
        });
        let row = self.rows.get(named.unwrap_or(slot)).row;
        let text = row.map(|row| row.text.clone());
        self.object(node, text.as_deref().unwrap_or("{}"), patch)
    }
}

fn member_type(node: &'static Node, name: &str) -> Option<&'static Node> {
    node.alternatives()
        .iter()
        .find_map(|node| match node.kind() {
            Kind::Map(value) => Some(*value),
            Kind::Collection(collection) => Some(collection.item),
            _ => {
                let object = node.object()?;
                object.get(name).map(|field| field.node).or(object.rest())
            }
        })
}
