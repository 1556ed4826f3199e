//! What a key is unique under, and how that becomes the start of a stored key.

use std::borrow::Cow;

use super::{Fields, key_parts, push_key_part};

/// Something outside the record, under which its key is unique.
#[derive(Clone, Copy)]
pub(crate) enum Scope {
    /// An argument, and the number of the alternative that it belongs to.
    Argument(&'static str, usize),
    Viewpoint(&'static str),
    Parent,
}

/// The value of one [`Scope`], and where it was found.
pub(crate) struct ScopeValue<'a> {
    pub(crate) text: Cow<'a, str>,
    /// The number of records between the scoped one and the value's source.
    pub(crate) distance: usize,
}

/// All that one type's keys are unique under.
#[derive(Default)]
pub(crate) struct Scopes {
    parts: Vec<Scope>,
    /// A record is under one of several kinds of parent if this is more than zero.
    last_alternative: usize,
}

impl Scope {
    /// The argument that gives the scope's value. `$parent` gives the parent's key when a record is
    /// looked up outside its parent.
    fn argument(self) -> &'static str {
        match self {
            Self::Argument(name, _) | Self::Viewpoint(name) => name,
            Self::Parent => "$parent",
        }
    }

    /// The scope's value in a call's arguments. A missing viewpoint counts as empty.
    pub(crate) fn value_in(self, arguments: &Fields) -> Option<ScopeValue<'_>> {
        let text = arguments.text(self.argument());
        let text = text.or(matches!(self, Self::Viewpoint(_)).then(Cow::default))?;
        let distance = usize::MAX - 1;
        Some(ScopeValue { text, distance })
    }
}

impl Scopes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub(super) fn add(&mut self, part: Scope) {
        self.parts.push(part);
    }

    pub(super) fn add_argument(&mut self, name: &'static str) {
        self.add(Scope::Argument(name, self.last_alternative));
    }

    pub(super) fn add_alternative(&mut self) {
        self.last_alternative += 1;
    }

    pub(crate) fn has_argument(&self, name: &str) -> bool {
        let mut parts = self.parts.iter();
        parts.any(|part| matches!(part, Scope::Argument(own, _) if *own == name))
    }

    /// The start of a stored key. Of the alternatives whose values are all known, the one with the
    /// nearest source wins, and then the first. The parts of the others are empty.
    pub(crate) fn prefix<'a>(
        &self,
        value_of: impl Fn(Scope) -> Option<ScopeValue<'a>>,
    ) -> Option<String> {
        let prefix_for = |alternative| {
            let (mut prefix, mut nearest) = (String::new(), usize::MAX);
            for &part in &self.parts {
                if matches!(part, Scope::Argument(_, own) if own != alternative) {
                    push_key_part(&mut prefix, "");
                    continue;
                }
                let value = value_of(part)?;
                push_key_part(&mut prefix, &value.text);
                if matches!(part, Scope::Argument(..)) {
                    nearest = nearest.min(value.distance);
                }
            }
            Some((prefix, nearest))
        };
        let known = (0..=self.last_alternative).filter_map(prefix_for);
        Some(known.min_by_key(|(_, nearest)| *nearest)?.0)
    }

    /// The arguments that give this start of a key: the inverse of `prefix`.
    pub(super) fn arguments(&self, prefix: &str) -> Fields {
        let parts = self.parts.iter().zip(key_parts(prefix));
        let given = parts.filter(|(_, text)| self.last_alternative == 0 || !text.is_empty());
        given.fold(Fields::new(), |arguments, (part, text)| {
            arguments.with(part.argument(), &text)
        })
    }
}
