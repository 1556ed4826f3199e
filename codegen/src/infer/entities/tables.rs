//! Puts the views of one kind of record, such as `User` and `UserCompact`, into one table, so that
//! they share rows.

use std::collections::{BTreeMap, BTreeSet};

use super::keys::Key;
use super::usages::Evidence;
use crate::infer::{shapes, words};
use crate::model::{TypeId, spelling};

/// The views of one kind of record. Views that disagree on a key or a field's type get separate
/// tables within the family.
#[derive(Debug, Clone)]
pub(super) struct Family {
    /// The views, the one with the best evidence first.
    pub members: Vec<TypeId>,
}

#[derive(Default)]
pub(super) struct Families {
    pub all: Vec<Family>,
    pub keys: BTreeMap<TypeId, Key>,
    /// Positions in `all`, by each path, stem and noun of their members.
    index: BTreeMap<String, BTreeSet<usize>>,
}

impl Families {
    /// Adds a struct that has a key of its own, to the family of its other views if there is one.
    pub fn add(&mut self, evidence: &Evidence<'_>, id: TypeId, mut key: Key) {
        let family = self.find(evidence, id).unwrap_or_else(|| {
            self.all.push(Family {
                members: Vec::new(),
            });
            self.all.len() - 1
        });
        // The routes of a view with better evidence show what the id is unique under.
        let best = self.all[family].members.first().map(|id| &self.keys[id]);
        if let Some(best) = best.filter(|best| key.is_scope_presumed && best.pk == key.pk) {
            let like = label(evidence, self.all[family].members[0]);
            key.indexes.retain(|index| best.indexes.contains(index));
            key = Key {
                indexes: key.indexes,
                why: format!("it is a view of `{like}`"),
                ..best.clone()
            };
        }
        self.insert(evidence, id, key, family);
    }

    fn insert(&mut self, evidence: &Evidence<'_>, id: TypeId, key: Key, family: usize) {
        let names = list_patterns(evidence, id)
            .into_iter()
            .chain([evidence.stems[id.0].whole()]);
        for name in names.chain(evidence.of(id).nouns.iter().cloned()) {
            self.index.entry(name).or_default().insert(family);
        }
        self.all[family].members.push(id);
        self.keys.insert(id, key);
    }

    fn indexed<'n>(
        &self,
        names: impl IntoIterator<Item = &'n String>,
    ) -> impl Iterator<Item = (usize, &Family)> {
        let found: BTreeSet<_> = names
            .into_iter()
            .filter_map(|name| self.index.get(name))
            .flatten()
            .collect();
        found.into_iter().map(|at| (*at, &self.all[*at]))
    }

    /// Adds a struct without a key to the family of its other views, if it has their key fields.
    pub fn join_matching(&mut self, evidence: &Evidence<'_>, id: TypeId) -> bool {
        self.find(evidence, id)
            .is_some_and(|at| self.join(evidence, id, at))
    }

    pub fn join(&mut self, evidence: &Evidence<'_>, id: TypeId, family: usize) -> bool {
        let model = evidence.model;
        let has_key = |member: &&TypeId| {
            self.keys[member]
                .pk
                .iter()
                .all(|path| shapes::field_at(model, id, path).is_some())
        };
        let Some(&like) = self.all[family].members.iter().find(has_key) else {
            return false;
        };
        let mut key = self.keys[&like].clone();
        key.indexes
            .retain(|path| shapes::field_at(model, id, path).is_some());
        key.why = format!("it is a view of `{}`", label(evidence, like));
        self.insert(evidence, id, key, family);
        true
    }

    pub fn family_of(&self, id: TypeId) -> Option<usize> {
        self.keys.get(&id)?;
        self.all
            .iter()
            .position(|family| family.members.contains(&id))
    }

    /// The one family that a struct is a view of.
    fn find(&self, evidence: &Evidence<'_>, id: TypeId) -> Option<usize> {
        let (model, own) = (evidence.model, list_patterns(evidence, id));
        let stem = &evidence.stems[id.0];
        let by_route = |member: &TypeId| {
            let (usages, other) = (evidence.of(id), evidence.of(*member));
            // The members of a union are different things at one route.
            let are_alternatives = usages.items.iter().any(|index| other.items.contains(index))
                || usages.lists.iter().any(|index| other.lists.contains(index));
            let is_anonymous = model[id].schema.is_none() || model[*member].schema.is_none();
            let is_alike = *stem == evidence.stems[member.0]
                || (!are_alternatives && (is_anonymous || shapes::overlap(model, id, *member)));
            is_alike && !own.is_disjoint(&list_patterns(evidence, *member))
        };
        let by_name = |member: &TypeId| is_view_by_name(evidence, id, *member);
        let is_addressed = |id: &TypeId| !evidence.of(*id).items.is_empty();
        let routed = self
            .indexed(&own)
            .find(|(_, family)| family.members.iter().any(by_route));
        let field_noun = |(container, at): &(TypeId, usize)| {
            words::noun(&shapes::fields(model, *container)[*at].wire)
        };
        let names = match model[id].schema {
            Some(_) => vec![stem.whole()],
            None => evidence.of(id).containers.iter().map(field_noun).collect(),
        };
        // Two structs that each have their own item routes are different records, whatever their
        // names.
        let mut named = self.indexed(&names).filter(|(_, family)| {
            family.members.iter().any(by_name)
                && !(is_addressed(&id) && family.members.iter().any(is_addressed))
        });
        routed
            .or_else(|| named.next().filter(|_| named.next().is_none()))
            .map(|(at, _)| at)
    }

    /// Splits each family into tables, whose members have one key and agree on their fields.
    pub fn tables(&self, evidence: &Evidence<'_>) -> Vec<Group> {
        let mut place: BTreeMap<TypeId, usize> = BTreeMap::new();
        for (at, family) in self.all.iter().enumerate() {
            place.extend(family.members.iter().map(|id| (*id, at)));
        }
        let mut groups: Vec<_> = self
            .all
            .iter()
            .enumerate()
            .map(|(family, own)| Group {
                family,
                members: own.members.clone(),
                split_reason: None,
            })
            .collect();
        // Repeats, since splitting one table can make the views that nest its entities disagree.
        loop {
            let same =
                |a: TypeId, b: TypeId| place.get(&a).is_some_and(|at| place.get(&b) == Some(at));
            let count = groups.len();
            groups = groups
                .into_iter()
                .flat_map(|group| self.split(evidence, group, &same))
                .collect();
            if groups.len() == count {
                return groups;
            }
            for (at, group) in groups.iter().enumerate() {
                place.extend(group.members.iter().map(|id| (*id, at)));
            }
        }
    }

    fn split(
        &self,
        evidence: &Evidence<'_>,
        group: Group,
        same: &dyn Fn(TypeId, TypeId) -> bool,
    ) -> Vec<Group> {
        let mut parts: Vec<Group> = Vec::new();
        for id in group.members {
            let conflict = |other: &TypeId| {
                let (own, theirs) = (&self.keys[&id], &self.keys[other]);
                let slots = |key: &Key| {
                    key.scope
                        .iter()
                        .map(|scope| scope.slot.clone())
                        .collect::<Vec<_>>()
                };
                let name = || label(evidence, *other);
                if own.pk != theirs.pk || slots(own) != slots(theirs) {
                    return Some(format!("its key differs from that of `{}`", name()));
                }
                let field = shapes::disagreement(evidence.model, id, *other, same)?;
                Some(format!(
                    "its `{field}` differs in type from that of `{}`",
                    name()
                ))
            };
            match parts
                .iter()
                .position(|part| part.members.iter().all(|other| conflict(other).is_none()))
            {
                Some(at) => parts[at].members.push(id),
                None => {
                    let split_reason = parts.first().map_or(group.split_reason.clone(), |first| {
                        first.members.iter().find_map(conflict)
                    });
                    parts.push(Group {
                        family: group.family,
                        members: vec![id],
                        split_reason,
                    });
                }
            }
        }
        parts
    }
}

