//! Which structs are entities, how they are keyed, and which share a table.

mod free_form;
mod keys;
mod overridden;
mod parents;
mod rivals;
mod scope_fields;
mod scopes;
mod tables;
mod unrouted;
mod usages;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use free_form::add_keys;
pub(super) use keys::VERSION_NOUNS;
use keys::{Key, KeyDecision, Miss};
pub(super) use scopes::Scope;
use tables::{Families, Group};
use usages::Evidence;

use super::classify::Classified;
use super::routes::{Route, Slot};
use super::{shapes, words};
use crate::diagnostic::Error;
use crate::model::{Model, NearMiss, TypeId, spelling};
use crate::overrides::Overrides;

#[derive(Debug)]
pub(super) struct Table {
    pub name: String,
    /// The structs that share the table, the one with the best evidence first.
    pub members: Vec<TypeId>,
    pub pk: Vec<String>,
    pub scope: Vec<Scope>,
    /// The scopes of the records that are under other kinds of parent.
    pub other_scopes: Vec<Vec<Scope>>,
    /// The parts of its scopes as the records inside its own name them.
    pub held_scope: Vec<Scope>,
    /// Generated types are as if it had no scope.
    pub is_scope_late: bool,
    /// The paths of the lists whose records have its schemas, but may be other records.
    rival_lists: Vec<String>,
    pub indexes: Vec<String>,
    pub viewpoints: Vec<String>,
    /// Tables of one family hold different views of the same kind of record.
    pub family: usize,
    /// The operations that return one record at a path that ends with a parameter.
    pub items: Vec<usize>,
}

impl Table {
    /// Its scope, and the alternatives to that.
    pub fn scopes(&self) -> impl Iterator<Item = &[Scope]> {
        let all = std::iter::once(&self.scope).chain(&self.other_scopes);
        all.map(Vec::as_slice)
    }

    pub fn has_in_scope(&self, slot: &Slot) -> bool {
        self.scopes().flatten().any(|part| part.slot == *slot)
    }

