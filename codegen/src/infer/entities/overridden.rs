//! Applies the user's settings on top of the inferred keys and tables.

use std::collections::BTreeMap;

use super::keys::{Key, KeyDecision};
use super::scopes::Scope;
use super::tables::{self, Families, Group};
use super::unrouted;
use super::usages::Evidence;
use crate::config::{SchemaSettings, unknown};
use crate::diagnostic::Error;
use crate::infer::shapes;
use crate::model::{Model, Type, TypeId};
use crate::overrides::{Overrides, selector};

pub(super) fn is_asked_for(settings: &SchemaSettings) -> bool {
    let implied = [&settings.pk, &settings.scope, &settings.viewpoint]
        .iter()
        .any(|names| names.is_some())
        || settings
            .index
            .as_ref()
            .is_some_and(|fields| !fields.0.is_empty())
        || settings.table.is_some();
    settings.entity.unwrap_or(implied)
}

pub(super) fn key(
    evidence: &Evidence<'_>,
    overrides: &Overrides,
    id: TypeId,
    inferred: KeyDecision,
) -> Result<KeyDecision, Error> {
    let Some(placed) = overrides
        .schemas
        .get(&id)
        .filter(|placed| is_asked_for(&placed.settings))
    else {
        return Ok(inferred);
    };
    let key = asked_key(evidence, overrides, id, inferred);
    key.map(KeyDecision::Keyed)
        .map_err(|error| placed.blame(error))
}

fn asked_key(
    evidence: &Evidence<'_>,
    overrides: &Overrides,
    id: TypeId,
    inferred: KeyDecision,
) -> Result<Key, Error> {
    let (model, settings) = (evidence.model, overrides.schema(id));
    let name = selector(&model[id]);
    if model[id].as_struct().is_none() {
        return Err(Error::new(format!(
            "`{name}` cannot be an entity, since it is not an object with properties"
        ))
        .help("for a union, set each of its members"));
    }
    let inferred = match inferred {
        KeyDecision::Undecided => unrouted::by_own_id(evidence, id),
        other => other,
    };
    let key_by = |pk: Vec<String>| match settings.scope {
        Some(_) => Key {
            pk,
            ..Key::default()
        },
        None => scoped_key(evidence, id, pk),
    };
    let is_inferred = matches!(inferred, KeyDecision::Keyed(_));
    let mut key = match inferred {
        KeyDecision::Keyed(key) => key,
        KeyDecision::Missed(miss) => key_by(vec![miss.pk]),
        KeyDecision::Undecided => key_by(Vec::from_iter(
            shapes::own_id(model, id, &[]).map(|field| field.wire.clone()),
        )),
    };
    let paths: Vec<_> = shapes::key_fields(model, id)
        .into_iter()
        .map(|(path, _)| path)
        .collect();
    for path in [&settings.pk, &settings.index]
        .into_iter()
        .flatten()
        .flat_map(|names| &names.0)
    {
        let Some(field) = shapes::field_at(model, id, path) else {
            return Err(unknown(
                format!("`{name}` has no property `{path}`"),
                path,
                paths.iter().map(String::as_str),
            ));
        };
        check_scalar(model, path, &field.ty)?;
    }
    match &settings.pk {
        Some(pk) if pk.0 != key.pk => key = key_by(pk.0.clone()),
        None if key.pk.is_empty() => {
            return Err(Error::new(format!("no key was found for `{name}`"))
                .help("name its key fields with `pk`"));
        }
        _ => {}
    }
    if settings.pk.is_some() || settings.scope.is_some() || !is_inferred {
        key.why = "the settings say so".to_owned();
    }
    if let Some(names) = &settings.scope {
        let scopes = names
            .0
            .iter()
            .map(|parameter| scope(evidence, id, parameter, overrides.is_partial));
        key.scope = scopes.collect::<Result<_, _>>()?;
        key.other_scopes.clear();
        (key.is_scope_presumed, key.is_scope_late) = (false, false);
    }
    let parameters = || {
        model
            .operations
            .iter()
            .flat_map(|op| &op.parameters)
            .map(|p| p.wire.as_str())
    };
    for viewpoint in settings
        .viewpoint
        .iter()
        .flat_map(|names| &names.0)
        .filter(|_| !overrides.is_partial)
    {
        if parameters().all(|known| known != viewpoint) {
            return Err(unknown(
                format!("no operation has a parameter `{viewpoint}`"),
                viewpoint,
                parameters(),
            ));
        }
    }
    Ok(key)
}