fn is_view_by_name(evidence: &Evidence<'_>, id: TypeId, other: TypeId) -> bool {
    /// With this many common fields, an ambiguous ending such as `Item` is taken to name a view.
    const ENOUGH_FIELDS: usize = 8;
    let (model, stem, usages) = (evidence.model, &evidence.stems[id.0], evidence.of(id));
    let (Some(name), Some(_)) = (&model[id].schema, &model[other].schema) else {
        // An anonymous struct is matched by the field that contains it: `labels` and
        // `/labels/{id}`.
        let theirs = evidence.of(other);
        let is_named_after_route = |(container, at): &(TypeId, usize)| {
            theirs
                .nouns
                .contains(&words::noun(&shapes::fields(model, *container)[*at].wire))
        };
        let is_nested =
            model[id].schema.is_none() && usages.nouns.is_empty() && !theirs.items.is_empty();
        return is_nested
            && usages.containers.iter().any(is_named_after_route)
            && shapes::shared_fields(model, id, other) == shapes::fields(model, id).len();
    };
    if *stem != evidence.stems[other.0] {
        return false;
    }
    // `AccountDetails` in the `details` of an `Account`, or at `/summaries`, is a thing of its own.
    let is_the_thing = |noun: &str| match model.options.strict_keys {
        true => stem.is_named(noun),
        false => stem.is_called(noun),
    };
    let is_own_name = |noun: &str| words::noun(name).ends_with(noun) && !is_the_thing(noun);
    let is_part = |(container, at): &(TypeId, usize)| {
        *container == other
            && is_own_name(&words::noun(&shapes::fields(model, *container)[*at].wire))
    };
    let is_apart = usages.containers.iter().any(is_part)
        || usages
            .nouns
            .iter()
            .any(|noun| is_own_name(noun) && !evidence.of(other).nouns.contains(noun));
    let is_alike = shapes::strict_stem(model, id) == shapes::strict_stem(model, other)
        || shapes::shared_fields(model, id, other) >= ENOUGH_FIELDS;
    is_alike && !is_apart && shapes::overlap(model, id, other)
}

/// The members of one table.
pub(super) struct Group {
    pub family: usize,
    pub members: Vec<TypeId>,
    /// Why this table was split from the first one of its family.
    pub split_reason: Option<String>,
}

/// The path patterns of the lists that a struct's routes belong to.
fn list_patterns(evidence: &Evidence<'_>, id: TypeId) -> BTreeSet<String> {
    let usages = evidence.of(id);
    let pattern = |index: &usize| {
        evidence
            .classified
            .route(*index)
            .pattern
            .trim_end_matches("/{}")
            .to_owned()
    };
    usages
        .items
        .iter()
        .chain(&usages.lists)
        .map(pattern)
        .collect()
}

/// A component's name, or what its route calls a struct that has none.
pub(super) fn label(evidence: &Evidence<'_>, id: TypeId) -> String {
    let (definition, usages) = (&evidence.model[id], evidence.of(id));
    let by_route = || {
        let literal = evidence
            .classified
            .route(*usages.items.first().or(usages.lists.first())?)
            .literals()
            .last()?;
        let mut parts = spelling::words(literal);
        parts
            .last_mut()
            .into_iter()
            .for_each(|last| *last = words::singular(last));
        Some(spelling::pascal(&parts.join(" ")))
    };
    definition
        .schema
        .clone()
        .or_else(by_route)
        .unwrap_or_else(|| definition.name.clone())
}
