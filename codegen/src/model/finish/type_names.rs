//! Names for types, their modules, their fields and their variants.

use indexmap::IndexMap;

use crate::diagnostic::Warnings;
use crate::model::spelling::{self, Claim};
use crate::model::{Model, Namespace, Section, Shape, TypeId, UNLISTED};

/// The sections whose modules lie beside those of the schemas.
const SECTIONS: [(Section, &str); 3] = [
    (Section::Responses, "responses"),
    (Section::RequestBodies, "bodies"),
    (Section::Parameters, "parameters"),
];

/// An anonymous type would make the code around it hard to read if it hid one of these.
const PRELUDE: &[&str] = &[
    "Box", "Default", "From", "Into", "Option", "Result", "Self", "String", "Vec",
];

pub(super) fn assign(model: &mut Model, warnings: &mut Warnings) {
    let mut namespaces: IndexMap<Namespace, Vec<TypeId>> = IndexMap::new();
    for id in model.type_ids() {
        namespaces
            .entry(model[id].namespace.clone())
            .or_default()
            .push(id);
        name_parts(&mut model[id].shape);
    }
    name_components(model, &namespaces, Section::Schemas, None, warnings);
    for (section, name) in SECTIONS {
        name_components(model, &namespaces, section, Some(name), warnings);
    }
    for (namespace, ids) in &namespaces {
        if let Namespace::Operation(index) = *namespace {
            let operation = &model.operations[index];
            let module = [operation.module.clone(), operation.types_module()];
            name_module(model, ids, &module, "Param");
        }
    }
}

fn name_components(
    model: &mut Model,
    namespaces: &IndexMap<Namespace, Vec<TypeId>>,
    section: Section,
    parent: Option<&str>,
    warnings: &mut Warnings,
) {
    let components = namespaces
        .iter()
        .filter_map(|(namespace, ids)| match namespace {
            Namespace::Component(own, name) if *own == section => Some((name.as_str(), ids)),
            _ => None,
        });
    let mut components: Vec<_> = components.collect();
    let root = |model: &Model, ids: &[TypeId]| ids.iter().copied().find(|&id| model[id].is_root);
    components.sort_by_key(|(_, ids)| root(model, ids));
    let renames: Vec<_> = components
        .iter()
        .map(|(_, ids)| model[root(model, ids)?].rename.clone())
        .collect();
    let items: Vec<_> = components
        .iter()
        .zip(&renames)
        .map(|((name, _), rename)| (*name, rename.as_deref()))
        .collect();
    let names = spelling::assign_spelt(&items, &[], spelling::pascal);
    let claims = names.iter().map(|name| Claim {
        name: spelling::module(name),
        rank: 0,
    });
    let reserved = if parent.is_none() {
        SECTIONS.map(|(_, name)| name).to_vec()
    } else {
        Vec::new()
    };
    let modules = spelling::assign(claims.collect(), &reserved, |at| {
        let suffixes = ["schema".to_owned(), spelling::fingerprint(&names[at])];
        suffixes
            .map(|suffix| spelling::module(&format!("{} {suffix}", names[at])))
            .to_vec()
    });
    for ((((wire, ids), name), module), item) in
        components.into_iter().zip(names).zip(modules).zip(items)
    {
        if let Some(id) = root(model, ids) {
            let preferred = Claim::new(wire, item.1, spelling::pascal).name;
            if preferred != name {
                warnings.push(
                    &model[id].pointer,
                    format!("another type is named `{preferred}`, so this one is `{name}`"),
                );
            }
            model[id].name.clone_from(&name);
        }
        let path = ["types"]
            .into_iter()
            .chain(parent)
            .map(str::to_owned)
            .chain([module]);
        name_module(model, ids, &path.collect::<Vec<_>>(), &name);
    }
}

/// Names the types of one module. `owner` is put in front of a name that is reserved.
fn name_module(model: &mut Model, ids: &[TypeId], module: &[String], owner: &str) {
    let root = ids.iter().copied().find(|&id| model[id].is_root);
    let mut others: Vec<_> = ids.iter().copied().filter(|&id| Some(id) != root).collect();
    // Sorts by pointer, since the order in which types were read depends on what else uses them.
    others.sort_by_key(|&id| (model[id].pointer.matches('/').count(), &model[id].pointer));
    let mut reserved = PRELUDE.to_vec();
    reserved.extend(root.map(|_| owner));
    let claim = |&id: &TypeId| match (&model[id].rename, model[id].input_of) {
        (None, Some(original)) if Some(original) == root => Claim {
            name: spelling::joined(owner.trim_end_matches('_'), "input"),
            rank: 1,
        },
        (None, _) if matches!(model[id].shape, Shape::Statuses(_)) => Claim {
            name: model[id].name.clone(),
            rank: 1,
        },
        (None, _) => Claim {
            name: model[id].name.clone(),
            rank: 2,
        },
        (Some(rename), _) => Claim::new(rename, Some(rename), spelling::pascal),
    };
    let names = spelling::assign(others.iter().map(claim).collect(), &reserved, |at| {
        let name = &model[others[at]].name;
        Vec::from_iter(
            reserved
                .contains(&name.as_str())
                .then(|| format!("{}{name}", owner.trim_end_matches('_'))),
        )
    });
    for (id, name) in others.into_iter().zip(names) {
        model[id].name = name;
    }
    for &id in ids {
        model[id].module = module.to_vec();
    }
}

fn name_parts(shape: &mut Shape) {
    match shape {
        Shape::Struct(shape) => {
            let items: Vec<_> = shape
                .fields
                .iter()
                .map(|f| (f.wire.as_str(), f.rename.as_deref()))
                .collect();
            let names = spelling::assign_spelt(&items, &[], spelling::snake);
            if let Some(rest) = &mut shape.rest {
                let taken: Vec<_> = names.iter().map(String::as_str).collect();
                let claim = Claim {
                    name: "additional_properties".to_owned(),
                    rank: 0,
                };
                rest.name = spelling::assign(vec![claim], &taken, |_| Vec::new()).concat();
            }
            shape
                .fields
                .iter_mut()
                .zip(names)
                .for_each(|(field, name)| field.name = name);
        }
        Shape::Choice(choice) => {
            let items: Vec<_> = choice
                .options
                .iter()
                .map(|option| (option.name.as_str(), None))
                .collect();
            let names = spelling::assign_spelt(&items, &[UNLISTED], spelling::pascal);
            choice
                .options
                .iter_mut()
                .zip(names)
                .for_each(|(option, name)| option.name = name);
        }
        Shape::Union(union) => {
            let claims = union
                .members
                .iter()
                .map(|member| Claim::new(&member.name, None, spelling::pascal));
            let names = spelling::assign(claims.collect(), &[UNLISTED], |_| Vec::new());
            union
                .members
                .iter_mut()
                .zip(names)
                .for_each(|(member, name)| member.name = name);
        }
        Shape::Statuses(_) | Shape::Alias(_) | Shape::Newtype(_) | Shape::External(_) => {}
    }
}
