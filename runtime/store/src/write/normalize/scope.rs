//! Finds a record's scope: in its own fields, in the records around it, or in the call's arguments.

use std::borrow::Cow;

use super::{Normalizer, Parent};
use crate::schema::{EntityShape, Scope, ScopeValue};

impl Parent<'_> {
    /// The value of one of its scope fields. They are read once, however many children ask.
    fn scope_value(&self, position: usize) -> Option<&str> {
        let values = self.scope_values.get_or_init(|| {
            let fields = self.entity.scope_fields.iter();
            let value = |(_, field): &(_, &str)| self.entity.key_at(self.text, field);
            fields.map(|it| Some(value(it)?.text.into())).collect()
        });
        values[position].as_deref()
    }
}

impl Normalizer<'_> {
    /// The start of the scoped key; `None` where the scope is unknown. `text` starts with the
    /// record, and is empty for a bare key.
    #[inline]
    pub(super) fn scope(
        &self,
        entity: &EntityShape,
        text: &str,
        parent: Option<&Parent<'_>>,
    ) -> Option<String> {
        if entity.has_bare_key() {
            return Some(String::new());
        }
        self.build_scope(entity, text, parent)
    }

    fn build_scope(
        &self,
        entity: &EntityShape,
        text: &str,
        parent: Option<&Parent<'_>>,
    ) -> Option<String> {
        entity
            .keyed_as()
            .scopes
            .prefix(|part| match (part, parent) {
                (Scope::Parent, Some(parent)) => {
                    let text = Cow::Owned(self.name_of(parent)?);
                    Some(ScopeValue { text, distance: 1 })
                }
                (Scope::Argument(name, _), _) => entity
                    .own_scope_value(text, name)
                    .or_else(|| self.outer_scope_value(part, name, parent)),
                _ => part.value_in(self.write.arguments),
            })
    }

    /// The nearest record that has a field for the scope outranks the arguments, which may name
    /// another parent: a task's subtasks have comments of their own.
    fn outer_scope_value<'v>(
        &'v self,
        part: Scope,
        name: &str,
        parent: Option<&'v Parent<'v>>,
    ) -> Option<ScopeValue<'v>> {
        for (distance, holder) in (1..).zip(std::iter::successors(parent, |it| it.parent)) {
            let mut fields = holder.entity.scope_fields.iter();
            let Some(position) = fields.position(|(argument, _)| *argument == name) else {
                continue;
            };
            match holder.scope_value(position).map(Cow::Borrowed) {
                Some(text) => return Some(ScopeValue { text, distance }),
                // The holder is under that scope too, and has it from further out.
                None if holder.entity.scopes.has_argument(name) => {}
                None => return None,
            }
        }
        part.value_in(self.write.arguments)
    }

    pub(super) fn name_of(&self, parent: &Parent<'_>) -> Option<String> {
        let key = parent.entity.key_of(parent.text, self.write.arguments)?;
        let scope = self.scope(parent.entity, parent.text, parent.parent)?;
        Some([parent.entity.table_name(), " ", &scope, &key.text].concat())
    }
}
