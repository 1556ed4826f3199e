//! Keeps drafts in the lists that are fetched again. No server has them, so no response does.

use crate::store::{MemberList, Received, RowEdit, Rows, SlotId, is_new_id};

pub(super) fn keep_drafts(rows: &mut Rows<'_>, received: &[Received]) {
    for list in received.iter().filter(|it| !it.is_record) {
        let entry = rows.get(list.slot);
        let is_list = |_: &_| entry.item_name.is_some() && list.text.starts_with('[');
        let Some((before, now)) = list.before.as_ref().zip(entry.row).filter(is_list) else {
            continue;
        };
        let is_draft = |(_, slot): &(usize, SlotId)| {
            let member = rows.get(*slot);
            member.row.is_some() && is_new_id(member.key.as_str())
        };
        let mut drafts = SlotId::all_in(&before.text)
            .enumerate()
            .filter(is_draft)
            .peekable();
        if drafts.peek().is_none() {
            continue;
        }
        let mut members = MemberList(now.text.to_string());
        for (position, draft) in drafts.map(|(position, slot)| (position, slot.marker())) {
            if members.position(&draft).is_none() {
                members.insert(position.min(members.iter().count()), &draft);
            }
        }
        rows.edit(list.slot, RowEdit::Text(members.0));
    }
}
