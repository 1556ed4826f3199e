//! Where records came from, for a caller that must tell whole ones from parts.

use std::sync::Arc;

use super::{ResultRead, View, guarded};
use crate::json::Members;
use crate::read::{Role, Staging};
use crate::schema::relation::is_draft;
use crate::tables::{Content, Row, SlotId, TableKind, Tables};
use crate::time::CallOrder;

/// A record, a collection or a result, as a response gave it.
pub struct Received {
    pub slot: SlotId,
    pub is_record: bool,
    /// It is a record or a collection that is inside no record.
    pub is_top_level: bool,
    pub text: Arc<str>,
    /// The confirmed row before the response was merged into it.
    pub before: Option<Row>,
}

/// The one record that a result consists of.
pub struct StoredRecord {
    pub slot: SlotId,
    pub table: String,
    /// It is a draft or a placeholder, which no server has.
    pub is_draft: bool,
    pub is_deleted: bool,
    /// It has every field that the read's type declares.
    pub has_all_fields: bool,
    /// It is the whole result, and the read's arguments name it. Otherwise the read may lead to
    /// another record by now, as `latest` or an old name may.
    pub is_named: bool,
    /// The call that last wrote it, if it is named and no part of it is older.
    pub written_by: Option<CallOrder>,
}

/// A note that keeps a row out of snapshots.
pub struct NeverSaved;

impl Tables {
    pub(super) fn received(&self, staging: &Staging) -> Vec<Received> {
        let rows = staging.rows.iter().map(|staged| Received {
            slot: staged.slot,
            is_record: staged.role == Role::Record,
            is_top_level: staged.is_top_level
                && matches!(staged.role, Role::Record | Role::Collection),
            text: Arc::clone(&staged.text),
            before: self.row(staged.slot).cloned(),
        });
        rows.collect()
    }

    /// Whether no row that a record leads to is older than `order`. In a large graph, it says no.
    fn is_all_as_new(&self, record: SlotId, order: CallOrder) -> bool {
        const MOST_ROWS: usize = 256;
        let mut found = vec![record];
        for position in 0..MOST_ROWS {
            let Some(slot) = found.get(position) else {
                return true;
            };
            let Some(row) = self.row(*slot) else { continue };
            for child in SlotId::all_in(&row.text).take(MOST_ROWS) {
                if !found.contains(&child) {
                    found.push(child);
                }
            }
            if row.stamp.order < order || found.len() > MOST_ROWS {
                break;
            }
        }
        false
    }
}

#[doc(hidden)]
impl View<'_> {
    /// The record that a result holds, or would be inferred from, if it has just one.
    pub fn record_of(&mut self, read: &ResultRead<'_>) -> Option<StoredRecord> {
        let tables = &mut self.engine.tables;
        let result = tables.result_slot(read.key);
        let locate = || Ok(tables.locate(read.node, read.arguments, read.rules, None));
        let named = read.may_infer.then(|| guarded(locate).ok()?).flatten();
        let source = tables.row(result).map(|_| result).or(named)?;
        let is_record = |slot: &SlotId| tables.table_of(*slot).kind == TableKind::Records;
        let (mut slot, mut is_bare) = (source, true);
        if !is_record(&source) {
            let text = &tables.row(source)?.text;
            let is_in_object = |slot: &SlotId| {
                let members = Members::of(text);
                members
                    .iter()
                    .any(|(_, value)| SlotId::in_marker(value) == Some(*slot))
            };
            let mut all = SlotId::all_in(text);
            is_bare = SlotId::in_marker(text).is_some();
            slot = (all.next().filter(is_record))
                .filter(|slot| all.next().is_none() && (is_bare || is_in_object(slot)))?;
        }
        if let Content::Moved(saved) = tables.slot(slot).content {
            slot = saved;
        }
        let (row, object) = (tables.row(slot), read.node.target().object());
        let has_all_fields = row.zip(object).is_some_and(|(row, object)| {
            let members = Members::of(&row.text);
            (object.fields().iter()).all(|field| members.get(field.name).is_some())
        });
        let is_named = is_bare && named.map(|it| tables.follow(it)) == Some(slot);
        let order = row.map(|row| row.stamp.order);
        Some(StoredRecord {
            slot,
            table: tables.table_of(slot).name.to_string(),
            is_draft: is_draft(tables.key(slot).as_str()),
            is_deleted: matches!(tables.slot(slot).content, Content::Deleted(_)),
            has_all_fields,
            is_named,
            written_by: order.filter(|order| is_named && tables.is_all_as_new(slot, *order)),
        })
    }
}
