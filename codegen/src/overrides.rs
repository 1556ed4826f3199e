//! Resolves settings to their schemas and operations, and applies those that need no inference.

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use syn::parse::Parser;

use crate::config::{
    Config, DocumentSettings, OperationSettings, SchemaSettings, explained, unknown,
};
use crate::diagnostic::{Error, Location};
use crate::document::Document;
use crate::model::{Definition, Extensions, Model, Operation, Place, Shape, TypeId};

/// The settings of each definition and operation that has any.
#[derive(Debug, Default)]
pub(crate) struct Overrides {
    pub schemas: BTreeMap<TypeId, Placed<SchemaSettings>>,
    pub operations: BTreeMap<usize, Placed<OperationSettings>>,
    /// `--only` has left operations out, so a name that matches nothing may be no mistake.
    pub is_partial: bool,
    no_schema: SchemaSettings,
    no_operation: OperationSettings,
}

#[derive(Debug, Default)]
pub(crate) struct Placed<T> {
    pub settings: T,
    location: Option<Location>,
}

impl<T> Placed<T> {
    /// Points an error at these settings.
    pub fn blame(&self, error: Error) -> Error {
        self.location.iter().cloned().fold(error, Error::at)
    }
}

impl Overrides {
    pub fn schema(&self, id: TypeId) -> &SchemaSettings {
        let placed = self.schemas.get(&id);
        placed.map_or(&self.no_schema, |placed| &placed.settings)
    }

    pub fn operation(&self, index: usize) -> &OperationSettings {
        let placed = self.operations.get(&index);
        placed.map_or(&self.no_operation, |placed| &placed.settings)
    }
}

/// The name by which settings refer to a definition.
pub(crate) fn selector(definition: &Definition) -> &str {
    definition.schema.as_ref().unwrap_or(&definition.pointer)
}

pub(crate) fn resolve(
    config: &Config,
    document: &Document,
    model: &mut Model,
) -> Result<Overrides, Error> {
    let mut overrides = Overrides {
        is_partial: document.is_partial(),
        ..Overrides::default()
    };
    read_schema_extensions(&mut overrides, document, model)?;
    read_operation_extensions(&mut overrides, document, model)?;
    for entry in &config.schemas {
        let blame = |error| entry.location.iter().cloned().fold(error, Error::at);
        let name = entry.name.as_str();
        let is_it = |id: &TypeId| model[*id].input_of.is_none() && selector(&model[*id]) == name;
        if let Some(id) = model.type_ids().find(is_it) {
            let placed = overrides.schemas.entry(id).or_default();
            placed.settings.overlay(entry.settings.clone());
            placed.location = entry.location.clone().or(placed.location.take());
        } else if !(overrides.is_partial
            && (name.starts_with('#') || document.schemas().contains_key(name)))
        {
            let known = model.types.iter().map(selector);
            let known = known.filter(|known| known.starts_with('#') == name.starts_with('#'));
            return Err(blame(unknown(
                format!("no schema is named `{name}`"),
                name,
                known,
            )));
        }
    }
    for entry in &config.operations {
        let blame = |error| entry.location.iter().cloned().fold(error, Error::at);
        for index in overrides
            .operations_named(model, &entry.name)
            .map_err(blame)?
        {
            let placed = overrides.operations.entry(index).or_default();
            placed.settings.overlay(entry.settings.clone());
            placed.location = entry.location.clone().or(placed.location.take());
        }
    }

    overrides.pass_through_aliases(model);

    let own: Option<DocumentSettings> = read_extensions(&model.extensions, document, "#")?;
    let derives = [own.unwrap_or_default().derives.0, config.derives.clone()].concat();
    check_rust(&derives, parse_derive, "derive")?;
    for definition in &mut model.types {
        add_derives(definition, &derives);
    }
    for (&id, placed) in &overrides.schemas {
        apply_to_schema(model, id, &placed.settings).map_err(|error| placed.blame(error))?;
    }
    for (&index, placed) in &overrides.operations {
        apply_to_operation(&mut model.operations[index], &placed.settings)
            .map_err(|error| placed.blame(error))?;
    }
    Ok(overrides)
}

impl Overrides {
    /// Moves the settings of an alias, except `rename`, to the type that it names.
    fn pass_through_aliases(&mut self, model: &Model) {
        for id in Vec::from_iter(self.schemas.keys().copied()) {
            let Shape::Alias(ty) = &model[id].shape else {
                continue;
            };
            let (Some(target), Some(placed)) = (ty.non_null().id(), self.schemas.get_mut(&id))
            else {
                continue;
            };
            let kept = SchemaSettings {
                rename: placed.settings.rename.take(),
                ..SchemaSettings::new()
            };
            let (passed, location) = (
                std::mem::replace(&mut placed.settings, kept),
                placed.location.clone(),
            );
            let placed = self.schemas.entry(target).or_default();
            placed.settings.overlay(passed);
            placed.location = placed.location.take().or(location);
        }
    }

    /// `name` is an operation id, or a method and a path.
    pub fn operations_named(&self, model: &Model, name: &str) -> Result<Vec<usize>, Error> {
        let is_it = |index: &usize| {
            let operation = &model.operations[*index];
            operation.id.as_deref() == Some(name) || operation.route() == name
        };
        let found: Vec<_> = (0..model.operations.len()).filter(is_it).collect();
        if !found.is_empty() || self.is_partial {
            return Ok(found);
        }
        let routes: Vec<_> = model.operations.iter().map(Operation::route).collect();
        let ids = model.operations.iter().filter_map(|op| op.id.as_deref());
        let known = ids.chain(routes.iter().map(String::as_str));
        Err(unknown(
            format!("no operation is named `{name}`"),
            name,
            known,
        ))
    }
}

