//! Gives a slot's value: remembered, found to be unchanged, or decoded anew.

use std::mem::replace;
use std::sync::Arc;

use super::prepare::Prepared;
use super::{Found, Frame, Reader, Result};
use crate::json::DecodeError;
use crate::schema::{Node, Value};
use crate::tables::{Content, DecodeInput, Facts, Lens, Memo, SlotId, TableKind};
use crate::time::Revision;

/// Where a value that is valid for one read only may be used again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Context {
    is_staged: bool,
    is_shallow: bool,
    depth: Option<i16>,
}

/// A row's value.
struct Built {
    value: Option<Value>,
    /// If it is the remembered instance, the revision in which that last changed.
    kept_since: Option<Revision>,
    input: Option<Box<DecodeInput>>,
}

impl Frame {
    /// Whether a value can be reused as a child of this row.
    #[inline]
    fn fits(&self, facts: &Facts) -> bool {
        self.depth <= facts.max_depth && !(self.is_shallow && facts.has_links)
    }
}

impl Memo {
    #[inline]
    fn is_current(&self, oldest_trusted: Revision) -> bool {
        !self.is_dirty && self.verified_at >= oldest_trusted
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn found(&self) -> Found {
        Found {
            value: self.value.clone(),
            facts: self.facts,
        }
    }
}

impl Reader<'_> {
    /// Reads a child of the row being built.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn resolve(&mut self, slot: SlotId, node: &'static Node) -> Result<Option<Value>> {
        match self.ready_child(slot, node) {
            Some(value) => Ok(Some(value)),
            None => self.resolve_slowly(slot, node),
        }
    }

    #[inline(never)]
    fn resolve_slowly(&mut self, slot: SlotId, node: &'static Node) -> Result<Option<Value>> {
        let found = self.child(slot, node)?;
        self.frame.facts.absorb(&found.facts);
        let is_unwanted = self.frame.wants_whole && found.facts.is_partial;
        self.frame.facts.is_partial &= !is_unwanted;
        let value = found.value.filter(|_| !is_unwanted);
        self.frame.has_gaps |= value.is_none();
        if value.is_none()
            && let Some(&owner) = self.path.last()
            && !matches!(self.tables.slot(slot).content, Content::Deleted(_))
        {
            self.tables.provenance.leave_out(owner, slot);
        }
        Ok(value)
    }

    /// What `resolve` gives for the usual child, whose value is whole and needs no building.
    ///
    /// It absorbs the facts straight from the memo. Returning them through each call would be
    /// the greatest cost of a long list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn ready_child(&mut self, named: SlotId, node: &'static Node) -> Option<Value> {
        if self.staging.is_some() {
            let frame = &mut self.frame;
            let take_in = |facts: &Facts| {
                let fits = frame.fits(facts);
                fits.then(|| frame.facts.absorb(facts)).is_some()
            };
            if let Some(value) = self.decoded.dequeue(named, node, take_in) {
                return Some(value);
            }
        }
        let staged = self.staged_position(named).zip(self.staging.as_deref_mut());
        let staged = staged.map(|(position, staging)| &mut staging.rows[position]);
        if staged.as_ref().is_some_and(|staged| !staged.node.is(node)) {
            return None;
        }
        let memo = match staged.as_ref().map(|it| (it.decoded_at, it.is_unchanged)) {
            Some((Some(place), _)) => self.decoded.memo(place),
            Some((None, false)) => return None,
            _ if self.tables.in_transaction() => return None,
            _ => {
                let slot = self.tables.slot(named);
                slot.content.row()?;
                slot.memo.as_ref().filter(|memo| {
                    memo.node.is(node)
                        && memo.lens.is_none()
                        && memo.is_current(self.oldest_trusted)
                })?
            }
        };
        if memo.facts.is_cut || memo.facts.is_partial || !self.frame.fits(&memo.facts) {
            return None;
        }
        let value = memo.value.as_ref()?;
        self.frame.facts.absorb(&memo.facts);
        let value = Arc::clone(value);
        if let Some(staged) = staged {
            staged.was_read = true;
        }
        if self.staging.is_some() {
            self.decoded.note_child(named, node, Some(&value));
        }
        self.tables.depend(self.frame.dependent, named);
        Some(value)
    }

    /// Like `resolve`, but leaves it to the caller to absorb the facts.
    pub(super) fn child(&mut self, named: SlotId, node: &'static Node) -> Result<Found> {
        let slot = self.follow(named);
        if slot != named {
            self.depend_irregularly(named);
        }
        self.tables.depend(self.frame.dependent, slot);
        if self.staging.is_none() {
            return self.find_stored(slot, node);
        }
        let found = match self.staged_position(slot) {
            Some(position) => self.find_staged(slot, node, position)?,
            None => {
                // The response refers to this row but does not include it.
                let staging = self.staging.take();
                let found = self.find_stored(slot, node);
                self.staging = staging;
                found?
            }
        };
        self.decoded.note_child(slot, node, found.value.as_ref());
        Ok(found)
    }

    /// The slot's memo, if it is up to date and its value can be reused at this depth.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn trusted_memo(&self, slot: SlotId, node: &Node, lens: &Lens) -> Option<&Memo> {
        self.tables.slot(slot).memo(node, lens).filter(|memo| {
            !self.tables.in_transaction()
                && memo.is_current(self.oldest_trusted)
                && if memo.facts.is_cut {
                    self.path.is_empty()
                } else {
                    self.frame.fits(&memo.facts)
                }
        })
    }

    fn find_stored(&mut self, slot: SlotId, node: &'static Node) -> Result<Found> {
        let lens = self.lens(node);
        match self.trusted_memo(slot, node, &lens) {
            Some(memo) => Ok(memo.found()),
            None => self.build_once(slot, node, lens, None),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn find_staged(&mut self, slot: SlotId, node: &'static Node, position: usize) -> Result<Found> {
        let lens = self.lens(node);
        if let Some(staging) = self.staging.as_deref_mut() {
            let staged = &mut staging.rows[position];
            let (is_own_type, is_unchanged) = (staged.node.is(node), staged.is_unchanged);
            staged.was_read |= is_own_type;
            if let Some(place) = staged.decoded_at.filter(|_| is_own_type)
                && self.frame.fits(&self.decoded.memo(place).facts)
            {
                return Ok(self.decoded.memo(place).found());
            }
            if is_unchanged
                && let Some(memo) = self.trusted_memo(slot, node, &lens)
                && memo.value.is_some()
            {
                return Ok(memo.found());
            }
        }
        self.build_once(slot, node, lens, Some(position))
    }

    #[inline(never)]
    fn build_once(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        lens: Lens,
        position: Option<usize>,
    ) -> Result<Found> {
        let is_repeated = match self.position_on_path(slot, node) {
            Some(earlier) if earlier >= self.frame.last_link => return Err(self.cycle(slot, node)),
            earlier => earlier.is_some(),
        };
        let Frame { depth, .. } = self.frame;
        let is_shallow = self.frame.is_shallow || is_repeated;
        let anywhere = Context {
            is_staged: position.is_some(),
            is_shallow,
            depth: None,
        };
        let here = Context {
            depth: Some(depth),
            ..anywhere
        };
        if !self.seen.is_empty() {
            // A top-level record is never reused with links that were cut inside another.
            let is_usable = |found: &&Found| {
                depth <= found.facts.max_depth && !(found.facts.is_cut && depth == 0)
            };
            let seen = |context| self.seen.get(&(slot, node.index, context));
            if let Some(found) = seen(anywhere).filter(is_usable).or_else(|| seen(here)) {
                return Ok(found.clone());
            }
        }
        if depth >= Facts::MAX_DEPTH {
            let advice =
                "records nest too deeply through `Ref`; use `Link`, which stops at a depth limit";
            return Err(DecodeError::new(advice));
        }

        let found = self.build(slot, node, lens, position, is_shallow)?;
        let staged = self.staging.as_deref_mut().zip(position);
        match staged.map(|(staging, position)| &mut staging.rows[position]) {
            Some(staged) if staged.node.is(node) && !found.facts.is_cut => {
                staged.decoded_at = Some(self.decoded.latest())
            }
            None if !found.facts.is_cut && !self.tables.in_transaction() => {}
            _ => {
                let is_taken = self.seen.contains_key(&(slot, node.index, anywhere));
                let is_local = found.facts.is_cut_by_depth || is_taken;
                let context = if is_local { here } else { anywhere };
                self.seen.insert((slot, node.index, context), found.clone());
            }
        }
        Ok(found)
    }

    #[inline]
    pub(super) fn position_on_path(&self, slot: SlotId, node: &Node) -> Option<usize> {
        let mut path = self.path.iter();
        path.rposition(|(other, other_node)| *other == slot && other_node.is(node))
    }

    #[cold]
    fn cycle(&self, slot: SlotId, node: &Node) -> DecodeError {
        DecodeError::new(format_args!(
            "`{}` {} contains itself, which a `Ref` cannot show; make this field a `Link`",
            node.name(),
            self.tables.slot(slot).key
        ))
    }

    fn build(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        lens: Lens,
        position: Option<usize>,
        is_shallow: bool,
    ) -> Result<Found> {
        let (text, own_facts) = self.row_facts(slot, node, position);
        let is_record = i16::from(node.entity().is_some());
        let remembers = position.is_none() && !self.tables.in_transaction();
        if remembers || position.is_some() {
            self.tables.provenance.forget_gaps(slot, node);
        }
        let inner = Frame {
            dependent: remembers.then(|| slot.into()),
            facts: own_facts,
            depth: self.frame.depth + is_record,
            last_link: self.frame.last_link,
            field: self.frame.field,
            is_shallow,
            wants_whole: self.tables.table_of(slot).kind == TableKind::Derived,
            is_irregular: lens.is_some(),
            has_gaps: false,
        };
        let outer = replace(&mut self.frame, inner);
        let (out_start, first_child) = (self.out.len(), self.children.len());
        let first_decoded = self.decoded.open_children();
        self.path.push((slot, node));
        let text = match text {
            Some(text) if lens.is_some() => Some(self.with_cell(slot, node, text)),
            text => text,
        };
        let outcome = self.value_in_frame(slot, node, &lens, text.as_ref());
        self.path.pop();
        self.out.truncate(out_start);
        self.children.truncate(first_child);
        let inner = replace(&mut self.frame, outer);
        let (built, mut facts) = (outcome?, inner.facts);

        facts.max_depth -= is_record;
        facts.is_cut |= is_shallow && facts.has_links;
        let is_reusable = !facts.is_cut || self.path.is_empty();
        let is_remembered = remembers && is_reusable;
        facts.changed_at = built.kept_since.unwrap_or(if is_remembered {
            self.tables.revision
        } else {
            Revision::UNKNOWN
        });
        let value = built.value;
        if is_remembered || position.is_some() {
            let memo = Memo {
                lens,
                text,
                verified_at: self.tables.revision,
                input: built.input,
                ..Memo::new(node, value.clone(), facts)
            };
            if is_remembered {
                self.tables.slot_mut(slot).remember(memo);
            } else {
                let may_be_kept = !facts.is_cut && !facts.is_partial && !inner.is_irregular;
                self.decoded.close(slot, memo, first_decoded, may_be_kept);
            }
        }
        Ok(Found { value, facts })
    }

    #[inline]
    fn row_facts(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        position: Option<usize>,
    ) -> (Option<Arc<str>>, Facts) {
        let mut facts = Facts::NONE;
        let staged = self.staging.as_deref().zip(position);
        let (text, writers) = if let Some((staging, position)) = staged {
            let staged = &staging.rows[position];
            (Arc::clone(&staged.text), staged.writers)
        } else if let Some(row) = self.tables.row(slot) {
            (facts.expires, facts.stale) = (row.stamp.expires, row.stale);
            (Arc::clone(&row.text), row.writers)
        } else {
            return (None, facts);
        };
        facts.is_partial = !self.tables.covers(slot, &text, writers, node);
        (Some(text), facts)
    }

    /// Keeps the remembered instance wherever decoding would give an equal value.
    #[inline]
    fn value_in_frame(
        &mut self,
        slot: SlotId,
        node: &'static Node,
        lens: &Lens,
        text: Option<&Arc<str>>,
    ) -> Result<Built> {
        let prepared = match text {
            Some(text) => self.prepare(node, text)?,
            None => Prepared::Gone,
        };
        let input = self.decode_input(&prepared);
        if !self.tables.in_transaction()
            && let Some(memo) = self.tables.slot(slot).memo(node, lens)
            && (self.staging.is_none() || memo.value.is_some())
            && self.is_unchanged(memo, text, &prepared, input.as_deref())
        {
            // A link shows a value only once it is whole, so becoming whole changes the link's owner.
            let is_as_whole = self.frame.facts.is_partial == memo.facts.is_partial;
            return Ok(Built {
                value: memo.value.clone(),
                kept_since: is_as_whole.then_some(memo.facts.changed_at),
                input,
            });
        }
        let kind = self.tables.table_of(slot).kind;
        let record = matches!(kind, TableKind::Records | TableKind::Cells).then_some(slot);
        Ok(Built {
            value: self.decode(node, text.map_or("", |text| text), prepared, record)?,
            kept_since: None,
            input,
        })
    }
}
