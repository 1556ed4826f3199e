//! Writes that come from the program rather than from a response.

use serde::Serialize;

use super::{Lookup, Query, Result, RowEdit, Rows};
use crate::json::{self, DEFAULT_NESTING, DecodeError, JsonKind, Members, ObjectWriter};
use crate::schema::relation::{Collection, Ref};
use crate::schema::{Arg, Fields, KeyRule, Model};
use crate::tables::MemberList;
use crate::write::{Source, Write, WriteOptions};

/// Several writes that take effect together or not at all, and notify each watcher once.
///
/// Its reads see its own writes over the confirmed data, without pending optimistic updates. The
/// store is locked meanwhile, so use the transaction alone.
pub struct Transaction<'a>(pub(super) Rows<'a>);

impl<'a> Transaction<'a> {
    #[doc(hidden)]
    pub fn rows(&mut self) -> &mut Rows<'a> {
        &mut self.0
    }

    /// The query's value, if it has one.
    pub fn query<T: Send + Sync + 'static>(&mut self, query: Query<T>) -> Option<Ref<T>> {
        self.0.view().query(query)
    }

    /// Stores a value where the query would find it, with all the entities in it.
    pub fn set<T: Model>(&mut self, query: Query<T>, value: impl Arg<T>) -> Result {
        let text = self.text_of(&query.0, &value)?;
        self.write(&query.0, &text, Source::Whole).map(drop)
    }

    /// Like [`set`](Self::set), with JSON text. Fields that `T` lacks are stored too.
    ///
    /// It fails, and stores nothing, unless the text decodes as a `T` that has its whole key.
    pub fn set_json<T: Model>(&mut self, query: Query<T>, json: &str) -> Result {
        let max_nesting = DEFAULT_NESTING;
        let source = Source::Foreign { max_nesting };
        self.atomically(|attempt| attempt.store(&query.0, json, source).map(drop))
    }

    /// Merges some fields into what the query finds. `fields` need not hold the key.
    pub fn patch<T: Model, P: Serialize + ?Sized>(
        &mut self,
        query: Query<T>,
        fields: &P,
    ) -> Result {
        let text = json::to_text(fields)?;
        // Reading the record is costly, so only a field that looks wrong leads to that.
        let object = query.0.node.object();
        let mistyped = object.and_then(|object| object.first_mistyped_field(&text));
        let Some(name) = mistyped.filter(|_| self.query(query.clone()).is_some()) else {
            return self.write(&query.0, &text, Source::Partial).map(drop);
        };
        self.atomically(|attempt| {
            attempt.write(&query.0, &text, Source::Partial)?;
            attempt.query(query).map(drop).ok_or_else(|| {
                DecodeError::new(format_args!(
                    "the new value of `{name}` is not of that field's type"
                ))
            })
        })
    }

    /// Changes the query's value, if it has one. Only what `change` alters is written.
    pub fn update<T: Model + Serialize + Clone>(
        &mut self,
        query: Query<T>,
        change: impl FnOnce(&mut T),
    ) -> Result {
        let Some(old) = self.query(query.clone()) else {
            return Ok(());
        };
        let mut new = T::clone(&old);
        change(&mut new);
        let (old, new) = (self.text_of(&query.0, &old)?, self.text_of(&query.0, &new)?);
        self.write_difference(&query.0, &old, &new)
    }

    /// Deletes the record that the query names. It leaves every list, and older answers cannot
    /// bring it back.
    pub fn delete<T: Model>(&mut self, query: Query<T>) {
        if let Some(slot) = self.0.engine.tables.record_of(&query.0) {
            self.0.edit(slot, RowEdit::Delete);
        }
    }

    /// Stores `item`, and adds it to the end of a list that lacks it. Tells whether the list is in
    /// the store; one that is not is not created, since its other items are unknown.
    pub fn push<T: Model>(
        &mut self,
        list: Query<Collection<T>>,
        item: impl Arg<T>,
    ) -> Result<bool> {
        let record = Query::<T>::new().with_fields(list.0.arguments.clone());
        let text = self.text_of(&record.0, &item)?;
        let item = self.write(&record.0, &text, Source::Whole)?;
        Ok(self.edit_members(&list.0, |members| {
            if members.position(&item).is_none() {
                members.push(&item);
            }
        }))
    }

    /// Takes a record out of one list. The record stays in the store.
    pub fn remove<T: Model>(&mut self, list: Query<Collection<T>>, record: Query<T>) {
        if let Some(slot) = self.0.engine.tables.record_of(&record.0) {
            let marker = slot.marker();
            self.edit_members(&list.0, |members| members.retain(|member| member != marker));
        }
    }

    fn text_of(&mut self, lookup: &Lookup, value: &impl Serialize) -> Result<String> {
        let text = json::to_text(value)?;
        Ok(self
            .0
            .with_left_out(lookup.written_as(), text, &lookup.arguments))
    }

    fn edit_members(&mut self, list: &Lookup, edit: impl FnOnce(&mut MemberList)) -> bool {
        let (tables, stamp) = (&mut self.0.engine.tables, self.0.stamp);
        // The list of a whole table is made from its records, and cannot be edited.
        tables.slot_of(list, None).is_some_and(|slot| {
            tables.table_of(slot).item_name().is_none() || tables.edit_members(slot, stamp, edit)
        })
    }

    /// Undoes the writes of `change` if it fails, even if the caller goes on.
    pub(super) fn atomically(
        &mut self,
        change: impl FnOnce(&mut Transaction<'_>) -> Result,
    ) -> Result {
        (self.0.engine).attempt(self.0.stamp, self.0.is_optimistic, change)
    }

    fn write_difference(&mut self, lookup: &Lookup, old: &str, new: &str) -> Result {
        let Some(entity) = lookup.node.entity() else {
            return self.write(lookup, new, Source::Whole).map(drop);
        };
        let (old, mut changed) = (Fields::parse(old), Fields::parse(new));
        let new = changed.clone();
        changed.retain(|name| old.json(name) != new.json(name));
        // A field that no longer serializes is removed from the row, or nulled in its `Scalar` cell.
        let is_cleared = |name: &str| old.contains(name) && !new.contains(name);
        for field in entity.object.fields() {
            if field.is_scalar() && is_cleared(field.name) {
                changed.set(field.name, &());
            }
        }
        self.write(lookup, &changed.to_json(), Source::Partial)?;
        if old.names().any(is_cleared)
            && let Some(slot) = self.0.engine.tables.record_of(lookup)
        {
            self.0.edit(slot, RowEdit::RemoveFields(&is_cleared));
        }
        Ok(())
    }

    /// Like `store`, for text that may lack its record's key.
    fn write(&mut self, lookup: &Lookup, text: &str, source: Source) -> Result<String> {
        let keyed = self.with_key(lookup, text);
        self.store(lookup, keyed.as_deref().unwrap_or(text), source)
    }

    /// Stores `text` where the lookup finds it, and gives it with markers.
    fn store(&mut self, lookup: &Lookup, text: &str, source: Source) -> Result<String> {
        let options = WriteOptions {
            rules: lookup.rules.clone(),
            ..WriteOptions::default()
        };
        let (node, tables) = (lookup.written_as(), &mut self.0.engine.tables);
        let mut write = Write::new(node, text, self.0.stamp, &options, &lookup.arguments);
        write.source = source;
        let normalized = match source {
            Source::Foreign { .. } => tables.decode(&write)?.0,
            _ => tables.normalize(&write)?,
        };
        let root = tables.commit(&write, normalized).root;
        // A record without a key stays inline, which at the top of a write means that it is lost.
        if node.has_slot() && json::as_marker(&root).is_none() {
            return Err(DecodeError::new(format_args!(
                "this `{}` cannot be stored, since neither it nor the query gives its whole key",
                node.name()
            )));
        }
        Ok(root)
    }

    /// The fields with the key of the record that the query names, if they have none.
    fn with_key(&mut self, lookup: &Lookup, text: &str) -> Option<String> {
        let entity = lookup.node.entity()?;
        if json::kind(text) != JsonKind::Object || entity.key_of(text, &lookup.arguments).is_some()
        {
            return None;
        }
        let slot = self.0.engine.tables.record_of(lookup)?;
        let only_field = entity.key_field().filter(|name| !name.contains('.'));
        let mut known = match self.0.get(slot).row {
            _ if only_field.is_some() => Fields::new(),
            Some(row) => Fields::parse(&self.0.with_keys(&row.text)),
            None => lookup.arguments.clone(),
        };
        if let KeyRule::Fields(names) = entity.keyed_as().key {
            let starts =
                |path: &str, name: &str| path == name || path.split('.').next() == Some(name);
            known.retain(|name| names.iter().any(|path| starts(path, name)));
        }
        if let Some(name) = only_field {
            known.set_json(name, self.0.get(slot).key.to_json());
        }
        let given = Members::of(text);
        known.retain(|name| given.get(name).is_none());
        Some(ObjectWriter::of(known.iter().chain(given.iter())))
    }
}

crate::opaque_debug!(Transaction<'a>);
