//! Keeps in a list that is fetched again what its response cannot know of.

use std::sync::Arc;

use foldhash::HashSet;

use crate::client::lock::ClientState;
use crate::endpoint::Prepared;
use crate::store::{MemberList, Received, RowEdit, Rows, SlotId, is_new_id};

/// The confirmed members of a read's collections, when it was asked for.
#[derive(Clone, Default)]
pub(in crate::client) struct MembersAtStart(Vec<(SlotId, Arc<str>)>);

impl ClientState {
    pub(in crate::client) fn members_at_start(&mut self, call: &Prepared) -> MembersAtStart {
        let mut lists = Vec::new();
        if call.page_key.is_none()
            && call.node.holds_collections()
            && self.verifier.covers(&call.config)
            && let Some(result) = self.view().result_info(&call.key).row
        {
            self.with_rows(|rows| {
                let text = |slot| Some((slot, Arc::clone(&rows.get(slot).row?.text)));
                lists.extend(SlotId::all_in(&result.text).filter_map(text));
            });
        }
        MembersAtStart(lists)
    }
}

pub(super) fn merge_members(rows: &mut Rows<'_>, received: &[Received], at_start: &MembersAtStart) {
    for list in received.iter().filter(|it| !it.is_record) {
        let entry = rows.get(list.slot);
        let is_list = |_: &_| entry.item_name.is_some() && list.text.starts_with('[');
        let Some((before, now)) = list.before.as_ref().zip(entry.row).filter(is_list) else {
            continue;
        };
        let is_draft =
            |slot| rows.get(slot).row.is_some() && is_new_id(rows.get(slot).key.as_str());
        // The store has refused the response, for a later mark. Under steady change it would refuse
        // every one, so the list takes it with the edits made meanwhile, and stays stale.
        let is_outranked = before.stamp.order > rows.stamp.order && before.stale.is_some();
        let base = at_start
            .0
            .iter()
            .find(|(slot, _)| is_outranked && *slot == list.slot);
        let members = if let Some((_, base)) = base {
            let [base, held] =
                [base, &before.text].map(|it| HashSet::from_iter(SlotId::all_in(it)));
            let has_left = |slot| base.contains(&slot) && !held.contains(&slot);
            let mut members = MemberList(list.text.to_string());
            members.retain(|member| !SlotId::in_marker(member).is_some_and(has_left));
            with_members(members, &before.text, |slot| {
                !base.contains(&slot) || is_draft(slot)
            })
        } else if SlotId::all_in(&before.text).any(is_draft) {
            // No server has a draft, so no response does.
            with_members(MemberList(now.text.to_string()), &before.text, is_draft)
        } else {
            continue;
        };
        rows.edit(list.slot, RowEdit::Text(members.0));
    }
}

/// Adds those of the `earlier` members that are kept, each at its place.
fn with_members(
    mut members: MemberList,
    earlier: &str,
    is_kept: impl Fn(SlotId) -> bool,
) -> MemberList {
    let kept = SlotId::all_in(earlier)
        .enumerate()
        .filter(|(_, slot)| is_kept(*slot));
    for (position, member) in kept.map(|(position, slot)| (position, slot.marker())) {
        if members.position(&member).is_none() {
            members.insert(position.min(members.iter().count()), &member);
        }
    }
    members
}
