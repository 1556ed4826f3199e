//! Which call each field of a row came from, where that is not the row's latest.
//!
//! A later response outranks an earlier one only for the fields that it had. That matters only
//! while an earlier call is in flight, so nothing is noted at other times, or kept after them.

use foldhash::HashMap;

use super::{Row, SlotId};
use crate::json::Members;
use crate::schema::ObjectShape;
use crate::time::CallOrder;

#[derive(Default)]
pub(crate) struct FieldOrders {
    /// No response that is still to come is older than this.
    oldest_call: CallOrder,
    rows: HashMap<SlotId, RowOrders>,
}

#[derive(Default)]
pub(crate) struct RowOrders {
    /// The row's order when `older` was noted. After any other write, all its fields count as new.
    row: CallOrder,
    /// The fields that are older than the row.
    older: Vec<(Box<str>, CallOrder)>,
    /// The fields that were taken out on purpose.
    removed: Vec<(Box<str>, CallOrder)>,
    /// The types through which the row was replaced, which vouch for each field that it lacks.
    replaced: Vec<(&'static ObjectShape, CallOrder)>,
}

impl FieldOrders {
    /// Forgets what no call from `oldest` on can ask about.
    pub(crate) fn set_oldest_call(&mut self, oldest: CallOrder) {
        if std::mem::replace(&mut self.oldest_call, oldest) < oldest {
            self.rows.retain(|_, orders| orders.row > oldest);
            self.rows.shrink_to(self.rows.len() * 2);
        }
    }

    /// Whether a response that is older than `order` may still come.
    #[inline]
    pub(crate) fn is_contested(&self, order: CallOrder) -> bool {
        self.oldest_call < order
    }

    /// Takes what is known of a row's fields, to be given back to `keep`.
    pub(crate) fn take(&mut self, slot: SlotId, row: Option<&Row>) -> RowOrders {
        let mut orders = self.rows.remove(&slot).unwrap_or_default();
        let order = row.map_or(CallOrder::OLDEST, |row| row.stamp.order);
        if std::mem::replace(&mut orders.row, order) != order {
            orders.older.clear();
        }
        orders
    }

    pub(crate) fn keep(&mut self, slot: SlotId, orders: RowOrders) {
        if !(orders.older.is_empty() && orders.removed.is_empty() && orders.replaced.is_empty()) {
            self.rows.insert(slot, orders);
        }
    }

    /// Notes that the row's latest write has removed these fields.
    pub(crate) fn note_removed(&mut self, slot: SlotId, row: &Row, names: Vec<Box<str>>) {
        if self.is_contested(row.stamp.order) {
            let mut orders = self.take(slot, Some(row));
            orders.removed.retain(|(name, _)| !names.contains(name));
            let removed = names.into_iter().map(|name| (name, row.stamp.order));
            orders.removed.extend(removed);
            self.keep(slot, orders);
        }
    }
}

impl RowOrders {
    /// The latest call that gave a field's value, or showed that the row lacks it.
    pub(crate) fn of(&self, name: &str, is_stored: bool) -> CallOrder {
        let listed = |fields: &[(Box<str>, CallOrder)]| {
            let found = fields.iter().find(|(own, _)| **own == *name);
            found.map(|(_, order)| *order)
        };
        if is_stored {
            return listed(&self.older).unwrap_or(self.row);
        }
        let vouching = self.replaced.iter().filter(|(by, _)| by.declares(name));
        let orders = vouching.map(|(_, order)| *order);
        let latest = orders.chain(listed(&self.removed)).max();
        latest.unwrap_or(CallOrder::OLDEST)
    }

    /// Notes a response, which has turned the fields `stored` into `merged`.
    pub(crate) fn add_response(
        &mut self,
        [stored, incoming, merged]: [&str; 3],
        order: CallOrder,
        replaced_as: Option<&'static ObjectShape>,
    ) {
        let row = self.row.max(order);
        self.older = if row == order && incoming == merged {
            Vec::new()
        } else {
            self.older_than(row, [stored, incoming, merged].map(Members::of), order)
        };
        self.row = row;
        if let Some(object) = replaced_as {
            let mut known = self.replaced.iter_mut();
            match known.find(|(other, _)| std::ptr::eq(*other, object)) {
                Some((_, latest)) => *latest = order.max(*latest),
                None => self.replaced.push((object, order)),
            }
        }
    }

    fn older_than(
        &self,
        row: CallOrder,
        [stored, incoming, merged]: [Members<'_>; 3],
        order: CallOrder,
    ) -> Vec<(Box<str>, CallOrder)> {
        let order_of = |name: &str| {
            let before = stored.get(name).map(|_| self.of(name, true));
            before.max(incoming.get(name).map(|_| order))
        };
        let older = merged.iter().filter_map(|(name, _)| {
            let own = order_of(name).filter(|own| *own < row)?;
            Some((name.into(), own))
        });
        older.collect()
    }
}