fn read_extensions<T: DeserializeOwned>(
    extensions: &Extensions,
    document: &Document,
    pointer: &str,
) -> Result<Option<T>, Error> {
    let own: serde_json::Map<_, _> = extensions
        .iter()
        .map(|(name, value)| (name.replace('-', "_"), value.clone()))
        .collect();
    if own.is_empty() {
        return Ok(None);
    }
    serde_json::from_value(own.into())
        .map(Some)
        .map_err(|fault| explained(&fault.to_string()).at(document.locate(pointer)))
}

fn read_schema_extensions(
    overrides: &mut Overrides,
    document: &Document,
    model: &Model,
) -> Result<(), Error> {
    // A property that defines its own type has both kinds of settings in one place.
    let is_for_field = |name: &str| matches!(name, "rename" | "lazy" | "inline");
    let part = |extensions: &Extensions, keep: &dyn Fn(&str) -> bool| -> Extensions {
        let kept = extensions.iter().filter(|(name, _)| keep(name));
        kept.map(|(name, value)| (name.clone(), value.clone()))
            .collect()
    };
    for id in model.type_ids().filter(|id| model[*id].input_of.is_none()) {
        let definition = &model[id];
        let is_property = definition.pointer.rsplit('/').nth(1) == Some("properties");
        let own = part(&definition.extensions, &|name| {
            !(is_property && is_for_field(name))
        });
        let mut settings: Option<SchemaSettings> =
            read_extensions(&own, document, &definition.pointer)?;
        for field in definition
            .as_struct()
            .iter()
            .flat_map(|shape| &shape.fields)
        {
            let defines_type = field.ty.non_null().id().is_some();
            let own = part(&field.extensions, &|name| {
                !defines_type || is_for_field(name)
            });
            if let Some(own) = read_extensions(&own, document, &field.pointer)? {
                settings = Some(settings.unwrap_or_default().field(&field.wire, own));
            }
        }
        if let Some(settings) = settings {
            let location = Some(document.locate(&definition.pointer));
            overrides.schemas.insert(id, Placed { settings, location });
        }
    }
    Ok(())
}

fn read_operation_extensions(
    overrides: &mut Overrides,
    document: &Document,
    model: &Model,
) -> Result<(), Error> {
    for (index, operation) in model.operations.iter().enumerate() {
        let mut settings: Option<OperationSettings> =
            read_extensions(&operation.extensions, document, &operation.pointer)?;
        for parameter in &operation.parameters {
            if let Some(own) = read_extensions(&parameter.extensions, document, &parameter.pointer)?
            {
                settings = Some(settings.unwrap_or_default().parameter(&parameter.wire, own));
            }
        }
        if let Some(settings) = settings {
            let location = Some(document.locate(&operation.pointer));
            overrides
                .operations
                .insert(index, Placed { settings, location });
        }
    }
    Ok(())
}

fn parse_derive(path: &str) -> syn::Result<syn::Path> {
    syn::Path::parse_mod_style.parse_str(path)
}

fn check_rust<T>(
    paths: &[String],
    parse: fn(&str) -> syn::Result<T>,
    what: &str,
) -> Result<(), Error> {
    match paths.iter().find(|path| parse(path).is_err()) {
        Some(path) => Err(Error::new(format!("`{path}` is not the path of a {what}"))
            .help("write it as in Rust, such as `my_crate::Name`")),
        None => Ok(()),
    }
}

fn add_derives(definition: &mut Definition, paths: &[String]) {
    for path in paths {
        if !definition.derives.contains(path) {
            definition.derives.push(path.clone());
        }
    }
}

fn apply_to_schema(model: &mut Model, id: TypeId, settings: &SchemaSettings) -> Result<(), Error> {
    let derives = settings.derives.as_ref().map_or(&[][..], |paths| &paths.0);
    check_rust(derives, parse_derive, "derive")?;
    check_rust(
        settings.rust_type.as_slice(),
        syn::parse_str::<syn::Type>,
        "type",
    )?;
    let fields = model[id].as_struct().map_or(&[][..], |shape| &shape.fields);
    for name in settings.fields.keys() {
        if fields.iter().all(|field| field.wire != *name) {
            let message = format!("`{}` has no property `{name}`", selector(&model[id]));
            return Err(unknown(
                message,
                name,
                fields.iter().map(|f| f.wire.as_str()),
            ));
        }
    }
    model[id].rename.clone_from(&settings.rename);
    for (index, definition) in model.types.iter_mut().enumerate() {
        if index != id.0 && definition.input_of != Some(id) {
            continue;
        }
        add_derives(definition, derives);
        if let Shape::Struct(shape) = &mut definition.shape {
            for field in &mut shape.fields {
                field.rename = settings
                    .fields
                    .get(&field.wire)
                    .and_then(|own| own.rename.clone());
            }
        }
    }
    Ok(())
}

fn apply_to_operation(
    operation: &mut Operation,
    settings: &OperationSettings,
) -> Result<(), Error> {
    operation.rename.clone_from(&settings.rename);
    for (name, own) in &settings.parameters {
        if operation.parameters.iter().all(|known| known.wire != *name) {
            let (method, path) = (&operation.method, &operation.path);
            let known = operation.parameters.iter().map(|known| known.wire.as_str());
            return Err(unknown(
                format!("`{method} {path}` has no parameter `{name}`"),
                name,
                known,
            ));
        }
        for parameter in operation.parameters.iter_mut().filter(|p| p.wire == *name) {
            parameter.rename.clone_from(&own.rename);
            let setting = match parameter.place {
                Place::Path => &mut parameter.spans_segments,
                _ => &mut parameter.allow_reserved,
            };
            *setting = own.path.unwrap_or(*setting);
        }
    }
    Ok(())
}