    /// Whether the records that a route gives may be others than this table's, under equal keys.
    pub fn is_rival(&self, route: &Route) -> bool {
        self.rival_lists.iter().any(|list| {
            let rest = route.pattern.strip_prefix(list);
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Entities {
    pub tables: Vec<Table>,
    /// Each entity's position in `tables`, and the evidence for it.
    pub found: BTreeMap<TypeId, (usize, String)>,
    /// The entities with a field, such as `quantity`, that may depend on the record that contains
    /// them.
    pub container_dependent: BTreeSet<TypeId>,
    /// By entity and scope argument, the field that holds that argument's value.
    pub scope_fields: BTreeMap<TypeId, BTreeMap<String, String>>,
    pub near_misses: Vec<NearMiss>,
}

impl Entities {
    pub fn position(&self, id: TypeId) -> Option<usize> {
        self.found.get(&id).map(|(table, _)| *table)
    }

    pub fn table(&self, id: TypeId) -> Option<&Table> {
        self.position(id).map(|table| &self.tables[table])
    }
}

pub(super) fn infer(
    model: &Model,
    classified: &Classified,
    overrides: &Overrides,
) -> Result<Entities, Error> {
    let evidence = Evidence::gather(model, classified);
    let mut candidates: Vec<_> = model
        .type_ids()
        .filter(|id| is_candidate(&evidence, overrides, *id))
        .collect();
    // Best evidence first. Ties go by pointer, so that adding a schema does not reorder others.
    candidates.sort_by_cached_key(|&id| {
        let usages = evidence.of(id);
        let has_get_route = usages
            .items
            .iter()
            .any(|index| model.operations[*index].method == "GET");
        (
            !has_get_route,
            usages.items.is_empty(),
            usages.lists.is_empty(),
            !evidence.is_received[id.0],
            model[id].schema.is_none(),
            model[id].pointer.len(),
            &model[id].pointer,
        )
    });
    let (copies, candidates): (Vec<_>, Vec<_>) = candidates.into_iter().partition(|id| {
        evidence.inline_copies.contains_key(id) && !overrides.schemas.contains_key(id)
    });

    let mut families = Families::default();
    let mut misses: BTreeMap<TypeId, Miss> = BTreeMap::new();
    let mut undecided = Vec::new();
    for id in candidates {
        match overridden::key(&evidence, overrides, id, keys::by_item_route(&evidence, id))? {
            KeyDecision::Keyed(key) => families.add(&evidence, id, key),
            KeyDecision::Missed(miss) => _ = misses.insert(id, miss),
            KeyDecision::Undecided => undecided.push(id),
        }
    }
    for id in undecided {
        let is_plain_view = !unrouted::is_stub(&evidence, id)
            && (unrouted::container_dependent_field(&evidence, id).is_none()
                || !evidence.of(id).lists.is_empty());
        if (is_plain_view && families.join_matching(&evidence, id)) || !evidence.is_received[id.0] {
            continue;
        }
        match unrouted::by_own_id(&evidence, id) {
            KeyDecision::Keyed(key) => families.add(&evidence, id, key),
            KeyDecision::Missed(miss) => _ = misses.insert(id, miss),
            KeyDecision::Undecided => {
                misses.extend(unkeyed_list(&evidence, id).map(|miss| (id, miss)))
            }
        }
    }
    for id in copies {
        if let Some(family) = families.family_of(evidence.inline_copies[&id]) {
            families.join(&evidence, id, family);
        }
    }

    let groups = overridden::regroup(&evidence, overrides, &families, families.tables(&evidence))?;
    let mut entities = assemble(&evidence, overrides, &families.keys, groups);
    if model.options.strict_keys {
        scope_fields::add(&evidence, &mut entities);
    }
    let near_miss = |(id, Miss { why, pk }): (TypeId, Miss)| NearMiss { id, why, pk };
    entities.near_misses = misses.into_iter().map(near_miss).collect();
    Ok(entities)
}

fn is_candidate(evidence: &Evidence<'_>, overrides: &Overrides, id: TypeId) -> bool {
    let (definition, settings) = (&evidence.model[id], overrides.schema(id));
    let is_asked_for = overridden::is_asked_for(settings);
    // A component that nothing uses may still be a view of a table; a request's body is not.
    let is_unused = definition.schema.is_some() && !evidence.is_sent[id.0];
    let is_allowed = settings.entity != Some(false) && settings.rust_type.is_none();
    is_asked_for
        || (is_allowed
            && definition.as_struct().is_some()
            && definition.input_of.is_none()
            && (evidence.is_received[id.0] || is_unused))
}

/// A listed struct without an id may still have a field that the user knows to be unique.
fn unkeyed_list(evidence: &Evidence<'_>, id: TypeId) -> Option<Miss> {
    let usages = evidence.of(id);
    let index = *usages.items.first().or(usages.lists.first())?;
    let fields = shapes::key_fields(evidence.model, id);
    let named = |name: &&str| {
        fields
            .iter()
            .find(|(path, _)| words::flat_leaf(path) == *name)
    };
    let (path, _) = ["key", "slug", "code", "sha", "name"]
        .iter()
        .find_map(named)?;
    let why = format!(
        "{} gives it, but no route shows that `{path}` is unique",
        evidence.name(index)
    );
    Some(Miss {
        why,
        pk: path.clone(),
    })
}

fn assemble(
    evidence: &Evidence<'_>,
    overrides: &Overrides,
    keys: &BTreeMap<TypeId, Key>,
    groups: Vec<Group>,
) -> Entities {
    let mut entities = Entities::default();
    let claim = |group: &Group| {
        let given = group
            .members
            .iter()
            .find_map(|id| overrides.schema(*id).table.clone());
        let named = group
            .members
            .iter()
            .filter_map(|id| evidence.model[*id].schema.clone());
        match (given, named.min_by_key(|name| (name.len(), name.clone()))) {
            (Some(name), _) => spelling::Claim { name, rank: 0 },
            (None, Some(name)) => spelling::Claim {
                name: plain(&name),
                rank: 1,
            },
            (None, None) => spelling::Claim {
                name: tables::label(evidence, group.members[0]),
                rank: 2,
            },
        }
    };
    let names = spelling::assign(groups.iter().map(claim).collect(), &[], |at| {
        let mark = spelling::fingerprint(&evidence.model[groups[at].members[0]].pointer);
        vec![format!("{}-{mark}", claim(&groups[at]).name)]
    });
    for (group, name) in groups.into_iter().zip(names) {
        let key = &keys[&group.members[0]];
        let mut indexes: Vec<_> = group
            .members
            .iter()
            .flat_map(|id| keys[id].indexes.clone())
            .collect();
        let given = |pick: fn(&crate::config::SchemaSettings) -> Option<Vec<String>>| {
            group
                .members
                .iter()
                .find_map(|id| pick(overrides.schema(*id)))
        };
        indexes.sort();
        indexes.dedup();
        for id in &group.members {
            let split_reason = group
                .split_reason
                .iter()
                .map(|why| format!("; it has a table of its own, since {why}"));
            entities.found.insert(
                *id,
                (
                    entities.tables.len(),
                    keys[id].why.clone() + &split_reason.collect::<String>(),
                ),
            );
            entities
                .container_dependent
                .extend(unrouted::container_dependent_field(evidence, *id).map(|_| *id));
        }
        entities.tables.push(Table {
            name,
            pk: key.pk.clone(),
            scope: key.scope.clone(),
            other_scopes: key.other_scopes.clone(),
            held_scope: Vec::new(),
            is_scope_late: key.is_scope_late,
            rival_lists: (group.members.iter())
                .flat_map(|id| keys[id].rival_lists.clone())
                .collect(),
            indexes: given(|settings| Some(settings.index.clone()?.0)).unwrap_or(indexes),
            viewpoints: given(|settings| Some(settings.viewpoint.clone()?.0)).unwrap_or_default(),
            family: group.family,
            items: group
                .members
                .iter()
                .flat_map(|id| evidence.of(*id).items.clone())
                .collect(),
            members: group.members,
        });
    }
    entities
}

/// Makes a table name start with a letter or a digit: the store reserves other first characters.
fn plain(name: &str) -> String {
    if name.starts_with(char::is_alphanumeric) {
        name.to_owned()
    } else {
        spelling::pascal(name)
    }
}
