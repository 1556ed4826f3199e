//! Stored rows, written for people.

use crate::json;
use crate::store::{Content, SlotId, Store, TableKind};
use crate::value::Json;

/// Indexes, results and what queries derive only repeat what these tables say.
pub(super) fn is_listed(store: &Store, slot: SlotId) -> bool {
    matches!(
        store.table_of(slot).kind,
        TableKind::Records | TableKind::Collections | TableKind::Cells
    )
}

pub(super) fn key(store: &Store, slot: SlotId) -> String {
    let key = &store.slot(slot).key;
    match key.scope() {
        "" => key.as_str().to_owned(),
        scope => format!("{scope} {}", key.as_str()),
    }
}

/// The row as plain JSON.
pub(super) fn text(store: &Store, content: &Content) -> Option<String> {
    let mut text = String::new();
    json::replace_markers(&content.row()?.text, &mut text, |number, out| {
        let slot = SlotId::numbered(number);
        let name = format!("{}/{}", store.table_of(slot).name, key(store, slot));
        out.push_str("{\"$ref\":");
        json::push_string(out, &name);
        out.push('}');
    });
    Some(text)
}

/// Text that nests too deeply to be a value is shown as a string.
pub(super) fn value(text: &str) -> Json {
    text.parse().unwrap_or_else(|_| Json::from(text))
}
