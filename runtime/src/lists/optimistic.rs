//! Optimistic updates: applies the response that a mutation's edits lead one to expect.

use super::apply::{Mutation, Result};
use super::merge_patch::MergePatch;
use super::{EditKind, EditSpec};
use crate::json::{self, JsonKind, ObjectWriter};
use crate::schema::Fields;
use crate::store::{Node, Rows, Search, Source, Write, WriteOptions};

impl Mutation<'_> {
    /// `body` is the JSON that the call sends. Gives the normalized response, if one of those
    /// expected is of the type `output`.
    pub(crate) fn apply_expected(
        self,
        rows: &mut Rows<'_>,
        output: &Node,
        options: &WriteOptions,
        body: &str,
        is_merge_patch: bool,
    ) -> Result<Option<String>> {
        let (mut expected_output, mut remaining) = (None, self.edits.to_vec());
        // Edits of one item type share a response, so that a new record is made once.
        while let Some(item_name) = remaining.first().map(|edit| edit.item.item_name()) {
            let is_of_item = |edit: &mut EditSpec| edit.item.item_name() == item_name;
            let edits: Vec<_> = remaining.extract_if(.., is_of_item).collect();
            let Some((node, text, source)) =
                self.expected(rows, &edits[0], body, is_merge_patch)?
            else {
                continue;
            };
            let options = EditSpec::write_options(&edits, options.clone());
            let write = Write::new(node, &text, rows.stamp, &options, self.arguments);
            let written = rows.write(&Write { source, ..write })?;
            let (edits, response) = (&edits[..], &*text);
            Mutation {
                edits,
                response,
                ..self
            }
            .apply(rows, &written.items)?;
            expected_output = expected_output.or(node.is(output).then_some(written.root));
        }
        Ok(expected_output)
    }

    /// The type and the text of the response to expect, if any.
    fn expected(
        self,
        rows: &mut Rows<'_>,
        &EditSpec { kind, item, .. }: &EditSpec,
        body: &str,
        is_merge_patch: bool,
    ) -> Result<Option<(&'static Node, String, Source)>> {
        let mut known = self.arguments.clone();
        known.retain(|name| {
            item.object()
                .is_none_or(|object| object.get(name).is_some())
        });
        let completed = |text: &str| known.clone().overlaid(&Fields::parse(text)).to_json();
        let is_whole = matches!(kind, EditKind::Push | EditKind::Unshift)
            || (kind == EditKind::Update && !is_merge_patch);
        let (node, text) = match (kind, json::kind(body)) {
            _ if kind.deletes() => (item, "null".to_owned()),
            (EditKind::Touch(_), _) => return Ok(None),
            (EditKind::Assign, _) => {
                let entries = json::members(body).map(|(name, text)| (name, completed(text)));
                (item.in_map(), ObjectWriter::of(entries))
            }
            (_, JsonKind::Array) if is_whole => (
                item.in_list(),
                json::array(json::items(body).map(completed)),
            ),
            // A body that is no JSON object, such as an upload, says nothing of the record.
            (_, found) if found != JsonKind::Object && !body.is_empty() => return Ok(None),
            _ if is_whole => (item, completed(body)),
            _ => {
                known.retain(|_| kind == EditKind::Remove);
                let stored = self.stored_fields(rows, item)?;
                let patched = stored.map(|stored| {
                    let (stored, arguments) = (stored.overlaid(&known), self.arguments);
                    if is_merge_patch {
                        MergePatch { rows, arguments }.object(Some(item), &stored.to_json(), body)
                    } else {
                        stored.overlaid(self.body).to_json()
                    }
                });
                return Ok(patched.map(|text| (item, text, Source::Partial)));
            }
        };
        Ok(Some((node, text, Source::Expected)))
    }

    /// The record that the request names, if it can be read. Without it, half of one would be stored.
    fn stored_fields(self, rows: &mut Rows<'_>, item: &'static Node) -> Result<Option<Fields>> {
        let named = self.arguments.clone().overlaid(self.body);
        let find = |fields| rows.find(Search::Record(item, fields)).pop();
        let Some(slot) = [self.arguments, &named].into_iter().find_map(find) else {
            return Ok(None);
        };
        let is_readable = rows.read(item, &slot.marker(), self.arguments)?.is_some();
        let row = rows.get(slot).row.filter(|_| is_readable);
        Ok(row.map(|row| Fields::parse(&row.text)))
    }
}
