use super::Client;
use super::middleware::{Action, ActionKind};
use crate::store::{Snapshot, SnapshotError};

impl Client {
    /// The store as bytes, for a warm start or for handing a rendered page its data.
    ///
    /// They hold the confirmed data with its ages, and no credential, error or pending optimistic
    /// change. They are UTF-8 text without `<`. Every later release can restore them.
    pub fn save(&self) -> Vec<u8> {
        self.locked(|shared| shared.store.snapshot()).to_bytes()
    }

    /// Adds what [`save`](Self::save) gave, and wakes the watchers that it affects.
    ///
    /// Where the store already has a record or a result, that one stays. Damaged bytes, or those of
    /// a later format, are refused and change nothing.
    pub fn restore(&self, bytes: &[u8]) -> Result<(), SnapshotError> {
        let snapshot = Snapshot::from_bytes(bytes)?;
        self.dispatch(Action::new(ActionKind::Restore), || {
            self.locked(|shared| shared.store.restore(&snapshot))
        });
        Ok(())
    }
}
