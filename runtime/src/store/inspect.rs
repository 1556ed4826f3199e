//! What bindings and devtools see of the store.

use super::{ResultKey, SlotId, Store, TableKind};
use crate::schema::Value;

impl Store {
    /// The key whose result the slot holds, if it holds one.
    pub(crate) fn result_key(&self, slot: SlotId) -> Option<ResultKey> {
        let table = self.table_of(slot);
        (table.kind == TableKind::Results).then(|| ResultKey {
            route: table.name[1..].to_owned(),
            key: self.slot(slot).key.as_str().to_owned(),
        })
    }

    /// Each key whose last call failed, with the error and whether that is soft.
    pub(crate) fn failures(&self) -> Vec<(ResultKey, Value, bool)> {
        let outcomes = self.outcomes.iter();
        let failed = outcomes.filter_map(|(slot, outcome)| {
            let error = outcome.error.clone()?;
            Some((self.result_key(*slot)?, error, outcome.is_soft))
        });
        failed.collect()
    }

    /// They rise with each write, and with each call or mark.
    pub(crate) fn counters(&self) -> (u64, u64) {
        (self.revision, self.order)
    }
}
