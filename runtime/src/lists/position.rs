//! Where a record stands in the server's order of a list.

use super::change::ChangeKind;
use super::decide::Decision;
use super::spec::Order;
use super::{order, words};
use crate::json;
use crate::store::is_placeholder;

impl Decision<'_> {
    /// Whether the change may have given the record another position.
    pub(super) fn may_have_moved(&self) -> bool {
        let (change, after) = (self.change, self.change.row());
        match &self.list.order {
            _ if !self.list.is_partial && self.members.rows.len() < 2 => return false,
            Order::SetByEdit => return false,
            // A word that names no field, such as `newest`, may stand for any.
            Order::By(fields) => {
                let mut fields = fields.iter();
                return fields.any(|it| json::field(after, it).is_none() || change.has_changed(it));
            }
            Order::Unknown => {}
        }
        let at = self.members.position.filter(|_| !self.list.is_partial);
        let mut leaves = order::leaves(after);
        leaves.extend(order::leaves(change.before.unwrap_or_default()));
        let mut changed = leaves.iter().filter(|(field, _)| change.has_changed(field));
        changed.any(|(field, _)| {
            let old = self.column(field, change.before);
            order::directions(field, &old, self.is_by_key()).any(|direction| {
                let new = self.column(field, Some(after));
                at.is_none_or(|at| !order::is_in_place(&new, at, direction))
            })
        })
    }

    /// Where a new member goes, if that is certain.
    pub(super) fn exact_position(&self) -> Option<usize> {
        let own = self
            .change
            .key
            .filter(|key| !is_placeholder(key.as_str()))?;
        let rows = self.members.rows;
        if rows.is_empty() {
            return Some(0);
        }
        let at = rows.partition_point(|(key, _)| *key < own);
        // Text keys that ascend may merely be in the order of their creation.
        let is_sure = (at == rows.len() && self.change.kind == ChangeKind::Created)
            || own.as_str().parse::<u64>().is_ok();
        let is_by_key =
            self.list.order == Order::Unknown && self.is_by_key() && !self.is_newest_first();
        (is_sure && is_by_key && self.ranks_allow(at)).then_some(at)
    }

    /// Where to show a new member until the list has been fetched again.
    pub(super) fn likely_position(&self) -> usize {
        let rows = self.members.rows;
        let number = |at: usize| rows[at].0.as_str().parse::<u64>().ok();
        let descends = |at: usize| number(at - 1).zip(number(at)).is_some_and(|(a, b)| a > b);
        let is_reversed = rows.len() > 1 && (1..rows.len()).all(descends);
        if is_reversed || self.is_newest_first() {
            0
        } else {
            rows.len()
        }
    }

    /// One field of each member, taking `own` as the row of the record that changed.
    fn column<'s>(&'s self, field: &str, own: Option<&'s str>) -> Vec<Option<&'s str>> {
        let rows = self.members.rows.iter().enumerate();
        let rows = rows.filter_map(|(at, (_, row))| match self.members.position {
            Some(position) if position == at => own,
            _ => Some(*row),
        });
        rows.map(|row| json::field(row, field)).collect()
    }

    fn is_by_key(&self) -> bool {
        self.members.may_be_by_key && self.members.rows.len() > 1
    }

    fn is_newest_first(&self) -> bool {
        let leaves = order::leaves(self.change.row());
        let mut times = leaves.iter().filter(|(it, _)| words::is_timestamp(it));
        times.any(|(it, _)| order::directions(it, &self.column(it, None), true).count() > 0)
    }

    /// Where the items also run by a rank, only the end is certain, and only if the rank agrees. An
    /// optimistic update still has its old rank, so a place in between would jump at the answer.
    fn ranks_allow(&self, at: usize) -> bool {
        let leaves = order::leaves(self.change.row());
        let mut ranks = leaves.iter().filter(|(field, _)| words::is_rank(field));
        ranks.all(|(field, own)| {
            let column = self.column(field, None);
            let grown = [&column[..], &[Some(*own)]].concat();
            order::directions(field, &column, true)
                .all(|direction| at == column.len() && order::is_in_place(&grown, at, direction))
        })
    }
}