/// No record could be stored under a key that is an object or a list.
fn check_scalar(model: &Model, path: &str, ty: &Type) -> Result<(), Error> {
    let refusal = |what| Error::new(format!("`{path}` is {what}, so it cannot be a key"));
    let any_scalar = "name a property that is text or a number";
    if let Some((id, _)) = model.as_struct(ty) {
        let help = match shapes::own_id(model, id, &[]) {
            Some(inner) => format!("name a property in it, such as `{path}.{}`", inner.wire),
            None => format!("{any_scalar}; a dot leads into an object"),
        };
        return Err(refusal("an object").help(help));
    }
    match ty.non_null() {
        Type::List(_) | Type::Tuple(_) => Err(refusal("a list").help(any_scalar)),
        Type::Map(_) => Err(refusal("a map").help(any_scalar)),
        _ => Ok(()),
    }
}

/// A key of one field is scoped by the same rules as an inferred one.
fn scoped_key(evidence: &Evidence<'_>, id: TypeId, pk: Vec<String>) -> Key {
    let usages = evidence.of(id);
    let mut key = Key {
        pk,
        ..Key::default()
    };
    let routes = usages.items.iter().chain(&usages.lists).copied();
    let main_route = routes.min_by_key(|index| evidence.classified.route(*index).parents().count());
    if let (Some(main_route), [_]) = (main_route, &key.pk[..]) {
        super::scopes::add(evidence, id, main_route, None, &mut key);
    }
    key
}

fn scope(
    evidence: &Evidence<'_>,
    id: TypeId,
    parameter: &str,
    is_partial: bool,
) -> Result<Scope, Error> {
    let usages = evidence.of(id);
    let own = || {
        usages
            .items
            .iter()
            .chain(&usages.lists)
            .chain(&usages.others)
            .copied()
    };
    let params = |index: usize| &evidence.classified.route(index).params;
    let anywhere = own().chain(0..evidence.model.operations.len());
    match anywhere
        .flat_map(params)
        .find(|param| param.name == parameter)
    {
        Some(param) => Ok(Scope::of(param)),
        None if is_partial => Ok(Scope::absent(parameter)),
        None => {
            let mut known: Vec<_> = own()
                .flat_map(params)
                .map(|param| param.name.as_str())
                .collect();
            known.sort_unstable();
            known.dedup();
            Err(unknown(
                format!("no path has a parameter `{parameter}`"),
                parameter,
                known,
            ))
        }
    }
}

/// Moves each struct that has a `table` setting into that table.
pub(super) fn regroup(
    evidence: &Evidence<'_>,
    overrides: &Overrides,
    families: &Families,
    mut groups: Vec<Group>,
) -> Result<Vec<Group>, Error> {
    let mut asked = BTreeMap::<&str, Vec<(usize, TypeId)>>::new();
    for group in &mut groups {
        group.members.retain(|id| {
            let table = overrides.schema(*id).table.as_deref();
            table
                .inspect(|table| asked.entry(table).or_default().push((group.family, *id)))
                .is_none()
        });
    }
    groups.retain(|group| !group.members.is_empty());
    for (table, members) in asked {
        let is_it = |group: &Group| {
            group
                .members
                .iter()
                .any(|id| evidence.model[*id].schema.as_deref() == Some(table))
        };
        let at = groups.iter().position(is_it).unwrap_or_else(|| {
            groups.push(Group {
                family: members[0].0,
                members: Vec::new(),
                split_reason: None,
            });
            groups.len() - 1
        });
        for (_, id) in members {
            let blame = |error| overrides.schemas[&id].blame(error);
            if !table.starts_with(char::is_alphanumeric) {
                return Err(blame(Error::new(format!(
                    "the table name `{table}` must start with a letter or a digit"
                ))));
            }
            let first = groups[at].members.first().copied().unwrap_or(id);
            let (own, theirs) = (&families.keys[&id].pk, &families.keys[&first].pk);
            if own != theirs {
                let (name, other) = (
                    selector(&evidence.model[id]),
                    tables::label(evidence, first),
                );
                let message = format!(
                    "`{name}` is keyed by {own:?} and `{other}` by {theirs:?}, so they cannot share the table `{table}`"
                );
                return Err(blame(Error::new(message).help("give both the same `pk`")));
            }
            groups[at].members.push(id);
        }
    }
    Ok(groups)
}
