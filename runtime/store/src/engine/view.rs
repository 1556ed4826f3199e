//! Runs queries.

use std::sync::Arc;

use super::query::{By, Compute};
use super::{Engine, Lookup, Query, Result};
use crate::read::{Found, SentBody};
use crate::schema::node::same_value;
use crate::schema::relation::Ref;
use crate::schema::{Key, Node, Value};
use crate::tables::{Dependent, Facts, Memo, SlotId, Tables, WatcherId};
use crate::time::Timestamp;

/// A read-only view of the store, in which nothing changes while it is held.
///
/// The store is locked meanwhile, so be quick, and read through the view alone.
pub struct View<'a> {
    pub(super) engine: &'a mut Engine,
    pub(super) now: Timestamp,
    pub(super) dependent: Option<Dependent>,
    /// What a computed query has read so far.
    inputs: Option<Vec<Option<Value>>>,
}

/// A computed value, with the values that it was computed from.
struct Computation {
    inputs: Vec<Option<Value>>,
    output: Option<Value>,
}

impl Engine {
    /// For reading. `watcher` is notified when anything that it reads changes.
    pub fn view(&mut self, now: Timestamp, watcher: Option<WatcherId>) -> View<'_> {
        View {
            engine: self,
            now,
            dependent: watcher.map(Into::into),
            inputs: None,
        }
    }
}

impl View<'_> {
    /// The query's value, if it has one.
    pub fn query<T: Send + Sync + 'static>(&mut self, query: Query<T>) -> Option<Ref<T>> {
        let value = self.look_up(&query.0).ok().flatten();
        self.note_input(value.as_ref());
        Ref::downcast(value?)
    }

    pub(super) fn note_input(&mut self, value: Option<&Value>) {
        if let Some(inputs) = &mut self.inputs {
            inputs.push(value.cloned());
        }
    }

    /// The key that the draft with this key has been saved under.
    #[doc(hidden)]
    pub fn saved_key(&self, draft: &str) -> Option<&Key> {
        self.engine.tables.saved_key(draft)
    }

    /// The body with keys where the server gave keys, unless it needs no change.
    #[doc(hidden)]
    pub fn as_received(&mut self, body: &SentBody<'_>) -> Option<String> {
        self.engine.tables.as_received(body)
    }

    #[doc(hidden)]
    pub fn look_up(&mut self, lookup: &Lookup) -> Result<Option<Value>> {
        if let By::Computed(key, compute) = &lookup.by {
            return Ok(self.compute(lookup.node, key.as_deref(), compute));
        }
        let Some(slot) = self.engine.tables.slot_of(lookup, self.dependent) else {
            return Ok(None);
        };
        let mut reader = self.engine.tables.reader(&lookup.arguments, self.dependent);
        let Found { value, facts } = reader.read(slot, lookup.node)?;
        // A summary must not stand in for a full record.
        Ok(value.filter(|_| !facts.is_partial))
    }

    fn compute(
        &mut self,
        node: &'static Node,
        key: Option<&str>,
        compute: &Compute,
    ) -> Option<Value> {
        let Some(key) = key.filter(|_| !self.engine.tables.in_transaction()) else {
            return compute(self);
        };
        let table = self.engine.tables.table_named("?computed");
        let slot = self.engine.tables.slot_named(table, key);
        self.engine.tables.depend(self.dependent, slot);
        let memo = self.engine.tables.slot(slot).memo(node, &None);
        let earlier = memo.and_then(|memo| memo.value.clone()?.downcast::<Computation>().ok());
        let is_current = memo.is_some_and(|memo| !memo.is_dirty);
        if is_current && let Some(earlier) = &earlier {
            return earlier.output.clone();
        }

        let mut view = self.engine.view(self.now, None);
        (view.dependent, view.inputs) = (Some(slot.into()), Some(Vec::new()));
        let output = compute(&mut view);
        let inputs = view.inputs.unwrap_or_default();
        let has_same_inputs = |earlier: &Arc<Computation>| {
            let mut pairs = earlier.inputs.iter().zip(&inputs);
            earlier.inputs.len() == inputs.len()
                && pairs.all(|(old, new)| same_value(old.as_ref(), new.as_ref()))
        };
        let computation = earlier
            .filter(has_same_inputs)
            .unwrap_or_else(|| Arc::new(Computation { inputs, output }));
        let output = computation.output.clone();
        let memo = Memo::new(node, Some(computation), Facts::NONE);
        self.engine.tables.slot_mut(slot).remember(memo);
        output
    }
}

crate::opaque_debug!(View<'a>);

impl Tables {
    pub(super) fn slot_of(
        &mut self,
        lookup: &Lookup,
        dependent: Option<Dependent>,
    ) -> Option<SlotId> {
        match &lookup.by {
            By::Arguments => self.locate(lookup.node, &lookup.arguments, &lookup.rules, dependent),
            By::Key(key) => self.locate_key(lookup.node, &key.as_ref()?.own(), &lookup.arguments),
            By::All(_) => self.list_all(lookup.node, &lookup.arguments, dependent),
            By::Targets(targets) => self.list_targets(lookup.node, targets),
            By::Computed(..) => None,
        }
    }

    /// The record that a query names, for a write or a delete.
    pub(super) fn record_of(&mut self, lookup: &Lookup) -> Option<SlotId> {
        match &lookup.by {
            By::Arguments => self.locate_record(lookup.node, &lookup.arguments, None),
            _ => self
                .slot_of(lookup, None)
                .filter(|_| lookup.node.entity().is_some()),
        }
    }
}
